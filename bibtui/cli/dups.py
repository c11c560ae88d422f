"""`bibtui dups`."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import click

from bibtui.cli.common import dialect_option, encoding_option, files_argument
from bibtui.cli.output import paint, run_job, warn, write_json, write_lines
from bibtui.cli.papers import open_for_reading
from bibtui.core.model.datamodel import Dialect
from bibtui.core.model.fields import field_text
from bibtui.core.text import plural
from bibtui.library.duplicates import DuplicateGroup, find_duplicates


@click.command("dups")
@files_argument
@click.option("--format", "form", type=click.Choice(["text", "json"]), default="text")
@dialect_option
@encoding_option
def command(paths: Sequence[Path], form: str, dialect: Dialect | None, encoding: str | None) -> None:
    """Find entries that describe the same work. Exits with 1 if there are any."""
    groups = run_job("Comparing", find_duplicates(open_for_reading(paths, encoding, dialect)))
    if form == "json":
        write_json(
            {"keys": [entry.key for entry in group.entries], "reason": group.reason} for group in groups
        )
    else:
        write_lines(line for group in groups for line in _describe(group))
        advice = "; press D in the app to merge them"
        warn(plural(len(groups), "group") + " of duplicates" + advice if groups else "no duplicates")
    if groups:
        raise click.exceptions.Exit(1)


def _describe(group: DuplicateGroup) -> Iterator[str]:
    yield paint(group.reason, bold=True)
    first = group.entries[0]
    for entry in group.entries:
        title = field_text("title", entry.fields.get("title", ""), first.document.database.tex_macros)
        yield paint(f"  {entry.document.name}:{entry.line}: {entry.key}  {title}".rstrip())
