"""Turning findings into changes: one fix, every fix there is, or an ignore."""

from __future__ import annotations

from bisect import bisect_left, insort
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from bibtui.core.encoding import Encoding
from bibtui.core.errors import EditError
from bibtui.core.jobs import Job, releasing
from bibtui.core.merge.markers import has_markers
from bibtui.core.model.blocks import Block
from bibtui.core.model.changes import Change, Edit, compose_renames
from bibtui.core.model.database import Database
from bibtui.core.model.document import Document
from bibtui.core.model.toolchain import Toolchain
from bibtui.core.runs import changed_runs
from bibtui.lint.engine import Linter
from bibtui.lint.ignoring import ignore_edits
from bibtui.lint.rule import Finding, Rule
from bibtui.lint.verified import verified_in

# Far more than real files need; it ends a run in which fixes would undo each other.
_MOST_ROUNDS = 30
_SLICE_FIXES = 50


class FixPlan(NamedTuple):
    """One change that makes this many fixes."""

    change: Change
    fixed: int


def ignore_change(finding: Finding) -> Change:
    """The change that stores in the file that this finding is to be ignored."""
    return Change(f"Ignore {finding.rule.name}", ignore_edits(finding))


def plan_fixes(
    database: Database,
    rules: Sequence[Rule],
    wanted: Callable[[Finding], bool],
    label: str,
    toolchain: Toolchain | None = None,
    only: Iterable[Block] | None = None,
    note: Callable[[Block, Finding, Change], None] | None = None,
) -> Job[FixPlan]:
    """Fix the wanted findings, and those that this uncovers, until none is left. Nothing is applied.

    `wanted` sees only findings that have a fix. Their `block` is the live one, where there is one.
    `only` limits the findings as it does for a `Linter`. `note` is told of each fix, with that block.
    Raises EditError if the files have changed by the end, as the plan would take that change back.
    """
    texts = [document.texts() for document in database.documents]
    scratch = database.copy()
    origins = dict(zip(scratch.blocks(), database.blocks(), strict=True))
    verified_in(scratch).copy_from(verified_in(database), origins)
    # Git cuts through entries, so what mends the file as it stands would break both of its sides.
    unmerged = {each for each in scratch.documents if has_markers(each.texts())}
    if only is not None:
        chosen = set(only)
        only = [copy for copy, live in origins.items() if live in chosen]
    linter = Linter(scratch, rules, toolchain, only)
    fixed, renames = 0, dict[str, str]()
    converted: set[Document] = set()
    for _ in range(_MOST_ROUNDS):
        for done in linter.checking():
            yield 1 if fixed else done  # later rounds check only what the fixes touched
        batch = _Batch(scratch)
        for number, finding in enumerate(linter.all_findings(), 1):
            if (
                finding.fix
                and finding.block.document not in unmerged
                and _is_wanted(finding, origins, wanted)
            ):
                try:
                    change = finding.fix.change()
                except EditError:  # the finding stays, and its own fix says why
                    continue
                if batch.offer(change) and note:
                    note(origins.get(finding.block, finding.block), finding, change)
            if number % _SLICE_FIXES == 0:
                yield 1
        if not batch.edits and not batch.encodings:
            break
        fixed, renames = fixed + batch.fixes, compose_renames(renames, batch.renames)
        converted.update(batch.encodings)
        outcome = scratch.apply(Change(label, batch.edits, batch.encodings))
        yield 1
        linter.follow(outcome)
    held: list[object] = [linter, batch]
    del linter, batch
    for _ in releasing(held):
        yield 1
    if texts != [document.texts() for document in database.documents]:
        raise EditError("the files changed while the fixes were being worked out: try again")
    pairs = list(zip(database.documents, scratch.documents, strict=True)) if fixed else []
    edits = [edit for pair in pairs for edit in _differences(*pair, origins)]
    encodings = {live: copy.encoding for live, copy in pairs if copy in converted}
    for document in list(scratch.documents):
        document.discard()
    return FixPlan(Change(label, edits, encodings, renames), fixed)


def _is_wanted(finding: Finding, origins: Mapping[Block, Block], wanted: Callable[[Finding], bool]) -> bool:
    """Ask about a finding as if it were in the live block. Copying each would cost more than its check."""
    scratch = finding.block
    finding.block = origins.get(scratch, scratch)
    verdict = wanted(finding)
    finding.block = scratch
    return verdict


class _Batch:
    """Fixes that can be made together. One that overlaps or touches another waits for the next round."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self.edits: list[Edit] = []
        self.renames: dict[str, str] = {}
        self.encodings: dict[Document, Encoding] = {}
        self._new_keys: set[str] = set()
        self.fixes = 0
        self._spans: dict[Block, list[tuple[int, int]]] = {}
        self._taken: set[tuple[Edit, ...]] = set()

    def offer(self, change: Change) -> bool:
        """Says whether its edits were added."""
        edits = change.edits
        if edits and tuple(edits) in self._taken:
            self.fixes += 1
        elif (
            (edits or change.encodings)
            and not any(map(self._collides, edits))
            and not any(map(self._clashes, change.renames.items()))
        ):
            self.fixes += 1
            self.renames |= change.renames
            self.encodings |= change.encodings
            self._new_keys.update(map(str.lower, change.renames.values()))
            self.edits += edits
            self._taken.add(tuple(edits))
            for block, start, end, _ in edits:
                insort(self._spans.setdefault(block, []), (start, end))
            return True
        return False

    def _clashes(self, rename: tuple[str, str]) -> bool:
        """Whether it builds on a key that the batch changes, or takes a free key that the batch takes."""
        old, new = rename
        taken_twice = new.lower() in self._new_keys and not self._database.with_key(new)
        return taken_twice or new in self.renames or old.lower() in self._new_keys

    def _collides(self, edit: Edit) -> bool:
        spans = self._spans.get(edit.block, ())
        index = bisect_left(spans, (edit.end + 1,))
        if not index:
            return False
        # Lines put above a block do not disturb each other, and there may be hundreds.
        return spans[index - 1][1] >= edit.start and not (edit.end == spans[index - 1][1] == 0)


def _differences(live: Document, fixed: Document, origins: Mapping[Block, Block]) -> Iterator[Edit]:
    """The edits that make `live` read like its fixed copy, each block keeping its own text."""
    old, new = live.blocks, fixed.blocks
    runs = changed_runs([str(id(each)) for each in old], [str(id(origins.get(each, each))) for each in new])
    texts = dict.fromkeys(old, "")
    old_at = new_at = 0
    for old_start, old_end, new_start, new_end in [*runs, (len(old), len(old), len(new), len(new))]:
        for block, kept in zip(old[old_at:old_start], new[new_at:new_start], strict=True):
            texts[block] += kept.text
        texts[old[min(old_start, len(old) - 1)]] += "".join(each.text for each in new[new_start:new_end])
        old_at, new_at = old_end, new_end
    return (Edit(block, 0, len(block.text), text) for block, text in texts.items() if text != block.text)
