"""An entry's dates for CSL, whether or not they are written as Biber wants them."""

import re
from typing import Any

from bibtui.core.tex import to_unicode
from bibtui.exchange.conversion.dates import Period, read_date, read_year_and_month
from bibtui.exchange.formats import dates
from bibtui.exchange.work import date_parts, month_number

_YEAR = re.compile(r"(?<![0-9])[0-9]{4}(?![0-9])")
_DIGITS_ONLY = re.compile(r"((?:19|20)[0-9]{2})([01][0-9])([0-3][0-9])")
_DAY = re.compile(r"(?<![0-9:])([0-9]{1,2})(?:st|nd|rd|th)?(?![0-9:])")


def csl_date(date: str, year: str, month: str, day: str, *, needs_day: bool) -> dict[str, Any] | None:
    """`date` is as written, and the rest as printed. With `needs_day`, words are not cut down to a year."""
    # Words such as "June–August" are kept as the season, which Pandoc neither prints nor sorts by.
    season = "" if date or month_number(month) else month
    month, text = "" if season else month, to_unicode(date)
    period = _as_biber_reads(date) or read_year_and_month(year, month, day) or _as_biber_reads(year)
    if period is None:
        parts = _as_people_write(year) or _as_people_write(text)
        if not parts or (needs_day and len(parts) < 3):
            return {"literal": year or text} if year or text else None
        period = Period(parts if parts[1:] else [*parts, *filter(None, [month_number(month)])])
    # CSL has no year 0, so that number can stand for an open end.
    ends = [[end[0] - (end[0] <= 0), *end[1:]] if end else [0] for end in period[:2] if isinstance(end, list)]
    item = {"date-parts": ends, "season": season, "circa": period.is_rough and not date.endswith("?")}
    return {name: value for name, value in item.items() if value}


def _as_biber_reads(date: str) -> Period | None:
    return period if (period := read_date(date)) and period.start else None


def _as_people_write(text: str) -> list[int]:
    """As much of "4 March 2021", 2021/03/04 or 03/04/2021 as is certain."""
    if digits := _DIGITS_ONLY.fullmatch(text):
        text = "-".join(digits.groups())
    if not (year := _YEAR.search(text)):
        return []
    parts = date_parts(dates.read_date(text[:100])) or [int(year[0])]
    days = _DAY.findall(text) if any(map(month_number, re.findall(r"[^\W\d_]+", text))) else []
    if len(parts) == 2 and len(days) == 1:
        return date_parts(dates.read_date({"date-parts": [*parts, days[0]]}))
    return parts
