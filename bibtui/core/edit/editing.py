"""The round-trip writer: each function gives the smallest edits that do its job, and applies nothing."""

from __future__ import annotations

import re
import sys
from collections.abc import Callable, Collection, Iterable, Sequence
from functools import lru_cache
from itertools import accumulate
from typing import TYPE_CHECKING

from bibtui.core.edit.style import document_style, entry_style, fits_in_quotes
from bibtui.core.encoding import DECLARATION, Encoding, readable
from bibtui.core.errors import EditError
from bibtui.core.model.blocks import Block, Command, Entry
from bibtui.core.model.changes import Change, Edit
from bibtui.core.runs import changed_runs
from bibtui.core.syntax.grammar import JABREF_SETTING, LINE_BREAK, SPACE, first_line_end, is_name, is_value
from bibtui.core.syntax.spans import Field
from bibtui.core.text import Replacement, replace, unpaired_braces

if TYPE_CHECKING:
    from bibtui.core.model.document import Document

_WORD_AND_SPACE = re.compile(r"([ \t\r\n]*)([^ \t\r\n]+)")
_TOKEN = re.compile(r"\r\n?|\n|[ \t]+|[A-Za-z0-9]+|.")
_NOT_IN_KEY = re.compile(r"""[\s,{}%#\\~"\x00-\x1f]""")
_TRAILING_COMMENT = re.compile(r"[ \t]*+,?[ \t]*+%[^\r\n]*+")
_ENDS_FIELD = re.compile(r"[ \t\r\n]*+(?:[})]|,(?![ \t]*+%))")
_COMMENTED_LINE = re.compile(r"[\r\n]([ \t]*+%[% \t]*+)\Z")
_REST_OF_LINE = re.compile(r"[ \t]*+(?:\r\n?|\n)")


def check_text(text: str) -> None:
    """Refuse text that no delimiters can hold."""
    if unpaired := unpaired_braces(text):
        at = unpaired[0]
        trouble = "is never closed: add a }" if text[at] == "{" else "closes nothing: add a { or remove it"
        escaped = " (BibTeX counts \\{ and \\} too)" if text[at - 1 : at] == "\\" else ""
        raise EditError(f"unbalanced braces: the {text[at]} at character {at + 1} {trouble}{escaped}")


def check_raw(raw: str) -> None:
    """Refuse source that is not exactly one value."""
    check_text(raw)
    if not is_value(raw):
        raise EditError('not a BibTeX value: write {text}, "text", a number or a macro name, joined by #')


def check_name(name: str, what: str = "field name") -> None:
    """Refuse a name that BibTeX would not read."""
    if not is_name(name) or re.search(r"\s|@", name):
        rule = "it cannot be empty, start with a digit, or hold spaces or any of \"#%'(),={}@"
        raise EditError(f"{name!r} is not a legal {what}: {rule}")


def check_type(entry_type: str) -> None:
    """Refuse what is no entry type."""
    check_name(entry_type, "entry type")
    if entry_type.lower() in ("string", "preamble", "comment"):
        raise EditError(f"@{entry_type} is a command, not an entry type")


def check_key(key: str) -> None:
    """Refuse a key that BibTeX cannot read or LaTeX cannot cite."""
    if not key:
        raise EditError("a key cannot be empty")
    if bad := _NOT_IN_KEY.search(key):
        raise EditError(f"a key cannot hold {'white space' if bad[0].isspace() else repr(bad[0])}")


def set_field(entry: Entry, name: str, text: str) -> list[Edit]:
    """Give a field TeX text, or add it. Repeats get it too, as BibTeX reads the first and Biber the last."""
    repeats = named(entry, name)[1:]
    return set_first(entry, name, text) + [edit for field in repeats for edit in set_text(entry, field, text)]


def set_first(entry: Entry, name: str, text: str) -> list[Edit]:
    """Like `set_field`, but repeats keep what they hold: for text that is made from the first one's."""
    if fields := named(entry, name):
        return set_text(entry, fields[0], text)
    check_text(text)
    return add_fields(entry, [(name, entry_style(entry).delimit(text))])


