"""The one route for modifying a file: a change, made of text edits."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import TYPE_CHECKING, NamedTuple

from bibtui.core.encoding import Encoding
from bibtui.core.model.blocks import Block
from bibtui.core.text import Replacement, replace

if TYPE_CHECKING:
    from bibtui.core.model.document import Document

_MANY_EDITS, _MUCH_TEXT = 500, 250_000


class Edit(NamedTuple):
    """New text for a span of one block."""

    block: Block
    start: int
    end: int
    text: str


@dataclass(frozen=True)
class Change:
    """Edits that are previewed, applied and undone as one. They may not overlap."""

    label: str
    edits: Sequence[Edit]
    encodings: Mapping[Document, Encoding] = field(default_factory=dict)
    """Files that are stored in another encoding from this change on."""
    renames: Mapping[str, str] = field(default_factory=dict)
    """Old key to new, for the references outside the files: the manuscript's citations."""

    def __bool__(self) -> bool:
        return bool(self.edits or self.encodings or self.renames)

    @property
    def is_bulky(self) -> bool:
        """Whether making it takes longer than a key should wait."""
        return is_bulky(edit.text for edit in self.edits)

    def with_edits(self, edits: Iterable[Edit]) -> Change:
        """The same change with these edits too."""
        return Change(self.label, [*self.edits, *edits], self.encodings, self.renames)

    def previews(self) -> list[tuple[Block, str]]:
        """Each edited block with the text it would get."""
        return [(block, replace(block.text, edits)) for block, edits in by_block(self.edits).items()]


class Patch(NamedTuple):
    """An edit by position in the whole file, which stays valid when blocks come and go."""

    start: int
    old: str
    new: str


@dataclass
class Outcome:
    """What a change did: enough to undo it, and to refresh only what it touched."""

    patches: dict[Document, list[Patch]] = field(default_factory=dict)
    encodings: dict[Document, tuple[Encoding, Encoding]] = field(default_factory=dict)
    first_edits: set[Document] = field(default_factory=set)
    """The files whose patches start from the text that was last read or written."""
    in_place: bool = True
    """Whether each patch stays inside a plain entry that keeps its type and key, as its inverse then does."""
    added: list[Block] = field(default_factory=list)
    changed: list[Block] = field(default_factory=list)
    """Blocks whose text changed, or whose place now means something else."""
    removed: list[Block] = field(default_factory=list)
    old_keys: dict[Block, str] = field(default_factory=dict)
    """The former key of each entry whose key changed."""
    heirs: list[Block] = field(default_factory=list)
    """Untouched entries that inherit, or inherited, from a touched one."""
    reordered: bool = False
    """Whether the list of blocks is different."""
    moved: bool = False
    """Whether blocks that stayed have changed places."""
    macros_changed: bool = False
    """Whether a @string or @preamble changed, so that any value may read differently."""

    @property
    def size(self) -> int:
        """How many blocks it touches."""
        return len(self.added) + len(self.changed) + len(self.removed)


def is_bulky(texts: Iterable[str]) -> bool:
    """Whether these are many edits' texts, or long ones."""
    first = list(islice(texts, _MANY_EDITS))
    return len(first) == _MANY_EDITS or sum(map(len, first)) > _MUCH_TEXT


def compose_renames(first: Mapping[str, str], second: Mapping[str, str]) -> dict[str, str]:
    """What two steps do to keys together. A key that ends as it began stays listed, as it must not move."""
    composed = {old: second.get(new, new) for old, new in first.items()}
    return composed | {old: new for old, new in second.items() if old not in composed}


def by_block(edits: Iterable[Edit]) -> dict[Block, list[Replacement]]:
    """Each block's edits in order; insertions at one place keep the order they were given in."""
    grouped: dict[Block, list[Replacement]] = {}
    for block, start, end, text in edits:
        grouped.setdefault(block, []).append(Replacement(start, end, text))
    for replacements in grouped.values():
        replacements.sort(key=lambda replacement: replacement[:2])
    return grouped


def inverse(patches: Sequence[Patch]) -> list[Patch]:
    """The patches that take `patches` back."""
    shift = 0
    inverted = []
    for start, old, new in patches:
        inverted.append(Patch(start + shift, new, old))
        shift += len(new) - len(old)
    return inverted
