"""biblatex's `date`, and BibTeX's `year` and `month`."""

import re
from itertools import takewhile
from typing import NamedTuple

from bibtui.core.model.macros import MONTHS
from bibtui.core.tex import to_unicode
from bibtui.core.text import end_in_full
from bibtui.exchange.conversion.draft import LEFT_OUT, NOT_PRINTED, Draft, Part
from bibtui.exchange.conversion.words import STATES
from bibtui.exchange.work import MONTH_MACROS, iso_date, month_number

SEASONS = {21: "Spring", 22: "Summer", 23: "Autumn", 24: "Winter"}
_END = re.compile(
    r"(-?[0-9]{1,4}|[0-9]{2}[0-9X]X)(?:-(0[1-9]|1[0-2]|2[1-4]|XX)(?:-(0[1-9]|[12][0-9]|3[01]|XX))?)?"
    r"(?:T[0-9:.Z+-]+)?([?~%]?)"
)
# Biber wants four digits. Fewer, with more to follow, are a day or month: 03/2021, 21-03-04.
_SHORT_START = re.compile(r"[0-9]{1,2}[-/]")
_YEARS = re.compile(r"([0-9]{4})(?: ?[-–—/]+ ?([0-9]{4}|[0-9]{2}))?")
_DAY = re.compile(r"(0?[1-9]|[12][0-9]|3[01])(?:st|nd|rd|th)?")


class Period(NamedTuple):
    """Each end has its year, month and day as far as known. An open end is empty; one date has no `end`."""

    start: list[int]
    end: list[int] | None = None
    is_rough: bool = False


def read_date(date: str) -> Period | None:
    """A date or range as biblatex reads it, or None if it is none."""
    written = date.split("/")
    found = [_END.fullmatch(each) for each in written]
    is_known = (each or text in ("", "..") for each, text in zip(found, written, strict=True))
    if len(written) > 2 or not any(found) or not all(is_known) or _SHORT_START.match(date):
        return None
    if found[0] and "X" in (year := found[0][1]):  # 199X is the decade
        return Period([int(year.replace("X", "0"))], [int(year.replace("X", "9"))])
    ends = [_known_parts(each) if each else [] for each in found]
    if all(ends) and ends[-1][0] < ends[0][0]:  # 2021/03 is no range
        return None
    return Period(ends[0], ends[1] if len(ends) > 1 else None, any(each and each[4] for each in found))


def _known_parts(end: re.Match[str]) -> list[int]:
    """Up to the first that is absent or XX: a day means nothing without its month."""
    parts = takewhile(lambda part: part not in (None, "XX"), end.groups()[:3])
    return [int(part.replace("X", "9")) for part in parts]


def read_year_and_month(year: str, month: str, day: str = "") -> Period | None:
    """The same of BibTeX's fields, such as `1968–90` or `10 January`. None if a word is left over."""
    if not (years := _YEARS.fullmatch(year)):
        return None
    first = int(years[1])
    last = first if not years[2] else int(end_in_full(years[1], years[2]))
    words = re.findall(r"[^\s.,/~–—-]+", month)
    by_name = [number for word in words if word.isalpha() and (number := month_number(word))]
    months = by_name or [number for word in words[:1] if (number := month_number(word))]
    days = [int(found[1]) for word in [*(words if by_name else ()), day] if (found := _DAY.fullmatch(word))]
    if last < first or len(months) + len(days) != len(words) + bool(day) or len(months) > 2 or len(days) > 2:
        return None
    if days and not 0 < len(months) <= len(days):
        return None
    start, end = [first, *months[:1], *days[:1]], [last, *months[-1:], *days[-1:]]
    return None if end < start else Period(start, None if end == start else end)


def _year(parts: list[int]) -> str:
    return "" if not parts else str(parts[0]) if parts[0] > 0 else f"{1 - parts[0]}~BC"


def _month(parts: list[int]) -> list[Part]:
    if len(parts) < 2:
        return []
    return [Part(SEASONS[parts[1]]) if parts[1] in SEASONS else Part(MONTH_MACROS[parts[1] - 1], True)]


def _text(parts: list[Part]) -> str:
    return "".join(MONTHS[part.text] if part.is_macro else part.text for part in parts)


def date_in_words(date: str) -> str:
    """As in "19 May 1968", for a note."""
    if (period := read_date(date)) is None:
        return date
    ends = [period.start] if period.end is None else [period.start, period.end]
    return "--".join(
        " ".join(filter(None, (*map(str, end[2:]), _text(_month(end)), _year(end)))) for end in ends
    )


def write_month_macro(draft: Draft) -> None:
    """Write a month that is a number or a word as its macro."""
    field = draft.field("month")
    # An undefined macro such as `Sept` reads as nothing, but its name tells the month.
    if field and (number := month_number(field.text or "".join(part.text for part in field.parts))):
        parts = _month([0, number])
        draft.put("month", _text(parts), tuple(parts))


def to_year(draft: Draft, *, prints_day: bool, keeps_date: bool) -> None:
    """Write `date` as `year` and `month`. With `keeps_date`, one that says more stays beside them."""
    date = draft["date"]
    if not date or draft["year"]:
        return
    draft.take("year")
    if (period := read_date(date)) is None:
        draft.rename("date", "year")
        return
    start, end = period.start, period.start if period.end is None else period.end
    is_one_year = start[:1] == end[:1]
    month = _month(start) if is_one_year else []
    if month and end[1:2] not in ([], start[1:2]):
        month += [Part("--"), *_month(end)]
    elif month and prints_day and start[2:]:
        month.append(Part(f"~{'--'.join(map(str, dict.fromkeys(start[2:] + end[2:])))},"))
    says_more = period.is_rough or (len(start) > 2 and not prints_day) or (len(start) > 1 and not is_one_year)
    draft.rename("date", "year")
    draft.put("year", _year(start) if is_one_year else f"{_year(start)}--{_year(end)}")
    if not draft["month"]:
        draft.put("month", _text(month), tuple(month) if any(p.is_macro for p in month) else (), after="year")
    if keeps_date and (says_more or len(start) > 2 or period.end is not None):
        draft.put("date", date, after="month" if "month" in draft else "year")
        if says_more:
            draft.remark(NOT_PRINTED, "date")


def to_date(draft: Draft) -> None:
    """Write `year`, `month` and `day` as `date`, if that says the same."""
    names = [each.name for each in draft.fields]
    if not draft["year"] or any(names.count(name) > 1 for name in ("year", "month")):
        return
    year, month, day = (to_unicode(draft[name], draft.macros) for name in ("year", "month", "day"))
    if state := next((key for key, words in STATES.items() if words == year.lower()), None):
        if draft.rename("year", "pubstate"):
            draft.put("pubstate", state)
        return
    period = read_year_and_month(year, month, day)
    if period is None and draft.type == "article" and not day and read_year_and_month(year, ""):
        # This is where biblatex keeps "Spring".
        period = read_year_and_month(year, "") if draft.rename("month", "issue") else None
    if period is None:
        draft.remark(
            "kept as written, as no date says the same", "month" if _YEARS.fullmatch(year) else "year"
        )
        return
    if "\\" in draft["year"]:
        draft.remark(LEFT_OUT, "the sorting commands in year")
    if not draft["date"]:
        draft.rename("year", "date")
        draft.put("date", "/".join(iso_date(end) for end in (period.start, period.end) if end))
    elif (known := read_date(draft["date"])) is None or known.start[: len(period.start)] != period.start:
        return
    for name in ("year", "month", "day"):
        draft.take(name)
