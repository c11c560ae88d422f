"""Asking where the user's work and another program's touch."""

from collections.abc import Awaitable, Callable, Sequence
from typing import TypeVar

from bibtui.core.errors import BibError
from bibtui.core.merge.three_way import Conflict, Side
from bibtui.core.text import some_of
from bibtui.library.history import UndecidedError
from bibtui.library.replaying import Replay
from bibtui.ui.workspace import Workspace

Result = TypeVar("Result")


async def resolve(
    ui: Workspace, conflicts: Sequence[Conflict], title: str, sides: tuple[str, str], *, theirs: bool = False
) -> dict[Conflict, Side] | None:
    """Show both sides of each conflict, and let the user choose, starting from ours or `theirs`.

    None if that is cancelled.
    """
    from bibtui.ui.dialogs.chooser import Chooser, Row

    if not conflicts:
        return {}
    rows = [Row(f"{each.subject} {each.field}".strip(), each.ours, each.theirs, theirs) for each in conflicts]
    note = "Both you and another program changed these. Everything else is kept from both."
    if not await ui.ask(Chooser(title, note, sides, rows, {"enter": "accept"}, "(deleted)")):
        return None
    return {each: "theirs" if row.right_chosen else "ours" for each, row in zip(conflicts, rows, strict=True)}


async def with_choices(
    ui: Workspace,
    title: str,
    side: str,
    attempt: Callable[[dict[Conflict, Side] | None], Awaitable[Result | None]],
    *,
    theirs: bool = False,
) -> Result | None:
    """Take a step that may raise UndecidedError, asking what it needs. None if the user gives it up."""
    choices = None
    while True:
        try:
            return await attempt(choices)
        except UndecidedError as error:
            replay = error.replay
        heading = f"{title}: {replay.step.label}"
        if replay.taken_keys:
            await _offer_to_skip(ui, heading, replay)
            return None
        if (
            choices := await resolve(ui, replay.conflicts, heading, (side, "As it is now"), theirs=theirs)
        ) is None:
            return None


async def _offer_to_skip(ui: Workspace, heading: str, replay: Replay) -> None:
    library = ui.library
    taken = [entry.key for key in replay.taken_keys for entry in library.database.with_key(key)[:1]]
    message = f"This cannot be done: on disk, {some_of(taken)} has become another work's key since."
    if not any(replay.step is step for step in (*library.history.done[-1:], *library.history.undone[-1:])):
        raise BibError(f"{message} Rename that entry first.")
    if await ui.confirm(heading, message, "s", "skip this step"):
        library.skip(replay)
        ui.say(f"Skipped: {replay.step.label}")
