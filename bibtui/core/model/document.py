"""One .bib file: its text, cut into blocks."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import accumulate
from pathlib import Path
from typing import NamedTuple

from bibtui.core.encoding import Encoding, Guess
from bibtui.core.errors import EditError
from bibtui.core.model.blocks import Block, Entry, FreeText, Preamble, StringBlock, read_blocks
from bibtui.core.model.changes import Edit, Outcome, Patch, by_block
from bibtui.core.model.database import Database
from bibtui.core.model.datamodel import Dialect
from bibtui.core.model.macros import Scope
from bibtui.core.model.placement import find_commented, find_lost_on_last_line
from bibtui.core.model.reparse import Splice, reparse
from bibtui.core.syntax.grammar import LINE_BREAK
from bibtui.core.text import replace


class Problem(NamedTuple):
    """A syntax problem. Lines and columns count characters from 1."""

    line: int
    column: int
    message: str
    code: str


class Stored(NamedTuple):
    """A file's content on disk, as block texts."""

    texts: list[str]
    encoding: Encoding


class Document:
    """The text of one file, and what BibTeX finds in it."""

    database: Database
    """The files this one is read together with: by default, itself alone."""

    def __init__(self, text: str = "", path: Path | None = None, encoding: Encoding | None = None) -> None:
        self.path = path
        self.encoding = encoding or Encoding()
        self.encoding_override: str | None = None
        self.guess_encoding: Guess | None = None
        self.blocks = read_blocks(text)
        for block in self.blocks:
            block.document = self
        self.commented = find_commented(self.blocks)
        self.lost_on_last_line = find_lost_on_last_line(self.blocks)
        self.stored: Stored | None = None
        """What the file on disk held when it was last read or written."""
        self.signature: tuple[int, int, int, int] | None = None
        """The file's state just before it was loaded."""
        self._line_counts: dict[Block, int] = {}
        # Kept beside the blocks, as visiting 50,000 of them would be most of an edit's cost.
        self._texts: list[str] | None = None
        self._lengths: list[int] | None = None
        self._forget_order()
        Database([self], as_bibtex=True)  # by itself, a document gives fields as BibTeX reads them

    def copy(self) -> Document:
        """The same text in blocks of its own. Only `Database.copy` calls this, as it must link the macros."""
        copy = Document("", self.path, self.encoding)
        copies = {block: block.copy(copy) for block in self.blocks}
        copy.blocks = list(copies.values())
        copy.commented = {copies[block] for block in self.commented}
        copy.lost_on_last_line = {copies[block] for block in self.lost_on_last_line}
        return copy

    def _forget_order(self) -> None:
        self._entries: list[Entry] | None = None
        self._indexes: dict[Block, int] | None = None
        self._first_lines: list[int] | None = None
        self._offsets: list[int] | None = None

    @property
    def entries(self) -> list[Entry]:
        """The entries in file order: broken ones, and those with repeated or empty keys, too."""
        if self._entries is None:
            self._entries = [block for block in self.blocks if isinstance(block, Entry)]
        return self._entries

    def __getitem__(self, key: str) -> Entry:
        """The first entry with that key, in any letter case."""
        for entry in self.database.with_key(key):
            if entry.document is self:
                return entry
        raise KeyError(key)

    def __contains__(self, key: str) -> bool:
        return any(entry.document is self for entry in self.database.with_key(key))

    def __iter__(self) -> Iterator[Entry]:
        return iter(self.entries)

    def resolved(self, entry: Entry) -> dict[str, str]:
        """The entry's fields, with those it inherits."""
        return self.database.resolved(entry)

    @property
    def dialect(self) -> Dialect:
        """Whose rules apply to the file."""
        return self.database.dialect_of(self)

    @property
    def scope(self) -> Scope:
        """The macros in force at the end of the file."""
        last = self.blocks[-1]
        return last.scope_after if isinstance(last, StringBlock) else last.scope

    @property
    def problems(self) -> list[Problem]:
        """The syntax problems, in file order."""
        found = [(block, block.problems) for block in self.blocks]
        return [
            Problem(*place, problem.message, problem.code)
            for block, problems in found
            if problems
            for place, problem in zip(
                self.locate_all(block, [problem.start for problem in problems]), problems, strict=True
            )
        ]

    def to_bytes(self) -> bytes:
        """The file's content."""
        return b"".join(self.encoding.chunks(self.texts()))

    @property
    def name(self) -> str:
        """The path as the user gave it, for messages."""
        if self.path is None:
            return "<stdin>"
        # In an ASCII locale Python cannot spell the name, though it is almost surely UTF-8.
        return str(self.path).encode("utf-8", "surrogateescape").decode("utf-8", "surrogateescape")

    @property
    def text(self) -> str:
        """The whole text."""
        return "".join(self._current_texts())

    def texts(self) -> list[str]:
        """Each block's text: a snapshot that copies no characters."""
        return self._current_texts().copy()

    def _current_texts(self) -> list[str]:
        if self._texts is None:
            self._texts = [block.text for block in self.blocks]
        return self._texts

    @property
    def modified(self) -> bool:
        """Whether saving would change the file."""
        if self.stored is None:
            return self._current_texts() != [""]
        return self.encoding != self.stored.encoding or self._current_texts() != self.stored.texts

    @property
    def newline(self) -> str:
        """The line end that most of the file's last lines use."""
        end = "".join(block.text[-500:] for block in self.blocks[-20:])
        return max(("\n", "\r\n", "\r"), key=LINE_BREAK.findall(end).count) if "\r" in end else "\n"

    def holds(self, block: Block) -> bool:
        """Whether `block` is still part of the document."""
        return block in self._index_table()

    def index(self, block: Block) -> int:
        """The block's place in `blocks`."""
        return self._index_table()[block]

    def _index_table(self) -> dict[Block, int]:
        if self._indexes is None:
            self._indexes = dict(zip(self.blocks, range(len(self.blocks)), strict=True))
        return self._indexes

    def before(self, block: Block) -> Block | None:
        """The block in front of this one."""
        index = self.index(block)
        return self.blocks[index - 1] if index else None

    def locate(self, block: Block, offset: int = 0) -> tuple[int, int]:
        """The line and column of a position in a block, both counted from 1."""
        return self.locate_all(block, [offset])[0]

    def locate_all(self, block: Block, offsets: Sequence[int]) -> list[tuple[int, int]]:
        """Like `locate`, in one pass over the block."""
        if self._first_lines is None:
            counts = self._line_counts
            counts.update((each, _count_lines(each.text)) for each in self.blocks if each not in counts)
            self._first_lines = list(accumulate(map(counts.__getitem__, self.blocks), initial=1))
        index = self.index(block)
        line_starts = [found.end() for found in LINE_BREAK.finditer(block.text, 0, max(offsets, default=0))]
        places = []
        for offset in offsets:
            lines = bisect_right(line_starts, offset)
            column = offset - line_starts[lines - 1] if lines else offset + self._indent(index)
            places.append((self._first_lines[index] + lines, column + 1))
        return places

    def _indent(self, index: int) -> int:
        """How many characters stand before a block on its first line."""
        assert self._first_lines is not None
        if index == 0:
            return 0
        # The last block that holds a line break before this one; a line may hold thousands.
        first = max(bisect_right(self._first_lines, self._first_lines[index] - 1) - 1, 0)
        text = self.blocks[first].text
        line_start = max(text.rfind("\n"), text.rfind("\r")) + 1
        if first == index - 1:
            return len(text) - line_start
        return self._starts()[index] - self._starts()[first] - line_start

    def _starts(self) -> list[int]:
        if self._offsets is None:
            self._lengths = self._lengths or list(map(len, self._current_texts()))
            self._offsets = list(accumulate(self._lengths, initial=0))
        return self._offsets

    def edits_for(self, patches: Sequence[Patch]) -> list[Edit]:
        """The block edits that patches in whole-file positions come to."""
        starts = self._starts()
        edits = []
        for start, old, new in patches:
            end = start + len(old)
            # Inserted text extends the block before it, so the block after keeps its identity.
            index = max(bisect_right(starts, start if old else start - 1, hi=len(self.blocks)) - 1, 0)
            found: list[str] = []
            while index < len(self.blocks) and (not found or starts[index] < end):
                block, offset = self.blocks[index], starts[index]
                span = max(start - offset, 0), min(end - offset, len(block.text))
                edits.append(Edit(block, *span, "" if found else new))
                found.append(block.text[span[0] : span[1]])
                index += 1
            if "".join(found) != old or end > starts[-1]:
                raise EditError("the edit was made for another version of the file")
        return edits

    def plan(self, edits: Sequence[Edit]) -> tuple[list[Patch], dict[int, str]]:
        """Check edits without making them. Gives their patches, and the new text by block index."""
        patches, texts = [], {}
        for block, replacements in by_block(edits).items():
            if not self.holds(block):
                raise EditError("that entry is no longer in the file")
            text = replace(block.text, replacements)
            if text != block.text:
                index = self.index(block)
                texts[index] = text
                offset = self._starts()[index]
                patches += [(index, Patch(offset + a, block.text[a:b], new)) for a, b, new in replacements]
        return [patch for _, patch in sorted(patches, key=lambda pair: pair[0])], texts

    def rewrite(self, texts: dict[int, str], outcome: Outcome) -> None:
        """Give blocks new text. Only `Database` calls this, as it must follow up."""
        reordered = False
        for splice in reversed(reparse(self.blocks, texts)):
            reordered |= self._splice(splice, outcome)
        self._first_lines = self._offsets = None
        if reordered:
            outcome.reordered = True
            self._forget_order()
        commented, lost = self.commented, find_lost_on_last_line(self.blocks)
        # A % comment starts only in free text, but an edit anywhere can move the line break that ends it.
        if reordered or commented or any(isinstance(block, FreeText) for block in outcome.changed):
            commented = find_commented(self.blocks)
        moved = (commented ^ self.commented) | (lost ^ self.lost_on_last_line)
        outcome.changed += [block for block in moved if self.holds(block)]
        outcome.macros_changed |= bool(_definitions(list(commented ^ self.commented)))
        self.commented, self.lost_on_last_line = commented, lost

    def _splice(self, splice: Splice, outcome: Outcome) -> bool:
        old = self.blocks[splice.start : splice.end]
        definitions = _definitions(old)
        scope = old[0].scope
        new = [self._take(fresh, splice.heirs.get(fresh), outcome) for fresh in splice.fresh]
        if definitions != _definitions(new):
            outcome.macros_changed = True
        if not outcome.macros_changed:
            for block in new:
                if getattr(block, "scope", scope) is not scope:
                    outcome.changed.append(block)
                block.scope = scope
                scope = block.scope_after if isinstance(block, StringBlock) else scope
        if self._texts is not None:
            self._texts[splice.start : splice.end] = [block.text for block in new]
        if self._lengths is not None:
            self._lengths[splice.start : splice.end] = [len(block.text) for block in new]
        if new == old:
            return False
        kept = set(new).intersection(old)
        outcome.moved |= list(filter(kept.__contains__, old)) != list(filter(kept.__contains__, new))
        for block in old:
            if block not in kept:
                outcome.removed.append(block)
                self._line_counts.pop(block, None)
        self.blocks[splice.start : splice.end] = new
        return True

    def _take(self, fresh: Block, heir: Block | None, outcome: Outcome) -> Block:
        if heir is None:
            fresh.document = self
            outcome.added.append(fresh)
            return fresh
        if heir.text == fresh.text:
            fresh.text = heir.text  # keeps one copy, shared with the saved snapshot
        else:
            self._line_counts.pop(heir, None)
        if not heir.reads_like(fresh):
            outcome.changed.append(heir)
        if isinstance(heir, Entry) and isinstance(fresh, Entry) and heir.key != fresh.key:
            outcome.old_keys[heir] = heir.key
        heir.adopt(fresh)
        return heir


def _definitions(blocks: Sequence[Block]) -> list[object]:
    """All that the macros and the preamble depend on."""
    return [
        (block, block.source, block.irregular)
        for block in blocks
        if isinstance(block, StringBlock | Preamble)
    ]


def _count_lines(text: str) -> int:
    if "\r" in text:
        return text.count("\n") + text.count("\r") - text.count("\r\n")
    return text.count("\n")
