"""The columns of an entry table: what each shows, and how it sorts."""

import re
from bisect import bisect
from collections.abc import Callable, Sequence
from functools import partial
from itertools import filterfalse
from typing import Any

from bibtui.core.jobs import Job
from bibtui.core.model.blocks import Entry
from bibtui.core.model.chronology import TIME_FIELDS, moment
from bibtui.core.model.datamodel import NAME_FIELDS, VENUE_FIELDS
from bibtui.core.model.fields import creators_of, field_text, venue_of, year_of
from bibtui.core.tex import fold
from bibtui.core.tex.names import short_names
from bibtui.core.text import printable
from bibtui.library.file_names import short_name
from bibtui.library.search.index import SearchIndex

# No column is wider than this, so a megabyte-long value costs a row nothing.
_MOST_SHOWN = 400
_PILE = 1000
_LEADING_SIGNS = re.compile(r"\W*")
_NUMBER = re.compile(r"\d{1,18}")


def fields_behind(column: str) -> tuple[str, ...]:
    """The fields whose text a column may show."""
    return {"author": ("author", "editor"), "venue": VENUE_FIELDS}.get(column, (column,))


def cells(entry: Entry, columns: Sequence[str]) -> list[str]:
    """An entry's text in each column, safe to print."""
    database = entry.document.database
    fields, macros = database.resolved(entry), database.tex_macros

    def cell(column: str) -> str:
        match column:
            case "key":
                return entry.key
            case "type":
                return entry.type
            case "source":
                return short_name(entry.document)
            case "author":
                return short_names(creators_of(fields), macros)
            case "year" if (year := year_of(fields)) is not None:
                return str(year)
            case "venue":
                return field_text("journal", venue_of(fields), macros)
        value = fields.get(column, "")
        return short_names(value, macros) if column in NAME_FIELDS else field_text(column, value, macros)

    return [printable(cell(column)[:_MOST_SHOWN]) for column in columns]


class SortOrder(dict[Entry, Any]):
    """Sorting by one column. It maps each entry to its key, so that sorting again after an edit is quick."""

    def __init__(self, column: str, index: SearchIndex, *, reverse: bool = False) -> None:
        self.column, self.reverse = column, reverse
        self._index, self._key = index, _sort_key(column, index)

    def __bool__(self) -> bool:
        """It is an order even while it has made no keys yet."""
        return True

    def __missing__(self, entry: Entry) -> Any:
        key = self[entry] = self._key(entry)
        return key

    def arrange(self, entries: Sequence[Entry]) -> list[Entry]:
        """Entries that have nothing in the column come last either way, and ties keep their order."""
        key = self.__getitem__
        return [*sorted(filter(key, entries), key=key, reverse=self.reverse), *filterfalse(key, entries)]

    def insert(self, entry: Entry, arranged: list[Entry]) -> None:
        """Put an entry where arranging the whole library would."""
        key, position = self[entry], self._index.database.position

        def follows(other: Entry) -> bool:
            if (theirs := self[other]) == key or not (theirs or key):
                return position(other) > position(entry)
            return bool((theirs > key) != self.reverse if theirs and key else key)

        arranged.insert(bisect(arranged, False, key=follows), entry)

    def arranging(self, entries: Sequence[Entry]) -> Job[list[Entry]]:
        """`arrange` in short steps: the entries are dealt onto piles, and each pile is sorted."""
        bounds = sorted(filter(None, (self[entry] for entry in entries[_PILE::_PILE])))
        piles: list[list[Entry]] = [[] for _ in range(len(bounds) + 1)]
        blank: list[Entry] = []
        for progress, step in self._index.in_steps(entries):
            for entry in step:
                (piles[bisect(bounds, key)] if (key := self[entry]) else blank).append(entry)
            yield progress
        arranged: list[Entry] = []
        for pile in piles[::-1] if self.reverse else piles:
            arranged += self.arrange(pile)
            yield 1
        return arranged + blank


def _sort_key(column: str, index: SearchIndex) -> Callable[[Entry], Any]:
    def from_first_letter(text: str) -> str:
        signs = None if text[:1].isalnum() else _LEADING_SIGNS.match(text)
        return text[signs.end() :] or text if signs else text

    def venue(entry: Entry) -> str:
        return next(filter(None, (index.folded(entry, name) for name in VENUE_FIELDS)), "")

    if column in TIME_FIELDS:
        return lambda entry: moment(column, partial(index.folded, entry))
    keys: dict[str, Callable[[Entry], Any]] = {
        "key": lambda entry: fold(entry.key),
        "type": lambda entry: entry.type,
        "source": lambda entry: entry.document.name,
        "author": index.surname_key,
        "title": lambda entry: from_first_letter(index.folded(entry, "title")),
        "venue": venue,
    }
    return keys.get(
        column, lambda entry: _NUMBER.sub(lambda digits: digits[0].zfill(18), index.folded(entry, column))
    )
