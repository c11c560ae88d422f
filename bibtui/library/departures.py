"""Entries that have left one file for another, and that only unsaved edits hold there.

Saving or restoring the file that they left, without the other, would lose them.
"""

from collections.abc import Iterator

from bibtui.core.model.blocks import Entry, read_blocks
from bibtui.core.model.document import Document
from bibtui.library.library import Library


def departures(library: Library) -> dict[Document, dict[str, Entry]]:
    """For each file that has any: by its key on disk, the entry as it now stands in another file."""
    modified = [document for document in library.documents if document.modified]
    if len(modified) < 2:
        return {}
    stored = {document: set(document.stored.texts if document.stored else ()) for document in modified}

    def departed(document: Document) -> Iterator[tuple[str, Entry]]:
        for text in stored[document].difference(document.texts()):
            for key in (block.key for block in read_blocks(text) if isinstance(block, Entry)):
                now = library.database.with_key(library.renames.mapping.get(key, key))
                if all(each.document is not document for each in now):
                    unsaved = (each for each in now if each.document in stored)
                    yield from ((key, each) for each in unsaved if each.text not in stored[each.document])

    return {document: found for document in modified if (found := dict(departed(document)))}
