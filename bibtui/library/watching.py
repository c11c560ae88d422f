"""Noticing that another program has changed an open file."""

from collections.abc import Mapping, Sequence

from bibtui.core.model.document import Document
from bibtui.core.storage.files import signature


class Watcher:
    """Says which files are worth comparing by content: those that were touched and have come to rest."""

    def __init__(self, documents: Sequence[Document]) -> None:
        self._documents = documents
        self._seen = {document: document.signature for document in documents}
        self._checked = dict(self._seen)
        self._troubles: dict[Document, str] = {}

    @property
    def troubles(self) -> Mapping[Document, str]:
        """In a few words, why a file's change on disk could not be taken in unasked."""
        return self._troubles

    def note_trouble(self, document: Document, trouble: str) -> None:
        """The file's change has to wait for the user."""
        self._troubles[document] = trouble

    def clear_trouble(self, document: Document) -> None:
        """The document and its file are in step again."""
        self._troubles.pop(document, None)

    def follow_edit(self) -> None:
        """Undoing our side may have ended a conflict, so such a file is reported at the next poll."""
        for document in self._troubles:
            if not document.modified:
                self._checked[document] = (0, 0, 0, 0)

    def poll(self) -> list[Document]:
        """The files that differ from when they were last reported, and are the same as at the last poll."""
        touched = []
        # The list is the library's own, so it has any files that a paper brought in later.
        for document in self._documents:
            earlier = self._seen.get(document, document.signature)
            now = self._seen[document] = signature(document.path) if document.path else None
            if now == earlier and self._checked.get(document, document.signature) != now:
                self._checked[document] = now
                touched.append(document)
        return touched
