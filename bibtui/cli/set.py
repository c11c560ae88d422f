"""`bibtui set`."""

from collections.abc import Sequence
from pathlib import Path

import click

from bibtui.cli.common import encoding_option, file_argument, find_entry, save
from bibtui.cli.output import warn
from bibtui.cli.papers import open_bib_files
from bibtui.core.edit import editing
from bibtui.core.errors import BibError, EditError, UnencodableError
from bibtui.core.merge.markers import has_markers
from bibtui.core.model.changes import Change
from bibtui.core.tex import to_tex


@click.command("set")
@file_argument
@click.argument("key")
@click.argument("assignments", metavar="FIELD=VALUE...", nargs=-1)
@click.option(
    "--raw", is_flag=True, help="Take values as BibTeX source, such as month=sep or 'journal=jm # { B}'."
)
@click.option("--remove", multiple=True, metavar="FIELD", help="Remove this field.")
@encoding_option
def command(
    path: Path, key: str, assignments: Sequence[str], raw: bool, remove: Sequence[str], encoding: str | None
) -> None:
    """Set fields of one entry, in place. A value is TeX text; nothing else in the file changes."""
    if not assignments and not remove:
        raise click.UsageError("give at least one FIELD=VALUE")
    library = open_bib_files([path], encoding)
    entry = find_entry(library, key)
    for name in remove:
        if name.lower() not in entry.fields:
            raise BibError(f"{entry.key} has no field {name}")
        library.apply(Change(f"Remove {name}", editing.remove_field(entry, name)))
    for assignment in assignments:
        name, equals, value = assignment.partition("=")
        if not equals:
            raise BibError(f"{assignment} has no =: write FIELD=VALUE")
        try:
            edits = (editing.set_raw_field if raw else editing.set_field)(entry, name.strip(), value)
            library.apply(Change(f"Set {name}", edits))
        except UnencodableError as error:
            spelt = to_tex(error.characters, for_biber=False)
            advice = f"write {spelt}, or convert" if spelt.isascii() else "convert"
            message = (
                f"{error.encoding} cannot hold {error.characters}: {advice} the file to UTF-8 in the app"
            )
            raise BibError(f"{name}: {message}") from error
        except EditError as error:
            raise BibError(f"{name}: {error}") from error
    save(library)
    if has_markers([entry.text]):
        warn(f"{entry.key} still has a git conflict, and both of its sides may have changed")
