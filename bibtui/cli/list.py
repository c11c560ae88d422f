"""`bibtui list`."""

import shutil
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

import click

from bibtui.cli.common import dialect_option, encoding_option, files_argument, find_entries
from bibtui.cli.output import paint, run_job, warn, write_json, write_lines
from bibtui.cli.papers import open_for_reading
from bibtui.core.jobs import map_job
from bibtui.core.model.blocks import Entry
from bibtui.core.model.datamodel import Dialect
from bibtui.core.model.fields import field_text
from bibtui.core.text import plural, printable
from bibtui.library.library import Library
from bibtui.library.search.columns import cells

_COLUMNS = ("key", "author", "year", "title")
_WIDEST_AUTHOR = 28
_MOST_WARNINGS = 10


@click.command("list")
@files_argument
@click.option("--query", "-q", default="", metavar="Q", help="Only the entries that this search finds.")
@click.option("--format", "form", type=click.Choice(["table", "keys", "json"]), default="table")
@dialect_option
@encoding_option
def command(
    paths: Sequence[Path], query: str, form: str, dialect: Dialect | None, encoding: str | None
) -> None:
    """Print the entries, or those a search finds."""
    library = open_for_reading(paths, encoding, dialect)
    _warn_of_problems(library)
    entries = find_entries(library, query)
    if form == "json":
        write_json(map(_as_json, entries))
    elif form == "keys":
        write_lines(printable(entry.key) for entry in entries)
    else:
        write_lines(_table(entries))


def _warn_of_problems(library: Library) -> None:
    for document in library.documents:
        problems = document.problems
        for problem in problems[:_MOST_WARNINGS]:
            warn(f"{document.name}:{problem.line}:{problem.column}: {problem.message}")
        if len(problems) > _MOST_WARNINGS:
            more = plural(len(problems) - _MOST_WARNINGS, "more syntax problem")
            warn(f"{document.name}: {more}; `bibtui check` lists them")


def _as_json(entry: Entry) -> dict[str, object]:
    fields, macros = entry.fields, entry.document.database.tex_macros
    return {
        "file": entry.document.name,
        "line": entry.line,
        "key": entry.key,
        "type": entry.type,
        "fields": fields,
        "text": {name: field_text(name, value, macros) for name, value in fields.items()},
    }


def _table(entries: Sequence[Entry]) -> Iterator[str]:
    from rich.cells import cell_len

    from bibtui.ui.widths import fit

    if not entries:
        return
    rows = [[column.capitalize() for column in _COLUMNS]]
    rows += run_job("Reading", map_job(lambda entry: cells(entry, _COLUMNS), entries))
    widths = [max(cell_len(row[column]) for row in rows) for column in range(3)]
    widths[1] = min(widths[1], _WIDEST_AUTHOR)
    room = max(shutil.get_terminal_size().columns - sum(widths) - 6, 20) if sys.stdout.isatty() else None
    for number, row in enumerate(rows):
        line = "  ".join([*map(fit, row, widths), fit(row[3], room) if room else row[3]])
        yield paint(line.rstrip(), bold=number == 0)
