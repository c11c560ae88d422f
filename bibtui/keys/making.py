"""Making keys that follow the files' pattern and are free."""

import re
from collections.abc import Callable, Container, Iterator, Mapping
from functools import cache, cached_property
from itertools import count, product
from string import ascii_lowercase

from bibtui.core.errors import BibError
from bibtui.core.model.blocks import Entry
from bibtui.core.model.database import Database
from bibtui.core.model.dialect import jabref_meta
from bibtui.core.model.fields import creators_of
from bibtui.core.tex import fold
from bibtui.keys.patterns import DEFAULT_PATTERN, KeyMaterial, KeyPattern, infer_pattern, trouble_with

_SAMPLE = 60
_LONGEST_KEY = 100
# For keys that nobody looks over: a word of the title tells an author's works apart better than a letter.
_WITH_TITLE = "[auth:lower][year][veryshorttitle:lower]"


class KeyMaker:
    """Makes keys that collide with nothing in the database, nor with each other."""

    def __init__(
        self,
        database: Database,
        *,
        strict: bool = True,
        default: str = DEFAULT_PATTERN,
        avoid: Callable[[], Container[str]] = frozenset,
    ) -> None:
        """A wrong setting raises BibError, or without `strict` is passed over, as JabRef's patterns are.

        `avoid` gives further keys that are taken, in lower case.
        """
        self._database, self._strict, self._default, self._avoid = database, strict, default, cache(avoid)
        self._given: set[str] = set()
        self._suffixes: dict[str, Iterator[str]] = {}
        self._by_type: dict[str, KeyPattern] = {}
        self.notes: list[str] = []
        """The stored patterns that were passed over so far, and why."""

    @cached_property
    def _chosen(self) -> str:
        pattern = self._database.key_pattern or ""
        trouble = pattern and trouble_with(pattern)
        if trouble and self._strict:
            raise BibError(f"key-pattern: {trouble}")
        return "" if trouble else pattern

    @cached_property
    def _jabref_settings(self) -> list[tuple[str, dict[str, str]]]:
        return [
            (document.name, {name.lower(): value for name, value in jabref_meta(document).items()})
            for document in self._database.documents
        ]

    def _stored(self, name: str) -> str:
        """The first usable pattern that JabRef has stored under this name."""
        for file, settings in self._jabref_settings:
            if pattern := re.sub(r"\\(.)", r"\1", settings.get(name, "")):
                if not (trouble := trouble_with(pattern)):
                    return pattern
                self.notes.append(f"{file}: JabRef's {name} is not used for new keys: {trouble}")
        return ""

    @cached_property
    def pattern(self) -> str:
        """The chosen pattern, else JabRef's default one, else the files' habit."""
        if pattern := self._chosen or self._stored("keypatterndefault"):
            return pattern
        database = self._database
        sample = [(entry.key, self._material(database.resolved(entry), entry.type)) for entry in self._sample]
        return infer_pattern(sample) or self._default

    @cached_property
    def _sample(self) -> list[Entry]:
        keyed = [entry for entry in self._database.entries if entry.key]
        return keyed[:: len(keyed) // _SAMPLE + 1]

    @cached_property
    def _keeps_script(self) -> bool:
        """Whether it is the habit to leave a name such as Иванов in its own script."""
        in_latin = [
            fold(entry.key).isascii()
            for entry in self._sample
            if not fold(creators_of(entry.fields)).isascii()
        ]
        return in_latin.count(False) > in_latin.count(True)

    def _material(self, fields: Mapping[str, str], entry_type: str, *, latin: bool = False) -> KeyMaterial:
        return KeyMaterial(
            fields, entry_type, self._database.tex_macros, latin=latin or not self._keeps_script
        )

    def _pattern_for(self, entry_type: str) -> KeyPattern:
        if entry_type not in self._by_type:
            own = "" if self._chosen else self._stored(f"keypattern_{entry_type}")
            self._by_type[entry_type] = KeyPattern(own or self.pattern)
        return self._by_type[entry_type]

    def fresh(self, fields: Mapping[str, str], entry: Entry | None = None, entry_type: str = "") -> str:
        """A free key for a work with these fields. `entry`, if it is in the database, may keep its own."""
        entry_type = entry.type if entry else entry_type
        pattern = self._pattern_for(entry_type)
        base = pattern.expand(self._material(fields, entry_type))
        if any(document.encoding.lacks(base) for document in self._database.documents):
            base = pattern.expand(self._material(fields, entry_type, latin=True))
            base = base.encode("ascii", "ignore").decode()  # the pattern's own text may not be ASCII
        key = base = base[:_LONGEST_KEY] or "untitled"
        if entry and not self._is_free(key, entry) and re.fullmatch(rf"{re.escape(base)}[a-z]", entry.key):
            key = entry.key
        suffixes = self._suffixes.setdefault(base.lower(), _suffixes())
        while not self._is_free(key, entry):
            key = base + next(suffixes)
        self._given.add(key.lower())
        return key

    def _is_free(self, key: str, entry: Entry | None) -> bool:
        taken = key.lower() in self._given or self._database.with_alias(key) or key.lower() in self._avoid()
        return not taken and all(holder is entry for holder in self._database.with_key(key))


class OfferedKeys:
    """The key offered to each entry that has none. No two are alike, so all can be taken at once."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self.follow(None)

    def follow(self, outcome: object) -> None:
        """Start afresh, as a change may have taken a key or altered the habit."""
        self._maker = KeyMaker(self._database, strict=False, default=_WITH_TITLE)
        self._offers: dict[Entry, str] = {}

    def key_for(self, entry: Entry) -> str:
        """The same key each time, until the next change."""
        if entry not in self._offers:
            self._offers[entry] = self._maker.fresh(self._database.resolved(entry), entry)
        return self._offers[entry]


def _suffixes() -> Iterator[str]:
    return ("".join(letters) for length in count(1) for letters in product(ascii_lowercase, repeat=length))
