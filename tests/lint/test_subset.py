"""Checking and fixing only the entries that a paper needs."""

from random import Random

from bibtui.core import parse
from bibtui.core.jobs import finish
from bibtui.library.library import Library
from bibtui.lint.engine import Linter
from bibtui.lint.fixing import plan_fixes
from bibtui.settings import Settings
from tests.lint import generate
from tests.lint.helpers import described, open_database, rules_for
from tests.lint.test_random import DIALECTS, SEEDS, random_change

SOURCE = """@string{pub = "Oru & Lind"}
@string{series = pub # " Notes"}
@string{idle = "Moss & Peat"}
@proceedings{bogs, title = {Bogs & Fens}, booktitle = {Bogs}, year = 2001}
@misc{cited, title = {Tides & Silt}, note = series, crossref = {bogs}}
@misc{other, title = {Sand & Clay}, note = idle}
@misc{CITED, title = {Dunes}}
"""


def test_a_subset_has_its_findings_and_those_of_its_strings_parents_and_namesakes():
    database, rules = open_database(SOURCE), rules_for("")
    linter = Linter(database, rules, only=[database.find("cited")])
    everything = Linter(database, rules).all_findings()
    assert {each.block.line for each in linter.all_findings()} == {1, 4, 5, 7}
    assert described(linter.all_findings()) == described(
        [each for each in everything if each.block.line not in (3, 6)]
    )
    assert linter.findings(database.find("other")) == ()
    assert Linter(database, rules, only=[]).all_findings() == []


def test_fixes_stay_within_the_subset_and_follow_a_block_that_moves():
    database = open_database(SOURCE)
    job = plan_fixes(
        database, rules_for(""), lambda each: each.fix.safe, "Fix", only=[database.find("cited")]
    )
    database.apply(finish(job).change)
    text = database.documents[0].text
    assert all(each in text for each in (r"Oru \& Lind", r"Bogs \& Fens", r"Tides \& Silt"))
    assert all(each in text for each in ("Moss & Peat", "Sand & Clay"))
    assert text.index("{cited,") < text.index("{bogs,")


def test_after_any_edits_a_subset_has_a_fresh_linters_findings():
    for seed in range(SEEDS // 4):
        random = Random(seed)
        library = Library([parse(generate.bibliography(random, 0.1))], Settings(), random.choice(DIALECTS))
        database, rules = library.database, library.linter.rules
        only = [entry for entry in database.entries if random.random() < 0.5]
        linter = Linter(database, rules, only=only)
        for _ in range(8):
            outcome = library.apply(random_change(random, library))
            linter.follow(outcome)
            only += outcome.added
            fresh = Linter(database, rules, only=only)
            assert described(linter.all_findings()) == described(fresh.all_findings()), seed
