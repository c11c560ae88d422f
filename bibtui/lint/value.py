"""One field's text as the value rules see it, and what they say about it."""

import re
from bisect import bisect_right
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import Literal, NamedTuple

from bibtui.core.model.datamodel import BIBLATEX_FIELDS, Dialect, is_verbatim
from bibtui.core.model.toolchain import Toolchain
from bibtui.core.syntax.spans import PieceKind, Repair
from bibtui.core.tex.casing import group_end
from bibtui.core.text import Replacement
from bibtui.lint.latex.scan import MATH_CLOSERS, Scan
from bibtui.lint.latex.setup import Setup, setup_of
from bibtui.lint.rule import Severity

HIDDEN = "\ue000"
"""Stands for each character that a rule must not look at."""
UNUSED = ""
"""The field name under which a @string that no entry uses is checked."""

_NEVER_PRINTED = {
    *("abstract", "annote", "annotation", "keywords", "library", "key", "options", "langidopts"),
    *("relatedoptions", "execute", "gender", "presort", "entrysubtype", "langid", "hyphenation"),
    *("relatedtype", "indextitle", "indexsorttitle"),
}
PRINTED = frozenset(
    name for name in BIBLATEX_FIELDS - _NEVER_PRINTED if not is_verbatim(name) and not name.startswith("sort")
)
"""The fields whose TeX a common style typesets."""

PLAIN_ACCENT = r"""(?<=[A-Za-z}])\{\\(?:['`^"][aeiou]|~[ano]|c\{c\})\}"""
"""A small letter of Latin-1 inside a word, written in the way that every program takes."""

_NOT_PROSE = re.compile(
    r"""\\(?:url|path|verb\*?+|lstinline)(?P<delimiter>[!-/:-@^_`|~]).*?(?P=delimiter)
    | \\(?P<command>[a-zA-Z]++)\*?+[ ]?+(?:\[[^][{}]{0,100}+\]){0,2}+(?=\{)
    | \\.
    | \$\$?+""",
    re.VERBOSE | re.DOTALL,
)
# Commands whose argument is an address, a key or math.
_TAKES_NO_PROSE = re.compile(
    r"(?i:url|link|doi|cite|ref$|eprint|arxiv|mail|sort)"
    r"|^(?:path|verb|lstinline|label|ce|input|includegraphics|detokenize)$"
)
command_names = re.compile(r"\\([A-Za-z]+|.)", re.DOTALL).findall
"""The names of a text's commands: quicker to get than its `Scan`, but with those inside addresses too."""
_PROGRAMMING = frozenset(
    {"def", "gdef", "edef", "xdef", "let", "font", "newcommand", "renewcommand", "providecommand"}
    | {"begin", "halign", "catcode", "csname", "makeatletter"}
)
_WORDS = r"(?:[^$\\^_=<>+]|\\[&%])*"
_TWO_PRICES = re.compile(
    rf"\$ ?[0-9][0-9.,]*+(?:[kKMB]? ?(?:-+|–|/) ?|(?={_WORDS}?[A-Za-z]{{2}}){_WORDS}|[,;]? (?:\\?& )?)\$[0-9]"
)
_TWO_PRICES_BEHIND = re.compile(rf"\$,? [A-Za-z]{{2}}{_WORDS} [0-9][0-9.,]*+\$")
_UNKNOWN = Toolchain()


class Fields:
    """The field names that pass a test."""

    def __init__(self, test: Callable[[str], bool]) -> None:
        self._test = test

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and self._test(name)


class ValueProblem(NamedTuple):
    """What is wrong with a value, by position in its text. Its delimiters are at -1 and at the end."""

    start: int
    end: int
    message: str
    repair: Repair | None = None
    severity: Severity | None = None
    harm: Literal["printed", "lowered", "bytes"] | None = None
    """It stops the build only if the style prints the field, or lowers it, or the file is not in UTF-8."""


