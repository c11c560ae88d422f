"""Making documents of text, bytes and files."""

from pathlib import Path
from typing import TypeVar

from bibtui.core.encoding import Encoding, Guess, decode
from bibtui.core.model.document import Document, Stored
from bibtui.core.storage import files

Kind = TypeVar("Kind", bound=Document)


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
    text, detected = files.read_bib(path, encoding, guess)
    document = kind(text, path, detected)
    document.signature = signature
    document.encoding_override, document.guess_encoding = encoding, guess
    document.stored = Stored(document.texts(), detected)
    return document
