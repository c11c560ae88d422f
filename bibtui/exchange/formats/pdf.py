"""What a PDF says about itself: the identifiers in it, and the text at the head of its first page."""

import re
import threading
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import Any, NamedTuple

from bibtui.core.errors import BibError
from bibtui.core.storage import files
from bibtui.library.identifiers import Identifier, clean_arxiv_id, clean_doi, clean_isbn

SIGNATURE = b"%PDF-"
# A book has its ISBN on the back of its title page.
_FRONT_PAGES = 6
_LEAST_TEXT = 20
# A title further down belongs to a work that this one cites.
_HEAD_SHARE = 2 / 3
_DOI = re.compile(r"\b10\.[0-9]{4,9}/ ?\n?([^\s\"]++)(?:(?<=[./_-])\n(?=[a-z0-9]|[A-Z]++[0-9-])([^\s\"]++))?")
_ARXIV_STAMP = re.compile(r"arXiv: ?[\w./-]+?v[0-9]++(?= *+\[)")
_ARXIV_ID = re.compile(r"(?i)arxiv(?:: ?|\.org/abs/)[\w./-]*[0-9]")
_PMID = re.compile(r"\bPMID:? ?([1-9][0-9]{0,8})\b")
_ISBN = re.compile(r"ISBN(?:-1[03])?[^\n0-9]{0,20}((?:97[89][ –-]?)?(?:[0-9][ –-]?){9}[0-9Xx])")
_DOI_IN_XMP = re.compile(rb"(?:prism|pdfx|crossmark):(?:doi|DOI)(?:>|=[\"'])([^<\"']{7,200})")
_pdfium_lock = threading.Lock()  # it is not thread-safe, and a cancelled read goes on in its thread


class FirstPage(NamedTuple):
    """`identifiers` has the likeliest first. Any of them may be another work's."""

    head: str
    text: str
    identifiers: list[Identifier]


def read_pdf(path: Path) -> FirstPage:
    """The first page that has text, as a cover may be a picture. BibError says why there is none."""
    import pypdfium2

    data = files.read_bytes(path)
    if SIGNATURE not in data[:1024]:
        raise BibError("it is empty" if not data else "it is not a PDF, whatever its name says")
    try:
        with _pdfium_lock, closing(pypdfium2.PdfDocument(data)) as document:
            pages = [_page_text(document, index) for index in range(min(len(document), _FRONT_PAGES))]
            about = [document.get_metadata_value(name) for name in ("doi", "Subject", "Title", "Keywords")]
    except (pypdfium2.PdfiumError, UnicodeError) as error:
        # Version 4 has no error code, only these words.
        is_locked = re.search("(?i)password|security", str(error))
        raise BibError("it is encrypted, and needs a password" if is_locked else "it is damaged") from error
    pages = [(head, text) for head, text in pages if len(text.strip()) >= _LEAST_TEXT]
    if not pages:
        raise BibError("it has no text, as with a scan")
    about += [found.decode(errors="replace") for found in _DOI_IN_XMP.findall(data)[:2]]
    found = [
        *_identifiers(pages[0][1]),
        *_identifiers(" ".join(about)),
        *_in_name(path.stem),
        *(each for _, text in pages[1:] for each in _isbns(text)),
    ]
    unique = {(each.kind, each.value.lower()): each for each in found}.values()
    # The work's own identifier comes again: in the metadata, the name or the next page's margin.
    elsewhere = " ".join(
        [*about, *(each.value for each in _in_name(path.stem)), *(text for _, text in pages[1:2])]
    ).lower()
    stamps = _preprints(_ARXIV_STAMP, pages[0][1])
    return FirstPage(
        *pages[0], sorted(unique, key=lambda each: each not in stamps and each.value.lower() not in elsewhere)
    )


def _page_text(document: Any, index: int) -> tuple[str, str]:
    with closing(document[index]) as page, closing(page.get_textpage()) as text:
        _, bottom, _, top = page.get_bbox()
        whole = text.get_text_bounded()
        head = (
            whole if page.get_rotation() else text.get_text_bounded(bottom=top - (top - bottom) * _HEAD_SHARE)
        )
    # PDFium joins the lines at a hyphen, and marks where it was.
    return head, re.sub("[\x02\ufffe]", "-", whole.replace("\r\n", "\n"))


def _identifiers(text: str) -> Iterator[Identifier]:
    yield from _preprints(_ARXIV_STAMP, text)
    for found in _DOI.finditer(text):
        prefix = found[0].partition("/")[0]
        # A line that ends in a full stop may end the DOI, or break it.
        ends = [found[1]] * (found[1][-1] == "." or not found[2]) + [found[1] + (found[2] or "")]
        for doi in filter(None, (clean_doi(_trimmed(f"{prefix}/{end}")) for end in ends)):
            arxiv_id = clean_arxiv_id(doi)
            yield Identifier("arxiv", arxiv_id) if arxiv_id else Identifier("doi", doi)
    yield from _preprints(_ARXIV_ID, text)
    yield from (Identifier("pmid", pmid) for pmid in _PMID.findall(text))
    yield from _isbns(text)


def _trimmed(doi: str) -> str:
    """Without the sentence's punctuation, or the rest of a link. A DOI's own brackets pair up."""
    doi = re.sub(r"/-/DC\w*+.*|\?\w++=.*", "", doi).rstrip(".,;:’”")
    while (closer := doi[-1]) in ")]>}" and doi.count(closer) > doi.count("([<{"[")]>}".index(closer)]):
        doi = doi[:-1].rstrip(".,;:")
    return doi


def _preprints(pattern: re.Pattern[str], text: str) -> list[Identifier]:
    return [Identifier("arxiv", each) for each in map(clean_arxiv_id, pattern.findall(text)) if each]


def _isbns(text: str) -> list[Identifier]:
    return [Identifier("isbn", each) for each in map(clean_isbn, _ISBN.findall(text)) if each]


def _in_name(stem: str) -> list[Identifier]:
    """Downloads are often named after their arXiv id, or their DOI with another sign for the slash."""
    arxiv_id, doi = clean_arxiv_id(stem), clean_doi(re.sub("_|@|%2[Ff]", "/", stem, count=1))
    return [Identifier("arxiv", arxiv_id)] if arxiv_id else [Identifier("doi", doi)] if doi else []
