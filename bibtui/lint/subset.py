"""What has to be checked along with some entries."""

from collections.abc import Iterable
from zlib import crc32

from bibtui.core.model.blocks import Block, Command, Entry, FreeText, StringBlock
from bibtui.core.model.database import Database
from bibtui.core.model.inheritance import may_inherit
from bibtui.lint.ignoring import IGNORE, REACH

# A library with more text than the first is judged by a sample the size of the second.
_MOST_WITNESS_TEXT, _SAMPLE_TEXT = 4_000_000, 2_000_000


def with_dependencies(database: Database, blocks: Iterable[Block]) -> set[Block]:
    """The blocks, with their parents, their @strings, other entries with their keys, and the preambles."""
    definitions: dict[str, list[StringBlock]] = {}
    for string in database.strings:
        for name, _ in string.definitions:
            definitions.setdefault(name, []).append(string)
    waiting = [*database.preambles, *(block for block in blocks if block.document.holds(block))]
    needed: set[Block] = set()
    keys: set[str] = set()
    while waiting:
        block = waiting.pop()
        if block in needed:
            continue
        needed.add(block)
        if isinstance(block, Command):
            waiting += _own_text(block)
            for macro in block.macros_used():
                waiting += definitions.pop(macro, ())
        if isinstance(block, Entry):
            if block.key and block.key.lower() not in keys:
                keys.add(block.key.lower())
                waiting += database.with_key(block.key)
            if may_inherit(block, block.fields):
                waiting += filter(
                    None, (database.find(key) for _, key in database.inheritance.parent_keys(block))
                )
    return needed


def witnesses(database: Database, subset: Iterable[Block]) -> set[Entry]:
    """The entries from which to learn how the library writes things: all, or in a large one a sample."""
    entries = database.entries
    size = sum(len(entry.text) for entry in entries)
    stride = size // _SAMPLE_TEXT + 1 if size > _MOST_WITNESS_TEXT else 1
    # A sample by key stays the same when entries come and go.
    sample = {entry for entry in entries if crc32(entry.key.encode("utf-8", "replace")) % stride == 0}
    return sample.union(block for block in subset if isinstance(block, Entry))


def _own_text(block: Command) -> list[Block]:
    """The free text that belongs to a block: ignore comments above it, and fields that fell out of it."""
    blocks, index = block.document.blocks, block.document.index(block)
    own: list[Block] = [
        each
        for each in blocks[index + 1 : index + 2]
        if isinstance(each, FreeText) and each.starts_like_a_field
    ]
    for each in reversed(blocks[max(index - REACH, 0) : index]):
        if not isinstance(each, FreeText):
            break
        if IGNORE in each.text:
            own.append(each)
    return own
