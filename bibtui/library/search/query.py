"""What a query finds."""

import operator
import re
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache, partial

from bibtui.core.jobs import Job, finish
from bibtui.core.model.blocks import Entry
from bibtui.core.model.chronology import TIME_FIELDS, moment
from bibtui.core.model.datamodel import ENTRY_TYPES
from bibtui.core.model.document import Document
from bibtui.library.file_names import short_name
from bibtui.library.search.grammar import SYNONYMS, Doubt, Group, Term, read_query, spellings
from bibtui.library.search.index import Matches, SearchIndex, contains, flatten, folded_key

SYNTAX = {
    "godel logic": "Every word, in any field or the key, whatever its case, accents or TeX",
    '"game theory"': "A phrase",
    "nano* colo*r": "A word that starts so; * stands for any part of it",
    "author:knuth": "Text in one field; also key:, type: and venue:",
    "year:1990..1999": "A year or a range, also from date; either end may be left open",
    "year:>2015": "Also <, >= and <=, and for dates and numbers, as in volume:<10",
    "-survey": "Not; works before any term or group",
    "knuth OR lamport": "Either of the two terms beside it",
    "(tex font) OR ink": "A group; title:(tex OR font) gives its terms a field",
    "has:doi": "The field is there and not empty",
    "in:refs.bib": "The entry is in this file, of several that are open",
    "is:problem": "Also is:error, cited, uncited, marked, read, skimmed, unread, commented",
    "is:differs": "After verifying; also is:confirmed, retracted, not-found, unchecked, unverified",
}
VERDICTS = ("confirmed", "differs", "retracted", "not-found", "unchecked", "unverified")
# The first that starts with what is typed is meant, so new ones go at the end.
STATES = (
    "problem",
    "error",
    "cited",
    "uncited",
    "marked",
    "commented",
    "read",
    "skimmed",
    "unread",
    *VERDICTS,
)

States = Mapping[str, Callable[[Entry], bool]]
Test = Callable[[Entry], bool]

_YEARS = re.compile(r"(\d{0,9})(?:(\.\.?|--?|–)(\d{0,9}))?")
_NUMBER = re.compile(r"(?:\A-)?[0-9]{1,18}")
_READ_STATES = {"read": "read", "skimmed": "skimmed", "unread": ""}
_LIKE_OPERATORS = {"or": "write OR for either", "AND": "a space is enough", "NOT": "write - before a term"}
_COMPARISONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
# The bound keeps the time linear in a value that has no spaces.
_ANY_PART = r"\S{0,100}?"
# From here on, Unicode has the scripts that put no spaces between words.
_UNSPACED = "\u2e80"


