"""Merging entries field by field, or noting that they are different works."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from bibtui.core.edit import editing, references
from bibtui.core.edit.style import entry_style
from bibtui.core.encoding import readable
from bibtui.core.errors import EditError
from bibtui.core.jobs import Job, finish
from bibtui.core.model.blocks import Entry
from bibtui.core.model.changes import Change, Edit
from bibtui.core.model.database import Database
from bibtui.core.model.datamodel import DISTINCT_FIELD, KEY_FIELDS
from bibtui.core.model.key_index import split_keys
from bibtui.core.public import parse
from bibtui.core.syntax.spans import Field
from bibtui.library.duplicates.field_changes import field_changes, stated_fields
from bibtui.library.duplicates.profiles import profile_of
from bibtui.library.library import Library
from bibtui.likeness.profile import Profiler

Column = Literal["left", "right"]

# Lists that a merge joins by itself.
_JOINED = ("ids", DISTINCT_FIELD, "bibtui-ignore")
_PUBLICATION = ("journal", "journaltitle", "booktitle", "volume", "number", "pages", "year", "date", "doi")


class MergeRow(NamedTuple):
    """One thing to choose. Left is the entry that stays; None is a field that a side lacks."""

    kind: Literal["key", "type", "field"]
    name: str
    left: str | None
    right: str | None
    same: bool
    suggested: Column


def compare(keep: Entry, drop: Entry) -> list[MergeRow]:
    """The key, the type, and every field of either entry, as BibTeX reads them."""
    left, right = keep.fields, drop.fields
    profiler = Profiler(keep.document.database.tex_macros)
    ours, theirs = profile_of(profiler, keep.type, left), profile_of(profiler, drop.type, right)
    published = ours.preprint and bool(theirs.venue.names)
    rows = [
        MergeRow("key", "key", keep.key, drop.key, keep.key == drop.key, "left" if keep.key else "right"),
        MergeRow(
            "type", "type", keep.type, drop.type, keep.type == drop.type, "right" if published else "left"
        ),
    ]
    changes = field_changes(keep, stated_fields(drop))
    offered = changes.added | changes.fuller
    for name in left | right:
        if name not in _JOINED:
            adds = name in right and name in offered and right[name] in ("", offered[name])
            if name in _PUBLICATION and (published or (theirs.preprint and name not in ("year", "date"))):
                adds = published
            same = left.get(name) == right.get(name)
            side: Column = "right" if adds and not same else "left"
            rows.append(MergeRow("field", name, left.get(name), right.get(name), same, side))
    return rows


class _Draft:
    """The merged entry, edited a step at a time apart from the library."""

    def __init__(self, entry: Entry) -> None:
        self._document = parse(entry.source)

    @property
    def entry(self) -> Entry:
        return self._document.entries[0]

    def make(self, edits: Sequence[Edit]) -> None:
        self._document.database.apply(Change("", edits))

    def set_keys(self, name: str, listed: Iterable[str]) -> None:
        value = ", ".join(dict.fromkeys(listed))
        if not value:
            self.make(editing.remove_field(self.entry, name))
        elif split_keys(self.entry.fields.get(name, "")) != split_keys(value):
            self.make(editing.set_first(self.entry, name, value))


@dataclass(eq=False)
class Merge:
    """Entries that are to become one. It looks like `keep`, but for what is named here."""

    keep: Entry
    drops: Sequence[Entry]
    key: str
    type: str
    taken: dict[str, Entry | str] = field(default_factory=dict)
    """For a field, the entry to take it from (which removes it if that has none), or its new text."""

    @property
    def entries(self) -> list[Entry]:
        """All of them."""
        return [self.keep, *self.drops]


def merge_change(library: Library, keep: Entry, drop: Entry, take_from_drop: Collection[MergeRow]) -> Change:
    """Merge `drop` into `keep`. References to either key follow."""
    kinds = {row.kind for row in take_from_drop}
    names = {row.name for row in take_from_drop if row.kind == "field"}
    key, gone = (drop.key, keep.key) if "key" in kinds else (keep.key, drop.key)
    taken: dict[str, Entry | str] = {name: drop for name in drop.fields | keep.fields if name in names}
    merge = Merge(keep, [drop], key, (drop if "type" in kinds else keep).type, taken)
    return finish(merging(library, [merge], f"Merge {gone} into {key}"))


def merging(library: Library, merges: Sequence[Merge], label: str) -> Job[Change]:
    """Make all these merges as one change. References follow, also those in the merged entries."""
    database = library.database
    for merge in merges:
        _check(database, merge)
    renames = {entry: merge.key for merge in merges for entry in merge.entries if entry.key != merge.key}
    members = dict.fromkeys(entry for merge in merges for entry in merge.entries)
    change = references.following(database, renames, label, skip=members)
    new_key = references.successor(database, renames)
    edits: list[Edit] = []
    for done, merge in enumerate(merges):
        home = _home(database, merge)
        edits += editing.set_source(home, _merged_source(merge, home, new_key, change.renames))
        del members[home]
        yield done / len(merges)
    return change.with_edits(edits + editing.remove_blocks(members))


def _check(database: Database, merge: Merge) -> None:
    keep = merge.keep
    for drop in merge.drops:
        if keep is drop:
            raise EditError("an entry cannot be merged with itself")
        if database.are_apart(keep, drop):
            names = f"{keep.document.name} and {drop.document.name}"
            raise EditError(f"{names} are separate bibliographies of the paper, so each needs its own entry")
    for entry in merge.entries:
        if entry.syntax.is_broken:
            raise EditError(f"{entry.key} has a syntax problem: mend that before merging")


def _merged_source(merge: Merge, home: Entry, new_key: references.NewKey, renames: Mapping[str, str]) -> str:
    keep, key = merge.keep, merge.key
    draft = _Draft(keep)
    _take_fields(draft, merge, home)
    if merge.type != keep.type:
        draft.make(editing.set_type(draft.entry, merge.type))
    if key != keep.key:
        draft.make(editing.set_key(draft.entry, key))
    draft.make(references.redirect(draft.entry, new_key))
    for name in _JOINED:
        listed = [each for entry in merge.entries for each in split_keys(entry.fields.get(name, ""))]
        if name == "ids" and home.document.dialect == "biblatex":
            listed += [entry.key for entry in merge.entries if renames.get(entry.key) == key]
        elif name == DISTINCT_FIELD:
            listed = [renames.get(each, each) for each in listed]
        draft.set_keys(name, (each for each in listed if each != key))
    for name in KEY_FIELDS & draft.entry.fields.keys():
        if key in (listed := split_keys(draft.entry.fields[name])):  # they referred to each other
            draft.set_keys(name, (each for each in listed if each != key))
    return draft.entry.source


def _home(database: Database, merge: Merge) -> Entry:
    """Whose place the merged entry takes: BibTeX needs a parent to follow its children."""
    entries = merge.entries
    if merge.keep.document.dialect == "biblatex":
        return merge.keep
    children = [
        each
        for each in references.referrers(database, [entry.key for entry in entries])
        if isinstance(each, Entry) and each not in entries and _parent(database, each) in entries
    ]
    parent = _parent(database, merge.taken.get("crossref", merge.keep))

    def misplaced(home: Entry) -> int:
        place = database.position(home)
        late = parent is not None and parent not in entries and database.position(parent) < place
        return late + sum(database.position(child) > place for child in children)

    return min(entries, key=misplaced)


def _parent(database: Database, child: Entry | str) -> Entry | None:
    """The entry that a child's `crossref` names, or that field's text."""
    key = child if isinstance(child, str) else child.fields.get("crossref")
    return database.find(key) if key else None


def _take_fields(draft: _Draft, merge: Merge, home: Entry) -> None:
    keep = merge.keep
    for place, own in enumerate(keep.syntax.fields):
        if not _reads_the_same(own, keep, home):
            draft.make(editing.set_raw(draft.entry, draft.entry.syntax.fields[place], _literal(keep, own)))
    for name, source in merge.taken.items():
        if isinstance(source, str):
            raw = entry_style(keep).delimit(source)
        elif (theirs := source.syntax.field(name)) is None:
            draft.make(editing.remove_field(draft.entry, name))
            continue
        elif not theirs.is_literal and theirs.pieces and _reads_the_same(theirs, source, home):
            raw = readable(source.raw(theirs))
        else:
            raw = entry_style(keep).delimit(source.value(theirs))
        draft.make(editing.set_raw_field(draft.entry, name, raw))


def _literal(entry: Entry, written: Field) -> str:
    return entry_style(entry).delimit(entry.value(written))


def _reads_the_same(written: Field, origin: Entry, home: Entry) -> bool:
    macros = [piece.text for piece in written.pieces if piece.kind == "macro"]
    return all(origin.scope.get(name) in (None, home.scope.get(name)) for name in macros)


def distinct_change(library: Library, entries: Sequence[Entry]) -> Change:
    """Note in the entries that they are different works, so that they are not offered again."""
    ordered = sorted(entries, key=lambda entry: (not entry.key, library.database.position(entry)))
    if sum(not entry.key for entry in ordered) > 1:
        raise EditError("give these entries keys first: that is how they are told apart")
    edits: list[Edit] = []
    for place, entry in enumerate(ordered[1:], 1):
        listed = split_keys(entry.fields.get(DISTINCT_FIELD, ""))
        value = ", ".join(dict.fromkeys([*listed, *(each.key for each in ordered[:place])]))
        edits += editing.set_first(entry, DISTINCT_FIELD, value)
    return Change("Mark as different works", edits)
