"""One pass over a value, as TeX reads it: which commands stand in text or math, and what does not pair up."""

import re
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from bibtui.core.tex import commands
from bibtui.lint.latex import tables
from bibtui.lint.latex.setup import Setup

Mode = Literal["text", "math", "unknown"]
"""The argument of a command that is not LaTeX's own may be set as anything, or not at all."""
FaultKind = Literal[
    "double script",
    "empty script",
    "open math",
    "stray closer",
    "open brace",
    "open left",
    "script in text",
    "bare script",
]

_TOKEN = re.compile(r"\\([A-Za-z]++|.?)|\$\$?+|[{}_^]", re.DOTALL)
_GAP = re.compile(r"\*?\s*+(?:\[[^][{}]{0,100}+\])*+")
_SCRIPT_ARGUMENT = re.compile(r"\s*+(?:\\[A-Za-z]++|\\?.)?", re.DOTALL)
_BRANCH_END = re.compile(r"\\(?:else|fi)(?![A-Za-z])")
MATH_CLOSERS = {"$": "$", "$$": "$$", "\\(": "\\)", "\\[": "\\]"}
# Unlike the font commands, these do not bring their own braces.
_NO_SCRIPT = frozenset({"\\mbox", "\\hbox", "\\sqrt"})
# A command that directly follows one of these is not set as text.
_QUOTING = frozenset({"ensuremath", "string", "noexpand", "ifx", "ifdefined", "meaning", "char"})


class Use(NamedTuple):
    """A command, without its backslash."""

    name: str
    start: int
    end: int
    mode: Mode


class Fault(NamedTuple):
    """A brace, math sign or script that stops TeX."""

    kind: FaultKind
    start: int
    end: int


@dataclass(slots=True)
class _Group:
    mode: Mode
    opener: str
    start: int
    arguments: Mode | None = None
    """The mode of a group that follows this one directly, as the next argument of the same command."""
    is_script: bool = False
    scripts: str = ""
    """The signs of the scripts on the latest atom, which ends at `atom_end`."""
    atom_end: int = -1
    lefts: list[Use] = field(default_factory=list)


class Scan:
    """The commands and faults of a text. Of each span in `verbatim`, only the command is read."""

    def __init__(self, text: str, verbatim: list[tuple[int, int]], setup: Setup) -> None:
        self.uses: list[Use] = []
        self.faults: list[Fault] = []
        self._text, self._setup = text, setup
        self._groups = [_Group("text", "", 0)]
        self._argument: tuple[int, Mode] | None = None
        self._script_at = -1
        skipped, position = dict(verbatim), 0
        while token := _TOKEN.search(text, position):
            position = token.end()
            if token[0] in MATH_CLOSERS or token[0] in ("\\)", "\\]"):
                self._math_sign(token)
            elif token[1] is not None:
                position = max(self._command(token), skipped.get(token.start(), 0))
            elif token[0] == "{":
                self._open(token.start())
            elif token[0] == "}":
                self._close(token.start())
            elif self._groups[-1].mode == "math":
                self._script(token.start())
            elif self._groups[-1].mode == "text" and any(group.mode == "math" for group in self._groups):
                self._fault("script in text", token.start())
        for group in self._groups[1:]:
            self._fault("open brace" if group.opener == "{" else "open math", group.start, len(group.opener))

    def _fault(self, kind: FaultKind, start: int, length: int = 1) -> None:
        self.faults.append(Fault(kind, start, start + length))

    def _command(self, token: re.Match[str]) -> int:
        """Note a command, and tell where to go on."""
        name, group, end = token[1], self._groups[-1], token.end()
        if self.uses and self.uses[-1].name in _QUOTING and token.start() - self.uses[-1].end < 2:
            return end
        use = Use(name, token.start(), end, group.mode)
        self.uses.append(use)
        if name == "left":
            group.lefts.append(use)
        elif name == "right" and group.mode == "math" and not (group.lefts and group.lefts.pop()):
            self._fault("stray closer", use.start, len(token[0]))
        elif (name == "ifmmode" and group.mode == "text") or (name == "else" and self._skips_else(group)):
            branch = _BRANCH_END.search(self._text, end)
            return branch.end() if branch else len(self._text)
        if mode := self._argument_mode(name, group.mode):
            gap = _GAP.match(self._text, end)
            self._argument = (gap.end() if gap else end, mode)
        return end

    def _skips_else(self, group: _Group) -> bool:
        return group.mode == "math" and any(use.name == "ifmmode" for use in self.uses[-10:])

    def _argument_mode(self, name: str, mode: Mode) -> Mode | None:
        command = "\\" + name
        if name in self._setup.toolchain.commands:
            return "unknown"
        if command in commands.TEXT_ARGUMENTS:
            return "text"
        if name == "ensuremath" or (name in self._setup.math_only and mode == "text"):
            return "math" if name == "ensuremath" else "unknown"
        is_plain = name in tables.words(tables.KERNEL, "commands") or name in self._setup.math_only
        return None if is_plain or not name.isalpha() or command in commands.QUOTES else "unknown"

    def _open(self, at: int) -> None:
        arguments = self._argument[1] if self._argument and self._argument[0] == at else None
        mode = arguments or self._groups[-1].mode
        self._groups.append(_Group(mode, "{", at, arguments, is_script=at == self._script_at))

    def _close(self, at: int) -> None:
        while self._groups[-1].opener in MATH_CLOSERS:
            formula = self._groups.pop()
            self._fault("open math", formula.start, len(formula.opener))
        if len(self._groups) == 1:
            self._fault("stray closer", at)
            return
        group = self._end_group()
        if group.arguments == "unknown":
            self._argument = (at + 1, "unknown")
        if group.is_script:
            self._groups[-1].atom_end = at + 1

    def _end_group(self) -> _Group:
        group = self._groups.pop()
        if group.mode == "math":
            self.faults += [Fault("open left", use.start, use.end) for use in group.lefts]
        return group

    def _math_sign(self, token: re.Match[str]) -> None:
        sign, group = token[0], self._groups[-1]
        closer = MATH_CLOSERS.get(group.opener)
        if sign == closer or {sign, closer} == {"$", "\\)"}:
            self._end_group()
        elif sign == "$$" and closer == "$":  # one formula ends where the next begins
            self._end_group()
            self._groups.append(_Group("math", "$", token.start() + 1))
        elif sign in MATH_CLOSERS and group.mode != "math":
            self._groups.append(_Group("math", sign, token.start()))
        else:
            self._fault("stray closer", token.start(), len(sign))

    def _script(self, at: int) -> None:
        group, sign = self._groups[-1], self._text[at]
        if group.atom_end < 0 or self._text[group.atom_end : min(at, group.atom_end + 100)].strip():
            group.scripts = ""
        if sign in group.scripts:
            self._fault("double script", at)
            group.scripts = ""
        group.scripts += sign
        argument = _SCRIPT_ARGUMENT.match(self._text, at + 1)
        assert argument
        first = argument[0].lstrip()
        if first in ("", "}", "$", "_", "^", "\\)", "\\]"):
            self._fault("empty script", at)
        elif first in _NO_SCRIPT:
            self._fault("bare script", argument.end() - len(first), len(first))
        group.atom_end = argument.end()
        self._script_at = argument.end() - 1 if first == "{" else -1
