"""Parentheses, comparisons and wildcards, and the same signs as plain text."""

from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bibtui.core import parse
from bibtui.core.jobs import Runner
from bibtui.core.model.document import Document
from bibtui.library.library import Library
from bibtui.library.view import View
from bibtui.lint.verified import verified_in

TITLES = {
    "sort": "Sorting in O(n) time and f(x) space (extended abstract)",
    "star": "A* and the C*-algebra of (re)use, with p<0.05",
    "tube": "Nanotubes: an extended colour abstract on reuse",
    "bio": "Bionano color (NLP) sorting 自然语言",
    "moss": "Moss and NLP in a cold algebra",
}
FIELDS = {
    "sort": "year = 2015, month = jun, volume = 9, doi = {10.1002/(SICI)1097-4571(1999)50:9<840::AID>3.0}",
    "star": "date = {2016-03-04}, volume = {10}, pages = {100--120}",
    "tube": "year = 2020, volume = {Vol. 112}, note = {>5 pages}",
    "bio": "date = {-0044-03-15}, issue = 3",
    "moss": "year = {in press}, note = {7 pages}",
}
LIBRARY = Library([parse("".join(f"@misc{{{k}, title = {{{TITLES[k]}}}, {FIELDS[k]}}}\n" for k in TITLES))])
ALL = " ".join(TITLES)


def found(query):
    return " ".join(entry.key for entry in LIBRARY.search(query))


@pytest.mark.parametrize(
    ("query", "keys"),
    [
        ("(moss OR nanotubes) algebra", "moss"),
        ("( moss OR nanotubes ) algebra", "moss"),
        ("(cold algebra) OR (sorting time)", "sort moss"),
        ("(extended abstract) OR moss", "sort tube moss"),
        ("-(moss OR sorting)", "star tube"),
        ("-(sorting time)", "star tube bio moss"),
        ("((moss OR bionano) nlp) OR -(algebra OR -year:2020)", "tube bio moss"),
        ("(moss OR sorting)(nlp OR reuse)", "bio moss"),
        ('("cold algebra" OR "color (nlp)")', "bio moss"),
        ("note:(7 OR nanotubes)", "moss"),
        ("(year:2015 title:sorting)", "sort"),
        ("(O(n) OR (re)use)", "sort star"),
        ("((NLP) OR A*)", "star bio"),
        ("(moss)", "moss"),
        ("(moss", "moss"),
        ("(moss OR", "moss"),
        ("algebra (moss OR nanot", "moss"),
        ("moss ()", "moss"),
        ("(" * 20 + "moss", "moss"),
        ("year:>2015", "star tube"),
        ("year>=2015", "sort star tube"),
        ("year:<2015", "bio"),
        ("year:<=-44", "bio"),
        ("-year:>2015", "sort bio moss"),
        ("date:>2015-05 date:<2016-03-05", "sort star"),
        ("month:>3", "sort"),
        ("volume:>9", "star tube"),
        ("pages:>=100", "star"),
        ("nano*", "tube"),
        ("*nano*", "tube bio"),
        ("colo*r", "tube bio"),
        ("cold*algebra", ""),
        ('"nano*"', ""),
        ("-title:sort*", "star tube moss"),
        ("key:s*rt", "sort"),
        ("type:m*c year:201*", "sort star"),
        ("语*", "bio"),
        *((half_typed, ALL) for half_typed in ("year:>", "year:<=", "year:<-", "note:*", "-((", "note:(")),
        ("O(n) f(x)", "sort"),
        ("(extended abstract)", "sort"),
        ("(extended", "sort"),
        ("(NLP)", "bio"),
        ("-(NLP)", "sort star tube moss"),
        ("(re)use", "star"),
        ("A*", "star"),
        ("-A*", "sort tube bio moss"),
        ("C*-algebra p<0.05", "star"),
        ("doi:10.1002/(SICI)1097-4571(1999)50:9<840::AID>3.0", "sort"),
        ("note:>5", "tube"),
        ("moss or nanotubes", ""),
    ],
)
def test_queries(query, keys):
    assert found(query) == keys


@given(st.data())
def test_text_that_an_entry_has_is_looked_for_as_typed(data):
    words = data.draw(st.sampled_from(list(TITLES.values()))).replace(":", "").split()
    pieces = []
    for word in data.draw(st.lists(st.sampled_from(words), min_size=1, max_size=4)):
        start = data.draw(st.integers(0, len(word) - 1))
        pieces.append(word[start : data.draw(st.integers(start + 1, len(word)))].lstrip("-"))
    assert found(" ".join(pieces)) == found(" ".join(f'"{piece}"' for piece in pieces))


WORDS = st.sampled_from(["moss", "sorting", "algebra", "nlp", "O(n)", "A*", "nano*", "year:>2015"])


def joined(parts):
    (a, first), (b, second), form = parts
    everything = set(TITLES)
    return {
        "or": (f"({a} OR {b})", first | second),
        "and": (f"(({a} {b}) OR zzz)", first & second),
        "not": (f"-({a} {b})", everything - (first & second)),
    }[form]


@given(
    st.recursive(
        WORDS.map(lambda word: (word, set(found(word).split()))),
        lambda inner: st.tuples(inner, inner, st.sampled_from(["or", "and", "not"])).map(joined),
        max_leaves=8,
    )
)
def test_groups_follow_the_algebra_of_sets(case):
    query, keys = case
    assert set(found(query).split()) == keys


@given(st.lists(st.sampled_from([*'()*<>=-" {', " OR ", "year:", "note:", "is:", "moss", "1", "."])))
def test_no_query_is_an_error(parts):
    assert set(found("".join(parts)).split()) <= set(TITLES)


def test_the_view_decides_by_the_whole_library_though_it_searches_in_steps():
    text = (
        "".join(f"@misc{{k{n}, title = {{An ant}}}}\n" for n in range(200)) + "@misc{z, title = {A* search}}"
    )
    view = View(Library([parse(text)]))
    view.search("A*")
    while not Runner(view.completing()).run_for(0):
        assert [entry.key for entry in view.rows] in ([], ["z"])
    assert [entry.key for entry in view.rows] == ["z"]


def test_a_file_is_named_by_in_and_a_field_of_that_name_is_still_found():
    texts = {
        "x/refs.bib": "@misc{a, in = {old}}",
        "y/refs.bib": "@misc{b,}",
        "old2.bib": "@misc{c,}",
        "old.bib": "@misc{d,}",
    }
    library = Library([Document(text, Path(name)) for name, text in texts.items()])
    found = {
        query: "".join(each.key for each in library.search(query))
        for query in ("in:y/refs", "in:ol", "in:OLD", "in:*refs*")
    }
    assert found == {"in:y/refs": "b", "in:ol": "acd", "in:OLD": "ad", "in:*refs*": "ab"}


def test_verdicts_are_states():
    library = Library([parse("@misc{a,}\n@misc{b,}\n")])
    answers = SimpleNamespace(verdict=lambda entry: "not-found")
    verified_in(library.database).answers[library.entries[0]] = answers
    found = [
        [each.key for each in library.search(f"is:{state}")]
        for state in ("not-found", "unverified", "differs")
    ]
    assert found == [["a"], ["b"], []]
