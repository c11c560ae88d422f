"""Files that are not in UTF-8, which Biber cannot read."""

from collections.abc import Iterator

from bibtui.core.edit.editing import convert_to_utf8
from bibtui.core.encoding import readable
from bibtui.core.model.blocks import Block, Command, Entry
from bibtui.core.model.changes import Edit
from bibtui.core.model.datamodel import KEY_FIELDS, is_verbatim
from bibtui.core.model.document import Document
from bibtui.core.tex.spelling import spellings
from bibtui.core.text import Replacement, replace
from bibtui.lint.checked_block import CheckedBlock
from bibtui.lint.latex.setup import setup_of
from bibtui.lint.rule import BlockProblem, Fix
from bibtui.lint.table import Table


def beyond_ascii(table: Table) -> list[Entry]:
    """A sieve for the rules that mind only such entries."""
    return [entry for entry in table.entries if not entry.text.isascii()]


def legacy_encoding(checked: CheckedBlock) -> Iterator[BlockProblem]:
    """One finding for each such file, at its first entry with more than ASCII."""
    document = checked.block.document
    is_mixed = document.encoding.stray_bytes
    if (document.encoding.name == "utf-8" and not is_mixed) or checked.block.text.isascii():
        return
    setup = setup_of(checked.toolchain, checked.dialect)
    if not setup.is_biber or "inputenc.sty" in setup.files:
        return
    if not checked.relations.is_first_with(checked.entry, f"encoding of {id(document)}"):
        return
    if is_mixed and all(readable(block.text) == block.text for block in document.blocks):
        return  # they have been mended since the file was read
    # A paper may tell Biber the old encoding, and only ASCII reads the same in both.
    fixes = [Fix("Convert the file to UTF-8", False, convert_to_utf8, document)]
    if all(replace(block.text, _spellings(block)).isascii() for block in document.blocks):
        fixes.insert(0, Fix("Write the file's letters in TeX", True, _spelling_out, document))
    message = f"the file is in {document.encoding.label}, and Biber stops unless it is told so or given UTF-8"
    yield BlockProblem(checked.key_place(), message, fixes[0], fixes if len(fixes) > 1 else ())


def _spelling_out(document: Document) -> list[Edit]:
    return [Edit(block, *each) for block in document.blocks for each in _spellings(block)]


def _spellings(block: Block) -> list[Replacement]:
    """Those in comments, and in the values that are neither keys nor addresses."""
    if block.text.isascii():
        return []
    texts = [(0, block.text)]
    if isinstance(block, Command):
        texts = [
            (piece.text_start, piece.text)
            for field in block.syntax.fields
            if not (isinstance(block, Entry) and (is_verbatim(field.name) or field.name in KEY_FIELDS))
            for piece in field.pieces
            if piece.kind in ("braced", "quoted")
        ]
    return [
        Replacement(start + shift, end + shift, spelt)
        for shift, text in texts
        for start, end, spelt in spellings(readable(text))
    ]
