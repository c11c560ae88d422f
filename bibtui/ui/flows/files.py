"""Saving, quitting, and changes that other programs make to the files."""

from collections.abc import Sequence
from functools import partial

from bibtui.core.edit import editing
from bibtui.core.errors import BibError, FileError
from bibtui.core.jobs import UNKNOWN, Job, one_step
from bibtui.core.model.changes import Edit
from bibtui.core.model.document import Document
from bibtui.core.storage import files, sync
from bibtui.core.storage.files import WriteError
from bibtui.core.text import some_of
from bibtui.library import outside, papers, saving
from bibtui.library.file_names import short_name
from bibtui.library.outside import KeyTakenError
from bibtui.ui.dialogs.picker import Choice, EditingPicker
from bibtui.ui.dialogs.question import Question
from bibtui.ui.flows.conflicts import resolve
from bibtui.ui.workspace import Workspace

SHOWN_BLOCKS = 6000
"""More changed blocks than a diff on the screen has lines."""
_CONFLICT = "conflict on disk"


def _saved(ui: Workspace) -> None:
    ui.unsaved = ui.library.modified
    for document in ui.library.documents:
        if not document.modified and document.path and document.path.exists():
            ui.watcher.clear_trouble(document)
    if ui.journal:
        ui.journal.follow()


async def save(ui: Workspace) -> bool:
    """Save everything, asking where that needs a decision. Says whether nothing is left unsaved."""
    library, overwrite, whole = ui.library, set[Document](), set[Document]()
    last_from_disk = library.history.outside
    if not await _ask_about_other_papers(ui):
        return False
    while True:
        try:
            if ui.watcher.troubles or whole:
                merged_in = [each for each in library.documents if each not in overwrite]
                await ui.run_to_the_end("Saving", outside.catching_up(library, merged_in, whole))
            paths = await ui.run_to_the_end("Saving", saving.saving(library, ui.journal, overwrite))
        except BibError as error:
            ui.unsaved = library.modified
            if not await _clear_the_way(ui, error, overwrite, whole):
                return False
        else:
            break
    _saved(ui)
    ui.app.clear_notifications()
    if library.manuscript:
        ui.follow_manuscript()
    merged = ", with the changes that were made on disk" * (library.history.outside is not last_from_disk)
    ui.say(f"Saved {', '.join(path.name for path in paths)}{merged}" if paths else "No unsaved changes")
    return True


async def pick_or_save(ui: Workspace, picker: EditingPicker[Choice]) -> Choice | None:
    """Like `ui.ask`, and save if that is the key that closed the list."""
    chosen = await ui.ask(picker)
    if picker.pressed == "ctrl+s":
        await save(ui)
    return chosen


async def _ask_about_other_papers(ui: Workspace) -> bool:
    """Offer to let renames reach the papers that are not open. Says whether to go on."""
    for path, keys in papers.papers_left_behind(ui.library).items():
        message = f"{path.name} cites {some_of(keys)}, which you have renamed."
        answers = {"enter": "change its citations too", "l": "leave it"}
        if (answer := await ui.ask(Question("Save", message, answers, "back"))) is None:
            return False
        if answer == "enter":
            papers.add_paper(ui.library, path)
            ui.follow_manuscript()
    return True


def _sentence(error: BibError) -> str:
    """A message that starts with a file's name keeps its letter case."""
    text = f"{error}."
    return text[0].upper() + text[1:] if text.partition(" ")[0].isalpha() else text


async def _clear_the_way(
    ui: Workspace, error: BibError, overwrite: set[Document], whole: set[Document]
) -> bool:
    """Ask what a failed save needs. Says whether to try again."""
    if isinstance(error, KeyTakenError):
        from bibtui.ui.flows.keys import rename

        key = error.entry.key
        if await ui.confirm("Not saved", _sentence(error), "r", "give yours another key"):
            # Until the file is merged in, a preview could not tell their citations of the key from ours.
            await rename(ui, error.entry, previewed=False)
        return error.entry.key != key
    if isinstance(error, outside.BothChangedError):
        title = f"{', '.join(each.document.name for each in error.changes if each.conflicts)} changed on disk"
        if (choices := await resolve(ui, error.conflicts, title, ("Yours", "On disk"))) is not None:
            try:
                await ui.run_to_the_end("Merging", outside.absorbing(ui.library, error.changes, choices))
            except KeyTakenError as taken:
                return await _clear_the_way(ui, taken, overwrite, whole)
        return choices is not None
    document, more, reason = None, {}, _sentence(error)
    if isinstance(error, sync.UnmergedError):
        document = error.change.document
        reason = f"{document.name} on disk stops short. Another program may still be writing it."
        more = {"o": "overwrite it", "m": "merge anyway"}
    elif isinstance(error, outside.UnreadableError):
        document, more = error.document, {"o": "overwrite it"}
    elif isinstance(error, WriteError):
        document = next((each for each in ui.library.documents if each.path == error.path), None)
    elif isinstance(error, saving.ManuscriptError):
        more = {"l": "leave its citations as they are"}
    answers = {**({"a": "save as…"} if document else {}), "r": "try again", **more}
    answer = await ui.ask(Question("Not saved", f"{reason}\n\nYour edits are still here.", answers, "back"))
    if answer == "a" and document:
        return await _save_as(ui, document)
    if answer in ("o", "m") and document:
        (overwrite if answer == "o" else whole).add(document)
    elif answer == "l":
        ui.library.renames.forget()
    return answer is not None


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
    if not (library.manuscript and papers.is_loaded_by_manuscript(library, document)):
        return "c"
    paper = library.manuscript.path.name
    answers = {"enter": "write a copy only"}
    message = f"{paper} loads {document.name}, and would not see {name}."
    if saving.can_save_apart(library, document):
        answers["c"] = "close the paper and switch"
    else:
        message += " Keys have changed, so its files can only be saved together."
    return await ui.ask(Question("Save as", message, answers, "back"))


