"""`bibtui cited`."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import click

from bibtui.cli.common import PATH, dialect_option, encoding_option
from bibtui.cli.output import paint, warn, write_json, write_lines
from bibtui.cli.papers import open_bib_files
from bibtui.core.errors import BibError
from bibtui.core.model.blocks import Entry
from bibtui.core.model.datamodel import Dialect
from bibtui.library.usage import MissingKey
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
        raise BibError(f"{manuscript.why_no_bibliography}: give one with --bib")
    for warning in manuscript.warnings:
        warn(warning)
    library = open_bib_files(paths or manuscript.bibliographies, encoding, dialect, cited_in=manuscript)
    missing, unused = library.usage.missing, library.usage.unused()
    if form == "json":
        write_json(_as_json(missing, unused))
    else:
        write_lines(_as_text(missing, unused))
        warn(f"{len(library.usage.cited()):,} cited, {len(missing):,} missing, {len(unused):,} unused")
    if missing:
        raise click.exceptions.Exit(1)


def _status(missing: MissingKey) -> str:
    return "miscased" if missing.clashes else "missing"


def _as_text(missing: Sequence[MissingKey], unused: Sequence[Entry]) -> Iterator[str]:
    for each in missing:
        advice = f"; did you mean {each.nearest}?" if each.nearest else ""
        if each.clashes:
            advice = f"; BibTeX stops at a key that is cited in two letter cases: write {each.nearest}"
        for at in each.citations:
            place = paint(f"{at.path}:{at.line}:{at.column}:")
            yield f"{place} {paint(_status(each), 'red')} {paint(each.key + advice)}"
    for entry in unused:
        place = paint(f"{entry.document.name}:{entry.line}:1:")
        yield f"{place} {paint('unused', 'yellow')} {paint(entry.key)}"


def _as_json(missing: Sequence[MissingKey], unused: Sequence[Entry]) -> Iterator[dict[str, object]]:
    rows = [
        (_status(each), each.key, str(each.citations[0].path), each.citations[0].line, each.nearest)
        for each in missing
    ]
    rows += [("unused", entry.key, entry.document.name, entry.line, None) for entry in unused]
    return (dict(zip(("status", "key", "file", "line", "nearest"), row, strict=True)) for row in rows)
