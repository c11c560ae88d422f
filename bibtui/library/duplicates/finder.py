"""Finding duplicates without comparing all pairs: only works that share a clue are compared."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from bibtui.core.jobs import UNKNOWN, Job, finish
from bibtui.core.model.blocks import Entry
from bibtui.core.model.datamodel import DISTINCT_FIELD
from bibtui.core.model.inheritance import may_inherit
from bibtui.core.model.key_index import split_keys
from bibtui.library.duplicates.matching import contradict, reason_to_match
from bibtui.library.duplicates.profile import Profile, Profiler
from bibtui.library.library import Library

# A title such as "Editorial" may recur thousands of times, so only the latest entries with a clue are
# compared. A copy further back is still found through a rarer clue.
_MOST_PER_CLUE = 25
_TITLE_END = 10
_NOT_WORKS = ("xdata", "set")
_NOT_INHERITED = ("doi", "url", "eprint")


class DuplicateGroup(NamedTuple):
    """Entries that describe one work, in reading order."""

    entries: list[Entry]
    reason: str


def _clues(profile: Profile) -> list[Hashable]:
    clues: list[Hashable] = [each for each in (profile.doi, profile.arxiv_id) if each]
    if letters := profile.letters:
        clues += [(letters, profile.year), (letters, profile.year, profile.volume, profile.page)]
        for surname in profile.surnames[:1]:
            clues += [(surname, letters[:_TITLE_END]), (surname, letters[-_TITLE_END:])]
            if profile.page:
                clues.append((surname, profile.year, profile.page))
    return clues


class _Shelves:
    """Distinct profiles, by their clues."""

    def __init__(self) -> None:
        self._shelves: dict[Hashable, list[Profile]] = {}

    def add(self, profile: Profile) -> None:
        for clue in _clues(profile):
            self._shelves.setdefault(clue, []).append(profile)

    def matches(self, profile: Profile) -> Iterator[tuple[Profile, str]]:
        near = {
            id(other): other
            for clue in _clues(profile)
            for other in self._shelves.get(clue, ())[-_MOST_PER_CLUE:]
        }
        for other in near.values():
            if reason := reason_to_match(profile, other):
                yield other, reason


def _works(library: Library, profiler: Profiler) -> Iterator[tuple[Entry, Profile, dict[str, str]]]:
    for entry in library.entries:
        if entry.type not in _NOT_WORKS and not entry.commented:
            own = fields = entry.fields
            if may_inherit(entry, own):
                inherited = library.database.inherited(entry)
                fields = own | {n: each.value for n, each in inherited.items() if n not in _NOT_INHERITED}
            yield entry, profiler.profile(entry.type, fields), own


@dataclass(eq=False, slots=True)
class _Cluster:
    entries: list[Entry] = field(default_factory=list)
    profiles: list[Profile] = field(default_factory=list)
    keys: set[str] = field(default_factory=set)
    refused: set[str] = field(default_factory=set)
    """The keys that a member is known not to be a duplicate of."""
    reason: str = ""

    def admits(self, key: str, distinct: set[str], profile: Profile, match: Profile) -> bool:
        """A vague entry may match two instalments of a column, and must not join them."""
        if key in self.refused or not distinct.isdisjoint(self.keys):
            return False
        others = [each for each in self.profiles[:_MOST_PER_CLUE] if each != match and each != profile]
        return not any(contradict(profile, each) and not reason_to_match(profile, each) for each in others)


def find_duplicates(library: Library) -> Job[list[DuplicateGroup]]:
    """The groups of entries that describe the same work, in reading order."""
    shelves = _Shelves()
    homes: dict[Profile, list[_Cluster]] = {}
    clusters: list[_Cluster] = []
    total = len(library.entries)
    for done, (entry, profile, fields) in enumerate(_works(library, Profiler(library.database.tex_macros))):
        yield done / total
        key, distinct = entry.key.lower(), set(split_keys(fields.get(DISTINCT_FIELD, "").lower()))
        known = profile in homes
        as_itself = reason_to_match(profile, profile) if known else None
        matches = [(profile, as_itself)] if as_itself else shelves.matches(profile)
        offers = (
            (cluster, reason)
            for match, reason in matches
            for cluster in homes[match][:_MOST_PER_CLUE]
            if cluster.admits(key, distinct, profile, match)
        )
        cluster, reason = next(offers, None) or (_Cluster(), "")
        if not cluster.entries:
            clusters.append(cluster)
        cluster.entries.append(entry)
        cluster.keys.add(key)
        cluster.refused |= distinct
        cluster.reason = cluster.reason or reason
        if not known:
            shelves.add(profile)
        if cluster not in homes.setdefault(profile, [])[:_MOST_PER_CLUE]:
            homes[profile].append(cluster)
            cluster.profiles.append(profile)
    return [DuplicateGroup(each.entries, each.reason) for each in clusters if len(each.entries) > 1]


class DuplicateIndex:
    """Tells whether a new work is already in the library, as it was when the index was first asked."""

    def __init__(self, library: Library) -> None:
        self._profiler = Profiler(library.database.tex_macros)
        self._unread = _works(library, self._profiler)
        self._shelves = _Shelves()
        self._entries: dict[Profile, list[Entry]] = {}

    def filling(self) -> Job[None]:
        """Read the entries ahead of need."""
        for entry, profile, _ in self._unread:
            if profile not in self._entries:
                self._shelves.add(profile)
            self._entries.setdefault(profile, []).append(entry)
            yield UNKNOWN

    def matches(self, entry_type: str, fields: Mapping[str, str]) -> list[tuple[Entry, str]]:
        """The entries that describe this work, each with the reason."""
        finish(self.filling())
        profile = self._profiler.profile(entry_type.lower(), fields)
        return [
            (entry, reason)
            for match, reason in self._shelves.matches(profile)
            for entry in self._entries[match]
        ]
