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
    save,
)
from bibtui.cli.output import warn, write_diff
from bibtui.cli.papers import open_bib_files
from bibtui.core.edit import references
from bibtui.core.errors import BibError
from bibtui.core.model.blocks import Entry
from bibtui.core.model.datamodel import Dialect
from bibtui.core.storage.files import is_same_path
from bibtui.library.library import open_documents
from bibtui.library.neighbours import keys_beside
from bibtui.library.papers import open_manuscript, papers_left_behind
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
    library = open_bib_files([path], encoding, dialect)
    entry = find_entry(library, old)
    if citing := [paper for paper in papers if _may_cite(paper, entry, encoding)]:
        open_manuscript(library, Manuscript(*citing))
    change = references.rename(library.database, {entry: new})
    warnings = library.usage.captures(change.renames)
    library.apply(change)
    if clash := keys_beside(library.documents, library.manuscript).get(new.lower()):
        warnings.append(f"the key {new} will be there twice: {clash}")
    for paper in papers_left_behind(library):
        if not any(is_same_path(paper, each) for each in papers):
            warnings.append(f"{paper} cites {old} too, and is changed only if --tex names it")
    for warning in warnings:
        warn(warning)
    if diff:
        write_diff(library.diff())
        return
    rewritten = [each.file.path for each in library.renames.rewrites()]
    if others := [str(each) for each in save(library) if each != path and each not in rewritten]:
        warn(f"renamed the references in {', '.join(others)}")
    if papers:
        names = ", ".join(map(str, rewritten))
        warn(f"renamed the citations in {names}" if rewritten else f"no citation of {old} to rename")


def _may_cite(paper: Path, entry: Entry, encoding: str | None) -> bool:
    """False if the paper takes that key from another file, so that its citations mean another work."""
    manuscript = Manuscript(paper)
    if manuscript.generated:
        raise BibError(f"LaTeX writes {paper} anew on each run: give the .tex file")
    for warning in manuscript.warnings:
        warn(warning)
    for path in manuscript.bibliographies[:: -1 if manuscript.toolchain.takes_last_key else 1]:
        if entry.document.path and is_same_path(path, entry.document.path):
            break
        if entry.key in (other := open_documents([path], encoding)[0]) and other[entry.key].key == entry.key:
            warn(f"{paper} takes {entry.key} from {path}, so its citations stay")
            return False
    return True
