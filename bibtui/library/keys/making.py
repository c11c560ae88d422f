"""Making keys, and changing them together with all that refers to them."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Mapping
from functools import cached_property
from itertools import count, product
from string import ascii_lowercase
from weakref import WeakKeyDictionary

from bibtui.core.edit import editing
from bibtui.core.errors import BibError, EditError
from bibtui.core.model.blocks import Entry
from bibtui.core.model.changes import Change, Edit
from bibtui.core.model.datamodel import KEY_FIELDS
from bibtui.core.model.dialect import jabref_meta
from bibtui.core.model.inheritance import split_keys
from bibtui.core.text import plural
from bibtui.library.keys.patterns import DEFAULT_PATTERN, KeyMaterial, KeyPattern, PatternError, infer_pattern
from bibtui.library.library import Library

DISTINCT_FIELD = "bibtui-distinct"
LINK_FIELDS = KEY_FIELDS | {DISTINCT_FIELD}

_KEY_HOLDERS = LINK_FIELDS | {"ids"}
_UNLINKED: WeakKeyDictionary[Library, dict[Entry, str]] = WeakKeyDictionary()
"""Each entry that has none of those fields, with the text that showed it."""
_LISTED_KEY = re.compile(r"[^,\s]++(?:\s++[^,\s]++)*+")
_SAMPLE = 60
_LONGEST_KEY = 100


class KeyMaker:
    """Makes keys that collide with nothing in the library, nor with each other."""

    def __init__(self, library: Library) -> None:
        self._library = library
        self._given: set[str] = set()
        self._suffixes: dict[str, Iterator[str]] = {}

    @cached_property
    def pattern(self) -> str:
        """The setting, else JabRef's pattern, else the file's habit. BibError if it is wrong."""
        library = self._library
        if chosen := library.settings.key_pattern:
            if trouble := _trouble_with(chosen):
                raise library.settings.complain("key-pattern", trouble)
            return chosen
        for document in library.documents:
            if chosen := re.sub(r"\\(.)", r"\1", jabref_meta(document).get("keypatterndefault", "")):
                if trouble := _trouble_with(chosen):
                    advice = "the key-pattern setting overrides it"
                    raise BibError(f"{document.name}: JabRef's keypatterndefault: {trouble} ({advice})")
                return chosen
        database = library.database
        sample = [
            (entry.key, KeyMaterial(database.resolved(entry), entry.type, database.tex_macros))
            for entry in library.entries[:: len(library.entries) // _SAMPLE + 1]
            if entry.key
        ]
        return infer_pattern(sample) or DEFAULT_PATTERN

    @cached_property
    def _compiled(self) -> KeyPattern:
        return KeyPattern(self.pattern)

    @cached_property
    def _aliases(self) -> dict[str, Entry]:
        return aliases(self._library)

    def fresh(self, fields: Mapping[str, str], entry: Entry | None = None, entry_type: str = "") -> str:
        """A free key for a work with these fields. `entry`, if it is in the library, may keep its own."""
        work = KeyMaterial(fields, entry.type if entry else entry_type, self._library.database.tex_macros)
        base = self._compiled.expand(work)[:_LONGEST_KEY]
        if any(document.encoding.lacks(base) for document in self._library.documents):
            base = base.encode("ascii", "ignore").decode()
        key = base = base or "untitled"
        if entry and not self._is_free(key, entry) and re.fullmatch(rf"{re.escape(base)}[a-z]", entry.key):
            key = entry.key
        suffixes = self._suffixes.setdefault(base.lower(), _suffixes())
        while not self._is_free(key, entry):
            key = base + next(suffixes)
        self._given.add(key.lower())
        return key

    def _is_free(self, key: str, entry: Entry | None) -> bool:
        holders = self._library.database.with_key(key)
        taken = key.lower() in self._given or key.lower() in self._aliases
        return not taken and all(holder is entry for holder in holders)


def _trouble_with(pattern: str) -> str | None:
    try:
        KeyPattern(pattern)
    except PatternError as error:
        return str(error)
    return None


def _suffixes() -> Iterator[str]:
    return ("".join(letters) for length in count(1) for letters in product(ascii_lowercase, repeat=length))


def _linking_entries(library: Library) -> list[Entry]:
    """The entries with a field that holds keys. Each text is searched once, not on every rename."""
    unlinked = _UNLINKED.setdefault(library, {})
    linking = []
    for entry in [entry for entry in library.entries if unlinked.get(entry) is not entry.text]:
        record = library.index.get(entry)
        likely = record.lines if record else entry.text.lower()
        if any(map(likely.__contains__, _KEY_HOLDERS)) and not _KEY_HOLDERS.isdisjoint(entry.fields):
            linking.append(entry)
        else:
            unlinked[entry] = entry.text
    return linking


def aliases(library: Library) -> dict[str, Entry]:
    """The entries by their lower-case `ids` aliases."""
    return {
        alias.lower(): entry
        for entry in reversed(_linking_entries(library))
        if "ids" in entry.text.lower()
        for alias in split_keys(entry.fields.get("ids", ""))
    }


def entry_for(library: Library, key: str) -> Entry | None:
    """The entry that a reference to `key` reaches. Only Biber tells letter cases apart."""
    database = library.database
    if database.dialect == "biblatex":
        for entry in database.with_key(key):
            if entry.key == key and database.is_live(entry):
                return entry
    return database.find(key)


def rename_change(library: Library, renames: Mapping[Entry, str]) -> Change:
    """Give entries new keys, and make references to them follow. EditError if a key is illegal or taken."""
    renames = {entry: key for entry, key in renames.items() if key != entry.key}
    _check_new_keys(library, renames)
    edits = [edit for entry, key in renames.items() for edit in editing.set_key(entry, key)]
    for entry in referrers(library, renames):
        edits += redirect(library, entry, renames)
    names = [f"{entry.key or 'entry'} to {key}" for entry, key in renames.items()]
    return Change(f"Rename {names[0] if len(names) == 1 else plural(len(names), 'key')}", edits)


def _check_new_keys(library: Library, renames: Mapping[Entry, str]) -> None:
    known_aliases = aliases(library)
    given: set[str] = set()
    for entry, key in renames.items():
        editing.check_key(key)
        if key.lower() in given:
            raise EditError(f"two entries cannot both get the key {key}")
        given.add(key.lower())
        for holder in library.database.with_key(key):
            if holder not in renames:
                place = f"{holder.document.name}:{holder.line}"
                raise EditError(f"the key {key} is taken by {holder.key} at {place}")
        if (owner := known_aliases.get(key.lower(), entry)) is not entry:
            raise EditError(f"the key {key} is taken: it is an alias in the ids of {owner.key}")


def referrers(library: Library, targets: Collection[Entry]) -> list[Entry]:
    """The entries that name the key of one of `targets`."""
    keys = {entry.key.lower() for entry in targets}
    return [entry for entry in _linking_entries(library) if not keys.isdisjoint(_named_keys(entry))]


def _named_keys(entry: Entry) -> Iterator[str]:
    fields = entry.fields
    values = [fields[name] for name in LINK_FIELDS & fields.keys()]
    if len(fields) != len(entry.field_names()):  # Biber reads the last of repeated fields
        values = [entry.value(field) for field in entry.syntax.fields if field.name in LINK_FIELDS]
    return (key for value in values for key in split_keys(value.lower()))


def redirect(library: Library, entry: Entry, renames: Mapping[Entry, str]) -> list[Edit]:
    """The edits that make one entry's references follow `renames`."""
    edits = []
    for field in entry.syntax.fields:
        if field.name in LINK_FIELDS:
            value = entry.value(field)
            if (followed := follow_renames(library, value, renames)) != value:
                edits += editing.set_text(entry, field, followed)
    return edits


def follow_renames(library: Library, keys: str, renames: Mapping[Entry, str]) -> str:
    """A list of keys after `renames`. Where two keys became one, it stands once."""

    def follow(key: re.Match[str]) -> str:
        target = entry_for(library, key[0])
        return renames.get(target, key[0]) if target else key[0]

    followed = _LISTED_KEY.sub(follow, keys)
    distinct = dict.fromkeys(split_keys(followed))
    return ", ".join(distinct) if len(distinct) < len(set(split_keys(keys))) else followed


def citation_renames(library: Library, renames: Mapping[Entry, str]) -> dict[str, str]:
    """Old key to new for the manuscript, to pass to `Library.apply`. Ask before the change is made."""
    return {
        entry.key: key
        for entry, key in renames.items()
        if entry.key and key != entry.key and entry_for(library, entry.key) is entry
    }
