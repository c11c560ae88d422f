"""What a reader finds in one file of a manuscript."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple


class KeySpan(NamedTuple):
    """A key, with the span that a rename replaces."""

    key: str
    start: int
    end: int
    spell: Callable[[str], str] = str
    """Gives the span's text for another key."""
    cites: bool = True
    """False where the key must follow a rename but is not known to be cited, as in an unused macro."""
    closing: "KeySpan | None" = None
    """A second span that changes with the key: the bracket that ends Typst's `@key[p. 3]`."""


class Include(NamedTuple):
    """Another file of the manuscript, as it is named."""

    name: str
    folder: str | None = None
    """Where `\\import` looks for it, and for the files it includes in turn."""
    optional: bool = False
    also_in: tuple[str, ...] = ()
    """The folders of `\\input@path`."""


class Package(NamedTuple):
    """A LaTeX package or class that a file loads."""

    name: str
    options: str
    certain: bool
    """False if a condition or an option decides whether it is loaded."""
    is_class: bool = False


class Style(NamedTuple):
    """A bibliography style that a file names."""

    name: str
    certain: bool = True


class WrittenFile(NamedTuple):
    """A file that stands in the paper."""

    text: str
    overwrites: bool
    """Whether each run writes it anew."""


@dataclass(eq=False)
class FileFacts:
    """One file's citations, and the files it names."""

    is_package: bool = False
    """Whether the file is a LaTeX package or class, or a part of one."""
    is_quarto: bool = False
    key_spans: list[KeySpan] = field(default_factory=list)
    unclosed_citations: list[int] = field(default_factory=list)
    """The position of each citing command whose { has no partner."""
    bibliographies: list[str] = field(default_factory=list)
    separate_lists: list[list[str]] = field(default_factory=list)
    """Those of `bibliographies` that each chapter or section reads by itself."""
    bibliography_patterns: list[str] = field(default_factory=list)
    """Names with wildcards."""
    written_files: dict[str, WrittenFile] = field(default_factory=dict)
    """By name, those that LaTeX's `filecontents` makes."""
    labels: set[str] = field(default_factory=set)
    """Names that look like citations when referred to, but are the manuscript's own."""
    cites_all: bool = False
    uses_bibtex: bool = False
    """Whether the file asks for BibTeX, which alone ignores the letter case of keys."""
    uses_biber: bool = False
    packages: list[Package] = field(default_factory=list)
    styles: list[Style] = field(default_factory=list)

    def add_separate_list(self, names: list[str]) -> None:
        """Note files that are read together, and without the others."""
        self.bibliographies += names
        self.separate_lists.append(names)


class Reader:
    """Reads a manuscript's files of one format, and remembers what they define."""

    def __init__(self) -> None:
        self.troubles: list[str] = []
        """Why citations may have been missed."""

    def read(self, text: str, facts: FileFacts) -> Iterator[Include]:
        """Fill `facts`. The caller reads each included file before it asks for the next."""
        raise NotImplementedError

    def finish(self) -> None:
        """Add to the facts what can be known only once all files are read."""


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
