"""The help and the command palette."""

from rich.text import Text

from bibtui.library.search.query import SYNTAX
from bibtui.ui.actions import ACTIONS, CONTEXTS, PANE_CONTEXTS, Action
from bibtui.ui.dialogs.picker import Option, Picker
from bibtui.ui.dialogs.viewer import Viewer
from bibtui.ui.widgets.pager import Paragraph
from bibtui.ui.workspace import Workspace

_COLUMN = 20
_SIGNS = {
    "✗ ! ·": "The entry has an error, a warning, a hint",
    "✓": "Marked",
    "%": "Commented out",
    "← name": "The value comes from this macro",
    "↑ from key": "The value is inherited from this entry",
}


def _nearest_first(ui: Workspace) -> list[str]:
    """The contexts, starting with those of the focused pane; the cursor keys need no introduction."""
    contexts = dict.fromkeys([*PANE_CONTEXTS[ui.pane], *CONTEXTS])
    return sorted(contexts, key=lambda context: context == "lists")


async def palette(ui: Workspace) -> None:
    order = _nearest_first(ui)
    actions = sorted(
        (each for each in ACTIONS if each.id != "palette"), key=lambda each: order.index(each.context)
    )
    options = [Option(action, action.title, _where(ui, action)) for action in actions]
    if action := await ui.ask(Picker("Commands", options, verb="run")):
        ui.perform(action)


def _where(ui: Workspace, action: Action) -> str:
    keys = ui.keymap.labels(action.id)
    works_here = action.context in PANE_CONTEXTS[ui.pane]
    return (
        keys
        if works_here or not keys
        else f"{keys} in {'table' if action.context == 'entry' else action.context}"
    )


async def show_help(ui: Workspace) -> None:
    theme = ui.theme
    sections = {
        CONTEXTS[context]: [
            (ui.keymap.labels(action.id) or "(palette)", action.title)
            for action in ACTIONS
            if action.context == context
        ]
        for context in _nearest_first(ui)
    }
    first, *rest = sections.items()
    lines: list[Paragraph] = []
    for heading, rows in [
        first,
        ("Search syntax", list(SYNTAX.items())),
        *rest,
        ("Signs", list(_SIGNS.items())),
    ]:
        lines += [Text()] * bool(lines) + [Text(heading, theme.heading)]
        lines += [(Text(f"  {keys:<{_COLUMN}} ", theme.name), Text(meaning)) for keys, meaning in rows]
    await ui.ask(Viewer("Help", lines))
