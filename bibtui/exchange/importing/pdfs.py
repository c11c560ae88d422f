"""Finding the work that a PDF holds."""

import asyncio
import os
import re
from collections.abc import Awaitable, Callable, Iterator
from pathlib import Path

from bibtui.core.errors import BibError
from bibtui.core.model.fields import creators_of
from bibtui.core.tex import fold, to_unicode
from bibtui.core.tex.names import intended_names
from bibtui.exchange.formats.pdf import SIGNATURE, FirstPage, read_pdf
from bibtui.exchange.work import Work
from bibtui.library.identifiers import Identifier

_MOST_LOOK_UPS = 4
_LEAST_LIKENESS = 90
# A shorter title may be on the page by chance, so an author must be there too.
_DISTINCTIVE_LETTERS = 30
# Their names head the page of every work in them.
_CONTAINERS = ("periodical", "proceedings", "collection")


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
    matches: list[tuple[int, Work]] = []
    reasons = []
    for identifier in page.identifiers[:_MOST_LOOK_UPS]:
        try:
            work = await look_up(identifier)
        except BibError as error:
            reasons.append(str(error))
            continue
        if (place := _place_of_title(work, page)) is not None:
            matches.append((place, work))
            if not place:
                break
        elif title := to_unicode(work.fields.get("title", "")):
            reasons.append(f"its first page has another title than {identifier}, “{title[:80]}”")
    if not matches:
        raise BibError("; ".join(dict.fromkeys(reasons)) or "its record has no title")
    # A comment or a correction has the title of the work that it is about inside its own.
    work = min(matches, key=lambda match: match[0])[1]
    work.attachment = Path(os.path.abspath(path))
    return work


def _letters(text: str) -> str:
    """A PDF's spaces, hyphens and accents cannot be relied on."""
    return re.sub(r"[\W_]+", "", fold(text))


def _place_of_title(work: Work, page: FirstPage) -> int | None:
    """How far into the head of the page the work's title starts, if it is there."""
    from rapidfuzz import fuzz

    head, text, whole = _letters(page.head), _letters(page.text), to_unicode(work.fields.get("title", ""))
    surnames = [_letters(to_unicode(name.last)) for name in intended_names(creators_of(work.fields))]
    is_by_them = any(surname in text for surname in surnames[:3] if surname)
    if work.type in _CONTAINERS and not is_by_them:
        return None
    # The page may leave the subtitle out, or put something in front of it.
    for title in filter(None, map(_letters, (whole, whole.partition(": ")[0]))):
        is_enough = is_by_them or (len(title) >= _DISTINCTIVE_LETTERS and title == _letters(whole))
        if is_enough and len(head) >= len(title):
            found = fuzz.partial_ratio_alignment(title[:300], head[:10_000], score_cutoff=_LEAST_LIKENESS)
            if found:
                return found.dest_start
    return None
