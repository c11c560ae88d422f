"""The app: it starts the flows that no key starts, and what runs beside the user."""

import asyncio
import gc
from functools import partial
from importlib import import_module

from textual.screen import Screen

from bibtui.core.errors import BibError
from bibtui.library import papers
from bibtui.library.library import Library
from bibtui.ui.key_dispatch import KeyDispatchApp
from bibtui.ui.keymap import Keymap
from bibtui.ui.widgets.entry_table import EntryTable
from bibtui.ui.workspace import Workspace

POLL_SECONDS = 0.5


class BibtuiApp(KeyDispatchApp[None]):
    """Shows one library. Raises SettingsError if the theme, a key or a rule in the settings is wrong."""

    def __init__(self, library: Library) -> None:
        super().__init__(library.settings)
        if library.settings.rules_select or library.settings.rules_ignore:
            library.linter  # noqa: B018 (a wrong name is better told before the screen is taken over)
        self.library = library
        self._keymap_in_use = Keymap(library.settings)

    def get_default_screen(self) -> Screen[None]:
        self.workspace = Workspace(self.library, self._keymap_in_use)
        return self.workspace

    def on_workspace_drawn(self) -> None:
        """Load what the first screen could do without, and offer to restore edits and resolve conflicts."""
        from bibtui.library.journal import Journal
        from bibtui.ui.flows import git_conflicts
        from bibtui.ui.flows.recovery import offer_recovery

        ui = self.workspace
        gc.freeze()
        gc.enable()
        gc.set_threshold(20_000, 10, 100)  # a large change makes many objects, and hardly any garbage
        ui.journal = Journal(self.library)
        ui.journal.follow()
        ui.run_worker(ui.background.run())
        ui.run_worker(self._load_the_rest())
        ui.set_interval(POLL_SECONDS, self._poll)
        ui.start(partial(offer_recovery, ui))
        ui.start(partial(git_conflicts.offer, ui))

    async def _load_the_rest(self) -> None:
        await self.workspace.background.load_rules()
        self.workspace.report_progress(everything=True)
        if self.library.manuscript is None:
            await self.workspace.look_for_paper()
        for flows in ("moving", "fields", "problems", "history", "files"):
            await asyncio.to_thread(import_module, f"bibtui.ui.flows.{flows}")

    def _poll(self) -> None:
        ui = self.workspace
        if ui.journal and ui.unsaved:
            ui.run_worker(ui.journal.sync, thread=True)
        if self.busy or not self.is_running:  # a dialog holds edits made for the text as it is
            return
        if touched := ui.watcher.poll():
            from bibtui.ui.flows.files import take_outside_changes

            ui.start(partial(take_outside_changes, ui, touched))
        try:
            if papers.refresh_manuscript(self.library):
                ui.follow_manuscript()
        except BibError as error:
            self.warn(str(error))

    def take_paste(self, text: str) -> None:
        from bibtui.ui.flows.adding import add_pasted

        if self.screen is self.workspace:
            self.workspace.start(partial(add_pasted, self.workspace, text))

    def on_entry_table_header_clicked(self, event: EntryTable.HeaderClicked) -> None:
        from bibtui.ui.flows.appearance import sort_by

        sort_by(self.workspace, event.column)

    def on_unmount(self) -> None:
        if self.workspace.journal:
            self.workspace.journal.close()
