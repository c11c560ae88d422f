"""Text that remembers which file each character came from, however macros rearrange it."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from functools import partial
from operator import itemgetter
from typing import NamedTuple

from bibtui.core.errors import BibError
from bibtui.manuscript.facts import FileFacts, KeySpan


class Piece(NamedTuple):
    """From `offset` in a passage, up to the next piece, the text is that of a file from `start`."""

    offset: int
    facts: FileFacts
    start: int
    in_definition: bool = False


_OFFSET = itemgetter(0)


class Passage(NamedTuple):
    text: str = ""
    pieces: tuple[Piece, ...] = ()

    def piece_at(self, position: int) -> Piece:
        return self.pieces[bisect_right(self.pieces, position, key=_OFFSET) - 1]

    def part(self, start: int, end: int) -> Passage:
        if start >= end:
            return Passage()
        if len(self.pieces) == 1:  # a whole file, mostly
            _, facts, origin, in_definition = self.pieces[0]
            return Passage(self.text[start:end], (Piece(0, facts, origin + start, in_definition),))
        first = bisect_right(self.pieces, start, key=_OFFSET) - 1
        pieces = (
            Piece(max(offset - start, 0), facts, origin + max(start - offset, 0), in_definition)
            for offset, facts, origin, in_definition in self.pieces[
                first : bisect_left(self.pieces, end, key=_OFFSET)
            ]
        )
        return Passage(self.text[start:end], tuple(pieces))

    def as_definition(self) -> Passage:
        return Passage(self.text, tuple(piece._replace(in_definition=True) for piece in self.pieces))

    def record_key(self, start: int, end: int, cites: bool) -> None:
        """Record the key that stands here in the file it came from."""
        key, pieces = self.part(start, end)
        # A macro may build the key, as in \cite{rfc#1}. Then the argument is what a rename changes.
        index = next((index for index, piece in enumerate(pieces) if not piece.in_definition), 0)
        first, facts, origin, _ = pieces[index]
        last = pieces[index + 1].offset if index + 1 < len(pieces) else len(key)
        key_span = KeySpan(key, origin, origin + last - first, cites=cites)
        if len(pieces) > 1:
            key_span = key_span._replace(spell=partial(_between, key[:first], key[last:]))
        facts.key_spans.append(key_span)


def joined(passages: Iterable[Passage]) -> Passage:
    texts: list[str] = []
    pieces: list[Piece] = []
    length = 0
    for text, own in passages:
        texts.append(text)
        pieces += (Piece(length + offset, facts, start, flag) for offset, facts, start, flag in own)
        length += len(text)
    return Passage("".join(texts), tuple(pieces))


def _between(before: str, after: str, key: str) -> str:
    if len(key) <= len(before + after) or not (key.startswith(before) and key.endswith(after)):
        raise BibError(f"a macro builds the key as {before}…{after}, so it cannot cite {key}")
    return key[len(before) : len(key) - len(after)]