class Query:
    """A search. Its `root` is final once it is `settled`; until then, signs in doubt count as operators."""

    def __init__(self, text: str) -> None:
        self.text = text
        self._is_text: dict[Doubt, bool] = {}
        self._settling: Job[None] | None = None
        self._read()
        self._filters = bool(self.root.clauses or self._doubts)

    def _read(self) -> None:
        self._doubts: dict[Doubt, None] = {}
        self.root = read_query(self.text, self._answer)
        self.terms = list(self.root.terms())

    def _answer(self, doubt: Doubt) -> bool:
        if doubt not in self._is_text:
            self._doubts[doubt] = None
        return self._is_text.get(doubt, False)

    def __bool__(self) -> bool:
        return self._filters

    @property
    def settled(self) -> bool:
        """Whether it is known which signs are text."""
        return not self._doubts

    def settling(self, index: SearchIndex) -> Job[None]:
        """Look in the whole library for the signs in doubt. A new job goes on where a dropped one was."""
        self._settling = self._settling or self._settle(index)
        while (progress := next(self._settling, None)) is not None:
            yield progress

    def _settle(self, index: SearchIndex) -> Job[None]:
        while self._doubts:
            for doubt in self._doubts:
                self._is_text[doubt] = False
                for progress, entries in index.in_steps():
                    if _filter([[term] for term in doubt], entries, index, {}):
                        self._is_text[doubt] = True
                        break
                    yield progress
            self._read()

    @property
    def needs_linter(self) -> bool:
        """Whether the result depends on lint findings."""
        states = [term.text.lower() for term in self.terms if term.field == "is"]
        return any("problem".startswith(state) or "error".startswith(state) for state in states)

    @property
    def needs_manuscript(self) -> bool:
        """Whether it asks what is cited."""
        return any(term.field == "is" and term.text.lower() in ("cited", "uncited") for term in self.terms)

    @property
    def hint(self) -> str:
        """A word of warning that is due even if the search finds something, or ""."""
        typed = [self.text[slice(*term.span)] for term in self.terms]
        found = [word for word in typed[1:-1] if word in _LIKE_OPERATORS] + ["NOT"] * ("NOT" in typed[:-1])
        return f"“{found[0]}” is searched for as a word; {_LIKE_OPERATORS[found[0]]}" if found else ""

    def highlights(self, *fields: str) -> list[str]:
        """The folded texts to highlight where one of these fields is shown."""
        found: list[str] = []
        for term in (term for term in self.terms if not term.negated and term.operator not in _COMPARISONS):
            if not term.field or not set(fields).isdisjoint(term.fields):
                for form in spellings(term.text):
                    found += [max(form.split("*"), key=len) if term.operator else form]
            if term.could_be_word:
                found += spellings(f"{term.field}:{term.text}")
        return list(filter(None, found))

    def filter(self, entries: Sequence[Entry], index: SearchIndex, states: States) -> list[Entry]:
        """The entries that match, in the order given."""
        if not self.settled:
            finish(self.settling(index))
        return _filter(self.root.clauses, entries, index, states)


def state_named(typed: str) -> str | None:
    """The state that the text after `is:` stands for."""
    typed = typed.lower()
    plurals = {f"{name}s": name for name in STATES if name not in _READ_STATES}
    return next((name for name in STATES if name.startswith(typed)), plurals.get(typed))


def _filter(
    clauses: Sequence[Sequence[Term | Group]], entries: Sequence[Entry], index: SearchIndex, states: States
) -> list[Entry]:
    matching = list(entries)
    # States come last: they may have to lint each entry they are asked about.
    for clause in sorted(clauses, key=lambda clause: any(map(_asks_state, clause))):
        if len(clause) == 1:
            matching = _keep(clause[0], matching, index, states)
            continue
        failing = matching
        for part in sorted(clause, key=_asks_state):
            failing = _without(failing, _keep(part, failing, index, states))
        matching = _without(matching, failing)
    return matching


def _asks_state(part: Term | Group) -> bool:
    return any(term.field == "is" for term in (part.terms() if isinstance(part, Group) else [part]))


def _without(entries: list[Entry], unwanted: list[Entry]) -> list[Entry]:
    dropped = set(unwanted)
    return [entry for entry in entries if entry not in dropped]


def _keep(part: Term | Group, entries: list[Entry], index: SearchIndex, states: States) -> list[Entry]:
    if isinstance(part, Group):
        found = _filter(part.clauses, entries, index, states)
    elif test := _test(part, index, states):
        found = list(filter(test, entries))
    else:
        found = _holding(part, entries, index)
    return _without(entries, found) if part.negated else found


def _holding(term: Term, entries: list[Entry], index: SearchIndex) -> list[Entry]:
    """The entries that have the term's text."""
    sought = [(term.text, term.fields if term.field else ())]
    if term.could_be_word:
        sought.append((f"{term.field}:{term.text}", ()))
    found: set[Entry] = set()
    for text, fields in sought:
        found.update(index.holding(entries, spellings(text), _matcher(text, term.operator), fields))
    if term.field == "in":  # which may also be a field's name, or part of a word
        named = [document for document in index.database.documents if _is_named(document, term)]
        found.update(entry for entry in entries if entry.document in named)
    return [entry for entry in entries if entry in found]


