"""`bibtui merge`."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import click

from bibtui.cli.common import PATH, encoding_option, stop_collecting_garbage
from bibtui.cli.output import warn
from bibtui.code_pages import guess_code_page
from bibtui.core.errors import BibError
from bibtui.core.merge.markers import has_markers
from bibtui.core.storage.merging_files import merge_files
from bibtui.core.text import plural

_MOST_NAMED = 20


@click.command("merge")
@click.argument("paths", metavar="[BASE OURS THEIRS]", nargs=-1, type=PATH)
@click.option("--install", is_flag=True, help="Have git merge this repository's .bib files this way.")
@encoding_option
def command(paths: Sequence[Path], install: bool, encoding: str | None) -> None:
    """Merge by entry and field into OURS, as git's merge driver. Exits with 1 if conflicts are marked."""
    if install and not paths:
        from bibtui.cli.git_setup import install_driver

        install_driver(encoding)
        return
    if install or len(paths) != 3:
        raise click.UsageError("give either the three files BASE OURS THEIRS, or --install")
    stop_collecting_garbage()
    try:
        text, conflicts, notes = merge_files(paths[0], paths[1], paths[2], encoding, guess_code_page)
    except BibError as error:
        raise BibError(f"{error}. Nothing was merged: the file holds our side alone") from error
    lines = [*notes, *(f"conflict in {each}" for each in conflicts[:_MOST_NAMED])]
    unfinished = has_markers([text])
    if conflicts:
        lines.append(
            f"{plural(len(conflicts), 'conflict')} marked: open the file in bibtui to choose side by side"
        )
    elif unfinished:
        lines.append("the file still has the markers of an earlier conflict")
    # Other commands end with 0 if their reader has gone, which git would take for a clean merge.
    with suppress(BrokenPipeError):
        for line in lines:
            warn(line)
    if conflicts or unfinished:
        raise click.exceptions.Exit(1)
