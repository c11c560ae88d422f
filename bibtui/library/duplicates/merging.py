"""Merging two entries field by field, or noting that they are different works."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Literal, NamedTuple

from bibtui.core.edit import editing, references
from bibtui.core.edit.style import entry_style
from bibtui.core.encoding import readable
from bibtui.core.errors import EditError
from bibtui.core.model.blocks import Command, Entry
from bibtui.core.model.changes import Change, Edit
from bibtui.core.model.datamodel import DISTINCT_FIELD, FIELD_ALIASES, KEY_FIELDS
from bibtui.core.model.fields import field_text
from bibtui.core.model.key_index import split_keys
from bibtui.core.public import parse
from bibtui.core.syntax.spans import Field
from bibtui.library.duplicates.profiles import profile_of
from bibtui.library.library import Library
from bibtui.likeness.profile import Profiler

Column = Literal["left", "right"]

# Lists that a merge joins by itself.
_JOINED = ("ids", DISTINCT_FIELD, "bibtui-ignore")
_SAME_FACT = [*FIELD_ALIASES.items(), ("year", "date"), ("month", "date"), ("journal", "booktitle")]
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
    for name in left | right:
        if name not in _JOINED:
            take = (published and name in _PUBLICATION) or _adds_something(name, left, right, theirs.preprint)
            same = left.get(name) == right.get(name)
            side: Column = "right" if take and not same else "left"
            rows.append(MergeRow("field", name, left.get(name), right.get(name), same, side))
    return rows


def _adds_something(name: str, left: Mapping[str, str], right: Mapping[str, str], preprint: bool) -> bool:
    if not right.get(name) or (preprint and name in _PUBLICATION and name not in ("year", "date")):
        return False
    if not left.get(name):
        return not any(left.get(b if name == a else a) for a, b in _SAME_FACT if name in (a, b))
    ours, theirs = (
        field_text(name, side[name]).lower().removesuffix(" and others") for side in (left, right)
    )
    cut_short = name in ("title", "author", "editor", "pages", "date", "abstract", "keywords")
    return cut_short and len(theirs.rstrip(".")) > len(ours) and theirs.startswith(ours)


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


def merge_change(library: Library, keep: Entry, drop: Entry, take_from_drop: Collection[MergeRow]) -> Change:
    """Merge `drop` into `keep`. References to either key follow."""
    if keep is drop:
        raise EditError("an entry cannot be merged with itself")
    if library.database.are_apart(keep, drop):
        names = f"{keep.document.name} and {drop.document.name}"
        raise EditError(f"{names} are separate bibliographies of the paper, so each needs its own entry")
    for entry in (keep, drop):
        if any(problem.code != "comment-in-entry" for problem in entry.syntax.problems):
            raise EditError(f"{entry.key} has a syntax problem: mend that before merging")
    kinds = {row.kind for row in take_from_drop}
    key = drop.key if "key" in kinds else keep.key
    renames = {entry: key for entry in (keep, drop) if entry.key != key}
    taken = [row.name for row in take_from_drop if row.kind == "field"]
    fields = {name: value for name, value in keep.fields.items() if name not in taken}
    fields |= {name: value for name, value in drop.fields.items() if name in taken}
    database = library.database
    referrers = [
        each for each in references.referrers(database, [keep.key, drop.key]) if each not in (keep, drop)
    ]
    gone = keep.key if "key" in kinds else drop.key
    change = references.following(database, renames, f"Merge {gone} into {key}", skip=(keep, drop))
    home = _home(library, keep, drop, fields.get("crossref", ""), referrers)

    draft = _Draft(keep)
    _take_fields(draft, keep, drop, home, [name for name in drop.fields | keep.fields if name in taken])
    if "type" in kinds:
        draft.make(editing.set_type(draft.entry, drop.type))
    if key != keep.key:
        draft.make(editing.set_key(draft.entry, key))
    draft.make(references.redirect(draft.entry, references.successor(database, renames)))
    for name in _JOINED:
        listed = [each for entry in (keep, drop) for each in split_keys(entry.fields.get(name, ""))]
        if name == "ids" and home.document.dialect == "biblatex":
            listed += change.renames
        elif name == DISTINCT_FIELD:
            listed = [change.renames.get(each, each) for each in listed]
        draft.set_keys(name, (each for each in listed if each != key))
    for name in KEY_FIELDS & draft.entry.fields.keys():
        if key in (listed := split_keys(draft.entry.fields[name])):  # the two referred to each other
            draft.set_keys(name, (each for each in listed if each != key))

    leaving = drop if home is keep else keep
    return change.with_edits(editing.set_source(home, draft.entry.source) + editing.remove_blocks([leaving]))


def _home(library: Library, keep: Entry, drop: Entry, crossref: str, referrers: Sequence[Command]) -> Entry:
    """Whose place the merged entry takes: BibTeX needs a parent to follow its children."""
    database = library.database
    if keep.document.dialect == "biblatex":
        return keep
    children = [
        each
        for each in referrers
        if isinstance(each, Entry) and database.find(each.fields.get("crossref") or ",") in (keep, drop)
    ]
    parent = database.find(crossref) if crossref else None

    def misplaced(home: Entry) -> int:
        place = database.position(home)
        late = parent is not None and parent not in (keep, drop) and database.position(parent) < place
        return late + sum(database.position(child) > place for child in children)

    return min((keep, drop), key=misplaced)


def _take_fields(draft: _Draft, keep: Entry, drop: Entry, home: Entry, names: Sequence[str]) -> None:
    for place, field in enumerate(keep.syntax.fields):
        if not _reads_the_same(field, keep, home):
            draft.make(editing.set_raw(draft.entry, draft.entry.syntax.fields[place], _literal(keep, field)))
    for name in names:
        theirs = drop.syntax.field(name)
        if theirs is None:
            draft.make(editing.remove_field(draft.entry, name))
        elif not theirs.is_literal and theirs.pieces and _reads_the_same(theirs, drop, home):
            draft.make(editing.set_raw_field(draft.entry, name, readable(drop.raw(theirs))))
        else:
            draft.make(
                editing.set_raw_field(draft.entry, name, entry_style(keep).delimit(drop.value(theirs)))
            )


def _literal(entry: Entry, field: Field) -> str:
    return entry_style(entry).delimit(entry.value(field))


def _reads_the_same(field: Field, origin: Entry, home: Entry) -> bool:
    macros = [piece.text for piece in field.pieces if piece.kind == "macro"]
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
