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
from bibtui.lint.value import Value

if TYPE_CHECKING:
    from bibtui.lint.evidence import Evidence
    from bibtui.lint.field_reader import FieldReading, MacroUse
    from bibtui.lint.relations import Relations

_USES = attrgetter("uses")


class Setting(NamedTuple):
    """What is the same for all blocks of one dialect."""

    relations: Relations
    evidence: Evidence
    dialect: Dialect
    toolchain: Toolchain
    case: StyleCase


class CheckedBlock:
    """A command with its fields read. Positions are worked out only when a rule asks for one."""

    entry: Entry
    """The block, if it is an entry."""

    def __init__(self, block: Command, readings: Sequence[FieldReading], setting: Setting) -> None:
        self.block = block
        if isinstance(block, Entry):
            self.entry = block
        self.readings = readings
        """One for each field, in order, repeats included."""
        self.fields = {reading.name: reading.value for reading in reversed(readings)}
        """Each field's first value, as BibTeX reads it."""
        self.uses: tuple[MacroUse, ...] = tuple(chain.from_iterable(filter(None, map(_USES, readings))))
        self.relations, self.evidence, self.dialect, self.toolchain, self.case = setting
        self.database = self.relations.database
        self.links: Sequence[tuple[str, str]] = ()
        """The field and key of each entry that this one asks to inherit from."""
        if isinstance(block, Entry) and may_inherit(block, self.fields):
            self.links = self.database.inheritance.parent_keys(block)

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

    def literal(self, field: str) -> tuple[Value, int] | None:
        """A field's first value as it is written, and where its text starts; None unless it is one text."""
        _, _, start, end = self.spans[[each.name for each in self.readings].index(field)]
        if self.block.syntax_problems:
            return None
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
