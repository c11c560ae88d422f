"""A paper's own macros: reading a definition, and putting the body in place of a use."""

import re
from dataclasses import dataclass
from functools import cache, cached_property, reduce
from typing import NamedTuple

from bibtui.core.tex.citations import COMMAND, GAP, OPTIONS
from bibtui.manuscript.latex.passage import Passage, joined

_STYLES = {
    "tex": r"[gex]?def|cs[gex]?def",
    "latex": r"(?:(?:re)?new|provide)(?:command|robustcmd)|(?:re)?newenvironment|DeclareRobustCommand"
    r"|Declare(?:Text(?:Font)?Command(?:Default)?|MathOperator)|ProvideTextCommandDefault",
    "xparse": r"(?:New|Renew|Provide|Declare)(?:Expandable)?Document(?:Command|Environment)",
    "copy": r"let|LetLtxMacro|(?:New|Renew|Declare)CommandCopy",
}
DEFINER = re.compile("|".join(f"(?P<{style}>{names})" for style, names in _STYLES.items()))
NAME = re.compile(
    r"\*?\s*+(?:\\csname\s*+([a-zA-Z@]++)\s*+\\endcsname|\\([a-zA-Z@]++)|\{\s*+\\?([a-zA-Z@]++)\s*+\})"
)
"""The name that follows a defining command, in the last group."""
_ORIGINAL = re.compile(r"\s*+=?\s*+\{?(\\[a-zA-Z@]++)\}?")
_COUNT = re.compile(r"\s*+\[\s*+([0-9])\s*+\]")
_TEX_PARAMETERS = re.compile(r"\s*+([^{}]{0,200}+)(?=\{)")
_XPARSE_PARAMETER = re.compile(r"[\s+!]*+([mvoOsgG]|t\S|[dDrR]\S\S|[>=])")
_PARAMETER = re.compile(r"#([#1-9])")
_TOKEN = re.compile(r"\\[a-zA-Z@]++|\\.|[^\s{}\[*]")
_GAP = re.compile(GAP)
_DEEPEST_GROUP = 16
_MOST_FOLLOWING = 20
_LONGEST_DELIMITED = 1000


class Parameter(NamedTuple):
    """Without a closer it takes a group or one token; with only an opener it is a flag, such as a star."""

    opener: str = ""
    closer: str = ""
    optional: bool = False
    default: Passage = Passage()


@dataclass(eq=False)
class Macro:
    name: str
    definer: str
    parameters: list[Parameter]
    body: Passage
    certain: bool = False
    """Whether it was defined outside every group and condition."""

    @cached_property
    def uses(self) -> set[str]:
        """The commands and environments in its body."""
        return {environment or name for name, environment in COMMAND.findall(self.body.text)}

    @cached_property
    def is_copy(self) -> bool:
        return re.fullmatch(_STYLES["copy"], self.definer) is not None

    @property
    def in_package(self) -> bool:
        return any(piece.facts.is_package for piece in self.body.pieces)

    @cached_property
    def unused_parameters(self) -> list[int]:
        """Their indexes."""
        return [
            index
            for index, parameter in enumerate(self.parameters)
            if (parameter.closer or not parameter.opener) and f"#{index + 1}" not in self.body.text
        ]

    def expanded(self, arguments: list[Passage]) -> Passage:
        parts, position = [], 0
        for found in _PARAMETER.finditer(self.body.text):
            parts.append(self.body.part(position, found.start() + (found[1] == "#")))
            if found[1] != "#":
                parts += arguments[int(found[1]) - 1 : int(found[1])]
            position = found.end()
        return joined([*parts, self.body.part(position, len(self.body.text))])


@cache
def _group() -> re.Pattern[str]:
    """The limit on depth keeps the time linear where braces are never closed."""
    pattern = reduce(lambda inner, _: rf"\{{(?:[^{{}}\\]++|\\.|{inner})*+\}}", range(_DEEPEST_GROUP), "(?!)")
    return re.compile(pattern, re.DOTALL)


def read_definition(passage: Passage, definer: str, position: int) -> tuple[Macro, int] | None:
    """The macro that the command `definer`, which ends at `position`, defines, and where that ends."""
    text, kind = passage.text, DEFINER.fullmatch(definer)
    if kind is None or (named := NAME.match(text, position)) is None:
        return None
    name, position = named[named.lastindex or 0], named.end()
    if kind["copy"]:
        original = _ORIGINAL.match(text, position)
        return original and (Macro(name, definer, [], passage.part(*original.span(1))), original.end())
    read = _tex_parameters if kind["tex"] else _latex_parameters if kind["latex"] else _xparse_parameters
    if (found := read(passage, position)) is None or (body := read_argument(passage, found[1])) is None:
        return None
    return Macro(name, definer, found[0], body[0].as_definition()), body[1]


