"""Writing another record's fields into an entry that is there."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from bibtui.core.edit import editing
from bibtui.core.edit.style import entry_style
from bibtui.core.model.blocks import Entry
from bibtui.core.model.changes import Change, Edit
from bibtui.core.model.datamodel import word_set
from bibtui.core.model.document import Document
from bibtui.core.model.key_index import split_keys
from bibtui.exchange.attachments import with_attachment, written_text
from bibtui.exchange.conversion.draft import DraftField
from bibtui.exchange.work import Work
from bibtui.likeness.profile import kind_of
from bibtui.settings import Settings

UNPLACED = word_set("misc unpublished online electronic www")
"""The types for a work that is nowhere in particular."""
_PLACES = word_set("journal journaltitle booktitle publisher school institution volume pages")


@dataclass(frozen=True, eq=False)
class Filling:
    """What an entry takes from one work. The values' macros and keys are still those of the work's file."""

    entry: Entry
    work: Work
    values: Sequence[DraftField] = ()
    removed: Collection[str] = ()
    type: str = ""
    attachment: Path | None = None
    alias: str = ""
    """A key under which the entry is to be cited too."""


def needs_their_type(our_type: str, their_type: str, added: Iterable[str]) -> bool:
    """Whether these fields would go unprinted, as a journal or pages do in a `@misc`."""
    return bool(kind_of(their_type)) and not kind_of(our_type) and not _PLACES.isdisjoint(added)


def fill(
    fillings: Sequence[Filling], sources: Sequence[str], new_keys: Iterable[str], settings: Settings
) -> Change:
    """`sources` has for each filling an entry with its values as they are to be written."""
    by_entry: dict[Entry, list[tuple[Filling, Entry]]] = {}
    for filling, source in zip(fillings, sources, strict=True):
        by_entry.setdefault(filling.entry, []).append((filling, Document(source).entries[0]))
    edits, taken = [], set(new_keys)
    for entry, own in by_entry.items():
        raws: dict[str, str] = {}
        lists = {name: written_text(entry, name) for name in ("file", "ids")}
        for filling, gained in own:
            raws.update((field.name, gained.raw(field)) for field in gained.syntax.fields)
            lists["file"] = gained.fields.get("file", lists["file"])
            if filling.attachment:
                lists["file"] = with_attachment(lists["file"], filling.attachment, entry.document, settings)
                raws["file"] = entry_style(entry).delimit(lists["file"])
            if filling.alias and filling.alias not in taken:
                taken.add(filling.alias)
                lists["ids"] = ", ".join([*split_keys(lists["ids"]), filling.alias])
                raws["ids"] = entry_style(entry).delimit(lists["ids"])
        removed = {name for filling, _ in own for name in filling.removed}
        entry_type = next((filling.type for filling, _ in own if filling.type), "")
        edits += filling_edits(entry, raws, removed, entry_type)
    return Change("", edits)


def filling_edits(
    entry: Entry, raws: Mapping[str, str], removed: Collection[str] = (), entry_type: str = ""
) -> list[Edit]:
    """Set or add fields, whose values are in source form, remove others, and change the type."""
    # Step by step on a copy, because removing and adding neighbouring fields would overlap.
    copy = Document(entry.text)

    def step(edits: list[Edit]) -> None:
        copy.database.apply(Change("", edits))

    draft = copy.entries[0]
    for name, raw in raws.items():
        if draft.syntax.field(name):
            step(editing.set_raw_field(draft, name, raw))
    for name in removed:
        step(editing.remove_field(draft, name))
    if entry_type:
        step(editing.set_type(draft, entry_type))
    new = [(name, raw) for name, raw in raws.items() if not draft.syntax.field(name)]
    if draft.text == entry.text:  # the entry itself knows the habits of its file
        return editing.add_fields(entry, new)
    step(editing.add_fields(draft, new))
    return editing.set_source(entry, draft.source)
