"""The folded text that search and sorting compare, worked out only where an entry's own text cannot tell."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import chain

from bibtui.core.jobs import UNKNOWN, Job
from bibtui.core.model.blocks import Entry
from bibtui.core.model.changes import Outcome
from bibtui.core.model.database import Database
from bibtui.core.model.datamodel import NAME_FIELDS, is_verbatim
from bibtui.core.model.fields import year_of
from bibtui.core.model.macros import PREDEFINED
from bibtui.core.model.skimming import (
    bare_text,
    fields_that_spell,
    resolved_names,
    resolved_value,
    sample_of,
    unliteral_fields,
    words_with_commands,
)
from bibtui.core.tex import TexMacros, fold, fold_german, to_unicode
from bibtui.core.tex.accent_groups import with_accents_set
from bibtui.core.tex.folding import has_german_spelling
from bibtui.core.tex.names import surname_key

# Between spellings of one value. Like the line break between values, no query can hold it.
VARIANT = "\t"
# Journals and macros repeat, so each is converted once.
_MOST_CACHED_VALUES = 1024
# Macros can repeat a huge text in every entry; the index takes no more than the entry itself plus this.
_MOST_FROM_MACROS = 20_000
# Entries per step of a job, sized so that a step takes a few milliseconds at most.
STEP = 50
_SAMPLE = 100
# With more, forgetting entry by entry would keep a key waiting.
_MANY_CHANGES = 10_000
_PREDEFINED_TEXT = "\n".join(PREDEFINED.values()).lower()
WORD = re.compile(r"[^\W_]+")

Matches = Callable[[str], bool]
"""A test of folded text, which no line break can take part in."""


def flatten(text: str) -> str:
    """Text folded, without braces, and with TeX's ties, dashes and quotes as their plain look-alikes."""
    text = text.replace("{", "").replace("}", "").replace("~", " ")
    text = text.replace("---", "-").replace("--", "-")
    if "`" in text or "'" in text:
        text = text.replace("``", '"').replace("''", '"').replace("`", "'")
    return fold(text)


def fold_value(name: str, value: str, macros: TexMacros) -> str:
    """A value as it is searched: folded, with the other ways in which it is looked for."""
    if value.isascii() and "\\" not in value and "$" not in value and name not in NAME_FIELDS:
        return flatten(value)
    text = value if is_verbatim(name) else to_unicode(with_accents_set(value, macros), macros)
    text = text.replace("\n", " ")
    if name in NAME_FIELDS and "," in text:
        # Names are shown first name first.
        text += VARIANT + " and ".join(" ".join(each.split(", ")[::-1]) for each in text.split(" and "))
    return flatten(_with_german(text))


def contains(forms: Sequence[str]) -> Matches:
    """The test for any of these texts."""
    first, *others = forms
    if not others:
        return lambda folded: first in folded
    has_other = contains(others)
    return lambda folded: first in folded or has_other(folded)


def folded_key(entry: Entry) -> str:
    """The key as it is searched."""
    return flatten(_with_german(entry.key))


def _with_german(text: str) -> str:
    return f"{fold(text)}{VARIANT}{fold_german(text)}" if has_german_spelling(text) else fold(text)


@lru_cache(maxsize=1024)
def _year_in(value: str) -> int | None:
    return year_of({"year": value})


@lru_cache(maxsize=256)
def _shared(*values: str) -> tuple[str, ...]:
    """One tuple for all the entries that have, say, only the same month."""
    return values


