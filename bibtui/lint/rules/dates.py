"""Years, months and biblatex's dates."""

import re
from collections.abc import Iterator

from bibtui.core.model.changes import Edit
from bibtui.core.model.datamodel import DATE_FIELDS
from bibtui.core.model.macros import MONTHS, Scope
from bibtui.lint.checked_block import CheckedBlock
from bibtui.lint.rewriting import Macro, rewriting
from bibtui.lint.rule import BlockProblem, Fix, block_rule, excerpt, value_rule
from bibtui.lint.value import Value, ValueProblem

_MONTH_NUMBERS = {macro: number for number, macro in enumerate(MONTHS, 1)}
_DAYS = (31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
_SEASONS = range(21, 42)
_TIME = r"T(?:[01]\d|2[0-4]):[0-5]\d:[0-6]\d(?:\.\d+)?(?:Z|[+-]\d\d:?\d\d)?"
_DATE = rf"(-?\d{{4}})(?:-(\d\d)(?:-(\d\d)(?:{_TIME})?)?)?[?~%]?"
_PERIOD = rf"(?:spring|summer|fall|autumn|winter|(?:{'|'.join(MONTHS)})[a-z]{{0,6}}\.?)"
_VAGUE_DATE = r"\d\d[\dX]X|\d{4}-(?:XX|XX-XX|\d\d-XX)|Y-?\d{5,}"


def month_macro_for(word: str) -> str | None:
    """The macro for an English month name, in full or cut short."""
    word = word.lower().removesuffix(".")
    return word[:3] if MONTHS.get(word[:3], "").lower().startswith(word) and len(word) >= 3 else None


def is_month(macro: str, scope: Scope) -> bool:
    """Whether a month's macro still names a month. A file may translate it, or take `sep` for a journal."""
    text = scope.get(macro) or ""
    return not scope.defines(macro) or (
        len(text.split()) == 1 and not (text.isupper() and text.lower() == macro)
    )


def year_in_date(date: str) -> str | None:
    """The year that a biblatex date starts with."""
    year = re.match(r"[0-9]{4}(?=[-/]|\Z)", date)
    return year[0] if year else None


@block_rule(
    "non-integer-year",
    "warning",
    """A year is not a whole number
    Styles sort by the year and make labels of its last digits. The fix moves a month, a day or a remark such
    as "in press" to its own field, and leaves the letters of 2001a and 2001b to the style. A year
    with \\noopsort is taken as meant.""",
    "@misc{a, title = {Tides}, year = {May 1987}}",
    reads=("year",),
)
def non_integer_year(checked: CheckedBlock) -> Iterator[BlockProblem]:
    text = checked.fields.get("year")
    if (
        not text
        or (text.isdigit() and text.isascii())
        or re.match(r"-[0-9]+\Z|(?:[0-9]{4})?\{?\\(?i:[a-z]*sort|noop)|xdata=", text)
    ):
        return
    index, fix = checked.indexes["year"][0], None
    if not checked.readings[index].uses and len(text) < 100 and (texts := _divided_year(text, checked)):
        said = ", ".join(f"{name} {value}" for name, value in texts.items() if value)
        fix = rewriting(checked, f"Write {said}", texts, safe=text.strip("{}., ") == texts["year"])
    message = f'the year "{excerpt(text)}" is not a whole number'
    if re.fullmatch("[0-9]{4}[a-z]", text) and checked.dialect == "bibtex":
        message += f"; many styles cite it as {text[1:]}"
    yield BlockProblem(checked.value_place(index), message, fix)


def _divided_year(text: str, checked: CheckedBlock) -> dict[str, str | None] | None:
    """The fields that say all that a year's text does."""
    fields, is_biblatex = checked.fields, checked.dialect == "biblatex"
    text = text.replace("{", "").replace("}", "").replace("~", " ").strip("., ")
    if plain := re.fullmatch(r"[(\[]?©?([0-9]{4})[a-z]?[)\]]?", text):
        return {"year": plain[1]}
    texts: dict[str, str | None] = {}
    date, certain = _meant_date(text)
    if certain and _is_range(date) and is_biblatex and fields.keys().isdisjoint({"date", "month"}):
        return {"year": None, "date": date}
    if certain and "/" not in date and "-" in date and _is_date(date) and int(date[5:7]) <= 12:
        macro = list(MONTHS)[int(date[5:7]) - 1]
        texts = {
            "year": date[:4],
            "month": Macro(macro) if is_month(macro, checked.block.scope) else MONTHS[macro],
        }
        texts |= {"day": str(int(date[8:]))} if date[8:] else {}
    elif season := re.fullmatch(rf"(?i)({_PERIOD}(?: ?(?:/|-+) ?{_PERIOD})?),? ([0-9]{{4}})", text):
        texts = {"year": season[2], "month": season[1]}
    elif remark := re.fullmatch(r"([0-9]{4})(?:, | \(| )([^\W\d][^\d()?]{3,}+)\)?", text):
        note = ". ".join(
            filter(None, (fields.get("note", "").rstrip("."), remark[2][0].upper() + remark[2][1:]))
        )
        return {"year": remark[1], "note": note}
    for name in ("month", "day"):
        if name in texts and name in fields:
            given = fields[name]
            if texts.pop(name) not in (given, month_macro_for(given)):
                return None
    return texts


@block_rule(
    "implausible-year",
    "warning",
    """A year cannot be the year of this work
    Mendeley sometimes exports the month as the year. The fix takes the year from the date, the month or the
    key, if one of them has it.""",
    "@misc{a, title = {Tides}, year = {6}, month = {2001}}",
    reads=("year",),
)
def implausible_year(checked: CheckedBlock) -> Iterator[BlockProblem]:
    fields = checked.fields
    text = fields.get("year")
    if not text or (len(text) == 4 and "1" <= text < "22") or not (text.isdigit() and text.isascii()):
        return
    # Books of late antiquity are cited by their years of three digits.
    if not fields.get("title") or (len(text) == 3 and checked.entry.type not in ("article", "inproceedings")):
        return
    month, texts = fields.get("month", ""), dict[str, str | None]()
    in_key = re.findall(r"(?<![0-9])(?:19|20)[0-9]{2}(?![0-9])", checked.entry.key)
    is_a_month = len(text) <= 2 and 1 <= int(text) <= 12
    if is_a_month and re.fullmatch("[12][0-9]{3}", month):
        texts = {"year": month, "month": text}
    elif len(text) == 2 and len(in_key) == 1 and in_key[0].endswith(text):
        texts = {"year": in_key[0]}
    elif (
        is_a_month and (year := year_in_date(fields.get("date", ""))) and fields["date"][5:7] == text.zfill(2)
    ):
        texts = {"year": year}
    said = ", ".join(f"{name} {value}" for name, value in texts.items())
    fix = rewriting(checked, f"Write {said}", texts) if texts else None
    message = f"{excerpt(text)} can hardly be the year" + "; is it the month?" * is_a_month
    yield BlockProblem(checked.value_place(checked.indexes["year"][0]), message, fix)


@block_rule(
    "month-macro",
    "hint",
    """A month is written out, not given by its macro
    With jan to dec, the style decides on language and abbreviation. It is a warning where the month prints or
    sorts wrongly: a number for BibTeX, a name for Biber.""",
    "@misc{a, title = {Tides}, month = {March}}",
    reads=("month",),
)
def month_macro(checked: CheckedBlock) -> Iterator[BlockProblem]:
    if "month" not in checked.fields:
        return
    for use in checked.uses:
        if use.field == "month":
            return
    block, text = checked.block, checked.fields["month"].strip("{} ")
    numeric = re.fullmatch(r"0?[1-9]|1[012]", text)
    macro = list(MONTHS)[int(text) - 1] if numeric else month_macro_for(text)
    if macro is None or block.syntax_problems or (numeric and checked.dialect == "biblatex"):
        return
    if numeric:
        message = f"the month prints as the number {text}; the macro is {macro}"
    elif checked.dialect == "biblatex":
        message = f'Biber does not understand "{text}" as a month; the macro is {macro}'
    else:
        message = f'a style cannot abbreviate or translate "{text}"; the macro is {macro}'
    place, fix = checked.value_place(checked.indexes["month"][0]), None
    if is_month(macro, block.scope):
        fix = Fix(
            f"Use {macro}", not block.scope.defines(macro), [Edit(block, place.start, place.end, macro)]
        )
    yield BlockProblem(
        place, message, fix, severity="warning" if numeric or checked.dialect == "biblatex" else None
    )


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
    if moment := re.fullmatch(
        r"([0-9-]{10})[ T]([0-9]{2}:[0-9]{2})(:[0-9]{2})? ?(Z|UTC|GMT|[+-][0-9]{2}:?[0-9]{2})?", text
    ):
        zone = (
            "Z" if (moment[4] or "").isalpha() else re.sub(r"([0-9]{2})([0-9]{2})", r"\1:\2", moment[4] or "")
        )
        return f"{moment[1]}T{moment[2]}{moment[3] or ':00'}{zone}", False
    if (short := re.fullmatch(r"([0-9]{4}) ?(?:/|-+|–) ?([0-9]{1,2})", text)) and str(
        int(short[1]) + 1
    ).endswith(short[2]):
        return "", False  # 2001/02 is as likely two years as a month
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
    certain = (
        bool(months)
        or (parts[0] == year and (len(rest) == 2 or "/" not in text))
        or max(rest[1:], default=0) > 12
    )
    return "-".join([year, *(f"{number:02}" for number in rest)]), certain