class Value:
    """A value without its delimiters, with its line breaks, and with any macros put in."""

    def __init__(
        self, field: str, text: str, kind: PieceKind | None, dialect: Dialect, toolchain: Toolchain = _UNKNOWN
    ) -> None:
        self.field = field
        self.text = text
        self.kind = kind
        """How an entry's field is delimited; None where that is not for a rule to change."""
        self.dialect, self.toolchain = dialect, toolchain

    @cached_property
    def _hidden(self) -> tuple[list[tuple[int, int]], list[tuple[int, int]], list[int]]:
        """The spans of verbatim arguments, those of math, and the math signs if they make no formulas."""
        verbatim: list[tuple[int, int]] = []
        math: list[tuple[int, int]] = []
        dollars: list[int] = []
        position, opened, closer, has_prices = 0, 0, "", False
        while found := _NOT_PROSE.search(self.text, position):
            token, position = found[0], found.end()
            if found["command"] and _TAKES_NO_PROSE.search(found["command"]):
                position = group_end(self.text, position)
                verbatim.append((found.start(), position))
            elif found["command"] == "ensuremath" and not closer:
                position = group_end(self.text, position)
                math.append((found.start(), position))
            elif found["delimiter"]:
                verbatim.append(found.span())
            elif token == "$$" and closer == "$":  # one formula ends where the next begins
                dollars += (found.start(), found.start() + 1)
            elif token == closer or (not closer and token in MATH_CLOSERS):
                if closer:
                    has_prices = has_prices or (closer == "$" and is_money(self.text, opened, found.start()))
                    math.append((opened, position))
                opened, closer = found.start(), "" if closer else MATH_CLOSERS[token]
                dollars += range(*found.span()) if token[0] == "$" else ()
        return (verbatim, [], dollars) if has_prices or closer.startswith("$") else (verbatim, math, [])

    @property
    def odd_dollars(self) -> list[int]:
        """Where the `$` signs are, if they do not pair up, or a pair are two prices."""
        return self._hidden[2]

    def formula_at(self, position: int) -> tuple[int, int] | None:
        """The span of the formula that holds this position, if one does."""
        formulas = self._hidden[1]
        index = bisect_right(formulas, (position, len(self.text))) - 1
        return formulas[index] if index >= 0 and position < formulas[index][1] else None

    @cached_property
    def setup(self) -> Setup:
        """What the paper's LaTeX accepts."""
        return setup_of(self.toolchain, self.dialect)

    @property
    def is_program(self) -> bool:
        """Whether it defines commands or holds an environment, where anything may have another meaning."""
        return "\\" in self.text and not _PROGRAMMING.isdisjoint(command_names(self.text))

    @cached_property
    def scan(self) -> Scan:
        """The commands, each in text or math, and the faults of the structure."""
        return Scan(self.text, self._hidden[0], self.setup)

    @cached_property
    def typeset(self) -> str:
        """The text with addresses and keys hidden, as in `\\url{...}` and `\\cite{...}`."""
        return hide(self.text, self._hidden[0]) if "\\" in self.text else self.text

    @cached_property
    def prose(self) -> str:
        """The text with math hidden too."""
        return hide(self.typeset, self._hidden[1]) if "\\" in self.text or "$" in self.text else self.text

    @cached_property
    def unbraced(self) -> str:
        """The prose with everything in braces hidden too, braces included."""
        groups = []
        position = 0
        while (start := self.text.find("{", position)) >= 0:
            position = group_end(self.text, start)
            groups.append((start, position))
        return hide(self.prose, groups)

    @property
    def span(self) -> tuple[int, int]:
        """Where the text starts and ends, without the white space around it."""
        end = len(self.text.rstrip(" \t\r\n"))
        return min(len(self.text) - len(self.text.lstrip(" \t\r\n")), end), end

    def problem(
        self, message: str, new: str | None = None, description: str = "", *, safe: bool = False
    ) -> ValueProblem:
        """A problem of the value as a whole, mended by writing `new` in its place."""
        start, end = self.span
        if new is None:
            return ValueProblem(start, end, message)
        return mended(message, description or f"Write {new}", [Replacement(start, end, new)], safe=safe)


def is_money(text: str, start: int, end: int) -> bool:
    """Whether the `$` signs at these places belong to two prices: $5 and $10, or 5$ and 10$."""
    return end - start < 300 and bool(
        _TWO_PRICES.fullmatch(text, start, end + 2)
        or (text[start - 1 : start].isdigit() and _TWO_PRICES_BEHIND.fullmatch(text, start, end + 1))
    )


def hide(text: str, spans: Iterable[tuple[int, int]]) -> str:
    """`text` with the spans, which are in order, blanked out."""
    parts: list[str] = []
    position = 0
    for start, end in spans:
        parts += (text[position:start], HIDDEN * (end - start))
        position = end
    return "".join(parts) + text[position:]


def mended(
    message: str, description: str, replacements: Sequence[Replacement], *, safe: bool
) -> ValueProblem:
    """A problem at the first of the replacements that mend it."""
    return ValueProblem(*replacements[0][:2], message, Repair(description, tuple(replacements), safe))


def substitutions(pattern: str, text: str, new: str) -> list[Replacement]:
    """A replacement by `new` for each match."""
    return [Replacement(*found.span(), new) for found in re.finditer(pattern, text)]
