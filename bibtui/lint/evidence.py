"""What the whole library shows about words, authors and venues, and which findings rest on it."""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from typing import Any

from bibtui.core.model.blocks import Block, Entry
from bibtui.core.model.macros import Scope
from bibtui.core.model.soundness import sound_entries
from bibtui.lint.sources import AuthorSource, Source
from bibtui.lint.usage.variants import Variant
from bibtui.lint.usage.venues import Venues
from bibtui.lint.usage.words import Words

Questions = dict[str, dict[str, list[int]]]
"""By source and question, the numbers of the entries that asked."""
_ENTRIES_IN_A_STEP = 30
_VENUE_FIELDS = {"journal": "journals", "journaltitle": "journals", "booktitle": "books"}
_FIELDS = {"title": "words", "abstract": "words", **_VENUE_FIELDS}
_RULES = {
    "names": "proper-noun",
    "words": "proper-noun",
    "journals": "venue-spelling",
    "books": "venue-spelling",
}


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
        answered = self.authors.answered
        yield from ((number, "author-spelling") for number, entry in enumerate(entries) if entry in answered)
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
        taken = [self._waiting.popleft() for _ in range(min(len(self._waiting), _ENTRIES_IN_A_STEP))]
        sound = set(sound_entries([entry for entry, present in taken if present]))
        for entry, present in taken:
            values = entry.some_fields(self._fields) if present else {}
            if entry in self._counted:
                self._take_back(entry, values)
            for field, value in values.items():
                self._sources[field].count(value, entry, 1)
            if present:
                self._usual_scope = self._usual_scope or entry.scope
                is_usual = entry in sound and entry.scope is self._usual_scope
                self._counted[entry] = entry.text if is_usual else entry.snapshot()
        return []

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
        self.words = self._named["words"]
        self.authors = AuthorSource(bool)  # the real one knows whom it concerns without being asked
        self.venues = {field: self._named[name] for field, name in _VENUE_FIELDS.items()}
        self.has_name = self._named["names"].ask

    def questions(self) -> Questions:
        """Those since the last call."""
        questions: Questions = {}
        for name, guess in self._named.items():
            questions[name], guess.askers = guess.askers, defaultdict(list)
        return questions
