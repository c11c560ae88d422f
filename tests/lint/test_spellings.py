"""One author or venue in several spellings, and findings that rest on the whole library."""

from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bibtui.core import parse
from bibtui.core.edit import editing
from bibtui.core.jobs import Runner
from bibtui.core.model.changes import Change, Edit
from bibtui.library.library import Library
from bibtui.lint import subset
from bibtui.lint.engine import Linter
from bibtui.settings import Settings
from tests.lint import generate
from tests.lint.helpers import described, fix_all, fixed, lint, open_database, rules_for
from tests.lint.test_random import SEEDS

RULES = "author-spelling venue-spelling proper-noun"


def library_of(field, values):
    return "".join(f"@misc{{k{number}, {field} = {{{value}}}}}\n" for number, value in enumerate(values))


def unified(field, values):
    return [entry.fields[field] for entry in parse(fixed(library_of(field, values), RULES)).entries]


@pytest.mark.parametrize(
    ("values", "usual"),
    [
        (["Knuth, Donald E.", "Knuth, D. E.", "Knuth, Donald", "Knuth, D.E."], "Knuth, Donald E."),
        (["Oru, P. M.", "Oru, Pia M.", "Oru, Pia M."], "Oru, Pia M."),
        (["Godel, Kurt", "Goedel, Kurt", 'G{\\"o}del, Kurt'], 'G{\\"o}del, Kurt'),
        (["Horn, Tat-seng", "Horn, Tat-Seng", "Horn, Tat-Seng"], "Horn, Tat-Seng"),
        (["Oru, P. and Lind, Ugo", "Oru, Pia and Lind, U."], "Oru, Pia and Lind, Ugo"),
        (["Wang, Wei and Lind, Ugo", "Wang, Wei Y. and Lind, Ugo"], "Wang, Wei Y. and Lind, Ugo"),
    ],
)
def test_one_author(values, usual):
    assert set(unified("author", values)) == {usual}


def test_the_fix_keeps_the_surname_first():
    assert unified("author", ["Oru, P. M.", "Pia M. Oru"]) == ["Oru, Pia M.", "Pia M. Oru"]


@pytest.mark.parametrize(
    "values",
    [
        ["Oru, Pia", "Oru, Paul"],
        ["Oru, P.", "Oru, Pia"],
        ["Oru, P. and Lind, Ugo", "Oru, Pia and Lind, Ugo", "Oru, Paul"],
        ["Oru, Pia", "Oru, Pia M.", "Oru, Pia K."],
        ["Oru, Pia and Oru, Pia M."],
        ["Oru, Jr., Otto", "Oru, Otto"],
        ["Wang, Wei", "Wang, Wei Y."],
        ["Wang, Y. and Li, Jun", "Wang, Yi and Li, Jun"],
        ["Horn, Wei and Lind, Ugo", "Horn, Wei-Ming and Lind, Ugo"],
        ['M{\\"u}ller, Pia', "Müller, Pia", "Pia Müller"],
        ["Möller, Pia", "Møller, Pia"],
    ],
)
def test_not_one_author_or_not_two_spellings(values):
    assert lint(library_of("author", values), RULES) == []


def test_a_rare_fuller_form_is_reported_and_left_to_the_person():
    [finding] = lint(library_of("author", ["Oru, Pia"] * 6 + ["Oru, Pia Maria"]), RULES)
    assert (finding.block.key, finding.fix) == ("k6", None)
    assert [each.description for each in finding.choices] == ["Write Oru, Pia, which says less"]


@pytest.mark.parametrize(
    ("field", "usual", "others"),
    [
        (
            "journal",
            "Journal of Machine Learning Research",
            ["J. Mach. Learn. Res.", "J Mach Learn Res", "JMLR", "Journal of machine learning research"],
        ),
        (
            "journal",
            "Physical Review B",
            ["Phys. Rev. B", "Phys. Rev. B", "Phys. Rev. B", "PHYSICAL REVIEW B"],
        ),
        ("journal", "Moss and Peat", ["Moss \\& Peat", "The Moss and Peat"]),
        ("booktitle", "Proceedings of the Fifth Workshop on Bogs", ["Proc. 5th Workshop on Bogs"]),
    ],
)
def test_one_venue(field, usual, others):
    assert set(unified(field, [usual, usual, *others])) == {usual}


