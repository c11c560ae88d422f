"""Bytes to text and back, exactly.

A byte that its encoding cannot explain stays in the text as a lone surrogate (Python's
`surrogateescape`), so it is written back as it came; `readable` shows it as Windows-1252.
"""

import codecs
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

from bibtui.core.errors import BibError

_MARKS = ((codecs.BOM_UTF8, "utf-8"), (codecs.BOM_UTF16_LE, "utf-16-le"), (codecs.BOM_UTF16_BE, "utf-16-be"))
_LABELS = {
    **{f"cp{number}": f"Windows-{number}" for number in (874, *range(1250, 1259))},
    "cp932": "Shift JIS",
    "cp949": "EUC-KR",
    "cp950": "Big5",
    "euc_jp": "EUC-JP",
    "iso8859-1": "Latin-1",
    "utf-16-le": "UTF-16LE",
    "utf-16-be": "UTF-16BE",
}
DECLARATION = re.compile(r"^% ?Encoding: ?([\w.:-]+)", re.MULTILINE)
_SURROGATE = re.compile(r"[\ud800-\udfff]")
# A lone two-byte sequence counts only if it is Latin, Greek or Cyrillic: `ß“` in Windows-1252 is valid too.
_UTF8_SEQUENCE = re.compile(
    rb"[\xc2-\xc5\xc8\xcc\xce-\xd1][\x80-\xbf]|(?:[\xc6-\xdf][\x80-\xbf]){2}"
    rb"|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}"
)
_WINDOWS_ONLY = re.compile(rb"[\x80-\x9f]")
_LEGACY = {chr(0xDC00 + byte): bytes([byte]).decode("cp1252", "replace") for byte in range(0x80, 0x100)}
_BLOCKS_PER_CHUNK = 1000
_ASCII = bytes(range(0x80))

Guess = Callable[[bytes], str | None]
"""Names the likely codec of bytes that are not UTF-8. None means Latin-1 or Windows-1252."""


@dataclass(frozen=True)
class Encoding:
    """How a file is stored: a Python codec name, and whether a byte-order mark comes first."""

    name: str = "utf-8"
    bom: bool = False
    guessed: bool = field(default=False, compare=False)
    stray_bytes: bool = field(default=False, compare=False)

    @property
    def label(self) -> str:
        """The name to show."""
        label = _LABELS.get(self.name, self.name.upper())
        if self.stray_bytes:
            return f"{label} with stray Windows-1252 bytes"
        return f"{label} (guessed)" if self.guessed else label

    @property
    def _errors(self) -> str:
        return "surrogatepass" if self.name.startswith("utf-16") else "surrogateescape"

    def decode(self, data: bytes) -> str:
        """The text of `data`, without the byte-order mark."""
        return str(memoryview(data)[len(self._mark()) :], self.name, self._errors)

    def encode(self, text: str) -> bytes:
        """A whole file's bytes."""
        return b"".join(self.chunks([text]))

    def chunks(self, texts: Sequence[str]) -> Iterator[bytes]:
        """A whole file's bytes in parts, so that a large one is never held twice."""
        yield self._mark()
        for start in range(0, len(texts), _BLOCKS_PER_CHUNK):
            yield "".join(texts[start : start + _BLOCKS_PER_CHUNK]).encode(self.name, self._errors)

    def lacks(self, text: str) -> str:
        """The distinct characters of `text` that cannot be stored."""
        if text.isascii() or self._holds(text):
            return ""
        return "".join(character for character in dict.fromkeys(text) if not self._holds(character))

    def _holds(self, text: str) -> bool:
        try:
            # Some encodings silently take a character for another, as Shift JIS does ¥.
            return text.encode(self.name, self._errors).decode(self.name, self._errors) == text
        except UnicodeError:
            return False

    def _mark(self) -> bytes:
        return "\ufeff".encode(self.name) if self.bom else b""


