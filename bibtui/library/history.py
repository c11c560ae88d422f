"""Undo and redo."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from bibtui.core.encoding import Encoding
from bibtui.core.model.changes import Outcome, Patch, inverse
from bibtui.core.model.database import Database
from bibtui.core.model.document import Document


@dataclass(frozen=True)
class Step:
    """One change as it was made."""

    label: str
    patches: Mapping[Document, list[Patch]]
    encodings: Mapping[Document, tuple[Encoding, Encoding]]
    renames: Mapping[str, str] = field(default_factory=dict)
    """Keys whose citations in the manuscript follow."""


class History:
    """Every step since the files were opened. It holds only the text that changed, so it has no limit."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self.done: list[Step] = []
        self.undone: list[Step] = []

    def record(self, step: Step) -> None:
        """Note a step that has just been made."""
        self.done.append(step)
        self.undone.clear()

    def undo(self) -> tuple[Step, Outcome]:
        """Take back the last step in `done`."""
        step = self.done[-1]
        outcome = self._database.apply_patches(
            {document: inverse(patches) for document, patches in step.patches.items()},
            {document: before for document, (before, _) in step.encodings.items()},
        )
        self.undone.append(self.done.pop())
        return step, outcome

    def redo(self) -> tuple[Step, Outcome]:
        """Make the last step in `undone` again."""
        step = self.undone[-1]
        encodings = {document: after for document, (_, after) in step.encodings.items()}
        outcome = self._database.apply_patches(step.patches, encodings)
        self.done.append(self.undone.pop())
        return step, outcome