async def save_as(ui: Workspace) -> None:
    await _save_as(ui, ui.document)


async def show_diff(ui: Workspace) -> None:
    from bibtui.ui.dialogs.viewer import Viewer
    from bibtui.ui.diffs import unified_lines
    from bibtui.ui.text import plain

    library = ui.library
    if not library.modified:
        ui.say("No unsaved changes")
        return
    theme = ui.theme
    diff = await ui.run_job("Comparing", one_step(lambda: unified_lines(library.diff(SHOWN_BLOCKS), theme)))
    if diff is None:
        return
    lines = [
        plain(f"{each.name}: {each.stored.encoding.label} → {each.encoding.label}", ui.theme.heading)
        for each in library.documents
        if each.stored and each.stored.encoding != each.encoding
    ]
    if await ui.ask(Viewer("Unsaved changes", lines + diff, {"ctrl+s": "save"})):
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


async def take_outside_changes(ui: Workspace, touched: Sequence[Document]) -> None:
    """Reload or merge what needs no decision. The rest waits for the next save, so no key goes astray."""
    entry = ui.table.entry
    await ui.run_to_the_end("Reading what changed on disk", _taking_outside_changes(ui, touched))
    if entry and not entry.document.holds(entry) and ui.app.has_typed:
        ui.app.drop_typed()  # they would act on the next entry
        ui.app.warn(f"{entry.key} was removed on disk, so the keys that you typed meanwhile were not taken.")


def _taking_outside_changes(ui: Workspace, touched: Sequence[Document]) -> Job[None]:
    saving_key, changes = ui.keymap.label("save"), []
    waiting = [each for each, trouble in ui.watcher.troubles.items() if trouble == _CONFLICT]
    for document in dict.fromkeys([*touched, *waiting]):
        if change := (yield from _whole_change(ui, document)):
            changes.append(change)
    if not changes:
        return
    names = ", ".join(short_name(change.document) for change in changes)
    merged = any(change.document.modified for change in changes)
    try:
        yield from outside.absorbing(ui.library, changes)
    except (outside.BothChangedError, KeyTakenError) as error:
        message = f"{names} changed where you did too: {saving_key} shows both."
        if isinstance(error, KeyTakenError):
            message = (
                f"On disk, {error.entry.key} is another work's key now: {saving_key} asks for a new one."
            )
        for change in changes:
            _trouble(ui, change.document, _CONFLICT, message)
        return
    _saved(ui)
    ui.say(f"{names} changed on disk: {'merged with your edits' if merged else 'reloaded'}")
    if marked := [short_name(change.document) for change in changes if change.has_conflict_markers]:
        ui.app.warn(
            f"{marked[0]} has Git conflict markers. To resolve them, press {ui.keymap.label('palette')} "
            "and type: git"
        )


def _whole_change(ui: Workspace, document: Document) -> Job[sync.OutsideChange | None]:
    """What changed in a file, unless that is gone, unreadable or half written."""
    ui.watcher.clear_trouble(document)
    name, saving_key = short_name(document), ui.keymap.label("save")
    try:
        looking = one_step(partial(sync.outside_change, document, ui.library.renames.mapping))
        change = yield from ui.library.aside(looking)
    except FileNotFoundError:
        message = f"{name} is gone. All of it is still here: {saving_key} writes it again."
        _trouble(ui, document, "gone from disk", message)
    except BibError as error:
        _trouble(ui, document, "unreadable on disk", f"{error}. What was read before is still here.")
    else:
        if not (change and change.half_written):
            return change
        message = f"{name} looks half written, so it was not reloaded: {saving_key} asks what to do."
        _trouble(ui, document, "half written on disk", message)
    return None


def _trouble(ui: Workspace, document: Document, short: str, message: str) -> None:
    ui.watcher.note_trouble(document, short)
    ui.app.warn(message)


async def format_files(ui: Workspace) -> None:
    from bibtui.library.review import Proposal, propose_each
    from bibtui.tidy import format_change
    from bibtui.ui.flows.committing import review

    def proposing() -> Job[Proposal[Sequence[Edit]]]:
        yield UNKNOWN
        own = {edit.block: [edit] for each in ui.library.documents for edit in format_change(each).edits}
        return (yield from propose_each("Format", list(own), own.__getitem__))

    await review(ui, await ui.run_job("Formatting", proposing()))


async def convert_to_utf8(ui: Workspace) -> None:
    await ui.apply(editing.convert_to_utf8(ui.document))


def switch_dialect(ui: Workspace) -> None:
    ui.library.set_dialect("bibtex" if ui.document.dialect == "biblatex" else "biblatex")
    ui.start_over()
    ui.say(f'Checking as {ui.document.dialect}; the "dialect" setting makes that last')
