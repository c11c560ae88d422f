"""Offering the edits that an earlier run did not save."""

from collections.abc import Callable, Sequence
from datetime import datetime
from functools import partial
from pathlib import Path

from bibtui.core.errors import BibError
from bibtui.core.jobs import Result, finish, one_step
from bibtui.core.model.blocks import read_blocks
from bibtui.core.model.document import Document
from bibtui.core.storage.files import rescue_path
from bibtui.core.text import some_of
from bibtui.library import papers
from bibtui.library.journal import Recovery, abandoned_journals, read_journal, run_of
from bibtui.ui.workspace import Workspace


async def offer_recovery(ui: Workspace, documents: Sequence[Document] = ()) -> None:
    """For these files, which have just been opened; by default for all."""
    documents = list(documents or ui.library.documents)
    for document in documents:
        if document.path and (rescue := rescue_path(document.path)).exists():
            ui.app.warn(f"A save of {document.name} was cut short. Its whole content is in {rescue}.")
    seen: set[Path] = set()
    while journals := await _journals_of_a_run(ui, documents, seen):
        try:
            await _offer_run(ui, journals, seen)
        except BibError as error:
            ui.app.warn(str(error))


async def _reading(ui: Workspace, work: Callable[[], Result]) -> Result:
    """Work on whole files, during which keys are answered."""
    return await ui.run_to_the_end("Reading the unsaved edits", ui.library.aside(one_step(work)))


async def _journals_of_a_run(
    ui: Workspace,
    documents: Sequence[Document],
    seen: set[Path],
    journals: dict[Document, Recovery] | None = None,
) -> dict[Document, Recovery]:
    """The oldest journal that is not `seen`, with those that the same run left for the other files."""
    journals = journals or {}
    for document in documents:
        for path in abandoned_journals(document.path) if document.path else ():
            same_run = all(run_of(path) == run_of(each.journal) for each in journals.values())
            if path not in seen and document not in journals and same_run:
                seen.add(path)
                try:
                    journals[document] = await _reading(ui, partial(read_journal, path))
                except BibError as error:
                    ui.app.warn(str(error))
    return journals


async def _offer_run(ui: Workspace, journals: dict[Document, Recovery], seen: set[Path]) -> None:
    from bibtui.library.restoring import Restoration, is_written
    from bibtui.ui.flows.conflicts import with_choices
    from bibtui.ui.flows.files import save

    async def restoration_of(wanted: list[Document]) -> Restoration:
        return await _reading(ui, partial(Restoration, ui.library, journals, wanted))

    latest = max(journals.values(), key=lambda recovery: recovery.written)
    if latest.renames and latest.manuscript and ui.library.manuscript is None:
        _open_manuscript(ui, Path(latest.manuscript))
    await _open_destinations(ui, journals, seen)
    unsaved = await _reading(ui, lambda: [each for each in journals if not is_written(each, journals[each])])
    if not unsaved and (await restoration_of([])).changes_manuscript:
        unsaved = list(journals)[:1]
    answers = {
        document: await _ask(ui, document, journals[document], at, len(unsaved))
        for at, document in enumerate(unsaved, 1)
    }
    wanted = [document for document, answer in answers.items() if answer == "enter"]
    if 0 < len(wanted) < len(answers):
        for document, keys in (await restoration_of(wanted)).lacking.items():
            message = f"The restored edits count on what the edits of {document.name} did to {some_of(keys)}."
            if await ui.confirm("Restore unsaved edits?", message, "enter", "restore those too"):
                answers[document], wanted = "enter", [*wanted, document]
    # A save may have been cut short after writing only the file that an entry left.
    if wanted or (all(answers.values()) and (await restoration_of([])).kept_back):
        for document in wanted:
            _read_as_before(ui, document, journals[document])
        restoration = await restoration_of(wanted)
        finishes_a_save = restoration.finishes_a_save
        if not await _accepts_loss(ui, restoration.orphans) or not await with_choices(
            ui,
            "The files have changed since",
            "Your edits",
            lambda choices: ui.run_to_the_end("Restoring", restoration.making(choices)),
        ):
            answers |= dict.fromkeys(wanted)
        elif finishes_a_save:
            await save(ui)
        else:
            stay = f", but for the move of {some_of(restoration.kept_back)}" * bool(restoration.kept_back)
            ui.say(f"Restored{stay}; {ui.keymap.label('save')} saves")
    # No new journal could be written, so the old ones are kept as the only copy of the edits.
    if ui.journal and ui.journal.failure:
        answers |= dict.fromkeys(wanted)
    for document, recovery in journals.items():
        if answers.get(document, all(answers.values())):
            recovery.discard()


