"""`bibtui export`."""

from collections import Counter
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path

import click

from bibtui.cli.common import (
    PATH,
    STDIN,
    dialect_option,
    encoding_option,
    files_argument,
    find_entries,
)
from bibtui.cli.output import warn, write_bytes
from bibtui.cli.papers import open_bib_files, open_for_reading
from bibtui.core.jobs import finish
from bibtui.core.merge.markers import has_markers
from bibtui.core.model.blocks import Entry
from bibtui.core.model.datamodel import DIALECTS, Dialect
from bibtui.core.text import plural, some_of
from bibtui.exchange.export import FORMATS, export, write_export
from bibtui.exchange.export.submission import Wishes, cited_aliases, field_list, submission_copy
from bibtui.library.library import Library
from bibtui.library.search.query import Query


@click.command("export")
@files_argument
@click.option(
    "--to",
    "form",
    type=click.Choice(list(FORMATS)),
    help="The format. By default, told from --output's suffix.",
)
@click.option("--style", metavar="STYLE", help="For --to text: a .bst or .csl style, by name or path.")
@click.option(
    "--as", "to_dialect", type=click.Choice(DIALECTS), help="For --to bib: convert to this dialect."
)
@click.option("--drop", multiple=True, metavar="F,F", help="For --to bib: leave out these fields.")
@click.option(
    "--abbreviate",
    "journals",
    metavar="LIST.csv",
    type=PATH,
    help="For --to bib: shorten journals by this list.",
)
@click.option("--query", "-q", default="", metavar="Q", help="Only the entries that this search finds.")
@click.option("--cited-in", "paper", metavar="PAPER", type=PATH, help="Only what this manuscript cites.")
@click.option("--output", "-o", metavar="PATH", type=PATH, help="Write this file, not standard output.")
@dialect_option
@encoding_option
def command(
    paths: Sequence[Path],
    form: str | None,
    style: str | None,
    to_dialect: Dialect | None,
    drop: Sequence[str],
    journals: Path | None,
    query: str,
    paper: Path | None,
    output: Path | None,
    dialect: Dialect | None,
    encoding: str | None,
) -> None:
    """Write entries in another format, or as a .bib file that compiles alone.

    Given a paper, it writes the entries that the paper cites.
    """
    form = form or _format_of(output)
    if style is not None and form != "text":
        raise click.UsageError("--style needs --to text")
    wishes = Wishes(to_dialect, field_list(",".join(drop)), journals)
    if form != "bib" and (drop or any(wishes)):
        raise click.UsageError("--as, --drop and --abbreviate need --to bib")
    if paper is None:
        library = open_for_reading(paths, encoding, dialect)
    else:
        from bibtui.manuscript import Manuscript

        library = open_bib_files(paths, encoding, dialect, cited_in=Manuscript(paper))
    search, manuscript = Query(query), library.manuscript
    if search.needs_manuscript and manuscript is None:
        raise click.UsageError("is:cited and is:uncited need a manuscript: give --cited-in PAPER")
    among = library.entries
    if manuscript:
        for warning in manuscript.warnings:
            warn(warning)
        aliases = cited_aliases(library, among) if to_dialect == "bibtex" else {}
        lacking = (each.key for each in library.usage.missing if not each.clashes)
        if missing := [key for key in lacking if key not in aliases]:
            warn(f"cited, but in none of the files: {some_of(missing)}")
        # A query that asks about citations chooses for itself, or is:uncited could find nothing.
        if not search.needs_manuscript:
            cited = {*library.usage.cited(), *aliases.values()}
            among = [entry for entry in among if entry in cited]
    entries = [entry for entry in find_entries(library, query, among) if library.database.is_live(entry)]
    if form == "bib":
        data, notes = submission_copy(library, entries, wishes)
        for note in notes:
            warn(note)
    else:
        data = export(library, entries, form) if style is None else _in_style(library, entries, style)
    _warn_of_flaws(library, entries)
    if output is None or output == STDIN:
        write_bytes(data)
    else:
        write_export(library, output, [data], also_read=journals)


def _format_of(output: Path | None) -> str:
    for name, format in FORMATS.items():
        if output and output.suffix.lower() == format.suffix:
            return name
    raise click.UsageError(f"give --to with one of {', '.join(FORMATS)}")


def _in_style(library: Library, entries: Sequence[Entry], name: str) -> bytes:
    from bibtui.exchange.printing.listing import list_job
    from bibtui.exchange.printing.styles import StyleChoice

    choice = StyleChoice.of(library)
    style = choice._replace(folders=[Path(), *choice.folders]).named(name)
    with closing(list_job(library, entries, style)) as job:
        listing = finish(job)
    for warning in listing.warnings:
        warn(warning)
    return listing.data


def _warn_of_flaws(library: Library, entries: Sequence[Entry]) -> None:
    if not entries:
        warn("no entries to export")
    for document in dict.fromkeys(entry.document for entry in entries):
        if has_markers(block.text for block in document.blocks):
            warn(f"{document.name} has git's conflict markers, and both sides are exported")
    if broken := [entry.key for entry in entries if entry.syntax_problems]:
        warn(f"syntax problems in {plural(len(broken), 'entry')} ({some_of(broken)}); see `bibtui check`")
    if repeated := [
        key for key, count in Counter(entry.key.lower() for entry in entries).items() if count > 1
    ]:
        warn(f"keys that are used more than once: {some_of(repeated)}")
