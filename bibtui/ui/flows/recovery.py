"""Offering the edits that an earlier run did not save."""

from datetime import datetime
from pathlib import Path

from bibtui.core.errors import BibError
from bibtui.core.model.document import Document
from bibtui.core.storage.files import rescue_path
from bibtui.library.journal import Recovery, abandoned_journals, read_journal
from bibtui.ui.workspace import Workspace


async def offer_recovery(ui: Workspace) -> None:
    for document in ui.library.documents:
        if document.path is None:
            continue
        if (rescue := rescue_path(document.path)).exists():
            ui.app.warn(f"A save of {document.name} was cut short. Its whole content is in {rescue}.")
        for journal in abandoned_journals(document.path):
            try:
                await _offer(ui, document, read_journal(journal))
            except BibError as error:
                ui.app.warn(str(error))


async def _offer(ui: Workspace, document: Document, recovery: Recovery) -> None:
    from rich.text import Text

    from bibtui.core.merge.diffing import unified_diff
    from bibtui.core.storage.sync import Reunion
    from bibtui.ui.dialogs.viewer import Viewer
    from bibtui.ui.diffs import unified_lines
    from bibtui.ui.flows.files import resolve

    converted = recovery.encoding not in (None, document.encoding)
    if recovery.text in (recovery.base, document.text) and not converted and not recovery.renames:
        recovery.discard()  # it was saved after all
        return
    when = datetime.fromtimestamp(recovery.written).strftime("%d %B at %H:%M")
    lines = [Text(f"bibtui stopped with these edits unsaved, on {when}. Esc keeps them for later."), Text()]
    lines += unified_lines(unified_diff(recovery.base, recovery.text, document.name), ui.theme)
    answer = await ui.ask(Viewer("Restore unsaved edits?", lines, {"enter": "restore", "X": "discard them"}))
    if answer == "enter":
        _read_as_before(ui, document, recovery)
        encoding = recovery.encoding or (recovery.stored_as if document.stored is None else None)
        reunion = Reunion(document, recovery.base, recovery.text, encoding)
        choices = await resolve(ui, reunion.conflicts, f"{document.name} has changed since", "In the file")
        if choices is None:
            return
        if recovery.renames and recovery.manuscript and ui.library.manuscript is None:
            _open_manuscript(ui, Path(recovery.manuscript))
        ui.library.replace_content(
            "Restore unsaved edits", document, *reunion.merged(choices), recovery.renames
        )
        ui.say(f"Restored; {ui.keymap.label('save')} saves")
    if answer and not (answer == "enter" and ui.journal and ui.journal.failure):
        recovery.discard()


def _read_as_before(ui: Workspace, document: Document, recovery: Recovery) -> None:
    """The edits were made under `--encoding`, which beats this start's guess."""
    from bibtui.core.public import load
    from bibtui.core.storage.sync import OutsideChange

    before, now = recovery.stored_as, document.encoding
    if document.path and before and now.guessed and before != now and not before.name.startswith("utf"):
        document.encoding_override = before.name
        ui.library.absorb(OutsideChange(document, load(document.path, encoding=before.name)))


def _open_manuscript(ui: Workspace, path: Path) -> None:
    from bibtui.manuscript import Manuscript

    try:
        ui.library.manuscript = Manuscript(path)
    except BibError as error:
        ui.app.warn(f"The renamed keys cannot be changed in the manuscript: {error}")
