r"""BibTeX's grammar, exactly: what the real program accepts without an error.

    file      = (junk '@' ws (comment / preamble / string / entry))* junk
    junk      = [^@]*
    comment   = 'comment'                        only the word: what follows is junk
    preamble  = 'preamble' ws open ws value ws close
    string    = 'string' ws open ws name ws '=' ws value ws close
    entry     = name ws open ws key ws (',' ws name ws '=' ws value ws)* (',' ws)? close
    key       = [^, \t\n}]*                      between parentheses a key may hold '}'
    value     = piece (ws '#' ws piece)*
    piece     = [0-9]+ / '{' balanced '}' / '"' balanced, no '"' outside braces '"' / name
    name      = no leading digit; none of control characters, space and "#%'(),={}

A backslash escapes nothing and `%` starts no comment. `PLAIN_ENTRY` matches the usual entry in
one step; `strict_end` takes everything else.
"""

import re
from functools import cache
from typing import NamedTuple

SPACE = " \t\r\n"
WS = r"[ \t\r\n]*+"
NAME = r"""(?![0-9])[^\x00-\x20"#%'(),={}]++"""
_ASCII_NAME = r"[A-Za-z_][A-Za-z0-9_.:+/&-]*+"
# Far above any real key. Without a bound, a long line of `@a{@a{...` would take quadratic time.
_KEY_LENGTH = "{0,1024}+"


def _balanced(depth: int) -> str:
    """Text whose braces pair up and nest at most `depth` deep."""
    return r"[^{}]*+" if depth == 0 else rf"[^{{}}]*+(?:\{{{_balanced(depth - 1)}\}}[^{{}}]*+)*+"


_IN_BRACES = _balanced(5)
_IN_QUOTES = rf'[^"{{}}]*+(?:\{{{_balanced(4)}\}}[^"{{}}]*+)*+'
_PIECE = rf'(?:\{{{_IN_BRACES}\}}|"{_IN_QUOTES}"|[0-9]++|{_ASCII_NAME})'
_VALUE = rf"{_PIECE}(?:{WS}\#{WS}{_PIECE})*+"
# A short cut for most values. `re` is quicker with these ranges than with "not a quote or brace".
_FLAT_TEXT = r"[\x00-!#-z|~-\xff]*+"
_FLAT_VALUE = rf'(?:"{_FLAT_TEXT}"|\{{{_FLAT_TEXT}\}})'
_ANY_FIELD = rf"{_ASCII_NAME}{WS}={WS}(?:{_FLAT_VALUE}(?=,)|{_VALUE}{WS})"

PLAIN_ENTRY = re.compile(
    rf"@(?!(?i:string|preamble|comment)\{{)([A-Za-z]{{1,50}}+)\{{{WS}([^,\x00-\x20{{}}\"]{_KEY_LENGTH}){WS}"
    rf"(?:,{WS}{_ANY_FIELD})*+,?+{WS}\}}{WS}"
)
PLAIN_FIELD = re.compile(rf",{WS}({_ASCII_NAME}){WS}={WS}({_FLAT_VALUE}(?=,)|{_VALUE}){WS}")
# Like PLAIN_FIELD, with extra groups for the usual value: one that needs no white space folded.
_WORDS = r'[^"{}\x00-\x20]++(?: [^"{}\x00-\x20]++)*+'
READY_FIELD = re.compile(
    rf',{WS}({_ASCII_NAME}){WS}={WS}(?:(?:"({_WORDS})"|\{{({_WORDS})\}})(?!{WS}\#)|({_VALUE}))'
)

LINE_BREAK = re.compile(r"\r\n?|\n")
WHITE_SPACE = re.compile(WS)
KEY = {"}": re.compile(rf"[^, \t\r\n}}]{_KEY_LENGTH}"), ")": re.compile(rf"[^, \t\r\n]{_KEY_LENGTH}")}
CLOSER = {"{": "}", "(": ")"}
COMMAND = re.compile(rf"@{WS}({NAME})?{WS}")
JABREF_SETTING = re.compile(
    r"@comment\s*\{\s*(?P<label>jabref-meta[^:]*:?\s*(?P<name>[\w-]*))(?::\s*(?P<word>\w+))?", re.IGNORECASE
)
"""The start of `@Comment{jabref-meta: name:word…;}`, in which JabRef keeps a file's settings."""
_NAME_EQUALS = re.compile(rf"{NAME}{WS}={WS}")
_WORD = re.compile(rf"[0-9]++|{NAME}")
_NAME_ALONE = re.compile(NAME)
_SHALLOW_TEXT = re.compile(_balanced(2))
_QUOTE_OR_BRACE = re.compile(r'["{}]')
_BRACE = re.compile(r"[{}]")
_SPACE_RUN = re.compile(r"[\t\r\n][ \t\r\n]*+| [ \t\r\n]++")

UNCLOSED = -1
UNBALANCED = -2


@cache
def chosen_field(names: frozenset[str]) -> re.Pattern[str]:
    """Like PLAIN_FIELD, but it passes over fields with other names. After the last, its groups are empty."""
    wanted = f"(?i:{'|'.join(map(re.escape, sorted(names)))})"
    other = rf",{WS}(?!{wanted}{WS}=){_ANY_FIELD}"
    return re.compile(rf"(?=,)(?:{other})*+(?:,{WS}({wanted}){WS}={WS}({_FLAT_VALUE}(?=,)|{_VALUE}){WS})?")


@cache
def first_field(name: str) -> re.Pattern[str]:
    """Matches an entry up to the first field of this lower-case name, whose value is its group."""
    wanted = rf"(?ai:{re.escape(name)}){WS}="
    return re.compile(
        rf"[^,]*+(?:,{WS}(?!{wanted}){_ANY_FIELD})*+,{WS}{wanted}{WS}({_FLAT_VALUE}(?=,)|{_VALUE})"
    )


