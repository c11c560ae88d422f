r"""Merging two git branches of a file. Unlike saving, this favours no side and has nobody to ask.

The merge is made twice, with either side winning every conflict, and where the two differ there are markers:

>>> base = "@book{a,\n  title = {Peat},\n  year = 1999,\n}"
>>> ours, theirs = base.replace("1999", "2000"), base.replace("Peat", "Moss").replace("1999", "1989")
>>> merge_branches(base, ours, theirs).text.splitlines()[1:-1]
['  title = {Moss},', '<<<<<<< ours', '  year = 2000,', '=======', '  year = 1989,', '>>>>>>> theirs']
"""

from collections.abc import Hashable, Iterator, Sequence
from itertools import groupby, zip_longest
from typing import NamedTuple

from bibtui.core.errors import BibError
from bibtui.core.merge.alignment import Branch, align
from bibtui.core.merge.commenting import Placed, commented_as_meant
from bibtui.core.merge.contested_keys import SideChanges
from bibtui.core.merge.markers import Slot, has_markers, marked, read_sides
from bibtui.core.merge.one_winner import OneWinner
from bibtui.core.merge.precedence import working_order
from bibtui.core.merge.three_way import MergedUnit
from bibtui.core.merge.units import Unit, essence, gap_of, units_of
from bibtui.core.syntax.grammar import LINE_BREAK, first_line_end


class Merged(NamedTuple):
    """The merged text. Each conflict and note is a line for the user."""

    text: str
    conflicts: list[str]
    notes: list[str]


def merge_branches(base: str, ours: str, theirs: str) -> Merged:
    """Join both sides' changes to `base`, with markers around the fields and units in conflict."""
    return merge_units(*map(units_of, (base, ours, theirs)))


