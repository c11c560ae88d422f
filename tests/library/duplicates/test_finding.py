import pytest

from benchmarks.duplicates import LISTED_TWICE, OTHER_WORK, measure
from bibtui.core import load, parse
from bibtui.core.jobs import finish
from bibtui.library.duplicates import (
    DuplicateIndex,
    distinct_change,
    find_duplicates,
    finder,
)
from bibtui.library.library import Library
from tests.support import texlive_file

PAPER = {
    "@": "article",
    "author": r"K{\"u}hnel, Pia and Lind, Ugo",
    "title": r"Growth of {S}phagnum in linear bogs",
    "journal": "Journal of Bog Studies",
    "volume": "7",
    "pages": "10--20",
    "year": "2001",
}
VAGUE = {"volume": None, "pages": None}
CHAPTER = {"@": "incollection", "journal": None, "booktitle": "Bogs", "doi": "10.1000/book"}


def source(key, changes):
    fields = {name: value for name, value in (PAPER | changes).items() if value is not None}
    return f"@{fields.pop('@')}{{{key}, {', '.join(f'{n} = {{{v}}}' for n, v in fields.items())}}}\n"


def library_of(*changes):
    return Library([parse("".join(source(f"k{number}", each) for number, each in enumerate(changes)))])


def keys(library):
    return [[entry.key for entry in group.entries] for group in finish(find_duplicates(library))]


@pytest.mark.parametrize(
    ("one", "other", "reason"),
    [
        (
            {},
            {"author": "P. Kühnel and U. Lind", "title": "GROWTH OF SPHAGNUM IN LINEAR BOGS."},
            "same title",
        ),
        ({}, {"author": "Kuehnel P et al.", "journal": "J. Bog Stud.", **VAGUE}, "same title"),
        ({}, {"title": "Growth of Sphagmun in linear bogs"}, "similar title"),
        ({}, {"title": "Growth of Sphagnum in linear bogs: a survey"}, "similar title"),
        ({}, {"year": "2002"}, "same title and authors"),
        ({}, {"journal": "arXiv preprint arXiv:0704.0001", "year": "1999", **VAGUE}, "same title"),
        ({"doi": "10.1000/A"}, {"url": "https://doi.org/10.1000/a", "title": None}, "same DOI"),
        ({"eprint": "0704.0001v1"}, {"journal": "arXiv:0704.0001", "title": "Mosses"}, "same arXiv id"),
    ],
)
def test_the_same_work(one, other, reason):
    [group] = finish(find_duplicates(library_of(one, other)))
    assert group.reason.startswith(reason)


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ({"title": "Growth of bog mosses, part I"}, {"title": "Growth of bog mosses, part II"}),
        ({}, {"title": "Erratum: " + PAPER["title"], **VAGUE}),
        ({}, {"title": PAPER["title"] + " (corrigendum)"}),
        ({}, {"title": "Growth of Sphagnum in nonlinear bogs", **VAGUE}),
        ({}, {"author": "Mila ter Horn"}),
        ({}, {"author": "Otto Kühnel", **VAGUE}),
        ({}, {"pages": "90--99"}),
        ({}, {"year": "2005", **VAGUE}),
        ({}, {"journal": "Peat Letters", **VAGUE}),
        ({}, {"@": "phdthesis", **VAGUE}),
        ({"doi": "10.1000/a"}, {"doi": "10.1000/b"}),
        ({"@": "book", "edition": "Second"}, {"@": "book", "edition": "3rd"}),
        (CHAPTER, CHAPTER | {"title": "Drainage and its cost", "pages": "21--30"}),
        (CHAPTER | VAGUE, CHAPTER | VAGUE | {"title": "Decay of Sphagnum in linear bogs"}),
        (CHAPTER | {"title": "Introduction"}, CHAPTER | {"title": "Introduction", "pages": "90--91"}),
        (CHAPTER, CHAPTER | VAGUE | {"@": "book"}),
        ({"title": None}, {"title": None}),
    ],
)
def test_works_that_only_look_alike(one, other):
    assert keys(library_of(one, other)) == []


def test_children_do_not_match_by_what_they_inherit():
    text = "@inbook{a, crossref={p}, pages={1--5}}\n@inbook{b, crossref={p}, pages={6--9}}\n"
    assert keys(Library([parse(text + source("p", {"@": "book", "doi": "10.1000/p", **VAGUE}))])) == []


def test_a_vague_entry_does_not_join_two_instalments():
    assert keys(library_of(VAGUE, {}, {"pages": "90--99"})) == [["k0", "k1"]]


def test_a_long_column_costs_linear_work_and_its_one_copy_is_found(monkeypatch):
    calls = []
    decide = finder.reason_to_match
    monkeypatch.setattr(finder, "reason_to_match", lambda *pair: calls.append(1) or decide(*pair))
    column = [{"title": "Editorial", "pages": str(page)} for page in range(1, 1001)]
    assert keys(library_of(*column, {"title": "Editorial", "pages": "3--4"})) == [["k2", "k1000"]]
    assert len(calls) < 30 * 1000


def test_not_a_duplicate_is_remembered_in_the_file():
    library = library_of({}, {}, {})
    library.apply(distinct_change(library, library.entries))
    text = library.documents[0].text
    assert keys(Library([parse(text)])) == []
    assert keys(Library([parse(text + source("new", {}))])) == [["k0", "new"]]


def test_the_scan_reports_progress():
    fractions = list(find_duplicates(library_of(*({"pages": str(page)} for page in range(1000)))))
    assert len(fractions) > 1
    assert fractions == sorted(fractions)
    assert 0 <= fractions[0] < fractions[-1] < 1


def test_the_index_tells_whether_a_work_is_there():
    library = library_of({"doi": "10.1000/a"}, {"title": "Drainage and its cost"})
    index = DuplicateIndex(library)
    assert index.matches("misc", {"doi": "10.1000/A"}) == [(library.entries[0], "same DOI")]
    assert index.matches("article", PAPER | {"title": "Something else entirely"}) == []


def test_tugboat_has_only_its_three_real_repeats():
    found = keys(Library([load(texlive_file("tugboat.bib"))]))
    assert found == [[first, again] for again, first in LISTED_TWICE.items()]


def test_precision_and_recall_on_planted_entries():
    result = measure(texlive_file("tugboat.bib"), seed=7)
    assert result.precision >= 0.98
    assert result.recall >= 0.85
    assert sum(result.joined[kind] for kind in OTHER_WORK) == 0
