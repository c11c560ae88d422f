"""The tokens of a .bbl file. Unlike a field, it has comments, parameters and commands with an @."""

import re
from collections.abc import Sequence

from bibtui.core.tex.tokens import TokenStream

# A command keeps the space that follows it, which TeX skips.
_TOKEN = re.compile(
    r"""\\(?:url|path|verb\*?+)(?P<delimiter>[!"$&-/:-?^_`|~]).{0,2000}?(?P=delimiter)
      | \\[a-zA-Z][a-zA-Z@]*+\s*+ | \\@[a-zA-Z@]++\s*+ | \\.?
      | %[^\n]*+\n?[ \t]*+ | \#[\#1-9] | \s++ | [^\W_]++ | .
    """,
    re.VERBOSE | re.DOTALL,
)
_LINK = re.compile(r"\\[a-zA-Z@]{0,20}(?i:url|path|href|doi|eprint)\s*+\{[^{}\s]*+\}")
_PERCENT_IN_LINK = "\x00"


def tokenize(tex: str) -> list[str]:
    """Without the comments. A percent sign in an address starts none."""
    if "%" in tex:
        tex = _LINK.sub(lambda link: link[0].replace("%", _PERCENT_IN_LINK), tex)
    tokens = (found[0] for found in _TOKEN.finditer(tex))
    return [_plain(token) for token in tokens if token[0] != "%"]


def _plain(token: str) -> str:
    if token[-1].isspace():
        return token.rstrip() + " "
    return token.replace(_PERCENT_IN_LINK, "%")


def name_of(token: str) -> str:
    """A token without the space that a command has swallowed."""
    return token.rstrip(" ") if len(token) > 2 else token


class Tokens(TokenStream):
    """Tokens still to be read. Raises TooComplexError if macros make too many more."""

    def __init__(self, tokens: list[str]) -> None:
        super().__init__(tokens, budget=min(20_000 + 40 * len(tokens), 3_000_000))

    def one(self) -> str:
        """Take a command or a single character."""
        token = self.peek()
        if token[:1].isalnum():
            self.advance(1)
            return token[0]
        return name_of(self.stack.pop()) if token else ""

    def until(self, ending: Sequence[str]) -> list[str]:
        """Take what comes before the first `ending` outside braces, and drop that."""
        taken: list[str] = []
        depth = 0
        while self.stack and not (depth == 0 and self.skip_all(ending)):
            self.spend(len(ending))
            taken.append(self.stack.pop())
            depth += (taken[-1] == "{") - (taken[-1] == "}")
        return taken

    def skip_all(self, tokens: Sequence[str]) -> bool:
        """Drop these tokens if they come next."""
        if [name_of(each) for each in self.stack[: -len(tokens) - 1 : -1]] != list(tokens):
            return False
        del self.stack[len(self.stack) - len(tokens) :]
        return True

    def optional(self) -> list[str] | None:
        """Take an argument in square brackets, if one comes next."""
        self.skip(" ")
        return self.until(["]"]) if self.skip("[") else None
