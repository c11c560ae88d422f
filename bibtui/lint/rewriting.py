"""Fixes that change an entry's type and several of its fields at once."""

from collections.abc import Mapping, Sequence

from bibtui.core.edit import editing
from bibtui.core.edit.style import entry_style
from bibtui.core.model.blocks import Entry
from bibtui.core.model.changes import Edit
from bibtui.lint.checked_block import CheckedBlock
from bibtui.lint.rule import Fix


class Macro(str):
    """A value that is written bare."""


def rewriting(
    checked: CheckedBlock,
    description: str,
    texts: Mapping[str, str | None] | None = None,
    renames: Mapping[str, str] | None = None,
    entry_type: str = "",
    *,
    safe: bool = False,
) -> Fix | None:
    """A fix that renames fields, gives them `texts` under their new names, and removes those given None.

    There is none while the entry's syntax is broken, or one of these fields is repeated or cannot be read.
    """
    entry, texts, renames = checked.entry, texts or {}, renames or {}
    if entry.syntax_problems or any(use.text is None and use.field in texts for use in checked.uses):
        return None
    if len(checked.fields) < len(checked.readings) and any(
        len(checked.indexes.get(name, ())) > 1 for name in (*texts, *renames)
    ):
        return None
    return Fix(description, safe, _edits, entry, texts, renames, entry_type)


def removal(entry: Entry, indexes: Sequence[int]) -> list[Edit]:
    """The edits that remove the fields at these places in the entry."""
    fields = entry.syntax.fields
    return editing.remove_fields(entry, [fields[index] for index in indexes])


def _edits(
    entry: Entry, texts: Mapping[str, str | None], renames: Mapping[str, str], entry_type: str
) -> list[Edit]:
    fields = {renames.get(field.name, field.name): field for field in entry.syntax.fields}
    doomed = [field for name, field in fields.items() if texts.get(name, "") is None]
    edits = editing.set_type(entry, entry_type) if entry_type else []
    added = []
    for name, text in texts.items():
        if text is None:
            continue
        if name not in fields and doomed:
            # A new field takes an old one's place, as the edits that remove and append could overlap.
            fields[name] = doomed.pop(0)
        if name not in fields:
            added.append((name, text if isinstance(text, Macro) else entry_style(entry).delimit(text)))
        else:
            edits += (editing.set_raw if isinstance(text, Macro) else editing.set_text)(
                entry, fields[name], text
            )
    for name, field in fields.items():
        if name != field.name:
            edits += editing.rename_field(entry, field, name)
    return [*edits, *editing.remove_fields(entry, doomed), *editing.add_fields(entry, added)]
