"""`bibtui add`."""

import asyncio
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import click

from bibtui.cli.common import (
    STDIN,
    dialect_option,
    encoding_option,
    file_argument,
    open_library,
    read_standard_input,
    save,
)
from bibtui.cli.output import run_job, warn, write_bytes, write_lines
from bibtui.core.errors import BibError
from bibtui.core.jobs import map_job
from bibtui.core.model.datamodel import Dialect
from bibtui.core.tex import to_unicode
from bibtui.core.text import printable
from bibtui.exchange.importing.adding import PlannedEntry, plan_addition
from bibtui.exchange.importing.sources import Source, fetch, fetch_bytes, identify
from bibtui.exchange.work import Work
from bibtui.settings import Settings


@click.command("add")
@file_argument
@click.argument("texts", metavar="SOURCE...", nargs=-1, required=True, type=click.Path(readable=False))
@click.option("--allow-duplicates", is_flag=True, help="Also add works that are already there.")
@click.option("--keep-going", is_flag=True, help="Leave out what fails, and add the rest.")
@click.option("--dry-run", is_flag=True, help="Print the entries, and change nothing.")
@dialect_option
@encoding_option
@click.option("--source-encoding", metavar="NAME", help="Read the imported files in this encoding.")
def command(
    path: Path,
    texts: Sequence[str],
    allow_duplicates: bool,
    keep_going: bool,
    dry_run: bool,
    dialect: Dialect | None,
    encoding: str | None,
    source_encoding: str | None,
) -> None:
    """Add works to FILE, which is created if need be, and print their keys.

    A SOURCE is a DOI, arXiv id, PMID:N or ISBN (or its URL), BibTeX text, a .bib, RIS, .nbib or CSL-JSON
    file, a PDF, a folder of PDFs, or - for standard input. If one of them fails, nothing is added. Of a
    folder, the PDFs that can be identified are added, and the others are named.
    """
    if path == STDIN:
        raise click.UsageError("FILE must be a file; --dry-run prints the entries instead")
    sources: list[Source | None] = []
    for text in dict.fromkeys(texts):
        with _left_out_if(keep_going):
            sources.append(None if text == "-" else identify(text))
    library = open_library([path], encoding, dialect, create=True)
    fetching = map_job(partial(_fetch, library.settings, source_encoding, keep_going), sources)
    try:
        works = [work for found in run_job("Fetching", fetching) for work in found]
    except BibError as error:
        if len(sources) > 1:
            raise BibError(f"{error}. Nothing was added; --keep-going adds the rest") from error
        raise
    if not works:
        raise BibError("nothing is left to add")
    if not (library.documents[0].text or dialect or library.settings.dialect) and works[0].entry:
        library.set_dialect(works[0].entry.document.dialect)  # an empty file has none of its own
    addition = plan_addition(library, library.documents[0], works)
    for item in addition.items:
        if item.is_duplicate:
            warn(_about_duplicate(item, allow_duplicates))
    if not allow_duplicates:
        addition = addition.without_duplicates()
    for note in addition.notes:
        warn(note)
    if dry_run:
        write_bytes(f"{addition.preview}\n".encode() if addition.items else b"")
    elif addition.items:
        library.apply(addition.change)
        save(library)
        write_lines(printable(item.key) for item in addition.items)


def _leave_out(reason: str) -> None:
    warn(f"left out: {reason}")


@contextmanager
def _left_out_if(keep_going: bool) -> Iterator[None]:
    try:
        yield
    except BibError as error:
        if not keep_going:
            raise
        _leave_out(str(error))


def _fetch(settings: Settings, encoding: str | None, keep_going: bool, source: Source | None) -> list[Work]:
    leave_out = _leave_out if keep_going or (source and source.kind == "folder") else None
    with _left_out_if(keep_going):
        if source is not None:
            return asyncio.run(fetch(source, settings, encoding, leave_out))
        return asyncio.run(
            fetch_bytes(read_standard_input(), "standard input", settings, encoding, leave_out)
        )
    return []


def _about_duplicate(item: PlannedEntry, allowed: bool) -> str:
    name = (
        str(item.work.attachment or item.work.key)
        or f"“{to_unicode(item.work.fields.get('title', item.key))[:60]}”"
    )
    if item.duplicates:
        entry, reason = item.duplicates[0]
        where = f"already there as {entry.key} ({reason})"
    else:
        where = f"given twice, first as {item.repeats}"
    return f"{name} is {where}" if allowed else f"skipped {name}: {where}; --allow-duplicates adds it"
