"""Three-way merge of .bib text, by block and then by field."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

from bibtui.core import editing
from bibtui.core.blocks import Block, Entry, StringBlock
from bibtui.core.changes import Change, Edit
from bibtui.core.diffing import changed_runs
from bibtui.core.document import Document
from bibtui.core.errors import EditError
from bibtui.core.grammar import SPACE, fold_space
from bibtui.core.scanner import scan

Side = Literal["ours", "theirs"]


@dataclass(frozen=True)
class Conflict:
    """One thing that both sides changed differently. None means that a side removed it."""

    subject: str
    field: str
    ours: str | None
    theirs: str | None


@dataclass
class _Fate:
    """What one side did to the base: each base block's new self, and the blocks added after it."""

    kept: dict[int, int] = field(default_factory=dict)
    added: list[int] = field(default_factory=list)


def _read(text: str) -> Block:
    return scan(text)[0]


def _identity(block: Block) -> tuple[str, str]:
    if isinstance(block, Entry):
        return "entry", block.key.lower()
    if isinstance(block, StringBlock) and block.syntax.fields:
        return "string", block.syntax.fields[0].name
    return type(block).__name__, ""


def _subject(block: Block) -> str:
    kind, name = _identity(block)
    if isinstance(block, Entry):
        return block.key or "an entry without a key"
    return f"@string {name}" if kind == "string" else block.source[:30].partition("\n")[0].strip()


def _essence(text: str) -> str:
    return fold_space(text).strip(" ")


def _align(base: Sequence[str], side: Sequence[str]) -> _Fate:
    """Find each base block in `side`: by place, then text, then key, then likeness within one stretch."""
    fate = _Fate()
    runs = changed_runs(base, side)
    old_at = new_at = 0
    for old_start, old_end, new_start, new_end in [*runs, (len(base), 0, len(side), 0)]:
        fate.kept.update(zip(range(old_at, old_start), range(new_at, new_start), strict=True))
        old_at, new_at = old_end, new_end
    old = {at: _read(base[at]) for run in runs for at in range(run.old_start, run.old_end)}
    new = {at: _read(side[at]) for run in runs for at in range(run.new_start, run.new_end)}
    for likeness in (lambda block: _essence(block.text), _named_identity):
        waiting: dict[object, list[int]] = {}
        for at in reversed(old):
            waiting.setdefault(likeness(old[at]), []).append(at)
        for at, block in list(new.items()):
            if (mark := likeness(block)) is not None and waiting.get(mark):
                origin = waiting[mark].pop()
                fate.kept[origin] = at
                del old[origin], new[at]
    for run in runs:
        candidates = [at for at in range(run.new_start, run.new_end) if at in new]
        for origin in (at for at in range(run.old_start, run.old_end) if at in old):
            match = next((at for at in candidates[:20] if _alike(old[origin], new[at])), None)
            if match is not None:
                fate.kept[origin] = match
                candidates.remove(match)
                del new[match]
    fate.added = sorted(new)
    return fate


def _named_identity(block: Block) -> object:
    identity = _identity(block)
    return identity if identity[1] else None


def _alike(old: Block, new: Block) -> bool:
    """Whether `new` is `old` under another key, or reworded free text."""
    if not (isinstance(old, Entry) and isinstance(new, Entry)):
        return _identity(old) == _identity(new)
    before, after = _parts(old), _parts(new)
    shared = [name for name in before if name[0] != "@" and before[name] == after.get(name)]
    titled = before.get("title") == after.get("title")
    return titled and len(shared) * 2 >= len(before) - 2 > 0


def _parts(entry: Entry) -> dict[str, str]:
    """What can be merged separately, in a form that layout does not affect."""
    parts = {"@type": entry.type, "@key": entry.key}
    for each in entry.syntax.fields:
        fold = _essence if len(each.pieces) == 1 else fold_space
        pieces = (p.text.lower() if p.kind == "macro" else f"{{{fold(p.text)}}}" for p in each.pieces)
        parts.setdefault(each.name, " # ".join(pieces))
    return parts


