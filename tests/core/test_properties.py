"""What holds for any input. `pytest --hypothesis-profile=long` runs these for much longer."""

import contextlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bibtui.core import parse
from bibtui.core.edit import editing
from bibtui.core.errors import EditError
from bibtui.core.merge.diffing import patches_between
from bibtui.core.model.blocks import Command, Entry
from bibtui.core.model.changes import Change, Edit
from bibtui.core.runs import changed_runs
from bibtui.core.syntax.grammar import Delimiters, fold_space, strict_end
from bibtui.core.syntax.reader import read_syntax
from bibtui.core.text import unpaired_braces
from bibtui.library.library import Library

FRAGMENTS = [
    *'@{}()",=#% \n\\;',
    *(
        "\r\n",
        "\r",
        "\u00a0",
        "é",
        "a",
        "b",
        "jan",
        "12",
        "title",
        "@misc",
        "@misc{",
        "@comment",
        "@comment{",
    ),
    *("@string{a=", "@preamble{", "}\n", ", year=1", "title={x}", ', note="y z"', "% c\n", "x@y.z"),
    *("@misc{a, title={T}, note=a}\n", "@book{b,\n  crossref = {a},\n  year = 1,\n}\n\n", '@string{a="s"}\n'),
    *("@misc{c, crossref={b}}\n", "@misc{d}\n", "@misc{e, x={{y}}}\n", "<<<<<<< a\n", "=======\n"),
]
bib_text = st.lists(st.sampled_from(FRAGMENTS), max_size=25).map("".join)
snippet = st.lists(st.sampled_from(FRAGMENTS), max_size=3).map("".join)


def state(document):
    def describe(block):
        entry = (block.key, block.type, document.resolved(block)) if isinstance(block, Entry) else None
        found = isinstance(block, Entry) and document.index(document[block.key])
        return type(block), block.text, block.commented, block.problems, block.line, entry, found

    return [describe(block) for block in document.blocks], [document.index(each) for each in document.entries]


@given(
    st.binary(max_size=200)
    | st.tuples(st.sampled_from([b"\xff\xfe", b"\xef\xbb\xbf"]), st.binary()).map(b"".join)
)
def test_any_bytes_round_trip(data):
    document = parse(data)
    assert document.to_bytes() == data
    state(document)


@given(bib_text)
def test_we_see_a_problem_just_where_bibtex_does(text):
    document = parse(text)
    assert document.text == text
    for block in document.blocks:
        if isinstance(block, Command) and not block.commented:  # whose `%` signs we read past
            accepted = strict_end(block.text, 0, Delimiters(block.text)).accepted
            assert block.irregular or block.syntax == read_syntax(block.text)
            codes = {problem.code for problem in block.syntax.problems}
            # BibTeX accepts a no-break space as part of a name, where we deliberately see a gap.
            assert bool(codes) != accepted or (accepted and "\u00a0" in block.text)


@given(bib_text, st.data())
def test_edits_give_a_fresh_parse_and_undo_restores_the_bytes(text, data):
    document = parse(text)
    library = Library([document], dialect="bibtex")
    for _ in range(data.draw(st.integers(1, 5))):
        state(document)
        edits = []
        for block in data.draw(
            st.lists(st.sampled_from(document.blocks), min_size=1, max_size=3, unique=True)
        ):
            start = data.draw(st.integers(0, len(block.text)))
            edits.append(
                Edit(block, start, data.draw(st.integers(start, len(block.text))), data.draw(snippet))
            )
        library.apply(Change("edit", edits))
        fresh = parse(document.text)
        fresh.database.choose_dialect("bibtex")
        assert state(document) == state(fresh)
    edited = document.text
    while library.undo():
        pass
    assert document.to_bytes() == text.encode()
    assert state(document) == state(Library([parse(text)], dialect="bibtex").documents[0])
    while library.redo():
        pass
    assert document.text == edited


LAYOUTS = [
    "@misc{k,\n  title = {T},\n  year  = 1,\n  note  = a # {x}\n}\n",
    '@Misc(k, title="T\n     wrapped", year="1")',
    "@misc{k\n, title = {T}\n, year = 1\n}\r\n",
    "@misc{k,\r\n\ttitle = {T}, % why\r\n\t% gone\r\n\tyear = 1 % last\r\n}",
    "@misc{k}",
    "@misc{k,\n}",
]


@given(
    st.sampled_from(LAYOUTS),
    st.lists(st.tuples(st.sampled_from(["title", "year", "note", "url"]), st.none() | snippet), max_size=6),
)
def test_field_edits_read_back_as_typed(layout, steps):
    document = parse(layout + "\n@misc{next, title={N}}\n")
    entry = document["k"]
    expected, codes = entry.fields, {problem.code for problem in document.problems}
    for name, value in steps:
        if value is None:
            document.database.apply(Change("remove", editing.remove_field(entry, name)))
            expected.pop(name, None)
        elif not ("%" in layout and "@" in value):  # after damage, an @ may be taken for the next entry
            with contextlib.suppress(EditError):
                document.set_field(entry, name, value)
            if not unpaired_braces(value):
                expected[name] = fold_space(value).strip(" ")
    reopened = parse(document.to_bytes())
    assert [entry.fields for entry in reopened.entries] == [expected, {"title": "N"}]
    assert {problem.code for problem in reopened.problems} <= codes | {"conflict-marker"}


@given(*[st.lists(st.integers(0, 400).map(str), max_size=600)] * 2)
def test_changed_runs_turn_one_sequence_into_the_other(old, new):
    old, new = old + [str(n) for n in range(250)], [str(n) for n in range(250)] + new
    patched = list(old)
    for old_start, old_end, new_start, new_end in reversed(changed_runs(old, new)):
        patched[old_start:old_end] = new[new_start:new_end]
    assert patched == new


@pytest.mark.parametrize(
    ("before", "after"),
    [
        # How a broken @string reads depends on the text behind it.
        ("@string{a=;\\\r@", "@string{a=;\\\r12@misc{a, note=a}\n@"),
        # What a grandchild inherits depends on its place.
        (
            "@misc{b, crossref={a}}\n@misc{c, crossref={b}}\n@misc{a, note={N}}\n",
            "@misc{c, crossref={b}}\n@misc{b, crossref={a}}\n@misc{a, note={N}}\n@misc{d}\n",
        ),
    ],
)
def test_what_depends_on_untouched_text_is_worked_out_again(before, after):
    document = parse(before)
    state(document)
    document.database.apply_patches({document: patches_between(document.texts(), parse(after).texts())}, {})
    assert state(document) == state(parse(after))
