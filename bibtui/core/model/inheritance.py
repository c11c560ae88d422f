"""Fields that entries take from their crossref parent and from xdata entries."""

from __future__ import annotations

from collections.abc import Container, Iterable, Mapping, Set
from typing import TYPE_CHECKING, NamedTuple, TypeVar

from bibtui.core.model.blocks import Entry
from bibtui.core.model.changes import Outcome
from bibtui.core.model.datamodel import FIELD_SYNONYMS, TYPE_ALIASES, Dialect
from bibtui.core.model.key_index import aliases_of, split_keys
from bibtui.core.model.xdata import may_use_xdata, with_xdata, xdata_references

if TYPE_CHECKING:
    from bibtui.core.model.database import Database

Value = TypeVar("Value")


class Inherited(NamedTuple):
    """A value, with the entry and field in which it is written."""

    value: str
    source: Entry
    field: str


_BOOK_PARTS = {"inbook", "bookinbook", "suppbook"}
_COLLECTION_PARTS = {"incollection", "inreference", "suppcollection"}
# biblatex's defaults: a parent's title becomes the child's `<prefix>title`.
_TITLE_PREFIXES = (
    ({"mvbook"}, {"book", *_BOOK_PARTS}, "main"),
    ({"mvcollection", "mvreference"}, {"collection", "reference", *_COLLECTION_PARTS}, "main"),
    ({"mvproceedings"}, {"proceedings", "inproceedings"}, "main"),
    ({"book"}, _BOOK_PARTS, "book"),
    ({"collection", "reference"}, _COLLECTION_PARTS, "book"),
    ({"proceedings"}, {"inproceedings"}, "book"),
    ({"periodical"}, {"article", "suppperiodical"}, "journal"),
)
_TITLE_VARIANTS = ("shorttitle", "sorttitle", "indextitle", "indexsorttitle")
_NEVER_INHERITED = frozenset(
    {
        *("ids", "crossref", "xref", "xdata", "entryset", "entrysubtype", "execute", "label", "options"),
        *("presort", "related", "relatedoptions", "relatedstring", "relatedtype", "shorthand"),
        *("shorthandintro", "sortkey"),
    }
)
_DATE_PARTS = frozenset({"date", "year", "month", "day"})


def may_inherit(entry: Entry, fields: Container[str]) -> bool:
    """A quick test, given the names of the entry's fields."""
    return "crossref" in fields or "xdata" in fields or may_use_xdata(entry.text)


