"""Saving a library with its manuscript: all files or none."""

from __future__ import annotations

from collections.abc import Collection
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from bibtui.core.errors import BibError, FileError
from bibtui.core.jobs import Job, finish, one_step, to_the_end
from bibtui.core.model.document import Document
from bibtui.core.storage import files, sync
from bibtui.library import outside, papers
from bibtui.library.departures import departures
from bibtui.library.library import Library

if TYPE_CHECKING:
    from bibtui.library.journal import Journal
    from bibtui.manuscript.paper import Rewrite


class ManuscriptError(FileError):
    """The citations cannot follow."""


def save(
    library: Library, journal: Journal | None = None, overwrite: Collection[Document] = ()
) -> list[Path]:
    """Write what has changed, after merging in outside changes, and give the paths; or raise BibError.

    The documents in `overwrite` replace their files, whatever those hold.
    """
    return finish(saving(library, journal, overwrite))


def saving(
    library: Library, journal: Journal | None = None, overwrite: Collection[Document] = ()
) -> Job[list[Path]]:
    """`save` as a job."""
    # Even a file that we have not edited may have got a reference to a renamed key.
    look_first = bool(library.renames.mapping)
    try:
        for attempt in range(sync.ATTEMPTS):
            if attempt or look_first:
                yield from outside.catching_up(
                    library, [each for each in library.documents if each not in overwrite]
                )
            try:
                return (yield from to_the_end(_writing(library, journal, overwrite)))
            except sync.StaleError as error:
                stale = error.document
        raise BibError(f"{stale.name} keeps changing on disk: nothing was written")
    finally:
        if journal:
            journal.follow()


def _writing(library: Library, journal: Journal | None, overwrite: Collection[Document]) -> Job[list[Path]]:
    rewrites = _rewrites(library)
    # A file that entries have left goes last: a kill in between then leaves them twice, and not nowhere.
    givers = departures(library)
    writes = [
        sync.writing(document, force=document in overwrite)
        for document in sorted(library.documents, key=givers.__contains__)
        if document.path and (document.modified or document in overwrite or not document.path.exists())
    ]
    writes += [
        files.Write(
            file.path,
            [file.encoding.encode(text)],
            partial(_require_unchanged, file.path, file.encoding.encode(file.text)),
            partial(library.renames.keep, keys),
        )
        for file, text, keys in rewrites
    ]
    if journal and rewrites:
        journal.expect(rewrites)
    try:
        yield from library.aside(one_step(partial(files.write_together, writes)))
    except files.WriteError as error:
        if any(error.path == each.file.path for each in rewrites):
            raise ManuscriptError(f"{error}; nothing was written") from error
        raise
    library.renames.forget()
    papers.refresh_manuscript(library)
    return [write.path for write in writes]


def _rewrites(library: Library) -> list[Rewrite]:
    manuscript = library.manuscript
    if manuscript is None or not (library.renames.mapping or library.renames.waiting):
        return []
    try:
        papers.refresh_manuscript(library)
        manuscript.read()  # unlike refreshing, this fails if the main file is gone
        for trouble in manuscript.unreadable:
            raise FileError(trouble)
        return library.renames.rewrites()
    except FileError as error:
        raise ManuscriptError(f"{error}; nothing was written") from error


def _require_unchanged(path: Path, content: bytes) -> None:
    if not files.holds(path, [content]):
        raise ManuscriptError(f"{path} changed while its citations were being renamed: try again")


def can_save_apart(library: Library, document: Document) -> bool:
    """Whether the paper's other files would still fit this one's former content, once they are saved."""
    modified = [each for each in library.documents if each.modified]
    if all(each is document for each in modified):
        return True
    stored = (Document("".join(each.stored.texts if each.stored else "")) for each in modified)
    return [[entry.key for entry in each] for each in stored] == [
        [entry.key for entry in each] for each in modified
    ]


def save_as(library: Library, document: Document, path: Path) -> None:
    """Write one document under another name, and go on with that. The manuscript is not touched.

    If the paper loads the former file, it stays with that file and its keys, and is closed.
    """
    loaded = papers.is_loaded_by_manuscript(library, document)
    sync.write_as(document, path)
    if loaded:
        papers.close_manuscript(library)
    elif library.manuscript is None:
        library.renames.forget({entry.key for entry in document.entries})
