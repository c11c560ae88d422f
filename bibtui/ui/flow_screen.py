"""How flows talk to the user: a word in the footer, a question, a progress bar."""

from __future__ import annotations

import asyncio
from contextlib import closing
from typing import TYPE_CHECKING

from bibtui.core.jobs import Job, Runner
from bibtui.ui.background import Background
from bibtui.ui.key_dispatch import Flow, KeyScreen
from bibtui.ui.widgets.bars import KeyHints

if TYPE_CHECKING:
    from bibtui.ui.dialogs.dialog import Answer, Dialog

_MANY_EDITS = 2000


class FlowScreen(KeyScreen):
    """A screen that runs flows, and over which their dialogs open."""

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
        """Do long work, behind a progress bar unless it turns out quick. None if it is cancelled."""
        from bibtui.ui.dialogs.progress import Progress

        runner = Runner(job)
        with self.background.paused(), closing(job):
            if runner.run_for(0.1):
                return runner.result
            progress = Progress(title, runner)
            return await self.ask(progress)

    async def announce(self, doing: str, edits: int) -> None:
        """A change is made in one go, so one that will take a while is told of beforehand."""
        if edits > _MANY_EDITS:
            self.say(f"{doing}…")
            await asyncio.sleep(0.15)
