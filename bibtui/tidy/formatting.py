"""`format`: the layout of a file, and optionally the order of its entries."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby

from bibtui.core.edit.editing import check_name
from bibtui.core.encoding import DECLARATION
from bibtui.core.errors import BibError
from bibtui.core.model.blocks import Block, Command, Entry, FreeText, StringBlock
from bibtui.core.model.changes import Change, Edit
from bibtui.core.model.document import Document
from bibtui.core.syntax.grammar import LINE_BREAK, SPACE
from bibtui.tidy.layout import laid_out
from bibtui.tidy.ordering import natural, postpone, refuse_conflicts, sort_by, sort_text

_BLANK_LINE = re.compile(r"(?>\r\n?|\n)(?:[ \t]*+(?>\r\n?|\n))++")


def format_change(document: Document, sort: str | None = None) -> Change:
    """Lay the file out. `sort` is a field, `key` or `type`, with `-` in front for descending order."""
    if sort is None:
        return Change("Format", _layout_edits(document))
    check_name(sort.removeprefix("-"), "field to sort by")
    refuse_conflicts(document)
    text = _sorted_text(document, sort.lower())
    if text == document.text:
        return Change("Format", _layout_edits(document))
    moved = Document(text)
    if _commands(moved) != _commands(document):
        raise BibError(
            f"cannot sort {document.name}: its broken text would run into other entries; mend it first"
        )
    text = "".join(_layout(moved))
    # As one stretch of new text, so that each Entry is matched to its key and not to its place.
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


@dataclass(eq=False)
class _Unit:
    """A command with the comments that travel with it."""

    command: Command
    text: str
    entries: list[Entry] = field(default_factory=list)
    """Those that are commented out too, since BibTeX reads them."""


def _sorted_text(document: Document, sort: str) -> str:
    header, units, footer = _cut(document)
    ordered = [unit for stretch in _stretches(units) for unit in _sort(stretch, sort, document)]
    if ordered == units:
        return document.text
    parts, gap = [header], document.newline * 2
    for unit, following in zip(ordered, [*ordered[1:], None], strict=True):
        close = (
            isinstance(unit.command, StringBlock) and following and isinstance(following.command, StringBlock)
        )
        parts.append(
            unit.text if close and unit.text.endswith(("\n", "\r")) else unit.text.rstrip(SPACE) + gap
        )
    return "".join(parts) + footer


def _cut(document: Document) -> tuple[str, list[_Unit], str]:
    """The file's header, its units, and what follows the last."""
    header, waiting = "", ""
    units: list[_Unit] = []
    hidden: list[Entry] = []
    for live, run in groupby(document.blocks, lambda each: isinstance(each, Command) and not each.commented):
        blocks = list(run)
        if live:
            for block in blocks:
                assert isinstance(block, Command)
                units.append(_Unit(block, waiting + block.text, hidden + _entries([block])))
                waiting, hidden = "", []
            continue
        text, hidden = "".join(block.text for block in blocks), _entries(blocks)
        end = _end_of_remark(units[-1].command, blocks, text) if units else _end_of_header(blocks, text)
        if units:
            units[-1].text += text[:end]
        else:
            header = text[:end]
        waiting = text[end:].lstrip("\r\n")
    return header, units, waiting


def _entries(blocks: Sequence[Block]) -> list[Entry]:
    return [block for block in blocks if isinstance(block, Entry)]


def _end_of_header(blocks: Sequence[Block], text: str) -> int:
    """Only a comment that touches the first entry is that entry's."""
    last = blocks[-1]
    if type(last) is not FreeText or any(isinstance(block, Command) for block in blocks):
        return len(text)
    ends = [len(text) - len(last.text) + blank.end() for blank in _BLANK_LINE.finditer(last.text)]
    if (declared := DECLARATION.search(text)) and (line_end := LINE_BREAK.search(text, declared.end())):
        ends.append(line_end.end())
    return max(ends, default=0)


def _end_of_remark(command: Command, blocks: Sequence[Block], text: str) -> int:
    """How much of the text after a command is its own: the rest of its line, or what it was cut off from."""
    first = blocks[0]
    if command.syntax.closer is None or any(each.code == "fields-after-end" for each in first.problems):
        return len(first.text) if len(blocks) == 1 else len(text)
    if LINE_BREAK.search(command.text, len(command.source)):
        return 0
    line_end = LINE_BREAK.search(first.text) if type(first) is FreeText else None
    return line_end.end() if line_end else len(text)


def _stretches(units: Sequence[_Unit]) -> Iterator[list[_Unit]]:
    """Runs within which units may move. None passes a @string that would change what it says."""
    if not units:
        return
    strings = units[0].command.document.database.strings
    hidden = any(block.commented for block in strings)
    last_string = max(
        (at for at, unit in enumerate(units) if isinstance(unit.command, StringBlock)), default=0
    )
    stretch: list[_Unit] = []
    used: set[str] = set()
    for place, unit in enumerate(units):
        command = unit.command
        redefines = isinstance(command, StringBlock) and any(name in used for name, _ in command.definitions)
        defines_unseen = hidden and "@string" in unit.text.lower() and not isinstance(command, StringBlock)
        if redefines or defines_unseen or command.overruns:
            yield from (stretch, [unit])
            stretch, used = [], set()
            continue
        stretch.append(unit)
        if place < last_string:
            pieces = (
                piece for entry in unit.entries for each in entry.syntax.fields for piece in each.pieces
            )
            used.update(piece.text.lower() for piece in pieces if piece.kind == "macro")
    yield stretch


def _sort(units: Sequence[_Unit], sort: str, document: Document) -> list[_Unit]:
    database, name = document.database, sort.removeprefix("-")

    def text_of(unit: _Unit) -> str:
        entry = unit.entries[-1]
        if name in ("key", "type"):
            return natural(entry.key if name == "key" else entry.type)
        return sort_text(name, database.resolved(entry), database.tex_macros)

    works = [unit for unit in units if isinstance(unit.command, Entry)]
    homes = {entry: unit for unit in works for entry in unit.entries}
    ordered = postpone(sort_by(works, text_of, descending=sort != name), _precedences(homes))
    return [unit for unit in units if not isinstance(unit.command, Entry)] + ordered


def _precedences(homes: Mapping[Entry, _Unit]) -> Iterator[tuple[_Unit, _Unit]]:
    """A child comes before its parent, and the first of two with one key stays the first."""
    latest: dict[str, _Unit] = {}
    for entry, unit in homes.items():
        if entry.key.lower() in latest:
            yield latest[entry.key.lower()], unit
        latest[entry.key.lower()] = unit
        if "crossref" in entry.text.lower() and (key := entry.fields.get("crossref")):
            database = entry.document.database
            if (parent := database.find(key)) and parent in homes:
                # Only from in front does a parent pass on what it inherits itself.
                relays = "crossref" in parent.fields and database.position(parent) < database.position(entry)
                yield (homes[parent], unit) if relays else (unit, homes[parent])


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
