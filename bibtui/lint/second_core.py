"""Sharing the entries of a large library with a process that screens them."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Sequence

from bibtui.core.model.blocks import Block, Entry
from bibtui.core.model.soundness import sound_entries
from bibtui.core.model.toolchain import Toolchain
from bibtui.lint.rule import Rule
from bibtui.lint.screening import Context, Request, Screening, screen
from bibtui.lint.worker import Worker

# Taking in what was learnt of this many takes some milliseconds, which a key may have to wait.
_BATCH = 300


class SecondCore:
    """Whichever process is free takes the next batch. It must be stopped when the library changes."""

    def __init__(self, blocks: Sequence[Block], rules: Sequence[Rule], toolchain: Toolchain) -> None:
        self._unsent = deque(blocks[start : start + _BATCH] for start in range(0, len(blocks), _BATCH))
        self._sent: deque[list[Entry]] = deque()
        names = [rule.name for rule in rules]
        self._worker = Worker(screen, _requests(self._unsent, self._sent, names, toolchain))

    def screened(self) -> tuple[list[Entry], Screening] | None:
        """The next entries that have come back, if any have."""
        screening = self._worker.reply()
        return (self._sent.popleft(), screening) if screening else None

    def take_unsent(self) -> Sequence[Block]:
        """The next batch, which is then left to the caller; empty if there is none."""
        return _next_batch(self._unsent)

    def stop(self) -> None:
        """End the process."""
        self._unsent.clear()
        self._worker.stop()


def _next_batch(unsent: deque[Sequence[Block]]) -> Sequence[Block]:
    try:
        return unsent.popleft()
    except IndexError:  # to ask first would leave room for the other thread
        return ()


def _requests(
    unsent: deque[Sequence[Block]], sent: deque[list[Entry]], rules: Sequence[str], toolchain: Toolchain
) -> Iterator[Request]:
    """For each batch, the sound entries that stand where its last block does. This runs in a thread."""
    known = None
    while batch := _next_batch(unsent):
        document, scope = batch[-1].document, batch[-1].scope
        entries = [each for each in sound_entries(batch) if each.document is document and each.scope is scope]
        if len(entries) * 4 > len(batch):
            context = Context(rules, document.dialect, toolchain, document.encoding, scope)
            sent.append(entries)
            yield Request(None if context == known else context, [(e.text, e.type, e.key) for e in entries])
            known = context
