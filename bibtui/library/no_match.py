"""Why a search finds nothing, and the nearest search that finds something."""

import re
from collections.abc import Iterable, Sequence
from itertools import islice
from typing import NamedTuple

from rapidfuzz import process
from rapidfuzz.distance import OSA

from bibtui.core.jobs import UNKNOWN, Job, map_job
from bibtui.core.model.blocks import Entry
from bibtui.core.model.datamodel import ENTRY_TYPES
from bibtui.core.text import plural, some_of
from bibtui.library.file_names import short_name
from bibtui.library.library import Library
from bibtui.library.search.grammar import KNOWN_FIELDS, Group, Term, spellings
from bibtui.library.search.index import WORD
from bibtui.library.search.query import STATES, Query, state_named

# What other search boxes take for operators, and how it is written here.
_CONNECTIVES = {"or": "OR ", "|": "OR ", "||": "OR ", "and": "", "&": "", "&&": "", "not": "-"}
_BARE_YEARS = re.compile(r"[<>]=?[0-9]{4}|[0-9]{4}(?:\.\.|-)[0-9]{4}")
_FIELD_AND_SPACE = re.compile(rf"(?i)(?<![\w:])((?:{'|'.join(sorted(KNOWN_FIELDS))}):)\s++")
_MOST_TERMS = 12
_MOST_GUESSES = 3
_WORDS_PER_STEP = 10_000
_LONGEST_QUOTE = 40

Part = Term | Group


class Explanation(NamedTuple):
    """`reason` has no full stop. `offer` is a query that finds `found` entries, or ""."""

    reason: str
    offer: str = ""
    found: int = 0


def explain(
    library: Library, text: str, among: Sequence[Entry] | None = None, limit: str = ""
) -> Job[Explanation]:
    """Why a query finds nothing in `among`. If those are not all entries, `limit` names the filter."""
    if not library.entries:
        return Explanation("there are no entries")
    if limit and (hidden := (yield from _Searcher(library, library.entries).find(text))):
        finds = f"the search finds {plural(len(hidden), 'entry')}, but none" if text.strip() else "no entry"
        return Explanation(f"{finds} passes {limit}")
    query = Query(text)
    yield from query.settling(library.index)
    reason, offer = yield from _Searcher(library, library.entries).diagnose(query)
    found = (
        (yield from _Searcher(library, library.entries if among is None else among).find(offer))
        if offer
        else []
    )
    return Explanation(reason, offer.strip() if found else "", len(found))


