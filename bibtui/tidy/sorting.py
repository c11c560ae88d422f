"""`format --sort`: moving entries with their comments, so that BibTeX reads the same afterwards.

The file is cut into a header, units and a footer, and only the units move. BibTeX knows no comments:
it reads a command behind `%` or inside `@comment{...}` like any other. So each unit lists those too.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, takewhile

from bibtui.core.encoding import DECLARATION
from bibtui.core.model.blocks import Block, Command, Entry, FreeText, StringBlock
from bibtui.core.model.document import Document
from bibtui.core.syntax.grammar import LINE_BREAK, SPACE
from bibtui.tidy.ordering import natural, postpone, sort_by, sort_text

_BLANK_LINE = re.compile(r"(?>\r\n?|\n)(?:[ \t]*+(?>\r\n?|\n))++")
# Without braces, since one of them might be what closes a @comment.
_PLAIN_COMMENT_LINE = re.compile(r"[ \t]*+%[^{}]*+")


@dataclass(eq=False)
class _Unit:
    """Text that moves as one: usually a command with its comments."""

    text: str
    commands: list[Command]
    """All that BibTeX reads in the text, commented out or not."""

    @property
    def entries(self) -> list[Entry]:
        return [command for command in self.commands if isinstance(command, Entry)]

    @property
    def has_only_strings(self) -> bool:
        return all(isinstance(command, StringBlock) for command in self.commands)


def sorted_text(document: Document, sort: str) -> str:
    """The file's text with its entries in order. `sort` is as for `format_change`, in lower case."""
    header, units, footer = _cut(document)
    ordered = [unit for stretch in _stretches(units) for unit in _sort(stretch, sort, document)]
    if ordered == units:
        return document.text
    parts, gap = [header], document.newline * 2
    for unit, following in zip(ordered, [*ordered[1:], None], strict=True):
        close = unit.has_only_strings and following and following.has_only_strings
        parts.append(
            unit.text if close and unit.text.endswith(("\n", "\r")) else unit.text.rstrip(SPACE) + gap
        )
    return "".join(parts) + footer


def _cut(document: Document) -> tuple[str, list[_Unit], str]:
    """The file's header, its units, and its footer."""
    header, units = "", list[_Unit]()
    above = _Unit("", [])  # the comments that wait for the command below them
    for live, run in groupby(document.blocks, lambda each: isinstance(each, Command) and not each.commented):
        blocks = list(run)
        commands = [block for block in blocks if isinstance(block, Command)]
        if live:
            if isinstance(commands[0], Entry) and len(above.entries) < len(above.commands):
                # Commented-out definitions stay with the other definitions, and leave the entry free to move.
                end = _start_of_last_comment(above)
                units.append(_Unit(above.text[:end], above.commands))
                above = _Unit(above.text[end:], [])
            units.append(_Unit(above.text + commands[0].text, [*above.commands, commands[0]]))
            units += [_Unit(command.text, [command]) for command in commands[1:]]
            above = _Unit("", [])
            continue
        text = "".join(block.text for block in blocks)
        if units:
            end = _end_of_remark(units[-1].commands[-1], blocks, text)
            units[-1].text += text[:end]
            units[-1].commands += commands if end == len(text) else []
        else:
            end = _end_of_header(blocks, text)
            header = text[:end]
        above = _Unit(text[end:].lstrip("\r\n"), [] if end == len(text) else commands)
    return header, units, above.text


def _start_of_last_comment(unit: _Unit) -> int:
    """Where the `%` lines begin that end the unit's text, after its last command."""
    last = unit.commands[-1].source
    _, *lines = unit.text[unit.text.rindex(last) + len(last) :].splitlines(keepends=True) or [""]
    return len(unit.text) - sum(map(len, takewhile(_PLAIN_COMMENT_LINE.fullmatch, reversed(lines))))