class Inheritance:
    """Works out inherited fields on demand, and knows whom an edit affects.

    With a `dialect`, it reads every file by that one's rules.
    """

    def __init__(self, database: Database, dialect: Dialect | None = None) -> None:
        self._database, self._dialect = database, dialect
        self._known: dict[Entry, dict[str, Inherited]] = {}
        self._cyclic: set[Entry] = set()
        self._children: dict[str, set[Entry]] = {}

    def parent_keys(self, entry: Entry) -> list[tuple[str, str]]:
        """The field and key of each entry that this one asks to inherit from."""
        fields = entry.fields
        keys = []
        if (self._dialect or entry.document.dialect) == "biblatex":
            keys = [("xdata", key) for key in split_keys(fields.get("xdata", ""))]
            keys += [
                (name, found["key"]) for name, value in fields.items() for found in xdata_references(value)
            ]
        return [*keys, ("crossref", fields["crossref"])] if fields.get("crossref") else keys

    def is_cyclic(self, entry: Entry) -> bool:
        """Whether following the entry's parents leads back to it."""
        self.of(entry)
        return entry in self._cyclic

    def of(self, entry: Entry) -> Mapping[str, Inherited]:
        """What the entry inherits."""
        if entry not in self._known:
            if not self.parent_keys(entry):
                return {}
            self._resolve(entry)
        return self._known[entry]

    def _parents(self, entry: Entry) -> list[tuple[str, Entry]]:
        parents = []
        for field, key in self.parent_keys(entry):
            self._children.setdefault(key.lower(), set()).add(entry)
            if parent := self._database.find(key):
                self._children.setdefault(parent.key.lower(), set()).add(entry)  # `key` may be an alias
                parents.append((field, parent))
        return parents

    def _resolve(self, entry: Entry) -> None:
        # Depth first without recursion: chains may be thousands long.
        path = [(entry, self._parents(entry))]
        depths = {entry: 0}
        while path:
            child, parents = path[-1]
            waiting = next((p for _, p in parents if p not in self._known and p not in depths), None)
            if waiting is not None:
                depths[waiting] = len(path)
                path.append((waiting, self._parents(waiting)))
                continue
            for _, parent in parents:
                if parent in depths:
                    self._cyclic.update(member for member, _ in path[depths[parent] :])
            self._known[child] = self._inherit(child, parents)
            del depths[child]
            path.pop()

    def _inherit(self, child: Entry, parents: list[tuple[str, Entry]]) -> dict[str, Inherited]:
        database = self._database
        own, dialect = child.fields, self._dialect or child.document.dialect
        inherited: dict[str, Inherited] = {}
        for link, parent in parents:
            offered = {name: Inherited(value, parent, name) for name, value in parent.fields.items()}
            # BibTeX fills in entries from the top. A parent further down has not inherited anything yet.
            in_time = dialect == "biblatex" or database.position(parent) < database.position(child)
            if in_time and not (parent in self._cyclic and child in self._cyclic):
                offered = {**offered, **self._known.get(parent, {})}
            if dialect == "bibtex":
                inherited = {name: each for name, each in offered.items() if name not in own}
            elif link == "xdata":
                # Biber lets xdata replace even the entry's own fields, and later xdata earlier.
                inherited.update((name, offered[name]) for name in offered if name not in ("ids", "xdata"))
            elif link != "crossref":
                inherited[link] = Inherited(with_xdata(own[link], self._value_in), parent, link)
            else:
                inherited |= passed_on(offered, parent.type, child.type, {*own, *inherited})
        return inherited

    def _value_in(self, key: str, name: str) -> str | None:
        if (holder := self._database.find(key)) is None:
            return None
        values = holder.fields | {field: each.value for field, each in self._known.get(holder, {}).items()}
        return values.get(name, values.get(FIELD_SYNONYMS.get(name, "")))

    def update(self, outcome: Outcome) -> set[Entry]:
        """Drop what a change outdates, and return the untouched entries it affects."""
        if not (self._known or self._children):
            return set()
        blocks = (*outcome.added, *outcome.changed, *outcome.removed)
        touched = {block for block in blocks if isinstance(block, Entry)}
        keys = [entry.key for entry in touched] + list(outcome.old_keys.values())
        keys += [alias for entry in touched for alias in aliases_of(entry)] if self._children else []
        if outcome.macros_changed or outcome.moved:
            keys = list(self._children)
        affected: set[Entry] = set()
        while keys:
            children = self._children.pop(keys.pop().lower(), set()) - affected
            affected |= children
            keys += [child.key for child in children]
        for entry in affected | touched:
            self._known.pop(entry, None)
            self._cyclic.discard(entry)
        return {entry for entry in affected - touched if entry.document.holds(entry)}


def passed_on(offered: Mapping[str, Value], parent: str, child: str, own: Set[str]) -> dict[str, Value]:
    """What Biber gives a child that has the fields `own` from its crossref parent, by their two types."""
    taken = {*own, *(FIELD_SYNONYMS[name] for name in own & FIELD_SYNONYMS.keys())}
    if taken & {"date", "year"}:
        taken |= _DATE_PARTS
    passed: dict[str, Value] = {}
    for name, each in _mapped(offered, parent, child):
        if name not in taken:
            passed.setdefault(name, each)
    return passed


def _mapped(offered: Mapping[str, Value], parent: str, child: str) -> Iterable[tuple[str, Value]]:
    """The parent's fields under the names biblatex gives them in the child, renamed ones first."""
    parent, child = TYPE_ALIASES.get(parent, parent), TYPE_ALIASES.get(child, child)
    renamed: dict[str, str] = {}
    dropped = set(_NEVER_INHERITED)
    for parents, children, prefix in _TITLE_PREFIXES:
        if parent in parents and child in children:
            renamed = {name: prefix + name for name in ("title", "subtitle", "titleaddon")}
            dropped.update(renamed, _TITLE_VARIANTS)
    if parent in ("mvbook", "book") and child in _BOOK_PARTS:
        renamed["author"] = "bookauthor"
    yield from ((target, offered[name]) for name, target in renamed.items() if name in offered)
    yield from ((name, each) for name, each in offered.items() if name not in dropped)
