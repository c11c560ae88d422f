"""Cutting text into blocks.

At each `@` the fast path is tried first, then BibTeX's exact grammar. What BibTeX rejects still becomes a
block if it has a head, which is a start that a person would take for an entry's, such as `@article{`.
"""

import re
from collections.abc import Callable
from typing import Generic, NamedTuple, TypeVar

from bibtui.core.encoding import readable
from bibtui.core.syntax.fast_path import LOWER_CASE
from bibtui.core.syntax.grammar import COMMAND, PLAIN_ENTRY, WHITE_SPACE, WS, Delimiters, skip, strict_end
from bibtui.core.syntax.reader import read_syntax
from bibtui.core.syntax.spans import Syntax

_KEY_AND_COMMA = r"\s{0,200}+[^\s,{}()]{0,200}+[ \t]*+,"
_FIELD = r"\s{0,200}+[A-Za-z][\w-]{0,50}+[ \t]*+="
# An @ with a key and a first field is an entry wherever it stands.
_SURE_HEAD = re.compile(rf"@[\w \xa0-]{{0,50}}+\s{{0,200}}+[{{(]{_KEY_AND_COMMA}{_FIELD}")
# Any head, sure or doubtful. A broken entry is read only up to the next one, so that it cannot swallow the
# entry after it.
_HEAD = re.compile(
    r"@(?:(?<![\w\\]@)(?:"
    r"[A-Za-z][\w-]{0,49}+\s{0,200}+\{"
    rf"|[A-Za-z]{{1,50}}+\s{{0,200}}+\((?:{_KEY_AND_COMMA}|{_FIELD}|[^\s()]{{0,200}}+\)[ \t]*+[\r\n])"
    r"""|(?i:preamble)[ \t]*+["(]"""
    rf"|[A-Za-z]{{1,50}}+[ \t]{_KEY_AND_COMMA}{_FIELD}"
    rf")|(?<![^\r\n]@)[ \t]++[A-Za-z]{{1,50}}+\{{|{_SURE_HEAD.pattern[1:]})"
)
# A head in mid-line, such as `@home{x}`, may be part of a value. A broken entry is read past this many.
_MOST_DOUBTS = 4
_COMMENT = re.compile(rf"@{WS}comment(?![^\x00-\x20\"#%'(),={{}}])(?:{WS}(\{{)|[^\r\n]*+)", re.IGNORECASE)
_PERCENT_LINE = re.compile(r"%[^\r\n]*+\Z")
_LOOK_BACK = 200


Block = TypeVar("Block")


class Makers(NamedTuple, Generic[Block]):
    """The constructor of each kind of block.

    Each takes the block's text. A command's also takes its syntax, and whether it overruns, which means
    that BibTeX would read on into the blocks after it.
    """

    entry: Callable[[str, str, str, Syntax | None, bool], Block]
    """Takes text, type, key, syntax and overruns. The syntax is None if the fast path can read the entry."""
    string: Callable[[str, Syntax, bool], Block]
    preamble: Callable[[str, Syntax, bool], Block]
    comment: Callable[[str], Block]
    free_text: Callable[[str], Block]


def scan(text: str, make: Makers[Block]) -> list[Block]:
    """The blocks of `text`; at least one, so that there is always a place to edit."""
    blocks: list[Block] = []
    append, match_plain, make_entry = blocks.append, PLAIN_ENTRY.match, make.entry
    delimiters = Delimiters(text)
    done = position = 0
    while True:
        while plain := match_plain(text, position):
            if done < position:
                blocks += _split_gap(text[done:position], make)
            key = plain[2] if plain[2].isascii() else readable(plain[2])
            append(make_entry(plain[0], LOWER_CASE[plain[1]], key, None, False))
            done = position = plain.end()
        if not text.startswith("@", position):
            position = text.find("@", position)
            if position < 0:
                break
        elif command := _read_command(text, position, done, delimiters):
            blocks += _split_gap(text[done:position], make)
            append(_make_command(*command, make))
            done = position = position + len(command[0])
        else:
            position = skip(COMMAND, text, position)
    blocks += _split_gap(text[done:], make)
    return blocks or [make.free_text("")]


def _read_command(
    text: str, start: int, gap_start: int, delimiters: Delimiters
) -> tuple[str, Syntax, bool] | None:
    """The text and syntax of the command at `start`, and whether BibTeX reads on past it."""
    if _COMMENT.match(text, start, start + _LOOK_BACK):
        return None
    accepted, reached = strict_end(text, start, delimiters)
    if accepted:
        syntax = read_syntax(text[start:reached])
        end = reached
    elif _HEAD.match(text, start):
        commented = _PERCENT_LINE.search(text[max(gap_start, start - _LOOK_BACK) : start]) is not None
        syntax = _recover(text, start, commented=commented)
        end = start + syntax.end
    else:
        return None
    source = text[start : skip(WHITE_SPACE, text, end)]
    overruns = not accepted and (reached > start + len(source) or reached == len(text))
    return source, syntax, overruns


def _make_command(source: str, syntax: Syntax, overruns: bool, make: Makers[Block]) -> Block:
    command = LOWER_CASE[source[syntax.type_start : syntax.type_end]]
    if command == "string":
        return make.string(source, syntax, overruns)
    if command == "preamble":
        return make.preamble(source, syntax, overruns)
    key = source[syntax.key_start : syntax.key_end]
    return make.entry(source, readable(command), readable(key), syntax, overruns)


def ends_recovery(before: str, text: str) -> bool:
    """Whether the head that starts `text` is sure to end a broken entry. `before` is the text up to it."""
    return before.rstrip(" \t%").endswith(("\n", "\r")) or _SURE_HEAD.match(text) is not None


def _recover(text: str, start: int, *, commented: bool) -> Syntax:
    """Read a broken command, up to the next head.

    If that leaves a value unclosed, the head may be part of the value, so the next few are tried too.
    """
    readings, position = [], start
    for _ in range(_MOST_DOUBTS):
        following = _HEAD.search(text, position + 1)
        position = following.start() if following else len(text)
        readings.append(read_syntax(text[start:position], commented=commented))
        if not any(problem.code == "unclosed-value" for problem in readings[-1].problems):
            return readings[-1]
        before = text[max(position - _LOOK_BACK, 0) : position]
        if not following or ends_recovery(before, text[position : position + 1000]):
            break
    return readings[0]


def _split_gap(gap: str, make: Makers[Block]) -> list[Block]:
    """The text between two commands, as comments and free text."""
    blocks: list[Block] = []
    delimiters = Delimiters(gap)
    position = 0
    while comment := _COMMENT.search(gap, position):
        end = comment.end()
        if comment[1]:
            end = delimiters.closing_brace(comment.start(1)) + 1 or len(gap)
        end = skip(WHITE_SPACE, gap, end)
        if position < comment.start():
            blocks.append(make.free_text(gap[position : comment.start()]))
        blocks.append(make.comment(gap[comment.start() : end]))
        position = end
    if position < len(gap):
        blocks.append(make.free_text(gap[position:]))
    return blocks
