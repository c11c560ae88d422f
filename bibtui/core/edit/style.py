"""A file's layout habits, so that new text looks like the text around it."""

from __future__ import annotations

import dataclasses
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import TYPE_CHECKING, Literal, TypeVar

from bibtui.core.model.blocks import Entry
from bibtui.core.syntax.grammar import LINE_BREAK, PLAIN_FIELD, SPACE, Delimiters, first_line_end
from bibtui.core.syntax.spans import Field

if TYPE_CHECKING:
    from bibtui.core.model.changes import Outcome
    from bibtui.core.model.database import Database
    from bibtui.core.model.document import Document

Habit = TypeVar("Habit")
LetterCase = Literal["lower", "capital", "upper"]

_EQUALS = re.compile(r"[ \t]*=[ \t]*")
_LEAD = re.compile(r"[ \t\r\n]*,[ \t\r\n]*")
_TAIL = re.compile(r"[ \t\r\n]*,?[ \t\r\n]*")
_SAMPLE = 25
_MOST_SHAPES = 2000


@dataclass(frozen=True)
class Style:
    """How entries are laid out. The defaults serve an empty file."""

    newline: str = "\n"
    first_lead: str = ",\n  "
    """What stands between the key and the first field."""
    lead: str = ",\n  "
    """What stands between two fields."""
    tail: str = ",\n"
    """What stands between the last value and the closing brace."""
    equals: str = " = "
    align: Literal["equals", "value"] | None = None
    column: int = 0
    """How far from the start of a field's name the aligned part stands."""
    quotes: bool = False
    bare_numbers: bool = False
    parentheses: bool = False
    field_case: LetterCase = "lower"
    type_case: LetterCase = "lower"
    spellings: Mapping[str, str] = dataclasses.field(default_factory=dict)
    """How the file writes field names and (with @ in front) types."""
    gap: str = "\n\n"

    def delimit(self, text: str) -> str:
        """TeX text as a value."""
        if self.bare_numbers and text.isascii() and text.isdigit():
            return text
        return f'"{text}"' if self.quotes and fits_in_quotes(text) else f"{{{text}}}"

    def field(self, name: str, raw: str) -> str:
        """`name = raw`, spelt and aligned as the file does."""
        name = self.spellings.get(name.lower()) or _in_case(name, self.field_case)
        before, after = self.equals.split("=")
        if self.align == "equals":
            before = " " * max(self.column - len(name), len(before))
        elif self.align == "value":
            after = " " * max(self.column - len(name) - len(before) - 1, len(after))
        return f"{name}{before}={after}{raw}"

    def type_name(self, entry_type: str) -> str:
        """An entry type as the file spells it."""
        return self.spellings.get(f"@{entry_type.lower()}") or _in_case(entry_type, self.type_case)

    def entry(self, entry_type: str, key: str, fields: Iterable[tuple[str, str]]) -> str:
        """A whole entry, from field names and delimited values."""
        opener, closer = "()" if self.parentheses else "{}"
        body = self.lead.join(self.field(name, raw) for name, raw in fields)
        body = f"{self.first_lead}{body}{self.tail}" if body else f",{self.newline}"
        return f"@{self.type_name(entry_type)}{opener}{key}{body}{closer}"


@lru_cache(maxsize=8)
def fits_in_quotes(text: str) -> bool:
    """Whether `text` has no quote outside braces, which would end a quoted value."""
    return Delimiters(f'"{text}"').closing_quote(0) == len(text) + 1


class _Styles:
    """A table of the database. Many edits ask for the file's style, and most entries are laid out alike."""

    def __init__(self, _database: Database) -> None:
        self.of_document: dict[Document, Style] = {}
        self.of_shape: dict[object, Style] = {}
        self.last: tuple[Entry, str, Style] | None = None

    def follow(self, _outcome: Outcome) -> None:
        self.of_document, self.of_shape, self.last = {}, {}, None


def document_style(document: Document) -> Style:
    """The style of the file's last entries, beside which new ones go."""
    known = document.database.table(_Styles).of_document
    if document not in known:
        entries = document.entries[-_SAMPLE:] or document.database.entries[-_SAMPLE:]
        known[document] = _infer_once(tuple((entry, entry.text) for entry in entries), document.newline)
    return known[document]


@lru_cache(maxsize=4)
def _infer_once(entries: tuple[tuple[Entry, str], ...], newline: str) -> Style:
    """Most edits leave the file's last entries alone. The texts keep it current."""
    return _infer([entry for entry, _ in entries], newline)


def entry_style(entry: Entry) -> Style:
    """The style of one entry, or of the file where the entry has too few fields to tell."""
    styles = entry.document.database.table(_Styles)
    if (last := styles.last) and last[0] is entry and last[1] is entry.text:
        return last[2]
    shape = _shape(entry)
    if (style := styles.of_shape.get(shape)) is None:
        style = _read_style(entry)
        if shape and len(styles.of_shape) < _MOST_SHAPES:
            styles.of_shape[shape] = style
    styles.last = entry, entry.text, style
    return style


