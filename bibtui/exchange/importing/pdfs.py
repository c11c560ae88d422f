"""Finding the work that a PDF holds."""

import asyncio
import os
from collections.abc import Awaitable, Callable, Iterator
from pathlib import Path

from bibtui.core.errors import BibError
from bibtui.core.tex import to_unicode
from bibtui.exchange.formats.pdf import SIGNATURE, read_pdf
from bibtui.exchange.importing.title_page import doubt_about
from bibtui.exchange.work import Work
from bibtui.library.identifiers import Identifier

_MOST_LOOK_UPS = 4


def is_pdf(path: Path) -> bool:
    """By its name, else by how it starts. A pipe is not read, as that would use its text up."""
    if path.suffix.lower() == ".pdf" or not os.path.isfile(path):
        return path.suffix.lower() == ".pdf"
    try:
        with path.open("rb") as file:
            return file.read(len(SIGNATURE)) == SIGNATURE
    except OSError:
        return False


def pdfs_in(folder: Path) -> Iterator[Path]:
    """The PDFs in a folder itself. macOS leaves hidden files of the same names beside them."""
    try:
        paths = list(folder.iterdir())
    except OSError as error:
        raise BibError(f"cannot read {folder}: {error.strerror}") from error
    named = (path for path in paths if path.suffix.lower() == ".pdf" and not path.name.startswith("."))
    return filter(os.path.isfile, named)


async def work_in_pdf(path: Path, look_up: Callable[[Identifier], Awaitable[Work]]) -> Work:
    """The record whose title heads the first page, with the file attached, or BibError."""
    page = await asyncio.to_thread(read_pdf, path)
    if not page.identifiers:
        raise BibError("it has no DOI, arXiv id, PubMed id or ISBN on its first page or in its metadata")
    reasons = []
    for identifier in page.identifiers[:_MOST_LOOK_UPS]:
        try:
            work = await look_up(identifier)
        except BibError as error:
            reasons.append(str(error))
            continue
        if not (title := to_unicode(work.fields.get("title", ""))):
            continue
        if not (doubt := doubt_about(work, identifier, page)):
            work.attachment = Path(os.path.abspath(path))
            return work
        reasons.append(f"its first page has {doubt} than {identifier}, “{title[:80]}”")
    raise BibError("; ".join(dict.fromkeys(reasons)) or "its record has no title")
