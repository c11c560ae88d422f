import pytest

from bibtui.core import parse
from bibtui.core.errors import EditError
from bibtui.library.duplicates import compare, merge_change
from bibtui.library.library import Library
from tests.oracle import read_with_bibtex


def merged(text, keep="a", drop="b", take=(), dialect="bibtex"):
    """The file after the merge, and the citation renames. Undoing must restore the text."""
    library = Library([parse(text)], dialect=dialect)
    [document] = library.documents
    keep, drop = document[keep], document[drop]
    rows = [row for row in compare(keep, drop) if row.name in take]
    change = merge_change(library, keep, drop, rows)
    library.apply(change)
    renames = change.renames
    result = document.text
    library.undo()
    assert document.text == text
    return result, renames


def test_rows_and_suggestions():
    a, b = parse(
        "@article{a, key={K}, title={Moss}, year=2001, note={x}, journal={Bogs}}\n"
        "@misc{b, title={Moss: a tale}, year={2001}, doi={10.1000/a}, journaltitle={Bogs}, ids={c}}\n"
    ).entries
    assert [tuple(row) for row in compare(a, b)] == [
        ("key", "key", "a", "b", False, "left"),
        ("type", "type", "article", "misc", False, "left"),
        ("field", "key", "K", None, False, "left"),
        ("field", "title", "Moss", "Moss: a tale", False, "right"),
        ("field", "year", "2001", "2001", True, "left"),
        ("field", "note", "x", None, False, "left"),
        ("field", "journal", "Bogs", None, False, "left"),
        ("field", "doi", None, "10.1000/a", False, "right"),
        ("field", "journaltitle", None, "Bogs", False, "left"),
    ]


def test_the_published_version_is_suggested_over_the_preprint():
    a, b = parse("@misc{a, eprint={2101.00001}, year=2021}\n@article{b, journal={Bogs}, year=2022}\n").entries
    assert [row.name for row in compare(a, b) if row.suggested == "right"] == ["type", "year", "journal"]


def test_fields_are_taken_in_the_kept_entrys_style():
    text = (
        '@misc{a,\r\n  title = "Moss",\r\n  note  = "x"\r\n}\r\n\r\n@book{b, title={Peat}, year={2001}}\r\n'
    )
    assert merged(text, take=["title", "note", "year", "type"]) == (
        '@book{a,\r\n  title = "Peat",\r\n  year  = "2001"\r\n}\r\n',
        {"b": "a"},
    )


def test_macros_stay_macros_where_they_are_defined():
    text = '@string{j="Bogs"}\n@misc{a, note={x}}\n@string{p="Fen"}\n'
    text += "@misc{b, journal=j, publisher=p, month=may}\n"
    result, _ = merged(text, take=["journal", "publisher", "month"])
    assert "@misc{a, note={x}, journal=j, publisher={Fen}, month=may}" in result


def test_the_dropped_key_can_be_the_one_that_stays():
    result, renames = merged("@misc{c, crossref={a}}\n@misc{a, year=1}\n@misc{b, year=2}\n", take=["key"])
    assert (result, renames) == ("@misc{c, crossref={b}}\n@misc{b, year=1}\n", {"a": "b"})


def test_biblatex_gets_ids_and_lists_are_joined():
    text = "@misc{a, ids={x}, related={b}}\n@misc{b, ids={y}}\n@misc{c, related={a, b}}\n"
    assert merged(text, dialect="biblatex")[0] == "@misc{a, ids={x, y, b}}\n@misc{c, related={a}}\n"


@pytest.mark.parametrize(
    ("text", "take", "order"),
    [
        ("@book{a, year=2001}\n@inbook{c, crossref={b}}\n@book{b, year=1999}\n", [], ["c", "a"]),
        ("@inbook{b, crossref={p}}\n@book{p, year=2001}\n@inbook{a, note={x}}\n", ["crossref"], ["a", "p"]),
    ],
)
def test_parents_stay_behind_their_children(text, take, order):
    reading = read_with_bibtex(merged(text, take=take)[0].encode(), ["year"])
    assert reading.accepted
    assert [(entry.key, entry.fields["year"]) for entry in reading.entries] == [(k, "2001") for k in order]


def test_namesakes_merge_without_a_rename():
    library = Library([parse("@misc{a, year=1}\n@misc{a, year=1}\n")], dialect="biblatex")
    change = merge_change(library, *library.entries, [])
    library.apply(change)
    assert (library.documents[0].text, change.renames) == ("@misc{a, year=1}\n", {})


@pytest.mark.parametrize("text", ["@misc{a, year=1\n@misc{b,}", "@misc{a,}\n@misc{b, year=1 stray}"])
def test_a_broken_entry_is_refused(text):
    with pytest.raises(EditError, match="syntax problem"):
        merged(text)
