"""Gathering a library's entries into groups that describe one work."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from bibtui.core.jobs import Job, releasing, stage
from bibtui.core.model.blocks import Entry
from bibtui.core.model.datamodel import DISTINCT_FIELD
from bibtui.core.model.key_index import split_keys
from bibtui.library.duplicates.index import MOST_PER_CLUE, Shelves
from bibtui.library.duplicates.profiles import works_in
from bibtui.library.library import Library
from bibtui.likeness.differences import known_to_differ
from bibtui.likeness.matching import reason_to_match
from bibtui.likeness.profile import Profile, Profiler

_COMPARED = 0.95


class DuplicateGroup(NamedTuple):
    """Entries that describe one work, in reading order."""

    entries: list[Entry]
    reason: str


@dataclass(eq=False, slots=True)
class _Cluster:
    entries: list[tuple[int, Entry]]
    profiles: list[Profile]
    keys: set[str]
    refused: set[str]
    """The keys that a member is known not to be a duplicate of."""
    reason: str = ""
    joined: _Cluster | None = None

    def whole(self) -> _Cluster:
        cluster = self
        while cluster.joined:
            cluster = cluster.joined
        return cluster

    def admits(self, other: _Cluster) -> bool:
        """A vague entry may match two instalments of a column, and must not join them."""
        if not (self.refused.isdisjoint(other.keys) and other.refused.isdisjoint(self.keys)):
            return False
        return not any(a != b and known_to_differ(a, b) for a in self.profiles for b in other.profiles)

    def take(self, other: _Cluster, reason: str) -> None:
        self.entries += other.entries
        self.profiles = list(dict.fromkeys(self.profiles + other.profiles))[:MOST_PER_CLUE]
        self.keys |= other.keys
        self.refused |= other.refused
        self.reason = self.reason or other.reason or reason
        other.joined = self


def find_duplicates(library: Library) -> Job[list[DuplicateGroup]]:
    """The groups of entries that describe the same work, in reading order."""
    shelves: Shelves[_Cluster] = Shelves()
    grown: dict[_Cluster, None] = {}
    total = len(library.entries)
    works = works_in(library.entries, Profiler(library.database.tex_macros))
    for done, (entry, profile, fields) in enumerate(works):
        yield done / total * _COMPARED
        distinct = set(split_keys(fields.get(DISTINCT_FIELD, "").lower()))
        own = _Cluster([(done, entry)], [profile], {entry.key.lower()}, distinct)
        homes = shelves.items_with(profile)
        as_itself = reason_to_match(profile, profile) if homes else None
        for clusters, reason in [(homes, as_itself)] if as_itself else shelves.matches(profile):
            for cluster in map(_Cluster.whole, clusters):
                if cluster is not own and cluster.admits(own):
                    cluster.take(own, reason)
                    own = cluster
                    grown[own] = None
        if len(homes) < MOST_PER_CLUE and own not in homes:
            homes.append(own)
    groups = sorted((sorted(each.entries), each.reason) for each in grown if not each.joined)
    held: list[object] = [shelves]
    del shelves
    yield from stage(releasing(held), _COMPARED, 1)  # freeing it at once would keep keys waiting
    return [DuplicateGroup([entry for _, entry in entries], reason) for entries, reason in groups]