def set_raw_field(entry: Entry, name: str, raw: str) -> list[Edit]:
    """Like `set_field`, for a value in source form, such as `jm # { B}`."""
    if fields := named(entry, name):
        return [edit for field in fields for edit in set_raw(entry, field, raw)]
    return add_fields(entry, [(name, raw)])


def named(entry: Entry, name: str) -> list[Field]:
    """The entry's fields of that name."""
    name = name.lower()
    if name.isascii() and name not in entry.text.lower():  # far quicker than reading the fields
        return []
    return [field for field in entry.syntax.fields if field.name == name]


def set_text(block: Command, field: Field, text: str) -> list[Edit]:
    """Give this very field TeX text. Its delimiters and line wrapping stay where they can."""
    check_text(text)
    kind = field.pieces[0].kind if field.is_literal else None
    if kind is None and field.pieces and text and text == block.value(field):
        return []
    if kind in ("braced", "quoted"):
        text = _keep_wrapping(field.pieces[0].text, text)
    if kind == "number" and text.isascii() and text.isdigit():
        raw = text
    elif kind in ("braced", "quoted") or not isinstance(block, Entry):
        raw = f'"{text}"' if kind == "quoted" and fits_in_quotes(text) else f"{{{text}}}"
    else:
        raw = entry_style(block).delimit(text)
    return rewrite_span(block, field.value_start, field.end, raw)


def set_raw(block: Command, field: Field, raw: str) -> list[Edit]:
    """Give this very field a value in source form."""
    raw = raw.strip(SPACE)
    check_raw(raw)
    return rewrite_span(block, field.value_start, field.end, _keep_wrapping(block.raw(field), raw))


def rewrite_text(block: Command, field: Field, rewrite: Callable[[str], str]) -> list[Edit]:
    """Pass each piece of this value that is written out through `rewrite`. Macros stay."""
    edits = []
    for piece in field.pieces:
        if piece.kind == "macro" or (text := rewrite(readable(piece.text))) == readable(piece.text):
            continue
        if any(each.start <= field.end and field.start <= each.end for each in block.syntax.problems):
            raise EditError("it has a syntax problem: mend that first")
        check_text(text)
        if piece.kind == "number" and text.isascii() and text.isdigit():
            raw = text
        else:
            raw = f'"{text}"' if piece.kind == "quoted" and fits_in_quotes(text) else f"{{{text}}}"
        edits += rewrite_span(block, piece.start, piece.end, raw)
    return edits


def _keep_wrapping(old: str, new: str) -> str:
    """`new`, with the line breaks of `old` before the words that the two share."""
    if LINE_BREAK.search(new) or not LINE_BREAK.search(old):
        return new
    before, after = _WORD_AND_SPACE.findall(readable(old)), _WORD_AND_SPACE.findall(new)
    spaces = [space for space, _ in after]
    runs = changed_runs([word for _, word in before], [word for _, word in after])
    old_at = new_at = 0
    for old_start, old_end, new_start, new_end in [*runs, (len(before),) * 2 + (len(after),) * 2]:
        # The first new word of a run stands where the first old word did.
        shared = old_start - old_at + (old_start < old_end and new_start < new_end)
        for step in range(shared):
            space = before[old_at + step][0]
            if LINE_BREAK.search(space) and (new_at + step == 0) == (old_at + step == 0):
                spaces[new_at + step] = space
        old_at, new_at = old_end, new_end
    trailing = new[len(new.rstrip(SPACE)) :] or (old[len(old.rstrip(SPACE)) :] if after else "")
    return "".join(space + word for space, (_, word) in zip(spaces, after, strict=True)) + trailing


def rewrite_span(block: Block, start: int, end: int, text: str) -> list[Edit]:
    """Make a span read as `text`. Words that stay keep their bytes, and line ends follow the block's."""
    old = _TOKEN.findall(block.text[start:end])
    new = _TOKEN.findall(text)
    newline = first_line_end(block.text) or block.document.newline
    starts = list(accumulate(map(len, old), initial=start))
    runs = changed_runs(*([_comparable(token) for token in tokens] for tokens in (old, new)))
    return [
        Edit(block, starts[a], starts[b], LINE_BREAK.sub(newline, "".join(new[c:d]))) for a, b, c, d in runs
    ]


def _comparable(token: str) -> str:
    return "\n" if token[0] == "\r" else readable(token)


