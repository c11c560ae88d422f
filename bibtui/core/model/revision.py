"""What edits will make of one document, worked out without touching it, so that making them is quick."""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from bibtui.core.errors import EditError
from bibtui.core.jobs import Job, in_batches, stage
from bibtui.core.model.blocks import Block, Entry, Preamble, StringBlock
from bibtui.core.model.changes import Edit, Outcome, Patch
from bibtui.core.model.macros import Scope
from bibtui.core.model.reparse import Splice, reparse
from bibtui.core.syntax.grammar import SPACE
from bibtui.core.text import Replacement, replace

if TYPE_CHECKING:
    from bibtui.core.model.document import Document


class Revision:
    """For `Document.revise`. What it will do is added to `outcome`."""

    def __init__(self, document: Document, outcome: Outcome) -> None:
        self._document, self._outcome = document, outcome
        self._saved = document.stored.texts if document.stored else []
        self.version = document.version
        """The document's, when this was begun."""
        self.texts = document.texts()
        """The text of each block afterwards."""
        self.lengths = document.lengths()
        self.blocks: list[Block] | None = None
        """The blocks afterwards, unless they are the same."""
        self.retexted: dict[Block, str] = {}
        """Blocks of which nothing but the text changes."""
        self.adoptions: dict[Block, Block] = {}
        """Other blocks that change, each with a fresh one that has its new content."""
        self.scopes: dict[Block, Scope] = {}
        """Blocks that come under other macros."""

    def working_out(self, edits: Sequence[Edit]) -> Job[None]:
        """Raises EditError if the edits do not fit."""
        blocks = self._document.blocks
        texts = yield from stage(self._editing(edits), 0, 0.4)
        if not texts:
            return
        retexted, splices = yield from stage(reparse(blocks, texts), 0.4, 1)
        for index in retexted:
            self._retext(index, texts[index])
        if splices:
            self._outcome.in_place = False
            self._splice_all(splices)

    def taking_back(self, patches: Sequence[Patch]) -> Job[None]:
        """For the inverse of patches that were `in_place`. The entries have been read with these texts."""
        starts, texts = self._document.starts(), dict[int, str]()
        for done, batch in in_batches(patches[::-1]):
            for start, old, new in batch:
                index = bisect_right(starts, start if old else start - 1, hi=len(self.texts)) - 1
                text, at = texts.get(index) or self.texts[index], start - starts[index]
                if not text.startswith(old, at):
                    raise EditError("the edit was made for another version of the file")
                texts[index] = self._shared(index, text[:at] + new + text[at + len(old) :])
            yield done
        for index in reversed(texts):
            self._retext(index, texts[index])
        self._outcome.patches[self._document] = list(patches)

    def _retext(self, index: int, text: str) -> None:
        block = self._document.blocks[index]
        self.texts[index] = self.retexted[block] = text
        self.lengths[index] = len(text)
        if text.rstrip(SPACE) != block.source:
            self._outcome.changed.append(block)

    def _shared(self, index: int, text: str) -> str:
        """An undo may end with the saved text, and need not hold it twice."""
        return self._saved[index] if index < len(self._saved) and self._saved[index] == text else text

    def _editing(self, edits: Sequence[Edit]) -> Job[dict[int, str]]:
        """Notes the patches, and gives the new text by block index."""
        document, grouped = self._document, defaultdict[int, list[Edit]](list)
        try:
            for edit in edits:
                grouped[document.index(edit.block)].append(edit)
        except KeyError:
            raise EditError("that entry is no longer in the file") from None
        texts, patches, starts = dict[int, str](), list[Patch](), document.starts()
        for done, batch in in_batches(sorted(grouped)):
            for index in batch:
                old, own = self.texts[index], grouped.pop(index)
                own.sort(key=_span)  # insertions at one place keep the order they were given in
                if (text := replace(old, [Replacement(*edit[1:]) for edit in own])) != old:
                    texts[index] = self._shared(index, text)
                    if own[0].start == 0 and not (own[0].end and own[0].text):
                        self._outcome.in_place = False  # by position, it would go to the block before
                    patches += [Patch(starts[index] + a, old[a:b], new) for _, a, b, new in own]
            yield done
        if texts:
            self._outcome.patches[document] = patches
        return texts

    def _splice_all(self, splices: Sequence[Splice]) -> None:
        old, blocks, texts, lengths, done = self._document.blocks, [], [], [], 0
        for splice in splices:
            blocks += old[done : splice.start] + self._splice(splice)
            own = [fresh.text for fresh in splice.fresh]
            texts += self.texts[done : splice.start] + own
            lengths += [*self.lengths[done : splice.start], *map(len, own)]
            done = splice.end
        blocks += old[done:]
        self.texts, self.lengths = texts + self.texts[done:], lengths + self.lengths[done:]
        if blocks != old:
            self.blocks, self._outcome.reordered = blocks, True

    def _splice(self, splice: Splice) -> list[Block]:
        """The blocks that will stand in the splice's place."""
        old, outcome = self._document.blocks[splice.start : splice.end], self._outcome
        new = [self._take(fresh, splice.heirs.get(fresh)) for fresh in splice.fresh]
        if definitions(old) != definitions(splice.fresh, splice.heirs):
            outcome.macros_changed = True
        if not outcome.macros_changed:
            scope = old[0].scope
            for block in new:
                if not hasattr(block, "scope"):
                    block.scope = scope
                elif block.scope is not scope:
                    self.scopes[block] = scope
                    outcome.changed.append(block)
                scope = block.scope_after if isinstance(block, StringBlock) else scope
        if new != old:
            kept = set(splice.heirs.values())
            outcome.moved |= list(filter(kept.__contains__, old)) != list(filter(kept.__contains__, new))
            outcome.removed += [block for block in old if block not in kept]
        return new

    def _take(self, fresh: Block, heir: Block | None) -> Block:
        if heir is None:
            fresh.document = self._document
            self._outcome.added.append(fresh)
            return fresh
        if heir.text == fresh.text:
            fresh.text = heir.text  # keeps one copy, shared with the saved snapshot
        alike = heir.reads_like(fresh)
        if not alike:
            self._outcome.changed.append(heir)
        if isinstance(heir, Entry) and isinstance(fresh, Entry) and heir.key != fresh.key:
            self._outcome.old_keys[heir] = heir.key
        if not (alike and fresh.text is heir.text and _overruns(heir) == _overruns(fresh)):
            self.adoptions[heir] = fresh
        return heir


def _span(edit: Edit) -> tuple[int, int]:
    return edit.start, edit.end


def _overruns(block: Block) -> bool:
    return getattr(block, "overruns", False)


def definitions(blocks: Sequence[Block], heirs: Mapping[Block, Block] | None = None) -> list[object]:
    """All that the macros and the preamble depend on. A fresh block counts as the one it continues."""
    return [
        (heirs.get(block, block) if heirs else block, block.source, block.irregular)
        for block in blocks
        if isinstance(block, (StringBlock, Preamble))
    ]