def _shape(entry: Entry) -> object:
    """All that a plain entry's style depends on: its text with a mere sign for each value and the key."""
    if entry.irregular or "," not in (text := entry.text):
        return None
    parts, position = [text[: len(entry.type) + 1]], len(text[: text.index(",")].rstrip(SPACE))
    for field in PLAIN_FIELD.finditer(text):
        (start, end), raw = field.span(2), field[2]
        if raw[0] in '{"' and "#" not in raw:
            raw = raw[0] + "0" if raw[1:-1].isdigit() else raw[0]
        parts += text[position:start], "0" if raw.isdigit() else raw
        position = end
    return entry.document, first_line_end(text), "".join(parts), text[position:].rstrip(SPACE)


def _read_style(entry: Entry) -> Style:
    newline = first_line_end(entry.text) or entry.document.newline
    if not entry.syntax.fields:
        return _infer(entry.document.entries[-_SAMPLE:], newline)
    own, usual = _infer([entry], newline), document_style(entry.document)
    if own.field_case == usual.field_case:
        own = replace(own, spellings={**usual.spellings, **own.spellings})
    # One field shows no alignment; trust the file's if it explains that field.
    first = entry.syntax.fields[0]
    explained = entry.text[first.start : first.value_start] == usual.field(first.name, "")
    if explained and len({each.name_end - each.start for each in entry.syntax.fields}) == 1:
        return replace(own, equals=usual.equals, align=usual.align, column=usual.column)
    return own


def _usual(habits: Iterable[Habit], default: Habit) -> Habit:
    seen = list(habits)
    return max(dict.fromkeys(seen), key=seen.count, default=default)


def _infer(entries: Sequence[Entry], newline: str) -> Style:
    default = Style()
    fields = [(entry.text, each) for entry in entries for each in entry.syntax.fields]
    names = [text[each.start : each.name_end] for text, each in fields]
    types = [entry.text[entry.syntax.type_start : entry.syntax.type_end] for entry in entries]
    literals = [each.pieces[0] for _, each in fields if each.is_literal]
    first_leads, leads, tails = _separators(entries)
    equals, align, column = _alignment(fields)
    gaps = (entry.text[len(entry.source) :] for entry in entries[:-1])
    breaks = _usual((len(LINE_BREAK.findall(gap)) for gap in gaps), 2)
    first_lead = _usual(first_leads, default.first_lead)

    def with_newline(text: str) -> str:
        return LINE_BREAK.sub(newline, text)

    return Style(
        newline=newline,
        first_lead=with_newline(first_lead),
        lead=with_newline(_usual(leads, first_lead)),
        tail=with_newline(_usual(tails, default.tail)),
        equals=equals,
        align=align,
        column=column,
        quotes=_usual((piece.kind == "quoted" for piece in literals if piece.kind != "number"), False),
        bare_numbers=_usual((piece.kind == "number" for piece in literals if piece.text.isdigit()), False),
        parentheses=_usual((entry.source.endswith(")") for entry in entries), False),
        field_case=_usual(map(_case_of, names), "lower"),
        type_case=_usual(map(_case_of, types), "lower"),
        spellings={name.lower(): name for name in names} | {f"@{name.lower()}": name for name in types},
        gap=newline * max(breaks, 1),
    )


def _separators(entries: Sequence[Entry]) -> tuple[list[str], list[str], list[str]]:
    first_leads: list[str] = []
    leads: list[str] = []
    tails: list[str] = []
    for entry in entries:
        syntax = entry.syntax
        end = syntax.key_end
        for index, each in enumerate(syntax.fields):
            if lead := _clean_lead(entry.text[end : each.start]):
                (leads if index else first_leads).append(lead)
            end = each.end
        if syntax.fields and syntax.closer and _TAIL.fullmatch(entry.text, end, syntax.closer):
            tails.append(entry.text[end : syntax.closer])
    return first_leads, leads, tails


@lru_cache(maxsize=64)
def _clean_lead(between: str) -> str:
    """What stands between two fields, without comments and blank lines; "" if it is no separator."""
    between = re.sub(r"[ \t]*%[^\r\n]*", "", between)
    return re.sub(r"(\r\n?|\n)\s*[\r\n]", r"\1", between) if _LEAD.fullmatch(between) else ""


def _alignment(fields: Sequence[tuple[str, Field]]) -> tuple[str, Literal["equals", "value"] | None, int]:
    written = [(each.name_end - each.start, text[each.name_end : each.value_start]) for text, each in fields]
    written = [(length, equals) for length, equals in written if _EQUALS.fullmatch(equals)]
    plain = _usual((equals for _, equals in written), " = ")
    unaligned = sum(equals == plain for _, equals in written)
    columns = Counter(length + equals.index("=") for length, equals in written).most_common(1)
    if columns and columns[0][1] > unaligned and "\t" not in plain:
        return " =" + plain.partition("=")[2], "equals", columns[0][0]
    columns = Counter(length + len(equals) for length, equals in written).most_common(1)
    if columns and columns[0][1] > unaligned and "\t" not in plain:
        return plain.rstrip(SPACE) + " ", "value", columns[0][0]
    return plain, None, 0


def _case_of(name: str) -> LetterCase:
    return "upper" if name.isupper() else "capital" if name[:1].isupper() else "lower"


def _in_case(name: str, case: LetterCase) -> str:
    return name.upper() if case == "upper" else name.capitalize() if case == "capital" else name.lower()
