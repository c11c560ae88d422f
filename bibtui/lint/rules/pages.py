"""Page ranges."""

import re
from collections.abc import Iterator

from bibtui.core.text import Replacement, end_in_full
from bibtui.lint.rule import excerpt, value_rule
from bibtui.lint.styles import KEEPS_PAGE_HYPHEN, has_style
from bibtui.lint.value import Value, ValueProblem, mended

_PAGE = r"[A-Za-z]{0,3}[0-9]{1,9}(?:[:.][0-9]{1,9})?[A-Za-z]?|[ivxlc]{1,9}|[IVXLC]{1,9}"
_RANGE = re.compile(
    rf"(?:^|[,;])[\s{{]*+(?:pp?\.[\s~]*+)?(?P<first>{_PAGE})(?P<dash>\s*+(?:[-‐‑‒–—−](?:\{{\}}(?=-))?)++\s*+)(?P<last>{_PAGE})(?=[\s}}]*+(?:[,;]|\Z))"
)
_NUMBERED = re.compile(r"([A-Za-z]*)([0-9]+)")
# With this many digits it is an article's number, and what follows a page within it.
_ARTICLE_DIGITS = 6


def _is_plain_range(text: str) -> bool:
    first, _, last = text.partition("--")
    is_whole = text.isascii() and first.isdigit() and last.isdigit() and last[0] != "0"
    return is_whole and (len(first), first) <= (len(last), last)


def _numbers(found: re.Match[str]) -> tuple[str, str] | None:
    """The digits of both ends, if they count the same run of pages."""
    first, last = _NUMBERED.fullmatch(found["first"]), _NUMBERED.fullmatch(found["last"])
    return (first[2], last[2]) if first and last and last[1] in ("", first[1]) else None


def _ranges(value: Value) -> Iterator[tuple[re.Match[str], str, str]]:
    """Each doubtful range with the digits of its ends, which are empty if they cannot be compared."""
    for found in _RANGE.finditer(value.text):
        first, last = _numbers(found) or ("", "")
        if not (len(last) < len(first) and (first[0] == "0" or len(first) >= _ARTICLE_DIGITS)):
            yield found, first, last


def _in_full(first: str, last: str) -> str:
    """The last page with the digits that it shares with the first, if that makes a range."""
    full = end_in_full(first, last)
    return full if first and int(full) > int(first) else last


def _is_backwards(first: str, last: str) -> bool:
    return bool(first) and int(_in_full(first, last)) < int(first)


@value_rule(
    "page-dash",
    "hint",
    """A page range is not written with --
    TeX prints -- as the en dash that a range needs. Nearly all styles mend a plain hyphen, and Biber accepts
    any dash. It is a warning where the range prints wrongly: with spaces or another dash, or in a style that
    keeps the hyphen, such as apacite or vancouver.""",
    "@misc{a, title = {Tides}, pages = {173-198}}",
    dialects=("bibtex",),
    fields={"pages"},
    trigger=r"[^-0-9]|(?<!-)-(?!-)|---",
    whole=True,
    passes=_is_plain_range,
)
def page_dash(value: Value) -> ValueProblem | None:
    wrong = [(found, first, last) for found, first, last in _ranges(value) if found["dash"] != "--"]
    if not wrong:
        return None
    found = wrong[0][0]
    meant = f"{found['first']}--{found['last']}"
    trouble = "needs an en dash" if found["dash"].strip() in ("-", "‐", "‑", "−") else "is written"
    # 12-3 may be page 3 of chapter 12.
    safe = not any(_is_backwards(first, last) for _, first, last in wrong)
    dashes = [Replacement(*found.span("dash"), "--") for found, _, _ in wrong]
    problem = mended(f"the page range {trouble}: {meant}", f"Write {meant}", dashes, safe=safe)
    style_mends = all(found["dash"] == "-" for found, _, _ in wrong) and not has_style(
        value.toolchain, KEEPS_PAGE_HYPHEN
    )
    return problem if style_mends else problem._replace(severity="warning")


@value_rule(
    "page-shortened",
    "hint",
    """A page range leaves out digits of its last page
    A style can shorten a range that is given in full, but cannot do the reverse. The fix is unsafe for a
    range such as 5539--554, which may have lost a digit.""",
    "@misc{a, title = {Tides}, pages = {1234--56}}",
    fields={"pages"},
    whole=True,
    passes=_is_plain_range,
)
def page_shortened(value: Value) -> ValueProblem | None:
    short = [(found, first, last) for found, first, last in _ranges(value) if _in_full(first, last) != last]
    if not short:
        return None
    ends = [
        Replacement(*found.span("last"), found["first"].rstrip("0123456789") + _in_full(first, last))
        for found, first, last in short
    ]
    found = short[0][0]
    message = f"{found['first']}--{found['last']} is short for {found['first']}--{ends[0].text}"
    # Nobody shortens 5539--5554 to 5539--554, which has more likely lost a digit.
    safe = not any(len(last) > 2 and first[-len(last)] == last[0] for _, first, last in short)
    return mended(message, f"Write {ends[0].text}", ends, safe=safe)


@value_rule(
    "page-backwards",
    "warning",
    """A page range ends before it starts
    One of the numbers is wrong, and only the source can tell which.""",
    "@misc{a, title = {Tides}, pages = {198--173}}",
    instead="@misc{a, title = {Tides}, pages = {173--198}}",
    fields={"pages"},
    whole=True,
    passes=_is_plain_range,
)
def page_backwards(value: Value) -> ValueProblem | None:
    for found, first, last in _ranges(value):
        if _is_backwards(first, last):
            start, end = found.start("first"), found.end("last")
            return ValueProblem(
                start, end, f"the page range {excerpt(value.text[start:end])} ends before it starts"
            )
    return None
