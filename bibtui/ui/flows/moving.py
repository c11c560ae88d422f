"""Moving the cursor and the focus."""

from bibtui.ui.jumps import Place
from bibtui.ui.widgets.line_box import LineBox
from bibtui.ui.widgets.line_list import LineList
from bibtui.ui.workspace import Workspace


def down(ui: Workspace) -> None:
    ui.cursor_list.move(1)


def up(ui: Workspace) -> None:
    ui.cursor_list.move(-1)


def page_down(ui: Workspace) -> None:
    ui.cursor_list.move(ui.cursor_list.page)


def page_up(ui: Workspace) -> None:
    ui.cursor_list.move(-ui.cursor_list.page)


def half_page_down(ui: Workspace) -> None:
    ui.cursor_list.move((ui.cursor_list.page + 1) // 2)


def half_page_up(ui: Workspace) -> None:
    ui.cursor_list.move(-((ui.cursor_list.page + 1) // 2))


def first(ui: Workspace) -> None:
    _to_end(ui, -1)


def last(ui: Workspace) -> None:
    _to_end(ui, 1)


def _to_end(ui: Workspace, direction: int) -> None:
    place = ui.place
    ui.cursor_list.move(direction * max(ui.cursor_list.count, len(ui.library.entries)))
    if ui.place != place:
        ui.jumps.leave(place)


def jump_back(ui: Workspace) -> None:
    _return_to(ui, ui.jumps.back(ui.place), "No jump to go back from")


def jump_forward(ui: Workspace) -> None:
    _return_to(ui, ui.jumps.forward(ui.place), "No jump to go forward to")


def _return_to(ui: Workspace, place: Place | None, otherwise: str) -> None:
    if place is None:
        ui.say(otherwise)
        return
    if (place.query, place.facets) != ui.place[1:]:
        ui.search_box.value, ui.view.facets = place.query, set(place.facets)
        ui.view.search(place.query)
        ui.sidebar.redraw()
    ui.show_rows(place.entry)


def search(ui: Workspace) -> None:
    ui.focus_pane(ui.search_box)
    ui.search_box.cursor_position = len(ui.search_box.value)


def to_table(ui: Workspace) -> None:
    ui.focus_pane(ui.table)


def to_fields(ui: Workspace) -> None:
    """Give the fields the keys, in place of the source if that is shown."""
    ui.detail.shows_source = False
    entry = ui.entry
    ui.focus_pane(ui.detail)
    ui.detail.show(entry)
    ui.detail.go(ui.detail.cursor)


def _cycle(ui: Workspace, step: int) -> None:
    panes: list[LineList | LineBox] = [ui.table, ui.detail]
    panes += [ui.panel.list] * ui.problems_open + [ui.sidebar] * ui.sidebar.display
    names = [pane.id for pane in panes]
    ui.focus_pane(panes[(names.index(ui.pane) + step) % len(panes)] if ui.pane in names else ui.table)


def next_pane(ui: Workspace) -> None:
    _cycle(ui, 1)


def previous_pane(ui: Workspace) -> None:
    _cycle(ui, -1)


def back(ui: Workspace) -> None:
    """One step towards the plain table: each press undoes the innermost thing."""
    if ui.look_up.doing:
        ui.look_up.cancel()
        ui.say("Look-up cancelled")
    elif ui.pane not in ("table", "search"):
        to_table(ui)
    elif ui.pane == "search" or ui.view.filtered or ui.search_box.value:
        entry = ui.table.entry
        ui.clear_filters()
        to_table(ui)
        ui.show_rows(entry)
    elif ui.library.marked:
        ui.library.marked.clear()
        ui.table.redraw()
    else:
        ui.problems_open = False


def toggle_problems(ui: Workspace) -> None:
    """Open the panel, go to it if it is open, or close it from inside."""
    ui.problems_open = ui.pane != "problems"
    if ui.problems_open:
        ui.expect_edit(ui.document)
    ui.focus_pane(ui.panel.list if ui.problems_open else ui.table)


def toggle_sidebar(ui: Workspace) -> None:
    ui.sidebar.display = ui.remembered.sidebar = not ui.sidebar.display
    ui.remembered.store()
    ui.background.count_facets_now()
    ui.focus_pane(ui.sidebar if ui.sidebar.display else ui.table)


def toggle_facet(ui: Workspace) -> None:
    if not ui.sidebar.display:
        toggle_sidebar(ui)
    elif facet := ui.sidebar.facet:
        ui.view.toggle(facet)
        ui.sidebar.redraw()
        ui.table.aim_at(0)
        ui.show_rows()
