"""Saving, quitting, and changes that other programs make to the files."""

from collections.abc import Sequence

from bibtui.core.edit import editing
from bibtui.core.errors import BibError, FileError
from bibtui.core.merge.three_way import Conflict, Side
from bibtui.core.model.changes import Change
from bibtui.core.model.document import Document
from bibtui.core.storage import sync
from bibtui.core.storage.files import WriteError
from bibtui.ui.dialogs.question import Question
from bibtui.ui.workspace import Workspace


def _saved(ui: Workspace) -> None:
    ui.unsaved = ui.library.modified
    for document in ui.library.documents:
        if not document.modified and document.path and document.path.exists():
            ui.watcher.clear_trouble(document)
    if ui.journal:
        ui.journal.follow()


async def save(ui: Workspace) -> bool:
    """Save everything, asking where that needs a decision. Says whether nothing is left unsaved."""
    library = ui.library
    changed = [
        each for each in library.documents if each.modified or each in ui.watcher.troubles or not each.stored
    ]
    steps, papers = len(library.history.done), []
    try:
        for document in changed:
            if not await _save_document(ui, document):
                return False
        if library.manuscript and library.renames.mapping:
            papers = library.manuscript.check_rename(library.renames.mapping)
        library.save()
    finally:
        _saved(ui)
    names = [each.path.name for each in changed if each.path] + [path.name for path in papers]
    merged = ", with the changes that were made on disk" * (len(library.history.done) > steps)
    ui.say(f"Saved {', '.join(names)}{merged}" if names else "No unsaved changes")
    return True


async def _save_document(ui: Workspace, document: Document) -> bool:
    while True:
        outside = None
        try:
            sync.save_merging(document, absorb=ui.library.absorb)
        except sync.UnmergedError as error:
            outside, answer = error.change, "m"
            if outside.half_written:
                reason = f"{document.name} on disk stops short. Another program may still be writing it."
                answer = await _ask_how_to_go_on(ui, reason, {"o": "overwrite it", "m": "merge anyway"})
        except BibError as error:
            unreadable = isinstance(error, FileError) and not isinstance(error, WriteError)
            answer = await _ask_how_to_go_on(ui, f"{error}.", {"o": "overwrite it"} if unreadable else {})
        else:
            return True
        if answer == "m" and outside:
            choices = await resolve(ui, outside.conflicts, f"{document.name} changed on disk", "On disk")
            if choices is None:
                return False
            ui.library.absorb(outside, choices)
        elif answer == "o":
            sync.write(document, force=True)
            return True
        elif answer != "r":
            return answer == "a" and await _save_as(ui, document)


async def _ask_how_to_go_on(ui: Workspace, reason: str, more: dict[str, str]) -> str:
    answers = {"a": "save as…", "r": "try again", **more}
    return (
        await ui.ask(Question("Not saved", f"{reason}\n\nYour edits are still here.", answers, "back")) or ""
    )


async def resolve(
    ui: Workspace, conflicts: Sequence[Conflict], title: str, theirs: str
) -> dict[Conflict, Side] | None:
    """Show both sides of each conflict, and let the user choose. None if that is cancelled."""
    from bibtui.ui.dialogs.chooser import Chooser, Row

    if not conflicts:
        return {}
    rows = [Row(f"{each.subject} {each.field}".strip(), each.ours, each.theirs) for each in conflicts]
    note = "Both sides changed these. All other changes are merged."
    if not await ui.ask(Chooser(title, note, ("Yours", theirs), rows, {"enter": "merge"}, "(deleted)")):
        return None
    return {each: "theirs" if row.right_chosen else "ours" for each, row in zip(conflicts, rows, strict=True)}


async def _save_as(ui: Workspace, document: Document) -> bool:
    from bibtui.ui.flows.paths import ask_destination

    draft = document.name
    while path := await ask_destination(ui, "Save as", draft):
        try:
            sync.write_as(document, path)
        except FileError as error:
            ui.app.warn(str(error))
            draft = str(path)
        else:
            _saved(ui)
            ui.say(f"Saved as {path}")
            return True
    return False


