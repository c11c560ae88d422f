"""The blocks that a file is cut into. Their texts, joined, are the file."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Self

from bibtui.core.encoding import readable
from bibtui.core.limits import MAX_BRACE_DEPTH, MAX_EXPANSION
from bibtui.core.model.macros import Scope
from bibtui.core.syntax.fast_path import LOWER_CASE, plain_fields, plain_syntax, some_plain_fields
from bibtui.core.syntax.grammar import COMMAND, PLAIN_FIELD, SPACE, brace_depth, first_field
from bibtui.core.syntax.scanner import Makers, scan
from bibtui.core.syntax.spans import Field, FieldSpan, Piece, Syntax, SyntaxProblem
from bibtui.core.syntax.value_reader import CONFLICT_MESSAGE, literal_text, mend, read_pieces

if TYPE_CHECKING:
    from bibtui.core.model.document import Document

_CONFLICT_EDGE = re.compile(r"(?<![^\r\n])(?:<{7}|>{7})(?: [^\r\n]*)?(?![^\r\n])")
_FIELD_START = re.compile(r""",?\s*+[A-Za-z][\w-]*+[ \t]*+=[ \t]*+[{"\w]""")
_MAY_USE_MACRO = re.compile(r"""[=#]\s*+[^\s{"0-9]""")


class Block:
    """A stretch of a file, with the white space after it. It stays the same object across edits."""

    __slots__ = ("document", "scope", "text")

    document: Document
    scope: Scope
    """The macros in force where the block starts."""

    def __init__(self, text: str) -> None:
        self.text = text

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.source[:40]!r}>"

    @property
    def source(self) -> str:
        """The text without the white space after it."""
        return self.text.rstrip(SPACE)

    @property
    def line(self) -> int:
        """The line on which the block starts, counted from 1."""
        return self.document.locate(self)[0]

    @property
    def commented(self) -> bool:
        """Whether it stands behind a `%` or in a @comment. BibTeX reads it anyway; Biber does not."""
        return self in self.document.commented

    @property
    def problems(self) -> list[SyntaxProblem]:
        """The block's syntax problems, in order."""
        problems = self._own_problems()
        if "<<<<<<<" in self.text or ">>>>>>>" in self.text:
            known = {problem.start for problem in problems}
            problems += [
                SyntaxProblem("conflict-marker", *marker.span(), CONFLICT_MESSAGE)
                for marker in _CONFLICT_EDGE.finditer(self.text)
                if marker.start() not in known
            ]
        if self in self.document.lost_on_last_line and not self.commented:
            message = "BibTeX stops reading after the first entry or @comment that ends on a file's last line"
            repair = mend("Start a new line", 0, 0, self.document.newline)
            problems.append(SyntaxProblem("lost-on-last-line", 0, 1, message, repair))
        return sorted(problems, key=lambda problem: problem.start) if problems else problems

    def _own_problems(self) -> list[SyntaxProblem]:
        raise NotImplementedError

    def reads_like(self, other: Block) -> bool:
        """Whether a freshly read block of the same class says just the same."""
        return self.text == other.text

    def copy(self, document: Document) -> Self:
        """The same block for another document, which must give it its scope."""
        copy = object.__new__(type(self))
        copy.adopt(self)
        copy.document = document
        return copy

    def snapshot(self) -> Self:
        """What the block says now, to be read after it has changed. It shares the text."""
        copy = self.copy(self.document)
        copy.scope = self.scope
        return copy

    def adopt(self, other: Block) -> None:
        """Take over the content of a freshly read block of the same class."""
        self.text = other.text


class FreeText(Block):
    """Text between commands, which BibTeX passes over."""

    __slots__ = ()

    def _own_problems(self) -> list[SyntaxProblem]:
        problems = []
        for command in COMMAND.finditer(self.text):
            after_word = self.text[command.end(1) : command.end(1) + 1]
            if (command[1] or "").lower() != "comment" or after_word not in ("", "{", "(", *SPACE):
                start = command.start()
                before = " " if self.text[start - 1 : start].strip() else ""
                after = " " if self.text[start + 1 : start + 2].strip() else ""
                repair = mend("Write (at)", start, start + 1, f"{before}(at){after}", safe=False)
                message = "BibTeX takes every @ for the start of an entry, even in a comment"
                problems.append(SyntaxProblem("stray-at", start, start + 1, message, repair))
        if self.starts_like_a_field:
            problems += self._orphans()
        return problems

    @property
    def starts_like_a_field(self) -> bool:
        """Whether it may be the rest of the entry before it."""
        return _FIELD_START.match(self.text) is not None

    def _orphans(self) -> list[SyntaxProblem]:
        previous = self.document.before(self)
        if not isinstance(previous, Entry) or previous.commented:
            return []
        if not self.text.startswith(",") and self.text.count("}") <= self.text.count("{"):
            return []  # a field that was put outside on purpose
        message = f"one }} too many ended {previous.key} early: BibTeX ignores the fields from here on"
        return [SyntaxProblem("fields-after-end", 0, 1, message)]


