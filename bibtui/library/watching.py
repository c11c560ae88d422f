"""Noticing that another program has changed an open file."""

from collections.abc import Sequence

from bibtui.core.model.document import Document
from bibtui.core.storage.files import signature


class Watcher:
    """Says which files are worth comparing by content: those that were touched and have come to rest."""

    def __init__(self, documents: Sequence[Document]) -> None:
        self._seen = {document: document.signature for document in documents}
        self._checked = dict(self._seen)

    def look_again(self, document: Document) -> None:
        """Report the file at the next poll, touched or not."""
        self._checked[document] = (0, 0, 0, 0)

    def poll(self) -> list[Document]:
        """The files that differ from when they were last reported, and are the same as at the last poll."""
        touched = []
        for document, earlier in self._seen.items():
            now = self._seen[document] = signature(document.path) if document.path else None
            if now == earlier and self._checked[document] != now:
                self._checked[document] = now
                touched.append(document)
        return touched
