"""A paper where a command expects .bib files: it stands for those that it loads, or is refused."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from bibtui.cli.common import find_manuscript, open_found, open_library
from bibtui.core.errors import BibError
from bibtui.core.model.datamodel import Dialect
from bibtui.library.library import Library

if TYPE_CHECKING:
    from bibtui.manuscript import Manuscript


def open_for_reading(paths: Sequence[Path], encoding: str | None, dialect: Dialect | None) -> Library:
    """With the paper, if one that cites something is among the paths."""
    manuscript, bibliographies = find_manuscript(paths)
    if manuscript and manuscript.citations and bibliographies:
        return open_found(manuscript, bibliographies, encoding, dialect)
    return open_bib_files(paths, encoding, dialect)


def open_bib_files(
    paths: Sequence[Path],
    encoding: str | None,
    dialect: Dialect | None = None,
    *,
    create: bool = False,
    cited_in: "Manuscript | None" = None,
) -> Library:
    """Refuses a paper, unless it holds entries itself, as notes in Markdown may."""
    library = open_library(paths, encoding, dialect, create=create, manuscript=cited_in)
    for document in library.documents:
        if document.path and document.path.suffix.lower() != ".bib" and not document.entries:
            manuscript, named = find_manuscript([document.path]) if document.text.strip() else (None, [])
            if manuscript and (manuscript.citations or named):
                advice = f"name {named[0]} instead" if named else "name its .bib file instead"
                raise BibError(f"{document.name} is a paper, not a bibliography: {advice}")
    return library
