"""What goes on beside the user: background work, the recovery journal, and watching the files."""

from __future__ import annotations

import asyncio
import gc
from collections.abc import Generator, Iterator
from contextlib import contextmanager
from functools import partial
from importlib import import_module
from typing import TYPE_CHECKING

from textual.worker import Worker

from bibtui.core.model.document import Document
from bibtui.library.search.facets import FacetCount, count_facets
from bibtui.library.watching import Watcher
from bibtui.ui.background import Background, advance

if TYPE_CHECKING:
    from bibtui.library.journal import Journal
    from bibtui.ui.workspace import Workspace

POLL_SECONDS = 0.5
# Enough to check the entries an edit touched before the screen is drawn again.
_LINT_AT_ONCE = 0.008
_MANY = 1000


@contextmanager
def _long_lived(many: bool) -> Iterator[None]:
    """Hide what is made from the garbage collector, whose full passes would stall the keys for 0.2 s."""
    if many:
        gc.collect(1)
    yield
    if many:
        gc.freeze()


class Upkeep:
    """Started once the first screen is up."""

    def __init__(self, ui: Workspace) -> None:
        self._ui, self._library = ui, ui.library
        self.background = Background(
            ui.view.work, (self._index, self._count, self._count_missing, self._lint), ui.report_progress
        )
        self.journal: Journal | None = None
        self.troubles: dict[Document, str] = {}
        """Files that changed on disk in a way that could not be taken in unasked."""
        self.look_up: Worker[None] | None = None
        self.looking_up = ""
        self._watcher = Watcher(self._library.documents)
        self._counting: Generator[float, None, list[FacetCount]] | None = None
        self._counted = False
        self.missing_keys: int | None = None
        """How many cited keys have no entry; None until they are counted."""

    def start(self) -> None:
        """Load what the first screen could do without, and offer to restore unsaved edits."""
        from bibtui.library.journal import Journal
        from bibtui.ui.flows.recovery import offer_recovery

        ui = self._ui
        gc.freeze()
        gc.enable()
        gc.set_threshold(20_000, 10, 100)  # a large change makes many objects, and hardly any garbage
        self.journal = Journal(self._library)
        self.journal.follow()
        ui.run_worker(self.background.run())
        ui.run_worker(self._load_the_rest())
        ui.set_interval(POLL_SECONDS, self._poll)
        ui.start(partial(offer_recovery, ui))

    async def _load_the_rest(self) -> None:
        """An import cannot be sliced, so it goes to a thread, which at least takes turns with the keys."""
        ui = self._ui
        await asyncio.to_thread(import_module, "bibtui.lint.selection")
        await asyncio.to_thread(import_module, "bibtui.lint.engine")
        ui.linting = True
        ui.report_progress(everything=True)
        self.background.wake()
        for flows in ("moving", "fields", "problems", "history", "files"):
            await asyncio.to_thread(import_module, f"bibtui.ui.flows.{flows}")

    def _index(self, seconds: float) -> bool:
        with _long_lived(not self._library.index.complete):
            return self._library.index.work(seconds)

    def _lint(self, seconds: float) -> bool:
        if not self._ui.linting:
            return True
        with _long_lived(self._library.linter.pending > _MANY):
            return self._library.linter.work(seconds)

    def _count(self, seconds: float) -> bool:
        if self._counted or not self._ui.sidebar.display:
            return True
        self._counting = self._counting or count_facets(self._library.entries, self._library.index)
        try:
            advance(self._counting, seconds)
        except StopIteration as end:
            self._counting, self._counted = None, True
            self._ui.sidebar.show(end.value)
        return self._counted

    def _count_missing(self, seconds: float) -> bool:
        if self.missing_keys is None and self._library.manuscript:
            self.missing_keys = len(self._library.manuscript.missing(self._library))
        return True

    def follow_manuscript(self) -> None:
        """The manuscript is another, or reads differently."""
        self.missing_keys = None
        self._ui.view.restart()
        self._ui.show_rows(self._ui.table.entry)

    def count_now(self) -> None:
        """Fill the sidebar at once if the library is small."""
        self._count(0.05)
        self.background.wake()

    def follow(self) -> None:
        """The entries have changed."""
        self._counting, self._counted = None, False
        for document in self.troubles:
            if not document.modified:  # undoing our side has ended the conflict
                self._watcher.look_again(document)
        self._lint(_LINT_AT_ONCE)

    def alerts(self) -> list[str]:
        """What the title bar should warn of."""
        alerts = list(dict.fromkeys(self.troubles.values()))
        if self.journal and self.journal.failure:
            alerts.append(f"no crash recovery ({self.journal.failure})")
        if self.looking_up:
            alerts.append(f"{self.looking_up}… {self._ui.keymap.label('back')} cancels")
        return alerts

    def _poll(self) -> None:
        ui = self._ui
        if self.journal and ui.unsaved:
            ui.run_worker(self.journal.sync, thread=True)
        if ui.app.busy:  # a dialog holds edits made for the text as it is
            return
        if touched := self._watcher.poll():
            from bibtui.ui.flows.files import take_outside_changes

            ui.start(partial(take_outside_changes, ui, touched))
        if self._library.manuscript and self._library.manuscript.refresh():
            self.follow_manuscript()
