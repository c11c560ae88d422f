"""Looking up a work without comparing it to all others: only works that share a clue are compared."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from itertools import starmap
from typing import Generic, TypeVar

from bibtui.core.jobs import Job, finish, in_batches
from bibtui.core.model.blocks import Entry
from bibtui.library.duplicates.candidates import TITLE_END, candidate_test
from bibtui.library.duplicates.profiles import profile_of, with_inherited, works_in
from bibtui.library.library import Library
from bibtui.likeness.differences import LONG_TITLE, known_to_differ
from bibtui.likeness.matching import reason_to_match
from bibtui.likeness.profile import Profile, Profiler

Item = TypeVar("Item")

# A title such as "Editorial" may recur thousands of times, so only the latest entries with a clue are
# compared. A copy further back is still found through a rarer clue.
MOST_PER_CLUE = 25
# For more works than this, or fewer entries, looking for traces of them saves little.
_FEW_WORKS, _MANY_ENTRIES = 20, 1000


def _clues(profile: Profile) -> list[Hashable]:
    """`candidates.py` knows what each of these leaves in an entry's text."""
    clues: list[Hashable] = [each for each in (profile.doi, profile.arxiv_id, profile.pmid) if each]
    if letters := profile.title.letters:
        year, page = profile.year, profile.pages.first
        if len(profile.title.words) >= LONG_TITLE:
            clues.append(letters)
        else:
            clues += [(letters, year), (letters, year, profile.volume, page)]
        if page and profile.volume:
            clues.append((profile.volume, page))
        if profile.people:
            surname = profile.people[0].family[-1]
            clues += [(surname, letters[:TITLE_END]), (surname, letters[-TITLE_END:])]
            if page:
                clues.append((surname, year, page))
    return clues


class Shelves(Generic[Item]):
    """Items by their profiles, and the profiles by their clues."""

    def __init__(self) -> None:
        self._shelves: dict[Hashable, list[tuple[Profile, list[Item]]]] = {}
        self._items: dict[Profile, list[Item]] = {}

    def items_with(self, profile: Profile) -> list[Item]:
        """The list of the items with just this profile, to read or add to."""
        new: list[Item] = []
        items = self._items.setdefault(profile, new)
        if items is new:
            shelved = profile, items
            for clue in _clues(profile):
                self._shelves.setdefault(clue, []).append(shelved)
        return items

    def matches(self, profile: Profile) -> Iterator[tuple[list[Item], str]]:
        """The items of each profile of the same work, with the reason."""
        near = {
            id(each): each
            for clue in _clues(profile)
            for each in self._shelves.get(clue, ())[-MOST_PER_CLUE - 1 :]
        }
        for other, items in near.values():
            if items and (reason := reason_to_match(profile, other)):
                yield items, reason


class DuplicateIndex:
    """Tells whether a new work is already in the library, as it was when the index was first asked."""

    def __init__(
        self, library: Library, works: Sequence[tuple[str, Mapping[str, str]]] | None = None
    ) -> None:
        """Given the type and fields of all the `works` that it will be asked about, it may read far less."""
        self._database = library.database
        self._profiler = Profiler(library.database.tex_macros)
        self._shelves: Shelves[Entry] = Shelves()
        self._unread = self._reading(works)

    def _reading(self, works: Sequence[tuple[str, Mapping[str, str]]] | None) -> Job[None]:
        entries, is_candidate = self._database.entries, None
        if works is not None and len(works) <= _FEW_WORKS and len(entries) >= _MANY_ENTRIES:
            is_candidate = candidate_test(list(starmap(self.profile, works)), self._database.tex_macros)
        for done, batch in in_batches(entries):
            for entry, profile, _ in works_in(filter(is_candidate, batch), self._profiler):
                self._shelves.items_with(profile).append(entry)
                yield done
            yield done

    def filling(self) -> Job[None]:
        """Read the entries ahead of need."""
        for done in self._unread:  # noqa: UP028 (`yield from` would end the reading when this is dropped)
            yield done

    def matches(self, entry_type: str, fields: Mapping[str, str], key: str = "") -> list[tuple[Entry, str]]:
        """The entries that describe this work, each with the reason.

        Two copies of one file share entries that say too little to be matched. Those are found by `key`.
        """
        return self.matching(self.profile(entry_type, fields), fields, key)

    def profile(self, entry_type: str, fields: Mapping[str, str]) -> Profile:
        """A work as the matcher sees it, with the library's TeX macros."""
        return profile_of(self._profiler, entry_type, fields)

    def matching(self, profile: Profile, fields: Mapping[str, str], key: str) -> list[tuple[Entry, str]]:
        """As `matches`, for a caller that has other uses for the profile."""
        namesakes = self._database.with_key(key) if key else ()
        if twins := [entry for entry in namesakes if self._is_twin(entry, profile, fields)]:
            return [(entry, "same key and title") for entry in twins]
        finish(self.filling())
        return [(entry, reason) for entries, reason in self._shelves.matches(profile) for entry in entries]

    def _is_twin(self, entry: Entry, profile: Profile, fields: Mapping[str, str]) -> bool:
        if entry.commented:
            return False
        whole = with_inherited(entry, entry.fields)
        ours = profile_of(self._profiler, entry.type, whole)
        same_title = bool(profile.title.letters) and ours.title.letters == profile.title.letters
        return fields in (entry.fields, whole) or (same_title and not known_to_differ(ours, profile))
