"""`bibtui cited`."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import click

from bibtui.cli.common import PATH, dialect_option, encoding_option, open_library
from bibtui.cli.output import paint, warn, write_json, write_lines
from bibtui.core.errors import BibError
from bibtui.core.model.blocks import Entry
from bibtui.core.model.datamodel import Dialect
from bibtui.library.usage import MissingKey, cited_entries, missing_keys, unused_entries
from bibtui.manuscript import Manuscript


@click.command("cited")
@click.argument("paper", type=PATH)
@click.option(
    "--bib", "paths", multiple=True, type=PATH, metavar="FILE", help="Use this file, not those PAPER names."
)
@click.option("--format", "form", type=click.Choice(["text", "json"]), default="text")
@dialect_option
@encoding_option
def command(
    paper: Path, paths: Sequence[Path], form: str, dialect: Dialect | None, encoding: str | None
) -> None:
    """List a manuscript's missing and unused keys. Exits with 1 if any are missing."""
    manuscript = Manuscript(paper)
    if not paths and not manuscript.bibliographies:
        cause = "; ".join(manuscript.warnings) or f"{paper} names no bibliography"
        raise BibError(f"{cause}: give one with --bib")
    for warning in manuscript.warnings:
        warn(warning)
    library = open_library(paths or manuscript.bibliographies, encoding, dialect)
    library.manuscript = manuscript
    missing, unused = missing_keys(library), unused_entries(library)
    if form == "json":
        write_json(_as_json(missing, unused))
    else:
        write_lines(_as_text(missing, unused))
        warn(f"{len(cited_entries(library)):,} cited, {len(missing):,} missing, {len(unused):,} unused")
    if missing:
        raise click.exceptions.Exit(1)


def _as_text(missing: Sequence[MissingKey], unused: Sequence[Entry]) -> Iterator[str]:
    for key, citations, nearest in missing:
        advice = f"; did you mean {nearest}?" if nearest else ""
        for each in citations:
            place = paint(f"{each.path}:{each.line}:{each.column}:")
            yield f"{place} {paint('missing', 'red')} {paint(key + advice)}"
    for entry in unused:
        place = paint(f"{entry.document.name}:{entry.line}:1:")
        yield f"{place} {paint('unused', 'yellow')} {paint(entry.key)}"


def _as_json(missing: Sequence[MissingKey], unused: Sequence[Entry]) -> Iterator[dict[str, object]]:
    rows = [("missing", key, str(at[0].path), at[0].line, nearest) for key, at, nearest in missing]
    rows += [("unused", entry.key, entry.document.name, entry.line, None) for entry in unused]
    return (dict(zip(("status", "key", "file", "line", "nearest"), row, strict=True)) for row in rows)
