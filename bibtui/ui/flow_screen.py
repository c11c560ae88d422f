"""How flows talk to the user: a word in the footer, a question, a progress bar."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import closing
from typing import TYPE_CHECKING

from textual import events

from bibtui.core.jobs import Job, Runner, aside, one_step
from bibtui.library.library import Library
from bibtui.ui.background import Background
from bibtui.ui.key_dispatch import Flow, KeyScreen, Typed, now
from bibtui.ui.wait import Wait
from bibtui.ui.widgets.bars import KeyHints

if TYPE_CHECKING:
    from bibtui.ui.dialogs.dialog import Answer, Dialog

# How long a job may keep keys unanswered.
_PATIENCE, _PATIENCE_IF_LARGE = 0.1, 0.02
_REDRAW_EVERY = 0.1


class FlowScreen(KeyScreen):
    """A screen that runs flows, and over which their dialogs open."""

    library: Library
    footer: KeyHints
    background: Background

    def __init__(self) -> None:
        super().__init__()
        self._unasked = False
        self._typed_at_bars: list[Typed] = []
        """The keys that came while the present flow was seen to work."""

    def catch_up(self) -> None:
        """Show what a flow has done so far."""
        raise NotImplementedError

    def start(self, flow: Flow, *, unasked: bool = False) -> None:
        """Run a flow that may ask questions, and then bring the screen up to date.

        If it is `unasked`, no key has just started it, and so no key that waits is meant for its dialogs.
        """

        async def run() -> None:
            self._unasked, self._typed_at_bars = unasked, []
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
        if self._unasked:
            self._unasked = False
            self.app.drop_typed()
        if dialog.must_be_read:
            dialog.ignored = self._typed_at_bars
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

    async def run_work(self, title: str, work: Callable[[], Answer]) -> Answer | None:
        """Like `run_job`, in a thread, for work that cannot say how far it is. Cancelling waits for it."""
        if self.library.is_large:  # beside the thread, closing the last dialog would take twice as long
            await self.wait_for_refresh()
        return await self.run_change(title, aside(one_step(work)))

    async def run_change(self, title: str, job: Job[Answer]) -> Answer | None:
        """Like `run_job`, for a job that changes the library, and itself puts its long parts aside."""
        runner = Runner(job)
        with closing(job):
            await self._run(title, runner, cancellable_from=0)
        return runner.take_result() if runner.done else None

    async def run_to_the_end(self, title: str, job: Job[Answer]) -> Answer:
        """Like `run_change`, for work that Esc is not meant for. That key waits like any other."""
        runner = Runner(job)
        with closing(job):
            if self.library.is_large:
                await self._run(title, runner, cancellable_from=math.inf)
            else:
                runner.run_for(math.inf)
        return runner.take_result()

    async def wait_for(self, title: str, job: Job[None]) -> bool:
        """Finish background work that a key needs. False if Esc is pressed at its progress bar."""
        runner = Runner(job)
        await self._run(title, runner, cancellable_from=now())
        return runner.done

    async def _run(self, title: str, runner: Runner[Answer], *, cancellable_from: float) -> None:
        with self.background.paused():
            if runner.run_for(_PATIENCE_IF_LARGE if self.library.is_large else _PATIENCE):
                return
            wait, opened = Wait(title, runner, cancellable_from), now()
            await self._wait(wait)
        # After an error the keys that were kept are dropped, as they counted on success.
        self._typed_at_bars += [each for each in wait.kept if each.time > opened]
        self.app.take_later(wait.kept)

    async def _wait(self, wait: Wait) -> None:
        """In the footer, as drawing a dialog beside the job would itself keep a key waiting."""
        self.footer.wait = wait
        self.catch_up()
        redrawing = self.set_interval(_REDRAW_EVERY, self.footer.update)
        self.app.release_keys()
        try:
            await wait.work()
        finally:
            self.app.hold_keys()
            redrawing.stop()
            self.footer.wait = None
            self.footer.refresh()

    def keeps(self, event: Typed) -> bool:
        if wait := self.footer.wait:
            wait.keep(event)
            self.footer.refresh()
        return wait is not None

    def ignores(self, event: events.MouseEvent) -> bool:
        return bool(self.footer.wait) and not self.footer.region.contains_point(event.screen_offset)
