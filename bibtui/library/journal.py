"""The recovery journal: unsaved edits, written down as they are made.

Format 1 is a run of records, each a line of JSON:

    {"version": 1, "path": ..., "encoding": [name, bom]}     the file, and how it was stored
    {"base": N} and then N bytes of UTF-8                    a part of its text as last read or saved
    {"patches": [[start, old, new], ...], "encoding": [name, bom], "renames": {...}, "manuscript": ...}

`renames` is the mapping of `renames.py`, for all the open files. Just before the manuscript is written, a
record without patches has `"renamed": {path: digest}` too. By that, a restore tells the files of the
manuscript that were written from those that were not.

A record may have `"moved": {key: [key now, path]}`, for the entries of the stored text that are in another
file's unsaved edits. It holds until a later record has another.

A running bibtui holds a lock on its journals, so only abandoned ones are offered.
"""

from __future__ import annotations

import contextlib
import hashlib
import json
import os
import sys
import threading
import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO

from bibtui.core.encoding import Encoding
from bibtui.core.errors import BibError
from bibtui.core.merge.diffing import patches_between
from bibtui.core.model.changes import Outcome, Patch
from bibtui.core.model.document import Document, Stored
from bibtui.core.text import Replacement, replace
from bibtui.library.departures import departures
from bibtui.library.library import Library
from bibtui.settings import state_folder

if TYPE_CHECKING:
    from bibtui.manuscript.paper import Rewrite

VERSION = 1
_BLOCKS_PER_RECORD = _PATCHES_AT_ONCE = 1000
Moved = dict[str, list[str]]


def _folder() -> Path:
    return state_folder() / "journals"


def _prefix(path: Path) -> str:
    return hashlib.sha256(os.fsencode(os.path.realpath(path))).hexdigest()[:24]


def _try_lock(file: BinaryIO) -> bool:
    if sys.platform == "win32":
        return True
    import fcntl

    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    except OSError:  # a file system without locks: better to offer too much than to lose it
        pass
    return True


def _line(record: object) -> bytes:
    return json.dumps(record).encode() + b"\n"


@dataclass
class _Log:
    """One document's open journal."""

    path: Path
    file: BinaryIO
    base: Stored | None
    moved: Moved = field(default_factory=dict)

    def remove(self) -> None:
        with contextlib.suppress(OSError):
            self.file.close()
        with contextlib.suppress(OSError):
            self.path.unlink()


class Journal:
    """Keeps a journal for each document with unsaved edits; if only citations wait, for the first."""

    def __init__(self, library: Library) -> None:
        self._library = library
        self._logs: dict[Document, _Log] = {}
        self._unsynced = False
        self._writing = threading.Lock()
        self._noted: dict[str, str] = {}
        self._moved: dict[Document, Moved] = {}
        self.failure: str | None = None
        """Why the last edit could not be written down."""
        library.recorders.append(self.follow)

    def follow(self, outcome: Outcome | None = None) -> None:
        """Write down a change. Call it without one after saving."""
        with self._writing:
            self._follow_all(outcome)

    def _follow_all(self, outcome: Outcome | None) -> None:
        failure = None
        if outcome is None or outcome.reordered or outcome.old_keys or not outcome.patches:
            self._moved = {
                document: {
                    key: [each.key, os.path.realpath(each.document.path or "")] for key, each in left.items()
                }
                for document, left in departures(self._library).items()
            }
        # The file that an entry has gone to comes first, as a kill may fall between the two.
        for document in sorted(self._library.documents, key=self._moved.__contains__):
            try:
                self._follow(document, outcome)
            except OSError as error:
                failure = f"cannot write to {_folder()}: {error.strerror or error}"
                if log := self._logs.get(document):
                    log.base = Stored([], Encoding())  # it may end in half a record, so start anew next time
        self.failure, self._noted = failure, self._library.renames.mapping

    def expect(self, rewrites: Sequence[Rewrite]) -> None:
        """These files of the manuscript are about to be written."""
        from bibtui.manuscript.paper import digest_of

        self.follow()
        renamed = {os.path.realpath(each.file.path): digest_of(each.keys.values()) for each in rewrites}
        for document, log in list(self._logs.items()):
            with contextlib.suppress(OSError):  # `follow` will meet the same trouble, and tell
                self._append(log, document, [], renamed=renamed)
        self.sync()

    def lacks(self, document: Document) -> bool:
        """Whether an edit would have to wait until the stored text is written down."""
        return document.path is not None and document not in self._logs and not self.failure

    def prepare(self, document: Document) -> None:
        """An edit may be coming: write the stored text down now, in any thread, so that it need not wait."""
        with self._writing, contextlib.suppress(OSError):  # `follow` will meet the same trouble, and tell
            if document.path and self.lacks(document):
                self._logs[document] = self._start(document, document.path, [])

    def _follow(self, document: Document, outcome: Outcome | None) -> None:
        log = self._logs.get(document)
        library = self._library
        stands_in = document is library.documents[0] and not any(each.modified for each in library.documents)
        if document.path is None or not (document.modified or (stands_in and library.renames.waiting)):
            if log:
                self._logs.pop(document).remove()
        elif log is None or log.base is not document.stored:
            known = outcome.patches[document] if outcome and document in outcome.first_edits else None
            self._logs[document] = self._start(document, document.path, known)
            if log:
                log.remove()
        elif outcome and (document in outcome.patches or document in outcome.encodings):
            self._append(log, document, outcome.patches.get(document, []))
        elif self._noted != library.renames.mapping or log.moved != self._moved.get(document, {}):
            self._append(log, document, [])

    def _start(self, document: Document, path: Path, patches: Sequence[Patch] | None) -> _Log:
        _folder().mkdir(mode=0o700, parents=True, exist_ok=True)
        name = _folder() / f"{_prefix(path)}-{time.time_ns()}-{os.getpid()}.journal"
        flags = os.O_WRONLY | os.O_CREAT | os.O_EXCL | getattr(os, "O_BINARY", 0)
        log = _Log(name, os.fdopen(os.open(name, flags, 0o600), "wb"), document.stored)
        texts, encoding = document.stored or ([""], document.encoding)
        try:
            _try_lock(log.file)
            header = {
                "version": VERSION,
                "path": os.path.realpath(path),
                "encoding": [encoding.name, encoding.bom],
            }
            log.file.write(_line(header))
            for start in range(0, len(texts), _BLOCKS_PER_RECORD):
                data = "".join(texts[start : start + _BLOCKS_PER_RECORD]).encode("utf-8", "surrogatepass")
                log.file.writelines((_line({"base": len(data)}), data))
            self._append(
                log, document, patches_between(texts, document.texts()) if patches is None else patches
            )
        except OSError:
            log.remove()
            raise
        return log

    def _append(self, log: _Log, document: Document, patches: Sequence[Patch], **more: object) -> None:
        manuscript = self._library.manuscript
        record = {
            "encoding": [document.encoding.name, document.encoding.bom],
            "renames": self._library.renames.mapping,
            "manuscript": manuscript and os.path.realpath(manuscript.path),
            **more,
        }
        if (moved := self._moved.get(document, {})) != log.moved:
            record["moved"] = log.moved = moved
        # The patches may be as long as the file, so the line is written in parts. It counts once it ends.
        log.file.write(b'{"patches": [')
        for start in range(0, len(patches), _PATCHES_AT_ONCE):
            listed = json.dumps(patches[start : start + _PATCHES_AT_ONCE])[1:-1]
            log.file.writelines((b", " * bool(start), listed.encode()))
        log.file.write(b"], " + _line(record)[1:])
        log.file.flush()  # enough to outlive the process; `sync` makes it outlive the machine
        self._unsynced = True

    def sync(self) -> None:
        """Push what was written to the disk. It may be slow, and may run in another thread."""
        if self._unsynced:
            self._unsynced = False
            for log in list(self._logs.values()):
                with contextlib.suppress(OSError, ValueError):  # closed meanwhile, as the file was saved
                    os.fsync(log.file.fileno())

    def discard(self) -> None:
        """The user has given up the unsaved edits."""
        with self._writing:
            while self._logs:
                self._logs.popitem()[1].remove()

    def close(self) -> None:
        """Let go of the journals, leaving them for the next start."""
        with self._writing:
            while self._logs:
                with contextlib.suppress(OSError):
                    self._logs.popitem()[1].file.close()


