"""Getting things out: copying, exporting, opening and attaching."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from bibtui.core.errors import BibError
from bibtui.core.model.blocks import Entry
from bibtui.core.model.changes import Change
from bibtui.core.text import plural, printable
from bibtui.exchange import attachments
from bibtui.exchange.export import (
    FORMATS,
    cite_command,
    entries_source,
    export,
    formatted_reference,
    write_export,
)
from bibtui.exchange.printing.listing import Listing, list_job
from bibtui.exchange.printing.running import PrintError
from bibtui.exchange.printing.styles import DEFAULT_STYLE, Style, StyleChoice
from bibtui.ui.clipboard import copy_locally
from bibtui.ui.dialogs.picker import Option, Picker
from bibtui.ui.dialogs.progress import in_thread
from bibtui.ui.dialogs.prompt import Prompt
from bibtui.ui.flows.committing import commit
from bibtui.ui.flows.paths import ask_destination, ask_path
from bibtui.ui.flows.submitting import ask_wishes, make_copy
from bibtui.ui.printed_text import caption
from bibtui.ui.workspace import Workspace

_STYLED, _SUBMISSION = "styled", "submission"


def _copy(ui: Workspace, text: str, what: str = "") -> None:
    """Through the terminal, which works over SSH, and through the system's clipboard program."""
    text = printable(text, keep="\r\n\t")
    ui.app.copy_to_clipboard(text)
    ui.run_worker(partial(copy_locally, text), thread=True)
    ui.say(f"Copied {what or text}")


def copy_key(ui: Workspace) -> None:
    _copy(ui, ", ".join(entry.key for entry in ui.selection))


def copy_cite(ui: Workspace) -> None:
    _copy(ui, cite_command(ui.selection))


def copy_entry(ui: Workspace) -> None:
    _copy(ui, entries_source(ui.selection), plural(len(ui.selection), "entry"))


async def copy_reference(ui: Workspace) -> None:
    """One entry as the pane shows it; several as the style lists them."""
    entries = ui.selection
    count = plural(len(entries), "reference")
    if len(entries) == 1:
        printed = await ui.printer.print(entries[0])
        _copy(ui, printed.text, f"{count} ({caption(printed)})")
        return
    try:
        style = StyleChoice.of(ui.library).bst(entries[0].document.dialect)
    except PrintError as error:
        _copy(ui, "\n".join(map(formatted_reference, entries)), f"{count} (built-in style: {error.brief})")
        return
    if listing := await _listing(ui, entries, style):
        _copy(
            ui, "\n".join(listing.lines), f"{plural(len(listing.lines), 'reference')} (in {style.name} style)"
        )


async def _listing(ui: Workspace, entries: Sequence[Entry], style: Style) -> Listing | None:
    job = await ui.run_job("Reading the entries", in_thread(lambda: list_job(ui.library, entries, style)))
    listing = await ui.run_job(f"Printing in {style.name}", job) if job else None
    for warning in listing.warnings if listing else ():
        ui.app.warn(warning)
    return listing


async def _entries_to_export(ui: Workspace) -> Sequence[Entry] | None:
    library = ui.library
    ui.show_rows(ui.entry, patience=float("inf"))
    sets = {
        "The marked entries": ui.selection if library.marked else [],
        "The entries shown" if ui.view.filtered else "All entries": ui.view.rows,
        "The cited entries": library.usage.cited() if library.manuscript else [],
        "This entry": [ui.entry],
    }
    options = [Option(entries, name, f"{len(entries):,}") for name, entries in sets.items() if entries]
    return await ui.ask(Picker("Export", options))


async def export_entries(ui: Workspace) -> None:
    entries = await _entries_to_export(ui)
    if not entries:
        return
    count = plural(len(entries), "entry")
    options = [Option(name, name, each.description) for name, each in FORMATS.items()]
    options.append(Option(_STYLED, _STYLED, "A reference list as a .bst or .csl style prints it"))
    options.append(Option(_SUBMISSION, _SUBMISSION, "A .bib file in another dialect, or with fewer fields"))
    name, style, wishes = await ui.ask(Picker(f"Export {count} as", options)), None, None
    if name == _SUBMISSION:
        wishes = await ask_wishes(ui, entries)
        name = None if wishes is None else "bib"
    if name == _STYLED:
        style = await _ask_style(ui)
        name = "text" if style else None
    if name is None:
        return
    source = ui.document.path or Path("references.bib")
    path = await ask_destination(
        ui, f"Export {count} to", str(source.with_name(f"{source.stem}-export{FORMATS[name].suffix}"))
    )
    if path is None:
        return
    if wishes is not None:
        data = await make_copy(ui, entries, wishes)
    elif style:
        listing = await _listing(ui, entries, style)
        data = listing.data if listing else None
    else:
        data = await ui.run_job("Exporting", in_thread(lambda: export(ui.library, entries, name)))
    if data:
        write_export(ui.library, path, data, also_read=wishes.journals if wishes else None)
        ui.say(f"Exported {count} to {path}")


async def _ask_style(ui: Workspace) -> Style | None:
    choice = StyleChoice.of(ui.library)
    draft = choice.toolchain.style if choice.toolchain.dialect != "biblatex" else None
    title = "Style: the name or path of a .bst or .csl file"
    return await ui.ask(Prompt(title, lambda name: choice.named(name.strip()), draft or DEFAULT_STYLE))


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