@cache
def unliteral_field() -> re.Pattern[str]:
    """Like `chosen_field`, for the fields that may print words that they do not spell, or bring in others."""
    text = r"[\x00-!#%-<>-\[\]-z|~]*+"  # ASCII without quotes, braces, backslashes, $ and the = of xdata=
    text += rf"(?:\{{{text}\}}{text})*+"
    literal = rf'(?:"{text}"|\{{{text}\}}|[0-9]++){WS}(?!\#)'
    other = rf",{WS}(?!(?i:crossref|xdata)){_ASCII_NAME}{WS}={WS}{literal}"
    return re.compile(rf"(?=,)(?:{other})*+(?:{PLAIN_FIELD.pattern})?")


def is_name(text: str) -> bool:
    """Whether BibTeX accepts `text` as a field, macro or type name."""
    return _NAME_ALONE.fullmatch(text) is not None


def fold_space(text: str) -> str:
    """Each run of white space as one space. A no-break space is not white space to BibTeX."""
    return _SPACE_RUN.sub(" ", text)


def first_line_end(text: str) -> str:
    """The line end that `text` uses first, or "" if it is one line."""
    found = LINE_BREAK.search(text)
    return found[0] if found else ""


def skip(pattern: re.Pattern[str], text: str, position: int) -> int:
    """The position after `pattern`, or `position` if it does not match there."""
    found = pattern.match(text, position)
    return found.end() if found else position


def brace_depth(text: str) -> int:
    """How deep the braces of `text` nest."""
    depth = deepest = 0
    for brace in _BRACE.findall(text):
        depth += 1 if brace == "{" else -1
        deepest = max(deepest, depth)
    return deepest


class Delimiters:
    """Finds closing braces and quotes in one text, passing over each stretch only once."""

    def __init__(self, text: str) -> None:
        self._text = text
        self._partners: dict[int, int] = {}

    def closing_brace(self, start: int) -> int:
        """The position of the brace that closes the one at `start`, or UNCLOSED."""
        text, partners = self._text, self._partners
        opened = [] if start in partners else [start]
        position = start + 1
        while opened:
            position = skip(_SHALLOW_TEXT, text, position)
            if position == len(text) or partners.get(position) == UNCLOSED:
                partners.update(dict.fromkeys(opened, UNCLOSED))
                break
            if text[position] == "}":
                partners[opened.pop()] = position
            elif position in partners:
                position = partners[position]
            else:
                opened.append(position)
            position += 1
        return partners[start]

    def closing_quote(self, start: int) -> int:
        """The position of the quote that closes the one at `start`, UNCLOSED or UNBALANCED."""
        position = start
        while found := _QUOTE_OR_BRACE.search(self._text, position + 1):
            if found[0] != "{":
                return found.start() if found[0] == '"' else UNBALANCED
            position = self.closing_brace(found.start())
            if position == UNCLOSED:
                break
        return UNCLOSED


class Verdict(NamedTuple):
    """Whether BibTeX accepts a command, and how far it reads to find out."""

    accepted: bool
    end: int


def strict_end(text: str, start: int, delimiters: Delimiters) -> Verdict:
    """Read the entry, @string or @preamble at `start` as BibTeX does."""
    head = COMMAND.match(text, start)
    assert head is not None
    position = head.end()
    closer = CLOSER.get(text[position : position + 1])
    if head[1] is None or closer is None:
        return Verdict(False, position)
    position = skip(WHITE_SPACE, text, position + 1)
    command = head[1].lower()
    accepted = True
    if command == "preamble":
        accepted, position = _value_end(text, position, delimiters)
    elif command == "string":
        accepted, position = _field_end(text, position, delimiters)
    else:
        position = skip(WHITE_SPACE, text, skip(KEY[closer], text, position))
        while accepted and text.startswith(",", position):
            position = skip(WHITE_SPACE, text, position + 1)
            if text.startswith(closer, position):
                break
            accepted, position = _field_end(text, position, delimiters)
    if accepted and text.startswith(closer, position):
        return Verdict(True, position + 1)
    return Verdict(False, position)


def _field_end(text: str, position: int, delimiters: Delimiters) -> Verdict:
    name = _NAME_EQUALS.match(text, position)
    if name is None:
        return Verdict(False, skip(WHITE_SPACE, text, skip(_NAME_ALONE, text, position)))
    return _value_end(text, name.end(), delimiters)


def _value_end(text: str, position: int, delimiters: Delimiters) -> Verdict:
    while True:
        if text.startswith(("{", '"'), position):
            find = delimiters.closing_brace if text[position] == "{" else delimiters.closing_quote
            close = find(position)
            if close == UNBALANCED:
                return Verdict(False, _first_stray_brace(text, position, delimiters))
            if close == UNCLOSED:
                return Verdict(False, len(text))
            position = close + 1
        elif word := _WORD.match(text, position):
            position = word.end()
        else:
            return Verdict(False, position)
        position = skip(WHITE_SPACE, text, position)
        if not text.startswith("#", position):
            return Verdict(True, position)
        position = skip(WHITE_SPACE, text, position + 1)


def _first_stray_brace(text: str, position: int, delimiters: Delimiters) -> int:
    while (brace := _BRACE.search(text, position + 1)) and brace[0] == "{":
        position = delimiters.closing_brace(brace.start())
    return brace.start() if brace else len(text)


def is_value(source: str) -> bool:
    """Whether `source` is exactly one value: pieces joined by `#`."""
    return _value_end(source, 0, Delimiters(source)) == (True, len(source))
