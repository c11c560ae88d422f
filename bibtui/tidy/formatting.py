"""`format`: the layout of a file, and optionally the order of its entries."""

from collections import Counter
from collections.abc import Iterator

from bibtui.core.edit.editing import check_name
from bibtui.core.errors import BibError
from bibtui.core.model.blocks import Block, Command, StringBlock
from bibtui.core.model.changes import Change, Edit
from bibtui.core.model.document import Document
from bibtui.core.syntax.grammar import LINE_BREAK
from bibtui.tidy.layout import laid_out
from bibtui.tidy.ordering import refuse_conflicts
from bibtui.tidy.sorting import sorted_text


def format_change(document: Document, sort: str | None = None) -> Change:
    """Lay the file out. `sort` is a field, `key` or `type`, with `-` in front for descending order."""
    refuse_conflicts(document)
    if sort is None:
        return Change("Format", _layout_edits(document))
    check_name(sort.removeprefix("-"), "field to sort by")
    text = sorted_text(document, sort.lower())
    if text == document.text:
        return Change("Format", _layout_edits(document))
    moved = Document(text)
    if _commands(moved) != _commands(document):
        raise BibError(
            f"cannot sort {document.name}: its broken text would run into other entries; mend it first"
        )
    text = "".join(_layout(moved))
    # One edit holds all the new text, so that each Entry object follows its key to the new place.
    edits = [Edit(block, 0, len(block.text), "") for block in document.blocks]
    return Change(f"Format and sort by {sort}", [edits[0]._replace(text=text), *edits[1:]])


def _commands(document: Document) -> Counter[tuple[str, bool]]:
    return Counter((block.source, block.commented) for block in document.blocks if isinstance(block, Command))


def _layout_edits(document: Document) -> list[Edit]:
    return [
        Edit(block, 0, len(block.text), text)
        for block, text in zip(document.blocks, _layout(document), strict=True)
        if text != block.text
    ]


def _layout(document: Document) -> Iterator[str]:
    """The new text of each block."""
    usual = document.newline
    for block, following in zip(document.blocks, [*document.blocks[1:], None], strict=True):
        found = LINE_BREAK.search(block.text)
        newline = found[0] if found else usual
        if isinstance(block, Command):
            source = None if block.commented else laid_out(block, newline)
            yield block.text if source is None else source + _gap(block, following, newline)
        else:
            yield block.source + _gap(block, following, newline) if block.source else ""


def _gap(block: Block, following: Block | None, newline: str) -> str:
    """What separates a block from the next. A comment stays as close to its entry as it was."""
    if following is None:
        return newline
    space = block.text[len(block.source) :]
    breaks = len(LINE_BREAK.findall(space))
    if not isinstance(block, Command) or not isinstance(following, Command):
        if not breaks:
            return space
        indent = "" if isinstance(following, Command) else LINE_BREAK.split(space)[-1]
        return newline * min(breaks, 2) + indent
    close_definitions = isinstance(block, StringBlock) and isinstance(following, StringBlock) and breaks < 2
    return newline if close_definitions else newline * 2


def broken_blocks(document: Document) -> list[Block]:
    """The blocks whose syntax problems keep `format_change` from laying them out."""
    return [
        block
        for block in document.blocks
        if isinstance(block, Command)
        and block.syntax_problems
        and not block.commented
        and not laid_out(block, "\n")
    ]
