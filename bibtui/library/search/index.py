"""What search and sorting need to know of each entry, worked out once and only when needed."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from bibtui.core.jobs import UNKNOWN, Job
from bibtui.core.model.blocks import Entry
from bibtui.core.model.changes import Outcome
from bibtui.core.model.database import Database
from bibtui.core.model.datamodel import NAME_FIELDS
from bibtui.core.model.fields import creators_of, field_text, year_of
from bibtui.core.tex import TexMacros, fold, fold_german
from bibtui.core.tex.folding import has_german_spelling
from bibtui.core.tex.names import surname_key

# Between spellings of one value. Like the line break between values, no query can hold it.
VARIANT = "\t"
# Journals, authors and macros repeat, so each is converted once.
_MOST_CACHED_VALUES = 16_384
# Macros can repeat a huge text in every entry; the index takes no more than the entry itself plus this.
_MOST_FROM_MACROS = 20_000
# Entries per step of a job, sized so that a step takes a few milliseconds.
QUICK_STEP, SLOW_STEP = 1500, 25
WORD = re.compile(r"[^\W_]+")


class IndexedEntry(NamedTuple):
    """An entry's key and values, inherited ones too, folded and one to a line."""

    text: str
    lines: Mapping[str, int]
    """The line of each field; entries with the same fields share one table."""
    year: int | None
    creators: str

    def get(self, name: str) -> str:
        """A field's folded value, or ""."""
        line = self.lines.get(name)
        return "" if line is None else self.text.split("\n", line + 1)[line]


def flatten(text: str) -> str:
    """Text folded, without braces, and with TeX's ties, dashes and quotes as their plain look-alikes."""
    text = text.replace("{", "").replace("}", "").replace("~", " ")
    text = text.replace("---", "-").replace("--", "-")
    if "`" in text or "'" in text:
        text = text.replace("``", '"').replace("''", '"').replace("`", "'")
    return fold(text)


def _spell_out(name: str, value: str, macros: TexMacros) -> str:
    """What `flatten` cannot do: commands, math, and the other ways in which the value is looked for."""
    text = field_text(name, value, macros).replace("\n", " ")
    if name in NAME_FIELDS and "," in text:
        # Names are shown first name first.
        text += VARIANT + " and ".join(" ".join(each.split(", ")[::-1]) for each in text.split(" and "))
    return _with_german(text)


def _with_german(text: str) -> str:
    return f"{fold(text)}{VARIANT}{fold_german(text)}" if has_german_spelling(text) else fold(text)


class SearchIndex(dict[Entry, IndexedEntry]):
    """Maps an entry to its record, made on first use. `filling` makes them ahead of need."""

    def __init__(self, database: Database) -> None:
        self.database = database
        self._spell_out = lru_cache(_MOST_CACHED_VALUES)(
            lambda name, value: _spell_out(name, value, database.tex_macros)
        )
        self._layouts: dict[tuple[str, ...], dict[str, int]] = {}
        self._surnames: dict[str, str] = {}
        self._waiting: list[Entry] | None = None
        self._unsorted: list[str] = []
        self._words: dict[tuple[str, ...], tuple[Counter[str], list[Entry]]] = {}

    def __missing__(self, entry: Entry) -> IndexedEntry:
        fields = self.database.resolved(entry)
        names = tuple(fields)
        if names not in self._layouts:
            self._layouts[names] = {name: line for line, name in enumerate(names, 1)}
        spell_out = self._spell_out
        values = [
            value
            if value.isascii() and "\\" not in value and "$" not in value and name not in NAME_FIELDS
            else spell_out(name, value)
            for name, value in fields.items()
        ]
        text = "\n".join([_with_german(entry.key), *values])
        if len(text) > (most := 4 * len(entry.text) + _MOST_FROM_MACROS):
            text = "\n".join(line[:most] for line in text.split("\n"))
        text = flatten(text)
        record = self[entry] = IndexedEntry(text, self._layouts[names], year_of(fields), creators_of(fields))
        return record

    def surname_key(self, entry: Entry) -> str:
        """The key that sorts an entry by its authors, else its editors."""
        return self._surname_key(self[entry].creators)

    def _surname_key(self, creators: str) -> str:
        key = self._surnames.get(creators)
        if key is None:
            key = self._surnames[creators] = surname_key(creators, self.database.tex_macros)
        return key

    def field_names(self) -> list[str]:
        """Every field name met so far."""
        return sorted({name for names in self._layouts for name in names})

    @property
    def complete(self) -> bool:
        """Whether every entry has its record."""
        return len(self) >= len(self.database.entries)

    def in_steps(self, among: Sequence[Entry] | None = None) -> Iterator[tuple[float, Sequence[Entry]]]:
        """The entries, by default all, as many at a time as a job can search, with the fraction done."""
        entries, done = self.database.entries if among is None else among, 0
        while step := entries[done : done + (QUICK_STEP if self.complete else SLOW_STEP)]:
            done += len(step)
            yield done / len(entries), step

    def counting_words(self, fields: tuple[str, ...]) -> Job[Counter[str]]:
        """The folded words of some fields, or with none of everything. It goes on where a dropped job was."""
        if fields not in self._words:
            self._words[fields] = Counter(), list(self.database.entries)
        words, waiting = self._words[fields]
        while waiting:
            record = self[waiting.pop()]
            words.update(WORD.findall(" ".join(map(record.get, fields)) if fields else record.text))
            yield UNKNOWN
        return words

    def filling(self) -> Job[None]:
        """Index the entries, then make their sort keys. A new job goes on where a dropped one was."""
        if self._waiting is None:
            self._waiting = [entry for entry in reversed(self.database.entries) if entry not in self]
        while self._waiting:
            self._unsorted.append(self[self._waiting.pop()].creators)
            yield len(self) / len(self.database.entries)
        while self._unsorted:
            self._surname_key(self._unsorted.pop())
            yield 1

    def follow(self, outcome: Outcome) -> None:
        """Forget what a change outdates."""
        self._words.clear()
        if outcome.macros_changed:
            self.clear()
            self._spell_out.cache_clear()
            self._surnames.clear()
            self._waiting = None
            return
        stale = [
            block for block in (*outcome.added, *outcome.changed, *outcome.heirs) if isinstance(block, Entry)
        ]
        for block in (*stale, *outcome.removed):
            if isinstance(block, Entry):
                self.pop(block, None)
        if self._waiting and outcome.removed:
            self._waiting = None
        if len(stale) < 100:
            for entry in stale:
                self.__missing__(entry)
        elif self._waiting is not None:
            self._waiting += stale
