"""Reading an edited file again, with the result of a full parse at a fraction of its cost.

An edit can change how its neighbours are read: an unclosed brace swallows the entries after it. So the
text is read again in the cheapest of three ways that is sure to be right:

1. The block alone, if it was and still is a plain entry, which is one that the fast path reads.
2. A window around it, from one anchor to the next. An anchor is a plain entry at which the reading of
   any broken text before it stops.
3. The whole file, if damage may reach beyond the window.

Each fresh block is then paired with the old block that it continues, so that an entry stays the same
object for the cursor, the marks and the caches.
"""

import re
from collections import defaultdict, deque
from collections.abc import Mapping, Sequence, Set
from typing import NamedTuple

from bibtui.core.jobs import Job, in_batches
from bibtui.core.model.blocks import Block, Command, Entry, read_blocks
from bibtui.core.syntax.scanner import ends_recovery

_OPENING = re.compile(r"@(?!\s*+(?i:comment)[\s{(])\s*+[^\s{(@]*+\s*+[{(]")


class Splice(NamedTuple):
    """`blocks[start:end]` is replaced by `fresh`. `heirs` maps a fresh block to the old one it continues."""

    start: int
    end: int
    fresh: list[Block]
    heirs: dict[Block, Block]


def reparse(blocks: Sequence[Block], texts: Mapping[int, str]) -> Job[tuple[list[int], list[Splice]]]:
    """What gives the blocks at these indexes these texts.

    That is the indexes of the entries that need only take their text, and for the rest, splices in order.
    """
    simple: dict[int, Block | None] = {}  # the fresh entry, where it has another type or key
    leaving, arriving = set[str | None](), set[str | None]()
    for done, batch in in_batches(list(texts)):
        for index in batch:
            old, fresh = blocks[index], read_blocks(texts[index])
            if _is_simple(blocks, index, fresh):
                simple[index] = None if _head(old) == _head(fresh[0]) else fresh[0]
                if simple[index] is None:
                    continue
            before, after = {_key(old)}, set(map(_key, fresh))
            leaving |= before - after
            arriving |= after - before
        yield done
    windows = _windows(blocks, texts.keys() - simple.keys())
    # Separate windows could not pair a key that leaves one block with the block in which it turns up.
    if leaving & arriving - {None} or (windows and _reads_ahead(blocks[: windows[-1].stop])):
        return [], [_rescan(blocks, texts, range(len(blocks)))]
    splices = []
    for window in windows:
        splices.append(_rescan(blocks, texts, window))
        if not _is_contained(blocks, texts, splices[-1]):
            return [], [_rescan(blocks, texts, range(len(blocks)))]
        for index in window:
            simple.pop(index, None)
        yield 1
    splices += [Splice(at, at + 1, [new], {new: blocks[at]}) for at, new in simple.items() if new]
    return [at for at, new in simple.items() if new is None], sorted(splices, key=lambda each: each.start)


def _head(block: Block) -> tuple[str, str] | None:
    return (block.type, block.key) if isinstance(block, Entry) else None


def _is_plain(block: Block) -> bool:
    return isinstance(block, Entry) and block.irregular is None


def _is_anchor(blocks: Sequence[Block], index: int) -> bool:
    """Whether the block is a plain entry that no broken entry before it can run into."""
    return _is_plain(blocks[index]) and (
        index == 0 or ends_recovery(blocks[index - 1].text[-200:], blocks[index].text)
    )


def _is_simple(blocks: Sequence[Block], index: int, fresh: list[Block]) -> bool:
    """Whether one plain entry replaces another. Its delimiters pair up, so no neighbour is affected."""
    before = blocks[max(index - 1, 0) : index]
    return (
        len(fresh) == 1
        and _is_anchor(blocks, index)
        and _is_anchor([*before, *fresh], len(before))
        and not _reads_ahead(before)
        and _may_continue(blocks[index], fresh[0])
    )


