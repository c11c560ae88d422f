"""Where things stand inside one block. Every position is relative to the block's text."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from bibtui.core.text import Replacement

PieceKind = Literal["braced", "quoted", "number", "macro", "bare"]


COMMENT_IN_ENTRY = "comment-in-entry"
"""The one syntax problem that leaves no doubt about what the entry says."""


class Piece(NamedTuple):
    """One operand of `#`. The span includes the delimiters; `text` does not."""

    kind: PieceKind
    start: int
    end: int
    text: str

    @property
    def text_start(self) -> int:
        """Where `text` begins."""
        return self.start + (self.kind in ("braced", "quoted"))


@dataclass(slots=True)
class Field:
    """`name = value` in an entry or @string, or the nameless value of a @preamble."""

    name: str
    start: int
    name_end: int
    value_start: int
    end: int
    pieces: tuple[Piece, ...]
    comma: int | None = None
    """The position of the comma that follows the value."""

    @property
    def is_literal(self) -> bool:
        """Whether the value is written out in one piece, with no macro."""
        return len(self.pieces) == 1 and self.pieces[0].kind != "macro"


class Repair(NamedTuple):
    """How to mend a problem. It is safe if it drops nothing and guesses nothing."""

    description: str
    replacements: tuple[Replacement, ...]
    safe: bool


class SyntaxProblem(NamedTuple):
    """Something BibTeX rejects or misreads. `code` is the name of the lint rule that reports it."""

    code: str
    start: int
    end: int
    message: str
    repair: Repair | None = None


@dataclass(slots=True)
class Syntax:
    """The parts of an entry, @string or @preamble."""

    type_start: int = 1
    type_end: int = 1
    opener: int | None = None
    key_start: int = 0
    key_end: int = 0
    key_comma: int | None = None
    closer: int | None = None
    end: int = 0
    fields: list[Field] = field(default_factory=list)
    problems: list[SyntaxProblem] = field(default_factory=list)

    def field(self, name: str) -> Field | None:
        """The first field of that lower-case name: the one BibTeX uses."""
        return next((each for each in self.fields if each.name == name), None)

    @property
    def is_broken(self) -> bool:
        """Whether it has a problem other than a `%` comment, which edits can work around."""
        return any(problem.code != COMMENT_IN_ENTRY for problem in self.problems)


class FieldSpan(NamedTuple):
    """Where a field's parts stand in its block."""

    start: int
    name_end: int
    value_start: int
    end: int
