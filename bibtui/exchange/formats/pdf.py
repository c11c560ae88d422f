"""What a PDF says about itself: the identifiers in it, and the text at the head of its first page."""

import math
import re
import statistics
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
_MOST_CHARACTERS = 20_000
_DOI = re.compile(r"\b10\.[0-9]{4,9}/ ?\n?([^\s\"]++)(?:(?<=[./_-])\n(?=[a-z0-9]|[A-Z]++[0-9-])([^\s\"]++))?")
_ARXIV_STAMP = re.compile(r"arXiv: ?[\w./-]+?v[0-9]++(?= *+\[)")
_ARXIV_ID = re.compile(r"(?i)arxiv(?:: ?|\.org/abs/)[\w./-]*[0-9]")
_PMID = re.compile(r"\bPMID:? ?([1-9][0-9]{0,8})\b")
_ISBN = re.compile(r"ISBN(?:-1[03])?[^\n0-9]{0,20}((?:97[89][ –-]?)?(?:[0-9][ –-]?){9}[0-9Xx])")
_DOI_IN_XMP = re.compile(rb"(?:prism|pdfx|crossmark):(?:doi|DOI)(?:>|=[\"'])([^<\"']{7,200})")
_pdfium_lock = threading.Lock()  # it is not thread-safe, and a cancelled read goes on in its thread


class Line(NamedTuple):
    """A line of text, and the size of most of its type."""

    text: str
    size: float
    in_head: bool


class FirstPage(NamedTuple):
    """`identifiers` has the likeliest first. Any of them may be another work's."""

    lines: list[Line]
    identifiers: list[Identifier]
    declared: list[Identifier]
    """Those that the file gives as its own: in its metadata, its name or arXiv's stamp."""


def read_pdf(path: Path) -> FirstPage:
    """The first page that has text, as a cover may be a picture. BibError says why there is none."""
    import pypdfium2

    data = files.read_bytes(path)
    if SIGNATURE not in data[:1024]:
        raise BibError("it is empty" if not data else "it is not a PDF, whatever its name says")
    try:
        with _pdfium_lock, closing(pypdfium2.PdfDocument(data)) as document:
            texts = [_page_text(document, index) for index in range(min(len(document), _FRONT_PAGES))]
            pages = [text for text in texts if len(text.strip()) >= _LEAST_TEXT]
            lines = _lines(document, texts.index(pages[0])) if pages else []
            about = [document.get_metadata_value(name) for name in ("doi", "Subject", "Title", "Keywords")]
    except (pypdfium2.PdfiumError, UnicodeError) as error:
        # Version 4 has no error code, only these words.
        is_locked = re.search("(?i)password|security", str(error))
        raise BibError("it is encrypted, and needs a password" if is_locked else "it is damaged") from error
    if not pages:
        raise BibError("it has no text, as with a scan")
    about += [found.decode(errors="replace") for found in _DOI_IN_XMP.findall(data)[:2]]
    stated = [*_identifiers(" ".join(about)), *_in_name(path.stem)]
    found = [*_identifiers(pages[0]), *stated, *(each for text in pages[1:] for each in _isbns(text))]
    unique = {(each.kind, each.value.lower()): each for each in found}.values()
    values = {each.value.lower() for each in (*stated, *_preprints(_ARXIV_STAMP, pages[0]))}
    declared = [each for each in unique if each.value.lower() in values]
    # The work's own identifier may also come again in the next page's margin.
    overleaf = "".join(pages[1:2]).lower()
    ranked = sorted(unique, key=lambda each: each not in declared and each.value.lower() not in overleaf)
    return FirstPage(lines, ranked, declared)


def _page_text(document: Any, index: int) -> str:
    with closing(document[index]) as page, closing(page.get_textpage()) as text:
        return _with_hyphens(text.get_text_bounded().replace("\r\n", "\n"))


def _with_hyphens(text: str) -> str:
    """PDFium joins the lines at a hyphen, and marks where it was."""
    return re.sub("[\x02\ufffe]", "-", text)


def _lines(document: Any, index: int) -> list[Line]:
    from pypdfium2 import raw

    def size_at(at: int) -> float:
        matrix = raw.FS_MATRIX()
        raw.FPDFText_GetMatrix(text, at, matrix)
        return float(raw.FPDFText_GetFontSize(text, at)) * math.hypot(matrix.c, matrix.d)

    with closing(document[index]) as page, closing(page.get_textpage()) as text:
        _, bottom, _, top = page.get_bbox()
        limit = -math.inf if page.get_rotation() else top - (top - bottom) * _HEAD_SHARE
        codes = (raw.FPDFText_GetUnicode(text, at) for at in range(min(text.count_chars(), _MOST_CHARACTERS)))
        whole = "".join(chr(code) if code < 0x110000 else " " for code in codes)
        lines = []
        for line in re.finditer(r"[^\r\n]++", whole):
            if letters := [at for at in range(*line.span()) if whole[at].isalnum()]:
                # Beyond the basic plane, a character comes in two halves.
                written = line[0].encode("utf-16", "surrogatepass").decode("utf-16", "ignore")
                size = statistics.median_high(map(size_at, letters))
                in_head = text.get_charbox(letters[0])[3] >= limit
                lines.append(Line(_with_hyphens(written).strip(), size, in_head))
        return lines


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
