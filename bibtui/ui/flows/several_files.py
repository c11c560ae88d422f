"""Opening another file, and moving or copying entries to one."""

from pathlib import Path

from bibtui.core.errors import BibError
from bibtui.core.model.document import Document
from bibtui.core.text import plural
from bibtui.exchange.transfer import propose_transfer
from bibtui.library import papers
from bibtui.library.file_names import short_name
from bibtui.library.review import whom
from bibtui.manuscript import is_manuscript
from bibtui.ui.dialogs.picker import Option, Picker
from bibtui.ui.flows.committing import review
from bibtui.ui.flows.paths import ask_path
from bibtui.ui.flows.recovery import offer_recovery
from bibtui.ui.workspace import Workspace


async def open_another(ui: Workspace) -> None:
    before = list(ui.library.documents)
    if (document := await _ask_file(ui, "Open another file")) is None:
        return
    if document.entries:
        ui.go_to(document.entries[0])
    name = short_name(document)
    if document in before:
        ui.say(f"{name} is open already")
    elif document.stored is None:
        ui.say(f"{name} is a new file, made when you save")
    elif not document.modified:  # else the word about restored edits stays
        guess = f", read as {document.encoding.label}" * (document.encoding.label != "UTF-8")
        ui.say(f"Opened {name}: {plural(len(document.entries), 'entry')}{guess}")


async def _ask_file(ui: Workspace, title: str) -> Document | None:
    """Ask for a path, and open that file as if it had been named at the start."""
    library, before = ui.library, list(ui.library.documents)

    def open_file(path: Path) -> Document:
        if is_manuscript(path):
            raise BibError(
                f"{path} is a manuscript: leave this box and press {ui.keymap.label('manuscript')}"
            )
        if not path.exists() and path.suffix.lower() != ".bib":
            raise BibError(f"there is no file {path}; a new file's name ends in .bib")
        return papers.open_file(library, path)

    folder = (ui.document.path or Path()).parent
    document = await ask_path(ui, title, open_file, f"{folder}/" if folder != Path() else "")
    if document and document not in before:
        ui.follow_files()
        await offer_recovery(ui, [document])
    return document


async def move(ui: Workspace) -> None:
    await _transfer(ui, moving=True)


async def copy(ui: Workspace) -> None:
    await _transfer(ui, moving=False)


async def _transfer(ui: Workspace, *, moving: bool) -> None:
    library, entries, before = ui.library, ui.selection, list(ui.library.documents)
    title = f"{'Move' if moving else 'Copy'} {whom(entries)} to"
    options: list[Option[Document | str]] = [
        Option(each, short_name(each), plural(len(each.entries), "entry"))
        for each in before
        if any(entry.document is not each for entry in entries)
    ]
    options.append(Option("", "Another file…"))
    chosen = await ui.ask(Picker[Document | str](title, options)) if len(options) > 1 else ""
    if (target := await _ask_file(ui, title) if isinstance(chosen, str) else chosen) is None:
        return
    try:
        # Restoring the target's unsaved edits may have changed other files too.
        entries = [entry for entry in entries if entry.document.holds(entry)]
        await review(ui, await ui.run_job(title, propose_transfer(library, entries, target, moving=moving)))
    finally:
        if target not in before and not target.modified:  # it was opened for this alone
            library.read_together(
                [each for each in library.documents if each is not target], library.manuscript
            )
            ui.follow_files()
