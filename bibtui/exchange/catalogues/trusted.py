"""A .bib file whose entries count as records, such as the ACL Anthology or a group's master file."""

import re
from collections import Counter
from collections.abc import Iterable
from itertools import chain
from pathlib import Path

from bibtui.core.errors import BibError
from bibtui.core.model.blocks import Entry
from bibtui.core.model.datamodel import FIELD_ALIASES, word_set
from bibtui.core.storage.files import Signature, signature
from bibtui.exchange.catalogues.record import Record
from bibtui.exchange.formats.markup import from_markup
from bibtui.exchange.work import Work
from bibtui.library.duplicates.profiles import with_inherited
from bibtui.library.identifiers import arxiv_id_of, doi_of
from bibtui.library.library import Library, open_documents
from bibtui.likeness.preprints import arxiv_doi
from bibtui.likeness.titles import main_titles
from bibtui.likeness.words import printed, words_of

_INDEXED = frozenset(("title", "doi", "url", "eprint", "eprinttype", "archiveprefix", "journal", "volume"))
_NOT_OF_THE_WORK = word_set(
    "abstract keywords file groups owner timestamp biburl bibsource crossref xdata ids readstatus annote "
    "annotation comment bibtui-ignore bibtui-distinct"
)
_BRACES = re.compile("[{}]")
_FEWEST_WORDS, _RAREST_WORDS = 3, 5
_COMMON = 3000
_CANDIDATES = 8
_LEAST_SHARE = 0.05


def _words(title: str) -> set[str]:
    # Most titles need no typesetting, and there may be 100,000 of them.
    title = from_markup(title, has_tex=True) if "</" in title else title
    return set(words_of(printed(title) if "\\" in title else _BRACES.sub("", title)))


def _overlap(one: set[str], other: set[str]) -> bool:
    return len(one & other) * 2 >= min(len(one), len(other))


class TrustedFile:
    """Reads and indexes the file, which takes seconds for a large one. It is never written."""

    def __init__(self, path: Path) -> None:
        self.name = path.name
        self._entries = [each for each in Library(open_documents([path])).entries if not each.commented]
        if not self._entries:
            raise BibError(f"cannot verify against {path}: it has no entries")
        self._types = Counter(entry.type for entry in self._entries)
        self._by_doi: dict[str, list[int]] = {}
        self._by_word: dict[str, list[int]] = {}
        self._lengths: list[int] = []
        for number, entry in enumerate(self._entries):
            fields = entry.some_fields(_INDEXED)
            self._lengths.append(len(words := _words(fields.get("title", ""))))
            for word in words:
                self._by_word.setdefault(word, []).append(number)
            arxiv_id = arxiv_id_of(fields)
            for doi in filter(None, (doi_of(fields), arxiv_id and arxiv_doi(arxiv_id))):
                self._by_doi.setdefault(doi.lower(), []).append(number)

    def collects(self, types: Iterable[str]) -> bool:
        """Whether it means something if the file lacks such a work. A few stray books do not make it so."""
        return sum(self._types[each] for each in types) >= _LEAST_SHARE * len(self._entries)

    def by_doi(self, doi: str) -> list[Record]:
        """The records that have a DOI, which is in lower case."""
        numbers = list(dict.fromkeys(self._by_doi.get(doi, ())))
        return [self._record(self._entries[number]) for number in numbers[:_CANDIDATES]]

    def by_title(self, title: str, year: int | None = None) -> list[Record]:
        """The records whose titles are most like this one, which is in TeX."""
        # A record may lack the subtitle, which may have all the rare words.
        numbers = (number for each in (title, *main_titles(title)[:1]) for number in self._near(each, year))
        return [self._record(self._entries[number]) for number in dict.fromkeys(numbers)]

    def _near(self, title: str, year: int | None) -> list[int]:
        words = _words(title)
        rarest = sorted(filter(None, map(self._by_word.get, sorted(words))), key=len)[:_RAREST_WORDS]
        rarest[_FEWEST_WORDS:] = [each for each in rarest[_FEWEST_WORDS:] if len(each) < _COMMON]
        shared = Counter(chain.from_iterable(rarest))
        least = max(max(shared.values(), default=0) - 1, (len(rarest) + 1) // 2)
        near = [number for number, count in shared.items() if count >= least]
        near.sort(key=lambda number: (-shared[number], abs(self._lengths[number] - len(words))))
        # A column may have had its title for decades.
        alike = (
            each
            for each in near[_CANDIDATES:]
            if (shared[each], self._lengths[each]) == (len(rarest), len(words))
        )
        dated = [each for each in alike if str(year) in self._entries[each].text]
        numbers = near[:_CANDIDATES] + dated[: _CANDIDATES * 8]
        return [each for each in numbers if _overlap(words, _words(self._entries[each].fields["title"]))]

    def by_key(self, key: str) -> list[Record]:
        """The record with a citation key, if there is one."""
        return [self._record(entry) for entry in self._entries if key and entry.key == key][:1]

    def by_words(self, text: str) -> list[Record]:
        """The records that have all these words somewhere, and those with such a title."""
        entries = self._entries
        for word in sorted(filter(str.isascii, re.findall(r"\w{3,}", text.lower())), key=len, reverse=True):
            entries = [entry for entry in entries if word in entry.text.lower()]
        return [*map(self._record, entries[: _CANDIDATES * 8]), *self.by_title(text)]

    def _record(self, entry: Entry) -> Record:
        fields = with_inherited(entry, entry.fields)
        fields = {
            FIELD_ALIASES.get(name, name): fields[name] for name in fields if name not in _NOT_OF_THE_WORK
        }
        kind = "inproceedings" if entry.type == "conference" else entry.type
        venues = (fields.get(name, "") for name in ("shortjournal", "eventtitle", "series", "maintitle"))
        work = Work(kind, {name: value for name, value in fields.items() if value})
        return Record(self.name, work, venues=tuple(filter(None, venues)))


_kept: dict[Path, tuple[Signature, TrustedFile]] = {}


def read_trusted(path: Path) -> TrustedFile:
    """The file is kept, and read again only when it has changed, as the app asks many times."""
    now = signature(path)
    if path not in _kept or _kept[path][0] != now:
        _kept.pop(path, None)  # so that two versions of a large file are not held at once
        _kept[path] = now, TrustedFile(path)
    return _kept[path][1]