@pytest.mark.parametrize(
    "values",
    [
        ["Physical Review A", "Physical Review B", "Physical Review", "Physical Review Applied"],
        ["Science Education", "Science and Education", "Sci. Educ."],
        ["Annals of Physics", "Annalen der Physik", "Ann. Phys."],
        ["Gene Therapy", "Genetic Therapy"],
        ["Cell", "Cellulose"],
        ["Proceedings of Bogs 2001", "Proc. Bogs 2002", "Proceedings of Bogs"],
        ["Fifth Workshop on Bogs", "First Workshop on Bogs", "Fifteenth Workshop on Bogs"],
        ["Bog Studies II", "Bog Studies III", "Bog Studies I."],
        ["The C Journal", "The C++ Journal"],
    ],
)
def test_different_venues(values):
    assert lint(library_of("journal", values), RULES) == []


AUTHORS = [
    "Oru, Pia",
    "Oru, P.",
    "Oru, Pia M.",
    "P. M. Oru",
    "Oru, Paul",
    "Lind, Ugo",
    "Lind, U.",
    "Lïnd, Ugo",
]
VENUES = [
    "{Journal of Bog Studies}",
    "{J. Bog Stud.}",
    "{Journal of bog studies}",
    "{Journal for Bog Studies}",
    "jb",
]
TITLES = ["Moss of Ucayali", "On {Ucayali}", "The ucayali moss", "Old bogs near Ucayali today", "Big Bogs"]


def block(random):
    if random.random() < 0.1:
        return f"@string{{jb = {random.choice(VENUES[:-1])}}}\n"
    authors = " and ".join(random.sample(AUTHORS, random.randint(1, 2)))
    fields = f"author = {{{authors}}}, title = {{{random.choice(TITLES)}}}, journal = {random.choice(VENUES)}"
    return f"@misc{{k{random.randrange(999)}, {fields}}}\n"


@pytest.mark.parametrize("limited", [False, True])
def test_after_any_edits_and_undos_the_findings_are_a_fresh_linters(limited, monkeypatch):
    monkeypatch.setattr(subset, "_MOST_WITNESS_TEXT", 400)
    monkeypatch.setattr(subset, "_SAMPLE_TEXT", 400)
    seen = set()
    for seed in range(SEEDS // 3):
        random = Random(seed)
        library = Library([parse("".join(block(random) for _ in range(random.randint(1, 14))))], Settings())
        database, rules = library.database, rules_for(RULES)
        only = database.entries[:3] if limited else None
        linter = Linter(database, rules, only=only)
        for _ in range(10):
            target, roll = random.choice(database.blocks()), random.random()
            if roll < 0.2:
                outcome = (library.undo() or (None, None))[1]
            elif roll < 0.4:
                outcome = library.apply(Change("Remove", editing.remove_blocks([target])))
            else:
                end = len(target.text) * (roll < 0.7)
                outcome = library.apply(Change("Edit", [Edit(target, 0, end, block(random))]))
            if outcome:
                linter.follow(outcome)
                only = only if only is None else [*only, *outcome.added]
            for _ in range(random.randrange(4)):
                Runner(linter.checking()).run_for(0)
            if random.random() < 0.6:
                findings = linter.all_findings()
                assert described(findings) == described(Linter(database, rules, only=only).all_findings()), (
                    seed
                )
                seen.update(each.rule.name for each in findings)
        fix_all(database, rules, unsafe=True)
        assert fix_all(database, rules, unsafe=True) == 0, seed
    assert seen == set(RULES.split())


def test_a_finding_given_before_the_library_is_counted_is_corrected():
    filler = "".join(f"@misc{{f{number}}}\n" for number in range(300))
    database = open_database(
        library_of("author", ["Oru, P. M."]) + filler + "@misc{z, author = {Oru, Pia M.}}"
    )
    linter = Linter(database, rules_for(RULES))
    assert linter.findings(database.entries[0]) == ()
    assert [each.block.key for each in linter.all_findings()] == ["k0"]


def test_a_subset_learns_from_the_other_entries():
    database = open_database(library_of("author", ["Oru, P. M.", "Oru, Pia M."]))
    assert len(Linter(database, rules_for(RULES), only=database.entries[:1]).all_findings()) == 1


@given(st.integers())
def test_some_fields_are_those_of_all_fields(seed):
    wanted = frozenset({"title", "author", "journal"})
    for entry in parse(generate.bibliography(Random(seed))).entries:
        assert entry.some_fields(wanted) == {
            name: text for name, text in entry.fields.items() if name in wanted
        }


def test_et_al_is_no_part_of_a_spelling():
    authors = ("Lind, Ugo", "Lind, Ugo", "Lind, Ugo et al.")
    source = "".join(f"@misc{{k{n}, author={{{each}}}}}\n" for n, each in enumerate(authors))
    assert lint(source, "author-spelling") == []
