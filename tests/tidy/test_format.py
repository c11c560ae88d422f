import re
from collections import Counter

import pytest

from bibtui.core import load, parse
from bibtui.core.errors import BibError
from bibtui.tidy import format_change
from tests.oracle import read_with_bibtex
from tests.support import real_files


def formatted(source, sort=None):
    """The text after formatting, which a second run must leave alone."""
    document = parse(source)
    document.database.apply(format_change(document, sort))
    assert not format_change(parse(document.to_bytes()), sort)
    return document.text


def order(text):
    return " ".join(entry.key for entry in parse(text).entries)


def test_layout():
    text = '\n\n@STRING( j="J" )\n@string{k = j}\n@Article ( a ,Title="T" # j,\n\n\tyear=1)'
    text += "@misc{b,organization={O}}"
    assert formatted(text) == (
        '@STRING(j = "J")\n@string{k = j}\n\n'
        '@Article(a,\n  Title     = "T" # j,\n  year      = 1,\n)\n\n'
        "@misc{b,\n  organization = {O},\n}\n"
    )


def test_long_values_keep_their_lines_and_shape():
    assert formatted("@misc{a, note={one \r\n two\r\n\r\n   three}}") == (
        "@misc{a,\r\n  note      = {one\r\n               two\r\n\r\n                 three},\r\n}\r\n"
    )


def test_comments_stay_where_they_were():
    text = (
        "% head\n\n\n\n% on a\n@misc{a, % why\n % year=1,\n note={5%} % sure?\n} % beside\n% @misc{old,x=1}\n"
    )
    assert formatted(text) == (
        "% head\n\n\n\n% on a\n@misc{a, % why\n  % year=1,\n  note      = {5%}, % sure?\n} % beside\n"
        "% @misc{old,x=1}\n"
    )


def test_broken_blocks_pass_through():
    broken = "@misc{a,  title={Up {4}  year=1}\n@misc{b,  x={1} y=2}\n"
    assert formatted(broken + "@misc{c,x=1}") == broken + "@misc{c,\n  x         = 1,\n}\n"


def test_the_encoding_is_kept():
    document = parse(b"@misc{\xe9,x={\xe9}}")
    document.database.apply(format_change(document))
    assert document.to_bytes() == b"@misc{\xe9,\n  x         = {\xe9},\n}\n"


@pytest.mark.parametrize(
    ("sort", "keys"),
    [("year", "k10 K2 k9 z"), ("-year", "k9 K2 k10 z"), ("key", "K2 k9 k10 z"), ("author", "k9 K2 z k10")],
)
def test_sorting(sort, keys):
    text = (
        '@misc{z,}\n@misc{k9, date={2001-05}, author={Zoe \\"Ahl}}\n'
        "@misc{k10, year=999}\n@misc{K2, year=1990, editor={Al Bog}}\n"
    )
    assert order(formatted(text, sort)) == keys


def test_comments_travel_with_their_entry():
    text = (
        "% Encoding: UTF-8\n% on b\n@misc{b,} % beside b\n\n% on a\n@misc{a,}\n@Comment{jabref-meta: x:y;}\n"
    )
    assert formatted(text, "key") == (
        "% Encoding: UTF-8\n% on a\n@misc{a,\n}\n\n% on b\n@misc{b,\n} % beside b\n\n"
        "@Comment{jabref-meta: x:y;}\n"
    )


def test_sorting_keeps_what_bibtex_needs_in_order():
    text = "@misc{z, crossref={a}}\n@misc{d, year=2}\n@string{j={J}}\n@misc{D, year=1, note=j}\n"
    text += "@misc{a, year=0}\n"
    assert order(formatted(text, "year")) == "z a d D"
    assert formatted(text, "year").startswith("@string")


def test_no_entry_passes_a_redefinition():
    text = "@string{j={1}}\n@misc{d, note=j}\n@misc{c,}\n@string{j={2}}\n@misc{b, note=j}\n@misc{a,}\n"
    result = parse(formatted(text, "key"))
    assert [(entry.key, entry.fields.get("note")) for entry in result] == [
        *(("c", None), ("d", "1"), ("a", None), ("b", "2"))
    ]


def test_an_entry_stays_the_same_object_when_sorted():
    document = parse("@misc{b,x=1}\n@misc{a,x=2}\n")
    b, a = document.entries
    document.database.apply(format_change(document, "key"))
    assert document.entries == [a, b]
    assert (a.key, b.key) == ("a", "b")


def test_a_file_in_mid_merge_is_not_sorted():
    with pytest.raises(BibError, match="conflict"):
        formatted("<<<<<<< HEAD\n@misc{b,}\n=======\n@misc{a,}\n>>>>>>> theirs\n", "key")


def test_markers_inside_a_value_are_not_indented_away():
    with pytest.raises(BibError, match="line 2: resolve the git conflict"):
        formatted("@misc{a, abstract = {Moss\n<<<<<<< HEAD\ngrows\n=======\ndies\n>>>>>>> theirs\nhere}}\n")


def test_sorting_stops_if_broken_text_would_damage_a_neighbour():
    with pytest.raises(BibError, match="mend it first"):
        formatted('@\n\nstray="J"}\n@misc{c,}\n@preamble{"x"}\n', "year")


def test_a_bad_sort_field_is_refused():
    with pytest.raises(BibError, match="field to sort by"):
        format_change(parse(""), "a b")


@pytest.mark.parametrize("path", real_files())
def test_bibtex_reads_the_same_before_and_after(path):
    original = load(path)
    names = sorted({name for entry in original.entries for name in entry.fields})
    ink = Counter(re.sub(r"[\s,]+", "", original.text))
    before = read_with_bibtex(path.read_bytes(), names)
    for sort in (None, "key"):
        text = formatted(path.read_bytes(), sort)
        assert Counter(re.sub(r"[\s,]+", "", text)) == ink
        after = read_with_bibtex(original.encoding.encode(text), names)
        arrange = list if sort is None else lambda entries: sorted(entries, key=lambda entry: entry.key)
        assert arrange(after.entries) == arrange(before.entries)
        assert after.preamble == before.preamble
        assert len(after.errors) <= len(before.errors)
