"""Making keys that follow the library's pattern and are free."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from functools import cached_property
from itertools import count, product
from string import ascii_lowercase

from bibtui.core.errors import BibError
from bibtui.core.model.blocks import Entry
from bibtui.core.model.dialect import jabref_meta
from bibtui.library.keys.patterns import DEFAULT_PATTERN, KeyMaterial, KeyPattern, PatternError, infer_pattern
from bibtui.library.library import Library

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
        taken = key.lower() in self._given or self._library.database.with_alias(key)
        return not taken and all(holder is entry for holder in holders)


def _trouble_with(pattern: str) -> str | None:
    try:
        KeyPattern(pattern)
    except PatternError as error:
        return str(error)
    return None


def _suffixes() -> Iterator[str]:
    return ("".join(letters) for length in count(1) for letters in product(ascii_lowercase, repeat=length))