class Comment(FreeText):
    """`@comment` and what it covers, up to the first entry inside it."""

    __slots__ = ()


class Command(Block):
    """An entry, @string or @preamble."""

    __slots__ = ("irregular", "overruns")

    def __init__(self, text: str, irregular: Syntax | None = None, overruns: bool = False) -> None:
        self.text = text
        self.irregular = irregular
        """The syntax of a block that the fast path cannot read. Only `core` may look at this."""
        self.overruns = overruns
        """Whether BibTeX reads on into later blocks, so that their text bears on where this one ends."""

    @property
    def syntax(self) -> Syntax:
        """Where the block's parts stand."""
        return self.irregular or plain_syntax(self.text)

    @property
    def syntax_problems(self) -> Sequence[SyntaxProblem]:
        """`syntax.problems`, at no cost. Unlike `problems`, they do not depend on where the block stands."""
        return self.irregular.problems if self.irregular else ()

    def raw_fields(self) -> list[tuple[str, str]]:
        """Each field's name and value as written, repeats included. Much quicker than `syntax`."""
        if self.irregular is None:
            return PLAIN_FIELD.findall(self.text)
        return [(self.text[field.start : field.name_end], self.raw(field)) for field in self.irregular.fields]

    def field_spans(self) -> list[FieldSpan]:
        """Where each of `raw_fields` stands. Much quicker than `syntax`."""
        if self.irregular is None:
            return [FieldSpan(*found.span(1), *found.span(2)) for found in PLAIN_FIELD.finditer(self.text)]
        return [
            FieldSpan(each.start, each.name_end, each.value_start, each.end) for each in self.irregular.fields
        ]

    def written_fields(self) -> list[tuple[str, str | Sequence[Piece]]]:
        """Each field's lower-case name, with its unfolded text if it uses no macro, else its pieces."""
        if self.irregular is not None:
            return [(field.name, _text_unless_macros(field.pieces)) for field in self.irregular.fields]
        return [
            (LOWER_CASE[name], _text_unless_macros(read_pieces(raw)) if text is None else text)
            for name, raw in self.raw_fields()
            for text in [literal_text(raw)]
        ]

    def macros_used(self) -> list[str]:
        """The lower-case name of the macro at each use of one."""
        if self.irregular is None and not _MAY_USE_MACRO.search(self.text):
            return []
        values = (value for _, value in self.written_fields() if not isinstance(value, str))
        return [piece.text.lower() for pieces in values for piece in pieces if piece.kind == "macro"]

    def raw(self, field: Field) -> str:
        """A field's value as written, with its delimiters."""
        return self.text[field.value_start : field.end]

    def value(self, field: Field) -> str:
        """A field's value as BibTeX reads it."""
        return readable(self.scope.expand(field.pieces).text.strip(" "))

    def _own_problems(self) -> list[SyntaxProblem]:
        problems = list(self.syntax_problems)
        if self.irregular and brace_depth(self.text) > MAX_BRACE_DEPTH:
            problems.append(SyntaxProblem("over-limit", 0, 1, f"braces nest over {MAX_BRACE_DEPTH:,} deep"))
        message = f"macros expand to over {MAX_EXPANSION:,} characters here, and are left out"
        return problems + [
            SyntaxProblem("over-limit", field.value_start, field.end, message) for field in self._overflows()
        ]

    def _overflows(self) -> list[Field]:
        if self.scope.longest * (self.text.count("#") + 1) <= MAX_EXPANSION:
            return []
        return [field for field in self.syntax.fields if not self.scope.expand(field.pieces).complete]

    def reads_like(self, other: Block) -> bool:
        assert isinstance(other, Command)
        return self.irregular == other.irregular and (self.text == other.text or self.source == other.source)

    def adopt(self, other: Block) -> None:
        assert isinstance(other, Command)
        self.text, self.irregular, self.overruns = other.text, other.irregular, other.overruns


