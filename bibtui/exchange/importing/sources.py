"""Telling what a user typed or pasted, and getting the works it stands for."""

import asyncio
import os
import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Literal
from urllib.parse import unquote, urlsplit

from bibtui.code_pages import guess_code_page
from bibtui.core.encoding import decode
from bibtui.core.errors import BibError
from bibtui.core.storage import files
from bibtui.exchange.formats.bibtex import read_bibtex
from bibtui.exchange.formats.csl import read_csl_json
from bibtui.exchange.formats.ris import RIS_START, read_ris
from bibtui.exchange.links import typed_path
from bibtui.exchange.lookup import look_up_arxiv, look_up_doi, look_up_isbn
from bibtui.exchange.work import Work
from bibtui.library.identifiers import clean_arxiv_id, clean_doi, clean_isbn
from bibtui.settings import Settings

Kind = Literal["doi", "arxiv", "isbn", "bibtex", "ris", "csl-json", "file", "list"]

ACCEPTED = (
    "a DOI, arXiv id or ISBN (or its URL), BibTeX, RIS or CSL-JSON text, or the path of a file of these"
)
_FORMATS: dict[Kind, tuple[str, re.Pattern[str], Callable[[str, str], list[Work]]]] = {
    "csl-json": (
        "CSL-JSON",
        re.compile(r'\A\s*+(?:```\w*+\s*+)?(?:\[\s*+(?:\{|\]|\Z)|\{\s*+")'),
        read_csl_json,
    ),
    "ris": ("RIS", RIS_START, read_ris),
    "bibtex": ("BibTeX", re.compile(r"@\s*+[A-Za-z]++\s*+[{(]|\A\s*+@[A-Za-z]"), read_bibtex),
}
_DOI_IN_PATH = re.compile(r"/(10\.[0-9]{4,9}/.+?)(?:/(?:full|abstract|pdf|epdf|meta)|\.pdf)?/?\Z")
_ISBN_IN_PATH = re.compile(r"/(?:isbn|dp)/([0-9Xx-]{10,17})(?![0-9])")
_ISBN_SHAPE = re.compile(r"(?i)(?:isbn(?:-1[03])?:? ?)?(?:[0-9][ -]?){9}(?:(?:[0-9][ -]?){3})?[0-9x]")
_LONGEST_LINE = 2000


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
    """The identifiers of a list."""

    @property
    def needs_network(self) -> bool:
        """Whether fetching asks a service."""
        return self.kind in ("doi", "arxiv", "isbn", "list")


def identify(text: str) -> Source:
    """What `text` is, or BibError saying what is accepted. Reads no file and asks no service."""
    text = text.strip().lstrip("\ufeff")
    is_line = bool(text) and len(text) < _LONGEST_LINE and not re.search(r"[\r\n]", text)
    path = typed_path(text) if is_line else None
    if path and os.path.exists(path) and not path.is_dir():  # noqa: PTH110 (never raises)
        return Source("file", str(path), f"File {path.name}: import its entries", str(path))
    if source := _content(text):
        return source
    if path and os.path.isdir(path):
        raise BibError(f"{path} is a folder, not a file")
    if path and (text.startswith(("/", "~", ".", "file:")) or path.suffix in (".bib", ".ris", ".json")):
        raise BibError(f"cannot read {path}: no such file")
    raise BibError(_why_not(text))


def _why_not(text: str) -> str:
    if not text:
        return f"give {ACCEPTED}"
    lines = [line.strip() for line in text.splitlines() if line.strip()]
    if _identifier(lines[0]):
        text = next((line for line in lines if not _identifier(line)), text)
    if _ISBN_SHAPE.fullmatch(text):
        return f"{text} is not a valid ISBN: its check digit is wrong, so look for a typing error"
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
    in_path = _ISBN_IN_PATH.search(path)
    if isbn := clean_isbn(in_path[1] if in_path else text):
        return Source("isbn", isbn, f"ISBN {isbn}: look up at Open Library")
    return None


async def fetch(source: Source, settings: Settings, encoding: str | None = None) -> list[Work]:
    """The source's works, or BibError. It can be cancelled. `encoding` overrides a file's."""
    if source.kind == "file":
        data = await asyncio.to_thread(files.read_bytes, Path(source.value))
        return await fetch_bytes(data, source.name, settings, encoding, may_look_up=False)
    if source.kind == "list":
        return [work for part in source.parts for work in await fetch(part, settings)]
    if source.kind == "doi":
        return [await look_up_doi(source.value, settings)]
    if source.kind == "isbn":
        return [await look_up_isbn(source.value, settings)]
    if source.kind == "arxiv":
        work, doi = await look_up_arxiv(source.value, settings)
        work.notes += [f"arXiv:{source.value} has since been published, as DOI {doi}"] if doi else []
        return [work]
    works = await asyncio.to_thread(_FORMATS[source.kind][2], source.value, source.name)
    if not works:
        raise BibError(f"{source.name} has no entries")
    return works


async def fetch_bytes(
    data: bytes, name: str, settings: Settings, encoding: str | None = None, *, may_look_up: bool = True
) -> list[Work]:
    """Like `fetch`, for the content of a file or of standard input."""
    if data.startswith(b"%PDF-"):
        raise BibError(f"{name} is a PDF: add the work by its DOI, then attach the file")
    text, detected = await asyncio.to_thread(decode, data, encoding, guess_code_page)
    source = await asyncio.to_thread(_content, text, name)
    if source is None or "\0" in text[:1000]:
        files.decode_bib(data, name, encoding)  # names the kind of file, if it is a well-known one
    if source is None or (source.needs_network and not may_look_up):
        raise BibError(f"{name} is empty" if not text.strip() else f"{name} has no BibTeX, RIS or CSL-JSON")
    works = await fetch(source, settings)
    if detected.guessed:
        works[0].notes.insert(0, f"{name}: read as {detected.label}")
    return works
