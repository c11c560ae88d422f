import pytest
from hypothesis import given
from hypothesis import strategies as st

from bibtui.core import parse
from bibtui.core.jobs import finish
from bibtui.library.library import Library
from bibtui.library.search.completing import complete
from tests.library.search.test_search import TEXT

LIBRARY = Library([parse(TEXT)])
finish(LIBRARY.index.filling())


def completions(text, earlier=()):
    return finish(complete(text, LIBRARY.index, earlier))


@pytest.mark.parametrize(
    ("typed", "rest", "query"),
    [
        ("au", "thor:", "author:"),
        ("moss -(pub", "lisher:", "moss -(publisher:"),
        ("is:unr", "ead", "is:unread"),
        ("has:cr", "ossref", "has:crossref"),
        ("type:inp", "roceedings", "type:inproceedings"),
        ("key:oru", ":1995", "key:Oru:1995"),
        ("author:kuh", "nel", "author:Kühnel"),
        ("author:ool", "en", "author:Oolen"),
        ("author:van", " Oolen", 'author:"van Oolen"'),
        ('author:"emile z', "adra", 'author:"Émile Zadra"'),
        ("venue:jou", "rnal of Moss", 'venue:"Journal of Moss"'),
        ("keyword:", "Moss", "keyword:Moss"),
        ("keywords:b", "ogs", "keywords:bogs"),
    ],
)
def test_the_first_completion(typed, rest, query):
    first = completions(typed)[0]
    assert (first.rest, first.query) == (rest, query)


@pytest.mark.parametrize(
    "typed", ["", "a", "moss", "au ", '"au', 'venue:"jou"', "title:t", "author:zadra", "x:"]
)
def test_nothing_to_complete(typed):
    assert completions(typed) == []


def test_the_latest_search_completes_but_a_value_comes_first():
    earlier = ["moss peat", "moss dna", "author:z year:1999"]
    assert [each.query for each in completions("mos", earlier)] == ["moss peat"]
    assert [each.query for each in completions("author:z", earlier)] == ["author:Zadra", earlier[2]]


@given(
    st.sampled_from(["author:", 'author:"', "venue:", "keywords:", "key:", "type:", "url:", "doi:"]),
    st.text("abehjkoüÅ1", max_size=1),
)
def test_a_completed_value_finds_something(field, typed):
    assert all(LIBRARY.search(each.query) for each in completions(field + typed))
