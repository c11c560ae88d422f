"""Reviewing the works that were fetched, and taking them in as one change."""

from collections.abc import Sequence

from rich.text import Text

from bibtui.core.jobs import Job, aside, one_step
from bibtui.core.model.blocks import Entry
from bibtui.core.model.changes import Change
from bibtui.core.text import plural
from bibtui.exchange.importing.adding import Addition, Planner
from bibtui.exchange.importing.merging import Incoming, Merger
from bibtui.exchange.importing.repeats import index_for
from bibtui.exchange.work import Work
from bibtui.library.file_names import short_name
from bibtui.ui.dialogs.chooser import Chooser, Row
from bibtui.ui.dialogs.import_review import ImportReview, entry_lines, import_rows
from bibtui.ui.dialogs.question import Question
from bibtui.ui.dialogs.viewer import Viewer
from bibtui.ui.flows.committing import commit, show_added
from bibtui.ui.text import plain
from bibtui.ui.workspace import Workspace


async def import_works(
    ui: Workspace, works: Sequence[Work], left_out: Sequence[str] = (), key: str = ""
) -> None:
    """`left_out` says why others failed. `key` is one that the manuscript cites, for a single work to get."""
    if not works:
        await ui.ask(
            Viewer(
                "Nothing can be added", [plain(f"! Left out: {each}", ui.theme.warning) for each in left_out]
            )
        )
        return
    if len(works) > 1:
        key = ""
    elif key:
        works[0].key = key
    merger = await ui.run_job("Comparing with the library", _comparing(ui, works))
    if merger is not None:
        await _offer(ui, merger, left_out, key)
        ui.app.free_later(merger)


async def _offer(ui: Workspace, merger: Merger, left_out: Sequence[str], key: str) -> None:
    if (plan := await _plan(ui, merger)) is None:
        return
    only = merger.incoming[0] if len(merger.incoming) == 1 else None
    if key and only and only.entry and await _cite_instead(ui, key, only.entry):
        return
    if only and only.status == "new" and not left_out:
        await _add_one(ui, plan)
    elif merger.incoming:
        await _review(ui, merger, plan, left_out)
    else:
        ui.say("Nothing to add: BibTeX has no use for @xdata")


def _comparing(ui: Workspace, works: Sequence[Work]) -> Job[Merger]:
    library, document, index = ui.library, ui.document, index_for(ui.library, works)
    yield from index.filling()
    merger = Merger(library, (yield from aside(one_step(lambda: Planner(library, document, works, index)))))
    yield from merger.comparing()
    return merger


async def _plan(ui: Workspace, merger: Merger) -> Addition | None:
    return await ui.run_work("Preparing the entries", merger.plan)


async def _cite_instead(ui: Workspace, key: str, entry: Entry) -> bool:
    """Whether the user is done, having been told that the work for a missing key is there under another."""
    answers = {"enter": f"cite {entry.key} instead", "r": "review"}
    message = f"The work for {key} is already there as {entry.key}."
    answer = await ui.ask(Question("Already there", message, answers, "cancel"))
    if answer == "enter":
        await commit(ui, Change(f"Cite {entry.key} in place of {key}", [], renames={key: entry.key}))
    return answer != "r"


async def _add_one(ui: Workspace, plan: Addition) -> None:
    notes = [plain(f"· {note}", ui.theme.muted) for note in plan.notes]
    lines = [*notes, *[Text()] * bool(notes), *entry_lines(plan.items[0].source, ui.theme)]
    if await ui.ask(Viewer(f"Add 1 entry to {short_name(ui.document)}", lines, {"enter": "add"})):
        show_added(ui, await commit(ui, plan.change))


async def _review(ui: Workspace, merger: Merger, plan: Addition, left_out: Sequence[str]) -> None:
    title = f"Import {plural(len(merger.incoming), 'work')} into {short_name(ui.document)}"
    rows, said = import_rows(merger.incoming, plan.notes, left_out), plan.notes
    cursor = next(at for at, row in enumerate(rows) if isinstance(row, Incoming))
    while True:
        dialog = ImportReview(title, merger, rows, plan, cursor, ui.size.height)
        answer = await ui.ask(dialog)
        row, cursor = dialog.list.current, dialog.list.cursor
        if answer is None and await _gives_up(ui, merger):
            return
        if answer == "apply":
            break
        if isinstance(row, Incoming) and answer == "compare":
            answer = await _settle(ui, row)
        if isinstance(row, Incoming) and answer == "separate":
            row.separate, row.left_out = not row.separate, False
            # Its key and text are to be shown, and so are those of the works that are left out for now.
            replanned = await ui.run_work("Preparing the entries", merger.plan_all)
            plan, row.separate = (replanned, row.separate) if replanned else (plan, not row.separate)
    if (final := await _plan(ui, merger)) is None:
        return
    if not final.change:
        ui.say("Nothing to add: it is all there already")
    elif outcome := await commit(ui, final.change):
        show_added(ui, outcome)
        if not final.items:
            ui.go_to(next(iter(final.filled)))
        conflicts = sum(each.status == "conflict" for each in merger.incoming)
        left = len(left_out) + sum(each.left_out for each in merger.incoming)
        facts = [f"{plural(conflicts, 'conflict')} not settled"] * bool(conflicts)
        facts += [f"{left:,} left out"] * bool(left)
        ui.say("; ".join([ui.footer.message, *facts, *(note for note in final.notes if note not in said)]))


async def _gives_up(ui: Workspace, merger: Merger) -> bool:
    """Esc leaves the side-by-side view too, so one too many must not cost the choices made there."""
    settled = sum(each.settled for each in merger.incoming)
    message = f"Your choices for {plural(settled, 'work')} would be lost."
    return not settled or bool(
        await ui.ask(Question("Cancel the import?", message, {"y": "cancel it"}, "back"))
    )


async def _settle(ui: Workspace, incoming: Incoming) -> str | None:
    """Let the user choose field by field. The answer is "separate" if it is another work after all."""
    entry, offers = incoming.entry, incoming.offers
    assert entry is not None
    rows = [Row(offer.name, offer.ours, offer.theirs.text, offer.taken) for offer in offers]
    named, theirs = {offer.name for offer in offers}, incoming.work.fields
    rows += [
        Row(name, value, theirs[name], same=True)
        for name, value in entry.fields.items()
        if name in theirs and name not in named
    ]
    sides = f"Ours: {entry.key}", f"Theirs: {incoming.work.key}".removesuffix(": ")
    note = f"Taken for one work: {incoming.reason}. Nothing changes until you apply the list."
    answer = await ui.ask(
        Chooser(
            f"Settle {entry.key}", note, sides, rows, {"enter": "settle", "A": "add separately"}, "(none)"
        )
    )
    if answer == "enter":
        incoming.settled, incoming.left_out = True, False
        for offer, row in zip(offers, rows, strict=False):
            offer.taken = row.right_chosen
    return "separate" if answer == "A" else None
