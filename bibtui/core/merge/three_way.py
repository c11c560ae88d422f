r"""Three-way merge of .bib text, by entry and then by field.

`base` is the file as we last read it, `ours` is that with our unsaved edits, and `theirs` is what another
program has written since. The result is `theirs`, with our edits made again:

1. `alignment` cuts each text into units, and finds what each side did to each unit of the base.
2. A unit that both sides changed is merged by field, or by line if it has no fields to go by.
3. The units that we added or moved go after the unit that they follow in our text.

Here we add a note and an entry, they rename the first entry, and both change its publisher:

>>> base = ["@book{a, title = {Peat}, year = 1999, publisher = {Fen}}"]
>>> ours = ["@book{a, title = {Peat}, year = 1999, publisher = {Bog}, note = {N}}\n", "@misc{new,}"]
>>> theirs = ["@book{oru, title = {Peat}, year = 1999, publisher = {Moor}}"]
>>> merge = Merge(base, ours, theirs)
>>> merge.conflicts
[Conflict(subject='a', field='publisher', ours='{Bog}', theirs='{Moor}')]
>>> print(merge.result({merge.conflicts[0]: "theirs"}).strip())
@book{oru, title = {Peat}, year = 1999, publisher = {Moor}, note = {N}}
@misc{new,}
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

from bibtui.core.merge.alignment import Branch, align
from bibtui.core.merge.by_field import merge_fields, merge_lines
from bibtui.core.merge.units import Unit, essence, gap_of, split_units
from bibtui.core.model.document import Document
from bibtui.core.syntax.grammar import JABREF_SETTING, LINE_BREAK, SPACE, first_line_end

Side = Literal["ours", "theirs"]


@dataclass(frozen=True)
class Conflict:
    """One thing that both sides changed differently. None means that a side removed it."""

    subject: str
    field: str
    ours: str | None
    theirs: str | None


class MergedUnit(NamedTuple):
    """A unit of the result, the white space after it, and its indexes in our units and in theirs."""

    text: str
    gap: str
    mine: int | None
    other: int | None


class UnitMerge:
    """A merge of versions that are aligned already. `merged_into` are keys that we gave to other entries."""

    def __init__(
        self, base: list[str], ours: Branch, theirs: Branch, merged_into: Collection[str] = ()
    ) -> None:
        self._base = base
        (self._ours, self._our_fate), (self._theirs, self._their_fate) = ours, theirs
        self._merged_into = merged_into
        self._newline = first_line_end("".join(self._theirs[-20:])) or "\n"
        self._choices: dict[Conflict, Side] = {}
        self.conflicts: list[Conflict] = []
        self.units = self._build()

    def result(self, choices: dict[Conflict, Side] | None = None) -> str:
        """The merged text. A conflict that has no choice takes our side."""
        if choices:
            self._choices = choices
            self.units = self._build()
        return "".join(unit.text + unit.gap for unit in self.units)

    def _choose(self, conflict: Conflict) -> Side:
        self.conflicts.append(conflict)
        return self._choices.get(conflict, "ours")

    def _build(self) -> list[MergedUnit]:
        self.conflicts = []
        ours, theirs = self._ours, self._theirs
        merged: dict[int, str | None] = {}  # by index in theirs; None is removed
        partners: dict[int, int] = {}  # index in ours -> index in theirs
        arrivals = set(self._our_fate.added)  # indexes in ours of the units that theirs must gain
        spared: list[int] = []
        for origin, base in enumerate(self._base):
            mine, other = self._our_fate.kept.get(origin), self._their_fate.kept.get(origin)
            if mine is not None and other is not None:
                partners[mine] = other
                if ours[mine] != base:
                    merged[other] = self._merge_unit(base, ours[mine], theirs[other])
            elif other is not None and not self._survives(base, None, theirs[other]):
                merged[other] = None
            elif mine is not None:
                parts = Unit(base).parts if self._copies_we_removed or self._merged_into else {}
                namesakes = self._copies_we_removed.get(parts.get("title", ""), ())
                copy = next((at for at in namesakes if Unit(base).may_be_copy_of(Unit(theirs[at]))), None)
                needed = copy is not None or parts.get("@key") in self._merged_into
                if self._survives(base, ours[mine], None, needed=needed):
                    arrivals.add(mine)
                elif copy is not None:
                    spared.append(copy)
        for copy in spared:
            merged.pop(copy, None)
        for mine, other in self._twins(arrivals).items():
            partners[mine] = other
            merged[other] = self._merge_unit(None, ours[mine], theirs[other])
        return self._assemble(merged, partners, self._place(merged, partners, arrivals))

    @cached_property
    def _their_additions(self) -> dict[str, int]:
        return {_mark(self._theirs[at]): at for at in reversed(self._their_fate.added)}

    def _twins(self, arrivals: set[int]) -> dict[int, int]:
        """What both sides added, and is to appear once: its index in ours to its index in theirs."""
        waiting = dict(self._their_additions)
        found = ((mine, waiting.pop(_mark(self._ours[mine]), None)) for mine in sorted(arrivals))
        return {mine: other for mine, other in found if other is not None}

    @cached_property
    def _copies_we_removed(self) -> dict[str, list[int]]:
        """By title, the indexes in theirs of the entries that only we removed.

        If they removed another copy of one, each side took its own for the spare copy, and
        following both would lose the work.
        """
        copies: dict[str, list[int]] = {}
        for origin, at in self._their_fate.kept.items():
            if origin not in self._our_fate.kept and (title := Unit(self._theirs[at]).fields.get("title")):
                copies.setdefault(title, []).append(at)
        return copies

    def _survives(self, base: str, ours: str | None, theirs: str | None, *, needed: bool = False) -> bool:
        """Whether a unit stays that one side removed: a conflict if the other side edited or `needed` it."""
        remaining = theirs if ours is None else ours
        assert remaining is not None
        if not needed and (base == remaining or Unit(base).says_the_same(Unit(remaining))):
            return False
        shown = [text and text.rstrip(SPACE) for text in (ours, theirs)]
        choice = self._choose(Conflict(Unit(remaining).subject, "", *shown))
        return choice == ("theirs" if ours is None else "ours")

    def _merge_unit(self, base_text: str | None, our_text: str, their_text: str) -> str:
        """One unit with both sides' changes. `base_text` is None if both sides added it."""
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
            if merged := self._merge_fields(base, mine, other) or merge_lines(base, mine, other):
                return merged
            if base.says_the_same(other):
                return mine.source
        if mine.says_the_same(other):
            return other.source
        choice = self._choose(Conflict(mine.subject, "", mine.source, other.source))
        return mine.source if choice == "ours" else other.source

    def _takes_their_key(self, base: Unit, ours: Unit) -> bool:
        """Whether we renamed the unit to a key that they have given to a new one."""
        return ours.name != base.name and ours.name in self._their_additions

    def _merge_fields(self, base: Unit, ours: Unit, theirs: Unit) -> str | None:
        """Their entry with our changes, or None if it cannot be merged by field."""
        taken = self._takes_their_key(base, ours)

        def we_win(part: str) -> bool:
            name = "key (in use)" if taken and part == "@key" else part.lstrip("@")
            return (
                self._choose(Conflict(ours.subject, name, ours.written(part), theirs.written(part))) == "ours"
            )

        # Without a key to start from, ours is asked about even if they have left theirs alone.
        parts = base.parts | {"@key": ""} if taken else base.parts
        return merge_fields(parts, ours, theirs, we_win) if base.entry and base.is_well_formed else None

    def _place(
        self, merged: dict[int, str | None], partners: dict[int, int], arrivals: set[int]
    ) -> dict[int, list[tuple[int, str]]]:
        """Where the units go that we added or moved.

        Maps an index in theirs (-1 for the start of the file) to the units that follow it, each as its
        index in ours and its text. A moved unit is also taken out of its old place in `merged`.
        """
        # Where both sides moved things, the order on disk wins.
        moved = set() if self._their_fate.moved else self._our_fate.moved
        # What we put at the end goes before JabRef's settings, which close the file.
        end = len(self._theirs) - 1
        while end >= 0 and JABREF_SETTING.match(self._theirs[end]):
            end -= 1
        staying = [
            mine for mine in partners if mine not in moved and not JABREF_SETTING.match(self._ours[mine])
        ]
        last_staying, hidden = max(staying, default=-1), self._inside_comments() if arrivals else ()
        placed: dict[int, list[tuple[int, str]]] = {}
        anchor = -1
        for mine, text in enumerate(self._ours):
            other = partners.get(mine)
            # If both sides added a @string, it takes the earlier place, so that it precedes every use.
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
        """The indexes of their commented-out units. A unit put after one might land inside a @comment."""
        if not any(
            text[:8].lower() == "@comment" and not JABREF_SETTING.match(text) for text in self._theirs
        ):
            return set()
        commented = {block.source for block in Document("".join(self._theirs)).commented}
        return {at for at, text in enumerate(self._theirs) if text.rstrip(SPACE) in commented}

    def _assemble(
        self,
        merged: dict[int, str | None],
        partners: dict[int, int],
        placed: dict[int, list[tuple[int, str]]],
    ) -> list[MergedUnit]:
        """Line up their units, the merged ones and the placed ones. A placed unit keeps our blank lines."""
        units: list[MergedUnit] = []
        in_ours = {other: mine for mine, other in partners.items()}

        def our_gap(mine: int) -> str:
            return LINE_BREAK.sub(self._newline, gap_of(self._ours[mine]))

        for at in range(-1, len(self._theirs)):
            if at >= 0 and merged.get(at, "") is not None:
                text = self._theirs[at]
                units.append(
                    MergedUnit(merged.get(at) or text.rstrip(SPACE), gap_of(text), in_ours.get(at), at)
                )
            for mine, text in placed.get(at, ()):
                gap = units[-1].gap if at >= 0 and units else our_gap(mine)
                if units and at >= 0:
                    before = _ending_line(our_gap(mine - 1) if mine else gap, self._newline)
                    units[-1] = units[-1]._replace(gap=before)
                if at < len(self._theirs) - 1:
                    gap = our_gap(mine) if mine < len(self._ours) - 1 else gap
                source = LINE_BREAK.sub(self._newline, text.rstrip(SPACE))
                units.append(MergedUnit(source, _ending_line(gap, self._newline), mine, partners.get(mine)))
        if units and merged.get(len(self._theirs) - 1, "") is None:
            units[-1] = units[-1]._replace(gap=gap_of(self._theirs[-1]))
        return units


class Merge(UnitMerge):
    """One merge. Each version is given as block texts. Where only the layout differs, theirs is kept."""

    def __init__(
        self,
        base: Sequence[str],
        ours: Sequence[str],
        theirs: Sequence[str],
        our_renames: Mapping[str, str] | None = None,
    ) -> None:
        start, mine, other = map(split_units, (base, ours, theirs))
        super().__init__(
            start,
            Branch(mine, align(start, mine, our_renames)),
            Branch(other, align(start, other)),
            {new for old, new in (our_renames or {}).items() if old != new},
        )


def _ending_line(gap: str, newline: str) -> str:
    return gap if LINE_BREAK.search(gap) else newline


def _mark(text: str) -> str:
    """What tells that both sides added the same unit: its key or macro name, or else its text."""
    return Unit(text).name or f" {essence(text)}"