def _end_of_header(blocks: Sequence[Block], text: str) -> int:
    """How much of the text before the first command stays on top: all but a comment that touches it."""
    last = blocks[-1]
    if type(last) is not FreeText or any(isinstance(block, Command) for block in blocks):
        return len(text)
    ends = [len(text) - len(last.text) + blank.end() for blank in _BLANK_LINE.finditer(last.text)]
    if (declared := DECLARATION.search(text)) and (line_end := LINE_BREAK.search(text, declared.end())):
        ends.append(line_end.end())
    return max(ends, default=0)


def _end_of_remark(command: Command, blocks: Sequence[Block], text: str) -> int:
    """How much of the text after a command moves with it.

    That is the rest of its line. If the command is broken, it is all the text, which may hold its fields.
    """
    first = blocks[0]
    if command.syntax.closer is None or any(each.code == "fields-after-end" for each in first.problems):
        return len(text)
    if LINE_BREAK.search(command.text, len(command.source)):
        return 0
    line_end = LINE_BREAK.search(first.text) if type(first) is FreeText else None
    return line_end.end() if line_end else len(text)


def _stretches(units: Sequence[_Unit]) -> Iterator[list[_Unit]]:
    """Cut the units into stretches, each of which is sorted by itself.

    Sorting lifts definitions above the entries. A unit stays where it is, and ends a stretch, if it
    - defines a macro that an earlier entry of the stretch uses, and would change that entry's text;
    - holds both an entry and a definition, which belong in different places; or
    - has an unclosed value, which swallows whatever follows it.
    """
    last_definition = max(
        (place for place, unit in enumerate(units) if len(unit.entries) < len(unit.commands)), default=0
    )
    stretch: list[_Unit] = []
    used: set[str] = set()
    for place, unit in enumerate(units):
        strings = (command for command in unit.commands if isinstance(command, StringBlock))
        redefines = any(name in used for string in strings for name, _ in string.definitions)
        mixed = 0 < len(unit.entries) < len(unit.commands)
        if redefines or mixed or any(command.overruns for command in unit.commands if not command.commented):
            yield from (stretch, [unit])
            stretch, used = [], set()
            continue
        stretch.append(unit)
        if place < last_definition:
            used.update(name for entry in unit.entries for name in entry.macros_used())
    yield stretch


def _sort(units: Sequence[_Unit], sort: str, document: Document) -> list[_Unit]:
    """The definitions in their old order, then the entries in the new one."""
    database, name = document.database, sort.removeprefix("-")

    def text_of(unit: _Unit) -> str:
        entry = min(unit.entries, key=lambda each: each.commented)
        if name in ("key", "type"):
            return natural(entry.key if name == "key" else entry.type)
        return sort_text(name, database.resolved(entry), database.tex_macros)

    works = [unit for unit in units if unit.entries]
    ordered = postpone(sort_by(works, text_of, descending=sort != name), _precedences(works), works)
    return [unit for unit in units if not unit.entries] + ordered


def _precedences(works: Sequence[_Unit]) -> Iterator[tuple[_Unit, _Unit]]:
    """The pairs of units of which the first must come before the second."""
    homes = {entry: unit for unit in works for entry in unit.entries}
    latest: dict[str, _Unit] = {}
    for entry, unit in homes.items():
        # Of several entries with one key, BibTeX reads the first.
        if entry.key.lower() in latest:
            yield latest[entry.key.lower()], unit
        latest[entry.key.lower()] = unit
        if "crossref" in entry.text.lower() and (key := entry.fields.get("crossref")):
            database = entry.document.database
            if (parent := database.find(key)) and parent in homes:
                # BibTeX needs a parent after its children. But it fills in entries in file order, so a
                # parent that stands before its child also hands on the fields of its own parent. Moving
                # such a parent behind the child would take those fields away.
                hands_on = "crossref" in parent.fields and database.position(parent) < database.position(
                    entry
                )
                yield (homes[parent], unit) if hands_on else (unit, homes[parent])
