"""Whole entries: a new one from a form, its type, its parent, deleting."""

from bibtui.core.edit import editing
from bibtui.core.errors import BibError
from bibtui.core.model.blocks import Entry
from bibtui.core.model.changes import Change
from bibtui.core.model.datamodel import ENTRY_TYPES
from bibtui.library import bulk_edits
from bibtui.library.completion import field_names, legal_field_name
from bibtui.library.new_entry import NewEntry
from bibtui.ui.dialogs.picker import Option, Picker
from bibtui.ui.dialogs.question import Question
from bibtui.ui.flows.committing import commit, review, show_added
from bibtui.ui.workspace import Workspace


def _legal_type(name: str) -> str:
    editing.check_type(name)
    return name.lower()


async def _choose_type(ui: Workspace, title: str, current: str = "") -> str | None:
    known = ENTRY_TYPES[ui.document.dialect]
    names = sorted({*known, *(entry.type for entry in ui.library.entries if entry.type)})
    options = [
        Option(
            name,
            name,
            ", ".join(group[0] for group in known[name].required) if name in known else "used here",
        )
        for name in names
    ]
    start = names.index(current) if current in names else 0
    return await ui.ask(Picker(title, options, start=start, invent=_legal_type))


async def change_type(ui: Workspace, entry: Entry | None = None) -> None:
    entry = entry or ui.entry
    chosen = await _choose_type(ui, f"Type of {entry.key}", entry.type)
    if not chosen:
        return
    edits = editing.set_type(entry, chosen)
    if edits and (carried := bulk_edits.fields_to_carry(entry, chosen)):
        message = f"@{chosen} prints {' and '.join(carried.values())}, but not {' and '.join(carried)}."
        answers = {"enter": f"rename {'them' if len(carried) > 1 else 'it'}", "n": "change only the type"}
        if (answer := await ui.ask(Question(f"Type of {entry.key}", message, answers, "cancel"))) is None:
            return
        for old, new in carried.items() if answer == "enter" else ():
            edits += bulk_edits.rename_field(entry, old, new)
    await ui.apply(Change(f"Change {entry.key} to @{chosen}", edits))


async def add_from_template(ui: Workspace, key: str = "") -> None:
    """Ask for a type, and then for its fields. What a cancelled form held comes back once."""
    from bibtui.ui.dialogs.entry_form import EntryForm

    draft, start = ui.entry_draft, None
    if draft and (draft.document is not ui.document or key not in ("", draft.key)):
        draft = None
    if not (entry_type := await _choose_type(ui, "New entry of type", draft.type if draft else "article")):
        return
    draft = draft or NewEntry(ui.library, ui.document, entry_type, key)
    draft.change_type(entry_type)
    ui.entry_draft, at_first = None, dict(draft.values)
    while (answer := await ui.ask(EntryForm(draft, start))) is not None:
        start = None
        if answer == "type":
            draft.change_type(await _choose_type(ui, "New entry of type", draft.type) or draft.type)
        elif answer == "field":
            options = [Option(name, name, why) for name, why in field_names(ui.library, None)]
            if start := await ui.ask(Picker("Add a field", options, invent=legal_field_name)):
                draft.added.append(start)
        elif outcome := await commit(ui, answer):
            show_added(ui, outcome)
            return
    if draft.values != at_first and any(draft.values.values()):
        ui.entry_draft = draft
        ui.say("The next new entry starts from what you typed")


async def delete(ui: Workspace) -> None:
    if ui.library.marked:
        await review(ui, await ui.run_job("Deleting", bulk_edits.propose_deletion(ui.selection)))
    else:
        await ui.apply(bulk_edits.deletion([ui.entry]))
        ui.say(f"{ui.footer.message}; {ui.keymap.label('undo')} brings it back")


def to_parent(ui: Workspace) -> None:
    entry, database = ui.entry, ui.library.database
    item = ui.detail.item if ui.pane == "fields" else None
    if item and item.kind == "inherited":
        ui.go_to(database.inherited(entry)[item.name].source)
        return
    keys = [key for _, key in database.inheritance.parent_keys(entry)]
    if not keys:
        raise BibError(f"{entry.key} has no crossref. Add that field to inherit from another entry.")
    parent = database.find(keys[-1])
    if parent is None:
        raise BibError(
            f"There is no entry {keys[-1]}. Open the file that has it too, or correct the crossref."
        )
    ui.go_to(parent)
    ui.say(f"{ui.keymap.label('jump-back')} goes back to {entry.key}")
