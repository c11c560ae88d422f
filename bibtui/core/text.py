"""Small helpers for text: replacing spans, and wording messages."""

import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from bibtui.core.encoding import readable
from bibtui.core.errors import EditError

# Controls, and the bidirectional overrides that would reorder the text around a value.
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")
ORDINAL_WORDS = (
    "first",
    "second",
    "third",
    "fourth",
    "fifth",
    "sixth",
    "seventh",
    "eighth",
    "ninth",
    "tenth",
)


class Replacement(NamedTuple):
    """New text for a span."""

    start: int
    end: int
    text: str


def replace(text: str, replacements: Iterable[Replacement]) -> str:
    """`text` after replacements that are in order."""
    parts: list[str] = []
    position = 0
    for start, end, new in replacements:
        if not position <= start <= end <= len(text):
            raise EditError("two edits overlap, or one was made for older text")
        parts += (text[position:start], new)
        position = end
    return "".join(parts) + text[position:]


def printable(text: str, *, keep: str = "") -> str:
    """`text` with each character a terminal would obey as a visible one, but for those in `keep`."""
    if text.isprintable():
        return text
    return _CONTROL.sub(lambda found: found[0] if found[0] in keep else _picture(found[0]), readable(text))


def _picture(control: str) -> str:
    return chr(0x2400 + ord(control)) if control < " " else "\ufffd"


def plural(count: int, noun: str, nouns: str = "") -> str:
    """A count with its noun: "1 entry", "4,839 entries"."""
    if count == 1:
        return f"1 {noun}"
    return f"{count:,} {nouns or (noun[:-1] + 'ies' if noun.endswith('ry') else noun + 's')}"


def by_word(table: Mapping[str, str]) -> dict[str, str]:
    """A table turned round: `{"x": "a b"}` gives `{"a": "x", "b": "x"}`."""
    return {word: meaning for meaning, words in table.items() for word in words.split()}


def capitalised(text: str) -> str:
    """With a capital first letter, and the rest as it is."""
    return text[:1].upper() + text[1:]


def end_in_full(first: str, last: str) -> str:
    """The end of a range with the digits that it leaves out: 1256 for 1234--56."""
    return first[: max(len(first) - len(last), 0)] + last


def ordinal_number(text: str) -> str | None:
    """The number for "2nd" or "Second"."""
    if text.lower() in ORDINAL_WORDS:
        return str(ORDINAL_WORDS.index(text.lower()) + 1)
    number = re.fullmatch("([1-9][0-9]*)(?:st|nd|rd|th|d)", text)
    return number[1] if number else None


def ordinal(number: str) -> str:
    """A number with its English ending: "2nd", "12th"."""
    ending = {"1": "st", "2": "nd", "3": "rd"}.get(number[-1:], "th")
    return number + ("th" if number[-2:-1] == "1" else ending)


def some_of(names: list[str], most: int = 8) -> str:
    """The first few names, for a note."""
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")


def suggest(name: str, known: Mapping[str, object] | list[str]) -> str:
    """The end of a message about an unknown name: the nearest known one, or all of them."""
    from difflib import get_close_matches

    nearest = get_close_matches(name, list(known), n=1)
    return f"; did you mean {nearest[0]}?" if nearest else f"; choose from {', '.join(known)}"


def unpaired_braces(text: str) -> list[int]:
    """The positions of the braces in `text` that have no partner."""
    opened: list[int] = []
    stray: list[int] = []
    for brace in re.finditer(r"[{}]", text):
        if brace[0] == "{":
            opened.append(brace.start())
        elif opened:
            opened.pop()
        else:
            stray.append(brace.start())
    return stray + opened
