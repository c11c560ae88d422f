"""Journal names, in full and abbreviated, from a list in JabRef's format."""

import csv
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path

from bibtui.core.encoding import decode, readable
from bibtui.core.errors import FileError
from bibtui.core.jobs import Job, map_job
from bibtui.core.model.blocks import Entry
from bibtui.core.model.changes import Edit
from bibtui.core.model.database import Database
from bibtui.core.storage.files import read_bytes
from bibtui.core.tex import fold, to_tex, to_unicode
from bibtui.library.replacing import propose_rewriting
from bibtui.library.review import Proposal

_FIELDS = frozenset({"journal", "journaltitle"})
_FIELDS_OF_PERIODICAL = _FIELDS | {"title"}


def _journal_fields(entry: Entry) -> frozenset[str]:
    """A periodical's title is the journal of the articles that inherit from it."""
    return _FIELDS_OF_PERIODICAL if entry.type == "periodical" else _FIELDS


def _journals(entry: Entry) -> Iterable[str]:
    return entry.some_fields(_journal_fields(entry)).values()


def _comparable(tex: str) -> str:
    """Without case, accents, punctuation and a leading "the"."""
    words = re.findall(
        r"\w+", fold(to_unicode(tex) if "\\" in tex or "{" in tex else tex).replace("&", " and ")
    )
    return " ".join(words).removeprefix("the ")


def _rows(path: Path) -> Iterator[list[str]]:
    """JabRef has used commas, semicolons and `=` in turn."""
    for line in readable(decode(read_bytes(path))[0]).splitlines():
        if re.match(r"\s*+@\w++\s*+[{(]", line):
            raise FileError(f"{path} is no list of journals, but a .bib file")
        if line.strip() and not line.startswith("#"):
            quoted = line.startswith('"')
            cells = line if quoted else line.replace(" = ", ";", 1)
            delimiter = ";" if ('";' if quoted else ";") in cells else ","
            try:
                yield next(csv.reader([cells], delimiter=delimiter, skipinitialspace=True))
            except csv.Error as error:
                raise FileError(f"{path} is no list of journals: {error}") from None


class JournalList:
    """Turns full names into abbreviations, or with `expand` the other way. FileError if the list is none."""

    def __init__(self, path: Path, *, expand: bool) -> None:
        self._targets: dict[str, list[str]] = {}
        for row in _rows(path):
            if len(row) > 1 and all(names := [each.strip() for each in row[:2]]):
                old, new = reversed(names) if expand else names
                if new not in (targets := self._targets.setdefault(_comparable(old), [])):
                    targets.append(new)
        if not self._targets:
            raise FileError(f'{path} is no list of journals: each line must be "Full name","Abbreviation"')

    def choices(self, entries: Sequence[Entry]) -> Job[dict[str, list[str]]]:
        """For each journal of these entries that the list knows, what it could become."""
        names: dict[str, None] = {}
        yield from map_job(lambda entry: names.update(dict.fromkeys(_journals(entry))), entries)
        once = {_comparable(name): name for name in names}
        return {name: self._targets[key] for key, name in once.items() if key in self._targets}

    def unknown(self, entries: Sequence[Entry]) -> list[str]:
        """The journals of these entries that the list has in neither form."""
        names = {_comparable(name): name for entry in entries for name in _journals(entry)}
        others = {key: name for key, name in names.items() if key and key not in self._targets}
        results = {_comparable(new) for each in self._targets.values() for new in each} if others else ()
        return [name for key, name in others.items() if key not in results]


def propose_journals(
    database: Database, entries: Sequence[Entry], chosen: Mapping[str, str], title: str
) -> Job[Proposal[Sequence[Edit]]]:
    """Give the journals these names from the list, which holds text or TeX."""
    is_bibtex = "bibtex" in database.dialects
    escaped = {_comparable(old): re.sub(r"(?<!\\)[&%#]", r"\\\g<0>", new) for old, new in chosen.items()}
    spelt = {old: to_tex(new) if is_bibtex else new for old, new in escaped.items()}
    return propose_rewriting(
        database,
        entries,
        lambda entry, name: name in _journal_fields(entry),
        lambda _, value: spelt.get(_comparable(value), value),
        title,
    )
