"""Telling what a user typed or pasted, and getting the works it stands for."""

import asyncio
import os
import re
import shlex
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Literal
from urllib.parse import unquote, urlsplit

from bibtui.code_pages import guess_code_page
from bibtui.core.encoding import decode
from bibtui.core.errors import BibError, FileError
from bibtui.core.storage import files
from bibtui.core.text import plural
from bibtui.exchange.formats.bibtex import read_bibtex
from bibtui.exchange.formats.csl import read_csl_json
from bibtui.exchange.formats.medline import MEDLINE_START, read_medline
from bibtui.exchange.formats.pdf import SIGNATURE
from bibtui.exchange.formats.ris import RIS_START, read_ris
from bibtui.exchange.importing.pdfs import is_pdf, pdfs_in, work_in_pdf
from bibtui.exchange.lookup import look_up_arxiv, look_up_doi, look_up_isbn, look_up_pmid
from bibtui.exchange.paths import typed_path
from bibtui.exchange.work import LeaveOut, Work
from bibtui.library.identifiers import (
    IDENTIFIERS,
    Identifier,
    clean_arxiv_id,
    clean_doi,
    clean_isbn,
    clean_pmid,
)
from bibtui.settings import Settings

Kind = Literal[
    "doi", "arxiv", "pmid", "isbn", "bibtex", "ris", "medline", "csl-json", "file", "pdf", "folder", "list"
]

ACCEPTED = (
    "a DOI, arXiv id, PMID or ISBN (or its URL), BibTeX, RIS, MEDLINE or CSL-JSON text or a file of these, "
    "or a PDF or a folder of PDFs"
)
_FORMATS: dict[Kind, tuple[str, re.Pattern[str], Callable[[str, str, LeaveOut], list[Work]]]] = {
    "csl-json": (
        "CSL-JSON",
        re.compile(r'\A\s*+(?:```\w*+\s*+)?(?:\[\s*+(?:\{|\]|\Z)|\{\s*+")'),
        read_csl_json,
    ),
    "ris": ("RIS", RIS_START, read_ris),
    "medline": ("MEDLINE", MEDLINE_START, read_medline),
    "bibtex": ("BibTeX", re.compile(r"@\s*+[A-Za-z]++\s*+[{(]|\A\s*+@[A-Za-z]"), read_bibtex),
}
_DOI_IN_PATH = re.compile(r"/(10\.[0-9]{4,9}/.+?)(?:/(?:full|abstract|pdf|epdf|meta)|\.pdf)?/?\Z")
_ISBN_IN_PATH = re.compile(r"/(?:isbn|dp)/([0-9Xx-]{10,17})(?![0-9])")
_ISBN_SHAPE = re.compile(r"(?i)(?:isbn(?:-1[03])?:? ?)?(?:[0-9][ -]?){9}(?:(?:[0-9][ -]?){3})?[0-9x]")
_SUFFIXES = (".bib", ".ris", ".json", ".nbib", ".pdf")
_LONGEST_LINE = 2000
_LONGEST_SEARCH, _MOST_SEARCHED_LINES = 300, 4
_MEANT_OTHERWISE = re.compile(
    r"""(?ix)
      ^[/~.@\[{%] | ^[a-z]:[\\/] | ^file: | :// | ^www\.   # the start of a path, a link or a record
    | \.(?:bib|ris|json|nbib|pdf|txt|xml|enw)\w{0,3}$ | /.*\.\w{1,5}$ | /$
    | ^(?:doi|arxiv|pmid|isbn)(?:\s*:|\W*[0-9]) | ^[0-9]{1,4}[.,]\ ?[0-9]{3} | ^[A-Z][A-Z0-9]\ \ -
    | ^\S*[/\\.:]\S+$   # one word with the punctuation of a path or an identifier
    """
)


@dataclass(frozen=True)
class Source:
    """Something that works can be got from. `value` is the identifier, the text or the path."""

    kind: Kind
    value: str
    description: str
    """A hint to show while the user types."""
    name: str = "the pasted text"
    """What error messages call it."""
    parts: tuple["Source", ...] = ()
    """The identifiers or PDFs of a list."""

    @property
    def needs_network(self) -> bool:
        """Whether fetching asks a service."""
        return self.kind != "file" and self.kind not in _FORMATS


