"""Saving, quitting, and changes that other programs make to the files."""

from collections.abc import Sequence

from bibtui.core.edit import editing
from bibtui.core.errors import BibError, FileError
from bibtui.core.model.changes import Change
from bibtui.core.model.document import Document
from bibtui.core.storage import files, sync
from bibtui.core.storage.files import WriteError
from bibtui.library import saving
from bibtui.library.library import KeyTakenError
from bibtui.ui.dialogs.question import Question
from bibtui.ui.flows.conflicts import resolve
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
    library, overwrite = ui.library, set[Document]()
    outside = library.history.outside
    while True:
        try:
            saving.catch_up(library, ui.watcher.troubles.keys() - overwrite)
            paths = saving.save(library, ui.journal, overwrite)
        except BibError as error:
            ui.unsaved = library.modified
            if not await _clear_the_way(ui, error, overwrite):
                return False
        else:
            break
    _saved(ui)
    if library.manuscript:
        ui.follow_manuscript()
    merged = ", with the changes that were made on disk" * (library.history.outside is not outside)
    ui.say(f"Saved {', '.join(path.name for path in paths)}{merged}" if paths else "No unsaved changes")
    return True


async def _clear_the_way(ui: Workspace, error: BibError, overwrite: set[Document]) -> bool:
    """Ask what a failed save needs. Says whether to try again."""
    if isinstance(error, KeyTakenError):
        from bibtui.ui.flows.keys import rename

        key = error.entry.key
        if await ui.confirm("Not saved", f"{error}.", "r", "give yours another key"):
            await rename(ui, error.entry)
        return error.entry.key != key
    document, more, reason = None, {}, f"{error}."
    if isinstance(error, sync.UnmergedError):
        document = error.change.document
        if not error.change.half_written:
            return await _merge(ui, error.change)
        reason = f"{document.name} on disk stops short. Another program may still be writing it."
        more = {"o": "overwrite it", "m": "merge anyway"}
    elif isinstance(error, saving.UnreadableError):
        document, more = error.document, {"o": "overwrite it"}
    elif isinstance(error, WriteError):
        document = next((each for each in ui.library.documents if each.path == error.path), None)
    elif isinstance(error, saving.ManuscriptError):
        more = {"l": "leave its citations as they are"}
    answers = {**({"a": "save as…"} if document else {}), "r": "try again", **more}
    answer = await ui.ask(Question("Not saved", f"{reason}\n\nYour edits are still here.", answers, "back"))
    if answer == "m" and isinstance(error, sync.UnmergedError):
        return await _merge(ui, error.change)
    if answer == "a" and document:
        return await _save_as(ui, document)
    if answer == "o" and document:
        overwrite.add(document)
    elif answer == "l":
        ui.library.renames.forget()
    return answer is not None


async def _merge(ui: Workspace, change: sync.OutsideChange) -> bool:
    title = f"{change.document.name} changed on disk"
    if (choices := await resolve(ui, change.conflicts, title, ("Yours", "On disk"))) is not None:
        ui.library.absorb(change, choices)
    return choices is not None


async def _save_as(ui: Workspace, document: Document) -> bool:
    """Says whether the document goes on under the new name."""
    from bibtui.ui.flows.paths import ask_destination

    library, draft = ui.library, document.name
    while path := await ask_destination(ui, "Save as", draft):
        answer = await _ask_about_paper(ui, document, path.name)
        try:
            if answer == "enter":
                files.write_atomically(path, [document.to_bytes()])
                ui.say(f"Wrote a copy to {path}")
            elif answer:
                saving.save_as(library, document, path)
                _saved(ui)
                ui.follow_manuscript()
                ui.say(f"Saved as {path}")
        except FileError as error:
            ui.app.warn(str(error))
            draft = str(path)
        else:
            return answer == "c"
    return False


async def _ask_about_paper(ui: Workspace, document: Document, name: str) -> str | None:
    """`enter` for a copy, or `c` to go on with the new file."""
    library = ui.library
    if not (library.manuscript and saving.is_loaded_by_manuscript(library, document)):
        return "c"
    paper = library.manuscript.path.name
    answers = {"enter": "write a copy only"}
    message = f"{paper} loads {document.name}, and would not see {name}."
    if library.renames.mapping and any(each.modified for each in library.documents if each is not document):
        message += " Its other files have renamed keys that are not saved, so they must stay together."
    else:
        answers["c"] = "close the paper and switch"
    return await ui.ask(Question("Save as", message, answers, "back"))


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
        name, saving_key = document.path.name if document.path else document.name, ui.keymap.label("save")
        try:
            if change := sync.outside_change(document):
                ui.library.require_free_keys(change)
        except KeyTakenError as error:
            _trouble(ui, document, "conflict on disk", f"{error}: {saving_key} asks for another.")
        except FileNotFoundError:
            _trouble(
                ui,
                document,
                "gone from disk",
                f"{name} is gone. All of it is still here: {saving_key} writes it again.",
            )
        except BibError as error:
            _trouble(ui, document, "unreadable on disk", f"{error}. What was read before is still here.")
        else:
            if change and change.half_written:
                _trouble(
                    ui,
                    document,
                    "half written on disk",
                    f"{name} looks half written, so it was not reloaded: {saving_key} asks what to do.",
                )
            elif change and change.conflicts:
                _trouble(
                    ui,
                    document,
                    "conflict on disk",
                    f"{name} changed where you did too: {saving_key} shows both.",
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
