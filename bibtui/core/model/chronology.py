"""Years, months and dates as numbers, so that they sort and compare in time order."""

import re
from collections.abc import Callable

from bibtui.core.model.datamodel import DATE_FIELDS
from bibtui.core.model.fields import year_of

TIME_FIELDS = DATE_FIELDS | {"year", "month"}
# How each month's name starts in the main languages of western Europe, without accents.
_MONTH_STARTS = (
    *("jan|ene|gen", "fe[bv]", "ma[ae]?r|mr[tz]", "a[pbv]r", "ma[yig]|mei", "jun|juin|giu"),
    *("jul|juil|lug", "aug|aou|ago", "se[pt]", "o[ckut]t", "nov", "de[cz]|dic"),
)
_MONTH = re.compile("|".join(rf"(?<![a-z])({starts})" for starts in _MONTH_STARTS))
_SEASONS = {"spring": 3, "summer": 6, "fall": 9, "autumn": 9, "winter": 12}
_SMALL_NUMBER = re.compile(r"(?<![0-9])[0-9]{1,2}(?![0-9])")
_DATE = re.compile(r"(?:\.\./|/)?y?(-?[0-9]{1,9})(?:-([0-9]{1,2})(?:-([0-9]{1,2}))?)?(?=[-/t?~% ]|\Z)")
_BEFORE_CHRIST = re.compile(r"(?<![0-9])([0-9]{1,9})(?:-+[0-9]{1,9})?[ ~]?(?:b\.? ?c\.?e?\b|v\. ?chr)")


def moment(name: str, folded: Callable[[str], str]) -> tuple[int, ...]:
    """One of `TIME_FIELDS` as numbers, the largest unit first; () if it names no time.

    `folded` gives a field's folded text. `date` stands in for a missing year or month, and these for it.
    """
    text = folded(name)
    if name == "month":
        return _month_and_day(text) if text else _date(folded("date"))[1:]
    if name == "year":
        if len(text) == 4 and text.isascii() and text.isdigit():
            return (int(text),)
        return (_date(text) if _BEFORE_CHRIST.search(text) else _year(text) or _date(folded("date")))[:1]
    if name == "date" and not text and (year := moment("year", folded)):
        return year + _month_and_day(folded("month"))
    return _date(text)


def _year(text: str) -> tuple[int, ...]:
    year = year_of({"year": text})
    return () if year is None else (year,)


def _date(text: str) -> tuple[int, ...]:
    if early := _BEFORE_CHRIST.search(text):
        return (-int(early[1]),)
    # A first number of one or two digits may be a day, as in 15/03/2020.
    if (date := _DATE.match(text)) and (len(date[1]) > 2 or not _year(text)):
        return tuple(int(part) for part in date.groups() if part)
    return _year(text)


def _month_and_day(text: str) -> tuple[int, ...]:
    numbers = [int(number) for number in _SMALL_NUMBER.findall(text[:100])]
    if (named := _MONTH.search(text)) and named.lastindex:
        return (named.lastindex, *numbers[:1])
    if season := next((month for word, month in _SEASONS.items() if word in text), None):
        return (season,)
    return (numbers[0],) if numbers and 1 <= numbers[0] <= 12 else ()
