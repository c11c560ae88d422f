"""ISBNs and ISSNs."""

import re
from collections.abc import Iterator
from functools import lru_cache

from bibtui.core.errors import EditError
from bibtui.core.model.blocks import Entry
from bibtui.core.model.changes import Change, Edit
from bibtui.core.model.database import Database
from bibtui.lint.checked_block import CheckedBlock
from bibtui.lint.rewriting import rewriting
from bibtui.lint.rule import BlockProblem, Question, block_rule, excerpt, has_any, value_rule
from bibtui.lint.value import Value, ValueProblem

_LENGTHS = {"ISBN": (10, 13), "ISSN": (8,)}
_SWAPPED = {"isbn": "issn", "issn": "isbn"}
# Mendeley writes out the line break between two numbers.
_LINE_BREAK = re.compile(r"(?:(?:\\|\$\\backslash\$)[rn]){1,2}(?=[0-9])")


def _numbers(text: str, lengths: tuple[int, ...]) -> Iterator[tuple[int, int, str]]:
    """The span and digits of each number in a list, which may have remarks such as (paperback)."""
    for run in re.finditer(r"(?<![\w-])[0-9](?:[0-9]|[-‐‑–]|[Xx](?![a-zA-Z])|\s++(?=[0-9Xx]))*+", text):
        # Spaces stand within one number, or between two.
        spaced = len(_digits(run[0])) in lengths
        for number in re.finditer(r"(?s).+" if spaced else r"\S+", run[0]):
            digits = _digits(number[0])
            if len(digits) >= lengths[0] - 2:
                yield run.start() + number.start(), run.start() + number.end(), digits


def _digits(number: str) -> str:
    return re.sub(r"[^0-9X]", "", number.upper())


def _check_digit(digits: str) -> str:
    """What the last character of an ISBN or ISSN must be."""
    body = [int(digit) for digit in digits[:-1]]
    if len(digits) == 13:
        return str(-(sum(body) + 2 * sum(body[1::2])) % 10)
    return "0123456789X"[-sum(digit * weight for weight, digit in enumerate(reversed(body), 2)) % 11]


def _check_numbers(value: Value, kind: str) -> ValueProblem | None:
    lengths = _LENGTHS[kind]
    # Catalogues list a number that was misprinted in the book, and say so.
    if "invalid" in value.text.lower() or (value.field in _SWAPPED and _is_swapped(value.field, value.text)):
        return None
    for start, end, digits in _numbers(value.text, lengths):
        number = excerpt(value.text[start:end])
        if len(digits) not in lengths or "X" in digits[:-1]:
            wanted = " or ".join(map(str, lengths))
            return ValueProblem(start, end, f"{number} is not an {kind}, which has {wanted} digits")
        if digits[-1] != (check := _check_digit(digits)):
            return ValueProblem(
                start, end, f"{kind} {number} has a wrong digit: with the others, it would end in {check}"
            )
    return None


@lru_cache(maxsize=1024)
def _is_swapped(field: str, text: str) -> bool:
    """Whether an isbn holds only valid ISSNs, or an issn only valid ISBNs."""
    wanted = _LENGTHS[_SWAPPED[field].upper()]
    numbers = [digits for _, _, digits in _numbers(_LINE_BREAK.sub(", ", text), (8, 10, 13))]
    return bool(numbers) and all(
        len(each) in wanted and "X" not in each[:-1] and each[-1] == _check_digit(each) for each in numbers
    )


def _ask_for_number(database: Database, field: str, wrong: str) -> Question:
    """The articles of a journal, and the chapters of a book, share their wrong number."""
    kind = "ISBN" if "isbn" in field else "ISSN"

    def answered(answer: str) -> Change:
        digits = _digits(answer)
        if not re.fullmatch(r"[0-9][0-9 -]*[0-9Xx]", answer) or len(digits) not in _LENGTHS[kind]:
            raise EditError(f"{answer} is not an {kind}")
        if digits[-1] != _check_digit(digits):
            raise EditError(f"{answer} has a wrong digit too")
        edits = [
            Edit(block, piece.text_start + found.start(), piece.text_start + found.end(), answer)
            for block in (*database.strings, *database.entries)
            if wrong in block.text and not block.commented
            for each in block.syntax.fields
            if kind.lower() in each.name or not isinstance(block, Entry)
            for piece in each.pieces
            if piece.kind in ("braced", "quoted")
            for found in re.finditer(rf"(?<![\w-]){re.escape(wrong)}(?![\w-])", piece.text)
        ]
        if not edits:
            raise EditError(f"{wrong} is not written as text: edit the field instead")
        return Change(f"Write {kind} {answer} for {wrong}", edits)

    effect = f"It will replace {excerpt(wrong)} in all entries"
    return Question(f"What is the right {kind} for {excerpt(wrong)}?", wrong, effect, answered)


@block_rule(
    "swapped-number",
    "warning",
    """An ISSN stands in isbn, or an ISBN in issn
    Mendeley often files a journal's ISSN as its ISBN, and styles print it under that name.""",
    "@misc{a, title = {Tides}, isbn = {0896-3207}}",
    only_if=has_any(*_SWAPPED),
)
def swapped_number(checked: CheckedBlock) -> Iterator[BlockProblem]:
    fields = checked.fields
    for name, other in _SWAPPED.items():
        if name not in fields or not _is_swapped(name, fields[name]):
            continue
        text, there = _LINE_BREAK.sub(", ", fields[name]), fields.get(other, "")
        if other not in fields:
            fix = rewriting(checked, f"Rename to {other}", {other: text}, {name: other})
        elif all(digits in _digits(there) for _, _, digits in _numbers(text, (8, 10, 13))):
            fix = rewriting(checked, f"Remove it, as {other} has it", {name: None})
        elif _is_swapped(other, there):
            fix = rewriting(checked, "Swap the two", None, _SWAPPED)
        else:
            fix = rewriting(
                checked, f"Move it to {other}", {name: None, other: ", ".join(filter(None, (there, text)))}
            )
        message = f"{excerpt(text)} is an {other.upper()}, not an {name.upper()}"
        yield BlockProblem(checked.value_place(checked.indexes[name][0]), message, fix)


@value_rule(
    "invalid-isbn",
    "warning",
    """An ISBN has the wrong length or check digit
    Any of its digits may be the mistyped one, so look the number up again.""",
    "@misc{a, title = {Tides}, isbn = {0-201-13447-1}}",
    instead="@misc{a, title = {Tides}, isbn = {0-201-13447-0}}",
    fields={"isbn", "isbn-13"},
    ask=_ask_for_number,
    whole=True,
)
def invalid_isbn(value: Value) -> ValueProblem | None:
    return _check_numbers(value, "ISBN")


@value_rule(
    "invalid-issn",
    "warning",
    """An ISSN has the wrong length or check digit
    Any of its digits may be the mistyped one, so look the number up again.""",
    "@misc{a, title = {Tides}, issn = {0896-3208}}",
    instead="@misc{a, title = {Tides}, issn = {0896-3207}}",
    fields={"issn", "issn-l", "eissn"},
    ask=_ask_for_number,
    whole=True,
)
def invalid_issn(value: Value) -> ValueProblem | None:
    return _check_numbers(value, "ISSN")
