"""What sources have said of entries, for the linter to report beside its own findings."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Protocol

from bibtui.core.model.blocks import Block, Entry
from bibtui.core.model.changes import Outcome
from bibtui.core.model.database import Database

if TYPE_CHECKING:
    from bibtui.lint.rule import Finding


class Answers(Protocol):
    """The sources' answers about one entry. They are held against the entry as it is at each call."""

    def findings(self, entry: Entry) -> Sequence[Finding]:
        """Ignored ones too."""

    def verdict(self, entry: Entry) -> str:
        """Empty if the entry has become another work."""


class Verified:
    """A table of the database. It lasts until the files are closed."""

    def __init__(self, database: Database) -> None:
        self.answers: dict[Block, Answers] = {}

    def follow(self, outcome: Outcome) -> None:
        for block in outcome.removed:
            self.answers.pop(block, None)

    def copy_from(self, other: Verified, origins: Mapping[Block, Block]) -> None:
        """Take over another database's answers, for the copies of its blocks."""
        if other.answers:
            self.answers = {
                copy: other.answers[live] for copy, live in origins.items() if live in other.answers
            }

    def findings(self, block: Block) -> Sequence[Finding]:
        """None for a block that has not been verified."""
        answers = self.answers.get(block)
        return answers.findings(block) if answers and isinstance(block, Entry) else ()

    def verdict(self, entry: Entry) -> str:
        """Empty for an entry that has not been verified."""
        return answers.verdict(entry) if (answers := self.answers.get(entry)) else ""


def verified_in(database: Database) -> Verified:
    """Its answers."""
    return database.table(Verified, lasting=True)