@dataclass
class Recovery:
    """The unsaved edits that one abandoned journal holds."""

    journal: Path
    written: float
    base: str
    text: str
    stored_as: Encoding | None = None
    encoding: Encoding | None = None
    """The encoding the file was converted to, if it was."""
    renames: dict[str, str] = field(default_factory=dict)
    manuscript: str | None = None
    renamed: dict[str, str] = field(default_factory=dict)
    moved: Moved = field(default_factory=dict)

    def discard(self) -> None:
        """Remove the journal."""
        with contextlib.suppress(OSError):
            self.journal.unlink()


def abandoned_journals(path: Path) -> list[Path]:
    """The journals for a file that no running bibtui holds, oldest first."""
    found = []
    with contextlib.suppress(OSError):
        for journal in sorted(_folder().glob(f"{_prefix(path)}-*.journal")):
            with contextlib.suppress(OSError), journal.open("rb") as file:
                if _try_lock(file):
                    found.append(journal)
    return found


def run_of(journal: Path) -> str:
    """What the journals of one run of bibtui have in common: the number of its process."""
    return journal.stem.rpartition("-")[2]


def read_journal(journal: Path) -> Recovery:
    """Replay a journal up to its last whole record. BibError if it is unreadable or of a later format."""
    try:
        with journal.open("rb") as file:
            first = file.readline()
            header = json.loads(first) if first.endswith(b"\n") else {"version": VERSION, "encoding": None}
            if header["version"] != VERSION:
                raise BibError(f"{journal} holds unsaved edits from a newer bibtui: upgrade to restore them")
            return _replay(file, Recovery(journal, journal.stat().st_mtime, "", ""), header["encoding"])
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise BibError(
            f"the recovery journal {journal} cannot be read, and is left as it is: {error}"
        ) from error


def _replay(file: BinaryIO, recovery: Recovery, stored_encoding: Any) -> Recovery:
    parts: list[bytes] = []
    text = None
    while (line := file.readline()).endswith(b"\n"):
        record = json.loads(line)
        if "base" in record:
            parts.append(file.read(record["base"]))
            continue
        if text is None:
            text = recovery.base = b"".join(parts).decode("utf-8", "surrogatepass")
        patches = (Replacement(start, start + len(old), new) for start, old, new in record["patches"])
        text = recovery.text = replace(text, patches)
        recovery.stored_as = Encoding(*stored_encoding)
        recovery.encoding = None if record["encoding"] == stored_encoding else Encoding(*record["encoding"])
        recovery.renames, recovery.manuscript = record["renames"], record["manuscript"]
        recovery.renamed = record.get("renamed", {})
        recovery.moved = record.get("moved", recovery.moved)
    return recovery
