"""Opening an entry's file or link, and attaching a file."""

from pathlib import Path

from bibtui.core.errors import BibError
from bibtui.core.model.changes import Change
from bibtui.exchange import attachments
from bibtui.ui.flows.committing import commit
from bibtui.ui.flows.paths import ask_path
from bibtui.ui.workspace import Workspace


async def open_entry(ui: Workspace) -> None:
    entry, settings = ui.entry, ui.library.settings
    targets, missing = attachments.targets(entry, settings), attachments.missing_files(entry, settings)
    lost = f"{missing[0]} is not there; the pdf-folder setting says where else to look. " if missing else ""
    if not targets:
        advice = f"Press {ui.keymap.label('attach')} to attach a file."
        raise BibError(f"{lost or f'{entry.key} has no file, DOI, arXiv id or URL. '}{advice}")
    target = targets[0]
    message = (
        f"{target.location}\n\nThis is neither a web link nor a document, and opening it may run a program."
    )
    if target.safe or await ui.confirm("Open it anyway?", message, "O", "open it"):
        attachments.open_target(target)
        ui.say(f"Opened {target.label}{f'; {missing[0]} is not there' if missing else ''}")


async def attach(ui: Workspace) -> None:
    entry, settings = ui.entry, ui.library.settings

    def attaching(path: Path) -> Change:
        return attachments.attach_change(entry, str(path), settings)

    draft = f"{settings.pdf_folder}/" if settings.pdf_folder else ""
    if (change := await ask_path(ui, f"Attach a file to {entry.key}", attaching, draft)) is not None:
        await commit(ui, change, is_tex=False)
