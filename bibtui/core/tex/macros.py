"""The simple TeX macros that a file defines in `@preamble`."""

import re
from collections.abc import Iterator, Mapping
from itertools import pairwise
from types import MappingProxyType

from bibtui.core.tex.commands import KNOWN, Macro
from bibtui.core.tex.tokens import TokenStream, is_text, tokenize

_LATEX_DEFINERS = {r"\newcommand", r"\renewcommand", r"\providecommand", r"\DeclareRobustCommand"}
_TEX_DEFINERS = {r"\def", r"\gdef", r"\edef", r"\xdef"}
_GUARD = re.compile(
    r"\\ifx ?\\@?undefined ?(\\[a-zA-Z]++)|\\ifx ?(\\[a-zA-Z]++) ?\\@?undefined"
    r"|\\@ifundefined\{([a-zA-Z]++)\}"
)
_PARAMETERS = re.compile(r"(?:#[1-9]){1,9} ?")
_COUNT = re.compile(r"\[ ?[0-9] ?\]")


class TexMacros:
    """Definitions by command name; immutable and hashable, so it can be part of a cache key."""

    __slots__ = ("_hash", "definitions")

    def __init__(self, definitions: Mapping[str, Macro] | None = None) -> None:
        self.definitions: Mapping[str, Macro] = MappingProxyType(dict(definitions or {}))
        self._hash = hash(frozenset(self.definitions.items()))

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return isinstance(other, TexMacros) and self.definitions == other.definitions

    def __reduce__(self) -> tuple[type["TexMacros"], tuple[dict[str, Macro]]]:
        return TexMacros, (dict(self.definitions),)

    def __repr__(self) -> str:
        return f"TexMacros({dict(self.definitions)!r})"


def read_macros(preamble: str) -> TexMacros:
    """The definitions in `preamble` that can be shown as text; the rest are left as unknown commands."""
    preamble = " ".join(preamble.split())
    guarded = {match[1] or match[2] or "\\" + match[3] for match in _GUARD.finditer(preamble)}
    found: dict[str, Macro] = {}
    for definer, name, macro in _definitions(preamble):
        is_fallback = definer == r"\providecommand" or name in guarded
        if not (is_fallback and (name in KNOWN or name in found)):
            found[name] = macro
    return TexMacros({name: macro for name, macro in found.items() if _is_printable(macro, found)})


def _definitions(preamble: str) -> Iterator[tuple[str, str, Macro]]:
    # Nothing is put back, so each token is copied a few times at most and the budget cannot run out.
    stream = TokenStream(tokenize(preamble), budget=len(preamble))
    while stream.stack:
        definer = stream.stack.pop()
        if definer not in _LATEX_DEFINERS and definer not in _TEX_DEFINERS:
            continue
        stream.skip("*")
        name = "".join(stream.argument()).strip()
        stream.skip(" ")
        default = None
        if definer in _TEX_DEFINERS:
            arguments = stream.match(_PARAMETERS).count("#")
            if stream.peek() != "{":
                continue
        else:
            arguments = int(stream.match(_COUNT).strip("[ ]") or 0)
            stream.skip(" ")
            if arguments and (optional := stream.optional_argument()) is not None:
                default = "".join(optional)
        body = "".join(stream.argument())
        if name.startswith("\\"):
            yield definer, name, Macro(arguments, body, default)


def _is_printable(macro: Macro, defined: Mapping[str, Macro]) -> bool:
    """Whether the body uses only commands we know: TeX programs would print as garbage."""
    for token, following in pairwise([*tokenize(macro.body), " "]):
        if is_text(token) or not token[1:].isalpha():
            continue
        if following.startswith("@") or (token not in KNOWN and token not in defined):
            return False
    return True
