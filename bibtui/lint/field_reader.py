"""Reading fields and running the value rules on them, once for each distinct field."""

from __future__ import annotations

import sys
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from functools import cache, lru_cache
from itertools import accumulate, compress, repeat
from operator import attrgetter
from typing import NamedTuple

from bibtui.core.encoding import readable
from bibtui.core.limits import MAX_EXPANSION
from bibtui.core.model.blocks import Command, Entry
from bibtui.core.model.datamodel import Dialect
from bibtui.core.model.macros import Scope
from bibtui.core.model.toolchain import Toolchain
from bibtui.core.syntax import literal_kind, literal_text, literal_texts, read_pieces
from bibtui.core.syntax.grammar import fold_space
from bibtui.core.syntax.spans import Field, Piece
from bibtui.core.text import Replacement
from bibtui.lint.rule import Rule
from bibtui.lint.style_case import style_case
from bibtui.lint.triggers import Triggers
from bibtui.lint.value import Value, ValueProblem

_MEMO_SIZE = 4096
_PROBLEMS = attrgetter("problems")
_triggers_for = lru_cache(maxsize=256)(Triggers)  # so that a new linter has them at once
ValueProblems = Sequence[tuple[Rule, ValueProblem]]


class MacroUse(NamedTuple):
    """A macro in a field: whether it is all of the value, and its text if a @string or style gives one."""

    macro: str
    field: str
    alone: bool
    text: str | None
    own: bool
    """Whether a @string gives the text."""


class FieldReading(NamedTuple):
    """A field's lower-case name and its value, and what is wrong with it by position in its source."""

    name: str
    value: str
    uses: tuple[MacroUse, ...]
    problems: ValueProblems


def has_problems(readings: Sequence[FieldReading]) -> bool:
    """Whether a value rule has found anything in these fields."""
    return any(map(_PROBLEMS, readings))


