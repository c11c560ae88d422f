"""How flows talk to the user: a word in the footer, a question, a progress bar."""

from __future__ import annotations

import math
import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import TYPE_CHECKING

from bibtui.core.jobs import Job, Runner
from bibtui.library.library import Library
from bibtui.ui.background import Background
from bibtui.ui.key_dispatch import Flow, KeyScreen
from bibtui.ui.widgets.bars import KeyHints

if TYPE_CHECKING:
    from bibtui.ui.dialogs.dialog import Answer, Dialog

# How long keys may wait for a job before its progress bar opens.
_PATIENCE, _PATIENCE_IF_LARGE = 0.1, 0.02


@contextmanager
def _quick_turns() -> Iterator[None]:
    """A key needs the interpreter a dozen times, and a job's thread would keep it for 5 ms each time."""
    usual = sys.getswitchinterval()
    sys.setswitchinterval(0.0005)
    try:
        yield
    finally:
        sys.setswitchinterval(usual)


class FlowScreen(KeyScreen):
    """A screen that runs flows, and over which their dialogs open."""

    library: Library
    footer: KeyHints
    background: Background

    def catch_up(self) -> None:
        """Show what a flow has done so far."""
        raise NotImplementedError

    def start(self, flow: Flow) -> None:
        """Run a flow that may ask questions, and then bring the screen up to date."""

        async def run() -> None:
            try:
                await flow()
            finally:
                if self.is_attached and self.app.is_running:
                    self.catch_up()

        self.app.start(run)

    def say(self, message: str) -> None:
        """Put a word in the footer until the next key."""
        self.footer.message = message[:300]
        self.footer.refresh()

    async def ask(self, dialog: Dialog[Answer]) -> Answer | None:
        """Open a dialog and wait for its answer; None if it is cancelled."""
        self.catch_up()
        return await self.app.show(dialog, dialog.answer)

    async def confirm(self, title: str, message: str, key: str, word: str) -> bool:
        """Ask a question that one key affirms."""
        from bibtui.ui.dialogs.question import Question

        return await self.ask(Question(title, message, {key: word})) == key

    async def run_job(self, title: str, job: Job[Answer]) -> Answer | None:
        """Do long work that only reads the library, with a progress bar unless it is quick.

        None if it is cancelled.
        """
        return await self.run_change(title, self.library.aside(job))

    async def run_change(self, title: str, job: Job[Answer]) -> Answer | None:
        """Like `run_job`, for a job that changes the library, and itself puts its long parts aside."""
        runner = Runner(job)
        with closing(job):
            await self._run(title, runner, cancellable=True)
        return runner.take_result() if runner.done else None

    async def run_to_the_end(self, title: str, job: Job[Answer]) -> Answer:
        """Like `run_change`, for work that Esc is not meant for. That key waits like any other."""
        runner = Runner(job)
        with closing(job):
            if self.library.is_large:
                await self._run(title, runner, cancellable=False)
            else:
                runner.run_for(math.inf)
        return runner.take_result()

    async def _run(self, title: str, runner: Runner[Answer], *, cancellable: bool) -> None:
        from bibtui.ui.dialogs.progress import Progress

        with self.background.paused(), _quick_turns():
            if runner.run_for(_PATIENCE_IF_LARGE if self.library.is_large else _PATIENCE):
                return
            progress = Progress(title, runner, cancellable=cancellable)
            await self.ask(progress)
        if progress.error:
            raise progress.error  # the keys that were kept counted on success
        self.app.take_later(progress.kept)
