"""Undo and redo."""

from collections.abc import Sequence
from functools import partial

from bibtui.core.errors import BibError
from bibtui.core.model.blocks import Entry
from bibtui.core.model.changes import Outcome
from bibtui.library.history import Step
from bibtui.library.outside import taking_back
from bibtui.ui.flows.conflicts import with_choices
from bibtui.ui.status import in_past_tense
from bibtui.ui.workspace import Workspace


async def undo(ui: Workspace) -> None:
    history = ui.library.history
    if not history.done:
        ui.say("Nothing of yours to undo; changes from disk stay" if history.outside else "Nothing to undo")
        return
    await ui.announce("Undoing", _size_of_last(history.done))
    _show(ui, "Undone", await with_choices(ui, "Undo", "Undone", ui.library.undo, theirs=True))


async def redo(ui: Workspace) -> None:
    if not ui.library.history.undone:
        ui.say("Nothing to redo")
        return
    await ui.announce("Redoing", _size_of_last(ui.library.history.undone))
    _show(ui, "Redone", await with_choices(ui, "Redo", "Redone", ui.library.redo, theirs=True))


async def undo_outside(ui: Workspace) -> None:
    """For when an editor has saved a stale buffer over the user's work."""
    history = ui.library.history
    if (step := taking_back(ui.library)) is None:
        raise BibError("No change has come from disk that could be taken back.")
    if await with_choices(ui, "Conflicts", "Before", partial(ui.library.make, step)):
        history.outside = None
        ui.say(f"✓ {in_past_tense(step.label)}")


def _size_of_last(steps: Sequence[Step]) -> int:
    return sum(len(patches) for step in steps[-1:] for patches in step.patches.values())


def _show(ui: Workspace, verb: str, step: tuple[str, Outcome] | None) -> None:
    if step is None:
        return
    label, outcome = step
    touched = [block for block in (*outcome.added, *outcome.changed) if isinstance(block, Entry)]
    if touched and ui.table.entry not in touched[:1000] and len(touched) < 1000:
        ui.show_rows(touched[0])
    ui.say(f"{verb}: {label}")
