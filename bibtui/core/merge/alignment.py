r"""Telling which part of a changed file is which part of the original, for merging.

Both texts are cut into units: an entry, a @string, a @preamble, or one line of other text. A key alone
cannot identify an entry, since keys are renamed, swapped and repeated, so its fields count for more.

Here the first entry is deleted, the second is renamed and gains a year, and a new work takes its key:

>>> base = ["@misc{a, title={Moss}}\n", "@misc{b, title={Peat}, author={Oru}}\n"]
>>> side = ["@misc{b, title={Silt}, author={Lind}}\n", "@misc{oru, title={Peat}, author={Oru}, year=1}\n"]
>>> align(split_units(base), split_units(side))
Fate(kept={1: 1}, added=[0])
"""

import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeVar

from bibtui.core.edit.references import references_in
from bibtui.core.model.blocks import Entry, StringBlock
from bibtui.core.model.document import Document
from bibtui.core.runs import changed_runs, longest_rising, unchanged
from bibtui.core.syntax.grammar import SPACE, fold_space

Element = TypeVar("Element")

_LINE = re.compile(r"[ \t\r\n]*+[^\r\n]*+[ \t\r\n]*+")
_COMMENT = re.compile(r"@\s*comment", re.IGNORECASE)
# Works with the same title, such as editorials, differ in these.
_IDENTIFYING = {"year", "date", "volume", "number", "pages", "doi"}
_MOST_NAMESAKES = 30


def split_units(texts: Sequence[str]) -> list[str]:
    """Cut block texts into units. A unit is a command with what shares its lines, or a line of free text."""
    units: list[str] = []
    after_command = False
    for text in texts:
        is_command = text.startswith("@")
        for part in [text] if is_command else filter(None, _LINE.findall(text)):
            # Text stays with the command on its line, since a `%` in it may comment that command out.
            shares_line = units and not units[-1].rstrip(" \t").endswith(("\n", "\r"))
            if shares_line and not (is_command and after_command):
                units[-1] += part
            else:
                units.append(part)
            after_command = is_command and not _COMMENT.match(text) and units[-1].startswith("@")
    return units


def gap_of(text: str) -> str:
    """The white space at the end of a text."""
    return text[len(text.rstrip(SPACE)) :]


def essence(text: str) -> str:
    """A text with its white space folded, for comparing without regard to layout."""
    return fold_space(text).strip(" ")


class Unit:
    """A unit's text, and what it says."""

    def __init__(self, text: str) -> None:
        self.source = text.rstrip(SPACE)
        self.document = Document(self.source)
        self.entry = next(iter(self.document.entries), None)

    @cached_property
    def name(self) -> str:
        """The entry's key in lower case, `@string NAME`, or ""."""
        if self.entry:
            return self.entry.key.lower()
        block = self.document.blocks[0]
        return (
            f"@string {block.definitions[0][0]}"
            if isinstance(block, StringBlock) and block.definitions
            else ""
        )

    @property
    def is_text(self) -> bool:
        """Whether it is a comment or preamble. These have no name, so they are matched by position."""
        return self.entry is None and not self.name

    @cached_property
    def parts(self) -> dict[str, str]:
        """Each field, `@key`, `@type` and the comments `@around` the entry, with layout taken out.

        These are merged one by one.
        """
        if self.entry is None:
            return {}
        around = (block.text for block in self.document.blocks if block is not self.entry)
        parts = {"@type": self.entry.type, "@key": self.entry.key, "@around": essence("".join(around))}
        for each in self.entry.syntax.fields:
            fold = essence if len(each.pieces) == 1 else fold_space
            pieces = (p.text.lower() if p.kind == "macro" else f"{{{fold(p.text)}}}" for p in each.pieces)
            parts.setdefault(each.name, " # ".join(pieces))
        return parts

    @cached_property
    def fields(self) -> dict[str, str]:
        """`parts` without the key, the type and the comments."""
        return {name: value for name, value in self.parts.items() if not name.startswith("@")}

    @property
    def sound_entry(self) -> Entry | None:
        """The entry, unless it has a syntax problem or a repeated field, which `parts` would not show."""
        entry = self.entry
        return (
            entry
            if entry and not entry.syntax.problems and len(entry.syntax.fields) == len(self.fields)
            else None
        )

    def says_the_same(self, other: "Unit") -> bool:
        """Whether the two differ in layout at most."""
        if self.sound_entry and other.sound_entry:
            return self.parts == other.parts
        return essence(self.source) == essence(other.source)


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


def align(base: Sequence[str], side: Sequence[str], renames: Mapping[str, str] | None = None) -> Fate:
    """Find each base unit in `side`. Each step takes what the earlier ones left:

    1. units that a plain diff finds unchanged;
    2. units with the same text in another place;
    3. entries and macros that are alike, the most alike first;
    4. comments and preambles that stand in the same changed stretch.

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

    waiting = _grouped({at: side[at] for at in reversed(unclaimed)}, str.strip)
    for origin in old:
        if same := waiting.get(base[origin].strip()):
            pair(origin, same.pop())
    before = {at: Unit(base[at]) for at in old if at not in fate.kept}
    after = {at: Unit(side[at]) for at in unclaimed}
    for _, origin, at in _likely_pairs(before, after, renames or {}):
        pair(origin, at)
    for run in runs:
        gone = [at for at in range(run.old_start, run.old_end) if at not in fate.kept and before[at].is_text]
        come = [at for at in range(run.new_start, run.new_end) if at in unclaimed and after[at].is_text]
        for origin, at in zip(gone, come, strict=False):
            pair(origin, at)
    fate.added = list(unclaimed)
    return fate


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
        another_work = {"title", "author"} <= differing and len(differing) > len(same)
        return 0 if another_work else share + (0.2 if renamed_to else 0.3)
    return share if same and len(differing) * 2 <= len(same) and not differing & _IDENTIFYING else 0
