"""One block as the block rules see it."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from bibtui.core.blocks import Command, Entry
from bibtui.core.grammar import PLAIN_FIELD
from bibtui.lint.rule import Place

if TYPE_CHECKING:
    from bibtui.lint.ledger import Ledger
    from bibtui.lint.reading import Reading


class FieldSpan(NamedTuple):
    """Where a field's parts stand in its block."""

    start: int
    name_end: int
    value_start: int
    end: int


class Subject:
    """A command with its fields read. Positions are worked out only when a rule asks for one."""

    def __init__(self, block: Command, readings: Sequence[Reading], ledger: Ledger) -> None:
        self.block = block
        self.readings = readings
        """One for each field, in order, repeats included."""
        self.fields = {reading.name: reading.value for reading in reversed(readings)}
        """Each field's first value, as BibTeX reads it."""
        self.ledger = ledger
        self.database = ledger.database
        self.dialect = ledger.database.dialect

    @property
    def entry(self) -> Entry:
        """The block, for the rules that are given entries only."""
        assert isinstance(self.block, Entry)
        return self.block

    @cached_property
    def spans(self) -> list[FieldSpan]:
        """Where each of `readings` stands."""
        if self.block.irregular:
            fields = self.block.irregular.fields
            return [FieldSpan(each.start, each.name_end, each.value_start, each.end) for each in fields]
        return [FieldSpan(*found.span(1), *found.span(2)) for found in PLAIN_FIELD.finditer(self.block.text)]

    @cached_property
    def indexes(self) -> dict[str, list[int]]:
        """Where in `readings` each name is."""
        indexes: dict[str, list[int]] = {}
        for index, reading in enumerate(self.readings):
            indexes.setdefault(reading.name, []).append(index)
        return indexes

    def name_place(self, index: int) -> Place:
        """The name of the field at `index`."""
        return Place(*self.spans[index][:2], self.readings[index].name)

    def value_place(self, index: int) -> Place:
        """The value of the field at `index`, with its delimiters."""
        return Place(*self.spans[index][2:], self.readings[index].name)

    def key_place(self) -> Place:
        """The entry's key."""
        entry = self.entry
        if entry.irregular is None and entry.key.isascii():
            start = entry.text.index(entry.key, len(entry.type) + 2)
            return Place(start, start + len(entry.key), part="key")
        return Place(entry.syntax.key_start, entry.syntax.key_end, part="key")

    def type_place(self) -> Place:
        """The entry's type, with its @."""
        irregular = self.block.irregular
        return Place(0, irregular.type_end if irregular else len(self.entry.type) + 1, part="type")
