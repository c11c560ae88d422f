"""Noticing that another program has changed an open file."""

from collections.abc import Sequence

from bibtui.core.document import Document

Signature = tuple[int, int, int, int] | None


def _signature(document: Document) -> Signature:
    try:
        status = document.path.stat() if document.path else None
    except OSError:
        return None
    # No program can set the change time back, so an edit that keeps the size and date still shows.
    return status and (status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns)


class Watcher:
    """Says which files are worth comparing by content: those that were touched and have come to rest."""

    def __init__(self, documents: Sequence[Document]) -> None:
        self._seen = {document: _signature(document) for document in documents}
        # A file may have changed between being read and now, so each is compared once at the start.
        self._checked: dict[Document, Signature] = {}

    def poll(self) -> list[Document]:
        """The files that differ from when they were last reported, and are the same as at the last poll."""
        touched = []
        for document, earlier in self._seen.items():
            now = self._seen[document] = _signature(document)
            if now == earlier and self._checked.get(document, ()) != now:
                self._checked[document] = now
                touched.append(document)
        return touched
