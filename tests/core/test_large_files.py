"""A large file is read in parts, and its start is shown first. Neither may change what is read."""

import re

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from bibtui.core import load, parse
from bibtui.core.model.blocks import read_blocks
from bibtui.core.storage import files
from bibtui.core.storage.loading import start_of_file
from tests.support import large_bib

LINES = [
    *(
        "@misc{a, note = {x}}",
        "@misc(b, note = 1)",
        "@string{s = {x}}",
        "@misc{c, note = {",
        '@misc{d, note = "',
    ),
    *("@misc{e,", "@misc", "@ ", "@comment{", "@comment x", "}", "}}", '"}', "% x", "x@y", "note = {x},", ""),
]


def reading(blocks):
    return [
        (type(each), each.text, getattr(each, "irregular", None), getattr(each, "overruns", None))
        for each in blocks
    ]


@given(st.lists(st.sampled_from(LINES), min_size=1, max_size=8))
@example(["@misc{c, note = {", "@misc{a, note = {x}}", "}}"])
def test_parts_give_the_blocks_of_the_whole(lines):
    text = "\n".join(lines)
    assert reading(read_blocks(re.split(r"(?<=\n)(?=@)", text))) == reading(read_blocks(text))


@pytest.mark.parametrize(
    ("before", "after", "in_parts"),
    [
        (b"", "@misc{z, note = {漢}}".encode(), True),
        (b"", b"@misc{z, note = {\xe9}}", False),
        (b"\xef\xbb\xbf", b"", False),
        (b"% Encoding: KOI8-R\n", b"", False),
        (b"", b"@misc{z, note = {" + b"x" * 900_000 + b"}}", False),
    ],
    ids=["UTF-8", "legacy byte at the end", "mark", "declaration", "huge entry"],
)
def test_a_large_file_reads_as_its_bytes_do(tmp_path, before, after, in_parts):
    path, data = tmp_path / "large.bib", before + large_bib().encode() + after
    path.write_bytes(data)
    document, whole = load(path), parse(data)
    assert (document.texts(), document.encoding.label) == (whole.texts(), whole.encoding.label)
    assert document.to_bytes() == data and not document.modified
    if in_parts:
        assert len(list(files.read_in_parts(path))) > 1
    else:
        with pytest.raises(files.NotInPartsError):
            list(files.read_in_parts(path))


@pytest.mark.parametrize(
    ("first", "shown"),
    [
        ("% By pia@example.org\n", False),
        ("% Notes\n@string{s = {x}}\n", True),
        ("@misc{a, CrossRef = {k3999}}\n", False),
        ("@comment{\n", False),
        ("@misc{a, note = {\n", False),
    ],
)
def test_the_start_is_offered_only_if_the_rest_cannot_change_it(tmp_path, first, shown):
    path = tmp_path / "large.bib"
    path.write_text(first + large_bib())
    start = start_of_file(path)
    assert (start is not None) == shown
    if start:
        assert start.texts() == load(path).texts()[: len(start.blocks)]


def test_a_small_or_missing_file_has_no_start(tmp_path):
    assert start_of_file(tmp_path / "small.bib") is None
    (tmp_path / "small.bib").write_text(large_bib()[:1_000_000])
    assert start_of_file(tmp_path / "small.bib") is None