async def _open_destinations(ui: Workspace, journals: dict[Document, Recovery], seen: set[Path]) -> None:
    """Open the files that entries were moved to, and add the journals that the run left for any open file."""
    tried: set[str] = set()
    while True:
        await _journals_of_a_run(ui, ui.library.documents, seen, journals)
        paths = {path for each in journals.values() for _, path in each.moved.values()} - tried
        if not paths:
            return
        tried |= paths
        for path in map(Path, sorted(paths)):
            try:
                if path.exists() or abandoned_journals(path):
                    papers.open_file(ui.library, path)
            except BibError as error:
                ui.app.warn(str(error))
        ui.follow_files()


async def _accepts_loss(ui: Workspace, keys: list[str]) -> bool:
    message = (
        f"The edits merged {some_of(keys)} into an entry that is gone, so restoring them loses that work."
    )
    return not keys or await ui.confirm("Restore unsaved edits?", message, "R", "restore anyway")


async def _ask(ui: Workspace, document: Document, recovery: Recovery, at: int, files: int) -> str | None:
    from rich.text import Text

    from bibtui.core.merge.diffing import start_of_diff
    from bibtui.ui.dialogs.viewer import Viewer
    from bibtui.ui.diffs import unified_lines
    from bibtui.ui.flows.files import SHOWN_BLOCKS
    from bibtui.ui.text import plain

    when = datetime.fromtimestamp(recovery.written).strftime("%d %B at %H:%M")
    lines = [Text(f"bibtui stopped with these edits unsaved, on {when}. Esc keeps them for later."), Text()]
    theme = ui.theme

    def diff() -> list[Text]:
        if recovery.text in (recovery.base, document.text):
            renames = recovery.renames.items()
            return [plain(f"Cite {new} in place of {old}") for old, new in renames if old != new]
        old, new = ([block.text for block in read_blocks(text)] for text in (recovery.base, recovery.text))
        return unified_lines(start_of_diff(old, new, document.name, SHOWN_BLOCKS), theme)

    lines += await _reading(ui, diff)
    if recovery.manuscript and any(old != new for old, new in recovery.renames.items()):
        lines += [
            Text(),
            plain(f"The citations in {Path(recovery.manuscript).name} follow the restored keys."),
        ]
    if at == 1:  # typed before the offer was seen, an X would discard the edits
        ui.app.drop_typed()
    place = f" File {at} of {files}" * (files > 1)
    return await ui.ask(
        Viewer(f"Restore unsaved edits?{place}", lines, {"enter": "restore", "X": "discard them"})
    )


def _read_as_before(ui: Workspace, document: Document, recovery: Recovery) -> None:
    """The edits were made under `--encoding`, which beats this start's guess."""
    from bibtui.core.public import load
    from bibtui.core.storage.sync import OutsideChange
    from bibtui.library.outside import absorbing

    before, now = recovery.stored_as, document.encoding
    if document.path and before and now.guessed and before != now and not before.name.startswith("utf"):
        document.encoding_override = before.name
        finish(
            absorbing(ui.library, [OutsideChange(document, load(document.path, encoding=before.name))], {})
        )


def _open_manuscript(ui: Workspace, path: Path) -> None:
    from bibtui.manuscript import Manuscript

    try:
        papers.open_manuscript(ui.library, Manuscript(path))
        ui.follow_manuscript()
    except BibError as error:
        ui.app.warn(f"The renamed keys cannot be changed in the manuscript: {error}")
