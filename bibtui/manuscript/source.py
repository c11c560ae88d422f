"""One file of a manuscript."""

from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from bibtui.core.encoding import Encoding, decode, readable
from bibtui.core.errors import BibError, FileError
from bibtui.core.storage import files
from bibtui.core.syntax.grammar import LINE_BREAK
from bibtui.core.text import Replacement, replace
from bibtui.manuscript.control_file import scan_control_file
from bibtui.manuscript.latex import scan_latex
from bibtui.manuscript.markdown import scan_markdown
from bibtui.manuscript.scan import Scan
from bibtui.manuscript.typst import scan_typst

Reader = Callable[[str], Scan]

READERS: dict[str, Reader] = {
    **dict.fromkeys((".tex", ".ltx", ".latex", ".rnw", ".aux"), scan_latex),
    **dict.fromkeys((".md", ".markdown", ".qmd", ".rmd"), scan_markdown),
    ".bcf": scan_control_file,
    ".typ": scan_typst,
}
_GENERATED = (".aux", ".bcf")
_CONTEXT = 100


def is_manuscript(path: Path) -> bool:
    """Whether the file's suffix is that of a manuscript."""
    return path.suffix.lower() in READERS


class Citation(NamedTuple):
    """One place where a key is cited. Lines and columns count from 1."""

    key: str
    path: Path
    line: int
    column: int
    context: str
    """The line, or the part of a long one around the key."""


@dataclass(frozen=True)
class ManuscriptFile:
    """A file's text, and what its reader finds there."""

    path: Path
    text: str
    encoding: Encoding
    scan: Scan

    @property
    def generated(self) -> bool:
        """Whether LaTeX writes the file, so that an edit would not last."""
        return self.path.suffix.lower() in _GENERATED

    def citations(self) -> Iterator[Citation]:
        """Where each mention stands."""
        text = self.text
        starts = [0, *(found.end() for found in LINE_BREAK.finditer(text)), len(text) + 1]
        for key, start, end, _ in self.scan.mentions:
            line = bisect_right(starts, start)
            context = text[max(starts[line - 1], start - _CONTEXT) : min(starts[line], end + _CONTEXT)]
            yield Citation(key, self.path, line, start - starts[line - 1] + 1, readable(context).strip())

    def renamed(self, new_keys: Sequence[str]) -> str:
        """The text with these keys, one for each of `citations`."""
        replacements = []
        pairs = sorted(zip(self.scan.mentions, new_keys, strict=True), key=lambda pair: pair[0].start)
        for (key, start, end, spell), new in pairs:
            if new != key:
                if self.encoding.lacks(new):
                    raise BibError(
                        f"{self.path} is in {self.encoding.label}, which cannot hold the key {new}"
                    )
                replacements.append(Replacement(start, end, spell(new)))
        return replace(self.text, replacements)


def read_text(path: Path) -> tuple[str, Encoding]:
    """A file's text, or FileError naming the cause."""
    text, detected = decode(files.read_bytes(path))
    if "\0" in text or text.startswith("%PDF-"):
        raise FileError(f"{path} holds binary data, not a manuscript")
    return text, detected
