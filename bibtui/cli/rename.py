"""`bibtui rename`."""

from collections.abc import Sequence
from pathlib import Path

import click

from bibtui.cli.common import (
    PATH,
    dialect_option,
    encoding_option,
    file_argument,
    find_entry,
    open_library,
    save,
)
from bibtui.cli.output import warn, write_diff
from bibtui.core.edit import references
from bibtui.core.errors import BibError
from bibtui.core.model.datamodel import Dialect
from bibtui.manuscript import Manuscript


@click.command("rename")
@file_argument
@click.argument("old")
@click.argument("new")
@click.option(
    "--tex",
    "papers",
    multiple=True,
    type=PATH,
    metavar="PATH",
    help="Also rename the citations in this LaTeX, Markdown or Typst file, and in those it includes.",
)
@click.option("--diff", is_flag=True, help="Show what would change, and write nothing.")
@dialect_option
@encoding_option
def command(
    path: Path,
    old: str,
    new: str,
    papers: Sequence[Path],
    diff: bool,
    dialect: Dialect | None,
    encoding: str | None,
) -> None:
    """Change a key, with the crossrefs and citations that use it."""
    library = open_library([path], encoding, dialect)
    manuscripts = [_open_manuscript(paper) for paper in papers]
    change = references.rename(library.database, {find_entry(library, old): new})
    mapping = change.renames
    library.apply(change)
    if diff:
        previews = dict.fromkeys(tuple(each.preview_rename(mapping)) for each in manuscripts)
        write_diff([*library.diff(), *(line for preview in previews for line in preview)])
        return
    written = [file for manuscript in manuscripts for file in manuscript.check_rename(mapping)]
    save(library)
    try:
        for manuscript in manuscripts:
            manuscript.rename(mapping)
    except BibError as error:
        raise BibError(
            f"{error}; {path} has the new key: rename {new} back to {old}, and try again"
        ) from error
    if manuscripts:
        names = ", ".join(map(str, dict.fromkeys(written)))
        warn(f"renamed the citations in {names}" if written else f"no citation of {old} to rename")


def _open_manuscript(path: Path) -> Manuscript:
    manuscript = Manuscript(path)
    if manuscript.generated:
        raise BibError(f"LaTeX writes {path} anew on each run: give the .tex file")
    for warning in manuscript.warnings:
        warn(warning)
    return manuscript
