"""Several edits to one entry, which could not be made at once because neighbouring ones would overlap."""

from collections.abc import Iterable

from bibtui.core.edit import editing
from bibtui.core.model.blocks import Entry
from bibtui.core.model.changes import Change, Edit
from bibtui.core.model.document import Document


class Stepwise:
    """The edits are made to `draft`, a copy, and come out as one for the entry."""

    def __init__(self, entry: Entry) -> None:
        self._entry = entry
        self.draft = Document(entry.text).entries[0]

    def step(self, edits: list[Edit]) -> None:
        """Make edits to the draft."""
        self.draft.document.database.apply(Change("", edits))

    def finish(self, new_fields: Iterable[tuple[str, str]]) -> list[Edit]:
        """The edits to the entry, with these fields added, which are given as for `add_fields`."""
        if self.draft.text == self._entry.text:  # the entry itself knows the habits of its file
            return editing.add_fields(self._entry, new_fields)
        self.step(editing.add_fields(self.draft, new_fields))
        return editing.set_source(self._entry, self.draft.source)
