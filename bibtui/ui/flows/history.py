"""Undo and redo."""

from typing import Literal

from bibtui.core.errors import BibError
from bibtui.core.merge.three_way import Conflict, Side
from bibtui.core.model.blocks import Entry
from bibtui.core.model.changes import Outcome
from bibtui.library.history import Step
from bibtui.library.outside import taking_back
from bibtui.ui.flows.conflicts import with_choices
from bibtui.ui.status import in_past_tense
from bibtui.ui.workspace import Workspace

_FEW_BLOCKS = 1000


async def undo(ui: Workspace) -> None:
    history = ui.library.history
    if not history.done:
        ui.say("Nothing of yours to undo; changes from disk stay" if history.outside else "Nothing to undo")
        return
    await _take(ui, "Undo", history.done[-1])


async def redo(ui: Workspace) -> None:
    if not ui.library.history.undone:
        ui.say("Nothing to redo")
        return
    await _take(ui, "Redo", ui.library.history.undone[-1])


async def undo_outside(ui: Workspace) -> None:
    """For when an editor has saved a stale buffer over the user's work."""
    history = ui.library.history
    if (step := taking_back(ui.library)) is None:
        raise BibError("No change has come from disk that could be taken back.")
    if await with_choices(
        ui, "Conflicts", "Before", lambda choices: ui.run_change(step.label, ui.library.making(step, choices))
    ):
        history.outside = None
        ui.say(f"✓ {in_past_tense(step.label)}")


async def _take(ui: Workspace, verb: Literal["Undo", "Redo"], step: Step) -> None:
    library, title = ui.library, f"{verb}: {step.label}"
    taking = library.undoing if verb == "Undo" else library.redoing

    async def attempt(choices: dict[Conflict, Side] | None) -> tuple[str, Outcome] | None:
        if step.is_bulky:
            return await ui.run_change(title, taking(choices))
        await ui.before_change(step.patches)
        return await ui.run_to_the_end(title, taking(choices))

    if taken := await with_choices(ui, verb, f"{verb}ne", attempt, theirs=True):
        label, outcome = taken
        blocks = (*outcome.added, *outcome.changed) if outcome.size < _FEW_BLOCKS else ()
        touched = [block for block in blocks if isinstance(block, Entry)]
        if touched and ui.table.entry not in touched:
            ui.show_rows(touched[0])
        ui.say(f"{verb}ne: {label}")
