"""Merging two versions of one unit: an entry by its fields, anything else by its lines."""

from collections.abc import Callable, Mapping
from contextlib import suppress

from bibtui.core.edit import editing, references
from bibtui.core.errors import EditError
from bibtui.core.merge.units import Unit
from bibtui.core.model.blocks import Command, Entry
from bibtui.core.model.changes import Change, Edit
from bibtui.core.model.document import Document
from bibtui.core.runs import changed_runs
from bibtui.core.syntax.grammar import SPACE, first_line_end


def merge_fields(
    base: Mapping[str, str], ours: Unit, theirs: Unit, we_win: Callable[[str], bool]
) -> str | None:
    """Their entry with our changes of fields, key and type, or None if it cannot be merged that way.

    `base` has the parts that both started from. `we_win` is asked about each part that both changed.
    """
    if not all(unit.entry and unit.is_well_formed for unit in (ours, theirs)):
        return None
    changed = [
        part
        for part in {**base, **ours.parts}
        if ours.parts.get(part) not in (base.get(part), theirs.parts.get(part))
    ]
    repeated = ("\n" in unit.parts.get(part, "") for part in changed for unit in (ours, theirs))
    if ("@around" in changed and (base or ours.around)) or any(repeated):
        return None
    taken = {
        part: ours.written(part)
        for part in changed
        if part != "@around" and (theirs.parts.get(part) == base.get(part) or we_win(part))
    }
    try:
        return with_parts(theirs.source, taken)
    except EditError:
        return None


def with_parts(text: str, parts: Mapping[str, str | None]) -> str:
    """A unit whose entry has this `@key`, `@type` and fields, as source. None removes a field."""
    # An entry of one line does not show which line ends the file has, but a value of several does.
    ending = first_line_end("".join(filter(None, parts.values())))
    document = Document(text + ending)
    for part, value in parts.items():
        document.database.apply(Change("", _take_part(document.entries[0], part, value)))
    return document.text.removesuffix(ending)


def redirected(text: str, renames: Mapping[str, str]) -> str:
    """A unit whose references follow these renames. One that cannot be spelt that way stays."""
    if not renames or Unit(text).uses.isdisjoint(map(str.lower, renames)):
        return text
    document, new_key = Document(text), references.by_mapping(renames)
    with suppress(EditError):
        commands = (block for block in document.blocks if isinstance(block, Command))
        edits = [edit for command in commands for edit in references.redirect(command, new_key)]
        document.database.apply(Change("", edits))
    return document.text


def _take_part(entry: Entry, part: str, value: str | None) -> list[Edit]:
    if value is None:
        return editing.remove_field(entry, part)
    if part == "@key":
        return editing.set_key(entry, value)
    return editing.set_type(entry, value) if part == "@type" else editing.set_raw_field(entry, part, value)


def merge_lines(base: Unit, ours: Unit, theirs: Unit, *, may_touch: bool = False) -> str | None:
    """Merge by line, unless the sides change the same lines or, without `may_touch`, neighbouring ones."""
    lines, *sides = (_lines(unit) for unit in (base, ours, theirs))
    changes = {(a, b, "".join(side[c:d])) for side in sides for a, b, c, d in changed_runs(lines, side)}
    merged: list[str] = []
    position = -1
    # Of two insertions at one place the greater goes first: a JabRef subgroup must follow its own parent.
    for start, end, text in sorted(sorted(changes, reverse=True), key=lambda change: change[:2]):
        if start < position + (not may_touch):
            return None
        merged += [*lines[max(position, 0) : start], text]
        position = end
    return "".join([*merged, *lines[max(position, 0) :]]).rstrip(SPACE)


def _lines(unit: Unit) -> list[str]:
    return (unit.source + "\n").splitlines(keepends=True)


def lines_kept(base: Unit, side: Unit) -> int:
    """How many of the base's lines a side has left as they were."""
    return len(set(_lines(base)).intersection(_lines(side)))
