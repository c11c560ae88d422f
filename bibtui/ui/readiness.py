"""What an action must wait for while a search or sort is under way."""

from __future__ import annotations

from typing import TYPE_CHECKING

from bibtui.core.jobs import Job, Runner
from bibtui.ui.actions import Action
from bibtui.ui.background import SLICE

if TYPE_CHECKING:
    from bibtui.ui.workspace import Workspace

_NEED_NO_ROWS = frozenset(
    {"search", "back", "help", "palette", "save", "quit"}
    | {"next-pane", "previous-pane", "problems", "sidebar", "source", "layout"}
)


def _needs_no_rows(action: Action) -> bool:
    return action.id in _NEED_NO_ROWS or (
        action.context in ("lists", "search", "sidebar") and action.id != "take-offer"
    )


def _needs_just_the_entry(action: Action) -> bool:
    return action.id in ("undo", "redo", "back") or (
        action.context in ("table", "entry", "fields") and action.id != "mark-all"
    )


def is_ready(ui: Workspace, action: Action) -> bool:
    """Whether it would do the same now as when the view is complete."""
    # The keys after these count on the entry that they leave the cursor on.
    if action.id in ("undo", "redo") or (action.id == "back" and ui.app.has_keys_waiting):
        return ui.table.knows_entry
    if _needs_no_rows(action):
        return True
    return ui.table.settled if _needs_just_the_entry(action) else ui.view.complete


async def perform_when_ready(ui: Workspace, action: Action) -> None:
    """Later keys wait too, behind a progress bar."""

    def finding_rows() -> Job[None]:
        while not Runner(ui.view.completing()).run_for(SLICE):
            if _needs_just_the_entry(action) and ui.table.could_settle:
                break
            yield ui.view.progress
        ui.show_rows(ui.table.entry, patience=0)

    if await ui.wait_for("Sorting" if ui.view.sorting else "Searching", finding_rows()):
        ui.perform(action)
