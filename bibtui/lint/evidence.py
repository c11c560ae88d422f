"""What the whole library shows about words, authors and venues, and which findings rest on it."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from typing import Any, Generic, Protocol, TypeVar

from bibtui.core.model.blocks import Block, Entry
from bibtui.lint.usage.authors import Authors
from bibtui.lint.usage.venues import Venues
from bibtui.lint.usage.words import Words

Answer = TypeVar("Answer")
# Entries or values in one step: about a third of a millisecond.
_STEP = 10


class _Tally(Protocol):
    def add(self, value: str, /) -> None: ...
    def remove(self, value: str, /) -> None: ...
    def affected(self, values: Iterable[str], /) -> Iterator[str]: ...


class Source(Generic[Answer]):
    """Answers questions from one tally, and remembers which entries asked."""

    def __init__(self, tally: _Tally, answer: Callable[[str], Answer | None]) -> None:
        self._tally, self._answer = tally, answer
        self._answers: dict[str, Answer] = {}
        self._askers: dict[str, list[Block]] = {}
        self._changed: set[str] = set()
        self._stale: set[str] = set()
        self._all_stale = False

    def ask(self, questions: Iterable[str], entry: Entry) -> dict[str, Answer]:
        """The questions that have an answer, each with it."""
        askers, answers = self._askers, self._answers
        known = {}
        for question in questions:
            if question in askers:
                askers[question].append(entry)
            else:
                askers[question] = [entry]
                if (answer := self._answer(question)) is not None:
                    answers[question] = answer
            if question in answers:
                known[question] = answers[question]
        return known

    def count(self, value: str, step: int) -> None:
        """Add a value to the tally, or with a step of -1 take it out."""
        (self._tally.add if step > 0 else self._tally.remove)(value)
        if self._askers and not self._all_stale:
            self._changed.add(value)
            # From here on it is less work to answer every question again.
            self._all_stale = len(self._changed) > len(self._askers)

    @property
    def busy(self) -> bool:
        """Whether answers may be out of date."""
        return bool(self._changed or self._stale)

    def review(self) -> list[Block]:
        """Take one step in bringing the answers up to date. Gives the entries that were told otherwise."""
        if self._all_stale:
            self._stale, self._changed, self._all_stale = set(self._askers), set(), False
        elif self._changed:
            values = [self._changed.pop() for _ in range(min(len(self._changed), _STEP))]
            self._stale.update(filter(self._askers.__contains__, self._tally.affected(values)))
        elif self._answer(question := self._stale.pop()) != self._answers.get(question):
            self._answers.pop(question, None)
            return self._askers.pop(question)
        return []


class Evidence:
    """Counts entries bit by bit, for those rules that are on. Until it is done, answers may change."""

    def __init__(self, rules: Collection[str], entries: Iterable[Entry]) -> None:
        words, authors, journals, books = Words(), Authors(), Venues(), Venues()
        self.words = Source(words, words.kind)
        self.authors = Source(authors, authors.variant)
        journal = Source(journals, journals.variant)
        self.venues = {"journal": journal, "journaltitle": journal, "booktitle": Source(books, books.variant)}
        needs: dict[str, Mapping[str, Source[Any]]] = {
            "proper-noun": {"title": self.words, "abstract": self.words},
            "author-spelling": {"author": self.authors},
            "venue-spelling": self.venues,
        }
        self._sources = {
            field: each for rule in needs if rule in rules for field, each in needs[rule].items()
        }
        self._fields = frozenset(self._sources)
        # Each entry as it was when counted. A snapshot costs less than the values.
        self._counted: dict[Entry, Entry] = {}
        self._waiting: deque[tuple[Entry, bool]] = deque()
        self.recount(entries)

    def recount(self, entries: Iterable[Entry], *, present: bool = True) -> None:
        """Have these entries counted as they now are, or if they are not `present`, no longer."""
        if self._sources:
            self._waiting.extend((entry, present) for entry in entries)

    @property
    def waiting(self) -> int:
        """About how many entries' worth of work is left; 0 only if every answer is final."""
        return len(self._waiting) or any(source.busy for source in self._sources.values())

    def step(self) -> list[Block]:
        """Do a little of the work. Gives the blocks whose findings are out of date."""
        if not self._waiting:
            return next(source for source in self._sources.values() if source.busy).review()
        for _ in range(min(len(self._waiting), _STEP)):
            self._count(*self._waiting.popleft())
        return []

    def _count(self, entry: Entry, present: bool) -> None:
        values = {}
        before = self._counted.pop(entry, None)
        if present:
            self._counted[entry] = entry.snapshot()
            values = entry.some_fields(self._fields)
        if before:
            for field, value in before.some_fields(self._fields).items():
                if values.get(field) == value:
                    del values[field]
                else:
                    self._sources[field].count(value, -1)
        for field, value in values.items():
            self._sources[field].count(value, 1)
