"""Cutting text into blocks."""

import re

from bibtui.core.blocks import LOWER_CASE, Block, Command, Comment, Entry, FreeText, Preamble, StringBlock
from bibtui.core.encoding import readable
from bibtui.core.grammar import COMMAND, PLAIN_ENTRY, WHITE_SPACE, WS, Delimiters, skip, strict_end
from bibtui.core.reader import read_syntax

_KEY_AND_COMMA = r"[ \t]*+[^\s,{}()]{0,200}+[ \t]*+,"
_FIELD = r"\s{0,200}+[A-Za-z][\w-]{0,50}+[ \t]*+="
# What a person takes for the start of an entry, though BibTeX rejects it. Recovery from a broken
# entry stops at the next of these, so that it never hides its neighbour.
_HEAD = re.compile(
    r"@(?<![\w\\]@)(?:"
    r"[A-Za-z]{1,50}+\s{0,200}+\{"
    rf"|[A-Za-z]{{1,50}}+[ \t]*+\((?:{_KEY_AND_COMMA}|{_FIELD}|[^\s()]{{0,200}}+\)[ \t]*+[\r\n])"
    r"""|(?i:preamble)[ \t]*+["(]"""
    rf"|[\w \xa0-]{{0,50}}+[{{(]{_KEY_AND_COMMA}{_FIELD}"
    rf"|[A-Za-z]{{1,50}}+[ \t]{_KEY_AND_COMMA}{_FIELD}"
    r")"
)
_COMMENT = re.compile(rf"@{WS}comment(?![^\x00-\x20\"#%'(),={{}}])(?:{WS}(\{{)|[^\r\n]*+)", re.IGNORECASE)
_PERCENT_LINE = re.compile(r"%[^\r\n]*+\Z")
_LOOK_BACK = 200


def scan(text: str) -> list[Block]:
    """The blocks of `text`; at least one, so that there is always a place to edit."""
    blocks: list[Block] = []
    append, match_plain = blocks.append, PLAIN_ENTRY.match
    delimiters = Delimiters(text)
    done = position = 0
    while True:
        while plain := match_plain(text, position):
            if done < position:
                blocks += _split_gap(text[done:position])
            source, entry_type, key = plain.group(0, 1, 2)
            append(Entry(source, LOWER_CASE[entry_type], key if key.isascii() else readable(key)))
            done = position = plain.end()
        if not text.startswith("@", position):
            position = text.find("@", position)
            if position < 0:
                break
        elif block := _read_command(text, position, done, delimiters):
            blocks += _split_gap(text[done:position])
            append(block)
            done = position = position + len(block.text)
        else:
            position = skip(COMMAND, text, position)
    blocks += _split_gap(text[done:])
    return blocks or [FreeText("")]


def _read_command(text: str, start: int, gap_start: int, delimiters: Delimiters) -> Command | None:
    if _COMMENT.match(text, start, start + _LOOK_BACK):
        return None
    accepted, reached = strict_end(text, start, delimiters)
    if accepted:
        syntax = read_syntax(text[start:reached])
        end = reached
    elif _HEAD.match(text, start):
        following = _HEAD.search(text, start + 1)
        commented = _PERCENT_LINE.search(text[max(gap_start, start - _LOOK_BACK) : start]) is not None
        syntax = read_syntax(text[start : following.start() if following else None], commented=commented)
        end = start + syntax.end
    else:
        return None
    source = text[start : skip(WHITE_SPACE, text, end)]
    overruns = not accepted and (reached > start + len(source) or reached == len(text))
    command = LOWER_CASE[source[syntax.type_start : syntax.type_end]]
    if command == "string":
        return StringBlock(source, syntax, overruns)
    if command == "preamble":
        return Preamble(source, syntax, overruns)
    key = source[syntax.key_start : syntax.key_end]
    return Entry(source, readable(command), readable(key), syntax, overruns)


def _split_gap(gap: str) -> list[Block]:
    blocks: list[Block] = []
    delimiters = Delimiters(gap)
    position = 0
    while comment := _COMMENT.search(gap, position):
        end = comment.end()
        if comment[1]:
            end = delimiters.closing_brace(comment.start(1)) + 1 or len(gap)
        end = skip(WHITE_SPACE, gap, end)
        if position < comment.start():
            blocks.append(FreeText(gap[position : comment.start()]))
        blocks.append(Comment(gap[comment.start() : end]))
        position = end
    if position < len(gap):
        blocks.append(FreeText(gap[position:]))
    return blocks
