"""The app: it starts the flows that no key starts, and what runs beside the user."""

import asyncio
import gc
from collections.abc import Awaitable, Callable, Sequence
from contextlib import suppress
from functools import partial
from importlib import import_module

from rich.text import Text
from textual import events
from textual.screen import Screen
from textual.worker import Worker

from bibtui.core.errors import BibError
from bibtui.core.model.document import Document
from bibtui.core.text import printable
from bibtui.library import papers
from bibtui.library.library import Library, open_documents
from bibtui.ui.background import unseen_by_collector
from bibtui.ui.key_dispatch import KeyDispatchApp, now
from bibtui.ui.keymap import Keymap
from bibtui.ui.widgets.entry_table import EntryTable
from bibtui.ui.workspace import Workspace

POLL_SECONDS = 0.5
_REST_SECONDS = 0.1
_STEPS = ("down", "up", "page-down", "page-up", "half-page-down", "half-page-up")


class BibtuiApp(KeyDispatchApp[None]):
    """Shows one library. Raises SettingsError if the theme, a key or a rule in the settings is wrong."""

    def __init__(self, library: Library, *, start_only: bool = False) -> None:
        """With `start_only` the library holds the start of its file, and the rest is read behind that."""
        super().__init__(library.settings)
        if library.settings.rules_select or library.settings.rules_ignore:
            library.linter  # noqa: B018 (a wrong name is better told before the screen is taken over)
        self.library = library
        self._keymap_in_use = Keymap(library.settings)
        self._start_only = start_only
        self._reading: Worker[bool] | None = None

    def get_default_screen(self) -> Screen[None]:
        self.workspace = Workspace(self.library, self._keymap_in_use)
        self.workspace.view.start_only = self._start_only
        return self.workspace

    async def on_event(self, event: events.Event) -> None:
        is_input = isinstance(event, events.Key | events.Paste | events.MouseDown | events.MouseUp)
        waits = self._start_only and is_input and not self._start_will_do(event)
        # Waiting here holds all later keys too, in their order.
        if not waits or await self._whole_file().wait():
            await super().on_event(event)

    def _start_will_do(self, event: events.Event) -> bool:
        """Whether this just types a search, or moves among rows that the rest of the file cannot change."""
        if not isinstance(event, events.Key):
            return False
        ui = self.workspace
        action = ui.keymap.action(ui.pane, event.key) or ui.keymap.action(ui.pane, event.character or "")
        if action is None:
            return ui.pane == "search" and (event.is_printable or event.key == "backspace")
        if action.id in _STEPS:
            return not ui.view.filtered and ui.table.cursor + 2 * ui.table.page < ui.table.count
        return action.id in ("search", "keep-search")

    def _whole_file(self) -> Worker[bool]:
        """The one reading of the whole file, which says whether it succeeded."""
        self._reading = self._reading or self.run_worker(self._read_whole_file)
        return self._reading

    async def _read_whole_file(self) -> bool:
        ui, paths = self.workspace, [document.path for document in self.library.documents if document.path]
        try:
            documents = await asyncio.to_thread(open_documents, paths)
        except (BibError, OSError) as error:
            self.exit(return_code=2, message=Text(f"bibtui: {printable(str(error))}"))
            return False
        self.library.read_together(documents, None)
        self._start_only = ui.view.start_only = False
        if self.is_running:
            ui.follow_files()
            self._start_working()
        return True

    def on_workspace_drawn(self) -> None:
        if self._start_only:
            self._whole_file()
        elif self._reading is None:
            self._start_working()

    def _start_working(self) -> None:
        """Load what the first screen could do without, and offer to restore edits and resolve conflicts."""
        from bibtui.library.journal import Journal
        from bibtui.ui.flows import git_conflicts
        from bibtui.ui.flows.recovery import offer_recovery

        ui = self.workspace
        gc.freeze()
        gc.enable()
        gc.set_threshold(4000, 2, 100)  # passes that are short, and hardly ever over everything
        ui.journal = Journal(self.library)
        ui.journal.follow()
        ui.run_worker(ui.background.run())
        ui.run_worker(self._load_the_rest())
        ui.set_interval(POLL_SECONDS, self._poll)
        self._offer(offer_recovery)
        if self._reading is None:
            self._offer(git_conflicts.offer)
        else:
            ui.run_worker(self._look_for_conflicts())

    def _offer(self, flow: Callable[[Workspace], Awaitable[object]]) -> None:
        ui = self.workspace
        self.call_later(ui.start, partial(flow, ui), unasked=True)  # after the keys that wait

    async def _look_for_conflicts(self) -> None:
        """In a thread, as going through a huge file would keep a key waiting."""
        from bibtui.core.merge.markers import has_markers
        from bibtui.ui.flows import git_conflicts

        texts = (block.text for block in self.library.database.blocks())
        if await asyncio.to_thread(has_markers, texts):
            self._offer(git_conflicts.offer)

    async def _load_the_rest(self) -> None:
        view = self.workspace.view
        if self._reading:
            await self.workspace.wait_for_refresh()  # the whole file's first screen
        # Importing would slow down a search that was typed ahead.
        while view.query and not (view.complete or view.query.needs_linter):
            await asyncio.sleep(0.02)
        await self.workspace.background.load_rules()
        self.workspace.report_progress(everything=True)
        if self.library.manuscript is None:
            await self.workspace.look_for_paper()
        for flows in ("moving", "fields", "problems", "history", "files"):
            await self._load_flows(flows)
        if self.library.is_large:  # where an action has enough to do without loading its code
            while not self.workspace.background.idle:
                await asyncio.sleep(POLL_SECONDS)
            for flows in (
                "marking",
                "entries",
                "keys",
                "lists",
                "replacing",
                "duplicates",
                "exporting",
                "adding",
            ):
                await self._load_flows(flows)

    async def _load_flows(self, name: str) -> None:
        while now() - self.last_typed < _REST_SECONDS:  # beside a thread, drawing takes twice as long
            await asyncio.sleep(_REST_SECONDS)
        with unseen_by_collector():
            await asyncio.to_thread(import_module, f"bibtui.ui.flows.{name}")

    def _poll(self) -> None:
        ui = self.workspace
        if ui.journal and ui.unsaved:
            ui.run_worker(ui.journal.sync, thread=True)
        if self.busy or not self.is_running:  # a dialog holds edits made for the text as it is
            return
        if gc.get_count()[2] and now() - self.last_typed > POLL_SECONDS:
            gc.collect()  # drawing leaves cycles, which cost least to find while the user rests
            gc.freeze()
        if touched := ui.watcher.poll():
            if self.library.is_large and not ui.watcher.troubles:
                ui.run_worker(self._compare_quietly(touched))
            else:
                self._take_outside_changes(touched)
        try:
            if papers.refresh_manuscript(self.library):
                ui.follow_manuscript()
        except BibError as error:
            self.warn(str(error))

    async def _compare_quietly(self, touched: Sequence[Document]) -> None:
        """Mostly it was our own save, which is no reason to hold keys up."""
        from bibtui.core.storage import sync

        with suppress(OSError, BibError):  # the flow will meet the same trouble, and tell
            if await asyncio.to_thread(lambda: all(map(sync.is_current, touched))):
                return
        if self.is_running:
            self._take_outside_changes(touched)

    def _take_outside_changes(self, touched: Sequence[Document]) -> None:
        from bibtui.ui.flows.files import take_outside_changes

        self.workspace.start(partial(take_outside_changes, self.workspace, touched))

    def take_paste(self, text: str) -> None:
        from bibtui.ui.flows.adding import add_pasted

        if self.screen is self.workspace:
            self.workspace.start(partial(add_pasted, self.workspace, text))

    def on_entry_table_header_clicked(self, event: EntryTable.HeaderClicked) -> None:
        from bibtui.ui.flows.appearance import sort_by

        if not self.busy:
            sort_by(self.workspace, event.column)

    def on_unmount(self) -> None:
        if self.workspace.journal:
            self.workspace.journal.close()
