"""What is worked out between keys: the search index, the problems, and the counts."""

from __future__ import annotations

import asyncio
import time
from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING

from bibtui.core.jobs import UNKNOWN, Job, Runner
from bibtui.core.model.blocks import Entry
from bibtui.core.model.document import Document
from bibtui.library.library import Library
from bibtui.library.search.facets import FacetCount, count_facets
from bibtui.library.view import View
from bibtui.ui.background import SLICE, Background, let_keys_in, unseen_by_collector
from bibtui.ui.widgets.line_list import LineList
from bibtui.ui.widgets.sidebar import Sidebar

if TYPE_CHECKING:
    from bibtui.lint.rule import Finding

# Enough to check the entries an edit touched before the screen is drawn again.
_LINT_AT_ONCE = 0.008
_COUNT_AT_ONCE = 0.05
_MANY_BLOCKS = 1000
# With so many entries, the linter is sure to want its second process.
_FOR_TWO_CORES = 10_000
# Rows that are drawn within this time belong to one frame.
_FRAME = 0.1
_SAMPLE = r"""@inproceedings{a, author = {B{\'e}, C}, title = {Is $x$ in Peru? A 中 é}, booktitle = {D 1},
    address = {E}, publisher = {F}, year = {2001}, pages = {1--2}, doi = {10.1000/g}, url = {h}}"""


def _hidden_from_collector(job: Job[None]) -> Job[None]:
    with unseen_by_collector():
        yield from job


def _load_rules(entries: int) -> None:
    from bibtui.lint.engine import Linter
    from bibtui.lint.selection import choose_rules

    if entries >= _FOR_TWO_CORES:
        from bibtui.lint.second_core import start_early

        start_early()
    if entries > _MANY_BLOCKS:  # at their first use, rules compile patterns and read tables
        Linter(Document(_SAMPLE).database, choose_rules()).all_findings()


class LibraryJobs(Background):
    """The background jobs of one workspace, in the order of their urgency."""

    def __init__(
        self, library: Library, view: View, sidebar: Sidebar, table: LineList, report: Callable[[], None]
    ) -> None:
        jobs = (self._check_rows, self._count_facets, self._count_missing_keys, self._lint, self._index)
        super().__init__(view.completing, jobs, report)
        self._library, self._view, self._sidebar, self._table = library, view, sidebar, table
        self._unchecked_rows: set[Entry] = set()
        self._has_new_signs, self._drawing_since = False, 0.0
        self._counted_for: object = None
        self._facets: Runner[list[FacetCount]] | None = None
        self.linting = False
        """False until the rules are loaded, so that the first screen does not wait for them."""
        self.missing_keys: int | None = None
        """How many cited keys have no entry; None until they are counted."""

    async def load_rules(self) -> None:
        """An import cannot be sliced, so it goes to a thread, which at least takes turns with the keys."""
        library = self._library
        await asyncio.to_thread(_load_rules, len(library.entries))
        # Each by itself, as the first drawing of problems is long enough.
        for prepare in (lambda: library.database.with_key(""), lambda: library.linter):
            with unseen_by_collector():
                prepare()
            await let_keys_in()
        self.linting = True
        self.wake()

    def row_findings(self, entry: Entry) -> Sequence[Finding]:
        """For a row that is being drawn. If checking takes too long, the table is drawn again later."""
        if not self.linting:
            return ()
        linter, now = self._library.linter, time.perf_counter()
        if now > self._drawing_since + _FRAME:
            self._drawing_since = now
        if now < self._drawing_since + SLICE or linter.pending <= _MANY_BLOCKS or linter.has_checked(entry):
            return linter.findings(entry)
        self._unchecked_rows.add(entry)
        self.wake()
        return ()

    def _check_rows(self) -> Job[None]:
        while self._unchecked_rows:
            self._has_new_signs |= bool(self._library.linter.findings(self._unchecked_rows.pop()))
            yield UNKNOWN
        if self._has_new_signs:
            self._has_new_signs = False
            self._table.redraw()

    def follow_entries(self) -> None:
        """The entries have changed."""
        self._facets = None
        if self.linting and self._library.linter.pending <= _MANY_BLOCKS:
            Runner(self._lint()).run_for(_LINT_AT_ONCE)

    def follow_keys(self) -> None:
        """The keys or the citations have changed."""
        self.missing_keys = None

    def count_facets_now(self) -> None:
        """Fill the sidebar at once if the library is small."""
        if not self._library.is_large:
            Runner(self._count_facets()).run_for(_COUNT_AT_ONCE)
        self.wake()

    def _index(self) -> Job[None]:
        if self.linting:  # the problems are wanted sooner, and a search fills the index itself
            from bibtui.core.edit.references import finding_referrers

            library, index = self._library, self._library.index
            for document in library.documents:
                document.starts()  # which an edit needs
                yield 1
            for rule in list(library.linter.rule_counts):
                library.linter.of_rule(rule)  # which the problems panel needs
                yield 1
            yield from index.filling() if index.complete else _hidden_from_collector(index.filling())
            yield from index.preparing()
            yield from finding_referrers(library.database)

    def _lint(self) -> Job[None]:
        if self.linting:
            linter = self._library.linter
            many = linter.pending > _MANY_BLOCKS
            yield from _hidden_from_collector(linter.checking()) if many else linter.checking()

    def _count_facets(self) -> Job[None]:
        library, query, chosen = self._library, self._view.query, frozenset(self._view.facets)
        if self._counted_for != (query.text, chosen):
            self._counted_for, self._facets = (query.text, chosen), None
        if not self._sidebar.display or (self._facets and self._facets.done):
            return
        counting = self._facets = self._facets or Runner(
            count_facets(library.entries, library.index, chosen, partial(library.search, query))
        )
        while not counting.run_for(0):
            yield counting.progress
        self._sidebar.show(counting.result)

    def _count_missing_keys(self) -> Job[None]:
        if self.missing_keys is None and self._library.manuscript:
            self.missing_keys = len(self._library.usage.missing)
            yield 1
