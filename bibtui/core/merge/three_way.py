"""Three-way merge of .bib text, by entry and then by field."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from bibtui.core.edit import editing
from bibtui.core.errors import EditError
from bibtui.core.merge.alignment import Unit, align, essence, gap_of, split_units
from bibtui.core.model.blocks import Entry
from bibtui.core.model.changes import Change, Edit
from bibtui.core.model.document import Document
from bibtui.core.runs import changed_runs
from bibtui.core.syntax.grammar import LINE_BREAK, SPACE, first_line_end

Side = Literal["ours", "theirs"]

_JABREF_META = re.compile(r"@comment\s*\{\s*jabref-meta", re.IGNORECASE)


@dataclass(frozen=True)
class Conflict:
    """One thing that both sides changed differently. None means that a side removed it."""

    subject: str
    field: str
    ours: str | None
    theirs: str | None


class Merge:
    """Our changes to `base`, made again in `theirs`, whose layout wins. Each is given as block texts."""

    def __init__(self, base: Sequence[str], ours: Sequence[str], theirs: Sequence[str]) -> None:
        self._base, self._ours, self._theirs = map(split_units, (base, ours, theirs))
        self._our_fate, self._their_fate = align(self._base, self._ours), align(self._base, self._theirs)
        self._their_additions = {_mark(self._theirs[at]): at for at in reversed(self._their_fate.added)}
        self._newline = first_line_end("".join(theirs[-20:])) or "\n"
        self._choices: dict[Conflict, Side] = {}
        self.conflicts: list[Conflict] = []
        self._text = self._build()

    def result(self, choices: dict[Conflict, Side] | None = None) -> str:
        """The merged text. A conflict without a choice goes our way."""
        if choices:
            self._choices = choices
            self._text = self._build()
        return self._text

    def _choose(self, conflict: Conflict) -> Side:
        self.conflicts.append(conflict)
        return self._choices.get(conflict, "ours")

    def _build(self) -> str:
        self.conflicts = []
        ours, theirs = self._ours, self._theirs
        merged: dict[int, str | None] = {}  # by index in theirs; None is removed
        partners: dict[int, int] = {}  # index in ours -> index in theirs
        arrivals = set(self._our_fate.added)
        for origin, base in enumerate(self._base):
            mine, other = self._our_fate.kept.get(origin), self._their_fate.kept.get(origin)
            if mine is not None and other is not None:
                partners[mine] = other
                if ours[mine] != base:
                    merged[other] = self._merge_unit(base, ours[mine], theirs[other])
            elif other is not None and not self._survives(base, None, theirs[other]):
                merged[other] = None
            elif mine is not None and self._survives(base, ours[mine], None):
                arrivals.add(mine)
        twins = dict(self._their_additions)
        for mine in sorted(arrivals):
            if (other := twins.pop(_mark(ours[mine]), None)) is not None:
                partners[mine] = other
                merged[other] = self._merge_unit(None, ours[mine], theirs[other])
        return self._assemble(merged, self._place(merged, partners, arrivals))

    def _survives(self, base: str, ours: str | None, theirs: str | None) -> bool:
        """One side removed the unit; it stays only if the other changed it and that side is chosen."""
        remaining = theirs if ours is None else ours
        assert remaining is not None
        if base == remaining or Unit(base).says_the_same(Unit(remaining)):
            return False
        shown = [text and text.rstrip(SPACE) for text in (ours, theirs)]
        choice = self._choose(Conflict(_subject(Unit(remaining)), "", *shown))
        return choice == ("theirs" if ours is None else "ours")

    def _merge_unit(self, base_text: str | None, our_text: str, their_text: str) -> str:
        if base_text == their_text and not self._their_additions:
            return our_text.rstrip(SPACE)
        ours = our_text if base_text == their_text else LINE_BREAK.sub(self._newline, our_text)
        mine, other = Unit(ours), Unit(their_text)
        if base_text is not None:
            base = Unit(base_text)
            if base.source == other.source and not self._takes_their_key(base, mine):
                return mine.source
            if base.says_the_same(mine):
                return other.source
            if merged := self._merge_fields(base, mine, other) or _merge_lines(base, mine, other):
                return merged
            if base.says_the_same(other):
                return mine.source
        if mine.says_the_same(other):
            return other.source
        choice = self._choose(Conflict(_subject(mine), "", mine.source, other.source))
        return mine.source if choice == "ours" else other.source

    def _takes_their_key(self, base: Unit, ours: Unit) -> bool:
        return ours.name != base.name and ours.name in self._their_additions

    def _merge_fields(self, base: Unit, ours: Unit, theirs: Unit) -> str | None:
        mine, other = ours.sound_entry, Unit(theirs.source).sound_entry
        if not (base.sound_entry and mine and other) or ours.parts["@around"] != base.parts["@around"]:
            return None
        for part in {**base.parts, **ours.parts}:
            if ours.parts.get(part) in (base.parts.get(part), theirs.parts.get(part)):
                continue
            taken = part == "@key" and self._takes_their_key(base, ours)
            if taken or theirs.parts.get(part) != base.parts.get(part):
                name = "key (in use)" if taken else part.lstrip("@")
                if (
                    self._choose(Conflict(mine.key, name, _shown(mine, part), _shown(other, part)))
                    == "theirs"
                ):
                    continue
            try:
                other.document.database.apply(Change("", _take_part(other, part, _shown(mine, part))))
            except EditError:
                return None
        return other.document.text

    def _place(
        self, merged: dict[int, str | None], partners: dict[int, int], arrivals: set[int]
    ) -> dict[int, list[tuple[int, str]]]:
        """The units that we added or moved, by the index of their unit that each comes after."""
        # Where both sides moved things, the order on disk wins.
        moved = set() if self._their_fate.moved else self._our_fate.moved
        end = len(self._theirs) - 1
        while end >= 0 and _JABREF_META.match(self._theirs[end]):
            end -= 1
        staying = [
            mine for mine in partners if mine not in moved and not _JABREF_META.match(self._ours[mine])
        ]
        last_staying, hidden = max(staying, default=-1), self._inside_comments() if arrivals else ()
        placed: dict[int, list[tuple[int, str]]] = {}
        anchor = -1
        for mine, text in enumerate(self._ours):
            other = partners.get(mine)
            # A macro that both sides added must stand before the uses of both.
            needed_sooner = (
                mine in arrivals and other is not None and other > anchor + 1 and Unit(text).name[:1] == "@"
            )
            if other is not None and (mine in moved or needed_sooner):
                text, merged[other] = merged.get(other) or self._theirs[other], None
            elif other is not None:
                anchor = anchor if other in hidden else other
                continue
            elif mine not in arrivals or not text.strip(SPACE):
                continue
            placed.setdefault(end if mine > last_staying and not needed_sooner else anchor, []).append(
                (mine, text)
            )
        return placed

    def _inside_comments(self) -> set[int]:
        """Their units after which a new one would be inside `@comment{...}`."""
        if not any(text[:8].lower() == "@comment" and not _JABREF_META.match(text) for text in self._theirs):
            return set()
        commented = {block.source for block in Document("".join(self._theirs)).commented}
        return {at for at, text in enumerate(self._theirs) if text.rstrip(SPACE) in commented}

    def _assemble(self, merged: dict[int, str | None], placed: dict[int, list[tuple[int, str]]]) -> str:
        """Theirs with the merged units. A unit that we place keeps the blank lines we had before it."""
        units: list[tuple[str, str]] = []  # each with the white space after it

        def our_gap(mine: int) -> str:
            return LINE_BREAK.sub(self._newline, gap_of(self._ours[mine]))

        for at in range(-1, len(self._theirs)):
            if at >= 0 and merged.get(at, "") is not None:
                text = self._theirs[at]
                units.append((merged.get(at) or text.rstrip(SPACE), gap_of(text)))
            for mine, text in placed.get(at, ()):
                gap = units[-1][1] if at >= 0 and units else our_gap(mine)
                if units and at >= 0:
                    units[-1] = (
                        units[-1][0],
                        _ending_line(our_gap(mine - 1) if mine else gap, self._newline),
                    )
                if at < len(self._theirs) - 1:
                    gap = our_gap(mine) if mine < len(self._ours) - 1 else gap
                units.append(
                    (LINE_BREAK.sub(self._newline, text.rstrip(SPACE)), _ending_line(gap, self._newline))
                )
        if units and merged.get(len(self._theirs) - 1, "") is None:
            units[-1] = (units[-1][0], gap_of(self._theirs[-1]))
        return "".join(text + gap for text, gap in units)


def _ending_line(gap: str, newline: str) -> str:
    return gap if LINE_BREAK.search(gap) else newline


def _mark(text: str) -> str:
    """Two added units with the same mark are one addition."""
    return Unit(text).name or f" {essence(text)}"


def _subject(unit: Unit) -> str:
    if unit.entry:
        return unit.entry.key or "an entry without a key"
    return unit.name or unit.source[:30].partition("\n")[0].strip()


def _shown(entry: Entry, part: str) -> str | None:
    if part[0] == "@":
        return entry.key if part == "@key" else entry.type
    found = entry.syntax.field(part)
    return entry.raw(found) if found else None


def _take_part(entry: Entry, part: str, value: str | None) -> list[Edit]:
    if value is None:
        return editing.remove_field(entry, part)
    if part == "@key":
        return editing.set_key(entry, value)
    return editing.set_type(entry, value) if part == "@type" else editing.set_raw_field(entry, part, value)


def _merge_lines(base: Unit, ours: Unit, theirs: Unit) -> str | None:
    """Merge text that has no fields to go by, unless the two sides touch the same lines."""
    lines, *sides = ((unit.source + "\n").splitlines(keepends=True) for unit in (base, ours, theirs))
    changes = {(a, b, "".join(side[c:d])) for side in sides for a, b, c, d in changed_runs(lines, side)}
    merged: list[str] = []
    position = -1
    for start, end, text in sorted(changes):
        if start <= position:
            return None
        merged += [*lines[max(position, 0) : start], text]
        position = end
    return "".join([*merged, *lines[max(position, 0) :]]).rstrip(SPACE)
