"""The main screen. It keeps the panes in step with the library, and is what flows work with."""

from __future__ import annotations

import asyncio
import gc
import inspect
from collections.abc import Iterable, Sequence
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from rich.text import Text
from textual.app import ComposeResult
from textual.containers import Horizontal
from textual.message import Message

from bibtui.core.errors import BibError
from bibtui.core.jobs import Runner, aside, one_step
from bibtui.core.model.blocks import Entry
from bibtui.core.model.changes import Change, Outcome
from bibtui.core.model.document import Document
from bibtui.library.library import Library
from bibtui.library.view import View
from bibtui.library.watching import Watcher
from bibtui.ui import readiness, status
from bibtui.ui.actions import BY_ID, Action
from bibtui.ui.flow_screen import FlowScreen
from bibtui.ui.jumps import Jumps, Place
from bibtui.ui.keymap import Keymap
from bibtui.ui.layout import arrange
from bibtui.ui.library_jobs import LibraryJobs
from bibtui.ui.look_up import LookUp
from bibtui.ui.printer import Printer
from bibtui.ui.problem_scope import ProblemScope
from bibtui.ui.remembered import Remembered
from bibtui.ui.search_aid import SearchAid
from bibtui.ui.theme import SEVERITY_SIGNS
from bibtui.ui.widgets.bars import Bar, KeyHints
from bibtui.ui.widgets.detail_pane import DetailPane
from bibtui.ui.widgets.entry_table import EntryTable
from bibtui.ui.widgets.line_box import LineBox
from bibtui.ui.widgets.line_list import LineList
from bibtui.ui.widgets.panes import Panes
from bibtui.ui.widgets.problems_panel import ProblemsPanel
from bibtui.ui.widgets.sidebar import Sidebar

if TYPE_CHECKING:
    from bibtui.library.journal import Journal
    from bibtui.library.new_entry import NewEntry
    from bibtui.lint.rule import Finding, Severity
    from bibtui.ui.dialogs.replace_form import ReplaceDraft

# How long a key may wait for rows; the rest come in the background.
_SEARCH_AT_ONCE = 0.03
# The columns are sized by a sample, in which a change to fewer than one entry in this many hardly shows.
_SHARE_THAT_SHOWS = 1000
_ON_DOUBLE_CLICK = {"table": "fields", "fields": "edit-field", "problems": "go-to-problem"}