def merge_units(base: list[str], ours: list[str], theirs: list[str]) -> Merged:
    """As `merge_branches`, for texts that are cut into units."""
    if base in (ours, theirs) or ours == theirs:
        return Merged("".join(theirs if base == ours else ours), [], [])
    base, ours, theirs = _with_one_line_end(base, ours, theirs)
    start = _undisputed("".join(base)) if has_markers(base) and not has_markers(ours + theirs) else base
    mine, other = (SideChanges(start, Branch(units, align(start, units))) for units in (ours, theirs))
    # One side is the canvas, on which the other's changes are made again. That is ours, unless theirs has
    # rewritten the file or moved more of it.
    moves = [len(work.branch.fate.moved) for work in (mine, other)]
    rewritten = len(other.edited) > max(len(mine.edited) * 2, len(start) // 2, 2)
    flipped = (
        moves[1] > moves[0] if all(moves) else rewritten or (moves[1] > len(start) // 4 and not moves[0])
    )
    slots = _slots(mine, other) if not flipped else [_flip(slot) for slot in _slots(other, mine)]
    notes = [*_added_twice(mine, other)]
    if all(moves) and _order(mine, other) != _order(other, mine):
        notes.append(f"both sides changed the order of the file; {'theirs' if flipped else 'ours'} is kept")
    text = marked(slots, next(filter(None, map(first_line_end, theirs if flipped else ours)), "\n"))
    return Merged(text, [_describe(slot) for slot in slots if slot.ours != slot.theirs], notes)


def _added_twice(ours: SideChanges, theirs: SideChanges) -> Iterator[str]:
    """Both keys stay, as each side may cite its own."""
    shared = set(ours.added.values()) & set(theirs.added.values())
    mine, other = (
        {
            (unit := Unit(work.units[at])).title_words: unit
            for at, name in work.added.items()
            if name not in shared
        }
        for work in (ours, theirs)
    )
    for title, unit in mine.items():
        if title and title in other and unit.is_same_work(other[title]):
            yield f"{unit.subject} and {other[title].subject} look like one work: see `bibtui dups`"


def _flip(slot: Slot) -> Slot:
    return slot._replace(ours=slot.theirs, theirs=slot.ours)


def _order(work: SideChanges, other: SideChanges) -> list[int]:
    return sorted(work.kept.keys() & other.kept.keys(), key=work.kept.__getitem__)


def _with_one_line_end(*versions: list[str]) -> Sequence[list[str]]:
    """If a side has changed all line ends, all versions get the new ones. Mixed ones are left alone."""
    base, ours, theirs = ends = [*map(_line_ends, versions)]
    if any(len(each) > 1 for each in ends) or base == ours == theirs:
        return versions
    [newline] = theirs if ours == base and any(versions[0]) else ours
    return [[LINE_BREAK.sub(newline, unit) for unit in units] for units in versions]


def _line_ends(units: list[str]) -> set[str]:
    if not any("\r" in unit for unit in units):
        return {"\n"}
    return {end for unit in units for end in LINE_BREAK.findall(unit)}


def _undisputed(base: str) -> list[str]:
    """The units outside the conflicts of a base that git has merged from two ancestors.

    Else each side might seem to have deleted the version that the other kept, and the work would be lost.
    """
    try:
        sides = read_sides(base)
    except BibError:
        return []
    theirs = set(map(str.strip, units_of(sides.theirs)))
    return [unit for unit in units_of(sides.ours) if unit.strip() in theirs]


def _describe(slot: Slot) -> str:
    if not (slot.ours and slot.theirs):
        unit = Unit(slot.ours or slot.theirs or "")
        return f"{unit.subject}: only {'ours' if slot.ours else 'theirs'} keeps it"
    ours, theirs = Unit(slot.ours), Unit(slot.theirs)
    if ours.entry and not slot.one_work:
        return f"{ours.subject}: each side has its own entry with this key"
    parts = [part for part in ours.parts | theirs.parts if ours.parts.get(part) != theirs.parts.get(part)]
    named = ", ".join(part.lstrip("@") for part in parts if part != "@around")
    return f"{ours.subject}: the sides differ{named and ' in '}{named}"


def _slots(canvas: SideChanges, incoming: SideChanges) -> list[Slot]:
    """Each unit if the canvas wins, as `ours`, and if the incoming side does."""
    needed = canvas.needs(incoming) | incoming.needs(canvas)
    waiting: dict[Hashable, list[int]] = {}
    for at, mark in reversed([*_marks(canvas)]):
        waiting.setdefault(mark, []).append(at)
    twins = {at: waiting[mark].pop() for at, mark in _marks(incoming) if waiting.get(mark)}
    first = OneWinner(incoming, canvas, "theirs", needed, twins)
    renamed = canvas.renamed or incoming.renamed or canvas.aliases or incoming.aliases
    untroubled = not (first.conflicts or needed or renamed)
    second = first if untroubled else OneWinner(incoming, canvas, "ours", needed, twins)
    pairs = _paired(first.units, second.units)
    places = [unit for one, other in pairs if (unit := one or other)]
    slots = []
    for (one, other), gap in zip(pairs, _gaps(places, canvas, incoming), strict=True):
        one_work = True
        if one and other and one.text != other.text:
            one_work = _identity(one) == _identity(other)
            if one.mine in twins and one.other is not None:
                one_work = Unit(incoming.units[one.mine]).is_same_work(Unit(canvas.units[one.other]))
        slots.append(Slot(one.text if one else None, other.text if other else None, gap, one_work))
    newline = first_line_end("".join(canvas.units[-20:])) or "\n"
    placed = commented_as_meant([*zip(slots, places, strict=True)], canvas, incoming, newline)
    return _in_working_order(placed, canvas, incoming, newline)


def _marks(work: SideChanges) -> Iterator[tuple[int, Hashable]]:
    """For each new unit, what tells that the other side has added it too.

    Lines of comment repeat, so they count as a run, together with what that run belongs to.
    """
    origins = {at: origin for origin, at in work.kept.items()}
    added = {at: Unit(work.units[at]) for at in work.branch.fate.added}
    named = {at: unit.name or unit.role for at, unit in added.items()}
    yield from (
        (at, added[at].values[0] if name == "@preamble" and added[at].values else name)
        for at, name in named.items()
        if name
    )
    lines = enumerate(at for at, name in named.items() if not name)
    for _, numbered in groupby(lines, key=lambda pair: pair[1] - pair[0]):
        run = [at for _, at in numbered]
        text = essence("".join(work.units[at] for at in run))
        owner = run[0] - 1 if text.startswith("}") else run[-1] + 1
        yield from ((at, (text, at - run[0], origins.get(owner, named.get(owner)))) for at in run)


def _identity(unit: MergedUnit) -> tuple[int | None, int | None]:
    return (unit.mine, None) if unit.other is None else (None, unit.other)


def _paired(
    first: list[MergedUnit], second: list[MergedUnit]
) -> list[tuple[MergedUnit | None, MergedUnit | None]]:
    """The two outcomes side by side. Two units that only one each has share a place if they share a name."""
    ours, partners = set(map(_identity, first)), {_identity(unit): unit for unit in second}
    alone = {Unit(unit.text).name: _identity(unit) for unit in first if _identity(unit) not in partners}
    following: dict[Hashable, list[MergedUnit]] = {}
    previous = None
    for unit in second:
        if _identity(unit) in ours:
            previous = _identity(unit)
        elif (name := Unit(unit.text).name) and name in alone:
            partners[alone.pop(name)] = unit
        else:
            following.setdefault(previous, []).append(unit)
    pairs: list[tuple[MergedUnit | None, MergedUnit | None]] = [
        (None, each) for each in following.get(None, ())
    ]
    for unit in first:
        pairs.append((unit, partners.get(_identity(unit))))
        pairs += [(None, each) for each in following.get(_identity(unit), ())]
    return pairs


def _gaps(places: list[MergedUnit], canvas: SideChanges, incoming: SideChanges) -> Iterator[str]:
    """The white space after each unit: the incoming side's, between two units where it alone changed that."""
    edited: dict[int | None, int] = {
        canvas.kept[origin]: origin for origin in incoming.edited if origin in canvas.kept
    }
    for unit, after in zip_longest(places, places[1:]):
        origin, gap = edited.get(unit.other), unit.gap
        if origin is not None and unit.mine is not None and gap == gap_of(canvas.base[origin]):
            is_last = after is None and unit.mine == len(incoming.units) - 1
            if is_last or (after and after.mine == unit.mine + 1):
                gap = gap_of(incoming.units[unit.mine])
        yield gap


def _in_working_order(
    placed: list[Placed], canvas: SideChanges, incoming: SideChanges, newline: str
) -> list[Slot]:
    """Mend what each side had in an order that BibTeX can follow, and only the two together have not."""
    slots, places = [slot for slot, _ in placed], [place for _, place in placed]
    texts = [slot.ours or slot.theirs or "" for slot in slots]
    origins = {at: origin for origin, at in canvas.kept.items()}

    def excused(user: int, used: int) -> bool:
        def is_wrong(units: list[str], one: int | None, other: int | None) -> bool:
            if one is None or other is None or (one < other) != user_first:
                return False
            return Unit(units[other]).name in Unit(units[one]).uses

        user_first, a, b = Unit(texts[used]).entry is None, places[user], places[used]
        wrong = (is_wrong(canvas.units, a.other, b.other), is_wrong(incoming.units, a.mine, b.mine))
        starts = (None if each.other is None else origins.get(each.other) for each in (a, b))
        return all(wrong) if is_wrong(canvas.base, *starts) else any(wrong)

    order = working_order(texts, excused)
    if order == sorted(order):
        return slots
    moved, last = [slots[at] for at in order], order.index(len(slots) - 1)
    if last < len(slots) - 1:  # the end of the file is no gap between two units
        moved[last], moved[-1] = (
            moved[last]._replace(gap=moved[-1].gap),
            moved[-1]._replace(gap=slots[-1].gap),
        )
    # Units that shared a line may not share it with others, which a `%` might comment out.
    return [slot if LINE_BREAK.search(slot.gap) else slot._replace(gap=newline) for slot in moved]
