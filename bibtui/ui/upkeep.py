"""What goes on beside the user: background work, the recovery journal, and watching the files."""

from __future__ import annotations

import gc
from collections.abc import Generator
from functools import partial
from typing import TYPE_CHECKING

from textual.worker import Worker

from bibtui.core.document import Document
from bibtui.library.facets import FacetCount, count_facets
from bibtui.library.watching import Watcher
from bibtui.ui.background import Background, advance

if TYPE_CHECKING:
    from bibtui.library.journal import Journal
    from bibtui.ui.workspace import Workspace

POLL_SECONDS = 0.5
# Enough to check the entries an edit touched before the screen is drawn again.
_LINT_AT_ONCE = 0.008


class Upkeep:
    """Started once the first screen is up."""

    def __init__(self, ui: Workspace) -> None:
        self._ui, self._library = ui, ui.library
        self.background = Background(ui.view.work, (self._index, self._count, self._lint), ui.report_progress)
        self.journal: Journal | None = None
        self.troubles: dict[Document, str] = {}
        """Files that changed on disk in a way that could not be taken in unasked."""
        self.look_up: Worker[None] | None = None
        self.looking_up = ""
        self._watcher = Watcher(self._library.documents)
        self._counting: Generator[float, None, list[FacetCount]] | None = None
        self._counted = False

    def start(self) -> None:
        """Load what the first screen could do without, and offer to restore unsaved edits."""
        from bibtui.library.journal import Journal
        from bibtui.ui.flows.recovery import offer_recovery

        ui = self._ui
        gc.freeze()
        gc.enable()
        self.journal = Journal(self._library)
        self.journal.follow()
        ui.linting = True
        ui.show_rows(ui.table.entry if ui.table.cursor else None)
        ui.run_worker(self.background.run())
        ui.set_interval(POLL_SECONDS, self._poll)
        ui.start(partial(offer_recovery, ui))

    def _index(self, seconds: float) -> bool:
        done = self._library.index.work(seconds)
        # What these make lives long; keeping it from the collector spares the keys its pauses.
        gc.freeze()
        return done

    def _lint(self, seconds: float) -> bool:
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

    def count_now(self) -> None:
        """Fill the sidebar at once if the library is small."""
        self._count(0.05)
        self.background.wake()

    def follow(self) -> None:
        """The entries have changed."""
        self._counting, self._counted = None, False
        if self._ui.linting:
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
        if ui.host.busy:  # a dialog holds edits made for the text as it is
            return
        if touched := self._watcher.poll():
            from bibtui.ui.flows.files import take_outside_changes

            ui.start(partial(take_outside_changes, ui, touched))
        if self._library.manuscript and self._library.manuscript.refresh():
            ui.view.restart()
            ui.show_rows(ui.table.entry)
