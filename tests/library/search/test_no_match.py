import pytest
from hypothesis import given
from hypothesis import strategies as st

from bibtui.core import parse
from bibtui.core.edit import editing
from bibtui.core.jobs import finish
from bibtui.core.model.changes import Change
from bibtui.library.library import Library
from bibtui.library.no_match import explain
from bibtui.library.search.query import Query
from tests.library.search.test_search import TEXT
from tests.support import EXAMPLE, run_bibtui

LIBRARY = Library([parse(TEXT)], dialect="bibtex")


@pytest.mark.parametrize(
    ("query", "reason", "offer"),
    [
        ("auther:zadra", "there is no field “auther”", "author:zadra"),
        ('au:"pia oru" dna', "there is no field “au”", 'author:"pia oru" dna'),
        ("auther:zarda", "there is no field “auther”", "author:zadra"),
        ("is:uncitde", "there is no state “uncitde”", ""),
        ("qqq:zadra", "there is no field “qqq”", "zadra"),
        ("yaer:>2000", "there is no field “yaer”", "year:>2000"),
        ("isbn:123", "no entry has a field “isbn”", ""),
        ("has:dio", "no entry has a field “dio”", "has:doi"),
        ("is:foo", "there is no state “foo”; is: takes problem, error,", ""),
        ("is:raed", "there is no state “raed”", "is:read"),
        ("is:book", "there is no state “book”", "type:book"),
        ("is:marked", "no entry matches is:marked", ""),
        ("type:artcle", "no entry has the type “artcle”; there are article, book,", "type:article"),
        ("year:>2015", "the years run from 1980 to 2005", ""),
        (">2000", "no entry has “>2000”", "year:>2000"),
        ("moss zadar", "no entry has “zadar”", "moss zadra"),
        ("author:Kühnle", "no entry has “Kühnle” in author", "author:kuhnel"),
        ("title:zadra", "no entry has “zadra” in title", "zadra"),
        ("Oru:1959", "no entry has “Oru:1959”", "Oru:1995"),
        ("key:zarda", "no entry has “zarda” in key", "key:zadra"),
        ('"dna of bryun"', "no entry has “dna of bryun”", '"dna of bryum"'),
        ('"bryum dna"', "no entry has “bryum dna”", "bryum dna"),
        ("(tidse OR paet) -dna", "no entry has “tidse”; no entry has “paet”", "(tides OR peat) -dna"),
        ("(tides OR zzz) jann", "no entry has “jann”", "(tides OR zzz) jan"),
        ("tides or peat", "“or” is searched for as a word; write OR", "tides OR peat"),
        ("dna && moss", "a space is enough", "dna moss"),
        ("moss NOT peat", "“NOT” is searched for as a word", "moss -peat"),
        ("moss year:2005", "“moss”, “year:2005” each match, but not together", "moss"),
        ("moss -has:title", "no entry matches “-has:title”", ""),
        ("xylophone", "no entry has “xylophone”", ""),
    ],
)
def test_reasons_and_offers(query, reason, offer):
    assert not LIBRARY.search(query)
    explanation = finish(explain(LIBRARY, query))
    assert reason in explanation.reason
    assert explanation.offer == offer


@given(st.lists(st.sampled_from([*'()*>-" ', " OR ", " or ", "title:", "is:", "x:", "moss ", "tidse", "1"])))
def test_an_offer_finds_as_many_entries_as_it_says(parts):
    if not LIBRARY.search(query := "".join(parts)):
        reason, offer, found = finish(explain(LIBRARY, query))
        assert reason
        assert not offer or len(LIBRARY.search(offer)) == found > 0


def test_a_filter_is_named_and_an_offer_passes_it():
    among = LIBRARY.entries[:1]
    hidden = finish(explain(LIBRARY, "tides", among, "the filter"))
    assert hidden.reason == "the search finds 1 entry, but none passes the filter"
    assert finish(explain(LIBRARY, "tidse", among, "the filter")).offer == ""


def test_offers_follow_edits():
    library = Library([parse(TEXT)])
    assert finish(explain(library, "lichne")).offer == ""
    library.apply(Change("", editing.set_field(library.entries[0], "note", "Lichen")))
    assert finish(explain(library, "lichne")).offer == "lichen"


def test_commands_explain_on_standard_error_only():
    told = "bibtui: nothing matches: no entry has “knuht”\nbibtui: did you mean --query knuth? It finds "
    listed = run_bibtui("list", EXAMPLE, "--query", "knuht", "--format", "json")
    exported = run_bibtui("export", EXAMPLE, "--query", "knuht", "--to", "ris")
    assert (listed.returncode, listed.out, exported.returncode, exported.out) == (0, "[]\n", 0, "")
    assert told in listed.err and told in exported.err


def test_a_lower_case_or_gets_a_hint_even_with_results():
    done = run_bibtui(
        "list", "-", "--query", "tea or milk", "--format", "keys", stdin=b"@misc{a, x={tea or milk}}"
    )
    assert (done.out, "write OR" in done.err) == ("a\n", True)


@pytest.mark.parametrize(
    ("query", "hint"),
    [
        ("NOT tea", "write - before"),
        ("tea AND milk", "a space is enough"),
        ("tea and milk", ""),
        ("not tea", ""),
    ],
)
def test_the_operators_of_other_search_boxes_get_a_hint(query, hint):
    assert hint in Query(query).hint if hint else not Query(query).hint


def test_a_space_after_a_fields_colon_is_closed_up():
    assert finish(explain(LIBRARY, "year: >2000"))[:2] == (
        "no space may follow a field's colon",
        "year:>2000",
    )
