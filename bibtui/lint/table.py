"""Many entries read column by column, which takes far fewer steps than reading them one by one."""

from collections.abc import Callable, Container, Iterator, Sequence
from itertools import compress, count, repeat
from operator import gt

from bibtui.core.model.blocks import Entry
from bibtui.core.model.macros import Scope
from bibtui.lint.checked_block import Setting
from bibtui.lint.field_reader import FieldReader, MacroUse
from bibtui.lint.rule import Rule
from bibtui.lint.value import ValueProblem


class Table:
    """Sound entries that see the same macros. A row is an entry's number among them."""

    def __init__(self, entries: Sequence[Entry], scope: Scope, reader: FieldReader, setting: Setting) -> None:
        self.entries, self.setting = entries, setting
        written = list(map(Entry.raw_fields, entries))
        rows = list(map(dict, written))
        self.names = list(map(tuple, rows))
        """Of each row's fields, in order and as written."""
        fields: set[str] = set().union(*set(self.names))
        if any(name != name.lower() for name in fields):
            rows = [{name.lower(): raw for name, raw in pairs} for pairs in written]
            fields = set(map(str.lower, fields))
        self.repeating = set(compress(count(), map(gt, map(len, written), map(len, rows))))
        """The rows that have a field twice, of which the table holds the last."""
        self.with_empty: set[int] = set()
        """The rows that have an empty field."""
        self.columns: dict[str, list[str]] = {}
        """The values by field, in alphabetical order; "" where a row has none."""
        self.macros: list[tuple[MacroUse, ...]] = [()] * len(rows)
        """Those that each row uses, in the order of the columns."""
        self.problems: dict[int, list[tuple[str, Rule, ValueProblem]]] = {}
        """By row, what the value rules find, each with its field."""
        for name in sorted(fields):
            raws = list(map(dict.get, rows, repeat(name), repeat("")))
            values, noted = reader.read_column(name, raws, scope)
            self.columns[name] = values
            for row in _rows(raws, noted):
                _, _, uses, problems = noted[raws[row]]
                self.macros[row] += uses
                for rule, problem in problems:
                    self.problems.setdefault(row, []).append((name, rule, problem))
            if values.count("") > raws.count(""):
                self.with_empty.update(row for row, raw in enumerate(raws) if raw and not values[row])

    def column(self, field: str) -> Iterator[tuple[Entry, str]]:
        """The entries that have a value in this field, each with it."""
        values = self.columns.get(field, ())
        return compress(zip(self.entries, values, strict=False), values)

    def where(self, fields: Container[str], test: Callable[[str], object]) -> Iterator[Entry]:
        """The entries in which the value of one of these fields passes a test."""
        for name, values in self.columns.items():
            if name in fields:
                yield from map(self.entries.__getitem__, _rows(values, set(filter(test, {*values} - {""}))))


def _rows(column: Sequence[str], wanted: Container[str]) -> Iterator[int]:
    return compress(count(), map(wanted.__contains__, column) if wanted else ())
