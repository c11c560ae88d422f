"""Making documents of text, bytes and files."""

from pathlib import Path
from typing import TypeVar

from bibtui.core.encoding import Encoding, Guess, decode
from bibtui.core.limits import MAX_FILE_BYTES
from bibtui.core.model.blocks import Block, Command, Comment, Entry
from bibtui.core.model.document import Document, Stored
from bibtui.core.model.inheritance import may_inherit
from bibtui.core.storage import files

Kind = TypeVar("Kind", bound=Document)
# A smaller file is read whole in less time than a second drawing of the screen takes.
_LARGE_BYTES = 4_000_000
_START_BYTES = 300_000
_START_ENTRIES = 150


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


def start_of_file(path: Path) -> Document | None:
    """The first entries of a large UTF-8 file, to be shown while it is read, and never to be edited.

    None if it is small or cannot be read, or if the rest may well change how those entries read.
    """
    signature = files.signature(path)
    if signature is None or not _LARGE_BYTES < signature[1] <= MAX_FILE_BYTES:
        return None
    try:
        with path.open("rb") as file:
            data = file.read(_START_BYTES)
        text, detected = files.decode_bib(data[: data.rfind(b"\n@") + 1], str(path))
    except OSError:
        return None
    document = Document(text, path, detected)
    document.stored = Stored(document.texts(), detected)
    if detected.label != "UTF-8" or document.commented or any(map(_may_depend_on_rest, document.blocks)):
        return None
    return document if len(document.entries) >= _START_ENTRIES else None


def _may_depend_on_rest(block: Block) -> bool:
    if isinstance(block, Entry) and may_inherit(block, block.text.lower()):
        return True
    return bool(block.syntax_problems) if isinstance(block, Command) else isinstance(block, Comment)