def _shown(entry: Entry, part: str) -> str | None:
    if part[0] == "@":
        return entry.key if part == "@key" else entry.type
    found = entry.syntax.field(part)
    return entry.raw(found) if found else None


class Merge:
    """Our changes to `base`, made again in `theirs`, whose layout and order win."""

    def __init__(self, base: Sequence[str], ours: Sequence[str], theirs: Sequence[str]) -> None:
        self._base, self._ours, self._theirs = base, ours, theirs
        self._our_fate, self._their_fate = _align(base, ours), _align(base, theirs)
        self._choices: dict[Conflict, Side] = {}
        self.conflicts: list[Conflict] = []
        self._texts = self._build()

    def result(self, choices: dict[Conflict, Side] | None = None) -> str:
        """The merged text. A conflict without a choice goes our way."""
        if choices:
            self._choices = choices
            self._texts = self._build()
        return "".join(self._texts)

    def _choose(self, conflict: Conflict) -> Side:
        self.conflicts.append(conflict)
        return self._choices.get(conflict, "ours")

    def _build(self) -> list[str]:
        self.conflicts = []
        ours, theirs = self._ours, self._theirs
        sources: dict[int, str | None] = {}  # by index in theirs
        partners: dict[int, int] = {}  # index in ours -> index in theirs
        arrivals = list(self._our_fate.added)
        for origin, base in enumerate(self._base):
            mine, other = self._our_fate.kept.get(origin), self._their_fate.kept.get(origin)
            if mine is not None and other is not None:
                partners[mine] = other
                if ours[mine] != base:
                    sources[other] = self._merge_block(base, ours[mine], theirs[other])
            elif other is not None and not self._survives(base, None, theirs[other]):
                sources[other] = None
            elif mine is not None and self._survives(base, ours[mine], None):
                arrivals.append(mine)
        twins = {_twin_mark(theirs[at]): at for at in self._their_fate.added}
        for mine in list(arrivals):
            if (other := twins.pop(_twin_mark(ours[mine]), None)) is not None:
                partners[mine] = other
                sources[other] = self._merge_block(None, ours[mine], theirs[other])
        return self._assemble(sources, partners, set(arrivals) - partners.keys())

    def _survives(self, base: str, ours: str | None, theirs: str | None) -> bool:
        """One side removed the block; it stays only if the other changed it and that side is chosen."""
        remaining = theirs if ours is None else ours
        assert remaining is not None
        if _says_the_same(base, remaining):
            return False
        shown = [text and text.rstrip(SPACE) for text in (ours, theirs)]
        choice = self._choose(Conflict(_subject(_read(remaining)), "", *shown))
        return choice == ("theirs" if ours is None else "ours")

    def _merge_block(self, base: str | None, ours: str, theirs: str) -> str:
        ours, theirs = ours.rstrip(SPACE), theirs.rstrip(SPACE)
        if base is not None:
            base = base.rstrip(SPACE)
            if base in (ours, theirs):
                return ours if base == theirs else theirs
            if _says_the_same(base, ours):
                return theirs
            if merged := self._merge_fields(base, ours, theirs) or _merge_lines(base, ours, theirs):
                return merged
            if _says_the_same(base, theirs):
                return ours
        if _says_the_same(ours, theirs):
            return theirs
        return ours if self._choose(Conflict(_subject(_read(ours)), "", ours, theirs)) == "ours" else theirs

    def _merge_fields(self, base: str, ours: str, theirs: str) -> str | None:
        entries = [_mergeable(text) for text in (base, ours, theirs)]
        old, mine, other = entries
        if old is None or mine is None or other is None:
            return None
        before, our_parts, their_parts = _parts(old), _parts(mine), _parts(other)
        for part in {**before, **our_parts}:
            if our_parts.get(part) in (before.get(part), their_parts.get(part)):
                continue
            if their_parts.get(part) != before.get(part):
                conflict = Conflict(mine.key, part.lstrip("@"), _shown(mine, part), _shown(other, part))
                if self._choose(conflict) == "theirs":
                    continue
            try:
                other.document.database.apply(Change("", _take_part(other, part, _shown(mine, part))))
            except EditError:
                return None
        return other.source

    def _assemble(
        self, sources: dict[int, str | None], partners: dict[int, int], arrivals: set[int]
    ) -> list[str]:
        """Theirs with the merged blocks, and each of our new blocks behind the one it follows in ours."""
        theirs = Document("".join(self._theirs))
        blocks, newline = theirs.blocks, theirs.newline
        edits = editing.remove_blocks(blocks[at] for at, source in sources.items() if source is None)
        for at, source in sources.items():
            if source is not None:
                edits += editing.set_source(blocks[at], source)
        anchor: Block | None = None
        inserted: dict[Block | None, list[str]] = {}
        for mine, text in enumerate(self._ours):
            if mine in arrivals and text.strip(SPACE):
                gap = _gap(self._ours[mine - 1]) if mine else ""
                inserted.setdefault(anchor, []).append(gap + text.rstrip(SPACE))
            elif mine in partners and sources.get(partners[mine], "") is not None:
                anchor = blocks[partners[mine]]
        for anchor, texts in inserted.items():
            text = re.sub(r"\r\n?|\n", newline, "".join(texts))
            if anchor is None:
                top_gap = newline * len(re.findall(r"\r\n?|\n", _gap(self._ours[0])))
                edits.insert(0, Edit(blocks[0], 0, 0, text.lstrip(SPACE) + (top_gap or newline)))
            else:
                ending = "" if _gap(anchor.text).strip(" \t") else newline
                edits.append(Edit(anchor, len(anchor.source), len(anchor.source), text + ending))
        changed = dict(Change("", edits).previews())
        return [changed.get(block, block.text) for block in blocks]


