"""Keeping a document and its file in step when other programs write to the file too."""

import re
from collections.abc import Mapping
from pathlib import Path

from bibtui.core.encoding import Encoding, Guess, readable
from bibtui.core.errors import BibError, ConflictError, FileError
from bibtui.core.merge.diffing import patches_between
from bibtui.core.merge.markers import has_markers
from bibtui.core.merge.three_way import Conflict, Merge, Side
from bibtui.core.model.blocks import Command, Comment, read_blocks
from bibtui.core.model.document import Document, Stored
from bibtui.core.storage import files
from bibtui.core.storage.loading import from_file
from bibtui.core.syntax.grammar import SPACE

ATTEMPTS = 20
_UNFINISHED_HEAD = re.compile(r"(?:^|[\r\n])@(?!comment\Z)\w*\Z|\0\Z", re.IGNORECASE)


class StaleError(ConflictError):
    """The file no longer holds what the document last read or wrote."""

    def __init__(self, document: Document) -> None:
        super().__init__(f"{document.path} changed on disk")
        self.document = document


class OutsideChange:
    """What another program made of a document's file, and the document's own changes merged into it."""

    def __init__(
        self, document: Document, disk: Document, our_renames: Mapping[str, str] | None = None
    ) -> None:
        assert disk.stored is not None
        self.document, self.stored = document, disk.stored
        self.base = base = document.stored.texts if document.stored else [""]
        # A write may also stall between two entries. Reloading that is harmless, but saving on top is not.
        self.half_written = is_cut_short(base, disk) or (
            document.modified and _is_start_of(base, disk.stored.texts)
        )
        """Whether the file looks like the start of a write that has not finished."""
        self.has_conflict_markers = has_markers(disk.stored.texts)
        # Even without edits of ours, the file may hold the entry into which we merged another file's.
        merge = (
            Merge(base, document.texts(), disk.texts(), our_renames)
            if document.modified or our_renames
            else None
        )
        self.conflicts: list[Conflict] = list(merge.conflicts) if merge else []
        self._merge = merge if document.modified or self.conflicts else None

    def merged(self, choices: dict[Conflict, Side] | None = None) -> tuple[list[str], Encoding]:
        """The block texts and encoding that hold both sides' changes."""
        if self._merge is None:
            return self.stored
        document = self.document
        converted = document.stored is not None and document.encoding != document.stored.encoding
        return storable(self._merge.result(choices), document.encoding if converted else self.stored.encoding)


def _texts(text: str) -> list[str]:
    return [block.text for block in read_blocks(text)]


def storable(text: str, encoding: Encoding) -> tuple[list[str], Encoding]:
    """Merged text as block texts, and its encoding: UTF-8 if one side wrote what `encoding` lacks."""
    return (_texts(readable(text)), Encoding()) if encoding.lacks(text) else (_texts(text), encoding)


def is_cut_short(base: list[str], disk: Document) -> bool:
    """Whether the file is empty or ends in the middle of a command, as its earlier text did not."""
    last = disk.blocks[-1]
    if len(disk.blocks) == 1 and not last.text.strip(SPACE + "\0"):
        return bool("".join(base[:2]).strip(SPACE))
    command = next((block for block in reversed(disk.blocks[-3:]) if isinstance(block, Command)), None)
    unfinished = _UNFINISHED_HEAD.search(last.text[-200:]) is not None or (
        command is not None and command.overruns
    )
    unfinished |= isinstance(last, Comment) and last.text.count("{") > last.text.count("}")
    return unfinished and not "".join(base[-3:]).endswith(last.text)


def _is_start_of(base: list[str], texts: list[str]) -> bool:
    """Whether the file has lost more of its end than one deleted entry, and is otherwise the same."""
    last = len(texts) - 1
    return last < len(base) - 2 and texts[:last] == base[:last] and base[last].startswith(texts[last])


def is_current(document: Document) -> bool:
    """Whether the file holds just what the document last read or wrote. Timestamps do not count."""
    assert document.path is not None
    if document.stored is None:
        return not document.path.exists()
    return files.holds(document.path, document.stored.encoding.chunks(document.stored.texts))


def _guess_for_reload(document: Document) -> Guess | None:
    """A guess that was made once stands. Another would make every accented entry look changed."""
    encoding = (document.stored or document).encoding
    if not encoding.guessed or encoding.name.startswith("utf"):
        return document.guess_encoding
    return None if encoding.name in ("cp1252", "iso8859-1") else lambda _: encoding.name


def outside_change(document: Document, our_renames: Mapping[str, str] | None = None) -> OutsideChange | None:
    """What changed on disk, if anything. Raises FileError if the file is gone or cannot be read."""
    assert document.path is not None
    if is_current(document):
        return None
    disk = from_file(Document, document.path, document.encoding_override, _guess_for_reload(document))
    if disk.encoding == Encoding() and not document.encoding.name.startswith("utf") and disk.text.isascii():
        # A file that is all ASCII fits any encoding, so the document keeps the one it had.
        disk.stored = Stored(disk.texts(), document.encoding)
    change = OutsideChange(document, disk, our_renames)
    disk.discard()
    return change


def writing(document: Document, *, force: bool = False) -> files.Write:
    """The write that saves a document. It raises StaleError if the file has changed since it was read."""
    path, stored = document.path, Stored(document.texts(), document.encoding)
    if path is None:
        raise FileError("the document has no file name: give save() a path")

    def check() -> None:
        if not force and path.exists() and not is_current(document):
            raise StaleError(document)

    def done() -> None:
        document.stored = stored

    return files.Write(path, stored.encoding.chunks(stored.texts), check, done)


def write_as(document: Document, path: Path) -> None:
    """Save under another name, which becomes the document's."""
    texts = document.texts()
    files.write_atomically(path, document.encoding.chunks(texts))
    document.path, document.stored = path, Stored(texts, document.encoding)


def save_merging(document: Document, path: Path | None = None) -> None:
    """Save a lone document, merging in outside changes. ConflictError where that needs a person."""
    if path is not None and (document.path is None or not files.is_same_path(path, document.path)):
        write_as(document, path)
        return None
    for _ in range(ATTEMPTS):
        try:
            return files.write_together([writing(document)])
        except StaleError:
            change = outside_change(document)
        if change is not None:
            if change.half_written or change.conflicts:
                raise UnmergedError(change)
            texts, encoding = change.merged()
            document.database.apply_patches(
                {document: patches_between(document.texts(), texts)}, {document: encoding}
            )
            document.stored = change.stored
    raise BibError(f"{document.path} keeps changing on disk: nothing was written")


class UnmergedError(ConflictError):
    """An outside change needs a person's decision; `change` has the details."""

    def __init__(self, change: OutsideChange) -> None:
        subjects = ", ".join(f"{each.subject} {each.field}".strip() for each in change.conflicts[:5])
        cause = "looks half written" if change.half_written else f"has other changes to {subjects}"
        super().__init__(f"{change.document.path} {cause} on disk: nothing was written")
        self.change = change
