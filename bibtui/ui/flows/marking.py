"""Marking entries, and changing all that are marked, or else the current one."""

from collections import Counter
from collections.abc import Callable
from functools import partial

from bibtui.core.edit import editing
from bibtui.core.model.blocks import Entry
from bibtui.core.model.changes import Change, Edit
from bibtui.library import bulk_edits
from bibtui.library.completion import field_names, legal_field_name, suggest_texts
from bibtui.library.review import propose_each, whom
from bibtui.ui.dialogs.picker import Option, Picker
from bibtui.ui.dialogs.prompt import Prompt, required
from bibtui.ui.flows.committing import commit, review
from bibtui.ui.workspace import Workspace

_SAMPLE = 2000


def toggle(ui: Workspace) -> None:
    ui.library.marked ^= {ui.entry}
    ui.table.redraw()
    ui.table.move(1)


def toggle_all(ui: Workspace) -> None:
    shown, marked = set(ui.view.rows), ui.library.marked
    ui.library.marked = marked - shown if shown <= marked else marked | shown
    ui.table.redraw()


async def _change_each(ui: Workspace, label: str, edit: Callable[[Entry], list[Edit]]) -> None:
    entries = ui.selection
    if len(entries) > 1:
        await review(ui, await ui.run_job(f"{label} {whom(entries)}", propose_each(label, entries, edit)))
    else:
        await commit(ui, Change(f"{label} {whom(entries)}", edit(entries[0])))


async def _ask_text(ui: Workspace, title: str, name: str) -> str | None:
    suggest = partial(suggest_texts, ui.library, ui.selection[0], name)
    return await ui.ask(Prompt(title, required(), suggest=suggest))


async def set_field(ui: Workspace) -> None:
    target = whom(ui.selection)
    options = [Option(name, name, why) for name, why in field_names(ui.library, None)]
    name = await ui.ask(Picker(f"Set a field in {target}", options, invent=legal_field_name))
    if name and (text := await _ask_text(ui, f"{name} of {target}", name)):
        await _change_each(ui, f"Set {name} in", partial(bulk_edits.set_or_remove, name=name, text=text))


async def remove_field(ui: Workspace) -> None:
    entries = ui.selection
    counts = Counter(name for entry in entries[:_SAMPLE] for name in entry.fields)
    exact = len(entries) <= _SAMPLE
    options = [Option(name, name, f"in {count:,}" * exact) for name, count in counts.most_common()]
    picker = Picker(
        f"Remove a field from {whom(entries)}", options, invent=None if exact else legal_field_name
    )
    if name := await ui.ask(picker):
        await _change_each(ui, f"Remove {name} from", partial(editing.remove_field, name=name))


async def _add_to_list(ui: Workspace, name: str, noun: str) -> None:
    if item := await _ask_text(ui, f"Add a {noun} to {whom(ui.selection)}", name):
        await _change_each(
            ui, f"Add {noun} {item} to", partial(bulk_edits.add_to_list, name=name, items=item)
        )


async def add_keyword(ui: Workspace) -> None:
    await _add_to_list(ui, "keywords", "keyword")


async def add_group(ui: Workspace) -> None:
    await _add_to_list(ui, "groups", "group")


async def cycle_read_status(ui: Workspace) -> None:
    status = bulk_edits.next_read_status(ui.selection[0])
    edit = partial(bulk_edits.set_or_remove, name="readstatus", text=status)
    await _change_each(ui, f"Mark as {status or 'unread'}:", edit)
