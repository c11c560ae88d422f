"""The document that docs/python.md describes: the model's, with editing and saving as methods."""

import os
from pathlib import Path

from bibtui.core.edit import editing
from bibtui.core.errors import EditError
from bibtui.core.model import document
from bibtui.core.model.blocks import Entry
from bibtui.core.model.changes import Change
from bibtui.core.storage.loading import from_file, from_source


class Document(document.Document):
    """One .bib file. Use `load` or `parse` to get one."""

    def set_field(self, entry: Entry, name: str, value: str) -> None:
        """Give a field this TeX text, adding it if need be. ValueError if that would break the entry."""
        if entry.document is not self:
            raise EditError(f"{entry.key} belongs to another document")
        self.database.apply(Change(f"Set {name}", editing.set_field(entry, name, value)))

    def save(self, path: str | os.PathLike[str] | None = None) -> None:
        """Write the file atomically, after merging in what other programs have changed meanwhile."""
        from bibtui.core.storage.sync import save_merging

        save_merging(self, None if path is None else Path(path))


def parse(source: str | bytes, *, encoding: str | None = None) -> Document:
    """Read .bib text or bytes. Bad syntax never raises: see `Document.problems`."""
    return from_source(Document, source, encoding)


def load(path: str | os.PathLike[str], *, encoding: str | None = None) -> Document:
    """Read a .bib file. Raises OSError, naming the cause, if it cannot be read or is another kind of file."""
    return from_file(Document, Path(path), encoding)
