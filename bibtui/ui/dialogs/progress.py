"""The progress bar of a job that the user waits for."""

import time
from collections.abc import Sequence

from rich.text import Text
from textual.app import ComposeResult

from bibtui.core.jobs import UNKNOWN
from bibtui.ui.dialogs.dialog import Dialog
from bibtui.ui.key_dispatch import Typed
from bibtui.ui.wait import Wait
from bibtui.ui.widgets.bars import Bar


class Progress(Dialog[bool]):
    """It closes once the job is cancelled or has ended, with its result or with `error`."""

    def __init__(self, title: str, wait: Wait) -> None:
        super().__init__(title)
        self._wait = wait
        self._bar = Bar(self._draw)
        self.key_hints.message = wait.words
        self.error: Exception | None = None

    def body(self) -> ComposeResult:
        yield self._bar

    def hints(self) -> Sequence[tuple[str, str]]:
        return [("escape", "cancel")] * self._wait.is_cancellable

    def keeps(self, event: Typed) -> bool:
        self._wait.keep(event)
        self.key_hints.message = self._wait.words
        self.key_hints.refresh()
        return True

    def _draw(self, width: int) -> Text:
        room, done = max(width - 5, 0), self._wait.runner.progress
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
        try:
            await self._wait.work()
        except Exception as error:
            self.error = error
        self.finish(True)
