"""The simple TeX macros that a file defines in `@preamble`."""

import re
from collections.abc import Iterator, Mapping
from functools import lru_cache
from itertools import pairwise
from types import MappingProxyType

from bibtui.core.tex.commands import KNOWN, Macro
from bibtui.core.tex.tokens import TokenStream, is_text, is_word, tokenize, verbatim_text

_LATEX_DEFINERS = {r"\newcommand", r"\renewcommand", r"\providecommand", r"\DeclareRobustCommand"}
_TEX_DEFINERS = {r"\def", r"\gdef", r"\edef", r"\xdef"}
_GUARD = re.compile(
    r"\\ifx ?\\@?undefined ?(\\[a-zA-Z]++)|\\ifx ?(\\[a-zA-Z]++) ?\\@?undefined"
    r"|\\@ifundefined\{([a-zA-Z]++)\}"
)
_PARAMETERS = re.compile(r"(?:#[1-9]){1,9} ?")
_PARAMETER = re.compile(r"(#[1-9])")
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
    preamble = re.sub(r"[ \t\r\n]+", " ", preamble)
    guarded = {match[1] or match[2] or "\\" + match[3] for match in _GUARD.finditer(preamble)}
    found: dict[str, Macro] = {}
    for definer, name, macro in _definitions(preamble):
        is_fallback = definer == r"\providecommand" or name in guarded
        if not (is_fallback and (name in KNOWN or name in found)):
            found[name] = macro
    return TexMacros({name: macro for name, macro in found.items() if _is_printable(macro, found)})


def expand(macro: Macro, stream: TokenStream) -> None:
    """Replace the macro's arguments, which come next in the stream, with its body."""
    arguments = []
    if macro.default is not None:
        optional = stream.optional_argument()
        arguments.append(tokenize(macro.default) if optional is None else optional)
    arguments += [stream.argument() for _ in range(macro.arguments - len(arguments))]
    by_parameter = {f"#{number}": argument for number, argument in enumerate(arguments, 1)}
    tokens: list[str] = []
    for token, following in pairwise([*_template(macro.body), ""]):
        replacement = by_parameter.get(token, [token])
        stream.spend(len(replacement))
        tokens += replacement
        # A command swallows the space written after it, not one that an expansion puts there.
        at_seam = token in by_parameter or not following
        if at_seam and tokens and is_word(tokens[-1]) and (following or stream.peek()).startswith(" "):
            tokens += ["{", "}"]
    stream.push(tokens)


@lru_cache(maxsize=1024)
def _template(body: str) -> tuple[str, ...]:
    """The tokens of a macro's body, with each parameter a token of its own."""
    tokens: list[str] = []
    for token in tokenize(body):
        if _PARAMETER.search(token) and (address := verbatim_text(token)):
            # As in \url{#1}. The argument is in tokens already, and typewriter type keeps its hyphens.
            tokens += [r"\texttt", "{", *tokenize(address, verbatim=False), "}"]
            tokens += [" "] if token.startswith(r"\href") else []
        else:
            tokens.append(token)
    pieces = (_PARAMETER.split(token) if is_text(token) else [token] for token in tokens)
    return tuple(piece for group in pieces for piece in group if piece)


def _definitions(preamble: str) -> Iterator[tuple[str, str, Macro]]:
    # Nothing is put back, so each token is copied a few times at most and the budget cannot run out.
    stream = TokenStream(tokenize(preamble, verbatim=False), budget=len(preamble))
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
        if not is_word(token):
            continue
        if following.startswith("@") or (token not in KNOWN and token not in defined):
            return False
    return True
