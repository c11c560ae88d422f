"""Keeping each entry inside or outside `@comment{…}` as the sides meant.

Such a comment's first and last lines are units of their own, so a merge may put others between them.
"""

import re
from collections.abc import Sequence

from bibtui.core.merge.contested_keys import SideChanges
from bibtui.core.merge.markers import Slot
from bibtui.core.merge.three_way import MergedUnit
from bibtui.core.merge.units import Unit
from bibtui.core.syntax.grammar import LINE_BREAK

_OPENING = re.compile(r"@\s*comment\s*\{", re.IGNORECASE)

Placed = tuple[Slot, MergedUnit]


def commented_as_meant(
    merged: list[Placed], canvas: SideChanges, incoming: SideChanges, newline: str
) -> list[Placed]:
    """What a comment has swallowed moves behind it, and what has slipped out of one gets its own."""
    in_base, in_canvas, in_incoming = map(_enclosed, (canvas.base, canvas.units, incoming.units))
    if not (in_canvas or in_incoming):
        return merged
    origins = {at: origin for origin, at in canvas.kept.items()}
    ends = _enclosed([slot.ours or slot.theirs or "" for slot, _ in merged])
    mended: list[Placed] = []
    freed: dict[int, list[Placed]] = {}
    for at, (slot, place) in enumerate(merged):
        sides = ((place.other, in_canvas), (place.mine, in_incoming))
        states = [index in enclosed for index, enclosed in sides if index is not None]
        was_live = place.other in origins and origins[place.other] not in in_base
        is_meant = any(states) if was_live else all(states)
        if is_meant != (at in ends) and (unit := Unit(place.text)).is_well_formed and not unit.around:
            if not is_meant:
                freed.setdefault(ends[at], []).append((slot, place))
                continue
            ours, theirs = (text and f"@comment{{{newline}{text}{newline}}}" for text in slot[:2])
            slot = slot._replace(ours=ours, theirs=theirs, one_work=False)
        for each, own in freed.get(at, ()):
            gap = each.gap if LINE_BREAK.search(each.gap) else newline
            mended.append((slot._replace(gap=gap), place))
            slot, place = each._replace(gap=slot.gap), own
        mended.append((slot, place))
    return mended


def _enclosed(texts: Sequence[str]) -> dict[int, int]:
    """For the index of each unit inside a `@comment{…}`, that of the unit which closes it."""
    ends: dict[int, int] = {}
    depth = start = 0
    for at, text in enumerate(texts):
        if depth or _OPENING.match(text):
            start = start if depth else at
            if not (depth := max(depth + text.count("{") - text.count("}"), 0)):
                ends |= dict.fromkeys(range(start + 1, at), at)
    return ends
