"""`bibtui add`."""

import asyncio
from collections.abc import Sequence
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
@click.option("--dry-run", is_flag=True, help="Print the entries, and change nothing.")
@dialect_option
@encoding_option
@click.option("--source-encoding", metavar="NAME", help="Read the imported files in this encoding.")
def command(
    path: Path,
    texts: Sequence[str],
    allow_duplicates: bool,
    dry_run: bool,
    dialect: Dialect | None,
    encoding: str | None,
    source_encoding: str | None,
) -> None:
    """Add works to FILE, which is created if need be, and print their keys.

    A SOURCE is a DOI, arXiv id or ISBN (or its URL), BibTeX text, a .bib, RIS or CSL-JSON file,
    or - for standard input. If one of them fails, nothing is added.
    """
    if path == STDIN:
        raise click.UsageError("FILE must be a file; --dry-run prints the entries instead")
    sources = [None if text == "-" else identify(text) for text in dict.fromkeys(texts)]
    library = open_library([path], encoding, dialect, create=True)
    fetching = map_job(partial(_fetch, library.settings, source_encoding), sources)
    works = [work for found in run_job("Fetching", fetching) for work in found]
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


def _fetch(settings: Settings, encoding: str | None, source: Source | None) -> list[Work]:
    if source is not None:
        return asyncio.run(fetch(source, settings, encoding))
    return asyncio.run(fetch_bytes(read_standard_input(), "standard input", settings, encoding))


def _about_duplicate(item: PlannedEntry, allowed: bool) -> str:
    name = item.work.key or f"“{to_unicode(item.work.fields.get('title', item.key))[:60]}”"
    if item.duplicates:
        entry, reason = item.duplicates[0]
        where = f"already there as {entry.key} ({reason})"
    else:
        where = f"given twice, first as {item.repeats}"
    return f"{name} is {where}" if allowed else f"skipped {name}: {where}; --allow-duplicates adds it"
