"""Asking where the user's work and another program's touch."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from bibtui.core.errors import BibError
from bibtui.core.merge.three_way import Conflict, Side
from bibtui.core.text import some_of
from bibtui.library.library import UndecidedError
from bibtui.ui.workspace import Workspace

Result = TypeVar("Result")


async def resolve(
    ui: Workspace, conflicts: Sequence[Conflict], title: str, sides: tuple[str, str]
) -> dict[Conflict, Side] | None:
    """Show both sides of each conflict, and let the user choose. None if that is cancelled."""
    from bibtui.ui.dialogs.chooser import Chooser, Row

    if not conflicts:
        return {}
    rows = [Row(f"{each.subject} {each.field}".strip(), each.ours, each.theirs) for each in conflicts]
    note = "Both sides changed these. All other changes are merged."
    if not await ui.ask(Chooser(title, note, sides, rows, {"enter": "merge"}, "(deleted)")):
        return None
    return {each: "theirs" if row.right_chosen else "ours" for each, row in zip(conflicts, rows, strict=True)}


async def with_choices(
    ui: Workspace, title: str, side: str, attempt: Callable[[dict[Conflict, Side] | None], Result]
) -> Result | None:
    """Take a step that may raise UndecidedError, asking what it needs. None if the user gives it up."""
    try:
        return attempt(None)
    except UndecidedError as error:
        replay = error.replay
    title = f"{title}: {replay.step.label}"
    if replay.taken_keys:
        taken = (entry.key for key in replay.taken_keys for entry in ui.library.database.with_key(key)[:1])
        message = f"This cannot be done: on disk, {some_of(list(taken))} has become another work's key since."
        in_history = any(
            replay.step is step for step in (*ui.library.history.done, *ui.library.history.undone)
        )
        if not in_history:
            raise BibError(f"{message} Rename that entry first.")
        if await ui.confirm(title, message, "s", "skip this step"):
            ui.library.skip(replay)
            ui.say(f"Skipped: {replay.step.label}")
        return None
    choices = await resolve(ui, replay.conflicts, title, (side, "As it is now"))
    return None if choices is None else attempt(choices)