def set_source(block: Block, source: str) -> list[Edit]:
    """Replace a block's text, keeping the white space after it."""
    return rewrite_span(block, 0, len(block.source), source.rstrip(SPACE))


def add_fields(entry: Entry, fields: Iterable[tuple[str, str]]) -> list[Edit]:
    """Append fields, given as name and value in source form, laid out like their neighbours."""
    style, written = entry_style(entry), []
    for name, raw in fields:
        _check_field(name, raw)
        written.append(style.field(name, LINE_BREAK.sub(style.newline, raw)))
    if not written:
        return []
    body = style.lead.join(written)
    if end := plain_end_of_fields(entry):
        return [Edit(entry, end, end, sys.intern(style.lead + body))]  # one copy for all entries
    _refuse_if_swallowed(entry)
    syntax = entry.syntax
    if not syntax.fields:
        if syntax.closer is not None and not entry.text[syntax.key_end : syntax.closer].strip(SPACE + ","):
            return [Edit(entry, syntax.key_end, syntax.closer, style.first_lead + body + style.tail)]
        return [Edit(entry, syntax.key_end, syntax.key_end, style.first_lead + body)]
    last = syntax.fields[-1]
    if commented := _COMMENTED_LINE.search(entry.text, 0, last.start):
        return [
            Edit(
                entry,
                last.end,
                last.end,
                "".join(f",{style.newline}{commented[1]}{each}" for each in written),
            )
        ]
    comment = _TRAILING_COMMENT.match(entry.text, last.end)
    if comment is None:
        return [Edit(entry, last.end, last.end, style.lead + body)]
    # The comment stays on the line of the field it speaks of.
    has_comma = last.comma is not None and last.comma < comment.end()
    line = style.newline + style.lead.rpartition(style.newline)[2].replace(",", " ") + body + "," * has_comma
    return [
        Edit(entry, last.end, last.end, "," * (not has_comma)),
        Edit(entry, comment.end(), comment.end(), line),
    ]


@lru_cache(maxsize=8)
def _check_field(name: str, raw: str) -> None:
    """Cached, as the same field may go into every entry."""
    check_name(name)
    check_raw(raw)


def plain_end_of_fields(block: Block) -> int | None:
    """Where the last value ends, if that can be told without reading the fields."""
    if not isinstance(block, Entry) or block.irregular:
        return None
    body = block.source[:-1].rstrip(SPACE + ",")
    return len(body) if "," in body else None  # a key has no comma


def _refuse_if_swallowed(entry: Entry) -> None:
    for problem in entry.syntax.problems:
        if problem.code == "unclosed-value" and problem.start >= (last := entry.syntax.fields[-1]).start:
            raise EditError(f"the value of {last.name} is never closed and would swallow it: mend that first")


def remove_fields(block: Command, fields: Collection[Field]) -> list[Edit]:
    """Remove these very fields, with their commas and lines. Comments stay."""
    syntax, text = block.syntax, block.text
    doomed = {field.start for field in fields}
    edits: list[Edit] = []
    previous_end = syntax.key_end
    for field in syntax.fields:
        if field.start in doomed:
            cut_until = edits[-1].end if edits else 0
            comma_before_is_free = (
                text[previous_end : field.start].strip(SPACE) == "," and cut_until <= previous_end
            )
            if comma_before_is_free and _ENDS_FIELD.match(text, field.end):
                edits.append(Edit(block, previous_end, field.end, ""))
            else:
                start, end = _span_with_own_comma(text, field)
                edits.append(Edit(block, max(start, cut_until), end, ""))
        previous_end = field.end
    if edits and edits[0].start == syntax.key_end and text[syntax.opener or 0] == "(":
        rest = replace(text, [Replacement(*edit[1:]) for edit in edits])[syntax.key_end :]
        if rest.startswith((")", "}")):  # which BibTeX would take for part of the key
            edits[0] = edits[0]._replace(text=",")
    return edits


def _span_with_own_comma(text: str, field: Field) -> tuple[int, int]:
    start, end = field.start, field.end
    if field.comma is not None and not text[end : field.comma].strip(SPACE):
        end = field.comma + 1
    line_start = len(text[:start].rstrip(" \t"))
    if text[line_start - 1] in "\r\n" and (rest := _REST_OF_LINE.match(text, end)):
        return line_start, rest.end()
    return start, end


