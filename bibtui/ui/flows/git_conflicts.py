"""Resolving the conflicts that git has marked in the open files."""

from dataclasses import replace

from bibtui.core.errors import BibError
from bibtui.core.merge.markers import has_markers
from bibtui.core.model.changes import Change
from bibtui.core.model.document import Document
from bibtui.core.text import plural, some_of
from bibtui.ui.workspace import Workspace


def _marked(ui: Workspace) -> list[Document]:
    return [document for document in ui.library.documents if has_markers(document.texts())]


async def offer(ui: Workspace) -> None:
    if documents := _marked(ui):
        from bibtui.ui.dialogs.question import Question

        names = some_of([each.name for each in documents])
        message = (
            f"Git left conflicts in {names}. BibTeX cannot read the file properly until they are resolved."
        )
        if await ui.ask(Question("Git conflicts", message, {"enter": "resolve side by side"}, "later")):
            await resolve(ui)


async def resolve(ui: Workspace) -> None:
    from bibtui.ui.flows.committing import commit

    documents = _marked(ui)
    if not documents:
        ui.say("No git conflict markers here")
    for document in documents:
        if not ((chosen := await _choose(ui, document)) and await commit(ui, chosen[0])):
            return
        renames = some_of([f"{old} is {new}" for old, new in chosen[1].items()], 3)
        if renames:
            ui.app.warn(f"Their {renames} now. Citations in the paper have not changed: check theirs.")
        ui.say(f"✓ Resolved: {ui.keymap.label('save')} saves, and then run git add")


async def _choose(ui: Workspace, document: Document) -> tuple[Change, dict[str, str]] | None:
    """The change that the user's choices come to, and the keys that it gives to entries of theirs."""
    from bibtui.core.merge.diffing import patches_between
    from bibtui.core.merge.resolving import Resolution
    from bibtui.keys.making import KeyMaker
    from bibtui.ui.dialogs.git_conflicts import ConflictChooser

    def read() -> Resolution:
        try:
            return Resolution(document.text)
        except BibError as error:
            raise BibError(f"{document.name}, {error}") from error

    resolution = await ui.run_work("Comparing the sides", read)
    if resolution is None:
        return None
    title = f"{plural(len(resolution.disputes), 'conflict')} in {document.name}"
    if resolution.disputes and not await ui.ask(ConflictChooser(title, resolution)):
        return None
    keys = KeyMaker(ui.library.database, strict=False)

    def make() -> tuple[Change, dict[str, str]]:
        text, new_keys = resolution.result(lambda entry: keys.fresh(entry.fields, entry_type=entry.type))
        edits = document.edits_for(patches_between(document.texts(), Document(text).texts()))
        encodings = {document: replace(document.encoding, bom=True)} if resolution.has_bom else {}
        return Change(f"Resolve the git conflicts in {document.name}", edits, encodings), new_keys

    return await ui.run_work("Resolving", make)
