"""One .bib file: its text, cut into blocks."""

from __future__ import annotations

from array import array
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate
from pathlib import Path
from typing import NamedTuple

from bibtui.core.encoding import Encoding, Guess
from bibtui.core.errors import EditError
from bibtui.core.model.blocks import Block, Entry, FreeText, StringBlock, read_blocks
from bibtui.core.model.changes import Edit, Outcome, Patch
from bibtui.core.model.database import Database
from bibtui.core.model.datamodel import Dialect
from bibtui.core.model.macros import Scope
from bibtui.core.model.placement import find_commented, find_lost_on_last_line
from bibtui.core.model.revision import Revision, definitions
from bibtui.core.syntax.grammar import LINE_BREAK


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

    def __init__(
        self, text: str | Iterable[str] = "", path: Path | None = None, encoding: Encoding | None = None
    ) -> None:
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
        self.version = 0
        """Grows with every change to the text."""
        self._compared: tuple[int, Stored | None, bool] = (-1, None, False)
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

    def discard(self) -> None:
        """Free a scratch document's content now. Its blocks refer back to it, which would keep it all."""
        self.blocks, self.stored = [], None
        self._texts = self._lengths = None
        self._compared, self._line_counts = (-1, None, False), {}
        self._forget_order()
        self.database.read_together([each for each in self.database.documents if each is not self])

    def _forget_order(self) -> None:
        self._entries: list[Entry] | None = None
        self._indexes: dict[Block, int] | None = None
        self._first_lines: list[int] | None = None
        self._offsets: array[int] | None = None

    @property
    def entries(self) -> list[Entry]:
        """The entries in file order: broken ones, and those with repeated or empty keys, too."""
        if self._entries is None:
            self._entries = [block for block in self.blocks if type(block) is Entry]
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
        return not self.has_stored_text or (self.stored is not None and self.encoding != self.stored.encoding)

    @property
    def has_stored_text(self) -> bool:
        """Whether the text is the one that was last read or written."""
        version, stored, same = self._compared
        if version != self.version or stored is not self.stored:
            stored = self.stored
            same = self._current_texts() == (stored.texts if stored else [""])
            self._compared = self.version, stored, same
        return same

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
        return self.starts()[index] - self.starts()[first] - line_start

    def lengths(self) -> list[int]:
        """The length of each block, as a new list."""
        self._lengths = self._lengths or list(map(len, self._current_texts()))
        return self._lengths.copy()

    def starts(self) -> Sequence[int]:
        """Where in the text each block starts, and last where the text ends."""
        if self._offsets is None:
            self._offsets = array("q", accumulate(self.lengths(), initial=0))
        return self._offsets

    def edits_for(self, patches: Sequence[Patch]) -> list[Edit]:
        """The block edits that patches in whole-file positions come to."""
        starts = self.starts()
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

    def revise(self, revision: Revision, outcome: Outcome) -> None:
        """Take the new content. Only `Database` calls this, as it must follow up."""
        for block, text in revision.retexted.items():
            block.text = text
        for block, fresh in revision.adoptions.items():
            block.adopt(fresh)
        for block, scope in revision.scopes.items():
            block.scope = scope
        if self._line_counts:
            for block in (*revision.retexted, *revision.adoptions, *outcome.removed):
                self._line_counts.pop(block, None)
        self._texts, self._lengths = revision.texts, revision.lengths
        self._first_lines = self._offsets = None
        self.version += 1
        if revision.blocks is not None:
            self.blocks[:] = revision.blocks
            self._forget_order()
        commented, lost = self.commented, find_lost_on_last_line(self.blocks)
        # A % comment starts only in free text, but an edit anywhere can move the line break that ends it.
        if revision.blocks or commented or any(isinstance(block, FreeText) for block in revision.adoptions):
            commented = find_commented(self.blocks)
        if moved := (commented ^ self.commented) | (lost ^ self.lost_on_last_line):
            moved = moved.difference(outcome.added, outcome.changed)
            outcome.changed += [block for block in moved if self.holds(block)]
        outcome.macros_changed |= bool(definitions(list(commented ^ self.commented)))
        self.commented, self.lost_on_last_line = commented, lost


def _count_lines(text: str) -> int:
    if "\r" in text:
        return text.count("\n") + text.count("\r") - text.count("\r\n")
    return text.count("\n")
