"""Telling quickly which blocks of a large library need no closer look at their syntax."""

from collections.abc import Iterable

from bibtui.core.limits import MAX_EXPANSION
from bibtui.core.model.blocks import Block, Entry


def sound_entries(blocks: Iterable[Block]) -> list[Entry]:
    """The entries that are not commented out, have no `problems`, and are whole with text, type and key."""
    return [
        block
        for block in blocks
        if type(block) is Entry and block.irregular is None
        if block not in block.document.commented and block not in block.document.lost_on_last_line
        # What is left are conflict markers, and macros that expand too far.
        if not (
            "<" in (text := block.text) or ">" in text or "#" in text or block.scope.longest > MAX_EXPANSION
        )
        or not block.problems
    ]
