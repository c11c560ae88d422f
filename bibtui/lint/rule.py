"""What the linter is made of: rules, their findings and the fixes they offer."""

from __future__ import annotations

from collections.abc import Callable, Container, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Literal, NamedTuple, TypedDict, Unpack, get_args

from bibtui.core.model.blocks import Block, Entry
from bibtui.core.model.changes import Change, Edit
from bibtui.core.model.datamodel import DIALECTS, Dialect
from bibtui.core.syntax.grammar import fold_space

if TYPE_CHECKING:
    from bibtui.core.model.database import Database
    from bibtui.lint.checked_block import CheckedBlock
    from bibtui.lint.table import Table
    from bibtui.lint.value import Value, ValueProblem

Severity = Literal["error", "warning", "hint"]
SEVERITIES: tuple[Severity, ...] = get_args(Severity)
Part = Literal["key", "type"]
Target = Literal["entry", "string", "command"]


class Fix:
    """One way to mend a finding. It is safe if it drops no information and guesses nothing."""

    __slots__ = ("_arguments", "_edits", "description", "safe")

    def __init__(
        self,
        description: str,
        safe: bool,
        edits: Sequence[Edit] | Callable[..., Sequence[Edit] | Change],
        *arguments: object,
    ) -> None:
        self.description = description
        self.safe = safe
        self._edits = edits
        self._arguments = arguments

    def __repr__(self) -> str:
        return f"Fix({self.description!r}, safe={self.safe})"

    def change(self, label: str = "") -> Change:
        """The change, valid while the finding is. A function makes it anew, as neighbours may change."""
        made = self._edits(*self._arguments) if callable(self._edits) else self._edits
        return replace(made, label=label) if isinstance(made, Change) else Change(label, made)


class Question(NamedTuple):
    """What only the person knows. One answer mends every finding whose question has the same `subject`."""

    text: str
    subject: str
    effect: str
    """What will be done with the answer."""
    change: Callable[[str], Change]
    """Makes the change for an answer, from the files as they are by then. EditError says why it cannot."""
    offers: Sequence[tuple[str, str]] = ()
    """Likely answers, each with a note."""


class Place(NamedTuple):
    """A span of a block, and the field or other part that it belongs to."""

    start: int
    end: int
    field: str | None = None
    part: Part | None = None


class BlockProblem(NamedTuple):
    """What the check of a block yields. The severity is the rule's unless it is given."""

    place: Place
    message: str
    fix: Fix | None = None
    choices: Sequence[Fix] = ()
    severity: Severity | None = None
    question: Question | None = None


class Shape(NamedTuple):
    """What thousands of entries have in common: their type, their fields' names, and whether they inherit."""

    type: str
    fields: frozenset[str]
    inherits: bool


BlockCheck = Callable[["CheckedBlock"], Iterable[BlockProblem]]
Sieve = Callable[["Table"], Iterable[Entry]]
ValueCheck = Callable[["Value"], "ValueProblem | None"]
Ask = Callable[["Database", str, str], Question]


@dataclass(frozen=True, eq=False, repr=False)
class Rule:
    """One kind of problem. A rule with no check of its own reports the parser's problems of that name."""

    name: str
    severity: Severity
    summary: str
    explanation: str
    example: str
    dialects: tuple[Dialect, ...] = DIALECTS
    default: bool = True
    check_block: BlockCheck | None = None
    target: Target = "entry"
    """The blocks that `check_block` is given."""
    only_if: Callable[[Shape], object] | None = None
    """A test of an entry's shape, without which `check_block` has nothing to say."""
    reads: tuple[str, ...] | None = None
    """The only values that decide if `check_block` finds something, given an entry's shape and macros.

    Of many entries that agree in these, and have no empty or repeated field, one is then tried for all.
    """
    sieve: Sieve | None = None
    """Picks from many entries at once those in which `check_block` may find something."""
    structural: bool = False
    """Whether `check_block` still makes sense where a value's end is unknown."""
    check_value: ValueCheck | None = None
    fields: Container[str] = ()
    """The fields whose values `check_value` is given."""
    trigger: str = ""
    """A pattern without which `check_value` has nothing to say."""
    passes: Callable[[str], object] | None = None
    """A test for the usual values, in which it finds nothing. Rules that share one are passed over together.

    So are those of the same field whose `trigger` is one unusual character.
    """
    whole: bool = False
    """Whether `check_value` needs the whole value, not just one piece of a concatenation."""
    about_case: bool = False
    """Whether what `check_value` finds matters only where the style puts the field in lower case."""
    instead: str = ""
    """The example as it should be, for a rule whose fix cannot show that."""
    ask: Ask | None = None
    """Makes the question for a finding of `check_value`, from the field's name and the text found."""

    def __repr__(self) -> str:
        return f"<Rule {self.name}>"


@dataclass(slots=True, eq=False)
class Finding:
    """One problem in one block. `start` and `end` are positions in the block's text."""

    rule: Rule
    severity: Severity
    block: Block
    start: int
    end: int
    field: str | None
    """The field or macro concerned; for a missing field, the one to add."""
    message: str
    fix: Fix | None = None
    choices: Sequence[Fix] = ()
    """Fixes among which only a person can choose. If there is a `fix` too, it is the first of them."""
    part: Part | None = None
    question: Question | None = None


class _Options(TypedDict, total=False):
    dialects: tuple[Dialect, ...]
    default: bool
    instead: str


class _BlockOptions(_Options, total=False):
    target: Target
    only_if: Callable[[Shape], object]
    reads: tuple[str, ...]
    sieve: Sieve
    structural: bool


class _ValueOptions(_Options, total=False):
    fields: Container[str]
    trigger: str
    passes: Callable[[str], object]
    whole: bool
    ask: Ask
    about_case: bool


def block_rule(
    name: str, severity: Severity, about: str, example: str, **options: Unpack[_BlockOptions]
) -> Callable[[BlockCheck], Rule]:
    """Make a rule of a function that checks a block. `about` is a summary line, then the explanation."""
    return lambda check: Rule(name, severity, *split_about(about), example, check_block=check, **options)


def value_rule(
    name: str, severity: Severity, about: str, example: str, **options: Unpack[_ValueOptions]
) -> Callable[[ValueCheck], Rule]:
    """Make a rule of a function that checks one value, wherever it is written: in a field or a @string."""
    return lambda check: Rule(name, severity, *split_about(about), example, check_value=check, **options)


def has_any(*fields: str) -> Callable[[Shape], bool]:
    """For `only_if`: the entry has one of these fields."""
    return lambda shape: not shape.fields.isdisjoint(fields)


def values_where(fields: Container[str], test: Callable[[str], object]) -> Sieve:
    """For `sieve`: the value of one of these fields passes the test."""
    return lambda table: table.where(fields, test)


def split_about(about: str) -> tuple[str, str]:
    """The first line, and the rest as one paragraph."""
    summary, _, explanation = about.partition("\n")
    return summary, " ".join(explanation.split())


def excerpt(text: str, width: int = 40) -> str:
    """`text` on one line and cut short, for a message."""
    text = fold_space(text[: width * 20]).strip(" ")
    return text if len(text) <= width else text[: width - 1] + "…"
