"""What the whole library shows about words, authors and venues, and which findings rest on it."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from itertools import repeat
from typing import Any

from bibtui.core.model.blocks import Block, Entry
from bibtui.core.model.macros import Scope
from bibtui.core.model.soundness import sound_entries
from bibtui.lint.sources import AuthorSource, Source
from bibtui.lint.usage.variants import Variant
from bibtui.lint.usage.venues import Venues
from bibtui.lint.usage.words import Words

Questions = dict[str, tuple[list[str], list[int]]]
"""By source: what was asked of it at once, joined by tabs, and the number of the entry that asked each."""
_ENTRIES_IN_A_STEP = 30
_VENUE_FIELDS = {"journal": "journals", "journaltitle": "journals", "booktitle": "books"}
_FIELDS = {"title": "words", "abstract": "words", **_VENUE_FIELDS}
_RULES = {
    "names": "proper-noun",
    "words": "proper-noun",
    "journals": "venue-spelling",
    "books": "venue-spelling",
}
# The answers that lead to the same findings as the one that `Guesses` gives, which is the first.
_HARMLESS = {"names": (None, "common"), "words": ("common",), "journals": (None,), "books": (None,)}


class Evidence:
    """Counts entries bit by bit, for those rules that are on. Until it is done, answers may change."""

    def __init__(
        self, rules: Collection[str], entries: Iterable[Entry], may_ask: Callable[[Block], bool]
    ) -> None:
        words, journals, books = Words(), Venues(), Venues()
        self.words = Source(words, words.kind)
        self.authors = AuthorSource(may_ask)
        self._named: dict[str, Source[Any]] = {
            "names": self.words,
            "words": self.words,
            "journals": Source(journals, journals.variant),
            "books": Source(books, books.variant),
        }
        self.venues: dict[str, Source[Variant]] = {
            field: self._named[name] for field, name in _VENUE_FIELDS.items()
        }
        self._sources: dict[str, Source[Any] | AuthorSource] = {
            field: self._named[name] for field, name in _FIELDS.items() if _RULES[name] in rules
        }
        if "author-spelling" in rules:
            self._sources["author"] = self.authors
        self._fields = frozenset(self._sources)
        # Each entry as it was when counted, which costs less than its values. Of a sound entry that sees
        # the usual macros, the text is enough.
        self._counted: dict[Entry, Entry | str] = {}
        self._usual_scope: Scope | None = None
        self._waiting: deque[tuple[deque[Entry], bool]] = deque()
        self.recount(entries)

    def recount(self, entries: Iterable[Entry], *, present: bool = True) -> None:
        """Have these entries counted as they now are, or if they are not `present`, no longer."""
        if self._sources and (queue := deque(entries)):
            self._waiting.append((queue, present))

    def has_name(self, words: Sequence[str], entry: Entry) -> bool:
        """Whether the library takes one of these capitalised words for a name."""
        return "name" in self.words.ask(words, entry).values()

    def ask_for(self, questions: Questions, entries: Sequence[Entry]) -> Iterator[tuple[Entry, str]]:
        """Ask what entries have asked of `Guesses`. Gives each that was misled, with the rule."""
        yield from zip(self.authors.answered.intersection(entries), repeat("author-spelling"))
        for name, (asked, numbers) in questions.items():
            if asked:
                askers = list(map(entries.__getitem__, numbers))
                yield from zip(self._named[name].misled(asked, askers, _HARMLESS[name]), repeat(_RULES[name]))

    @property
    def waiting(self) -> int:
        """About how many entries' worth of work is left; 0 only if every answer is final."""
        uncounted = sum(len(queue) for queue, _ in self._waiting)
        return uncounted or any(source.busy for source in self._sources.values())

    def step(self) -> list[Block]:
        """Do a little of the work. Gives the blocks whose findings are out of date."""
        if not self._waiting:
            return next(source for source in self._sources.values() if source.busy).review()
        queue, present = self._waiting[0]
        entries = [queue.popleft() for _ in range(min(len(queue), _ENTRIES_IN_A_STEP))]
        if not queue:
            self._waiting.popleft()
        if present:
            self._count(entries)
        else:
            for entry in filter(self._counted.__contains__, entries):
                self._take_back(entry, {})
        return []

    def _count(self, entries: Sequence[Entry]) -> None:
        sound, counted = set(sound_entries(entries)), self._counted
        usual = self._usual_scope = self._usual_scope or entries[0].scope
        for entry in entries:
            values = entry.some_fields(self._fields)
            if entry in counted:
                self._take_back(entry, values)
            for field, value in values.items():
                self._sources[field].count(value, entry, 1)
            counted[entry] = entry.text if entry in sound and entry.scope is usual else entry.snapshot()

    def _take_back(self, entry: Entry, values: dict[str, str]) -> None:
        """Uncount what the entry no longer says, and take out of `values` what it still does."""
        before = self._counted.pop(entry)
        if isinstance(before, str):
            assert self._usual_scope is not None
            before = Entry(before, entry.type, entry.key)
            before.scope = self._usual_scope
        for field, value in before.some_fields(self._fields).items():
            if values.get(field) == value:
                del values[field]
            else:
                self._sources[field].count(value, entry, -1)


class _Guess:
    def __init__(self, number_of: Callable[[Entry], int], answer: object) -> None:
        self._number_of, self._answer = number_of, answer
        self.asked: list[str] = []
        self.askers: list[int] = []

    def ask(self, questions: Sequence[str], entry: Entry) -> dict[str, object]:
        if questions:
            self.asked.append("\t".join(questions))
            self.askers.append(self._number_of(entry))
        return {} if self._answer is None else dict.fromkeys(questions, self._answer)


class Guesses:
    """Stands in for `Evidence` away from the library: it gives the usual answers, and notes the questions."""

    def __init__(self, number_of: Callable[[Entry], int]) -> None:
        self._named = {name: _Guess(number_of, answers[0]) for name, answers in _HARMLESS.items()}
        self.words = self._named["words"]
        self.venues = {field: self._named[name] for field, name in _VENUE_FIELDS.items()}
        self.has_name = self._named["names"].ask

    def questions(self) -> Questions:
        """Those since the last call."""
        questions: Questions = {}
        for name, guess in self._named.items():
            questions[name], guess.asked, guess.askers = (guess.asked, guess.askers), [], []
        return questions
