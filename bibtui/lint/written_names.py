"""A list of names as the rules read it."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from bibtui.core.model.datamodel import NAME_FIELDS, word_set
from bibtui.core.tex.names import is_extended, split_names
from bibtui.core.text import Replacement
from bibtui.lint.rule import excerpt
from bibtui.lint.value import HIDDEN, PLAIN_ACCENT, Value, ValueProblem, mended

PRINTED_NAMES = NAME_FIELDS - {"sortname", "shortauthor", "shorteditor", "holder"}
_SMALL = rf"(?:[a-z]++|{PLAIN_ACCENT})++"
_PLAIN_PART = rf"(?![JSI]r\b|And\b|Et(?:al|\b))[A-Z]{_SMALL}"
_PLAIN_WORD = rf"{_PLAIN_PART}(?:-?{_PLAIN_PART})?+"
_PLAIN_NAME = rf"{_PLAIN_WORD}(?:,(?: (?:{_PLAIN_WORD}|[A-Z]\.))++| {_PLAIN_WORD}, {_PLAIN_WORD})"
are_plain_names = re.compile(rf"{_PLAIN_NAME}(?:[ \r\n]++and[ \r\n]++{_PLAIN_NAME})*+").fullmatch
"""Whether it is a list like "Oru, Pia M. and Lind-Horn, Ugo", which most rules need not look at."""
_AND = re.compile(r"\sand\s++")
SUFFIX = r"(?i:[JS]n?r\.?|junior|senior|fils|p[eè]re|filho|neto|[2-9](?:nd|rd|th|d)\.?)|(?:II|III|IV)\.?"
PARTICLES = word_set("van von de del della di da dos du la le el al ben st.")
# After a company's name, these are not initials.
_NOT_INITIALS = word_set("II III IV AG SA BV NV LLC PLC INC LTD USA UK EU AI WG")
COMPANY = (
    r"(?i:\b(?:inc|ltd|llc|corp|co|gmbh|university|"
    r"institute|department|dept|ministry|society|committee|group|team)\b)"
)


class WrittenName(NamedTuple):
    """One name of a list, as written and with what stands in braces hidden."""

    start: int
    end: int
    text: str
    bare: str


def names_of(value: Value) -> Iterator[WrittenName]:
    """The names, but for those in biblatex's extended form."""
    for start, end in split_names(value.text):
        text = value.text[start:end]
        if "=" not in text or not is_extended(text):
            yield WrittenName(start, end, text, value.unbraced[start:end])


def roughly_split(value: Value) -> list[str]:
    """The names without regard to braces: a quick way to see that a list is in order."""
    return _AND.split(value.text.strip())


def words_of(part: str) -> list[str]:
    """The words between spaces and ties."""
    return re.split(r"(?:\s|(?<!\\)~)+", part.strip())


def matches(pattern: str, part: str) -> bool:
    """Whether a part of a name is just this."""
    return re.fullmatch(pattern, part.strip()) is not None


def comma_parts(name: WrittenName) -> list[str]:
    """What stands between a name's commas. BibTeX takes the comma of `\\,` for one, but no person does."""
    return re.split(r"(?<!\\),", name.bare.rstrip(", \t\r\n"))


def rewritten(
    value: Value, names: list[Replacement], trouble: str, *, safe: bool = False
) -> ValueProblem | None:
    """The problem of the first of these names, mended by rewriting them all."""
    if not names:
        return None
    start, end, new = names[0]
    return mended(f'"{excerpt(value.text[start:end])}" {trouble}', f"Write {excerpt(new)}", names, safe=safe)


def surname_and_initials(bare: str) -> tuple[int, str] | None:
    """Where the surname of "Smith JH" or "Smith J.H." ends, and the initials."""
    words = bare.split()
    initials: list[str] = []
    while len(words) > 1 and matches(r"[A-Z](?:-?[A-Z]){0,2}\.?|(?:[A-Z]\.-?){1,4}", words[-1]):
        initials.insert(0, words.pop())
    letters = "".join(initials)
    if not letters or letters.rstrip(".") in _NOT_INITIALS or not re.search(rf"[a-z{HIDDEN}]", words[-1]):
        return None
    # Before the surname may stand only particles, or a second surname.
    if sum(word[0].isupper() and word.lower() not in PARTICLES for word in words) > 2 or "." in "".join(
        words
    ):
        return None
    return bare.rindex(words[-1], 0, bare.rindex(initials[0]) + 1) + len(words[-1]), letters


def looks_whole(part: str) -> bool:
    """Whether this is surely a person's whole name: it has initials before or after a surname."""
    words = words_of(part)
    initials = [matches(r"(?:[A-Z]\.-?)+", word) for word in words]
    return (any(initials[:-1]) and not initials[-1]) or surname_and_initials(part) is not None
