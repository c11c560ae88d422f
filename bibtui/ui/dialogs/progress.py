"""Long work, a slice at a time, behind a progress bar that Esc cancels. Other keys wait for its end."""

import math
import time
from collections.abc import Sequence
from typing import Any

from rich.text import Text
from textual import events
from textual.app import ComposeResult

from bibtui.core.jobs import UNKNOWN, Runner
from bibtui.core.text import plural
from bibtui.ui.background import SLICE, hide_from_collector, let_keys_in
from bibtui.ui.dialogs.dialog import Dialog
from bibtui.ui.key_dispatch import Typed
from bibtui.ui.widgets.bars import Bar


class Progress(Dialog[bool]):
    """The answer is True once the job has ended, with its result or with `error`."""

    def __init__(self, title: str, runner: Runner[Any], *, cancellable_from: float) -> None:
        """An Esc that was typed before `cancellable_from` waits like any other key."""
        super().__init__(title)
        self._runner = runner
        self._cancellable_from, self._cancelled = cancellable_from, False
        self._bar = Bar(self._draw)
        self.error: Exception | None = None
        self.kept: list[Typed] = []

    def body(self) -> ComposeResult:
        yield self._bar

    def hints(self) -> Sequence[tuple[str, str]]:
        return [("escape", "cancel")] * (self._cancellable_from < math.inf and not self._cancelled)

    def keeps(self, event: Typed) -> bool:
        if event.time >= self._cancellable_from and isinstance(event, events.Key) and self.cancels(event.key):
            self._cancelled, self.kept = True, []  # they were meant for what the job would have brought
        else:
            self.kept.append(event)
        waiting = plural(len(self.kept), "key waits", "keys wait") if self.kept else ""
        self.key_hints.message = "; ".join(filter(None, ["Stopping" * self._cancelled, waiting]))
        self.key_hints.refresh()
        return True

    def _draw(self, width: int) -> Text:
        room, done = max(width - 5, 0), self._runner.progress
        if done == UNKNOWN:
            start = int(time.monotonic() * 30) % max(width - 8, 1)
            return Text.assemble(
                "─" * start, ("━" * 8, self.theme.key), "─" * (width - start - 8), style=self.theme.muted
            )
        filled = round(room * min(done, 1))
        return Text.assemble(
            ("━" * filled, self.theme.key), ("─" * (room - filled), self.theme.muted), f" {done:4.0%}"
        )

    def opened(self) -> None:
        self.run_worker(self._work())
        self.set_interval(0.1, self._bar.refresh)

    async def _work(self) -> None:
        runner = self._runner
        try:
            while not (self._cancelled and not runner.busy) and not runner.run_for(
                0 if self._cancelled else SLICE
            ):
                hide_from_collector()
                await let_keys_in()
        except Exception as error:
            self.error = error
        self.finish(runner.done or self.error is not None)
