"""The keys that LaTeX's citing commands name, in a manuscript or in a field."""

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

COMMAND = re.compile(r"\\([a-zA-Z@]++)(?:(?<=\\begin)\s*+\{([a-zA-Z]++)\*?\})?|\\\\")
"""A command's name and, after `\\begin`, the environment's."""
LIST_ITEM = re.compile(r"[^,\s]++(?:[ \t]++[^,\s]++)*+")
GAP = r"[ \t]*+(?:(?:\r\n?|\n)[ \t]*+)?"
"""The white space before an argument: less than a blank line."""
_BRACED = r"\{(?:[^{}]++|\{(?:[^{}]++|\{(?:[^{}]++|\{[^{}]*+\})*+\})*+\})*+\}"
OPTIONS = re.compile(
    rf"(?:{GAP}(?:\*|\[(?:[^\[\]{{}}]++|{_BRACED}|\[[^\[\]]*+\])*+\]"
    rf"|\((?:[^(){{}}]++|{_BRACED}|\([^()]*+\))*+\)|<[^<>]*+>)){{0,5}}"
)
_ARGUMENT = re.compile(rf"{GAP}({_BRACED})")
_COMPUTED = re.compile(r"[\\#{}]")
_LONGEST_COMMAND = 40


class KeyArguments(NamedTuple):
    """Which of a command's braced arguments hold keys."""

    first: int = 1
    last: int | None = 1
    """None if it takes as many as follow."""
    step: int = 1
    cites: bool = True
    """False if it only says something about the entries, as `\\defcitealias` does."""


# The first pattern that matches a command's name decides. Packages and authors keep inventing
# citing commands, so the last patterns go by how such names are formed.
_BY_NAME: tuple[tuple[str, KeyArguments | None], ...] = (
    (
        # Settings, hooks, and the parts from which a .bbl or .aux file builds its labels.
        r"(?:At|Declare|[Ss]et|if|mk|thecite|blx|Print|ABCI).*|.*(?:[bB]ibcite|[bB]ackcite)"
        r"|.*(?:[sS]tyle|font|form|format|delim|[pP]unct|sep|separator|true|false|color|type|prefix)"
        r"|cite(?:text|left|right|mid|dash|setup|reset.*|brackets|open|close|option|note|data|indexfile)"
        r"|citeauthoryear|citeall.*|Cite(?:Names|Move|Print).*|(?:man|ex|re|in|to|astron|harvard|please)cite"
        r"|(?:new|reset|float|between)cites",
        None,
    ),
    (
        r"defcitealias|shortcites|nextcite(?:full|short|notitle|reset)|cite(?:swithoutentry|workwithtitle)"
        r"|usebibentry",
        KeyArguments(cites=False),
    ),
    (r"[A-Za-z]*[vV]olcites", KeyArguments(2, None, 2)),
    (
        r"[A-Za-z]*[vV]olcite|(?:foreign|hyphen|hybrid)(?:text|block|display)?cquote|defbibentryset"
        r"|cite[pt]Page|DTL(?:no)?cite",
        KeyArguments(2, 2),
    ),
    (r"(?:text)?apud|apudonline", KeyArguments(1, 2)),
    (r"[A-Za-z]*[cC]ite(?:text|title|f)?s", KeyArguments(1, None)),
    (
        r"[A-Za-z]*[cC]ite(?:[tp]|al[tp]|text)?|(?:text|block|display)?cquote|bibentry"
        r"|(?:mask|full|short|foot|no|poss|paren|text|complete|jb)*+[cC]ite[a-zA-Z]*",
        KeyArguments(),
    ),
)
_OTHER_NAMES = {"addtocategory": KeyArguments(2, 2, cites=False), "entrydata": KeyArguments(cites=False)}
_SURELY_CITES = re.compile(r"(?:no|paren|text|auto|foot)?[cC]ite[tp]?")


class CitedKey(NamedTuple):
    """A key, and where it stands. The key `*` asks for every entry."""

    key: str
    start: int
    end: int


def may_cite(lower_text: str) -> bool:
    """A quick test of text in lower case: without this, `cited_keys` finds nothing."""
    return "cite" in lower_text or "cquote" in lower_text or "bibentry" in lower_text or "apud" in lower_text


def cited_keys(text: str) -> Iterator[CitedKey]:
    """The keys that `text` cites, in order. Comments are not skipped."""
    for command in COMMAND.finditer(text):
        name = command[2] or command[1] or ""
        if (arguments := key_arguments(name)) and arguments.cites:
            for start, keys in key_lists(text, command.end(), arguments):
                for key, first, last in listed_keys(keys, name):
                    yield CitedKey(key, start + first, start + last)


@lru_cache(maxsize=4096)
def key_arguments(name: str) -> KeyArguments | None:
    """Where the command or environment of this name takes keys, if it does."""
    if len(name) > _LONGEST_COMMAND or not may_cite(name.lower()):
        return _OTHER_NAMES.get(name)
    return next((arguments for pattern, arguments in _BY_NAME if re.fullmatch(pattern, name)), None)


def key_lists(text: str, position: int, arguments: KeyArguments) -> Iterator[tuple[int, str]]:
    """The start and text of each list of keys, for a command that ends at `position`."""
    chosen = islice(braced_arguments(text, position), arguments.first - 1, arguments.last, arguments.step)
    for number, (start, keys) in enumerate(chosen):
        if number and any(" " in key for key in LIST_ITEM.findall(keys)):
            return  # a group of prose after the last key
        yield start, keys


def listed_keys(keys: str, command: str) -> Iterator[CitedKey]:
    """The keys in one argument of a command, without those that TeX has yet to compute."""
    for item in LIST_ITEM.finditer(keys):
        key = item[0].removeprefix("*") or "*"  # a * in front joins references in REVTeX and mcite
        is_prose = " " in key and not _SURELY_CITES.fullmatch(command)
        if not (is_prose or _COMPUTED.search(key)):
            yield CitedKey(key, item.end() - len(key), item.end())


def braced_arguments(text: str, position: int) -> Iterator[tuple[int, str]]:
    """The start and text of each braced argument, passing over optional ones."""
    while (options := OPTIONS.match(text, position)) and (argument := _ARGUMENT.match(text, options.end())):
        yield argument.start(1) + 1, argument[1][1:-1]
        position = argument.end()