def remove_field(entry: Entry, name: str) -> list[Edit]:
    """Remove every field of that name."""
    return remove_fields(entry, named(entry, name))


def rename_field(entry: Entry, field: Field, name: str) -> list[Edit]:
    """Give this very field another name, keeping it aligned."""
    check_name(name)
    style = entry_style(entry)
    if style.align is None:
        return [Edit(entry, field.start, field.name_end, style.field(name, "").partition("=")[0].rstrip())]
    return [Edit(entry, field.start, field.value_start, style.field(name, ""))]


def set_key(entry: Entry, key: str) -> list[Edit]:
    """Change the key, and nothing that refers to it."""
    check_key(key)
    syntax = entry.syntax
    comma = "," if syntax.fields and syntax.key_comma is None else ""
    return [Edit(entry, syntax.key_start, syntax.key_end, key + comma)]


def set_type(entry: Entry, entry_type: str) -> list[Edit]:
    """Change the entry type, in the letter case the file uses."""
    check_type(entry_type)
    if entry_type.lower() == entry.type:
        return []
    name = entry_style(entry).type_name(entry_type)
    return [Edit(entry, entry.syntax.type_start, entry.syntax.type_end, name)]


def remove_blocks(blocks: Iterable[Block]) -> list[Edit]:
    """Remove blocks with the blank lines that came with them."""
    doomed = dict.fromkeys(blocks)
    edits = []
    for block in doomed:
        document = block.document
        index = document.index(block)
        if index + 1 < len(document.blocks) and document.blocks[index + 1] in doomed:
            edits.append(Edit(block, 0, len(block.text), ""))
            continue
        previous: Block | None = block
        while previous in doomed:
            previous = document.before(previous)
        ends_line = previous is None or previous.text.rstrip(" \t").endswith(("\n", "\r"))
        if previous and index + 1 == len(document.blocks):
            edits.append(Edit(previous, len(previous.source), len(previous.text), ""))
            ends_line = False
        # After `% @misc{old}` the line end must stay, or the next entry would be commented out.
        edits.append(Edit(block, 0, len(block.text) if ends_line else len(block.source), ""))
    return edits


def append_blocks(document: Document, sources: Sequence[str]) -> list[Edit]:
    """Add entries or other blocks at the end of the file, but before JabRef's closing comments."""
    if not sources:
        return []
    index = len(document.blocks) - 1
    while index >= 0 and JABREF_SETTING.match(document.blocks[index].text):
        index -= 1
    if index < 0:
        return insert_before(document.blocks[0], sources)
    style, last = document_style(document), document.blocks[index]
    text = style.gap.join(LINE_BREAK.sub(style.newline, source) for source in sources)
    if not last.source:
        return [Edit(last, len(last.text), len(last.text), text + style.newline)]
    ending = "" if last.text != last.source or last is not document.blocks[-1] else style.newline
    return [Edit(last, len(last.source), len(last.source), style.gap + text + ending)]


def insert_before(block: Block, sources: Sequence[str]) -> list[Edit]:
    """Add entries or other blocks in front of `block`."""
    style = document_style(block.document)
    return [Edit(block, 0, 0, "".join(LINE_BREAK.sub(style.newline, each) + style.gap for each in sources))]


def insert_before_entries(document: Document, sources: Sequence[str]) -> list[Edit]:
    """Add definitions where every entry of the file sees them."""
    first = next((entry for entry in document.entries if not entry.commented), None)
    return insert_before(first, sources) if first else append_blocks(document, sources)


def convert_to_utf8(document: Document) -> Change:
    """Store the file as UTF-8 from now on, and make a JabRef `% Encoding:` line say so."""
    edits = [
        Edit(block, stray.start(), stray.end(), readable(stray[0]))
        for block in document.blocks
        if not block.text.isascii()
        for stray in re.finditer(r"[\ud800-\udfff]+", block.text)
    ]
    first = document.blocks[0]
    if not isinstance(first, Command) and (declared := DECLARATION.search(first.text)):
        edits.append(Edit(first, *declared.span(1), "UTF-8"))
    return Change("Convert to UTF-8", edits, {document: Encoding()})
