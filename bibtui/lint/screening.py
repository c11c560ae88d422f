"""Trying the rules on entries that are cut off from their library, as a second process sees them.

Most entries turn out to need nothing more. For the others it gives a lead: which rules to run where the
library is. A rule is among them if it finds something, or if it so much as reaches for the library.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import count, starmap
from operator import attrgetter
from typing import Any, NamedTuple, NoReturn, cast

from bibtui.core.encoding import Encoding
from bibtui.core.model.blocks import Entry
from bibtui.core.model.datamodel import Dialect
from bibtui.core.model.document import Document
from bibtui.core.model.macros import Scope
from bibtui.core.model.toolchain import Toolchain
from bibtui.lint.checked_block import CheckedBlock, Setting
from bibtui.lint.checker import BlockRules, Lead
from bibtui.lint.evidence import Guesses, Questions
from bibtui.lint.field_reader import FieldReader, FieldReading, MacroUse, has_problems
from bibtui.lint.relations import names_others, signature_of
from bibtui.lint.rule import BlockCheck, Rule
from bibtui.lint.selection import named_rules
from bibtui.lint.style_case import style_case

ABOUT_REPEATS = ("duplicate-key", "duplicate-entry")
"""The rules that are not tried, as they have something to say only if a key or signature is repeated."""
_NOT_TRIED = (*ABOUT_REPEATS, "author-spelling")  # the evidence knows whom that concerns without being asked
_MOST_KINDS = 1000
_Checks = Sequence[tuple[Rule, BlockCheck]]


class Context(NamedTuple):
    """All that is known of where the next entries stand."""

    rules: Sequence[str]
    dialect: Dialect
    toolchain: Toolchain
    encoding: Encoding
    scope: Scope


class Request(NamedTuple):
    """The text, type and key of sound entries. Without a context, the last one holds."""

    context: Context | None
    entries: Sequence[tuple[str, str, str]]


class Screening(NamedTuple):
    """What was learnt of a request's entries, which go by their numbers in it."""

    facts: dict[int, tuple[int | None, tuple[MacroUse, ...]]]
    """The signature and macros of each that names no other entry."""
    leads: dict[int, Lead]
    questions: Questions


class _OutOfReachError(Exception):
    """A rule needs the rest of the library."""


class _OutOfReach:
    def __init__(self, **known: object) -> None:
        vars(self).update(known)

    def __getattr__(self, name: str) -> NoReturn:
        raise _OutOfReachError


class _NumberedEntry(Entry):
    __slots__ = ("number",)
    number: int


class _Screener:
    def __init__(self, context: Context) -> None:
        names, dialect, toolchain, encoding, self._scope = context
        rules = [rule for rule in named_rules(names) if dialect in rule.dialects]
        self._reader = FieldReader(rules, dialect, toolchain)
        self._block_rules = BlockRules([rule for rule in rules if rule.name not in _NOT_TRIED])
        self._fields_read = sorted({name for rule in rules for name in rule.reads or ()})
        self._kinds: dict[tuple[object, ...], tuple[list[str], _Checks]] = {}
        """For entries that agree in what rules say they read: the suspects among those, and the others."""
        self._guesses = Guesses(attrgetter("number"))
        evidence: Any = self._guesses
        relations: Any = _OutOfReach(database=_OutOfReach())
        self._setting = Setting(relations, evidence, dialect, toolchain, style_case(toolchain, dialect))
        self._document = cast(Document, _OutOfReach(encoding=encoding))

    def screen(self, sources: Iterable[tuple[str, str, str]]) -> Screening:
        screening, entries = Screening({}, {}, {}), list(starmap(_NumberedEntry, sources))
        for number, entry, readings in zip(count(), entries, self._reader.read_all(entries, self._scope)):
            entry.number, entry.scope, entry.document = number, self._scope, self._document
            self._screen(entry, readings, screening)
        return screening._replace(questions=self._guesses.questions())

    def _screen(self, entry: _NumberedEntry, readings: Sequence[FieldReading], screening: Screening) -> None:
        suspects = None
        try:
            checked = CheckedBlock(entry, readings, self._setting)
        except _OutOfReachError:
            pass
        else:
            if not names_others(checked.fields):
                suspects = self._suspects(checked)
                signature = signature_of(entry, checked.fields, checked.uses)
                screening.facts[entry.number] = signature, checked.uses
        if suspects != [] or has_problems(readings):
            problems = [
                (index, rule.name, problem)
                for index, reading in enumerate(readings)
                for rule, problem in reading.problems
            ]
            screening.leads[entry.number] = Lead(problems, suspects)

    def _suspects(self, checked: CheckedBlock) -> list[str]:
        fields = checked.fields
        if len(fields) < len(checked.readings) or not all(fields.values()):
            return _suspects(self._block_rules.for_block(checked), checked)
        kind = (checked.entry.type, checked.uses, *fields, *map(fields.get, self._fields_read))
        if (known := self._kinds.get(kind)) is None:
            if len(self._kinds) > _MOST_KINDS:
                self._kinds.clear()
            chosen = self._block_rules.for_block(checked)
            once = [(rule, check) for rule, check in chosen if rule.reads is not None]
            always = [(rule, check) for rule, check in chosen if rule.reads is None]
            known = self._kinds[kind] = _suspects(once, checked), always
        return known[0] + _suspects(known[1], checked)


def _suspects(checks: _Checks, checked: CheckedBlock) -> list[str]:
    suspects = []
    for rule, check in checks:
        try:
            for _ in check(checked):
                suspects.append(rule.name)
                break
        except _OutOfReachError:
            suspects.append(rule.name)
    return suspects


def screen(requests: Iterable[Request]) -> Iterator[Screening]:
    """A screening for each request, of which the first must have a context."""
    for context, entries in requests:
        if context:
            screener = _Screener(context)
        yield screener.screen(entries)