def identify(text: str) -> Source:
    """What `text` is, or BibError saying what is accepted. Asks no service, and is quick."""
    text = text.strip().lstrip("\ufeff")
    is_line = bool(text) and len(text) < _LONGEST_LINE and not re.search(r"[\r\n]", text)
    path = typed_path(text) if is_line else None
    if path and os.path.exists(path) and not path.is_dir():  # noqa: PTH110 (never raises)
        return _file(path)
    if source := _content(text) or _dropped_pdfs(text):
        return source
    if path and os.path.isdir(path):
        if not any(pdfs_in(path)):
            raise BibError(f"{path} is a folder with no PDF in it")
        return Source("folder", str(path), "Folder: look up each PDF in it, and attach it", str(path))
    if path and (text.startswith(("/", "~", ".", "file:")) or path.suffix.lower() in _SUFFIXES):
        raise BibError(f"cannot read {path}: no such file")
    raise BibError(_why_not(text))


def is_free_text(text: str) -> bool:
    """Whether text that `identify` refuses is words to search for, and no slip in a path or an identifier."""
    text = text.strip()
    letters, digits = (sum(map(test, text)) for test in (str.isalpha, str.isdigit))
    if not digits < letters > 1 or len(text) > _LONGEST_SEARCH or text.count("\n") >= _MOST_SEARCHED_LINES:
        return False
    if any(
        _identifier(line.strip()) or _MEANT_OTHERWISE.search(line.strip(" \r\"'<"))
        for line in text.split("\n")
    ):
        return False
    return not ("/" in text and os.path.isdir(text.partition("/")[0]))


def _file(path: Path) -> Source:
    if is_pdf(path):
        return Source("pdf", str(path), f"PDF {path.name}: look up its identifier, and attach it", str(path))
    return Source("file", str(path), f"File {path.name}: import its entries", str(path))


def _dropped_pdfs(text: str) -> Source | None:
    """A terminal types the paths of dropped files one to a line, or side by side as for a shell."""
    if text[-5:].rstrip("'\"")[-4:].lower() != ".pdf":
        return None
    try:
        words = text.splitlines() if "\n" in text else shlex.split(text)
    except ValueError:
        return None
    paths = [typed_path(word) for word in words if word.strip()]
    if not all(map(os.path.isfile, paths)):
        return None
    return Source("list", text, f"{len(paths):,} files: look up each", parts=tuple(map(_file, paths)))


def _why_not(text: str) -> str:
    if not text:
        return f"give {ACCEPTED}"
    lines = [line.strip() for line in text.splitlines() if line.strip()]
    if _identifier(lines[0]):
        text = next((line for line in lines if not _identifier(line)), text)
    if _ISBN_SHAPE.fullmatch(text):
        return f"{text} is not a valid ISBN: its check digit is wrong, so look for a typing error"
    if re.fullmatch("[0-9]{5,9}", text):
        return f"cannot tell what {text} is: if it is a PubMed id, write PMID:{text}"
    shown = " ".join(text[:60].split()) + "…" * (len(text) > 60)
    return f"cannot tell what “{shown}” is: give {ACCEPTED}"


def _content(text: str, name: str = "the pasted text") -> Source | None:
    # An abstract in one format may quote another, so the one that starts first wins.
    starts = {
        kind: found.start() for kind, (_, start, _) in _FORMATS.items() if (found := start.search(text))
    }
    if starts:
        kind = min(starts, key=starts.__getitem__)
        return Source(kind, text, f"{_FORMATS[kind][0]}: add its entries", name)
    parts = []
    for line in filter(None, map(str.strip, text.splitlines())):
        if (part := _identifier(line)) is None:
            return None
        parts.append(part)
    if len(parts) > 1:
        return Source("list", text, f"{len(parts):,} identifiers: look up each", name, tuple(parts))
    return parts[0] if parts else None


