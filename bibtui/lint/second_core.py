"""Screening the entries of a large library, shared with a second process."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice

from bibtui.core.model.blocks import Block, Entry
from bibtui.core.model.soundness import sound_entries
from bibtui.core.model.toolchain import Toolchain
from bibtui.lint.rule import Rule
from bibtui.lint.screening import Context, Request, Screening, screen
from bibtui.lint.worker import Worker

# Screening this many takes some milliseconds, which a key may have to wait.
_BATCH = 128
# The thread that sends them gets its turn only every 5 ms, which is too seldom for single batches.
_SENT_TOGETHER = 2
_ready: list[Worker] = []


def start_early() -> None:
    """Start the process ahead of need, in any thread, so that it is up when there is work."""
    if not _ready:
        _ready.append(Worker(screen_groups))


def stop_unused() -> None:
    """End a process that was started early in vain."""
    while _ready:
        _ready.pop().stop()


class SecondCore:
    """Whichever process is free takes the next batch. It must be stopped when the library changes."""

    def __init__(self, blocks: Sequence[Block], rules: Sequence[Rule], toolchain: Toolchain) -> None:
        self._unsent = deque(blocks[start : start + _BATCH] for start in range(0, len(blocks), _BATCH))
        self._sent: deque[list[Entry]] = deque()
        self._kept: deque[list[Entry]] = deque()
        names = [rule.name for rule in rules]
        self._screened_here = screen(_requests(self._unsent, self._kept, names, toolchain))
        requests = _requests(self._unsent, self._sent, names, toolchain)
        self._worker = _ready.pop() if _ready else Worker(screen_groups)
        self._worker.send(iter(lambda: list(islice(requests, _SENT_TOGETHER)), []))

    def screened(self) -> tuple[list[Entry], Screening] | None:
        """The next entries that have come back. Rather than wait, it screens some here, if any are left."""
        if screening := self._worker.reply():
            return self._sent.popleft(), screening
        if screening := next(self._screened_here, None):
            return self._kept.popleft(), screening
        return None

    def stop(self) -> None:
        """End the process."""
        self._unsent.clear()
        self._worker.stop()


def screen_groups(groups: Iterable[Sequence[Request]]) -> Iterator[Screening]:
    """What the second process does."""
    return screen(chain.from_iterable(groups))


def _next_batch(unsent: deque[Sequence[Block]]) -> Sequence[Block]:
    try:
        return unsent.popleft()
    except IndexError:  # to ask first would leave room for the other thread
        return ()


def _requests(
    unsent: deque[Sequence[Block]], sent: deque[list[Entry]], rules: Sequence[str], toolchain: Toolchain
) -> Iterator[Request]:
    """For each batch, the sound entries that stand where its last block does. It may run in a thread."""
    known = None
    while batch := _next_batch(unsent):
        document, scope = batch[-1].document, batch[-1].scope
        entries = [each for each in sound_entries(batch) if each.document is document and each.scope is scope]
        if len(entries) * 4 > len(batch):
            context = Context(rules, document.dialect, toolchain, document.encoding, scope)
            sent.append(entries)
            yield Request(None if context == known else context, [(e.text, e.type, e.key) for e in entries])
            known = context