class _Searcher:
    def __init__(self, library: Library, entries: Sequence[Entry]) -> None:
        self._library, self._index, self._entries = library, library.index, entries

    def find(self, text: str, *, just_one: bool = False) -> Job[list[Entry]]:
        query = Query(text)
        yield from query.settling(self._index)
        found: list[Entry] = []
        for progress, entries in self._index.in_steps(self._entries):
            found += self._library.search(query, entries)
            if found and just_one:
                break
            yield progress
        return found

    def diagnose(self, query: Query) -> Job[tuple[str, str]]:
        """The reason, and a query to try."""
        text = query.text
        if len(query.terms) > _MOST_TERMS:
            return f"no entry matches all {len(query.terms):,} terms", ""
        if words := _connectives(query):
            offer = _replaced(
                text, {_with_space(text, term): _CONNECTIVES[term.text.lower()] for term in words}
            )
            if (yield from self.find(offer, just_one=True)):
                meant = _CONNECTIVES[words[0].text.lower()].strip()
                advice = f"write {meant} for the operator" if meant else "a space is enough"
                return f"{_quoted(words[0].text)} is searched for as a word; {advice}", offer
        closed_up = _FIELD_AND_SPACE.sub(r"\1", text)
        if closed_up != text and (yield from self.find(closed_up, just_one=True)):
            return "no space may follow a field's colon", closed_up
        if dead := (yield from self._dead_terms(query, query.root)):
            reasons, mends = [], {}
            for term in dead[:_MOST_GUESSES]:
                reason, guesses = yield from self._diagnose_term(term, _typed(text, term))
                reasons.append(reason)
                if guess := (yield from self._best(guesses, text, term)):
                    mends[term.span] = guess
            return "; ".join(reasons), _replaced(text, mends) if mends else ""
        clauses = [_span(clause) for clause in query.root.clauses]
        for start, end in clauses:
            if len(clauses) == 1 or not (yield from self.find(text[start:end], just_one=True)):
                return f"no entry matches {_quoted(text[start:end])}", ""
        reason = (
            f"{some_of([_quoted(text[start:end]) for start, end in clauses])} each match, but not together"
        )
        for start, end in reversed(clauses):
            offer = f"{text[:start].rstrip()} {text[end:].lstrip()}"
            if (yield from self.find(offer, just_one=True)):
                return reason, offer
        return reason, ""

    def _dead_terms(self, query: Query, group: Group) -> Job[list[Term]]:
        """The terms that find nothing by themselves, in clauses that find nothing."""
        dead: list[Term] = []
        for clause in group.clauses:
            typed = query.text[slice(*_span(clause))]
            if (dead and Query(typed).needs_linter) or (yield from self.find(typed, just_one=True)):
                continue
            for part in (part for part in clause if not part.negated):
                dead += [part] if isinstance(part, Term) else (yield from self._dead_terms(query, part))
        return dead

    def _best(self, guesses: Sequence[str], text: str, term: Term) -> Job[str]:
        """The first guess that mends the whole query, else the first that finds something alone."""
        for whole in (True, False):
            for guess in guesses:
                if (
                    yield from self.find(
                        _replaced(text, {term.span: guess}) if whole else guess, just_one=True
                    )
                ):
                    return guess
        return ""

    def _diagnose_term(self, term: Term, typed: str) -> Job[tuple[str, list[str]]]:
        """Why one term finds nothing, and what might stand in its place."""
        if term.field:
            yield from self._index.finding_names()
        field, lower, used = term.field, term.text.lower(), self._index.field_names()
        has_prefix = typed.lower().startswith(f"{field}:")
        value = typed[len(field) + 1 :] if has_prefix else typed
        if field == "is":
            if state := state_named(lower):
                return f"no entry matches is:{state}", []
            usable = [state for state in STATES if self._library.manuscript or "cited" not in state]
            guesses = [f"is:{state}" for state in _nearest(lower, usable)] + [f"has:{value}", f"type:{value}"]
            return f"there is no state {_quoted(term.text)}; is: takes {', '.join(STATES)}", guesses
        if field == "has":
            return f"no entry has a field {_quoted(term.text)}", [
                f"has:{name}" for name in _nearest(lower, used)
            ]
        if field == "in":
            files = [short_name(document) for document in self._library.documents]
            stems = {name.lower().removesuffix(".bib"): name for name in files}
            guesses = [
                f'in:"{stems[stem]}"' if " " in stem else f"in:{stems[stem]}"
                for stem in _nearest(lower.removesuffix(".bib"), stems)
            ]
            return f"no entry is in a file {_quoted(term.text)}; open: {some_of(files)}", guesses
        if field == "type":
            types = sorted({entry.type for entry in self._entries})
            guesses = [] if lower in ENTRY_TYPES["biblatex"] else _nearest(lower, types)
            reason = f"no entry has the type {_quoted(term.text)}; there are {some_of(types)}"
            return reason, [f"type:{name}" for name in guesses]
        if field == "year":
            years = {
                year for year in (yield from map_job(self._index.year, self._entries)) if year is not None
            }
            known = f"the years run from {min(years)} to {max(years)}" if years else "no entry has a year"
            return f"no entry matches {_quoted(typed)}; {known}", []
        if field not in ("", "key") and set(term.fields).isdisjoint(used):
            if field in KNOWN_FIELDS:
                return f"no entry has a field {_quoted(field)}", [value]
            names = _nearest(field, {*used, "key", "type", "year", "has", "is", "venue"})
            if names or not (keys := (yield from self._near_keys(typed))):
                guesses = [f"{name}:{value}" for name in names]
                if guesses and not (yield from self.find(guesses[0], just_one=True)):
                    respelt = yield from self._respellings(term._replace(field=names[0]))
                    guesses += [f"{names[0]}:{each}" for each in respelt]
                return f"there is no field {_quoted(field)}", [*guesses, value]
            return f"no entry has {_quoted(typed)}", keys
        if term.operator not in ("", "*"):
            return f"no entry matches {_quoted(typed)}", []
        prefix = f"{field}:" * bool(field)
        if field == "key":
            guesses = yield from self._near_keys(term.text)
        else:
            guesses = yield from self._respellings(term)
        guesses = [prefix + guess for guess in guesses]
        if not field and _BARE_YEARS.fullmatch(term.text):
            guesses.insert(0, f"year:{term.text}")
        if " " in term.text:
            guesses.append(f"{prefix}({term.text})" if field else term.text)
        elif (bare := term.text.strip("().,;:*")) != term.text and bare:
            guesses.insert(0, prefix + bare)
        reason = f"no entry has {_quoted(term.text)}" + f" in {field}" * bool(field)
        return reason, [*guesses, value] if has_prefix else guesses

    def _near_keys(self, typed: str) -> Job[list[str]]:
        keys = {entry.key.lower(): entry.key for entry in self._entries}
        return [keys[key] for key, _ in islice((yield from _near(typed.lower(), list(keys))), _MOST_GUESSES)]

    def _respellings(self, term: Term) -> Job[list[str]]:
        """The term's text with the nearest words of the library for those that it lacks, commonest first."""
        text = spellings(term.text)[0]
        counts = yield from self._index.counting_words(term.fields if term.field else ())
        unknown = [word for word in WORD.finditer(text) if word[0] not in counts]
        choices = {}
        for word in unknown[:_MOST_GUESSES]:
            near = sorted(
                (yield from _near(word[0], list(counts))), key=lambda each: (each[1], -counts[each[0]])
            )
            if not near:
                return []
            choices[word.span()] = [each for each, _ in near[:_MOST_GUESSES]]
        guesses = [
            _replaced(text, dict(zip(choices, words, strict=True)))
            for words in zip(*choices.values(), strict=False)
        ]
        return [f'"{guess}"' if " " in guess else guess for guess in guesses]


