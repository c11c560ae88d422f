"""The search language. Any text is a query: what is half typed just filters less."""

import re
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from bibtui.core.model.blocks import Entry
from bibtui.core.model.datamodel import BIBLATEX_FIELDS, ENTRY_TYPES, FIELD_ALIASES, VENUE_FIELDS
from bibtui.core.tex import fold_german, to_unicode
from bibtui.library.search.index import SearchIndex, flatten

SYNTAX = {
    "godel logic": "Every word, in any field or the key, whatever its case, accents or TeX",
    '"game theory"': "A phrase",
    "author:knuth": "Text in one field; also key:, type: and venue:",
    "year:1990..1999": "A year or a range, also from date; either end may be left open",
    "-survey": "Not; works before any term",
    "knuth OR lamport": "Either of the two terms beside it",
    "has:doi": "The field is there and not empty",
    "is:problem": "Also is:error, cited, uncited, marked, read, skimmed, unread, commented",
}

States = Mapping[str, Callable[[Entry], bool]]
Test = Callable[[Entry], bool]

# A quote after a backslash is an umlaut, not the edge of a phrase.
_TOKEN = re.compile(r'(-?)(?:([A-Za-z][\w-]*+):)?(?:["“]((?:\\.|[^"”])*+)["”]?|(\S*+))', re.DOTALL)
_YEARS = re.compile(r"(\d{0,9})(?:(\.\.?|--?|–)(\d{0,9}))?")
_READ_STATES = {"read": "read", "skimmed": "skimmed", "unread": ""}
_SYNONYMS: dict[str, tuple[str, ...]] = {
    **{name: pair for pair in FIELD_ALIASES.items() for name in pair},
    "keyword": ("keyword", "keywords"),
    "group": ("group", "groups"),
    "venue": ("venue", *VENUE_FIELDS),
}
_OPERATORS = ("key", "type", "year", "has", "is")


class Term(NamedTuple):
    """One condition. `field` is "" for a word or phrase."""

    field: str
    text: str
    negated: bool

    @property
    def could_be_word(self) -> bool:
        """Whether the colon may just be part of a key or an address, as in `Knuth:1984` or `https://`."""
        return self.field not in ("", *_OPERATORS, *_SYNONYMS) and self.field not in BIBLATEX_FIELDS


@lru_cache(maxsize=256)
def spellings(text: str) -> tuple[str, ...]:
    """The folded forms under which typed text is looked for."""
    shown = to_unicode(text)
    forms = (" ".join(form.split()) for form in map(flatten, (shown, fold_german(shown), text)))
    return tuple(dict.fromkeys(form for form in forms if form))


class Query:
    """Groups that must all match; in a group, joined by OR, one term is enough."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.groups: list[list[Term]] = []
        joins = False
        for token in _TOKEN.finditer(text):
            minus, field, phrase, word = token.groups("")
            if token[0] == "OR":
                joins = bool(self.groups)
                continue
            term = Term(field.lower(), phrase or word, bool(minus))
            if not spellings(term.text):
                if not term.could_be_word:
                    continue
                term = Term("", field, term.negated)
            if joins:
                self.groups[-1].append(term)
            else:
                self.groups.append([term])
            joins = False

    def __bool__(self) -> bool:
        return bool(self.groups)

    @property
    def needs_linter(self) -> bool:
        """Whether the result depends on lint findings."""
        states = [term.text.lower() for group in self.groups for term in group if term.field == "is"]
        return any("problem".startswith(state) or "error".startswith(state) for state in states)

    @property
    def needs_manuscript(self) -> bool:
        """Whether it asks what is cited."""
        terms = (term for group in self.groups for term in group)
        return any(term.field == "is" and term.text.lower() in ("cited", "uncited") for term in terms)

    def highlights(self, *fields: str) -> list[str]:
        """The folded texts to highlight where one of these fields is shown."""
        found: list[str] = []
        for term in (term for group in self.groups for term in group if not term.negated):
            if not term.field or not set(fields).isdisjoint(_fields_of(term)):
                found += spellings(term.text)
            if term.could_be_word:
                found += spellings(f"{term.field}:{term.text}")
        return found

    def filter(self, entries: Sequence[Entry], index: SearchIndex, states: States) -> list[Entry]:
        """The entries that match, in the order given."""
        matching = list(entries)
        # States come last: they may have to lint each entry they are asked about.
        for group in sorted(self.groups, key=lambda group: any(term.field == "is" for term in group)):
            term = group[0]
            if len(group) > 1:
                tests = [(_test(term, index, states), term.negated) for term in group]
                matching = [entry for entry in matching if any(test(entry) != no for test, no in tests)]
            elif not term.field and not term.negated and len(forms := spellings(term.text)) == 1:
                word = forms[0]  # the usual case, without a call per entry
                matching = [entry for entry in matching if word in index[entry].text]
            else:
                test = _test(term, index, states)
                matching = [entry for entry in matching if test(entry) != term.negated]
        return matching


def _fields_of(term: Term) -> tuple[str, ...]:
    return ("key",) if term.field == "key" else _SYNONYMS.get(term.field, (term.field,))


def _contains(text: str) -> Callable[[str], bool]:
    forms = spellings(text)
    if len(forms) == 1:
        form = forms[0]
        return lambda folded: form in folded
    return lambda folded: any(form in folded for form in forms)


def _test(term: Term, index: SearchIndex, states: States) -> Test:
    contains, lower = _contains(term.text), term.text.lower()
    if not term.field:
        return lambda entry: contains(index[entry].text)
    if term.field == "key":
        return lambda entry: contains(index[entry].text.partition("\n")[0])
    if term.field == "type":
        if lower in ENTRY_TYPES["biblatex"]:  # so that `book` is not `booklet`
            return lambda entry: entry.type == lower
        return lambda entry: entry.type.startswith(lower)
    if term.field == "has":
        names = (lower,) if lower == "key" else _SYNONYMS.get(lower, (lower,))
        return lambda entry: any(map(index[entry].get, names))
    if term.field == "is":
        return _state_test(lower, index, states)
    if term.field == "year" and (years := _YEARS.fullmatch(term.text)):
        return _year_test(*years.groups(""), index=index)
    names = _fields_of(term)
    as_word = _contains(f"{term.field}:{term.text}") if term.could_be_word else None

    def test(entry: Entry) -> bool:
        record = index[entry]
        if as_word and as_word(record.text):
            return True
        return contains(record.text) and any(contains(record.get(name)) for name in names)

    return test


def _state_test(typed: str, index: SearchIndex, states: States) -> Test:
    for name, test in states.items():
        if name.startswith(typed) or typed == f"{name}s":
            return test
    for name, status in _READ_STATES.items():
        if name.startswith(typed):
            return lambda entry: index[entry].get("readstatus") == status
    return lambda entry: False


def _year_test(first: str, dots: str, last: str, *, index: SearchIndex) -> Test:
    if not dots:  # `year:19` is on its way to a whole year
        return lambda entry: str(index[entry].year).startswith(first)
    low = int(first) if first else -10_000
    high = int(last.ljust(len(first), "9")) if last else 10**9
    low, high = sorted((low, high))
    return lambda entry: (year := index[entry].year) is not None and low <= year <= high
