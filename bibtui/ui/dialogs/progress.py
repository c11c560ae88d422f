"""Long work, a slice at a time, behind a progress bar that Esc cancels."""

import asyncio
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait

from rich.text import Text
from textual.app import ComposeResult

from bibtui.core.errors import BibError
from bibtui.core.jobs import UNKNOWN, Job, Runner
from bibtui.ui.background import SLICE
from bibtui.ui.dialogs.dialog import Answer, Dialog
from bibtui.ui.widgets.bars import Bar


def in_thread(work: Callable[[], Answer]) -> Job[Answer]:
    """Work that only reads the library, and cannot say how far it is, as a job. Cancelling waits for it."""
    with ThreadPoolExecutor(1) as pool:
        result = pool.submit(work)
        while not wait([result], timeout=0.01).done:
            yield UNKNOWN
    return result.result()


class Progress(Dialog[Answer]):
    """The answer is the job's result."""

    def __init__(self, title: str, runner: Runner[Answer]) -> None:
        super().__init__(title)
        self._runner = runner
        self._bar = Bar(self._draw)

    def body(self) -> ComposeResult:
        yield self._bar

    def hints(self) -> Sequence[tuple[str, str]]:
        return [("escape", "cancel")]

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
        while not self.answer.done():
            try:
                if self._runner.run_for(SLICE * 4):
                    self.finish(self._runner.result)
            except BibError as error:
                self.app.warn(str(error))
                self.finish(None)
            await asyncio.sleep(0.001)
