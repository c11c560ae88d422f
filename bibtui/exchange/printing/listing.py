"""A whole list of references in a style, as plain text."""

from collections.abc import Sequence
from typing import NamedTuple

from bibtui.core.encoding import readable
from bibtui.core.jobs import Job
from bibtui.core.model.blocks import Entry
from bibtui.core.text import printable, some_of
from bibtui.exchange.export import export
from bibtui.exchange.printing.bibtex import print_with_bibtex
from bibtui.exchange.printing.pandoc import print_with_pandoc
from bibtui.exchange.printing.styles import Style
from bibtui.library.library import Library


class Listing(NamedTuple):
    """A line for each reference, and what falls short."""

    lines: list[str]
    warnings: Sequence[str] = ()

    @property
    def data(self) -> bytes:
        """As a file, with blank lines between the references."""
        return "\n".join(f"{line}\n" for line in self.lines).encode()


def list_job(library: Library, entries: Sequence[Entry], style: Style) -> Job[Listing]:
    """Reads the entries at once, and gives the job that prints them. Either may raise BibError."""
    works = [entry for entry in entries if entry.type not in ("xdata", "set")]
    source = export(library, works, "csl-json" if style.is_csl else "bib")
    return _listing(style, source, [readable(entry.key) for entry in works])


def _listing(style: Style, source: bytes, keys: list[str]) -> Job[Listing]:
    if not keys:
        return Listing([])
    if style.is_csl:
        return Listing(list(map(printable, (yield from print_with_pandoc(style, source, len(keys))))))
    references = yield from print_with_bibtex(style, source.decode(), keys)
    printed = {reference.key.lower() for reference in references if reference.spans}
    missing = [key or "(no key)" for key in keys if key.lower() not in printed]
    warnings = [f"BibTeX prints nothing for {some_of(missing)}"] if missing else []
    if guessed := sorted({name for reference in references for name in reference.guessed}):
        warnings.append(f"words may be missing, as {style.name} leaves these to LaTeX: {some_of(guessed)}")
    return Listing([printable(reference.text) for reference in references if reference.spans], warnings)