def _tex_parameters(passage: Passage, position: int) -> tuple[list[Parameter], int] | None:
    if (found := _TEX_PARAMETERS.match(passage.text, position)) is None:
        return None
    opener, *closers = (each.strip() for each in re.split(r"#[1-9]", found[1]))
    parameters = []
    for closer in closers:
        # In `[#1][#2]` the second bracket opens the next parameter.
        closer, following = ("]", closer[1:]) if closer.startswith("]") else (closer, "")
        parameters.append(Parameter(opener, closer, optional=opener == "["))
        opener = following
    return parameters, found.end()


def _latex_parameters(passage: Passage, position: int) -> tuple[list[Parameter], int]:
    if (count := _COUNT.match(passage.text, position)) is None:
        return [], position
    parameters, position = [Parameter()] * int(count[1]), count.end()
    if default := read_argument(passage, position, Parameter("[", "]")):
        parameters[:1], position = [Parameter("[", "]", True, default[0].as_definition())], default[1]
    return parameters, position


def _xparse_parameters(passage: Passage, position: int) -> tuple[list[Parameter], int] | None:
    if (found := read_argument(passage, position)) is None:
        return None
    letters, position, parameters = found[0].as_definition(), 0, []
    while letter := _XPARSE_PARAMETER.match(letters.text, position):
        kind, position, default = letter[1][0], letter.end(), Passage()
        if kind in "ODRG>=":
            default, position = read_argument(letters, position) or (default, position)
        if kind not in ">=":
            marks = {"o": "[]", "g": "{}", "s": "*"}.get(kind.lower(), letter[1][1:])
            parameters.append(Parameter(marks[:1], marks[1:], kind not in "mvrR", default))
    return parameters, found[1]


def read_argument(
    passage: Passage, position: int, parameter: Parameter | None = None
) -> tuple[Passage, int] | None:
    """An argument without its braces or brackets, and where it ends."""
    text = passage.text
    opener, closer, optional, default = parameter or Parameter()
    start = gap.end() if (gap := _GAP.match(text, position)) else position
    if not text.startswith(opener, start):
        return (default, position) if optional else None
    if closer and opener != "{":
        start += len(opener)
        end = _find_outside_groups(text, closer, start)
        return None if end is None else (passage.part(start, end), end + len(closer))
    if opener and not closer and optional:
        return Passage(), start + len(opener)
    if group := _group().match(text, start):
        return passage.part(start + 1, group.end() - 1), group.end()
    token = _TOKEN.match(text, start)
    return token and (passage.part(*token.span()), token.end())


def _find_outside_groups(text: str, closer: str, position: int) -> int | None:
    limit = position + _LONGEST_DELIMITED
    while (end := text.find(closer, position, limit)) >= 0:
        if (brace := text.find("{", position, end)) < 0:
            return end
        if (group := _group().match(text, brace, limit)) is None:
            break
        position = group.end()
    return None


def read_arguments(
    passage: Passage, position: int, parameters: list[Parameter]
) -> tuple[list[Passage], int] | None:
    """The arguments of a use, and where they end. None if what follows does not fit the parameters."""
    arguments = []
    for parameter in parameters:
        if (found := read_argument(passage, position, parameter)) is None:
            return None
        arguments.append(found[0])
        position = found[1]
    return arguments, position


def is_unclosed(passage: Passage, position: int) -> bool:
    """Whether a command's first braced argument has no end."""
    options = OPTIONS.match(passage.text, position)
    gap = options and _GAP.match(passage.text, options.end())
    return bool(
        gap and passage.text.startswith("{", gap.end()) and not _group().match(passage.text, gap.end())
    )


def following_arguments(passage: Passage, position: int) -> Passage:
    """All from `position` that the last command of a macro's body might take as its arguments."""
    end = position
    for _ in range(_MOST_FOLLOWING):
        options = OPTIONS.match(passage.text, end)
        gap = options and _GAP.match(passage.text, options.end())
        if not (group := gap and _group().match(passage.text, gap.end())):
            end = options.end() if options and options[0].lstrip().startswith("[") else end
            break
        end = group.end()
    return passage.part(position, end)
