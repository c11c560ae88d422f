"""Years, months and biblatex's dates."""

import re

from bibtui.core.model.datamodel import DATE_FIELDS
from bibtui.core.model.macros import MONTHS
from bibtui.core.text import Replacement
from bibtui.lint.rule import excerpt, value_rule
from bibtui.lint.value import Value, ValueProblem, mended

_MONTH_NUMBERS = {macro: number for number, macro in enumerate(MONTHS, 1)}
_DAYS = (31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
_SEASONS = range(21, 42)
_TIME = r"T(?:[01]\d|2[0-4]):[0-5]\d:[0-6]\d(?:\.\d+)?(?:Z|[+-]\d\d:?\d\d)?"
_DATE = rf"(-?\d{{4}})(?:-(\d\d)(?:-(\d\d)(?:{_TIME})?)?)?[?~%]?"
_VAGUE_DATE = r"\d\d[\dX]X|\d{4}-(?:XX|XX-XX|\d\d-XX)|Y-?\d{5,}"


def month_macro_for(word: str) -> str | None:
    """The macro for an English month name, in full or cut short."""
    word = word.lower().removesuffix(".")
    return word[:3] if MONTHS.get(word[:3], "").lower().startswith(word) and len(word) >= 3 else None


@value_rule(
    "non-integer-year",
    "warning",
    """A year is not a whole number
    Styles sort by the year and make labels of its last digits. Put "in press" in note or pubstate, and leave
    the letters of 2001a and 2001b to the style. A year that starts with \\noopsort is taken as meant.""",
    "@misc{a, title = {Tides}, year = {2001a}}",
    fields={"year"},
    trigger="[^0-9]",
    whole=True,
)
def non_integer_year(value: Value) -> ValueProblem | None:
    text = value.text.strip()
    if re.fullmatch(r"(?:-?[0-9]+)?", text) or re.match(r"\{?\\[a-zA-Z]*[sS]ort", text):
        return None
    message = f'the year "{excerpt(text)}" is not a whole number'
    years = re.findall(r"(?<![0-9])[0-9]{4}(?![0-9])", text)
    if len(years) != 1 or re.search(r"[0-9]{4}\s*(?:--|/)", text):
        return value.problem(message)
    return value.problem(message, years[0], safe=text.strip("{}., ") == years[0])


@value_rule(
    "month-macro",
    "hint",
    """A month is written out, not given by its macro
    With jan to dec, the style decides on language and abbreviation. It is a warning where the month prints or
    sorts wrongly: a number for BibTeX, a name for Biber.""",
    "@misc{a, title = {Tides}, month = {March}}",
    fields={"month"},
)
def month_macro(value: Value) -> ValueProblem | None:
    text = value.text.strip("{} \t\r\n")
    numeric = re.fullmatch(r"0?[1-9]|1[012]", text)
    macro = list(MONTHS)[int(text) - 1] if numeric else month_macro_for(text)
    if macro is None or value.kind is None or (numeric and value.dialect == "biblatex"):
        return None
    edge = value.kind != "number"
    written = Replacement(-edge, len(value.text) + edge, macro)
    if numeric:
        message = f"the month prints as the number {text}; the macro is {macro}"
    elif value.dialect == "biblatex":
        message = f'Biber does not understand "{text}" as a month; the macro is {macro}'
    else:
        message = f'a style cannot abbreviate or translate "{text}"; the macro is {macro}'
    problem = mended(message, f"Use {macro}", [written], safe=True)
    return problem._replace(severity="warning") if numeric or value.dialect == "biblatex" else problem


@value_rule(
    "invalid-date",
    "error",
    """A date is not in the form that Biber reads
    Biber drops the field. Write 2020, 2020-03 or 2020-03-05, and a range with a slash: 2001/2003.""",
    "@online{a, title = {Tides}, url = {https://example.org}, date = {2020-3-5}}",
    dialects=("biblatex",),
    fields=DATE_FIELDS,
    whole=True,
)
def invalid_date(value: Value) -> ValueProblem | None:
    text = value.text.strip()
    if not text or _is_range(text) or text.startswith("xdata="):
        return None
    impossible = re.fullmatch(r"[0-9]{4}-[0-9]{2}-[0-9]{2}", text)
    trouble = "is not in the calendar" if impossible else "is not of the form YYYY-MM-DD"
    message = f'"{excerpt(text)}" {trouble}, so Biber drops it'
    meant, safe = _meant_date(" ".join(text.strip("{}").split())) if len(text) < 50 else ("", False)
    return value.problem(message, meant, safe=safe) if meant and _is_range(meant) else value.problem(message)


def _is_range(text: str) -> bool:
    ends = text.split("/")
    given = [end for end in ends if end not in ("", "..")]
    return len(ends) <= 2 and bool(given) and all(map(_is_date, given))


def _is_date(text: str) -> bool:
    date = re.fullmatch(_DATE, text)
    if date is None:
        return re.fullmatch(_VAGUE_DATE, text) is not None
    year, month, day = int(date[1]), int(date[2] or 1), int(date[3] or 1)
    if month in _SEASONS:
        return not date[3]
    leap = year % 4 == 0 and (year % 100 != 0 or year % 400 == 0)
    return 1 <= month <= 12 and 1 <= day <= _DAYS[month - 1] and (leap or (month, day) != (2, 29))


def _meant_date(text: str) -> tuple[str, bool]:
    """The text in ISO form, if that can be told, and whether it is certain."""
    if years := re.fullmatch(r"([0-9]{4}) ?(?:-+|–) ?([0-9]{4})", text):
        return (f"{years[1]}/{years[2]}", True) if years[1] < years[2] else ("", False)
    if re.fullmatch(r"[0-9]{4}-[0-9]{2}-[0-9]{2}[ T][0-9:]{5}.*", text):
        return text[:10], False
    parts = re.split(r"[ ,./-]+", re.sub(r"(?<=[0-9])(?:st|nd|rd|th)\b", "", text))
    months = [_MONTH_NUMBERS[macro] for part in parts if (macro := month_macro_for(part))]
    numbers = [part for part in parts if part.isascii() and part.isdigit()]
    years_at = [at for at, number in enumerate(numbers) if len(number) == 4]
    if len(months) + len(numbers) != len(parts) or len(parts) > 3 or len(years_at) != 1 or len(months) > 1:
        return "", False
    year = numbers.pop(years_at[0])
    rest = [*months, *map(int, numbers)]
    if not months and years_at[0] == 2:
        # Day and month can be told apart only if one is over 12, or by the dots of 5.3.2020.
        if max(rest) <= 12 and "." not in text and rest[0] != rest[1]:
            return "", False
        rest = rest if rest[1] > 12 else rest[::-1]
    # 2001/02 is as likely two years as a month.
    certain = (
        bool(months)
        or (parts[0] == year and (len(rest) == 2 or "/" not in text))
        or max(rest[1:], default=0) > 12
    )
    return "-".join([year, *(f"{number:02}" for number in rest)]), certain
