"""What a reader finds in one file of a manuscript."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import NamedTuple


class Mention(NamedTuple):
    """A cited key, with the span that a rename replaces."""

    key: str
    start: int
    end: int
    spell: Callable[[str], str] = str
    """Gives the span's text for another key."""


class Include(NamedTuple):
    """Another file of the manuscript, as it is named."""

    name: str
    folder: str | None = None
    """Where `\\import` looks for it, and for the files it includes in turn."""
    optional: bool = False


@dataclass
class Scan:
    """One file's citations, and the files it names."""

    mentions: list[Mention] = field(default_factory=list)
    includes: list[Include] = field(default_factory=list)
    bibliographies: list[str] = field(default_factory=list)
    labels: set[str] = field(default_factory=set)
    """Names that look like citations when referred to, but are the manuscript's own."""
    cites_all: bool = False
    uses_bibtex: bool = False
    """Whether the file asks for BibTeX, which alone ignores the letter case of keys."""
    uses_biber: bool = False


def blank(text: str, spans: Iterable[tuple[int, int]]) -> str:
    """`text` with spaces for these spans, which are in order, so that positions stay the same."""
    parts: list[str] = []
    position = 0
    for start, end in spans:
        parts += (text[position:start], " " * (end - start))
        position = end
    return "".join(parts) + text[position:]


def after(text: str, closer: str, position: int) -> int:
    """The position behind the next `closer`, or the end of the text."""
    found = text.find(closer, position)
    return len(text) if found < 0 else found + len(closer)
