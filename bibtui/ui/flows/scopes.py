"""Which entries an action on many is meant for."""

from collections.abc import Sequence

from bibtui.core.model.blocks import Entry
from bibtui.core.text import plural
from bibtui.ui.dialogs.picker import Option, Picker
from bibtui.ui.workspace import Workspace


def possible_scopes(ui: Workspace) -> dict[str, Sequence[Entry]]:
    """The entries that could be meant, the likeliest first."""
    scopes: dict[str, Sequence[Entry]] = {}
    if ui.library.marked:
        scopes[f"the {plural(len(ui.library.marked), 'marked entry')}"] = ui.selection
    if ui.view.filtered:
        scopes[f"the {plural(len(ui.view.rows), 'entry')} shown"] = list(ui.view.rows)
    return scopes | {"all entries": ui.library.entries}


async def choose_scope(
    ui: Workspace, title: str, *, this_entry: bool = False, cited: bool = False
) -> tuple[str, Sequence[Entry]] | None:
    """Which entries are meant, and what to call them. It asks only if there is a choice."""
    scopes = list(possible_scopes(ui).items())
    if cited and ui.library.manuscript:
        entries = ui.library.usage.cited()
        scopes.insert(-1, (f"the {plural(len(entries), 'cited entry')}", entries))
    if this_entry:
        scopes.insert(len(scopes) if cited else 0, ("this entry", [ui.entry]))
    return (
        await ui.ask(Picker(title, [Option(each, each[0]) for each in scopes]))
        if len(scopes) > 1
        else scopes[0]
    )
