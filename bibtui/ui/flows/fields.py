"""Editing, adding and deleting the current entry's fields."""

from bibtui.core.edit import editing
from bibtui.core.errors import BibError
from bibtui.core.model.blocks import Entry
from bibtui.core.model.changes import Change
from bibtui.core.model.datamodel import is_verbatim
from bibtui.core.syntax.spans import Field
from bibtui.library.completion import Suggestion, field_names, legal_field_name
from bibtui.ui.dialogs.picker import Option, Picker
from bibtui.ui.dialogs.value_editor import ValueEditor, draft_of
from bibtui.ui.flows.committing import commit
from bibtui.ui.flows.files import save
from bibtui.ui.flows.moving import to_fields
from bibtui.ui.flows.source import check_size
from bibtui.ui.widgets.detail_rows import DetailRow
from bibtui.ui.workspace import Workspace


def _item(ui: Workspace) -> DetailRow:
    if ui.pane != "fields" or ui.detail.item is None:
        to_fields(ui)
    assert ui.detail.item is not None
    return ui.detail.item


async def edit(ui: Workspace) -> None:
    from bibtui.ui.flows import entries, keys, names, source

    if ui.detail.shows_source and ui.pane == "fields":
        await source.edit_inline(ui)
        return
    item = _item(ui)
    if item.kind == "key":
        await keys.rename(ui)
    elif item.kind == "type":
        await entries.change_type(ui)
    elif item.field and names.is_long_list(entry := ui.entry, item.field):
        if field := await names.edit_names(ui, entry, item.field):
            await edit_value(ui, entry, item.name, field)
    else:
        await edit_value(ui, ui.entry, item.name, item.field)


async def edit_value(ui: Workspace, entry: Entry, name: str, field: Field | None) -> bool:
    """Edit a field, or with None give the entry one of that name. Says whether that was accepted."""
    draft = draft_of(entry, field) if field else (entry.document.resolved(entry).get(name, ""), False)
    check_size(ui, draft[0])
    ui.expect_edit(entry.document)
    while True:
        on_row = ui.pane == "fields" and ui.detail.item is not None and ui.detail.item.name == name
        editor = ValueEditor(
            ui.library, entry, name, field, draft, ui.detail.editing_region() if on_row else None
        )
        if cancelled := ui.drafts.pop((entry, name, draft[1]), None):
            editor.cancelled_before = Suggestion(cancelled, cancelled, "your last draft", draft[1])
        change = await ui.ask(editor)
        if change is None:
            if editor.box.draft != draft[0]:
                ui.drafts[entry, name, editor.as_source] = editor.box.draft
            return False
        if await commit(ui, change, is_tex=not is_verbatim(name)):
            if editor.saving:
                await save(ui)
            return True
        draft = editor.box.draft, editor.as_source


async def add(ui: Workspace) -> None:
    entry = ui.entry
    options = [Option(name, name, why) for name, why in field_names(ui.library, entry)]
    options += [Option(name, name, "already there: edit it") for name in entry.fields]
    name = await ui.ask(Picker(f"Add a field to {entry.key}", options, invent=legal_field_name))
    if name and await edit_value(ui, entry, name, entry.syntax.field(name)):
        ui.detail.select(name)


async def delete(ui: Workspace) -> None:
    item, entry, label = _item(ui), ui.entry, ui.keymap.label
    if item.kind == "inherited":
        raise BibError(f"{item.name} is inherited. Press {label('parent')} to go to where it is written.")
    if item.field is None:
        raise BibError(f"Every entry has a {item.name}. Press {label('edit-field')} to change it.")
    await ui.apply(Change(f"Delete {item.name} of {entry.key}", editing.remove_fields(entry, [item.field])))
