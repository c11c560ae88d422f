"""The keys that LaTeX's citing commands name, in a manuscript or in a field."""

import re
from collections.abc import Iterator
from typing import NamedTuple

COMMAND = re.compile(r"\\([a-zA-Z@]++)\*?|\\\\")
_CITE = re.compile(
    r"[A-Za-z]*cite(?:[tp]|s|texts?)?|(?:[cC]|(?:mask|full|short)+c)ite[a-zA-Z]*|defcitealias|bibentry"
    r"|(?:foreign|hyphen|hybrid)?(?:text|block)cquote|citation|abx@aux@cite"
)
_NOT_CITE = re.compile(
    r"cite(?:style|text|form|left|right|mid|punct|dash|setup|reset|color|.*font|.*true|.*false|.*delim)"
    r"|(?:bib|man|ex|re)cite|newcites"
)
_MULTIPLE = re.compile(r".*[cC]ite(?:text)?s")
_SECOND_ARGUMENT = re.compile(r".*[vV]olcites?|(?:foreign|hyphen|hybrid).*cquote")
_GAP = r"[ \t]*+(?:(?:\r\n?|\n)[ \t]*+)?"
_BRACED = r"\{(?:[^{}]++|\{(?:[^{}]++|\{[^{}]*+\})*+\})*+\}"
_OPTIONS = re.compile(
    rf"(?:{_GAP}(?:\[(?:[^\[\]{{}}]++|{_BRACED}|\[[^\[\]]*+\])*+\]"
    rf"|\((?:[^(){{}}]++|{_BRACED})*+\)|<[^<>]*+>)){{0,4}}"
)
_ARGUMENT = re.compile(rf"{_GAP}({_BRACED})")
LIST_ITEM = re.compile(r"[^,\s]++(?:[ \t]++[^,\s]++)*+")
_COMPUTED = re.compile(r"[\\#{}]")
_LONGEST_COMMAND = 40


class CitedKey(NamedTuple):
    """A key, and where it stands. The key `*` asks for every entry."""

    key: str
    start: int
    end: int


def may_cite(lower_text: str) -> bool:
    """A quick test of text in lower case: without this, `cited_keys` finds nothing."""
    return "cite" in lower_text or "cquote" in lower_text or "bibentry" in lower_text


def cited_keys(text: str) -> Iterator[CitedKey]:
    """The keys that `text` cites, in order. Comments are not skipped."""
    for command in COMMAND.finditer(text):
        name = command[1] or ""
        if len(name) <= _LONGEST_COMMAND and _CITE.fullmatch(name) and not _NOT_CITE.fullmatch(name):
            for start, keys in _key_lists(name, braced_arguments(text, command.end())):
                for item in LIST_ITEM.finditer(keys):
                    key = item[0].removeprefix("*") or "*"  # a * in front joins references in REVTeX
                    if not _COMPUTED.search(key) and key != "biblatex-control":
                        yield CitedKey(key, start + item.end() - len(key), start + item.end())


def braced_arguments(text: str, position: int) -> Iterator[tuple[int, str]]:
    """The start and text of each braced argument, passing over optional ones."""
    while (options := _OPTIONS.match(text, position)) and (argument := _ARGUMENT.match(text, options.end())):
        yield argument.start(1) + 1, argument[1][1:-1]
        position = argument.end()


def _key_lists(name: str, arguments: Iterator[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    if name == "abx@aux@cite":  # newer versions put the number of the section first
        yield from list(arguments)[-1:]
        return
    step = 2 if _SECOND_ARGUMENT.fullmatch(name) else 1
    for number, argument in enumerate(arguments, 1):
        if number % step == 0:
            if number > step and any(" " in key for key in LIST_ITEM.findall(argument[1])):
                return  # a group of prose after the last key
            yield argument
            if not _MULTIPLE.fullmatch(name):
                return
