"""What the whole library shows about words, authors and venues, and which findings rest on it."""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from typing import Any, Generic, Protocol, TypeVar

from bibtui.core.model.blocks import Block, Entry
from bibtui.lint.usage.authors import Authors
from bibtui.lint.usage.variants import Variant
from bibtui.lint.usage.venues import Venues
from bibtui.lint.usage.words import Words

Answer = TypeVar("Answer")
Questions = dict[str, dict[str, list[int]]]
"""By source and question, the numbers of the entries that asked."""
# Entries or values in one step: about a third of a millisecond.
_STEP = 10
_VENUE_FIELDS = {"journal": "journals", "journaltitle": "journals", "booktitle": "books"}
_FIELDS = {"title": "words", "abstract": "words", "author": "authors", **_VENUE_FIELDS}
_RULES = {
    "names": "proper-noun",
    "words": "proper-noun",
    "authors": "author-spelling",
    "journals": "venue-spelling",
    "books": "venue-spelling",
}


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

    def ask(self, questions: Sequence[str], entry: Entry) -> dict[str, Answer]:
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

    def ask_for(self, asked: Mapping[str, list[int]], entries: Sequence[Entry]) -> dict[str, Answer]:
        """Like `ask`, on behalf of many entries, which each question gives by number."""
        askers, answers, entry_at = self._askers, self._answers, entries.__getitem__
        for question, numbers in asked.items():
            if question in askers:
                askers[question] += map(entry_at, numbers)
            else:
                askers[question] = list(map(entry_at, numbers))
                if (answer := self._answer(question)) is not None:
                    answers[question] = answer
        return {question: answers[question] for question in answers.keys() & asked.keys()}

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
        self._named: dict[str, Source[Any]] = {
            "names": self.words,
            "words": self.words,
            "authors": self.authors,
            "journals": Source(journals, journals.variant),
            "books": Source(books, books.variant),
        }
        self.venues: dict[str, Source[Variant]] = {
            field: self._named[name] for field, name in _VENUE_FIELDS.items()
        }
        self._sources = {field: self._named[name] for field, name in _FIELDS.items() if _RULES[name] in rules}
        self._fields = frozenset(self._sources)
        # Each entry as it was when counted. A snapshot costs less than the values.
        self._counted: dict[Entry, Entry] = {}
        self._waiting: deque[tuple[Entry, bool]] = deque()
        self.recount(entries)

    def recount(self, entries: Iterable[Entry], *, present: bool = True) -> None:
        """Have these entries counted as they now are, or if they are not `present`, no longer."""
        if self._sources:
            self._waiting.extend((entry, present) for entry in entries)

    def has_name(self, words: Sequence[str], entry: Entry) -> bool:
        """Whether the library takes one of these capitalised words for a name."""
        return "name" in self.words.ask(words, entry).values()

    def ask_for(self, questions: Questions, entries: Sequence[Entry]) -> Iterator[tuple[int, str]]:
        """Ask what entries have asked of `Guesses`. Gives the number and rule of each that was misled."""
        for name, asked in questions.items():
            answers = self._named[name].ask_for(asked, entries)
            wrong: Iterable[str] = answers
            if name == "names":
                wrong = [word for word, kind in answers.items() if kind == "name"]
            elif name == "words":
                wrong = [word for word in asked if answers.get(word) != "common"]
            yield from ((number, _RULES[name]) for question in wrong for number in asked[question])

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


class _Guess:
    def __init__(self, number_of: Callable[[Entry], int], answer: object = None) -> None:
        self._number_of, self._answer = number_of, answer
        self.askers: defaultdict[str, list[int]] = defaultdict(list)

    def ask(self, questions: Sequence[str], entry: Entry) -> dict[str, object]:
        askers, number = self.askers, self._number_of(entry)
        for question in questions:
            askers[question].append(number)
        return {} if self._answer is None else dict.fromkeys(questions, self._answer)


class Guesses:
    """Stands in for `Evidence` away from the library: it gives the usual answers, and notes the questions."""

    def __init__(self, number_of: Callable[[Entry], int]) -> None:
        self._named = {name: _Guess(number_of, "common" if name == "words" else None) for name in _RULES}
        self.words, self.authors = self._named["words"], self._named["authors"]
        self.venues = {field: self._named[name] for field, name in _VENUE_FIELDS.items()}
        self.has_name = self._named["names"].ask

    def questions(self) -> Questions:
        """Those since the last call."""
        questions: Questions = {}
        for name, guess in self._named.items():
            questions[name], guess.askers = guess.askers, defaultdict(list)
        return questions