def _may_continue(old: Block, new: Block) -> bool:
    """Whether `new` can be `old` after an edit, rather than another work in its place."""
    if not (isinstance(old, Entry) and isinstance(new, Entry)) or old.key == new.key or old.irregular:
        return True
    return old.raw_fields() == new.raw_fields()


def _windows(blocks: Sequence[Block], indexes: Set[int]) -> list[range]:
    """The ranges to read again: from the unedited anchor before each edited block to the one after it."""
    windows: list[range] = []
    for index in sorted(indexes):
        if windows and index < windows[-1].stop:
            continue
        start = end = index
        while start > 0 and (start in indexes or not _is_anchor(blocks, start)):
            start -= 1
        while end < len(blocks) - 1 and (end in indexes or not _is_anchor(blocks, end)):
            end += 1
        if windows and start < windows[-1].stop:
            start = windows.pop().start
        windows.append(range(start, end + 1))
    return windows


def _reads_ahead(blocks: Sequence[Block]) -> bool:
    """Whether BibTeX's reading of one of these blocks may run on into later text."""
    return any(
        block.overruns if isinstance(block, Command) else _has_stray_opening(block)
        for block in blocks
        if not isinstance(block, Entry) or block.irregular
    )


def _has_stray_opening(block: Block) -> bool:
    # Free text such as `me@example.org{x, a={` becomes an entry if a later edit closes its braces.
    return "@" in block.text and _OPENING.search(block.text) is not None


def _is_contained(blocks: Sequence[Block], texts: Mapping[int, str], splice: Splice) -> bool:
    """Whether the window still ends with its anchor, so that the blocks after it read as before."""
    if splice.end == len(blocks):
        return True
    fresh = splice.fresh
    unharmed = _is_anchor(fresh, len(fresh) - 1) and fresh[-1].text == texts.get(
        splice.end - 1, blocks[splice.end - 1].text
    )
    return unharmed and not _reads_ahead(fresh)


def _rescan(blocks: Sequence[Block], texts: Mapping[int, str], window: range) -> Splice:
    parts = [texts.get(index, blocks[index].text) for index in window]
    fresh = read_blocks("".join(parts))
    old = [blocks[index] for index in window]
    return Splice(window.start, window.stop, fresh, _match(old, parts, fresh))


def _match(old: Sequence[Block], parts: Sequence[str], fresh: Sequence[Block]) -> dict[Block, Block]:
    """Pair fresh blocks with the old ones they continue. `parts` is the edited text of each old block.

    The surest evidence is used first: the same text in the same place, then the same text anywhere,
    the same fields, the same key, and last the same place.
    """
    origins: dict[Block, Block] = {}  # for each fresh block, the old one in whose text it starts
    index, part_end, position = 0, len(parts[0]), 0
    for block in fresh:
        while position >= part_end and index + 1 < len(parts):
            index += 1
            part_end += len(parts[index])
        origins[block] = old[index]
        position += len(block.text)
    heirs: dict[Block, Block] = {}
    free = dict.fromkeys(old)

    def pair(block: Block, origin: Block) -> None:
        if origin in free and type(origin) is type(block):
            heirs[block] = origin
            del free[origin]

    for block in fresh:
        if origins[block].text == block.text or origins[block].source == block.source:
            pair(block, origins[block])
    for likeness in (_source, _fields, _key):
        kinds = {type(block) for block in fresh if block not in heirs}
        waiting: defaultdict[str | None, deque[Block]] = defaultdict(deque)
        for origin in free:
            if type(origin) in kinds:
                waiting[likeness(origin)].append(origin)
        waiting.pop(None, None)
        for block in fresh if waiting else ():
            if block not in heirs and (alike := waiting.get(likeness(block))):
                pair(block, alike.popleft())
    for block in fresh:
        if block not in heirs and _may_continue(origins[block], block):
            pair(block, origins[block])
    return heirs


def _source(block: Block) -> str | None:
    return block.source


def _fields(block: Block) -> str | None:
    return str(fields) if isinstance(block, Entry) and (fields := block.raw_fields()) else None


def _key(block: Block) -> str | None:
    return block.key if isinstance(block, Entry) else None