class Workspace(FlowScreen):
    """The table, the entry, the problems and the sidebar of one library."""

    BLANK = True  # its widgets cover it

    class Drawn(Message):
        """The first screen is up."""

    def __init__(self, library: Library, keymap: Keymap) -> None:
        super().__init__()
        self.library, self.keymap = library, keymap
        self.view = View(library)
        self.remembered = Remembered.load()
        self.unsaved = library.modified
        self.search_box = LineBox(placeholder="Search", id="search")
        self.table = EntryTable(library, self.view, self._severity_of, partial(status.advice, self))
        self.printer = Printer(self, library, self._show_printed)
        self.detail = DetailPane(library, self.view, self._findings, self.printer)
        self.detail.shows_source = self.remembered.source
        self.scope = ProblemScope(library, self.view, lambda: self.table.entry)
        self.title_scope = ProblemScope(library)
        """What the title bar counts, whatever is searched for."""
        self.panel = ProblemsPanel(library, self.scope, keymap, self.printer)
        self.problems_open = False
        self.drafts: dict[object, str] = {}
        """Text that was cancelled or failed, to be offered again."""
        self.jumps = Jumps()
        self.replace_draft: ReplaceDraft | None = None
        self.entry_draft: NewEntry | None = None
        self.sidebar = Sidebar(self.view)
        self.sidebar.display = self.remembered.sidebar
        self.footer = KeyHints(lambda: keymap.hints(self.pane, marked=bool(library.marked)), id="footer")
        self._bars = (
            Bar(partial(status.title, self), "title"),
            Bar(partial(status.position, self), "position"),
        )
        self.background: LibraryJobs = LibraryJobs(
            library, self.view, self.sidebar, self.table, self.report_progress
        )
        self.search_aid = SearchAid(self)
        self.background.put_first(self.search_aid.working)
        self.watcher = Watcher(library.documents)
        self.look_up = LookUp(self, self.catch_up)
        self.verifying = LookUp(self, self.catch_up)
        self.nearby_paper: Path | None = None
        self.journal: Journal | None = None
        """None until the first screen is up."""
        self._pane = "table"
        self._is_behind = False
        self._followed: Finding | None = None
        self._shown_rows: Sequence[Entry] | None = None
        library.listeners.append(self._follow)
        column, reverse = self.remembered.order_of(library.documents[0].path)
        if column in self.view.columns:
            self.view.sort(column, reverse=reverse)

    def compose(self) -> ComposeResult:
        self._arrange()
        yield self._bars[0]
        with Horizontal(id="search-bar"):
            yield Bar(lambda width: Text("/", self.theme.heading), "slash")
            yield self.search_box
            yield self._bars[1]
        with Panes(id="body"):
            yield self.sidebar
            yield Panes(self.table, self.detail, id="panes")
        yield self.panel
        yield self.footer

    def on_mount(self) -> None:
        self.set_focus(self.table)
        self.show_rows()
        self.call_after_refresh(self.post_message, self.Drawn())

    def on_unmount(self) -> None:
        self.printer.stop()

    # What flows read

    @property
    def pane(self) -> str:
        """The id of the pane that has the focus."""
        return self.focused.id if self.focused and self.focused.id else self._pane

    @property
    def cursor_list(self) -> LineList:
        """The list that the cursor keys move."""
        return self.focused if isinstance(self.focused, LineList) else self.table

    @property
    def entry(self) -> Entry:
        """The current entry. Raises BibError if there is none."""
        if self.table.entry is None:
            raise BibError(f"There is no entry here. {status.advice(self)}")
        return self.table.entry

    @property
    def document(self) -> Document:
        """The current entry's file, else the last one."""
        return self.table.entry.document if self.table.entry else self.library.documents[-1]

    @property
    def place(self) -> Place:
        """Where the user is."""
        return Place(self.table.entry, self.search_box.value, frozenset(self.view.facets))

    @property
    def selection(self) -> Sequence[Entry]:
        """The marked entries in reading order, else the current one."""
        marked = self.library.marked
        return [entry for entry in self.library.entries if entry in marked] if marked else [self.entry]

    def alerts(self) -> Sequence[str]:
        """What the title bar should warn of."""
        alerts = list(dict.fromkeys(self.watcher.troubles.values()))
        if self.journal and self.journal.failure:
            alerts.append(f"no crash recovery ({self.journal.failure})")
        if self.look_up.doing:
            alerts.append(f"{self.look_up.doing}… {self.keymap.label('back')} cancels")
        if self.verifying.doing:
            alerts.append(f"{self.verifying.doing} ({self.keymap.label('verify')} stops)")
        return alerts

    # What flows do

    def expect_edit(self, document: Document) -> None:
        """A first edit is drawn only once the journal has the whole file, so begin writing a large one."""
        if self.journal and self.library.is_large:
            self.run_worker(partial(self.journal.prepare, document), thread=True)

    async def before_change(self, documents: Iterable[Document]) -> None:
        """Keep answering keys while the journal takes in a large file before its first edit."""
        if (journal := self.journal) and self.library.is_large:
            for document in filter(journal.lacks, documents):
                writing = aside(one_step(partial(journal.prepare, document)))
                await self.run_to_the_end("Starting the recovery journal", writing)

    async def apply(self, change: Change) -> Outcome | None:
        """Make a change as one undo step, and say so. None if it is large, and cancelled at its bar."""
        if change.is_bulky:
            outcome = await self.run_change(change.label, self.library.applying(change))
            return outcome and self._report(change, outcome)
        await self.before_change({edit.block.document for edit in change.edits})
        return self._report(change, await self.run_to_the_end(change.label, self.library.applying(change)))

    def _report(self, change: Change, outcome: Outcome) -> Outcome:
        self.say(
            f"✓ {status.in_past_tense(change.label)}"
            if outcome.patches or outcome.encodings or change.renames
            else "Nothing changed"
        )
        return outcome

    def go_to(self, entry: Entry) -> None:
        """Put the table's cursor on an entry, dropping a search that hides it. `jumps` has the way back."""
        if entry is not self.table.entry:
            self.jumps.leave(self.place)
        if self.view.hides(entry):
            self.clear_filters()
        self.show_rows(entry)

    def search_for(self, query: str) -> None:
        """As if this had been typed into the search box."""
        self.search_box.set_text(query)
        self.text_changed()
        self.show_rows()

    def clear_filters(self) -> None:
        """Show all entries again."""
        self.search_box.value = ""
        self.view.facets.clear()
        self.view.search("")
        self.sidebar.redraw()

    def show_rows(self, keep: Entry | None = None, *, patience: float = _SEARCH_AT_ONCE) -> None:
        """Bring the table up to date with the view, with the cursor on `keep` if that is a row."""
        if patience:
            Runner(self.view.completing()).run_for(patience)
        self.background.wake()
        self.table.show_rows(keep)
        self._shown_rows = self.view.rows if self.view.complete else None
        self.detail.show(self.table.entry)
        self.catch_up()

    def start_over(self) -> None:
        """Any entry may read or check differently now, as after a change of dialect, rules or manuscript."""
        self.view.reset()
        self.printer.forget()
        self.background.follow_entries()
        self.background.follow_keys()
        self.show_rows(self.table.entry)

    def follow_manuscript(self) -> None:
        """The manuscript is another, or has changed, and may have brought other files."""
        self.nearby_paper, self.unsaved = None, self.library.modified
        if self.view.is_current:
            self.background.follow_keys()
            self.view.restart()
            self.show_rows(self.table.entry)
        else:
            self.follow_files()

    def follow_files(self) -> None:
        """Other files are open now."""
        self.unsaved = self.library.modified
        self.table.measure()
        self.start_over()

    async def look_for_paper(self) -> None:
        """Offer a paper that stands beside the first file and loads it."""
        if path := self.library.documents[0].path:
            # The package first: it imports this module itself, and another thread may be importing it too.
            await asyncio.to_thread(import_module, "bibtui.manuscript")
            nearby = await asyncio.to_thread(import_module, "bibtui.manuscript.nearby")
            papers = await asyncio.to_thread(nearby.papers_loading, path)
            if papers and self.library.manuscript is None:
                self.nearby_paper = papers[0]
                self.report_progress()

    def focus_pane(self, pane: LineList | LineBox) -> None:
        """Give a pane the keys."""
        if self._pane == "search" and pane is not self.search_box:
            self.search_aid.remember()
        crossing = (self._pane == "fields") != (pane is self.detail)
        self._pane = pane.id or "table"
        self._arrange()
        self.set_focus(pane, scroll_visible=False)
        if crossing:
            self.detail.start_over()

    def catch_up(self) -> None:
        """Make the panes and bars agree with the cursor and the library."""
        self._is_behind = False
        if self.panel.display and self.background.linting:
            self.panel.show()
            finding = self.panel.list.finding if self.pane == "problems" else None
            if finding is not self._followed:
                self._followed = finding
                self._show_place_of(finding)
        if self.detail.entry is not self.table.entry:
            self.detail.show(self.table.entry)
        self._arrange()
        for bar in (*self._bars, self.footer):
            bar.update()

    def _show_place_of(self, finding: Finding | None) -> None:
        if finding and isinstance(finding.block, Entry) and self.table.show_rows(finding.block):
            if self.detail.entry is not finding.block:
                self.detail.show(finding.block)
            self.detail.select(finding.field or "", finding.start)

    def _show_printed(self) -> None:
        if self.app.is_running:
            self.detail.show_printed()
            self.panel.explain_again()

    def report_progress(self, *, everything: bool = False) -> None:
        """Background work has moved on."""
        if not self.app.is_running:  # the panes are taken down before the workers are cancelled
            return
        same_rows = self.view.complete and self._shown_rows is self.view.rows and self.table.settled
        if same_rows and not (everything or self.background.idle):
            self.catch_up()  # only the counts are new
        else:
            self.show_rows(self.table.entry, patience=0)

    # Keys and the mouse

    def take_key(self, key: str) -> bool:
        self.background.give_way()
        self.footer.message = ""
        action = self.keymap.action(self.pane, key)
        if action:
            self.perform(action)
        return action is not None or (
            (self.pane, key) == ("search", "right") and self.search_aid.take_completion()
        )

    def perform(self, action: Action) -> None:
        """Carry out an action, once a search or sort under way has brought the rows that it needs."""
        if action.context != "lists" and not (self.view.complete and self.table.settled):
            self.show_rows(self.table.entry)
        elif action.context != "lists" and self.detail.entry is not self.table.entry:
            self.catch_up()
        if not readiness.is_ready(self, action):
            self.start(partial(readiness.perform_when_ready, self, action))
            return
        handler = action.load()
        if inspect.iscoroutinefunction(handler):
            self.start(partial(handler, self))
            return
        try:
            handler(self)
        except BibError as error:
            self.app.warn(str(error))
        if (action.context, self.pane) == ("lists", "table") and self.app.has_keys_waiting:
            if not self._is_behind:  # an entry that the cursor only passes is not worth laying out
                self._is_behind = self.call_later(self.catch_up)
        else:
            self.catch_up()

    def text_changed(self) -> None:
        if self.search_box.value != self.view.query.text:
            self.view.search(self.search_box.value)
            self.search_aid.text_changed()
            self.table.aim_at(0)
            self.background.hurry()

    def on_line_list_clicked(self, event: LineList.Clicked) -> None:
        item = self.detail.item if event.sender is self.detail else None
        if event.sender is self.table and event.on_row and not self.table.settled:
            self.table.aim_at(self.table.cursor)
        self.focus_pane(event.sender)
        if item:
            self.detail.select_like(item)
        self.catch_up()
        pane = event.sender.id or ""
        if not self.app.busy and event.on_row and (pane == "sidebar" or event.again):
            self.perform(BY_ID[_ON_DOUBLE_CLICK.get(pane, "filter")])

    def on_descendant_focus(self) -> None:
        if self.pane != self._pane and isinstance(self.focused, LineBox):  # a click in the search box
            self.focus_pane(self.focused)
        self.catch_up()

    def on_resize(self) -> None:
        self._arrange()

    def _arrange(self) -> None:
        layout = arrange(
            self.app.size,
            self.remembered.layout,
            self._pane,
            problems_open=self.problems_open,
            sidebar=self.sidebar.display,
        )
        self.panel.display, self.detail.display = layout.shows_problems, layout.shows_entry
        if any(self.has_class(name) != wanted for name, wanted in layout.classes.items()):
            self.update_classes(layout.classes)

    # The library

    def _findings(self, entry: Entry) -> Sequence[Finding]:
        return self.library.linter.findings(entry) if self.background.linting else ()

    def _severity_of(self, entry: Entry) -> Severity | None:
        severities = {finding.severity for finding in self.background.row_findings(entry)}
        return next((each for each in SEVERITY_SIGNS if each in severities), None)

    def _follow(self, outcome: Outcome) -> None:
        entry = self.table.entry
        self.unsaved = self.library.modified
        self.view.follow(outcome, keep=entry)
        self.watcher.follow_edit()
        self.background.follow_entries()
        self.background.follow_keys()
        may_show = outcome.size * _SHARE_THAT_SHOWS > len(self.library.entries)
        if ((outcome.reordered or outcome.old_keys) and may_show) or not outcome.patches:
            self.table.measure()
        self.show_rows(entry)
        if self.library.is_large:
            gc.freeze()  # a change leaves new lists of all entries, which are slow to look through
