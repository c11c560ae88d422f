"""The quick way to read an entry that `PLAIN_ENTRY` matches. Its results equal those of `reader`."""

import re
from collections.abc import Callable
from functools import lru_cache

from bibtui.core.encoding import readable
from bibtui.core.syntax.grammar import (
    PLAIN_ENTRY,
    PLAIN_FIELD,
    READY_FIELD,
    SPACE,
    chosen_field,
    first_field,
    fold_space,
)
from bibtui.core.syntax.spans import Field, Piece, Syntax
from bibtui.core.syntax.value_reader import ValueReader

_ODD_SPACE = re.compile(r"[\x0b\x0c\x1c-\x1f\x85\xa0\u1680\u2000-\u200a\u2028\u2029\u202f\u205f\u3000]")


@lru_cache(maxsize=512)
def plain_syntax(text: str) -> Syntax:
    """Where the entry's parts stand."""
    head = PLAIN_ENTRY.match(text)
    assert head is not None
    end = len(text.rstrip(SPACE))
    syntax = Syntax(1, head.end(1), head.end(1), *head.span(2), closer=end - 1, end=end)
    after = head.end(2)
    for found in PLAIN_FIELD.finditer(text, after):
        _note_comma(syntax, found.start())
        raw, start, after = found[2], *found.span(2)
        if "#" in raw:
            pieces = tuple(
                each._replace(start=each.start + start, end=each.end + start)
                for each in ValueReader(raw).read_value()
            )
        elif raw[0] in '{"':
            pieces = (Piece("braced" if raw[0] == "{" else "quoted", start, after, raw[1:-1]),)
        else:
            pieces = (Piece("number" if raw.isdigit() else "macro", start, after, raw),)
        syntax.fields.append(Field(LOWER_CASE[found[1]], *found.span(1), start, after, pieces))
    if (comma := text.find(",", after, end)) >= 0:
        _note_comma(syntax, comma)
    return syntax


def _note_comma(syntax: Syntax, position: int) -> None:
    if syntax.fields:
        syntax.fields[-1].comma = position
    else:
        syntax.key_comma = position


class _LowerCase(dict[str, str]):
    """Lower-case spellings, shared so that 50,000 entries hold one copy of each name."""

    def __missing__(self, name: str) -> str:
        lower = self[name] = name.lower()
        return lower


LOWER_CASE = _LowerCase()


@lru_cache(maxsize=1024)
def plain_fields(text: str, expand: Callable[[str], str]) -> dict[str, str]:
    """The entry's values. The dict is cached, so callers must not change it. `expand` resolves macros."""
    found = READY_FIELD.findall(readable(text))
    fields = {
        LOWER_CASE[name]: quoted or braced or read_value(raw, expand) for name, quoted, braced, raw in found
    }
    if len(fields) < len(found):  # of repeated fields, BibTeX takes the first
        for name, quoted, braced, raw in reversed(found):
            fields[LOWER_CASE[name]] = quoted or braced or read_value(raw, expand)
    return fields


def some_plain_fields(text: str, names: frozenset[str], expand: Callable[[str], str]) -> dict[str, str]:
    """Those of `plain_fields` that have one of these names."""
    found = chosen_field(names).findall(readable(text))
    return {LOWER_CASE[name]: read_value(raw, expand) for name, raw in reversed(found) if name}


def plain_field(text: str, name: str, expand: Callable[[str], str]) -> str:
    """One of `plain_fields`, or ""."""
    found = first_field(name).match(text)
    return read_value(readable(found[1]), expand) if found else ""


def read_value(raw: str, expand: Callable[[str], str]) -> str:
    """A value as BibTeX reads it."""
    if raw[0] not in '{"' or "#" in raw:
        return raw if raw.isdigit() else expand(raw)
    if "  " not in raw and raw.isprintable():
        return raw[1:-1].strip(" ")
    # `str.split` is quicker, but also splits at characters that are no white space to BibTeX.
    if _ODD_SPACE.search(raw) is None:
        return " ".join(raw[1:-1].split())
    return fold_space(raw[1:-1]).strip(" ")
