r"""Telling which part of a changed file is which part of the original, for merging.

Both texts are cut into units. A key alone cannot identify an entry, since keys are renamed, swapped and
repeated, so its fields count for more.

Here the first entry is deleted, the second is renamed and gains a year, and a new work takes its key:

>>> base = ["@misc{a, title={Moss}}\n", "@misc{b, title={Peat}, author={Oru}}\n"]
>>> side = ["@misc{b, title={Silt}, author={Lind}}\n", "@misc{oru, title={Peat}, author={Oru}, year=1}\n"]
>>> align(base, side)
Fate(kept={1: 1}, added=[0])
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple, TypeVar

from bibtui.core.edit.references import references_in
from bibtui.core.merge.units import IDENTIFYING, Unit
from bibtui.core.runs import changed_runs, longest_rising, unchanged

Element = TypeVar("Element")

_LAYOUT = b' \t\r\n{}(),"'
_MOST_NAMESAKES = 30
_TELLING_WORDS = 2


@dataclass
class Fate:
    """What one side did to the base."""

    kept: dict[int, int] = field(default_factory=dict)
    """For each unit that is still there, its index in the base to its index in the side."""
    added: list[int] = field(default_factory=list)
    """The indexes in the side of the new units."""

    @cached_property
    def moved(self) -> set[int]:
        """The indexes in the side of the units that were moved: as few as explain the new order."""
        return set(self.kept.values()) - {
            at for at, _ in longest_rising([(at, 0) for _, at in sorted(self.kept.items())])
        }


class Branch(NamedTuple):
    """One side of a merge."""

    units: list[str]
    fate: Fate


def align(base: Sequence[str], side: Sequence[str], renames: Mapping[str, str] | None = None) -> Fate:
    """Find each base unit in `side`. Each step takes what the earlier ones left:

    1. units that a plain diff finds unchanged;
    2. units with the same text in another place, then commands with the same text in another layout;
    3. entries and macros that are alike, the most alike first;
    4. comments and preambles that stand in the same changed stretch;
    5. preambles, and JabRef's settings of one name, wherever they stand.

    `renames` are those that the side is known to have made, so that they need not be guessed.
    """
    fate, runs = Fate(), changed_runs(base, side)
    fate.kept.update(unchanged(runs, len(base), len(side)))
    old = [at for run in runs for at in range(run.old_start, run.old_end)]
    unclaimed = dict.fromkeys(at for run in runs for at in range(run.new_start, run.new_end))

    def pair(origin: int, at: int) -> None:
        if origin not in fate.kept and at in unclaimed:
            fate.kept[origin] = at
            del unclaimed[at]

    for mark in (str.strip, _without_layout):
        waiting = _grouped({at: side[at] for at in reversed(unclaimed)}, mark)
        for origin in old:
            if origin not in fate.kept and (same := waiting.get(mark(base[origin]))):
                pair(origin, same.pop())
    before = {at: Unit(base[at]) for at in old if at not in fate.kept}
    after = {at: Unit(side[at]) for at in unclaimed}
    for _, origin, at in _likely_pairs(before, after, renames or {}):
        pair(origin, at)
    for run in runs:
        gone = [at for at in range(run.old_start, run.old_end) if at not in fate.kept and before[at].is_text]
        come = [at for at in range(run.new_start, run.new_end) if at in unclaimed and after[at].is_text]
        waiting = _grouped({at: after[at] for at in reversed(come)}, lambda unit: unit.role)
        for origin in gone:
            if same := waiting.get(before[origin].role):
                pair(origin, same.pop())
    waiting = _grouped({at: after[at] for at in reversed(unclaimed)}, lambda unit: unit.role)
    for origin, unit in before.items():
        if origin not in fate.kept and unit.role and (same := waiting.get(unit.role)):
            pair(origin, same.pop())
    fate.added = list(unclaimed)
    return fate


def _without_layout(text: str) -> Hashable:
    """Finds the entries of a reformatted file again without reading their fields, which is slow."""
    return text.encode(errors="surrogatepass").translate(None, _LAYOUT).lower() if text[:1] == "@" else text


def _grouped(items: dict[int, Element], mark: Callable[[Element], Hashable]) -> dict[Hashable, list[int]]:
    groups: dict[Hashable, list[int]] = defaultdict(list)
    for at, item in items.items():
        groups[mark(item)].append(at)
    return groups


def _likely_pairs(
    before: dict[int, Unit], after: dict[int, Unit], renames: Mapping[str, str]
) -> list[tuple[float, int, int]]:
    """The pairs that may be one unit before and after an edit, as (-likeness, base index, side index)."""
    marks: tuple[Callable[[Unit], Hashable], ...] = (
        lambda unit: unit.name,
        lambda unit: unit.fields.get("title"),
        lambda unit: unit.fields.get("doi"),
        lambda unit: frozenset(unit.fields.items()),
    )
    # Only units that share one of the marks are compared, which keeps the time linear.
    candidates: set[tuple[int, int]] = set()
    for mark in marks:
        groups = _grouped(after, mark)
        for origin, unit in before.items():
            if (value := mark(unit)) and len(alike := groups.get(value, ())) <= _MOST_NAMESAKES:
                candidates.update((origin, at) for at in alike)
    by_name = _grouped(after, marks[0])
    expected = {at: renames.get(unit.entry.key, "").lower() for at, unit in before.items() if unit.entry}
    candidates.update(
        (origin, at) for origin, name in expected.items() if name for at in by_name.get(name, ())
    )
    scored = ((_likeness(before[old], after[new], expected.get(old)), old, new) for old, new in candidates)
    return sorted((-score, origin, at) for score, origin, at in scored if score)


def _likeness(old: Unit, new: Unit, renamed_to: str | None) -> float:
    """How alike two units are; 0 if `new` cannot be `old` after an edit. Fields outweigh the key."""
    same = {name for name, value in old.fields.items() if new.fields.get(name) == value}
    differing = (old.fields.keys() & new.fields.keys()) - same
    # References change whenever other entries are renamed, so they tell nothing.
    differing -= {name for name in differing if any(references_in(name, old.fields[name]))}
    share = len(same) / max(len(old.fields.keys() | new.fields.keys()), 1) + ("title" in same)
    if old.name and (renamed_to or old.name) == new.name:
        another_work = {"title", "author"} <= differing and not old.resembles(new, "title")
        if len(differing) <= len(same):  # a journal and year are easily shared
            is_telling = len(old.title_words) >= _TELLING_WORDS and same.isdisjoint(("doi", "pages"))
            another_work = another_work and is_telling and not old.shares_words(new, "title", "author")
        return 0 if another_work else share + (0.2 if renamed_to else 0.3)
    if same and len(differing) * 2 <= len(same) and not differing & IDENTIFYING:
        return share
    # As when a year is corrected, and the key that holds it. A short title may be that of a regular column.
    is_telling = len(old.title_words) >= _TELLING_WORDS and "author" in same and "edition" not in differing
    return share / 2 if (is_telling or "doi" in same) and old.is_same_work(new) else 0
