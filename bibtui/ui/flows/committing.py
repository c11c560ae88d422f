"""Steps that several flows end with: previewing a change, and getting it into the file's encoding."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from rich.text import Text

from bibtui.core.edit import editing
from bibtui.core.edit.references import finding_referrers
from bibtui.core.errors import UnencodableError
from bibtui.core.jobs import one_step
from bibtui.core.model.blocks import Entry
from bibtui.core.model.changes import Change, Outcome
from bibtui.core.model.document import Document
from bibtui.core.tex import to_tex
from bibtui.library.review import Proposal, Value, consequences
from bibtui.ui.dialogs.question import Question
from bibtui.ui.dialogs.viewer import Viewer
from bibtui.ui.diffs import change_diff, unified_lines
from bibtui.ui.text import plain
from bibtui.ui.workspace import Workspace


async def expect_renames(ui: Workspace) -> None:
    """A first rename looks through every entry, unless the background has got that far."""
    await ui.run_to_the_end("Finding references", finding_referrers(ui.library.database))


async def commit(
    ui: Workspace, change: Change, *, is_tex: bool = True, previewed: bool = True
) -> Outcome | None:
    """Apply a change, after a preview if citations in the manuscript follow. None if it is given up."""
    if previewed and (citations := _citation_lines(ui, change)):
        return await _show(ui, change, citations, is_tex=is_tex)
    return await _apply(ui, change, is_tex=is_tex)


async def preview(ui: Workspace, change: Change, more: Sequence[Text]) -> Outcome | None:
    """Show a change to one entry as a diff, and apply it if the user agrees."""
    return await _show(ui, change, [*more, *_citation_lines(ui, change)], is_tex=True)


async def review(ui: Workspace, proposal: Proposal[Value] | None, *, is_tex: bool = True) -> Outcome | None:
    """Show a change to many entries, and apply what the user takes of it. None stands for one cancelled."""
    from bibtui.ui.dialogs.review import Review, overview_of

    if proposal is None:
        return None
    if not (proposal.parts or proposal.refused):
        ui.say("Nothing to change")
        return None
    if (overview := await ui.run_job(proposal.title, one_step(partial(overview_of, proposal)))) is None:
        return None
    taken = await ui.ask(
        Review(proposal, overview, lambda part: _citation_lines(ui, Change("", [], {}, part.citations)))
    )
    if not taken:
        return None
    change = await ui.run_job(proposal.title, proposal.make([part.value for part in taken]))
    left = len(proposal.parts) + len(proposal.refused) - len(taken)
    facts = [] if proposal.title_says_all else consequences(taken if overview.grave else ())
    ui.app.free_later(proposal, overview, taken.copy())  # making the change needs the room
    taken.clear()
    del proposal, overview
    if change is None or not (outcome := await _apply(ui, change, is_tex=is_tex)):
        return None
    ui.app.free_later(change, outcome)
    ui.say("; ".join([ui.footer.message, *facts, *[f"{left:,} left out"] * bool(left)]))
    return outcome


def _citation_lines(ui: Workspace, change: Change) -> list[Text]:
    if not change.renames:
        return []
    lines = [plain(each, ui.theme.warning) for each in ui.library.usage.captures(change.renames)]
    if diff := ui.library.citation_diff(change):
        lines += [Text("These citations follow when you save:", "bold"), *unified_lines(diff, ui.theme)]
    return lines


async def _show(ui: Workspace, change: Change, more: Sequence[Text], *, is_tex: bool) -> Outcome | None:
    lines = [*(change_diff(change, ui.theme) if change.edits else []), *more]
    if await ui.ask(Viewer(change.label, lines, {"enter": "apply"})):
        return await _apply(ui, change, is_tex=is_tex)
    return None


async def _apply(ui: Workspace, change: Change, *, is_tex: bool) -> Outcome | None:
    """If the encoding lacks a character, offer the ways out."""
    try:
        return await ui.apply(change)
    except UnencodableError as error:
        lacking, encoding = error.characters, error.encoding
    spelt = [edit._replace(text=_spell(edit.text, edit.block.document)) for edit in change.edits]
    answers = {"u": "convert the file to UTF-8"}
    if (
        is_tex
        and not change.renames
        and not any(edit.block.document.encoding.lacks(edit.text) for edit in spelt)
    ):
        answers = {"t": f"write {to_tex(lacking[:3], for_biber=False)}{'…' * (len(lacking) > 3)}", **answers}
    message = f"The file is stored as {encoding}, which has no {' '.join(lacking[:12])}."
    answer = await ui.ask(Question("Encoding", message, answers, "back"))
    if answer == "t":
        return await ui.apply(replace(change, edits=spelt))
    if answer == "u":
        short = {
            edit.block.document for edit in change.edits if edit.block.document.encoding.lacks(edit.text)
        }
        conversions = [editing.convert_to_utf8(document) for document in short]
        edits = [*change.edits, *(edit for each in conversions for edit in each.edits)]
        encodings = {document: to for each in conversions for document, to in each.encodings.items()}
        return await ui.apply(
            Change(f"{change.label}, and convert to UTF-8", edits, encodings, change.renames)
        )
    return None


def _spell(text: str, document: Document) -> str:
    return text.translate(
        {ord(character): to_tex(character, for_biber=False) for character in document.encoding.lacks(text)}
    )


def show_added(ui: Workspace, outcome: Outcome | None) -> None:
    """Put the cursor on the first entry that a change added."""
    if outcome and (entry := next((block for block in outcome.added if isinstance(block, Entry)), None)):
        ui.go_to(entry)