@lru_cache(maxsize=256)
def _matcher(text: str, wildcard: str) -> Matches:
    """Whether folded text has a spelling of what was typed."""
    if not wildcard:
        return contains(spellings(text))
    patterns = []
    for form in spellings(text):
        first, *rest = filter(None, form.split("*")) if form.strip("*") else [""]
        start = re.escape(first)
        if form[0].isalnum() and form[0] < _UNSPACED:
            start += rf"(?<![^\W_]{start})"  # checked afterwards, so that the engine can skip to the letters
        pattern = start + "".join(f"(?>{_ANY_PART}{re.escape(piece)})" for piece in rest)
        patterns.append((max([first, *rest], key=len), re.compile(pattern).search))
    return lambda folded: any(piece in folded and search(folded) for piece, search in patterns)


def _contains(term: Term, folded: str) -> bool:
    return _matcher(term.text, term.operator)(folded)


def _test(term: Term, index: SearchIndex, states: States) -> Test | None:
    """The test for a term that asks for something else than text in a value."""
    if term.operator in _COMPARISONS:
        return _comparison_test(term, index)
    lower = term.text.lower()
    if term.field == "key":
        return lambda entry: _contains(term, folded_key(entry))
    if term.field == "type":
        if lower in ENTRY_TYPES["biblatex"]:  # so that `book` is not `booklet`
            return lambda entry: entry.type == lower
        return lambda entry: _contains(term, entry.type) if term.operator else entry.type.startswith(lower)
    if term.field == "has":
        names = SYNONYMS.get(lower, (lower,))
        return lambda entry: any(index.folded(entry, name) for name in names)
    if term.field == "is":
        state = state_named(lower) or ""
        if state in _READ_STATES:
            return lambda entry: index.folded(entry, "readstatus") == _READ_STATES[state]
        return states.get(state, lambda entry: False)
    if term.field == "year" and term.operator:
        return lambda entry: (year := index.year(entry)) is not None and _contains(term, str(year))
    if term.field == "year" and (years := _YEARS.fullmatch(term.text)):
        return _year_test(*years.groups(""), index=index)
    return None


def _is_named(document: Document, term: Term) -> bool:
    """Whether a file's name starts so. A whole name means that file alone, so `refs` is not refs2.bib."""
    names = {each: flatten(short_name(each)) for each in document.database.documents}
    wanted = flatten(term.text)
    if exact := [each for each, name in names.items() if wanted in (name, name.removesuffix(".bib"))]:
        return document in exact
    return _contains(term, names[document]) if term.operator else names[document].startswith(wanted)


def _year_test(first: str, dots: str, last: str, *, index: SearchIndex) -> Test:
    if not dots:  # `year:19` is on its way to a whole year
        return lambda entry: str(index.year(entry)).startswith(first)
    low = int(first) if first else -10_000
    high = int(last.ljust(len(first), "9")) if last else 10**9
    low, high = sorted((low, high))
    return lambda entry: (year := index.year(entry)) is not None and low <= year <= high


def _comparison_test(term: Term, index: SearchIndex) -> Test:
    """A value is compared as far as the bound goes, so 2015-06 is not after 2015."""
    compare, bound = _COMPARISONS[term.operator], _numbers(term.text)

    def test(entry: Entry) -> bool:
        get = partial(index.folded, entry)
        if term.field not in TIME_FIELDS:
            value = _numbers(next(filter(None, map(get, term.fields)), "")[:200])
        elif not (value := moment(term.field, get)) and term.field == "date":
            value = (year := moment("year", get)) and year + moment("month", get)
        return bool(value) and compare(value[: len(bound)], bound)

    return test


def _numbers(text: str) -> tuple[int, ...]:
    return tuple(map(int, _NUMBER.findall(text)))