def _identifier(text: str) -> Source | None:
    if len(text) > _LONGEST_LINE:
        return None
    text = text[1:-1] if text[:1] + text[-1:] in ('""', "''", "<>") else text
    try:
        url = urlsplit(text if re.match("(?i)https?://", text) else "")
    except ValueError:
        return None
    path = unquote(url.path)
    if arxiv_id := clean_arxiv_id(text):
        return Source("arxiv", arxiv_id, f"arXiv:{arxiv_id}: look up at arXiv")
    in_path = _DOI_IN_PATH.search(path)
    if doi := clean_doi(in_path[1] if in_path else text):
        return Source("doi", doi, f"DOI {doi}: look up at doi.org")
    if pmid := clean_pmid(text):
        return Source("pmid", pmid, f"PMID {pmid}: look up at PubMed")
    in_path = _ISBN_IN_PATH.search(path)
    if isbn := clean_isbn(in_path[1] if in_path else text):
        return Source("isbn", isbn, f"ISBN {isbn}: look up at Open Library")
    return None


async def fetch(
    source: Source, settings: Settings, encoding: str | None = None, leave_out: LeaveOut | None = None
) -> list[Work]:
    """The source's works, or BibError. It can be cancelled. `encoding` overrides a file's.

    With `leave_out`, an entry, identifier or PDF that fails does not fail the others, and none may be left.
    """
    kind = source.kind
    if kind == "file":
        data = await asyncio.to_thread(files.read_bytes, Path(source.value))
        return await fetch_bytes(data, source.name, settings, encoding, leave_out, may_look_up=False)
    if kind in IDENTIFIERS:
        return [await _look_up(settings, Identifier(kind, source.value))]
    if kind == "pdf":
        try:
            return [await work_in_pdf(Path(source.value), partial(_look_up, settings))]
        except FileError:
            raise
        except BibError as error:
            raise BibError(f"{source.name}: {error}") from error
    if kind in _FORMATS:
        return await _read(source, leave_out)
    works = []
    for part in source.parts or _pdfs_of(Path(source.value)):
        try:
            works += await fetch(part, settings, encoding, leave_out)
        except BibError as error:
            if leave_out is None:
                raise
            is_named = part.kind not in IDENTIFIERS or part.value in str(error)
            leave_out(str(error) if is_named else f"{part.value}: {error}")
    return works


def _pdfs_of(folder: Path) -> list[Source]:
    return [replace(_file(path), name=path.name) for path in sorted(pdfs_in(folder))]


async def _look_up(settings: Settings, identifier: Identifier) -> Work:
    kind, value = identifier
    if kind != "arxiv":
        look_up = look_up_doi if kind == "doi" else look_up_pmid if kind == "pmid" else look_up_isbn
        return await look_up(value, settings)
    work, doi = await look_up_arxiv(value, settings)
    work.notes += [f"arXiv:{value} has since been published, as DOI {doi}"] if doi else []
    return work


async def _read(source: Source, leave_out: LeaveOut | None) -> list[Work]:
    reasons: list[str] = []
    works = await asyncio.to_thread(_FORMATS[source.kind][2], source.value, source.name, reasons.append)
    for reason in reasons:
        if leave_out is None:
            raise BibError(reason + f" (and {plural(len(reasons) - 1, 'more problem')})" * (len(reasons) > 1))
        leave_out(reason)
    if not works and not reasons:
        raise BibError(f"{source.name} has no entries")
    return works


async def fetch_bytes(
    data: bytes,
    name: str,
    settings: Settings,
    encoding: str | None = None,
    leave_out: LeaveOut | None = None,
    *,
    may_look_up: bool = True,
) -> list[Work]:
    """Like `fetch`, for the content of a file or of standard input."""
    if data.startswith(SIGNATURE):
        raise BibError(f"{name} is a PDF: give its path, so that it can be attached")
    text, detected = await asyncio.to_thread(decode, data, encoding, guess_code_page)
    source = await asyncio.to_thread(_content, text, name)
    if source is None or "\0" in text[:1000]:
        files.decode_bib(data, name, encoding)  # names the kind of file, if it is a well-known one
    if source is None or (source.needs_network and not may_look_up):
        raise BibError(
            f"{name} has no BibTeX, RIS, MEDLINE or CSL-JSON" if text.strip() else f"{name} is empty"
        )
    works = await fetch(source, settings, leave_out=leave_out)
    if detected.guessed and works:
        works[0].notes.insert(0, f"{name}: read as {detected.label}")
    return works
