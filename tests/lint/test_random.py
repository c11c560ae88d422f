"""Seeded random runs. LINT_SEEDS=5000 makes them long."""

import os
from collections import Counter
from random import Random

import pytest

from bibtui.core import parse
from bibtui.core.edit import editing
from bibtui.core.jobs import Runner
from bibtui.core.model.changes import Change, Edit
from bibtui.core.model.database import Database
from bibtui.library.library import Library
from bibtui.lint.engine import Linter
from bibtui.lint.fixing import ignore_change
from bibtui.settings import Settings
from tests.lint import generate
from tests.lint.helpers import described, fix_all, open_database, rules_for
from tests.oracle import read_with_bibtex

SEEDS = int(os.environ.get("LINT_SEEDS", "150"))
DIALECTS = ("bibtex", "bibtex", "biblatex")


def random_change(random, library):
    block = random.choice(random.choice(library.documents).blocks)
    findings = Linter(library.database, library.linter.rules).all_findings()
    fixes = [fix for each in findings for fix in (each.fix, *each.choices) if fix]
    roll, size = random.random(), len(block.text)
    if roll < 0.2 and fixes:
        return random.choice(fixes).change("Fix")
    if roll < 0.3 and findings:
        return ignore_change(random.choice(findings))
    if roll < 0.45:
        return Change("Remove", editing.remove_blocks([block]))
    if roll < 0.6:
        source = random.choice([generate.block(random), random.choice(block.document.blocks).source])
        return Change("Add", editing.insert_before(block, [source]))
    if roll < 0.7 and (other := random.choice(block.document.blocks)) is not block:
        return Change("Move", [Edit(block, 0, size, ""), Edit(other, 0, 0, block.text)])
    text = generate.damaged(random, block.text) if roll < 0.8 else generate.block(random) + "\n"
    return Change("Edit", [Edit(block, 0, size, text)])


def walk(seed):
    random = Random(seed)
    documents = [parse(generate.bibliography(random, 0.1)) for _ in range(random.choice([1, 1, 2]))]
    settings = Settings(
        rules_select=random.choice([(), ("all",)]), rules_ignore=random.choice([(), ("value-equals-macro",)])
    )
    library = Library(documents, settings, random.choice(DIALECTS))
    linter = library.linter
    for _ in range(12):
        roll = random.random()
        if roll < 0.2:
            library.undo()
        elif roll < 0.25:
            library.redo()
        else:
            library.apply(random_change(random, library))
        if random.random() < 0.3:
            Runner(linter.checking()).run_for(0)
            continue
        findings = linter.all_findings()
        assert described(findings) == described(Linter(library.database, linter.rules).all_findings()), (
            seed,
            library.documents[0].text,
        )
        assert +linter.counts == Counter(each.severity for each in findings), seed
        assert linter.rule_counts == Counter(each.rule.name for each in findings), seed
        for name in linter.rule_counts:
            assert linter.of_rule(name) == [each for each in findings if each.rule.name == name], seed


def test_after_any_edits_and_undos_the_findings_are_a_fresh_linters():
    for seed in range(SEEDS // 2):
        walk(seed)


def converge(seed, unsafe):
    random = Random(seed)
    text = generate.bibliography(random)
    source = random.choice([text, text, text.encode("latin-1", "ignore")])
    dialect, rules = random.choice(DIALECTS), rules_for(random.choice(["", "all"]))
    database = open_database(source, dialect=dialect)
    fix_all(database, rules, unsafe=unsafe)
    [document] = database.documents
    once = document.text
    assert fix_all(Database([document], dialect), rules, unsafe=unsafe) == 0, (seed, source, once)


@pytest.mark.parametrize("unsafe", [False, True])
def test_fixes_never_raise_and_reach_a_fixed_point(unsafe):
    for seed in range(SEEDS * 2):
        converge(seed, unsafe)


def addresses(database):
    return [(entry.key, entry.fields.get("url"), entry.fields.get("file")) for entry in database.entries]


def harmless(seed):
    random = Random(seed)
    source = generate.bibliography(random, 0.2) + "\n"
    database = open_database(source)
    before = addresses(database)
    fix_all(database, rules_for("all"), unsafe=False)
    result = database.documents[0].text
    assert Counter(addresses(database)) == Counter(before), (seed, source, result)
    old, new = (read_with_bibtex(text.encode(), ["title"]) for text in (source, result))
    # Out of `@misc{% comment`, BibTeX makes an entry with the key %.
    assert {entry.key.lower() for entry in old.entries if entry.key[:1] != "%"} <= {
        entry.key.lower() for entry in new.entries
    }, (seed, source, result)
    # BibTeX skips the rest of an entry at its first error, so mending that one can show it others.
    assert old.errors or not new.errors, (seed, source, result, new.errors)


def test_safe_fixes_keep_every_entry_and_address_and_add_no_bibtex_error():
    for seed in range(SEEDS // 4):
        harmless(seed)


def ignore(seed):
    random = Random(seed)
    database = open_database(generate.bibliography(random), dialect=random.choice(DIALECTS))
    linter = Linter(database, rules_for(""))
    if findings := linter.all_findings():
        finding, before = random.choice(findings), addresses(database)
        count = linter.rule_counts[finding.rule.name]
        linter.follow(database.apply(ignore_change(finding)))
        linter.all_findings()
        assert linter.rule_counts[finding.rule.name] < count, (seed, finding, database.documents[0].text)
        assert addresses(database) == before, seed


def test_any_finding_can_be_ignored():
    for seed in range(SEEDS * 2):
        ignore(seed)