class Preamble(Command):
    """`@preamble`: TeX that goes before the bibliography."""

    __slots__ = ()

    @property
    def tex(self) -> str:
        """The preamble as BibTeX reads it."""
        return "".join(readable(self.scope.expand(field.pieces).text) for field in self.syntax.fields)


class StringBlock(Command):
    """`@string`: one macro definition, or several in the loose form."""

    __slots__ = ("_cut_short", "definitions", "scope_after")

    definitions: list[tuple[str, str]]
    """Lower-case name and expanded text."""
    scope_after: Scope

    def define(self, scope: Scope, *, counts: bool = True) -> Scope:
        """Read this block's macros, and add them to `scope` if it counts."""
        self.scope, self.definitions = scope, []
        self._cut_short: list[Field] = []
        for field in self.syntax.fields:
            text, complete = scope.expand(field.pieces, defining=field.name)
            self.definitions.append((field.name, readable(text)))
            if counts:
                scope = scope.with_definition(*self.definitions[-1])
            if not complete:
                self._cut_short.append(field)
        self.scope_after = scope
        return scope

    def _overflows(self) -> list[Field]:
        return self._cut_short


class Entry(Command):
    """One work. `key` is as written and `type` is in lower case."""

    __slots__ = ("key", "type")

    def __init__(
        self, text: str, entry_type: str, key: str, irregular: Syntax | None = None, overruns: bool = False
    ) -> None:
        self.text = text
        self.type = entry_type
        self.key = key
        self.irregular = irregular
        self.overruns = overruns

    @property
    def fields(self) -> dict[str, str]:
        """Lower-case name to value as BibTeX reads it. Changing the dict does not change the entry."""
        if self.irregular is None:
            return plain_fields(self.text, self.scope.read).copy()
        fields: dict[str, str] = {}
        for field in self.irregular.fields:
            fields.setdefault(readable(field.name), self.value(field))
        return fields

    def some_fields(self, names: frozenset[str]) -> dict[str, str]:
        """Those of `fields` that have one of these names. Quicker than reading them all."""
        if self.irregular is None:
            return some_plain_fields(self.text, names, self.scope.read)
        return {name: value for name, value in self.fields.items() if name in names}

    def value_span(self, name: str) -> tuple[int, int] | None:
        """Where the first field of this lower-case name has its value. Quicker than `field_spans`."""
        if self.irregular is None:
            return found.span(1) if (found := first_field(name).match(self.text)) else None
        named = (each for each in self.irregular.fields if readable(each.name) == name)
        return next(((each.value_start, each.end) for each in named), None)

    def field_names(self) -> list[str]:
        """The lower-case name of each field, repeats included."""
        return [LOWER_CASE[name] for name, _ in self.raw_fields()]

    @property
    def type_span(self) -> tuple[int, int]:
        """Where the type stands, without its @. Much quicker than `syntax`."""
        return (
            (self.irregular.type_start, self.irregular.type_end)
            if self.irregular
            else (1, len(self.type) + 1)
        )

    @property
    def key_span(self) -> tuple[int, int]:
        """Where the key stands. Much quicker than `syntax`."""
        if self.irregular is None and self.key and self.key.isascii():
            start = self.text.index(self.key, len(self.type) + 2)
            return start, start + len(self.key)
        return self.syntax.key_start, self.syntax.key_end

    def adopt(self, other: Block) -> None:
        assert isinstance(other, Entry)
        super().adopt(other)
        self.type, self.key = other.type, other.key


def _text_unless_macros(pieces: Sequence[Piece]) -> str | Sequence[Piece]:
    return pieces if any(piece.kind == "macro" for piece in pieces) else "".join(each.text for each in pieces)


_MAKERS: Makers[Block] = Makers(Entry, StringBlock, Preamble, Comment, FreeText)


def read_blocks(text: str | Iterable[str]) -> list[Block]:
    """The blocks of `text`; at least one, so that there is always a place to edit.

    So as not to be held twice, it may come in parts that are cut between a line break and an @.
    """
    if isinstance(text, str):
        return scan(text, _MAKERS)
    blocks: list[Block] = []
    parts = iter(text)
    for part in parts:
        found = scan(part, _MAKERS)
        blocks += found if is_whole(found) else scan("".join([part, *parts]), _MAKERS)
    return blocks


def is_whole(blocks: Sequence[Block]) -> bool:
    """Whether these blocks would be read the same whatever command or comment came next."""
    return isinstance(blocks[-1], Command) and not any(
        block.overruns or block.syntax_problems if isinstance(block, Command) else "@" in block.text
        for block in blocks
        if not isinstance(block, Command) or block.irregular
    )
