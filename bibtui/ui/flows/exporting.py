"""Exporting entries to a file."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from bibtui.core.jobs import one_step
from bibtui.core.model.blocks import Entry
from bibtui.core.text import plural
from bibtui.exchange.export import FORMATS, exporting, write_export
from bibtui.exchange.printing.listing import Listing, list_job
from bibtui.exchange.printing.styles import DEFAULT_STYLE, Style, StyleChoice
from bibtui.ui.dialogs.picker import Option, Picker
from bibtui.ui.dialogs.prompt import Prompt
from bibtui.ui.flows.paths import ask_destination
from bibtui.ui.flows.submitting import ask_wishes, make_copy
from bibtui.ui.workspace import Workspace

_STYLED, _SUBMISSION = "styled", "submission"


async def list_in_style(ui: Workspace, entries: Sequence[Entry], style: Style) -> Listing | None:
    job = await ui.run_work("Reading the entries", lambda: list_job(ui.library, entries, style))
    listing = await ui.run_job(f"Printing in {style.name}", job) if job else None
    for warning in listing.warnings if listing else ():
        ui.app.warn(warning)
    return listing


async def _entries_to_export(ui: Workspace) -> Sequence[Entry] | None:
    library = ui.library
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
        copy = await make_copy(ui, entries, wishes)
        data = [copy] if copy else None
    elif style:
        listing = await list_in_style(ui, entries, style)
        data = [listing.data] if listing and listing.data else None
    else:
        data = await ui.run_job("Exporting", exporting(ui.library, entries, name))
    if data:
        writing = partial(write_export, ui.library, path, data, also_read=wishes.journals if wishes else None)
        await ui.run_to_the_end("Exporting", ui.library.aside(one_step(writing)))
        ui.say(f"Exported {count} to {path}")


async def _ask_style(ui: Workspace) -> Style | None:
    choice = StyleChoice.of(ui.library)
    draft = choice.toolchain.style if choice.toolchain.dialect != "biblatex" else None
    title = "Style: the name or path of a .bst or .csl file"
    return await ui.ask(Prompt(title, lambda name: choice.named(name.strip()), draft or DEFAULT_STYLE))
