"""Recalling a search, and taking the one that is offered."""

from bibtui.ui.workspace import Workspace


def earlier(ui: Workspace) -> None:
    _recall(ui, 1)


def later(ui: Workspace) -> None:
    _recall(ui, -1)


def _recall(ui: Workspace, step: int) -> None:
    ui.focus_pane(ui.search_box)
    ui.search_aid.recall(step)


def take_offer(ui: Workspace) -> None:
    ui.search_aid.take_offer()
