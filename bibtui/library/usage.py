"""Which entries a manuscript cites, needs and lacks."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from bibtui.core.edit import references
from bibtui.core.model.blocks import Entry
from bibtui.core.model.database import Database
from bibtui.core.model.document import Document
from bibtui.core.model.key_index import aliases_of

if TYPE_CHECKING:
    from bibtui.manuscript import Citation, Manuscript
    from bibtui.manuscript.paper import CitationSite

_LEAST_LIKENESS = 70
_MOST_COMPARISONS = 20_000_000


class MissingKey(NamedTuple):
    """A cited key that reaches no entry, or stops BibTeX."""

    key: str
    citations: list[Citation]
    nearest: str | None
    clashes: bool = False
    """Whether the paper cites it in another letter case too, which is an error to BibTeX."""

    @property
    def miscased(self) -> bool:
        """Whether it differs from an entry's key in letter case alone."""
        return self.nearest is not None and self.nearest.lower() == self.key.lower()


class Usage:
    """Holds for the files and the manuscript as they were when it was made. `keys` has each citation's."""

    def __init__(
        self,
        database: Database,
        manuscript: Manuscript | None,
        keys: Mapping[CitationSite, str],
        unread: Collection[Document] = (),
    ) -> None:
        self.unread = unread
        """The open files that the paper does not read."""
        self._database, self._manuscript = database, manuscript
        self._cites_all = manuscript is not None and manuscript.cites_all
        keys = {site: key for site, key in keys.items() if site.citation.cites}
        self._by_key: dict[str, list[Citation]] = {}
        for site, key in keys.items():
            self._by_key.setdefault(key, []).append(site.citation)
        self._reached = {key: self._entries_for(key) for key in self._by_key}
        self._citations: dict[Entry, list[Citation]] = {}
        for site, key in keys.items():
            for entry in self._reached[key]:
                self._citations.setdefault(entry, []).append(site.citation)

    def _entries_for(self, key: str) -> list[Entry]:
        """Those that share the key are all cited, though only the first prints."""
        assert self._manuscript is not None
        database, comparable = self._database, self._manuscript.comparable
        holders = [entry for entry in database.with_key(key) if comparable(entry.key) == comparable(key)]
        if not holders and not self._manuscript.ignores_case:  # BibTeX knows no aliases
            holders = [entry for entry in database.with_alias(key) if key in aliases_of(entry)]
        return list(filter(self._is_read, holders))

    def _is_read(self, entry: Entry) -> bool:
        return entry.document not in self.unread and self._database.is_live(entry)

    @cached_property
    def needed(self) -> dict[Entry, bool]:
        """The cited entries and all that they lead to, each with whether a field's `\\cite` is why."""
        if self._cites_all:
            return dict.fromkeys(filter(self._is_read, self._database.entries), False)
        return references.with_needed(self._database, self._citations) if self._manuscript else {}

    def citations_of(self, entry: Entry) -> list[Citation]:
        """Where the manuscript cites the entry, by its key or an alias."""
        return self._citations.get(entry, [])

    def captures(self, renames: Mapping[str, str]) -> list[str]:
        """A warning for each new key that the paper cites already, though no entry has it."""
        return [
            f"{self._by_key[new][0].path.name} already cites {new}, which will now reach the former {old}"
            for old, new in renames.items()
            if new in self._by_key and not self._reached[new] and new.lower() != old.lower()
        ]

    def is_cited(self, entry: Entry) -> bool:
        """Whether the manuscript cites it, or a field of an entry that the manuscript needs."""
        is_among_all = self._cites_all and entry.document not in self.unread
        return is_among_all or entry in self._citations or self.needed.get(entry, False)

    def cited(self) -> list[Entry]:
        """The cited entries, in reading order."""
        return [
            entry
            for entry in self._database.entries
            if self.is_cited(entry) and self._database.is_live(entry)
        ]

    def unused(self) -> list[Entry]:
        """The entries that are not `needed`."""
        return [entry for entry in self._database.entries if entry not in self.needed and not entry.commented]

    @cached_property
    def missing(self) -> list[MissingKey]:
        """The keys that fail, in order of first citation."""
        spellings = Counter(map(str.lower, self._by_key))
        ignores_case = self._manuscript is not None and self._manuscript.ignores_case
        missing: list[MissingKey] = []
        for key, citations in self._by_key.items():
            if not (entries := self._reached[key]):
                if self._manuscript and key in self._manuscript.labels:
                    continue
                affordable = len(missing) * len(self._database.entries) <= _MOST_COMPARISONS
                missing.append(MissingKey(key, citations, self._nearest(key) if affordable else None))
            elif ignores_case and spellings[key.lower()] > 1 and all(key != entry.key for entry in entries):
                missing.append(MissingKey(key, citations, entries[0].key, clashes=True))
        return missing

    @cached_property
    def _keys(self) -> dict[str, str]:
        live = filter(self._is_read, reversed(self._database.entries))
        return {entry.key.lower(): entry.key for entry in live if entry.key}

    def _nearest(self, key: str) -> str | None:
        from rapidfuzz import fuzz, process

        keys = list(reversed(self._keys))
        nearest = process.extractOne(key.lower(), keys, scorer=fuzz.ratio, score_cutoff=_LEAST_LIKENESS)
        return nearest and self._keys[nearest[0]]
