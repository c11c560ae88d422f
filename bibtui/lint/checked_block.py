"""One block as the block rules see it."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from itertools import chain
from operator import attrgetter
from typing import TYPE_CHECKING, NamedTuple

from bibtui.core.encoding import readable
from bibtui.core.model.blocks import Command, Entry
from bibtui.core.model.datamodel import Dialect
from bibtui.core.model.inheritance import may_inherit
from bibtui.core.model.toolchain import Toolchain
from bibtui.core.syntax import literal_kind, literal_text, read_pieces
from bibtui.core.syntax.spans import FieldSpan
from bibtui.lint.rule import Place
from bibtui.lint.style_case import StyleCase
from bibtui.lint.value import Value, ValueProblem

if TYPE_CHECKING:
    from bibtui.lint.evidence import Evidence
    from bibtui.lint.field_reader import FieldReader, FieldReading, MacroUse
    from bibtui.lint.relations import Relations

_USES = attrgetter("uses")
KnownProblems = Sequence[tuple[str, str, ValueProblem]]
"""What value rules have found, each with the names of its field and its rule."""


class Setting(NamedTuple):
    """What is the same for all blocks of one dialect."""

    relations: Relations
    evidence: Evidence
    dialect: Dialect
    toolchain: Toolchain
    case: StyleCase


class CheckedBlock:
    """A command, of which each part is worked out only when a rule asks for it."""

    entry: Entry
    """The block, if it is an entry."""

    def __init__(
        self, block: Command, reader: FieldReader, setting: Setting, known: KnownProblems = ()
    ) -> None:
        """With a reader that runs no rules, `known` is what they have found before."""
        self.block, self._reader, self._known = block, reader, known
        if isinstance(block, Entry):
            self.entry = block
        self.relations, self.evidence, self.dialect, self.toolchain, self.case = setting
        self.database = self.relations.database

    @cached_property
    def readings(self) -> list[FieldReading]:
        """One for each field, in order, repeats included."""
        return self._reader.read(self.block)

    @cached_property
    def fields(self) -> dict[str, str]:
        """Each field's first value, as BibTeX reads it."""
        return {reading.name: reading.value for reading in reversed(self.readings)}

    @cached_property
    def uses(self) -> tuple[MacroUse, ...]:
        """The macros in its fields."""
        return tuple(chain.from_iterable(filter(None, map(_USES, self.readings))))

    @cached_property
    def links(self) -> Sequence[tuple[str, str]]:
        """The field and key of each entry that this one asks to inherit from."""
        if isinstance(self.block, Entry) and may_inherit(self.block, self.fields):
            return self.database.inheritance.parent_keys(self.block)
        return ()

    @cached_property
    def spans(self) -> list[FieldSpan]:
        """Where each of `readings` stands."""
        return self.block.field_spans()

    @cached_property
    def indexes(self) -> dict[str, list[int]]:
        """Where in `readings` each name is."""
        indexes: dict[str, list[int]] = {}
        for index, reading in enumerate(self.readings):
            indexes.setdefault(reading.name, []).append(index)
        return indexes

    def rules_against(self, field: str) -> list[str]:
        """The names of the value rules that find something in a field's first value."""
        known = [rule for name, rule, _ in self._known if name == field]
        return known or [rule.name for rule, _ in self.readings[self.indexes[field][0]].problems]

    def literal(self, field: str) -> tuple[Value, int] | None:
        """A field's first value as it is written, and where its text starts; None unless it is one text."""
        if self.block.syntax_problems or not (span := self.entry.value_span(field)):
            return None
        start, end = span
        raw = readable(self.block.text[start:end])
        if raw and (text := literal_text(raw)) is not None:
            return Value(field, text, literal_kind(raw), self.dialect, self.toolchain), start + 1
        pieces = read_pieces(raw)
        if len(pieces) != 1 or (piece := pieces[0]).kind not in ("braced", "quoted"):
            return None
        return Value(field, piece.text, piece.kind, self.dialect, self.toolchain), start + piece.text_start

    def name_place(self, index: int) -> Place:
        """The name of the field at `index`."""
        return Place(*self.spans[index][:2], self.readings[index].name)

    def value_place(self, index: int) -> Place:
        """The value of the field at `index`, with its delimiters."""
        return Place(*self.spans[index][2:], self.readings[index].name)

    def key_place(self) -> Place:
        """The entry's key."""
        return Place(*self.entry.key_span, part="key")

    def type_place(self) -> Place:
        """The entry's type, with its @."""
        return Place(0, self.entry.type_span[1], part="type")