class SearchIndex(dict[Entry, tuple[str, ...]]):
    """Maps an entry to those of its folded values that are not literal. `filling` makes them ahead of need.

    The others are folded only for entries whose text has the word, and are not kept, to save memory.
    """

    def __init__(self, database: Database) -> None:
        self.database = database
        self._fold_value = lru_cache(_MOST_CACHED_VALUES)(
            lambda name, value: fold_value(name, value, database.tex_macros)
        )
        self._fold_accented = lru_cache(_MOST_CACHED_VALUES)(
            lambda word: flatten(_with_german(with_accents_set(word, database.tex_macros)))
        )
        self._lacking: dict[Entry, str] = {}
        """A word that each entry was seen to lack. As a query is typed, its words hold the earlier ones."""
        self._years: dict[Entry, int | None] = {}
        self._surnames: dict[Entry, str] = {}
        self._names: set[str] = set()
        self._waiting: dict[Callable[[Entry], object], list[Entry]] = {}
        self._words: dict[tuple[str, ...], tuple[Counter[str], list[Entry]]] = {}

    def __missing__(self, entry: Entry) -> tuple[str, ...]:
        values = [self._fold(entry, name, value) for name, value in unliteral_fields(entry)]
        kept = self[entry] = _shared(*values) if entry.key.isascii() else (*values, folded_key(entry))
        return kept

    def _fold(self, entry: Entry, name: str, value: str) -> str:
        return value and self._fold_value(name, value)[: 4 * len(entry.text) + _MOST_FROM_MACROS]

    def folded(self, entry: Entry, name: str) -> str:
        """A field's folded value, even if inherited, or ""."""
        return self._fold(entry, name, resolved_value(entry, name))

    def holding(
        self, entries: Iterable[Entry], forms: Sequence[str], matches: Matches, fields: Sequence[str] = ()
    ) -> Iterator[Entry]:
        """The entries in which one of these fields matches; with none, any field or the key.

        A value may match only if it holds each word of one of the folded `forms`.
        """
        words = [max(WORD.findall(form), key=len, default="") for form in forms]
        has_word, lacking = contains(words), self._lacking
        only_word = words[0] if len(words) == 1 else ""
        in_macros = bool(self.database.strings) or has_word(_PREDEFINED_TEXT)

        def hides_word(entry: Entry, bare: str) -> bool:
            accented = None if in_macros or entry in self else self._accented(entry, bare)
            return has_word("\n".join(self[entry]) if accented is None else accented)

        def candidates(entry: Entry, bare: str) -> Iterator[str]:
            for word in filter(bare.__contains__, words):
                yield from fields_that_spell(entry, word)
            if hides_word(entry, bare):
                yield from (name for name, _ in unliteral_fields(entry))

        likely: tuple[str, ...] = ()
        for entry in entries:
            if lacking.get(entry, VARIANT) in only_word:
                continue
            if not has_word(bare := bare_text(entry)) and not hides_word(entry, bare):
                lacking[entry] = words[0]
                continue
            for name in fields or chain(likely, candidates(entry, bare)):
                if matches(self.folded(entry, name)):
                    likely = (name,)  # the next entry tends to match in the same field
                    yield entry
                    break
            else:
                if not fields and matches(folded_key(entry)):
                    yield entry

    def _accented(self, entry: Entry, bare: str) -> str | None:
        """The folded words with accents, if macros and these are all that is not literal: a short cut."""
        if (words := words_with_commands(entry, bare)) is None:
            return None
        accented = " ".join(map(self._fold_accented, words)) if words else ""
        return None if "\\" in accented else accented

    def year(self, entry: Entry) -> int | None:
        """The year of publication."""
        if entry not in self._years:
            year = _year_in(resolved_value(entry, "year"))
            self._years[entry] = _year_in(resolved_value(entry, "date")) if year is None else year
        return self._years[entry]

    def surname_key(self, entry: Entry) -> str:
        """The key that sorts an entry by its authors, else its editors."""
        if entry not in self._surnames:
            creators = resolved_value(entry, "author") or resolved_value(entry, "editor")
            self._surnames[entry] = surname_key(creators, self.database.tex_macros)
        return self._surnames[entry]

    def field_names(self) -> list[str]:
        """The field names met so far: those of a sample, until `finding_names` has ended."""
        if not self._names:
            for entry in sample_of(self.database.entries, _SAMPLE):
                self._note_names(entry)
        return sorted(self._names)

    def _note_names(self, entry: Entry) -> None:
        self._names.update(resolved_names(entry))

    @property
    def complete(self) -> bool:
        """Whether every entry is indexed."""
        return len(self) >= len(self.database.entries)

    def in_steps(self, among: Sequence[Entry] | None = None) -> Iterator[tuple[float, Sequence[Entry]]]:
        """The entries, by default all, as many at a time as a job can search, with the fraction done."""
        entries, done = self.database.entries if among is None else among, 0
        while step := entries[done : done + STEP]:
            done += len(step)
            yield done / len(entries), step

    def counting_words(self, fields: tuple[str, ...]) -> Job[Counter[str]]:
        """The folded words of some fields, or with none of everything. It goes on where a dropped job was."""
        if fields not in self._words:
            self._words[fields] = Counter(), list(self.database.entries)
        words, waiting = self._words[fields]
        while waiting:
            entry = waiting.pop()
            if fields:
                values = [self.folded(entry, name) for name in fields]
            else:
                values = [
                    folded_key(entry),
                    *(self._fold(entry, *each) for each in self.database.resolved(entry).items()),
                ]
            words.update(WORD.findall(" ".join(values)))
            yield UNKNOWN
        return words

    def _visiting(self, visit: Callable[[Entry], object]) -> Job[None]:
        """Visit each entry, and again once it has changed. A new job goes on where a dropped one was."""
        if visit not in self._waiting:
            self._waiting[visit] = self.database.entries[::-1]
        waiting = self._waiting[visit]
        while waiting:
            visit(waiting.pop())
            yield max(1 - len(waiting) / len(self.database.entries), 0)

    def filling(self) -> Job[None]:
        """Make later searches quicker, and `field_names` complete."""
        yield from self._visiting(self.__getitem__)
        yield from self.finding_names()

    def finding_names(self) -> Job[None]:
        """Make `field_names` complete."""
        return self._visiting(self._note_names)

    def preparing(self) -> Job[None]:
        """Make the keys for sorting by author, which take the longest."""
        return self._visiting(self.surname_key)

    def follow(self, outcome: Outcome) -> None:
        """Forget what a change outdates."""
        self._words.clear()
        tables = (self, self._lacking, self._years, self._surnames)
        if outcome.macros_changed or len(outcome.changed) + len(outcome.removed) > _MANY_CHANGES:
            for table in (*tables, self._waiting):
                table.clear()
            self._fold_value.cache_clear()
            self._fold_accented.cache_clear()
            return
        stale = [
            block for block in (*outcome.added, *outcome.changed, *outcome.heirs) if isinstance(block, Entry)
        ]
        removed = {block for block in outcome.removed if isinstance(block, Entry)}
        for table in tables:
            for entry in (*stale, *removed):
                table.pop(entry, None)
        for waiting in self._waiting.values():
            waiting += stale
            if removed:
                waiting[:] = [entry for entry in waiting if entry not in removed]
