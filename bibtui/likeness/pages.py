"""Whether two page ranges agree."""

import re
from typing import Literal, NamedTuple

from bibtui.core.text import end_in_full
from bibtui.likeness.words import LONGEST_TEXT

PagesLikeness = Literal["same", "one end", "different", "unknown"]

# The letters of S12 and 12A are left out, as databases put them before, after or nowhere.
_PAGE = re.compile(r"(?:([0-9]{1,12}):)?([0-9]{1,12})")
_ROMAN = re.compile(r"\b[ivxlc]+\b")
# What a spreadsheet makes of 10-15.
_AS_DATE = re.compile(r"[A-Z][a-z]{2}-[0-9]{2}|[0-9]{1,2}-[A-Z][a-z]{2}")
_SHORTEST_COUNT = 3


class Pages(NamedTuple):
    """The ends of a range. `last` is empty for one page or an article number, and both if there is none."""

    first: str = ""
    last: str = ""

    @property
    def length(self) -> int:
        """How many pages there are; 0 if that is not known."""
        known = self.first.isdigit() and self.last.isdigit()
        return max(int(self.last) - int(self.first) + 1, 0) if known else 0


def read_pages(value: str) -> Pages:
    """A value of `pages`, ready to be compared many times."""
    if _AS_DATE.fullmatch(value):
        return Pages()
    found = _PAGE.findall(value[:LONGEST_TEXT])
    if not found:
        roman = _ROMAN.findall(value[:LONGEST_TEXT].lower())
        return Pages(*roman[:1], *roman[1:][-1:])
    article, first = found[0]
    if article and first == "1":
        return Pages(article.lstrip("0"))
    written = found[-1][1] if len(found) > 1 else ""
    last = written and end_in_full(first, written)
    if last and len(written) < len(first) and int(last) < int(first):  # 198-02
        last = str(int(last) + 10 ** len(written))
    return Pages(first.lstrip("0"), last.lstrip("0"))


def pages_likeness(one: Pages, other: Pages) -> PagesLikeness:
    """How alike two ranges are.

    - same: also `1523-9` and `1523--1529`, a first page and its range, `12:1--12:20` and `12`
    - one end: only the first or only the last page is the same
    - unknown: one has no page, or counts its own pages from 1 where the other gives the article's place
    """
    if not (one.first and other.first):
        return "unknown"
    if one.first == other.first:
        return "same" if one.last == other.last or not (one.last and other.last) else "one end"
    if one.last == other.last and one.length != 1 and other.length != 1 and one.last:
        return "one end"
    own, placed = (one, other) if one.first == "1" else (other, one)
    counted = own.first == "1" and own.length >= _SHORTEST_COUNT
    return "unknown" if counted and placed.length in (0, 1, own.length) else "different"
