"""Sort order, layout and theme. Each is remembered for the next start."""

from bibtui.core.errors import BibError
from bibtui.settings import store_theme
from bibtui.ui.dialogs.picker import Option, Picker
from bibtui.ui.layout import LAYOUTS
from bibtui.ui.workspace import Workspace


def sort_by(ui: Workspace, column: str) -> None:
    """Sort by a column, or "" for file order. The same column again reverses it."""
    order, entry = ui.view.order, ui.table.entry
    reverse = order is not None and order.column == column and not order.reverse
    ui.view.sort(column or None, reverse=reverse)
    ui.remembered.note_order(ui.library.documents[0].path, column, reverse=reverse)
    ui.table.rebuild()
    ui.show_rows(entry if ui.table.cursor else None)
    ui.say(f"Sorted by {column}{', descending' * reverse}" if column else "In file order")


async def choose_sort(ui: Workspace) -> None:
    columns, current = ui.view.columns, ui.view.order.column if ui.view.order else ""
    options = [Option(each, each.capitalize(), "again to reverse" * (each == current)) for each in columns]
    options.append(Option("", "File order"))
    start = columns.index(current) if current in columns else 0
    if (column := await ui.ask(Picker("Sort by", options, verb="sort", start=start))) is not None:
        sort_by(ui, column)


def reverse_sort(ui: Workspace) -> None:
    if ui.view.order is None:
        raise BibError(f"The entries are in file order. Press {ui.keymap.label('sort')} to sort them first.")
    sort_by(ui, ui.view.order.column)


def toggle_source(ui: Workspace) -> None:
    ui.detail.shows_source = ui.remembered.source = not ui.detail.shows_source
    ui.remembered.store()
    ui.detail.scroll_to_row(0)
    ui.detail.rebuild()


def next_layout(ui: Workspace) -> None:
    names = list(LAYOUTS)
    current = names.index(ui.remembered.layout) if ui.remembered.layout in LAYOUTS else 0
    ui.remembered.layout = names[(current + 1) % len(names)]
    ui.remembered.store()
    ui.say(f"Layout: {LAYOUTS[ui.remembered.layout]}")


async def choose_theme(ui: Workspace) -> None:
    """Each theme is tried on as the cursor reaches it."""
    app = ui.app
    if app.no_color:
        raise BibError("NO_COLOR is set, so there are no colours to choose. Unset it and start again.")
    before = app.theme
    names = sorted(app.available_themes, key=lambda name: (not name.startswith("bibtui"), name))
    options = [Option(name, name, "dark" if app.available_themes[name].dark else "light") for name in names]

    def wear(name: str) -> None:
        app.theme = name
        ui.detail.rebuild()

    chosen = await ui.ask(Picker("Theme", options, start=names.index(before), on_move=wear))
    wear(chosen or before)
    if chosen:
        store_theme(chosen)
