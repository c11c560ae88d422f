"""Entries in other formats, and as text to copy."""

from collections.abc import Callable, Iterable, Sequence
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from bibtui.core.encoding import readable
from bibtui.core.errors import BibError
from bibtui.core.jobs import UNKNOWN, Job, finish
from bibtui.core.model.blocks import Entry
from bibtui.core.storage import files
from bibtui.exchange.export.bib import bib_parts, entries_source
from bibtui.exchange.export.csl import write_csl_json
from bibtui.exchange.export.references import formatted_reference, write_markdown, write_text
from bibtui.exchange.export.ris import write_ris
from bibtui.exchange.export.table import write_csv
from bibtui.library.library import Library

__all__ = [
    "FORMATS",
    "Format",
    "cite_command",
    "entries_source",
    "export",
    "exporting",
    "formatted_reference",
    "write_export",
]
_PARTS_AT_ONCE = 20


class Format(NamedTuple):
    """An export format."""

    description: str
    suffix: str
    write: Callable[[Sequence[Entry]], Iterable[str]]
    """Gives the text in parts, of about an entry each. A part is empty while it only prepares."""


FORMATS = {
    "bib": Format("BibTeX, with the macros, preamble and parents it needs", ".bib", bib_parts),
    "csl-json": Format("CSL-JSON, for Pandoc and Zotero", ".json", write_csl_json),
    "ris": Format("RIS, for EndNote, Mendeley and Zotero", ".ris", write_ris),
    "csv": Format("CSV, for a spreadsheet", ".csv", write_csv),
    "markdown": Format("A reference list in Markdown", ".md", write_markdown),
    "text": Format("A reference list in plain text", ".txt", write_text),
}


def export(library: Library, entries: Sequence[Entry], format: str) -> bytes:
    """A UTF-8 file that holds `entries`, in their order."""
    return b"".join(finish(exporting(library, entries, format)))


def exporting(library: Library, entries: Sequence[Entry], format: str) -> Job[list[bytes]]:
    """`export` as a job, which gives the file in parts."""
    if format not in FORMATS:
        raise BibError(f"{format} is not an export format; choose from {', '.join(FORMATS)}")
    if format != "bib":  # these only hold data for other entries, which have inherited it
        entries = [entry for entry in entries if entry.type not in ("xdata", "set")]
    for entry in entries:
        if entry.document not in library.documents or not entry.document.holds(entry):
            raise BibError(f"{entry.key} is no longer in the library")
    parts, data, written = iter(FORMATS[format].write(entries)), [], 0
    while some := list(islice(parts, _PARTS_AT_ONCE)):
        data.append(readable("".join(some)).encode())
        written += len(some) - some.count("")
        yield min(written / len(entries), 1) if written and entries else UNKNOWN
    return data


def write_export(
    library: Library, path: Path, data: Sequence[bytes], *, also_read: Path | None = None
) -> None:
    """Write an export atomically. BibError if `path` is, under any name, a file that was read for it."""
    inputs = list(filter(None, (also_read, *(document.path for document in library.documents))))
    if manuscript := library.manuscript:
        inputs += [*manuscript.bibliographies, *(file.path for file in manuscript.files)]
    for source in inputs:
        if files.is_same_file(path, source):
            raise BibError(f"{path} is one of the input files: export to another name")
    files.write_atomically(path, data)


def cite_command(entries: Sequence[Entry]) -> str:
    """One `\\cite{...}` for all the entries."""
    keys = dict.fromkeys(readable(entry.key) for entry in entries if entry.key)
    return f"\\cite{{{','.join(keys)}}}"
