"""Making documents of text, bytes and files."""

from contextlib import closing, suppress
from pathlib import Path
from typing import TypeVar

from bibtui.core.encoding import Encoding, Guess, decode
from bibtui.core.model.blocks import is_whole
from bibtui.core.model.document import Document, Stored
from bibtui.core.model.inheritance import may_inherit
from bibtui.core.storage import files

Kind = TypeVar("Kind", bound=Document)
# Enough to fill a tall screen.
_START_ENTRIES = 100


def from_source(kind: type[Kind], source: str | bytes, encoding: str | None = None) -> Kind:
    """Read .bib text or bytes. Bad syntax never raises: see `Document.problems`."""
    if isinstance(source, str):
        marked = source.startswith("\ufeff")
        if lacking := Encoding().lacks(source):  # lone surrogates, which no file can hold
            source = source.translate(dict.fromkeys(map(ord, lacking), "\ufffd"))
        return kind(source[marked:], encoding=Encoding(bom=marked))
    text, detected = decode(bytes(source), encoding)
    document = kind(text, encoding=detected)
    document.encoding_override = encoding
    return document


def from_file(kind: type[Kind], path: Path, encoding: str | None = None, guess: Guess | None = None) -> Kind:
    """Read a .bib file. Raises OSError, naming the cause, if it cannot be read or is another kind of file."""
    signature = files.signature(path)
    document = None
    if encoding is None:
        with suppress(files.NotInPartsError):
            document = kind(files.read_in_parts(path), path)
    if document is None:
        text, detected = files.read_bib(path, encoding, guess)
        document = kind(text, path, detected)
    document.signature = signature
    document.encoding_override, document.guess_encoding = encoding, guess
    document.stored = Stored(document.texts(), document.encoding)
    return document


def start_of_file(path: Path) -> Document | None:
    """The first entries of a large UTF-8 file, to be shown while it is read, and never to be edited.

    None if it is small or cannot be read, or if the rest may well change how those entries read.
    """
    try:
        with closing(files.read_in_parts(path)) as parts:
            document = Document(next(parts, ""), path)
    except files.NotInPartsError:
        return None
    document.stored = Stored(document.texts(), document.encoding)
    inherits = any(may_inherit(entry, entry.text.lower()) for entry in document.entries)
    if inherits or document.commented or not is_whole(document.blocks):
        return None
    return document if len(document.entries) >= _START_ENTRIES else None
