"""`bibtui add`."""

import asyncio
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from textwrap import shorten

import click

from bibtui.cli.common import (
    STDIN,
    dialect_option,
    encoding_option,
    file_argument,
    read_standard_input,
    save,
    stop_collecting_garbage,
)
from bibtui.cli.output import run_job, warn, write_bytes, write_lines
from bibtui.cli.papers import open_bib_files
from bibtui.core.errors import BibError
from bibtui.core.jobs import map_job
from bibtui.core.model.datamodel import Dialect
from bibtui.core.tex import to_unicode
from bibtui.core.text import printable
from bibtui.exchange.importing.adding import Addition, Planner
from bibtui.exchange.importing.merging import Incoming, Merger, tally
from bibtui.exchange.importing.offers import TYPE
from bibtui.exchange.importing.sources import Source, fetch, fetch_bytes, identify
from bibtui.exchange.work import Work
from bibtui.library.library import Library
from bibtui.library.neighbours import keys_beside
from bibtui.settings import Settings

_LONGEST_VALUE = 200


@click.command("add")
@file_argument
@click.argument("texts", metavar="SOURCE...", nargs=-1, required=True, type=click.Path(readable=False))
@click.option("--merge", is_flag=True, help="Also give works that are already there the fields they lack.")
@click.option("--allow-duplicates", is_flag=True, help="Also add works that are already there.")
@click.option("--keep-going", is_flag=True, help="Leave out what fails, and add the rest.")
@click.option("--dry-run", is_flag=True, help="Print the entries, and change nothing.")
@dialect_option
@encoding_option
@click.option("--source-encoding", metavar="NAME", help="Read the imported files in this encoding.")
def command(
    path: Path,
    texts: Sequence[str],
    merge: bool,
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

    With --merge, an entry that conflicts with its incoming work is only listed, and left as it is.
    """
    if path == STDIN:
        raise click.UsageError("FILE must be a file; --dry-run prints the entries instead")
    if merge and allow_duplicates:
        raise click.UsageError(
            "--merge and --allow-duplicates do different things with a duplicate: give one"
        )
    sources: list[Source | None] = []
    for text in dict.fromkeys(texts):
        with _left_out_if(keep_going):
            sources.append(None if text == "-" else identify(text))
    if not any(source and source.needs_network for source in sources):
        stop_collecting_garbage()
    library = open_bib_files([path], encoding, dialect, create=True)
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
    planner = Planner(library, library.documents[0], works)
    addition = _merge(library, planner) if merge else _add(planner, allow_duplicates)
    for note in addition.notes:
        warn(note)
    given = [item.key for item in addition.items if item.key == item.work.key]
    beside = keys_beside(library.documents, None) if given else {}
    for key in given:
        if key.lower() in beside:
            warn(f"the key {key} will be there twice: {beside[key.lower()]}")
    if dry_run:
        write_bytes(f"{addition.preview}\n".encode() if addition.change else b"")
    elif addition.change:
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


def _add(planner: Planner, allow_duplicates: bool) -> Addition:
    addition = planner.plan(planner.works if allow_duplicates else planner.new_works)
    keys = {item.work: item.key for item in addition.items}
    for work in planner.works:
        if where := _where(planner, work, keys):
            name = _name(work)
            warn(
                f"{name} is {where}"
                if allow_duplicates
                else f"skipped {name}: {where}; --allow-duplicates adds it"
            )
    return addition


def _merge(library: Library, planner: Planner) -> Addition:
    merger = Merger(library, planner)
    incoming = run_job("Comparing", merger.comparing())
    addition = merger.plan()
    keys = {item.work: item.key for item in addition.items}
    for each in incoming:
        if each.entry:
            for line in _about_entry(each):
                warn(f"{each.entry.key}: {line}")
        elif each.first:
            warn(f"skipped {_name(each.work)}: {_where(planner, each.work, keys)}")
    warn(", ".join(tally(incoming).values()))
    return addition


def _about_entry(incoming: Incoming) -> Iterator[str]:
    for offer in incoming.conflicts:
        ours, theirs = (
            shorten(text, _LONGEST_VALUE, placeholder="…") for text in (offer.ours or "", offer.theirs.text)
        )
        yield f"conflict in {offer.name}, left as it is: ours “{ours}”, theirs “{theirs}”"
    fuller = [each for each in incoming.gains if each.kind == "fuller"]
    yield from (f"is now a @{each.theirs.text}" for each in fuller if each.theirs.name == TYPE)
    for said, offers in (
        ("added", [each for each in incoming.gains if each.kind == "added"]),
        ("took their fuller", [each for each in fuller if each.theirs.name != TYPE]),
        (
            "because of the conflict, did not take",
            [each for each in incoming.offers if each.taken and incoming.conflicts],
        ),
        ("did not take their wording of", [each for each in incoming.offers if each.kind == "reworded"]),
    ):
        if offers:
            yield f"{said} {', '.join(each.name for each in offers)}"
    if incoming.attachment:
        yield f"attached {incoming.attachment.name}"
    if incoming.refusal:
        yield incoming.refusal
    if incoming.their_key:
        yield f"their key for it is {incoming.their_key}"


def _name(work: Work) -> str:
    return str(work.attachment or work.key) or f"“{to_unicode(work.fields.get('title', 'no title'))[:60]}”"


def _where(planner: Planner, work: Work, keys: Mapping[Work, str]) -> str:
    """Where a work is already, if it is."""
    if duplicates := planner.duplicates[work]:
        entry, reason = duplicates[0]
        return f"already there as {entry.key} ({reason})"
    first = planner.repeats.get(work)
    return f"given twice, first as {keys.get(first) or _name(first)}" if first else ""
