"""`bibtui format`."""

from collections.abc import Sequence
from pathlib import Path

import click

from bibtui.cli.common import encoding_option, files_argument, save
from bibtui.cli.output import warn, write_diff
from bibtui.cli.papers import open_bib_files
from bibtui.core.errors import BibError
from bibtui.core.model.document import Document
from bibtui.core.text import plural
from bibtui.library.library import Library
from bibtui.tidy import format_change
from bibtui.tidy.formatting import broken_blocks


@click.command("format")
@files_argument
@click.option("--check", is_flag=True, help="Write nothing; exit with 1 if a file would change.")
@click.option("--diff", is_flag=True, help="Like --check, and show what would change.")
@click.option("--sort", metavar="FIELD", help="Order the entries by a field, key or type; -FIELD descends.")
@encoding_option
def command(paths: Sequence[Path], check: bool, diff: bool, sort: str | None, encoding: str | None) -> None:
    """Lay files out in place: indents, alignment, commas and blank lines. No content changes."""
    library = open_bib_files(paths, encoding)
    if sort:
        _refuse_unknown_field(library, sort.removeprefix("-").lower())
    changed: list[Document] = []
    for document in library.documents:
        if broken := broken_blocks(document):
            warn(f"{document.name}:{broken[0].line}: {plural(len(broken), 'broken block')} left as written")
        if change := format_change(document, sort):
            library.apply(change)
            changed.append(document)
    if diff:
        write_diff(library.diff())
    elif not check:
        save(library)
    for document in changed:
        warn(f"{'would format' if check or diff else 'formatted'} {document.name}")
    if changed and (check or diff):
        raise click.exceptions.Exit(1)


def _refuse_unknown_field(library: Library, name: str) -> None:
    known = name in ("key", "type", "author", "year", "journal") or not library.entries
    if not known and not any(name in entry.fields for entry in library.entries):
        raise BibError(f"cannot sort by {name}: no entry has that field")
