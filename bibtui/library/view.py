"""The entries on show: sorted, searched and filtered, a slice of time at a go."""

from collections.abc import Sequence
from itertools import filterfalse

from bibtui.core.jobs import Job, Runner
from bibtui.core.model.blocks import Entry
from bibtui.core.model.changes import Outcome
from bibtui.library.library import Library
from bibtui.library.search.columns import SortOrder
from bibtui.library.search.facets import Facet, keep_matching
from bibtui.library.search.index import STEP
from bibtui.library.search.query import Query

_FEW_ENTRIES = 200


class View:
    """`rows` is always the start of the right answer; `completing` extends it until `complete`."""

    def __init__(self, library: Library) -> None:
        self._library = library
        self.query = Query("")
        self.facets: set[Facet] = set()
        self.order: SortOrder | None = None
        self.start_only = False
        """While the library holds just the start of its file, nothing is searched or sorted."""
        self._sorting: Runner[list[Entry]] | None = None
        self._index = library.index
        self._ordered = library.entries
        self.rows = self._ordered
        self._searched = len(self.rows)

    @property
    def columns(self) -> Sequence[str]:
        """Those of the settings, and the entry's file once that tells something."""
        columns = self._library.settings.columns
        several = sum(bool(document.entries) for document in self._library.documents) > 1
        if not several or "source" in columns:
            return columns
        at = columns.index("title") + 1 if "title" in columns else len(columns) - 1 or 1
        return (*columns[:at], "source", *columns[at:])

    @property
    def filtered(self) -> bool:
        """Whether some entries may be hidden."""
        return bool(self.query or self.facets)

    @property
    def is_current(self) -> bool:
        """False once the library has read its files anew, until `reset`."""
        return self._index is self._library.index

    @property
    def sorting(self) -> bool:
        """Whether the rows are still in their former order."""
        return self._sorting is not None

    @property
    def complete(self) -> bool:
        """Whether `rows` is the whole answer."""
        return self._searched >= len(self._ordered) and not self.sorting

    @property
    def progress(self) -> float:
        """The fraction done of the sort or search under way."""
        return self._sorting.progress if self._sorting else self._searched / max(len(self._ordered), 1)

    def hides(self, entry: Entry) -> bool:
        """Whether the entry is no row, and will not become one."""
        return self.filtered and entry not in self.rows and (self.complete or not self._matching([entry]))

    def search(self, text: str) -> None:
        """Show what a query finds."""
        self.query = Query(text)
        self.restart()

    def toggle(self, facet: Facet) -> None:
        """Switch one sidebar filter on or off."""
        self.facets ^= {facet}
        self.restart()

    def sort(self, column: str | None, *, reverse: bool = False) -> None:
        """Sort by a column, or with None go back to file order."""
        if column is None:
            self.order = self._sorting = None
            self._ordered = self._library.entries
            self.restart()
            return
        if self.order is None or self.order.column != column:
            self.order = SortOrder(column, self._library.index)
        self.order.reverse = reverse
        self._sorting = Runner(self.order.arranging(self._library.entries))

    def restart(self) -> None:
        """Filter again from the top."""
        self.rows, self._searched = ([], 0) if self.filtered else (self._ordered, len(self._ordered))

    def reset(self) -> None:
        """Start over, as any entry may read differently now."""
        self._index = self._library.index
        self._ordered = self._library.entries
        self.search(self.query.text)
        if order := self.order:
            self.order = None
            self.sort(order.column, reverse=order.reverse)

    def completing(self) -> Job[None]:
        """Search and sort to the end. A new job goes on where a dropped one was."""
        if self.start_only:
            return
        yield from self.query.settling(self._library.index)
        while not self.complete:
            if self._searched < len(self._ordered):
                step = self._ordered[self._searched : self._searched + STEP]
                self.rows += self._matching(step)
                self._searched += len(step)
            elif self._sorting and self._sorting.run_for(0):
                self._ordered, self._sorting = self._sorting.result, None
                self._show(set(self.rows))
            yield self.progress

    def _matching(self, entries: Sequence[Entry]) -> list[Entry]:
        return keep_matching(self._library.search(self.query, entries), self.facets, self._library.index)

    def _show(self, entries: set[Entry]) -> None:
        self.rows = list(filter(entries.__contains__, self._ordered)) if self.filtered else self._ordered
        self._searched = len(self._ordered)

    def follow(self, outcome: Outcome, keep: Entry | None = None) -> None:
        """Take in a change. `keep` stays on show even if it no longer matches, as it is being worked on."""
        added = [block for block in outcome.added if isinstance(block, Entry)]
        touched = [block for block in (*outcome.changed, *outcome.heirs) if isinstance(block, Entry)]
        if (
            outcome.macros_changed
            or outcome.moved
            or len(added) + len(touched) > _FEW_ENTRIES
            or not self.complete
            or not self.is_current
            or self.query.needs_manuscript
        ):
            self.reset()
            return
        if self.order is None:
            self._ordered = self._library.entries
        else:
            keys = [self.order.pop(entry, None) for entry in touched]
            moved = [entry for entry, key in zip(touched, keys, strict=True) if key != self.order[entry]]
            if (placed := dict.fromkeys([*added, *moved])) or outcome.removed:
                self._ordered = list(filterfalse({*outcome.removed, *placed}.__contains__, self._ordered))
                for entry in placed:
                    self.order.insert(entry, self._ordered)
        shown = set(self.rows) if self.filtered else set()
        shown.difference_update(entry for entry in touched if entry is not keep)
        self._show(shown.union(self._matching(added + touched)))