def readable(text: str) -> str:
    """`text` with each stray byte as the character it most likely meant; the length stays the same."""
    if text.isascii():
        return text
    return _SURROGATE.sub(lambda stray: _LEGACY.get(stray[0], "\ufffd"), text)


def decode(data: bytes, override: str | None = None, guess: Guess | None = None) -> tuple[str, Encoding]:
    """Decode `data` in a way that encodes back to the same bytes."""
    if override is not None:
        encoding = _named(override, data)
        text = _decode_exactly(data, encoding) if encoding else None
        if encoding is None or text is None:
            cause = "is not a known text encoding" if encoding is None else "cannot hold these bytes exactly"
            raise BibError(f"{override} {cause}")
        return text, encoding
    for encoding in _candidates(data, guess):
        if (text := _decode_exactly(data, encoding, strays=encoding.stray_bytes)) is not None:
            return text, encoding
    raise AssertionError("Latin-1 holds any bytes")


def _candidates(data: bytes, guess: Guess | None) -> Iterator[Encoding]:
    for mark, name in _MARKS[1:]:
        if data.startswith(mark):
            yield Encoding(name, bom=True)
    head = data[:2048]
    for name, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) * 2 > len(high_bytes) and high_bytes.count(0) * 4 > head.count(0) * 3:
            yield Encoding(name, guessed=True)
    bom = data.startswith(codecs.BOM_UTF8)
    declaration = None if bom else DECLARATION.search(head.decode("latin-1").replace("\r", "\n"))
    declared = _named(declaration[1], data) if declaration else None
    if declared and declared.name.startswith("utf"):
        # UTF-8 is recognised without it, and a UTF-16 file could not declare itself in ASCII.
        declared = None
    if data.isascii():
        yield declared or Encoding()
    # The declaration can be stale, while legacy text is almost never valid UTF-8 by chance.
    yield Encoding(bom=bom)
    strays = len(data) - len(data.decode(errors="ignore").encode())
    if declared and not (declared.name in ("iso8859-1", "ascii") and _WINDOWS_ONLY.search(data)):
        yield declared
    # Chinese or Japanese text is partly valid UTF-8 by chance, but never for the most part.
    if guess and not bom and strays * 2 >= len(data.translate(None, _ASCII)) and (codec := guess(data)):
        yield Encoding(codec, guessed=True)
    if bom or len(_UTF8_SEQUENCE.findall(data)) * 10 >= strays:
        yield Encoding(bom=bom, guessed=True, stray_bytes=True)
    if _WINDOWS_ONLY.search(data):
        yield Encoding("cp1252", guessed=True)
    yield Encoding("iso8859-1", guessed=True)


def _named(name: str, data: bytes) -> Encoding | None:
    java_spelling = re.sub(r"^(?:x-|MS(?=9))", "", name)
    try:
        codec = codecs.lookup(java_spelling).name
        "@".encode(codec, "replace")  # rejects codecs such as base64 and idna, which are not for files
    except (LookupError, ValueError):
        return None
    if codec == "utf-16":
        big_endian = data.startswith((codecs.BOM_UTF16_BE, b"\0"))
        codec = "utf-16-be" if big_endian else "utf-16-le"
    codec = "utf-8" if codec == "utf-8-sig" else codec
    if not codec.startswith("utf-16") and "@{\\~\n".encode(codec, "replace") != b"@{\\~\n":
        return None
    return Encoding(codec, bom=any(codec == marked and data.startswith(mark) for mark, marked in _MARKS))


def _decode_exactly(data: bytes, encoding: Encoding, *, strays: bool = True) -> str | None:
    """`strays` says whether UTF-8 may have bytes that are not."""
    try:
        if encoding.name == "utf-8" and not strays:
            return data.decode("utf-8-sig" if encoding.bom else "utf-8")
        text = encoding.decode(data)
        return text if encoding.name == "utf-8" or encoding.encode(text) == data else None
    except UnicodeError:
        return None
