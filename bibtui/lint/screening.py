"""Trying the rules on entries that are cut off from their library, as a second process sees them.

Most entries turn out to need nothing more. For the others it gives a lead: which rules to run where the
library is. A rule is among them if its sieve picks the entry; or if it has none, and finds something or so
much as reaches for the library.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Sequence
from itertools import count, repeat, starmap
from operator import attrgetter
from typing import Any, NamedTuple, NoReturn, cast

from bibtui.core.encoding import Encoding
from bibtui.core.model.blocks import Entry
from bibtui.core.model.datamodel import Dialect
from bibtui.core.model.document import Document
from bibtui.core.model.macros import Scope
from bibtui.core.model.toolchain import Toolchain
from bibtui.core.model.xdata import may_use_xdata
from bibtui.lint.checked_block import CheckedBlock, Setting
from bibtui.lint.checker import BlockRules, Lead
from bibtui.lint.evidence import Guesses, Questions
from bibtui.lint.field_reader import FieldReader, MacroUse
from bibtui.lint.relations import names_others, outline_of, signed, telling_fields
from bibtui.lint.rule import BlockCheck, Rule
from bibtui.lint.selection import named_rules
from bibtui.lint.style_case import style_case
from bibtui.lint.table import Table

ABOUT_REPEATS = ("duplicate-key", "duplicate-entry")
"""The rules that are not tried, as they have something to say only if a key or signature is repeated."""
_NOT_TRIED = (*ABOUT_REPEATS, "author-spelling")  # the evidence knows whom that concerns without being asked
_MOST_KINDS = 1000
_NUMBER = attrgetter("number")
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

    signatures: list[int | None]
    """None for an entry whose facts must be worked out in the library."""
    uses: list[tuple[MacroUse, ...]]
    leads: dict[int, Lead | None]
    """None for an entry that could not be screened."""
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


class _Kind(NamedTuple):
    """What holds for entries that agree in type, fields, macros, and the values that rules say they read."""

    outline: str = ""
    uses: tuple[MacroUse, ...] = ()
    suspects: list[str] | None = None
    """None if such an entry can only be judged in the library."""
    checks: _Checks = ()
    """Those that must be tried on each entry."""
    sifted: Container[str] = ()
    """The rules that apply to it, and have a sieve."""


class _Screener:
    def __init__(self, context: Context) -> None:
        names, dialect, toolchain, encoding, self._scope = context
        rules = [rule for rule in named_rules(names) if dialect in rule.dialects]
        self._reader = FieldReader(rules, dialect, toolchain)
        self._reader_without_rules = FieldReader([], dialect, toolchain)
        self._block_rules = BlockRules([rule for rule in rules if rule.name not in _NOT_TRIED])
        self._sieves = [(rule.name, rule.sieve) for rule in rules if rule.sieve]
        self._fields_read = sorted({name for rule in rules for name in rule.reads or ()})
        self._kinds: dict[tuple[object, ...], _Kind] = {}
        self._guesses = Guesses(_NUMBER)
        evidence: Any = self._guesses
        relations: Any = _OutOfReach(database=_OutOfReach())
        self._setting = Setting(relations, evidence, dialect, toolchain, style_case(toolchain, dialect))
        self._document = cast(Document, _OutOfReach(encoding=encoding))

    def screen(self, sources: Iterable[tuple[str, str, str]]) -> Screening:
        entries = list(starmap(_NumberedEntry, sources))
        for number, entry in enumerate(entries):
            entry.number, entry.scope, entry.document = number, self._scope, self._document
        table = Table(entries, self._scope, self._reader, self._setting)
        kinds = self._kinds_of(table)
        values = zip(*map(table.columns.__getitem__, telling_fields(table.columns)), repeat(""), strict=False)
        signatures = list(map(signed, map(attrgetter("outline"), kinds), values))
        leads = self._leads(table, kinds)
        return Screening(signatures, [kind.uses for kind in kinds], leads, self._guesses.questions())

    def _kinds_of(self, table: Table) -> list[_Kind]:
        if len(self._kinds) > _MOST_KINDS:
            self._kinds.clear()
        entries, known = table.entries, self._kinds
        read = [table.columns.get(name) or repeat("") for name in self._fields_read]
        keys = list(zip(map(attrgetter("type"), entries), table.names, table.macros, *read, strict=False))
        odd = table.repeating | table.with_empty
        referring = [name for name, values in table.columns.items() if may_use_xdata("".join(values))]
        odd.update(map(_NUMBER, table.where(referring, may_use_xdata)))
        return [
            self._kind(entry) if row in odd else known.get(key) or known.setdefault(key, self._kind(entry))
            for row, entry, key in zip(count(), entries, keys)
        ]

    def _kind(self, entry: Entry) -> _Kind:
        checked = self._checked(entry)
        fields = checked.fields
        outline = outline_of(entry, fields, checked.uses)
        is_repeating = len(fields) < len(checked.readings)
        if not outline or is_repeating or names_others(fields) or may_use_xdata(entry.text):
            return _Kind()
        chosen = self._block_rules.for_block(checked)
        suspects = _suspects([each for each in chosen if each[0].reads is not None], checked)
        checks = [(rule, check) for rule, check in chosen if rule.reads is None and not rule.sieve]
        sifted = {rule.name for rule, _ in chosen if rule.sieve}
        return _Kind(outline, checked.uses, suspects, checks, sifted)

    def _checked(self, entry: Entry) -> CheckedBlock:
        return CheckedBlock(entry, self._reader_without_rules, self._setting)

    def _leads(self, table: Table, kinds: Sequence[_Kind]) -> dict[int, Lead | None]:
        picked = defaultdict(list)
        for name, sieve in self._sieves:
            for row in map(_NUMBER, sieve(table)):
                if name in kinds[row].sifted:
                    picked[row].append(name)
        leads: dict[int, Lead | None] = dict.fromkeys(table.repeating)
        busy = {row for row, kind in enumerate(kinds) if kind.checks or kind.suspects != []}
        for row in busy.union(picked, table.problems) - table.repeating:
            kind, problems = kinds[row], table.problems.get(row, [])
            found = _suspects(kind.checks, self._checked(table.entries[row])) if kind.checks else []
            suspects = None if kind.suspects is None else [*kind.suspects, *found, *picked[row]]
            if problems or suspects != []:
                leads[row] = Lead([(name, rule.name, problem) for name, rule, problem in problems], suspects)
        return leads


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
