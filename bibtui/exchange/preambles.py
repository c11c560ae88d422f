"""What a @preamble's TeX defines and uses, for taking it to a file that has preambles of its own."""

import re

_DEFINED = re.compile(
    r"\\(?:(?:new|renew|provide|DeclareRobust)[cC]ommand\*?|[gex]?def|let)\s*\{?\s*(\\[a-zA-Z]+)"
)
_COMMAND = re.compile(r"\\[a-zA-Z]+")
_NEW_COMMAND = re.compile(r"\\newcommand(?![a-zA-Z])")


def defined_in(tex: str) -> list[str]:
    """The commands that it defines, also those that `read_macros` cannot follow."""
    return _DEFINED.findall(tex)


def used_in(tex: str) -> list[str]:
    """The commands that it names."""
    return _COMMAND.findall(tex)


def as_fallback(tex: str) -> str:
    """With definitions that give way to earlier ones, as defining a command twice stops LaTeX."""
    return _NEW_COMMAND.sub(r"\\providecommand", tex)


def is_part_of(tex: str, present: str) -> bool:
    """Whether `present` has it already, perhaps spaced otherwise or as a fallback."""
    part, whole = ("".join(as_fallback(each).split()) for each in (tex, present))
    return part in whole
