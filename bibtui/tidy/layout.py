"""The one layout that `format` and `clean` write."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from bibtui.core.model.blocks import Command, Entry, StringBlock
from bibtui.core.syntax.grammar import LINE_BREAK, SPACE

_INDENT = "  "
_NARROWEST_NAME = len("publisher")
_WIDEST_NAME = 24
_COMMENT = re.compile(r"%[^\r\n]*+")
_SEPARATOR = re.compile(r"(?:[ \t\r\n,]++|%[^\r\n]*+)*+")
_EQUALS = re.compile(r"[ \t\r\n]*+=[ \t\r\n]*+")


class Remarks(NamedTuple):
    """The `%` comments after the key or a field: on its line, and on lines of their own."""

    beside: str = ""
    below: Sequence[str] = ()


def entry_text(
    head: str, fields: Sequence[tuple[str, str]], closer: str, newline: str, remarks: Sequence[Remarks] = ()
) -> str:
    """An entry from `@type{key` and its fields' names and source, one to a line and aligned."""
    width = max([_NARROWEST_NAME, *(len(name) for name, _ in fields if len(name) <= _WIDEST_NAME)])
    indent = " " * (len(_INDENT) + width + len(" = {"))
    lines = [f"{head},"]
    for name, raw in fields:
        value = _reindented(raw, indent, newline) if "\n" in raw or "\r" in raw else raw
        lines.append(f"{_INDENT}{name:{width}} = {value},")
    for place, (beside, below) in enumerate(remarks):
        lines[place] = (newline + _INDENT).join(
            [f"{lines[place]} {beside}" if beside else lines[place], *below]
        )
    return newline.join([*lines, closer])


def _reindented(raw: str, indent: str, newline: str) -> str:
    """A value whose later lines move as one, so that a list or paragraph inside keeps its shape."""
    first, *rest = (line.rstrip(" \t") for line in LINE_BREAK.split(raw))
    depths = [len(line) - len(line.lstrip(" \t")) for line in rest]
    common = min(depth for depth, line in zip(depths, rest, strict=True) if line)
    return newline.join([first, *(line and indent + line[common:] for line in rest)])


def laid_out(block: Command, newline: str) -> str | None:
    """The block's source in the standard layout, or None if it is broken."""
    text = block.text
    if isinstance(block, Entry) and not block.syntax_problems:
        opener, closer = "()" if block.source.endswith(")") else "{}"
        head = f"@{text[slice(*block.type_span)]}{opener}{text[slice(*block.key_span)]}"
        return entry_text(head, block.raw_fields(), closer, newline)
    syntax = block.syntax
    if syntax.opener is None or syntax.closer is None:
        return None
    if syntax.is_broken or (syntax.problems and not isinstance(block, Entry)):
        return None
    head, closer = f"@{text[syntax.type_start : syntax.type_end]}{text[syntax.opener]}", text[syntax.closer]
    fields = [(text[field.start : field.name_end], block.raw(field)) for field in syntax.fields]
    if not isinstance(block, Entry):
        [(name, raw)] = fields
        return f"{head}{name} = {raw}{closer}" if isinstance(block, StringBlock) else f"{head}{raw}{closer}"
    starts = [syntax.key_end, *(field.end for field in syntax.fields)]
    ends = [*(field.start for field in syntax.fields), syntax.closer]
    gaps = [text[start:end] for start, end in zip(starts, ends, strict=True)]
    comments_have_a_place = (
        "%" not in text[: syntax.key_start]
        and all(map(_SEPARATOR.fullmatch, gaps))
        and all(_EQUALS.fullmatch(text, field.name_end, field.value_start) for field in syntax.fields)
    )
    if not comments_have_a_place:
        return None
    key = text[syntax.key_start : syntax.key_end]
    return entry_text(head + key, fields, closer, newline, [_remarks(gap) for gap in gaps])


def _remarks(gap: str) -> Remarks:
    beside, *below = ((_COMMENT.findall(line) or [""])[0].rstrip(SPACE) for line in LINE_BREAK.split(gap))
    return Remarks(beside, list(filter(None, below)))
