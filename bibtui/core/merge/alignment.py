"""Telling which part of a changed file is which part of the original, for merging."""

import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeVar

from bibtui.core.model.blocks import Entry, StringBlock
from bibtui.core.model.document import Document
from bibtui.core.runs import Run, changed_runs, longest_rising
from bibtui.core.syntax.grammar import SPACE, fold_space

Element = TypeVar("Element")

_LINE = re.compile(r"[ \t\r\n]*+[^\r\n]*+[ \t\r\n]*+")
_COMMENT = re.compile(r"@\s*comment", re.IGNORECASE)
# Works with the same title, such as editorials, differ in these.
_IDENTIFYING = {"year", "date", "volume", "number", "pages", "doi"}
_MOST_NAMESAKES = 30


def split_units(texts: Sequence[str]) -> list[str]:
    """Block texts as the units of a merge: whole lines, one of free text or all those of a command."""
    units: list[str] = []
    after_command = False
    for text in texts:
        is_command = text.startswith("@")
        for part in [text] if is_command else filter(None, _LINE.findall(text)):
            # A comment stays with the command on its line: it may be what comments that out.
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
    """A text without its layout."""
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
        """Whether it is a comment or preamble, which only its place identifies."""
        return self.entry is None and not self.name

    @cached_property
    def parts(self) -> dict[str, str]:
        """What can be merged separately, in a form that layout does not affect."""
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
        """The entry, if `parts` says all there is to say about the unit."""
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
    """The index in the side of each base unit that is still there."""
    added: list[int] = field(default_factory=list)

    @cached_property
    def moved(self) -> set[int]:
        """The fewest units, by their index in the side, whose moving explains its order."""
        return set(self.kept.values()) - {
            at for at, _ in longest_rising([(at, 0) for _, at in sorted(self.kept.items())])
        }


def align(base: Sequence[str], side: Sequence[str]) -> Fate:
    """Find each base unit in `side`: by place, by text, by likeness, and for other text by place again."""
    fate, runs = Fate(), changed_runs(base, side)
    old_at = new_at = 0
    for old_start, old_end, new_start, new_end in [*runs, Run(len(base), 0, len(side), 0)]:
        fate.kept.update(zip(range(old_at, old_start), range(new_at, new_start), strict=True))
        old_at, new_at = old_end, new_end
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
    for _, origin, at in _likely_pairs(before, after):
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


def _likely_pairs(before: dict[int, Unit], after: dict[int, Unit]) -> list[tuple[float, int, int]]:
    """The pairs that may be one thing, most alike first. Content counts for more than the key."""
    marks: tuple[Callable[[Unit], Hashable], ...] = (
        lambda unit: unit.name,
        lambda unit: unit.fields.get("title"),
        lambda unit: frozenset(unit.fields.items()),
    )
    candidates: set[tuple[int, int]] = set()
    for mark in marks:
        groups = _grouped(after, mark)
        for origin, unit in before.items():
            if (value := mark(unit)) and len(alike := groups.get(value, ())) <= _MOST_NAMESAKES:
                candidates.update((origin, at) for at in alike)
    scored = ((_likeness(before[origin], after[at]), origin, at) for origin, at in candidates)
    return sorted((-score, origin, at) for score, origin, at in scored if score)


def _likeness(old: Unit, new: Unit) -> float:
    """Above 0 if `new` may be `old` after an edit."""
    same = {name for name, value in old.fields.items() if new.fields.get(name) == value}
    differing = (old.fields.keys() & new.fields.keys()) - same
    share = len(same) / max(len(old.fields.keys() | new.fields.keys()), 1) + ("title" in same)
    if old.name and old.name == new.name:
        another_work = {"title", "author"} <= differing and len(differing) > len(same)
        return 0 if another_work else share + 0.3
    return share if same and len(differing) * 2 <= len(same) and not differing & _IDENTIFYING else 0