def _gap(text: str) -> str:
    return text[len(text.rstrip(SPACE)) :]


def _twin_mark(text: str) -> object:
    """Two added blocks with the same mark are one addition."""
    return _named_identity(_read(text)) or _essence(text)


def _mergeable(text: str) -> Entry | None:
    """The entry, if its fields say all there is to say about it."""
    entry = Document(text).blocks[0]
    if not isinstance(entry, Entry) or entry.source != text or entry.syntax.problems:
        return None
    return entry if max(Counter(each.name for each in entry.syntax.fields).values(), default=1) == 1 else None


def _says_the_same(first: str, second: str) -> bool:
    if _essence(first) == _essence(second):
        return True
    one, other = _mergeable(first.rstrip(SPACE)), _mergeable(second.rstrip(SPACE))
    return one is not None and other is not None and _parts(one) == _parts(other)


def _take_part(entry: Entry, part: str, value: str | None) -> list[Edit]:
    if value is None:
        return editing.remove_field(entry, part)
    if part == "@key":
        return editing.set_key(entry, value)
    return editing.set_type(entry, value) if part == "@type" else editing.set_raw_field(entry, part, value)


def _merge_lines(base: str, ours: str, theirs: str) -> str | None:
    """Merge text that has no fields to go by, unless the two sides touch the same lines."""
    lines, *sides = ((text + "\n").splitlines(keepends=True) for text in (base, ours, theirs))
    changes = {(a, b, "".join(side[c:d])) for side in sides for a, b, c, d in changed_runs(lines, side)}
    merged: list[str] = []
    position = -1
    for start, end, text in sorted(changes):
        if start <= position:
            return None
        merged += [*lines[max(position, 0) : start], text]
        position = end
    return "".join([*merged, *lines[max(position, 0) :]]).rstrip(SPACE)
