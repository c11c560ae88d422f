"""Editing a long list of names, one to a row."""

from collections.abc import Sequence
from functools import partial

from rich.cells import cell_len

from bibtui.core.edit import editing
from bibtui.core.model.blocks import Entry
from bibtui.core.model.changes import Change
from bibtui.core.model.datamodel import NAME_FIELDS
from bibtui.core.syntax.spans import Field
from bibtui.core.tex import TexMacros, to_unicode
from bibtui.core.tex.names import parse_name, split_names
from bibtui.library.completion import suggest_texts
from bibtui.ui.dialogs.picker import EditingPicker, Option
from bibtui.ui.dialogs.prompt import Prompt, required
from bibtui.ui.flows.committing import commit
from bibtui.ui.flows.files import pick_or_save, save
from bibtui.ui.widths import fit
from bibtui.ui.workspace import Workspace

# Fewer names are quicker to edit as one line.
_LEAST_NAMES = 3
_WIDEST_PART = 26
_PARTS = ("von", "last", "first", "Jr")
_VERBS = {
    "enter": "edit",
    "ctrl+n": "add",
    "ctrl+d": "remove",
    "shift+up": "up",
    "shift+down": "down",
    "ctrl+t": "as text",
}


def _names(entry: Entry, field: Field) -> list[str]:
    value = entry.value(field)
    return [value[start:end] for start, end in split_names(value)]


def is_long_list(entry: Entry, field: Field) -> bool:
    """Whether a field is better edited by `edit_names`."""
    sound = field.name in NAME_FIELDS and field.is_literal and not entry.syntax_problems
    return sound and len(_names(entry, field)) >= _LEAST_NAMES


async def edit_names(ui: Workspace, entry: Entry, field: Field) -> Field | None:
    """Each step is a change of its own. Gives the field if the user wants it as text instead."""
    place, at = entry.syntax.fields.index(field), 0
    while names := _names(entry, field := entry.syntax.fields[place]):
        heading, *lines = _columns(names, ui.library.database.tex_macros)
        options = [Option(index, line, str(index + 1)) for index, line in enumerate(lines)]
        picker = EditingPicker(f"{field.name} of {entry.key}", options, _VERBS, start=at, heading=heading)
        if (chosen := await pick_or_save(ui, picker)) is None:
            break
        key, at = picker.pressed, chosen
        if key == "ctrl+t":
            return field
        saving = False
        if key in ("enter", "ctrl+n"):
            adding = key == "ctrl+n"
            prompt = _name_prompt(ui, entry, field.name, "" if adding else names[at])
            if (typed := await ui.ask(prompt)) is None:
                continue
            # "others" stands for the rest, so nobody comes after it.
            at += adding and names[at] != "others"
            names[at : at + (not adding)], saving = [typed], prompt.saving
        elif key == "ctrl+d":
            del names[at]
        else:
            name, at = names.pop(at), min(max(at + (1 if key == "shift+down" else -1), 0), len(names))
            names.insert(at, name)
        edits = editing.set_text(entry, field, " and ".join(names))
        if await commit(ui, Change(f"Edit {field.name} of {entry.key}", edits)) and saving:
            await save(ui)
            break
    return None


def _parts(name: str, macros: TexMacros) -> list[str]:
    first, von, last, jr = parse_name(name)
    return [to_unicode(part, macros) for part in (von, last, first, jr)]


def _columns(names: Sequence[str], macros: TexMacros) -> list[str]:
    """A heading, and a line for each name, with those of its parts that any name has."""
    parts = zip(_PARTS, *(_parts(name, macros) for name in names), strict=True)
    columns = [
        [fit(cell, width) for cell in column]
        for column in parts
        if any(column[1:]) and (width := min(max(map(cell_len, column)), _WIDEST_PART))
    ]
    return ["  ".join(row).rstrip() for row in zip(*columns, strict=True)] or ["", *names]


def _name_prompt(ui: Workspace, entry: Entry, field: str, draft: str) -> Prompt[str]:
    macros = ui.library.database.tex_macros

    def describe(typed: str) -> str:
        parts = zip(_PARTS, _parts(typed[:400], macros), strict=True)
        count = len(split_names(typed))
        return f"{count} names" if count > 1 else "  ".join(f"{kind}: {part}" for kind, part in parts if part)

    suggest = partial(suggest_texts, ui.library, entry, field)
    return Prompt("Name" if draft else "New name", required(), draft, suggest=suggest, describe=describe)
