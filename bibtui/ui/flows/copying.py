"""Copying keys, citations, entries and references."""

from functools import partial

from bibtui.core.text import plural, printable
from bibtui.exchange.export import (
    cite_command,
    entries_source,
    formatted_reference,
)
from bibtui.exchange.printing.running import PrintError
from bibtui.exchange.printing.styles import StyleChoice
from bibtui.ui.clipboard import copy_locally
from bibtui.ui.flows.exporting import list_in_style
from bibtui.ui.printed_text import caption
from bibtui.ui.workspace import Workspace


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
    if listing := await list_in_style(ui, entries, style):
        _copy(
            ui, "\n".join(listing.lines), f"{plural(len(listing.lines), 'reference')} (in {style.name} style)"
        )
