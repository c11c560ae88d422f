"""Answers from a tally of the library, each of which knows the entries whose findings rest on it."""

from __future__ import annotations

from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from itertools import chain, filterfalse
from typing import Generic, Protocol, TypeVar

from bibtui.core.model.blocks import Block, Entry
from bibtui.lint.usage.authors import Authors, surnames_in
from bibtui.lint.usage.variants import Variant

Answer = TypeVar("Answer")
STEP = 10
"""Entries, values or names in one step: about a third of a millisecond."""
# From here on it is less work to look at every name again.
_MOST_CHANGES = 2000
_NAMES_IN_A_STEP = 40


class _Tally(Protocol):
    def add(self, value: str, /) -> None: ...
    def remove(self, value: str, /) -> None: ...
    def affected(self, values: Iterable[str], /) -> Iterator[str]: ...


class Source(Generic[Answer]):
    """Answers questions from one tally, and remembers which entries asked."""

    def __init__(self, tally: _Tally, answer: Callable[[str], Answer | None]) -> None:
        self._tally, self._answer = tally, answer
        self._answers: dict[str, Answer | None] = {}
        self._askers: dict[str, list[Block]] = {}
        self._asked_together: list[tuple[Sequence[str], Sequence[Entry]]] = []
        self._changed: set[str] = set()
        self._stale: set[str] = set()
        self._all_stale = False

    def ask(self, questions: Sequence[str], entry: Entry) -> dict[str, Answer]:
        """The questions that have an answer, each with it."""
        self._learn(questions)
        for question in questions:
            self._askers.setdefault(question, []).append(entry)
        return {each: answer for each in questions if (answer := self._answers[each]) is not None}

    def misled(
        self, asked: Sequence[str], askers: Sequence[Entry], harmless: Container[object]
    ) -> list[Entry]:
        """Take the questions of many entries, each joined by tabs. Gives those with another answer."""
        questions = set("\t".join(set(asked)).split("\t"))
        self._learn(questions)
        self._asked_together.append((asked, askers))
        wrong = [each for each in questions if self._answers[each] not in harmless]
        return _askers_of(wrong, asked, askers)

    def _learn(self, questions: Iterable[str]) -> None:
        for question in filterfalse(self._answers.__contains__, questions):
            self._answers[question] = self._answer(question)

    def count(self, value: str, _entry: Entry, step: int) -> None:
        """Add a value to the tally, or with a step of -1 take it out."""
        (self._tally.add if step > 0 else self._tally.remove)(value)
        if self._answers and not self._all_stale:
            self._changed.add(value)
            # From here on it is less work to answer every question again.
            self._all_stale = len(self._changed) > len(self._answers)

    @property
    def busy(self) -> bool:
        """Whether answers may be out of date."""
        return bool(self._changed or self._stale)

    def review(self) -> list[Block]:
        """Take one step in bringing the answers up to date. Gives the entries that were told otherwise."""
        if self._all_stale:
            self._stale, self._changed, self._all_stale = set(self._answers), set(), False
        elif self._changed:
            values = [self._changed.pop() for _ in range(min(len(self._changed), STEP))]
            self._stale.update(filter(self._answers.__contains__, self._tally.affected(values)))
        elif self._answer(question := self._stale.pop()) != self._answers[question]:
            del self._answers[question]
            together = (_askers_of([question], *each) for each in self._asked_together)
            return [*self._askers.pop(question, ()), *chain.from_iterable(together)]
        return []


def _askers_of(questions: Iterable[str], asked: Sequence[str], askers: Sequence[Entry]) -> list[Entry]:
    return [
        asker
        for question in questions
        for asker, joined in zip(askers, asked, strict=True)
        if question in joined and question in joined.split("\t")
    ]


class AuthorSource:
    """Like a `Source`, but it works out all answers in advance, as nearly every name would be a question.

    It need not remember who asked, as the tally knows who has each name.
    """

    def __init__(self, may_ask: Callable[[Block], bool]) -> None:
        self._tally, self._may_ask = Authors(), may_ask
        self._answers: dict[str, Variant] = {}
        self.answered: set[Entry] = set()
        """Among these are all entries that get an answer."""
        self._by_surname: dict[str, dict[str, Variant]] = {}
        self._changed: set[str] = set()
        self._stale: set[str] = set()
        """Surnames."""
        self._all_stale = True

    def ask(self, names: Sequence[str]) -> dict[str, Variant]:
        """The names that have a better spelling, each with it."""
        return {name: self._answers[name] for name in self._answers.keys() & names}

    def count(self, value: str, entry: Entry, step: int) -> None:
        """Add an entry's authors to the tally, or with a step of -1 take them out."""
        (self._tally.add if step > 0 else self._tally.remove)(value, entry)
        if not self._all_stale:
            self._changed.add(value)
            self._all_stale = len(self._changed) > _MOST_CHANGES

    @property
    def busy(self) -> bool:
        """Whether answers may be out of date."""
        return bool(self._all_stale or self._changed or self._stale)

    def review(self) -> list[Block]:
        """Take one step in bringing the answers up to date. Gives the entries that were told otherwise."""
        if self._all_stale:
            self._stale, self._changed, self._all_stale = set(self._tally.surnames), set(), False
        elif self._changed:
            values = [self._changed.pop() for _ in range(min(len(self._changed), STEP))]
            self._stale.update(surnames_in(values))
        else:
            return self._answer_again()
        return []

    def _answer_again(self) -> list[Block]:
        outdated: list[Block] = []
        compared = 0
        while self._stale and compared < _NAMES_IN_A_STEP:
            surname = self._stale.pop()
            names, before = self._tally.surnames[surname], self._by_surname.pop(surname, {})
            compared += len(names)
            is_asked = len(names) > 1 and any(map(self._may_ask, self._tally.holders(names)))
            answers = self._tally.variants(surname) if is_asked else {}
            if answers or before:
                changed = [name for name in before | answers if before.get(name) != answers.get(name)]
                outdated += self._tally.holders(changed)
                self.answered.update(self._tally.holders(answers))
                for name in before:
                    del self._answers[name]
                self._answers |= answers
                self._by_surname[surname] = answers
        return outdated
