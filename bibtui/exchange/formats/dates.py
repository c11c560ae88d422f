"""Dates as CSL, RIS and PubMed write them."""

import re
from calendar import monthrange

from bibtui.exchange.formats.json_values import text_of
from bibtui.exchange.work import date_parts, iso_date, month_number

_SEPARATOR = re.compile(r"[\s/.,-]+")
_YEAR_RANGE = re.compile(r"([0-9]{4}) ?(?:--?|[–/]) ?([0-9]{4})")


def read_date(value: object) -> str:
    """An ISO date or range, else the words that stand in its place."""
    if not isinstance(value, dict):
        value = {"raw": value}
    ends = value.get("date-parts")
    if isinstance(ends, list):
        ends = ends if all(isinstance(end, list) for end in ends) else [ends]
        if dates := [date for end in ends[:2] if (date := _iso([str(part).strip() for part in end[:3]]))]:
            return "/".join(dict.fromkeys(dates))
    text = text_of(value, "raw", "literal")
    if is_iso(text):
        return text
    if span := _YEAR_RANGE.fullmatch(text):
        return f"{span[1]}/{span[2]}"
    words = _SEPARATOR.split(re.sub(r"(?<=\d)T\d.*", "", text))
    # Catalogues write c1998 and [1998].
    words = [re.sub(r"^[c©\[(]*+([0-9]{4})[\])?]*+$", r"\1", word) for word in words]
    years = [word for word in words if re.fullmatch("[0-9]{4}", word)]
    named = [word for word in words if word.isalpha() and month_number(word)]
    if not years or (len(set(years)) > 1 and not named):
        return text.strip("/")
    # 01/02/2024 could be either month; only a year in front, or a month in words, settles the order.
    return _iso(words[:3] if words[0] == years[0] else years[:1] + named[:1])


def is_iso(date: str) -> bool:
    """Whether it is a date, or a range of two, that Biber reads."""
    return all(map(date_parts, date.split("/", 1)))


def _iso(parts: list[str]) -> str:
    if not parts or not re.fullmatch("-?[0-9]{1,4}", parts[0]) or not int(parts[0]):
        return ""
    numbers = [int(parts[0])]
    if month := month_number("".join(parts[1:2])):
        numbers.append(month)
        day = "".join(parts[2:3])
        if re.fullmatch("[0-9]{1,2}", day) and 0 < int(day) <= monthrange(numbers[0], month)[1]:
            numbers.append(int(day))
    return iso_date(numbers)
