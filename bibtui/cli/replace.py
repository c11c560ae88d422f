"""`bibtui replace`."""

import sys
from collections.abc import Sequence
from pathlib import Path

import click

from bibtui.cli.common import (
    encoding_option,
    files_argument,
    find_entries,
    open_with_paper,
    save,
)
from bibtui.cli.output import run_job, warn, write_diff
from bibtui.core.edit import editing
from bibtui.core.text import plural
from bibtui.library.replacing import propose_replacing, replacer_for
from bibtui.library.review import block_title


@click.command("replace")
@files_argument
@click.argument("old")
@click.argument("new")
@click.option("--field", metavar="F", help="Only in this field. Name it to change key, url, doi or file.")
@click.option("--regex", is_flag=True, help="OLD is a Python regular expression, and NEW may use \\1.")
@click.option("--query", "-q", default="", metavar="Q", help="Only in the entries that this search finds.")
@click.option("--diff", is_flag=True, help="Show what would change, and write nothing.")
@encoding_option
def command(
    paths: Sequence[Path],
    old: str,
    new: str,
    field: str | None,
    regex: bool,
    query: str,
    diff: bool,
    encoding: str | None,
) -> None:
    """Replace text in values, in place.

    OLD is found however its accents are spelt, and NEW is TeX. A replacement that would break an entry is
    left out, and makes it exit 1. With a paper among the files, its citations follow changed keys.
    """
    replacer = replacer_for(old, new, regex=regex)
    if field is not None:
        editing.check_name(field)
    library = open_with_paper(paths, encoding)
    job = propose_replacing(library.database, find_entries(library, query), replacer, field and field.lower())
    proposal = run_job("Replacing", job)
    library.apply(run_job("Replacing", proposal.make([part.value for part in proposal.parts])))
    write_diff(library.diff()) if diff else save(library)
    for block, reason in proposal.refused:
        warn(f"{block.document.name}:{block.line}: left {block_title(block)} as it is: {reason}")
    done = f"{'would replace' if diff else 'replaced'} it in {plural(len(proposal.parts), 'value')}"
    warn(done if proposal.parts or proposal.refused else "nothing to replace")
    sys.exit(bool(proposal.refused))
