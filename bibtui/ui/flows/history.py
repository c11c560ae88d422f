"""Undo and redo."""

from collections.abc import Sequence

from bibtui.core.model.blocks import Entry
from bibtui.core.model.changes import Outcome
from bibtui.library.history import Step
from bibtui.ui.workspace import Workspace


async def undo(ui: Workspace) -> None:
    await ui.announce("Undoing", _size_of_last(ui.library.history.done))
    _show(ui, "Undone", ui.library.undo(), "Nothing to undo")


async def redo(ui: Workspace) -> None:
    await ui.announce("Redoing", _size_of_last(ui.library.history.undone))
    _show(ui, "Redone", ui.library.redo(), "Nothing to redo")


def _size_of_last(steps: Sequence[Step]) -> int:
    return sum(len(patches) for step in steps[-1:] for patches in step.patches.values())


def _show(ui: Workspace, verb: str, step: tuple[str, Outcome] | None, otherwise: str) -> None:
    if step is None:
        ui.say(otherwise)
        return
    label, outcome = step
    touched = [block for block in (*outcome.added, *outcome.changed) if isinstance(block, Entry)]
    if touched and ui.table.entry not in touched[:1000] and len(touched) < 1000:
        ui.show_rows(touched[0])
    ui.say(f"{verb}: {label}")
