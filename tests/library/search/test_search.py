import pytest
from hypothesis import given
from hypothesis import strategies as st

from bibtui.core import parse
from bibtui.core.edit import editing
from bibtui.core.jobs import Runner, finish
from bibtui.core.model.changes import Change
from bibtui.library.library import Library
from bibtui.library.search.facets import Facet, count_facets
from bibtui.library.search.query import Query
from bibtui.library.view import View

TEXT = r"""
@string{jm = {Journal of Moss}}
@article{Oru:1995, author = {K{\"u}hnel, Ugo and Pia Oru}, title = {The {DNA} of \emph{Bryum}}, journal = jm,
  year = 1995, doi = {10.1000/a_b}, keywords = {Moss, genes}, pages = {1--5}, readstatus = {read}}
@book{zadra, author = {Émile Zadra}, title = {``Peat'' and Moss}, date = {1999-03/2001}, publisher = {Fen},
  url = {https://example.org/~pia/a--b}, doi = {}, keywords = {moss; bogs}}
@booklet{aal, author = {{\AA}sa Aal and Jan Kuehnel}, title = {Tides}, year = {2005}, month = Sept}
@inproceedings{talk, author = {van Oolen, Jan}, title = {Élan}, crossref = {bogs}}
@proceedings{bogs, title = {Bogs}, booktitle = {Bogs}, year = 1980}
"""
ALL = "Oru:1995 zadra aal talk bogs"


@pytest.fixture
def library():
    return Library([parse(TEXT)], dialect="bibtex")


@pytest.mark.parametrize(
    ("query", "keys"),
    [
        ("kuhnel", "Oru:1995"),
        ("KÜHNEL", "Oru:1995 aal"),
        ("kuehnel", "Oru:1995 aal"),
        (r"K{\"u}hnel ugo", "Oru:1995"),
        ("emile", "zadra"),
        ("emph", ""),
        ("moss dna", "Oru:1995"),
        ('"dna of bryum"', "Oru:1995"),
        ('"bryum of"', ""),
        ('"bryum journal"', ""),
        ('author:"ugo kuhnel"', "Oru:1995"),
        ("title:moss", "zadra"),
        ("journaltitle:moss", "Oru:1995"),
        ("venue:bogs", "talk bogs"),
        ("pages:1-5", "Oru:1995"),
        ("key:oru:19", "Oru:1995"),
        ("Oru:1995", "Oru:1995"),
        ("https://example.org/~pia/a--b", "zadra"),
        ("a_b", "Oru:1995"),
        ("type:book", "zadra"),
        ("type:inpro", "talk"),
        ("year:1990..1999", "Oru:1995 zadra"),
        ("year:1999..", "zadra aal"),
        ("year:..1980", "talk bogs"),
        ("year:1980", "talk bogs"),
        ("-moss -bogs", "aal"),
        ("-year:19", "aal"),
        ("tides OR peat", "zadra aal"),
        ("year:2005 tides OR peat", "aal"),
        ("tides OR -has:author", "aal bogs"),
        ("has:doi", "Oru:1995"),
        ("is:error", "aal"),
        ("is:problem tides", "aal"),
        ("is:read", "Oru:1995"),
        ('"dna of', "Oru:1995"),
        ("year:1990..19", "Oru:1995 zadra"),
        ("tides OR", "aal"),
        *((half_typed, ALL) for half_typed in ("", "-", '"', "author:", "OR", "year:", "is:", '-""', "{")),
    ],
)
def test_queries(library, query, keys):
    assert [entry.key for entry in library.search(query)] == keys.split()


@given(
    st.lists(
        st.sampled_from([*'-":. \\{}$(', "OR", "year", "is", "has", "19", "moss", "é"]) | st.text(max_size=3)
    )
)
def test_no_query_is_an_error(parts):
    library, query = Library([parse(TEXT)]), Query("".join(parts))
    assert set(library.search(query)) <= set(library.entries)
    assert all(query.highlights("title"))


def shown(view):
    assert Runner(view.completing()).run_for(10)
    return " ".join(entry.key for entry in view.rows)


@pytest.mark.parametrize(
    ("column", "ascending", "descending"),
    [
        ("author", "aal Oru:1995 talk zadra bogs", "zadra talk Oru:1995 aal bogs"),
        ("title", "bogs talk zadra Oru:1995 aal", "aal Oru:1995 zadra talk bogs"),
        ("year", "talk bogs Oru:1995 zadra aal", "aal zadra Oru:1995 talk bogs"),
        ("key", "aal bogs Oru:1995 talk zadra", "zadra talk Oru:1995 bogs aal"),
        ("venue", "talk bogs zadra Oru:1995 aal", "Oru:1995 zadra talk bogs aal"),
        ("type", "Oru:1995 zadra aal talk bogs", "bogs talk aal zadra Oru:1995"),
    ],
)
def test_sorting(library, column, ascending, descending):
    view = View(library)
    view.sort(column)
    assert shown(view) == ascending
    view.sort(column, reverse=True)
    assert shown(view) == descending


def test_the_view_follows_edits_to_entries_parents_and_macros(library):
    view, document = View(library), library.documents[0]
    library.listeners.append(view.follow)
    view.sort("year")
    view.search("year:1990.. -fens")
    assert shown(view) == "Oru:1995 zadra aal"
    library.apply(Change("", editing.set_field(document["bogs"], "year", "2000")))
    assert shown(view) == "Oru:1995 zadra talk bogs aal"
    library.apply(Change("", editing.set_source(library.database.strings[0], "@string{jm = {Fens}}")))
    assert shown(view) == "zadra talk bogs aal"
    library.undo()
    library.undo()
    assert shown(view) == "Oru:1995 zadra aal"


def test_a_search_under_way_is_a_true_start_and_says_it_is_partial():
    library = Library([parse("".join(f"@misc{{k{n}, note={{n{n % 7}}}}}\n" for n in range(3000)))])
    view, starts = View(library), []
    view.search("n3")
    while not Runner(view.completing()).run_for(1e-4):
        starts.append(list(view.rows))
    assert view.rows == library.entries[3::7]
    assert len(starts) > 5
    assert all(start == view.rows[: len(start)] for start in starts)


def test_facets(library):
    counts = finish(count_facets(library.entries, library.index))
    keywords = [(each.label, each.entries) for each in counts if each.facet.kind == "keywords"]
    assert keywords == [("Moss", 2), ("bogs", 1), ("genes", 1)]
    view = View(library)
    for facet in (Facet("keywords", "bogs"), Facet("keywords", "genes"), Facet("year", "1999")):
        view.toggle(facet)
    assert shown(view) == "zadra"


@pytest.mark.parametrize("reverse", [False, True])
@given(st.lists(st.tuples(st.integers(0, 7), st.sampled_from(["", "a", "b", "c", "delete", "undo"]))))
def test_a_sorted_view_follows_edits_into_the_order_that_sorting_anew_gives(reverse, steps):
    library = Library([parse("".join(f"@misc{{k{at}, note = {{{'ab'[at % 2]}}}}}\n" for at in range(8)))])
    view = View(library)
    library.listeners.append(view.follow)
    view.sort("note", reverse=reverse)
    for at, step in steps:
        finish(view.completing())
        if step == "undo" or not library.entries:
            library.undo()
        else:
            entry = library.entries[at % len(library.entries)]
            edits = (
                editing.remove_blocks([entry]) if step == "delete" else editing.set_field(entry, "note", step)
            )
            library.apply(Change("", edits))
        finish(view.completing())
        assert view.rows == view.order.arrange(library.entries)
