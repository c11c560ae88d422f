"""The merge of two branches in which one side wins every conflict."""

import re

from bibtui.core.merge.by_field import lines_kept, merge_fields, merge_lines
from bibtui.core.merge.contested_keys import SideChanges, concede
from bibtui.core.merge.three_way import Conflict, Side, UnitMerge
from bibtui.core.merge.units import Unit
from bibtui.core.syntax.grammar import JABREF_SETTING, LINE_BREAK, SPACE, first_line_end

# BibDesk and JabRef write the time on every change, so any two changes would conflict. The later one counts.
_SAVED = re.compile(r"%% Created for .* at (?P<time>\d{4}-\d\d-\d\d [\d:+ -]*)")
_STAMPS = ("date-added", "date-modified", "creationdate", "modificationdate", "timestamp")
_DAY = re.compile(r"\{\d{4}[-.]\d\d[-.]\d\d")


class OneWinner(UnitMerge):
    """As when saving, "theirs" is the canvas. It joins more than saving does, which can ask instead."""

    def __init__(
        self,
        incoming: SideChanges,
        canvas: SideChanges,
        winner: Side,
        needed: set[int],
        twins: dict[int, int],
    ) -> None:
        self._winner, self._twin_table = winner, twins
        self._needed = {canvas.base[origin] for origin in needed}
        loser, other = (canvas, incoming) if winner == "ours" else (incoming, canvas)
        conceded, displaced = concede(loser, other, needed)
        branches = (other.branch, conceded) if winner == "ours" else (conceded, other.branch)
        super().__init__(canvas.base, *branches)
        self.units = [u for u in self.units if (u.other if winner == "ours" else u.mine) not in displaced]

    def _choose(self, conflict: Conflict) -> Side:
        self.conflicts.append(conflict)
        return self._winner

    def _twins(self, arrivals: set[int]) -> dict[int, int]:
        return self._twin_table

    def _survives(self, base: str, ours: str | None, theirs: str | None, *, needed: bool = False) -> bool:
        return super()._survives(base, ours, theirs, needed=needed or base in self._needed)

    def _merge_unit(self, base_text: str | None, our_text: str, their_text: str) -> str:
        ours, theirs, base = our_text.rstrip(SPACE), their_text.rstrip(SPACE), (base_text or "").rstrip(SPACE)
        if base in (ours, theirs) or ours == theirs:
            return ours if base == theirs else theirs
        mine, other = Unit(LINE_BREAK.sub(first_line_end(theirs) or self._newline, ours)), Unit(theirs)
        if mine.says_the_same(other):
            return theirs
        if (one := _SAVED.fullmatch(ours)) and (two := _SAVED.fullmatch(theirs)):
            return ours if one["time"] > two["time"] else theirs
        if base_text is not None:
            merged = self._merge_edits(Unit(base), mine, other)
        else:
            # The fields of one type would be out of place in another.
            joins = mine.is_same_work(other) and mine.parts["@type"] == other.parts["@type"]
            merged = self._by_field({}, mine, other, "ours") if joins else None
        return merged or (mine.source if self._choose(Conflict("", "", ours, theirs)) == "ours" else theirs)

    def _by_field(self, base: dict[str, str], edits: Unit, layout: Unit, side: Side) -> str | None:
        def edit_wins(part: str) -> bool:
            values = [unit.parts.get(part, "") for unit in (edits, layout)]
            if part in _STAMPS and all(map(_DAY.match, values)):
                return values[0] > values[1]
            return self._choose(Conflict("", part, "", "")) == side

        return merge_fields(base, edits, layout, edit_wins)

    def _merge_edits(self, base: Unit, mine: Unit, other: Unit) -> str | None:
        setting = JABREF_SETTING.match(base.source)
        holds_groups = setting is not None and setting["name"].lower().startswith("group")
        lines = merge_lines(base, mine, other, may_touch=base.entry is not None or holds_groups)
        if base.entry and base.is_well_formed:
            # The side that has changed more lines gives the layout.
            ways: list[tuple[Unit, Unit, Side]] = [(mine, other, "ours"), (other, mine, "theirs")]
            asked = len(self.conflicts)
            for way in ways[:: -1 if lines_kept(base, mine) < lines_kept(base, other) else 1]:
                if merged := self._by_field(base.parts, *way):
                    # By line, both sides' bytes stay, and each new field stays where it was put.
                    exact = lines and len(self.conflicts) == asked and Unit(lines).says_the_same(Unit(merged))
                    return lines if exact else merged
        if base.says_the_same(mine) or base.says_the_same(other):
            return other.source if base.says_the_same(mine) else mine.source
        is_macro = base.name.startswith("@string ")
        flaws = max(mine.flaws + other.flaws - base.flaws, 0)
        return lines if lines and not is_macro and Unit(lines).flaws <= flaws else None