class FieldReader:
    """Reads fields. Most recur word for word, so the latest are remembered."""

    def __init__(self, rules: Sequence[Rule], dialect: Dialect, toolchain: Toolchain) -> None:
        self._rules = [rule for rule in rules if rule.check_value]
        self._dialect, self._toolchain = dialect, toolchain
        self._triggers = cache(self._make_triggers)
        self._memo: dict[tuple[str, str], FieldReading] = {}
        self._scope: Scope | None = None

    def read(self, block: Command) -> list[FieldReading]:
        """The block's fields. Only an entry's are checked, as a @string's role is not known here."""
        if block.syntax_problems or not isinstance(block, Entry):
            is_entry = isinstance(block, Entry)
            return [
                self._read_pieces(readable(field.name), _pieces(field), block.scope, is_entry, sound=False)
                for field in block.syntax.fields
            ]
        known, read, scope = self._memo_for(block.scope).get, self._read_sound, block.scope
        return [known(pair) or read(pair, scope) for pair in block.raw_fields()]

    def read_column(
        self, name: str, raws: Sequence[str], scope: Scope
    ) -> tuple[list[str], dict[str, FieldReading]]:
        """Like `read`, for one field of many sound entries, given as written or as "" if it is missing.

        Gives the values, and by what is written, the readings that have a problem or a macro.
        """
        distinct, memo = {*raws} - {""}, self._memo_for(scope)
        texts = literal_texts(filter(str.isascii, distinct))
        readings = {
            raw: memo.get((name, raw)) or self._read_sound((name, raw), scope)
            for raw in (distinct.difference(texts) if len(texts) < len(distinct) else ())
        }
        values = _all_folded(texts)
        if triggered := self._triggers(name).rules_by_text({*texts.values()}):
            for raw, text in compress(texts.items(), map(triggered.__contains__, texts.values())):
                if problems := self._check_literal(name, raw, text, triggered[text]):
                    readings[raw] = FieldReading(name, values[raw], (), problems)
        values |= {raw: reading.value for raw, reading in readings.items()}
        noted = {raw: reading for raw, reading in readings.items() if reading.problems or reading.uses}
        return list(map(values.get, raws, repeat(""))), noted

    def _memo_for(self, scope: Scope) -> dict[tuple[str, str], FieldReading]:
        if scope is not self._scope or len(self._memo) > _MEMO_SIZE:
            self._scope, self._memo = scope, {}
        return self._memo

    def check_definition(self, field: Field, scope: Scope, role: str, alone: bool) -> ValueProblems:
        """The problems of a @string's value where it serves as the field `role`, or as part of it."""
        pieces = _pieces(field)
        problems = self._check_joined(role, pieces, _texts(pieces, scope))
        return [(rule, problem) for rule, problem in problems if alone or not rule.whole]

    def _read_sound(self, pair: tuple[str, str], scope: Scope) -> FieldReading:
        name, raw = _field_name(pair[0]), readable(pair[1])
        if (text := literal_text(raw)) is not None:
            rules = self._triggered(name, text) if self._rules else ()
            problems = self._check_literal(name, raw, text, rules) if rules else ()
            reading = FieldReading(name, _folded(text), (), problems)
        else:
            reading = self._read_pieces(name, read_pieces(raw), scope)
        self._memo[pair] = reading
        return reading

    def _check_literal(self, name: str, raw: str, text: str, rules: Sequence[Rule]) -> ValueProblems:
        found = _run(rules, Value(name, text, literal_kind(raw), self._dialect, self._toolchain))
        return [(rule, _shifted(problem, 1)) for rule, problem in found] if found else ()

    def _read_pieces(
        self, name: str, pieces: Sequence[Piece], scope: Scope, run_rules: bool = True, sound: bool = True
    ) -> FieldReading:
        texts = _texts(pieces, scope)
        alone = len(pieces) == 1
        macros = [piece.text.lower() for piece in pieces if piece.kind == "macro"]
        uses = tuple(MacroUse(macro, name, alone, scope.get(macro), scope.defines(macro)) for macro in macros)
        problems: ValueProblems = ()
        if run_rules and alone and not uses and pieces[0].kind != "bare":
            # Amid broken syntax, the delimiters may be all that keeps a value from its neighbours.
            value = Value(name, texts[0], pieces[0].kind if sound else None, self._dialect, self._toolchain)
            found = _run(self._triggered(name, texts[0]), value)
            problems = [(rule, _shifted(problem, pieces[0].text_start)) for rule, problem in found]
        elif run_rules and len(pieces) > 1 and all(use.text is not None for use in uses):
            problems = list(self._check_joined(name, pieces, texts))
        return FieldReading(name, fold_space("".join(texts)).strip(" "), uses, problems)

    def _triggered(self, name: str, text: str) -> list[Rule]:
        return self._triggers(name).rules_for(text)

    def _make_triggers(self, name: str) -> Triggers:
        lowered = name in style_case(self._toolchain, self._dialect).fields
        return _triggers_for(
            tuple(each for each in self._rules if name in each.fields and (lowered or not each.about_case))
        )

    def _check_joined(
        self, name: str, pieces: Sequence[Piece], texts: Sequence[str]
    ) -> Iterator[tuple[Rule, ValueProblem]]:
        """Check pieces as one text. What lies in a macro is left to its @string."""
        text = "".join(texts)
        starts = list(accumulate(map(len, texts), initial=0))

        def in_source(start: int, end: int, new: str = "") -> Replacement | None:
            index = bisect_right(starts, start, hi=len(pieces)) - 1
            piece = pieces[index]
            if piece.kind not in ("braced", "quoted") or end > starts[index + 1]:
                return None
            shift = piece.text_start - starts[index]
            return Replacement(start + shift, end + shift, new)

        for rule, problem in _run(
            self._triggered(name, text), Value(name, text, None, self._dialect, self._toolchain)
        ):
            wanted = problem.repair.replacements if problem.repair else ()
            possible = tuple(filter(None, (in_source(*each) for each in wanted)))
            span = in_source(problem.start, problem.end) or next(iter(possible), None)
            index = bisect_right(starts, problem.start, hi=len(pieces)) - 1
            if span is None and not rule.whole and problem.end <= starts[index + 1]:
                continue
            repair = None
            if problem.repair and possible and (len(possible) == len(wanted) or not rule.whole):
                repair = problem.repair._replace(replacements=possible)
            start, end = span[:2] if span else (pieces[index].start, pieces[-1].end)
            yield rule, problem._replace(start=start, end=end, repair=repair)


@lru_cache(maxsize=1024)
def _field_name(written: str) -> str:
    return sys.intern(readable(written).lower())


def _folded(text: str) -> str:
    if "  " in text or not text.isprintable():
        text = " ".join(text.split()) if text.isascii() else fold_space(text)
    return text.strip(" ")


def _all_folded(texts: dict[str, str]) -> dict[str, str]:
    """The texts, which are ASCII, `_folded`."""
    together = " ".join(["", *texts.values(), ""])
    if "  " not in together and together.isprintable():
        return texts
    return dict(zip(texts, map(" ".join, map(str.split, texts.values())), strict=True))


def _run(rules: Sequence[Rule], value: Value) -> ValueProblems:
    return [(rule, problem) for rule in rules if rule.check_value and (problem := rule.check_value(value))]


def _shifted(problem: ValueProblem, shift: int) -> ValueProblem:
    repair = problem.repair
    if repair:
        moved = tuple(Replacement(start + shift, end + shift, new) for start, end, new in repair.replacements)
        repair = repair._replace(replacements=moved)
    return problem._replace(start=problem.start + shift, end=problem.end + shift, repair=repair)


def _pieces(field: Field) -> list[Piece]:
    """A field's pieces, by position in its value."""
    shift = field.value_start
    return [
        Piece(kind, start - shift, end - shift, readable(text)) for kind, start, end, text in field.pieces
    ]


def _texts(pieces: Sequence[Piece], scope: Scope) -> list[str]:
    """What each piece stands for; past the limit on expansion, a macro stands for nothing."""
    texts = []
    room = MAX_EXPANSION
    for piece in pieces:
        text = piece.text
        if piece.kind == "macro":
            text = scope.get(text) or ""
            room -= len(text)
        texts.append("" if room < 0 and piece.kind == "macro" else text)
    return texts
