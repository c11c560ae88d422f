"""Steps that several flows end with: previewing a change, and getting it into the file's encoding."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from rich.text import Text

from bibtui.core.edit import editing
from bibtui.core.errors import UnencodableError
from bibtui.core.model.blocks import Entry
from bibtui.core.model.changes import Change, Outcome
from bibtui.core.model.document import Document
from bibtui.core.tex import to_tex
from bibtui.ui.dialogs.question import Question
from bibtui.ui.dialogs.viewer import Viewer
from bibtui.ui.diffs import change_diff
from bibtui.ui.workspace import Workspace


async def commit(
    ui: Workspace, change: Change, renames: Mapping[str, str] | None = None, *, is_tex: bool = True
) -> Outcome | None:
    """Apply a change. If the encoding lacks a character, offer the ways out; None if none is taken."""
    await ui.announce("Applying", len(change.edits))
    try:
        return ui.apply(change, renames)
    except UnencodableError as error:
        lacking, encoding = error.characters, error.encoding
    spelt = [edit._replace(text=_spell(edit.text, edit.block.document)) for edit in change.edits]
    answers = {"u": "convert the file to UTF-8"}
    if is_tex and not any(edit.block.document.encoding.lacks(edit.text) for edit in spelt):
        answers = {"t": f"write {to_tex(lacking[:3])}{'…' * (len(lacking) > 3)}", **answers}
    message = f"The file is stored as {encoding}, which has no {' '.join(lacking[:12])}."
    answer = await ui.ask(Question("Encoding", message, answers, "back"))
    if answer == "t":
        return ui.apply(replace(change, edits=spelt), renames)
    if answer == "u":
        short = {
            edit.block.document for edit in change.edits if edit.block.document.encoding.lacks(edit.text)
        }
        conversions = [editing.convert_to_utf8(document) for document in short]
        edits = [*change.edits, *(edit for each in conversions for edit in each.edits)]
        encodings = {document: to for each in conversions for document, to in each.encodings.items()}
        return ui.apply(Change(f"{change.label}, and convert to UTF-8", edits, encodings), renames)
    return None


def _spell(text: str, document: Document) -> str:
    return text.translate({ord(character): to_tex(character) for character in document.encoding.lacks(text)})


async def preview(
    ui: Workspace, change: Change, renames: Mapping[str, str] | None = None, more: Sequence[Text] = ()
) -> Outcome | None:
    """Show a change as a diff, and apply it if the user agrees."""
    if not change and not renames:
        ui.say("Nothing to change")
        return None
    lines = [*(change_diff(change, ui.theme) if change else []), *more]
    if await ui.ask(Viewer(change.label, lines, {"enter": "apply"})):
        return await commit(ui, change, renames)
    return None


def show_added(ui: Workspace, outcome: Outcome | None) -> None:
    """Put the cursor on the first entry that a change added."""
    if outcome and (entry := next((block for block in outcome.added if isinstance(block, Entry)), None)):
        ui.go_to(entry)
