"""Changes to many entries at once, and the uses of macros."""

from collections import Counter
from collections.abc import Container, Mapping, Sequence
from functools import lru_cache

from bibtui.core.edit import editing, references
from bibtui.core.errors import EditError
from bibtui.core.jobs import UNKNOWN, Job, map_job
from bibtui.core.model.blocks import Block, Entry
from bibtui.core.model.changes import Change, Edit
from bibtui.core.model.database import Database
from bibtui.core.model.datamodel import ENTRY_TYPES, Dialect
from bibtui.core.model.macros import MONTHS
from bibtui.core.syntax.spans import Field
from bibtui.core.tex import fold, to_unicode
from bibtui.core.text import plural
from bibtui.library.review import Part, Proposal, at_once, whom
from bibtui.library.search.facets import split_list
from bibtui.lint.counterparts import COUNTERPARTS

# JabRef's values of `readstatus`, in the order that one key cycles through them.
READ_STATUSES = ("", "read", "skimmed")


def add_to_list(entry: Entry, name: str, items: str) -> list[Edit]:
    """Add the keywords or groups that the entry lacks. The list keeps its separator and its macros."""
    editing.check_text(items)
    fields = editing.named(entry, name)
    if not fields:
        return _extend(entry, name, None, items)
    return [edit for field in fields for edit in _extend(entry, name, field, items)]


def _extend(entry: Entry, name: str, field: Field | None, items: str) -> list[Edit]:
    value = entry.value(field) if field else ""
    if not (addition := _addition(value, items)):
        return []
    if field is None:
        return editing.set_field(entry, name, addition)
    if value and not field.is_literal:
        return editing.set_raw(entry, field, f"{entry.raw(field)} # {{{addition}}}")
    return editing.set_text(entry, field, value + addition)


@lru_cache(maxsize=256)
def _addition(value: str, items: str) -> str:
    """What to write after a list so that it has these items."""
    present = {fold(to_unicode(each)) for each in split_list(value)}
    new = [item for item in split_list(items) if fold(to_unicode(item)) not in present]
    separator = "; " if ";" in value and "," not in value else ", "
    lead = separator if value and value[-1] not in ",;" else " " if value else ""
    return lead + separator.join(new) if new else ""


def next_read_status(entry: Entry) -> str:
    """The status that follows the entry's own; "" is unread."""
    status = entry.fields.get("readstatus", "")
    return READ_STATUSES[(READ_STATUSES.index(status) + 1) % 3] if status in READ_STATUSES else "read"


def set_or_remove(entry: Entry, name: str, text: str) -> list[Edit]:
    """Set a field, or remove it if the text is empty. A month's macro is written as that macro."""
    if name == "month" and text in MONTHS:
        return editing.set_raw_field(entry, name, text)
    return editing.set_field(entry, name, text) if text else editing.remove_field(entry, name)


def deletion(entries: Sequence[Entry]) -> Change:
    """Remove entries."""
    return Change(f"Delete {whom(entries)}", editing.remove_blocks(entries))


def propose_deletion(entries: Sequence[Entry]) -> Job[Proposal[Entry]]:
    """Like `deletion`, for review."""
    parts = yield from map_job(lambda entry: Part(entry, entry, deletes=[entry.key]), entries)
    return Proposal(f"Delete {whom(entries)}", parts, at_once(deletion), title_says_all=True)


def propose_keys(database: Database, new_keys: Mapping[Entry, str]) -> Job[Proposal[Entry]]:
    """Give entries these keys, with all that refers to them. One that is illegal or taken is refused."""
    wanted = {entry: key for entry, key in new_keys.items() if key != entry.key}
    refused: list[tuple[Block, str]] = []
    # An entry that is refused keeps its key, which another may have counted on.
    while trouble := dict(references.key_troubles(database, wanted)):
        refused += trouble.items()
        wanted = {entry: key for entry, key in wanted.items() if entry not in trouble}
        yield UNKNOWN
    parts = [
        Part(entry, entry, new_keys={entry.key: key}, citations={entry.key: key})
        for entry, key in wanted.items()
    ]

    def make(taken: Sequence[Entry]) -> Change:
        return references.rename(database, {entry: wanted[entry] for entry in taken})

    return Proposal(f"Rename {plural(len(parts), 'key')}", parts, at_once(make), refused, title_says_all=True)


def rename_field(entry: Entry, old: str, new: str) -> list[Edit]:
    """Give a field another name. EditError if the entry has that one too, with other text."""
    fields, taken = [field for field in entry.syntax.fields if field.name == old], entry.syntax.field(new)
    if not fields or old == new:
        return []
    if taken and entry.value(taken):
        if any(entry.value(field) not in ("", entry.value(taken)) for field in fields):
            raise EditError(f"it has {new} already, with other text")
        return editing.remove_fields(entry, fields)
    renamed = [edit for field in fields for edit in editing.rename_field(entry, field, new)]
    return renamed + editing.remove_field(entry, new)


def fields_to_carry(entry: Entry, entry_type: str) -> dict[str, str]:
    """The fields that the new type would not print, each with the name under which it would."""
    return counterparts(entry.document.dialect, entry_type, entry.fields, entry.document.resolved(entry))


def counterparts(
    dialect: Dialect, entry_type: str, own: Container[str], fields: Container[str]
) -> dict[str, str]:
    """As `fields_to_carry`, given the names of the `own` fields, and of all `fields`, inherited or not."""
    known, carried = ENTRY_TYPES[dialect].get(entry_type), dict[str, str]()
    if known is None:
        return carried
    printed = [*(name for group in known.required for name in group), *known.optional]
    for names in COUNTERPARTS:
        new = next((name for name in printed if name in names), None)
        old = next((name for name in names if name in own and name not in printed), None)
        if old and new and not any(name in fields for name in names if name in printed):
            carried[old] = new
    return carried


def count_macro_uses(database: Database) -> Job[Counter[str]]:
    """How many values use each macro."""
    uses: Counter[str] = Counter()
    users = [*database.strings, *database.preambles, *database.entries]
    yield from map_job(lambda block: uses.update(block.macros_used()), users)
    return uses