async def save_as(ui: Workspace) -> None:
    await _save_as(ui, ui.document)


async def show_diff(ui: Workspace) -> None:
    from bibtui.ui.dialogs.progress import in_thread
    from bibtui.ui.dialogs.viewer import Viewer
    from bibtui.ui.diffs import unified_lines
    from bibtui.ui.text import plain

    library = ui.library
    if not library.modified:
        ui.say("No unsaved changes")
        return
    diff = await ui.run_job("Comparing", in_thread(lambda: list(library.diff())))
    if diff is None:
        return
    lines = [
        plain(f"{each.name}: {each.stored.encoding.label} → {each.encoding.label}", ui.theme.heading)
        for each in library.documents
        if each.stored and each.stored.encoding != each.encoding
    ]
    if await ui.ask(Viewer("Unsaved changes", lines + unified_lines(diff, ui.theme), {"ctrl+s": "save"})):
        await save(ui)


async def quit_app(ui: Workspace) -> None:
    gone = [each for each in ui.watcher.troubles if not each.modified]
    while ui.library.modified or gone:
        names = ", ".join(each.name for each in ui.library.documents if each.modified or each in gone)
        what = "Only bibtui still holds the whole of" if gone else "There are unsaved changes to"
        answers = {"s": "save and quit", "d": "discard and quit", "=": "show them"}
        answer = await ui.ask(Question("Quit", f"{what} {names or 'the citations'}.", answers, "stay"))
        if answer == "=":
            await show_diff(ui)
        elif answer == "d" or (answer == "s" and await save(ui)):
            break
        else:
            return
    if ui.journal:
        ui.journal.discard()
    ui.app.exit()


async def take_outside_changes(ui: Workspace, documents: Sequence[Document]) -> None:
    """Reload or merge what needs no decision. The rest waits for the next save, so no key goes astray."""
    for document in documents:
        ui.watcher.clear_trouble(document)
        name, saving = document.path.name if document.path else document.name, ui.keymap.label("save")
        try:
            change = sync.outside_change(document)
        except FileNotFoundError:
            _trouble(
                ui,
                document,
                "gone from disk",
                f"{name} is gone. All of it is still here: {saving} writes it again.",
            )
        except BibError as error:
            _trouble(ui, document, "unreadable on disk", f"{error}. What was read before is still here.")
        else:
            if change and change.half_written:
                _trouble(
                    ui,
                    document,
                    "half written on disk",
                    f"{name} looks half written, so it was not reloaded: {saving} asks what to do.",
                )
            elif change and change.conflicts:
                _trouble(
                    ui,
                    document,
                    "conflict on disk",
                    f"{name} changed where you did too: {saving} shows both.",
                )
            elif change:
                merged = document.modified
                ui.library.absorb(change)
                _saved(ui)
                ui.say(f"{name} changed on disk: {'merged with your edits' if merged else 'reloaded'}")
                if change.has_conflict_markers:
                    ui.app.warn(
                        f"{name} has Git conflict markers. Press {ui.keymap.label('problems')} to see where."
                    )


def _trouble(ui: Workspace, document: Document, short: str, message: str) -> None:
    ui.watcher.note_trouble(document, short)
    ui.app.warn(message)


async def format_files(ui: Workspace) -> None:
    from bibtui.tidy import format_change
    from bibtui.ui.dialogs.progress import in_thread
    from bibtui.ui.flows.committing import preview

    documents = ui.library.documents
    edits = await ui.run_job(
        "Formatting", in_thread(lambda: [edit for each in documents for edit in format_change(each).edits])
    )
    if edits is not None:
        await preview(ui, Change("Format", edits))


def convert_to_utf8(ui: Workspace) -> None:
    ui.apply(editing.convert_to_utf8(ui.document))


def switch_dialect(ui: Workspace) -> None:
    ui.library.set_dialect("bibtex" if ui.document.dialect == "biblatex" else "biblatex")
    ui.start_over()
    ui.say(f'Checking as {ui.document.dialect}; the "dialect" setting makes that last')