def _near(word: str, known: Sequence[str]) -> Job[list[tuple[str, float]]]:
    """The known words within a slip or two of the finger, nearest first."""
    slips = 0 if len(word) < 3 or word.isdigit() else 1 if len(word) < 6 else 2
    found: list[tuple[str, float]] = []
    for start in range(0, len(known) if slips else 0, _WORDS_PER_STEP):
        step = known[start : start + _WORDS_PER_STEP]
        near = process.extract(word, step, scorer=OSA.distance, score_cutoff=slips, limit=None)
        found += [(each, distance) for each, distance, _ in near]
        yield UNKNOWN
    return sorted(found, key=lambda each: each[1])


def _nearest(name: str, known: Iterable[str]) -> list[str]:
    """Of a few names, those that this one is short for or a misspelling of."""
    ranked = sorted((OSA.distance(name, each), each) for each in known)
    near = [each for slips, each in ranked if slips <= 1 + (len(name) > 4) or each.startswith(name)]
    return near[:_MOST_GUESSES]


def _connectives(query: Query) -> list[Term]:
    """The words that look like operators, and stand where one could."""
    return [
        term
        for place, term in enumerate(query.terms[:-1])
        if _typed(query.text, term).lower() in _CONNECTIVES and (place or term.text.lower() == "not")
    ]


def _typed(text: str, part: Part) -> str:
    return text[slice(*part.span)]


def _span(clause: Sequence[Part]) -> tuple[int, int]:
    return clause[0].span[0] - clause[0].negated, clause[-1].span[1]


def _with_space(text: str, term: Term) -> tuple[int, int]:
    return term.span[0], len(text) - len(text[term.span[1] :].lstrip())


def _replaced(text: str, replacements: dict[tuple[int, int], str]) -> str:
    for (start, end), new in sorted(replacements.items(), reverse=True):
        text = text[:start] + new + text[end:]
    return text


def _quoted(text: str) -> str:
    return f"“{text[:_LONGEST_QUOTE]}{'…' * (len(text) > _LONGEST_QUOTE)}”"
