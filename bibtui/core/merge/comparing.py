r"""What changed between two versions of a file, by entry and field, whatever the layout.

>>> from bibtui.core.merge.units import units_of
>>> old, new = '@book{a, title = "Peat", year = 1999}', "@BOOK{oru,\n year={1999}, title={Peat}, note={N}}"
>>> [change] = compare(units_of(old), units_of(new))
>>> change.verb, change.old_key, change.key, change.fields
('renamed', 'a', 'oru', [FieldChange(field='note', old=None, new='N')])
"""

from collections.abc import Iterator
from itertools import accumulate, zip_longest
from typing import Literal, NamedTuple

from bibtui.core.merge.alignment import align
from bibtui.core.merge.units import Kind, Unit, essence
from bibtui.core.syntax.grammar import LINE_BREAK
from bibtui.core.text import unpaired_braces

Verb = Literal["added", "removed", "renamed", "changed"]


class FieldChange(NamedTuple):
    """`field` may also be `@type`, `@preamble`, `@comment`, or `@source` for damage that no field shows."""

    field: str
    old: str | None
    new: str | None


class Difference(NamedTuple):
    """One entry, macro, preamble or comment. Lines count from 1, and are None on the side that lacks it."""

    verb: Verb
    kind: Kind
    key: str | None
    old_key: str | None
    old_line: int | None
    new_line: int | None
    fields: list[FieldChange]


def compare(old: list[str], new: list[str]) -> list[Difference]:
    """How two lists of units differ: first what was removed, then in the new order. Layout is ignored."""
    origins = {at: origin for origin, at in align(old, new).kept.items()}
    old_lines, new_lines = (
        [*accumulate((len(LINE_BREAK.findall(u)) for u in each), initial=1)] for each in (old, new)
    )
    removed = sorted(set(range(len(old))).difference(origins.values()))
    pairs = [*((origin, None) for origin in removed), *((origins.get(at), at) for at in range(len(new)))]
    differences = []
    for origin, at in pairs:
        texts = ("" if origin is None else old[origin].strip(), "" if at is None else new[at].strip())
        if texts[0] == texts[1] or (before := Unit(texts[0])).says_the_same(after := Unit(texts[1])):
            continue
        lines = (None if origin is None else old_lines[origin], None if at is None else new_lines[at])
        differences.append(_difference(before, after, *lines))
    return differences


def _difference(before: Unit, after: Unit, old_line: int | None, new_line: int | None) -> Difference:
    old_key, key = _key(before), _key(after)
    fields = _field_changes(before, after)
    if not (before.source and after.source):
        unit = after if after.source else before
        verb: Verb = "added" if after.source else "removed"
        return Difference(verb, unit.kind, _key(unit), old_key, old_line, new_line, fields)
    if not fields and key == old_key:
        fields = [FieldChange("@source", essence(before.source), essence(after.source))]
    verb = "changed" if key == old_key else "renamed"
    return Difference(verb, after.kind, key, old_key, old_line, new_line, fields)


def _key(unit: Unit) -> str | None:
    return unit.entry.key if unit.entry else unit.name.removeprefix("@string ") or None


def _parts(unit: Unit) -> Iterator[tuple[str, str]]:
    if unit.entry:
        yield "@type", unit.entry.type
    yield from ((name or "@preamble", value) for name, value in unit.values)
    if unit.around:
        yield "@comment", unit.around if unit.command else unit.source


def _field_changes(before: Unit, after: Unit) -> list[FieldChange]:
    values: dict[str, tuple[list[str], list[str]]] = {}
    for side, unit in enumerate((before, after)):
        for name, value in _parts(unit):
            values.setdefault(name, ([], []))[side].append(value)
    return [
        FieldChange(name, old, new) if name in ("@type", "@comment") else FieldChange(name, *_shown(old, new))
        for name, sides in values.items()
        for old, new in zip_longest(*sides)
        if old != new
    ]


def _shown(*values: str | None) -> list[str | None]:
    """Text without its braces, unless either value has a macro, from which it must be told apart."""
    literal = all(
        value[0] == "{" and value[-1] == "}" and not unpaired_braces(value[1:-1])
        for value in filter(None, values)
    )
    return [value[1:-1] if value and literal else value for value in values]
