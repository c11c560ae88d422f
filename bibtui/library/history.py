"""The steps that undo and redo can take."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from bibtui.core.encoding import Encoding
from bibtui.core.errors import ConflictError
from bibtui.core.model.changes import Outcome, Patch, inverse, is_bulky
from bibtui.core.model.document import Document
from bibtui.library.renames import Memo

if TYPE_CHECKING:
    from bibtui.library.replaying import Replay

Texts = dict[Document, list[str]]
"""Each file's content, as block texts."""


@dataclass
class Step:
    """What to do in order to take a change back, or to make it again."""

    label: str
    patches: Mapping[Document, Sequence[Patch]]
    encodings: Mapping[Document, Encoding]
    renames: Mapping[str, str] = field(default_factory=dict)
    reverse_renames: Mapping[str, str] = field(default_factory=dict)
    """Those of the step that takes this one back. A merge has renames, but its undoing has none."""
    memo: Memo | None = None
    made_for: Texts | None = None
    """The content that `patches` fit, if other programs have changed the files since."""
    in_place: bool = False
    """As for the outcome that it takes back."""

    @property
    def is_bulky(self) -> bool:
        """As for a change."""
        return is_bulky(patch.new for patches in self.patches.values() for patch in patches)

    @classmethod
    def reversing(
        cls, label: str, outcome: Outcome, renames: Mapping[str, str], reverse_renames: Mapping[str, str]
    ) -> Step:
        """The step that takes back what has just been done, with these renames."""
        patches = {document: inverse(each) for document, each in outcome.patches.items()}
        encodings = {document: before for document, (before, _) in outcome.encodings.items()}
        return cls(label, patches, encodings, reverse_renames, renames, in_place=outcome.in_place)


class History:
    """The user's own steps. Each holds only what changed, so there is no limit."""

    def __init__(self) -> None:
        self.done: list[Step] = []
        self.undone: list[Step] = []
        self.outside: Step | None = None
        """What takes back the last change that came from disk, which undo leaves alone."""

    def expect_outside_change(self, texts: Texts) -> None:
        """The files are about to leave this content, and not by a step of ours."""
        for steps in (self.done, self.undone):
            fit_next(steps, texts)


def fit_next(steps: Sequence[Step], texts: Texts) -> None:
    """Note that the next of `steps` was made for this content, unless it knows an earlier one."""
    if steps and steps[-1].made_for is None:
        steps[-1].made_for = texts


class UndecidedError(ConflictError):
    """A step touches what has been changed since. `replay` has the conflicts, or the keys that are taken."""

    def __init__(self, replay: Replay) -> None:
        super().__init__(f"“{replay.step.label}” touches what has changed on disk since")
        self.replay = replay
