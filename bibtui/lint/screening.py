"""Trying the rules on entries that are cut off from their library, as a second process sees them.

Most entries turn out to need nothing more. For the others it gives a lead: which rules to run where the
library is. A rule is among them if it finds something, or if it so much as reaches for the library.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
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
from bibtui.lint.field_reader import FieldReader, MacroUse
from bibtui.lint.relations import names_others, signature_of
from bibtui.lint.selection import named_rules
from bibtui.lint.style_case import style_case

ABOUT_REPEATS = ("duplicate-key", "duplicate-entry")
"""The rules that are not tried, as they have something to say only if a key or signature is repeated."""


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
        self._block_rules = BlockRules([rule for rule in rules if rule.name not in ABOUT_REPEATS])
        self._guesses = Guesses(attrgetter("number"))
        evidence: Any = self._guesses
        relations: Any = _OutOfReach(database=_OutOfReach())
        self._setting = Setting(relations, evidence, dialect, toolchain, style_case(toolchain, dialect))
        self._document = cast(Document, _OutOfReach(encoding=encoding))

    def screen(self, entries: Iterable[tuple[str, str, str]]) -> Screening:
        screening = Screening({}, {}, {})
        for number, parts in enumerate(entries):
            entry = _NumberedEntry(*parts)
            entry.number, entry.scope, entry.document = number, self._scope, self._document
            self._screen(entry, screening)
        return screening._replace(questions=self._guesses.questions())

    def _screen(self, entry: _NumberedEntry, screening: Screening) -> None:
        readings = self._reader.read(entry)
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
        problems = [
            (index, rule.name, problem)
            for index, reading in enumerate(readings)
            if reading.problems
            for rule, problem in reading.problems
        ]
        if problems or suspects != []:
            screening.leads[entry.number] = Lead(problems, suspects)

    def _suspects(self, checked: CheckedBlock) -> list[str]:
        suspects = []
        for rule, check in self._block_rules.for_block(checked):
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
