"""Cutting TeX into tokens: commands, braces, math signs, runs of text and whole verbatim commands."""

import re

# Delimiters are ASCII, so only a bounded number of searches for the closing one can fail.
_VERBATIM = r"""
    \\(?:url|path|nolinkurl|doi|href|verb\*?)\ ?\{(?:[^{}]++|\{[^{}]*+\})*+\}
  | \\(?:url|path|verb\*?+)(?P<delimiter>[!-/:-@^_`|~]).*?(?P=delimiter)
"""
_TOKEN = r"[^\\{}$^_]+|[{}$^_]|\\[a-zA-Z]+|\\.?"
_find_tokens = re.compile(_TOKEN, re.DOTALL).findall
_TOKEN_OR_VERBATIM = re.compile(f"{_VERBATIM}|{_TOKEN}", re.DOTALL | re.VERBOSE)
_has_verbatim = re.compile(r"\\(?:url|path|verb|nolinkurl|doi|href)").search
_VERBATIM_PARTS = re.compile(r"\\(?:verb\*|[a-z]++) ?[^a-zA-Z](.*).", re.DOTALL)
_PUSH_COST = 20
ENDS_IN_COMMAND = re.compile(r"\\[a-zA-Z]++\Z")


def tokenize(tex: str, *, verbatim: bool = True) -> list[str]:
    """Tokens that join to `tex`; none is empty."""
    if verbatim and _has_verbatim(tex):
        return [match[0] for match in _TOKEN_OR_VERBATIM.finditer(tex)]
    return _find_tokens(tex)


def verbatim_text(token: str) -> str | None:
    """What a token such as `\\url{...}` prints, or None for any other token."""
    match = _VERBATIM_PARTS.fullmatch(token)
    return match[1] if match else None


def is_text(token: str) -> bool:
    """Whether the token is a run of ordinary characters."""
    return token[0] not in "\\{}$^_"


def is_word(token: str) -> bool:
    """Whether the token is a command made of letters."""
    return token[:1] == "\\" and token[1:].isalpha()


def literal_dollars(tokens: list[str]) -> bool:
    """Whether the `$` signs cannot be delimiting math: there is an odd one, or just `$$`."""
    count = tokens.count("$")
    return count % 2 == 1 or (count == 2 and tokens[tokens.index("$") + 1] == "$")


class TooComplexError(Exception):
    """The text nests too deeply or its macros expand without end."""


class TokenStream:
    """Tokens still to be read, with a budget for the work that is not one step a token."""

    __slots__ = ("budget", "stack")

    def __init__(self, tokens: list[str], budget: int) -> None:
        self.stack = tokens[::-1]
        self.budget = budget

    def spend(self, amount: int) -> None:
        """Charge for copied characters."""
        self.budget -= amount
        if self.budget < 0:
            raise TooComplexError

    def peek(self) -> str:
        """The next token, or an empty string at the end."""
        return self.stack[-1] if self.stack else ""

    def push(self, tokens: list[str]) -> None:
        """Put tokens back, to be read next."""
        self.spend(_PUSH_COST + sum(map(len, tokens)))
        self.stack.extend(reversed(tokens))

    def advance(self, count: int) -> None:
        """Drop the first characters of the next token, which is text."""
        if rest := self.stack.pop()[count:]:
            self.spend(len(rest) >> 6)
            self.stack.append(rest)

    def skip(self, character: str) -> bool:
        """Drop this ordinary character if it comes next."""
        if self.stack and self.stack[-1][0] == character:
            self.advance(1)
            return True
        return False

    def match(self, pattern: re.Pattern[str]) -> str:
        """Take what the pattern matches at the start of the next token, if that is text."""
        if self.stack and is_text(self.stack[-1]) and (found := pattern.match(self.stack[-1])):
            self.advance(found.end())
            return found[0]
        return ""

    def argument(self) -> list[str]:
        """Take a group without its braces, or else one command or character."""
        self.skip(" ")
        token = self.peek()
        if token in ("", "}", "$"):
            return []
        if is_text(token):
            self.advance(1)
            return [token[0]]
        self.stack.pop()
        if token != "{":
            return [token]
        taken: list[str] = []
        depth = 1
        while self.stack:
            token = self.stack.pop()
            depth += (token == "{") - (token == "}")
            if not depth:
                break
            taken.append(token)
        return taken

    def optional_argument(self) -> list[str] | None:
        """Take a short argument in square brackets, if one comes next."""
        if not self.peek().startswith("["):
            return None
        ahead = self.stack[:-33:-1]
        depth = 0
        for index, token in enumerate(ahead):
            depth += (token == "{") - (token == "}")
            if depth < 0:
                break
            if not depth and is_text(token) and (end := token.find("]", 0, 200)) >= 0:
                del self.stack[len(self.stack) - index :]
                self.advance(end + 1)
                first, *rest = [*ahead[:index], token[:end]]
                return [piece for piece in (first[1:], *rest) if piece]
        return None
