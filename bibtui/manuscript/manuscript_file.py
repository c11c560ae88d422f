"""One file of a manuscript."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, NamedTuple

from bibtui.core.encoding import Encoding, decode, readable
from bibtui.core.errors import BibError, FileError
from bibtui.core.storage import files
from bibtui.core.syntax.grammar import LINE_BREAK
from bibtui.core.text import Replacement, replace
from bibtui.manuscript.facts import FileFacts, Reader

Format = Literal["latex", "aux", "bcf", "markdown", "typst"]
FORMATS: dict[str, Format] = {
    **dict.fromkeys((".tex", ".ltx", ".latex", ".rnw"), "latex"),
    ".aux": "aux",
    **dict.fromkeys((".md", ".markdown", ".qmd", ".rmd"), "markdown"),
    ".bcf": "bcf",
    ".typ": "typst",
}
_GENERATED = (".aux", ".bcf")
_CONTEXT = 100


def is_manuscript(path: Path) -> bool:
    """Whether the file's suffix is that of a manuscript."""
    return path.suffix.lower() in FORMATS


def new_reader(format: Format) -> Reader:
    """Each is imported only when needed, since compiling its patterns takes time."""
    if format == "latex":
        from bibtui.manuscript.latex.reader import LatexReader

        return LatexReader()
    if format == "markdown":
        from bibtui.manuscript.markdown import MarkdownReader

        return MarkdownReader()
    if format == "typst":
        from bibtui.manuscript.typst import TypstReader

        return TypstReader()
    from bibtui.manuscript.generated import AuxReader, ControlFileReader

    return AuxReader() if format == "aux" else ControlFileReader()


class Citation(NamedTuple):
    """One place where a key is cited. Lines and columns count from 1."""

    key: str
    path: Path
    line: int
    column: int
    context: str
    """The line, or the part of a long one around the key."""
    cites: bool = True
    """False if the key only follows renames there, as in a macro that is never used."""
    before_and_after: tuple[str, str] = ("", "")
    """The two sides of `context`."""


@dataclass(frozen=True)
class ManuscriptFile:
    """A file's text, and what its reader finds there."""

    path: Path
    text: str
    encoding: Encoding
    facts: FileFacts

    @property
    def generated(self) -> bool:
        """Whether LaTeX writes the file, so that an edit would not last."""
        return self.path.suffix.lower() in _GENERATED

    def citations(self) -> Iterator[Citation]:
        """Where each key stands."""
        text = self.text
        if not self.facts.key_spans:
            return
        starts = [0, *(found.end() for found in LINE_BREAK.finditer(text)), len(text) + 1]
        for key, start, end, _, cites, _ in self.facts.key_spans:
            line = bisect_right(starts, start)
            first, last = max(starts[line - 1], start - _CONTEXT), min(starts[line], end + _CONTEXT)
            context, sides = text[first:last], (text[first:start], text[end:last])
            column = start - starts[line - 1] + 1
            yield Citation(key, self.path, line, column, readable(context).strip(), cites, sides)

    def renamed(self, new_keys: Sequence[str]) -> str:
        """The text with these keys, one for each of `citations`. BibError if it cannot hold one."""
        texts: dict[tuple[int, int], str] = {}
        for key_span, new in zip(self.facts.key_spans, new_keys, strict=True):
            if new != key_span.key and self.encoding.lacks(new):
                raise BibError(f"{self.path} is in {self.encoding.label}, which cannot hold the key {new}")
            for key, start, end, spell, *_ in filter(None, (key_span, key_span.closing)):
                try:
                    text = self.text[start:end] if new == key else spell(new)
                except BibError as error:
                    raise BibError(f"{self.path}: {error}") from error
                if texts.setdefault((start, end), text) != text:
                    raise BibError(f"{self.path}: a macro builds several keys from {self.text[start:end]}")
        return replace(self.text, [Replacement(*span, text) for span, text in sorted(texts.items())])


def read_text(path: Path) -> tuple[str, Encoding]:
    """A file's text, or FileError naming the cause."""
    text, detected = decode(files.read_bytes(path))
    if "\0" in text or text.startswith("%PDF-"):
        raise FileError(f"{path} holds binary data, not a manuscript")
    return text, detected
