"""Editing source, in a dialog or in the user's own editor."""

import re
from collections.abc import Callable
from functools import partial

from bibtui.core.encoding import readable
from bibtui.core.errors import BibError
from bibtui.core.model.blocks import Block
from bibtui.core.model.changes import Change, Outcome
from bibtui.library.review import block_title
from bibtui.library.source_edits import source_change
from bibtui.ui.dialogs.source_editor import SourceEditor
from bibtui.ui.external_editor import run_editor
from bibtui.ui.flows.committing import commit
from bibtui.ui.widgets.text_box import MOST_EDITABLE
from bibtui.ui.workspace import Workspace


def check_size(ui: Workspace, draft: str) -> None:
    """Refuse text that the built-in editor would take seconds over."""
    if len(draft) > MOST_EDITABLE:
        advice = f"Press {ui.keymap.label('edit-outside')} to edit it in your own editor."
        raise BibError(f"This is over {MOST_EDITABLE:,} characters long. {advice}")


async def edit_draft(
    ui: Workspace,
    title: str,
    draft: str,
    accept: Callable[[str], Change],
    position: int = 0,
    *,
    refused: bool = False,
) -> Outcome | None:
    """Let the user edit source until it is accepted and applied, or given up."""
    ui.expect_edit(ui.document)
    while True:
        editor = SourceEditor(title, draft, accept, position=position, check_first=refused)
        change = await ui.ask(editor)
        if change is None:
            return None
        if outcome := await commit(ui, change):
            return outcome
        draft, refused = editor.box.draft, False


def _accepting(block: Block) -> Callable[[str], Change]:
    return partial(source_change, block, label=f"Edit the source of {block_title(block)}")


async def edit_block(ui: Workspace, block: Block, position: int = 0) -> None:
    """Edit any block, starting at a position in its text."""
    check_size(ui, block.source)
    position -= block.text.count("\r\n", 0, position)
    await edit_draft(ui, f"Source of {block_title(block)}", block.source, _accepting(block), position)


async def edit_inline(ui: Workspace) -> None:
    item = ui.detail.item if ui.pane == "fields" else None
    await edit_block(ui, ui.entry, item.field.value_start if item and item.field else 0)


async def edit_outside(ui: Workspace) -> None:
    entry = ui.entry
    draft, failure = run_editor(ui.app, re.sub(r"\r\n?", "\n", readable(entry.source)))
    if failure:
        ui.app.warn(failure)
    accept = _accepting(entry)
    try:
        change = accept(draft)
    except BibError:
        change = None
    if change is not None and not change:
        ui.say("Nothing changed")
    elif change is None or failure or not await commit(ui, change):
        # Whatever went wrong, what was written is not thrown away unseen.
        title = f"Source of {block_title(entry)}"
        await edit_draft(ui, title, draft, accept, refused=change is None)
