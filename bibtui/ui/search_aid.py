"""What helps with a search: completions, earlier searches, and the reason for an empty table."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from textual.suggester import SuggestionReady

from bibtui.core.jobs import Job, Runner
from bibtui.core.model.blocks import Entry
from bibtui.library.search.completing import Completion, complete
from bibtui.ui.remembered import load_searches, store_search

if TYPE_CHECKING:
    from bibtui.library.no_match import Explanation
    from bibtui.ui.workspace import Workspace

# How long a key that takes a completion or an offer waits for one that is not worked out yet.
_PATIENCE = 0.05
_WIDEST_LIST = 56


class SearchAid:
    """Works between keys, so that typing never waits for it."""

    def __init__(self, ui: Workspace) -> None:
        self._ui = ui
        self._earlier: list[str] | None = None
        self._recalled: list[str] = []
        """What was typed, then the earlier searches that hold it."""
        self._place = 0
        self._typing_at_end = False
        self._rows: Sequence[Entry] | None = None
        """The view's rows when the jobs began. The view makes new ones whenever they could be outdated."""
        self._completing: Runner[list[Completion]] | None = None
        self._explaining: Runner[Explanation] | None = None

    @property
    def earlier(self) -> list[str]:
        """The searches that were kept, the latest first."""
        if self._earlier is None:
            self._earlier = load_searches()
        return self._earlier

    @property
    def explanation(self) -> Explanation | None:
        """Why the table is empty, once that is known."""
        current = self._rows is self._ui.view.rows
        return self._explaining.result if current and self._explaining and self._explaining.done else None

    def working(self) -> Job[None]:
        """Find the completions, then the explanation. A new job goes on where a dropped one was."""
        ui, view = self._ui, self._ui.view
        yield from self._completions()
        if view.filtered and view.complete and not view.rows:
            self._explaining = self._explaining or Runner(self._explain())
            while not self._explaining.done:
                if self._explaining.run_for(0):
                    ui.table.redraw()
                yield self._explaining.progress

    def _completions(self) -> Job[None]:
        ui = self._ui
        if self._rows is not ui.view.rows:
            self._rows, self._completing, self._explaining = ui.view.rows, None, None
        if self._typing_at_end and ui.view.query.text:
            job = complete(ui.view.query.text, ui.library.index, self.earlier)
            self._completing = self._completing or Runner(job)
            while not self._completing.done:
                if self._completing.run_for(0):
                    self._show(self._completing.result)
                yield self._completing.progress

    def _explain(self) -> Job[Explanation]:
        from bibtui.library.no_match import explain
        from bibtui.library.search.facets import keep_matching

        library, view = self._ui.library, self._ui.view
        if not view.facets:
            return (yield from explain(library, view.query.text))
        among: list[Entry] = []
        for progress, entries in library.index.in_steps():
            among += keep_matching(list(entries), view.facets, library.index)
            yield progress
        chosen = ", ".join(sorted(facet.value for facet in view.facets))
        return (yield from explain(library, view.query.text, among, f"the sidebar's filters ({chosen})"))

    def _show(self, completions: list[Completion]) -> None:
        ui, box = self._ui, self._ui.search_box
        if completions:
            box.post_message(SuggestionReady(box.value, box.value + completions[0].rest))
            if first := completions[0].label:
                listed = f"→ {first}"[:_WIDEST_LIST]
                for completion in completions[1:]:
                    if completion.label and len(listed) + len(completion.label) < _WIDEST_LIST:
                        listed += f" · {completion.label}"
                ui.say(listed)
        if ui.view.query.hint and ui.view.rows:
            ui.say(ui.view.query.hint)

    def text_changed(self) -> None:
        """The box holds another query."""
        # Without a filter the view keeps its rows, though the text has changed.
        self._rows, self._typing_at_end = (
            None,
            self._ui.pane == "search" and self._ui.search_box.cursor_at_end,
        )

    def take_completion(self) -> bool:
        """Finish the text, if the cursor is at its end. Says whether there was a way to."""
        box = self._ui.search_box
        if not box.cursor_at_end or not box.selection.is_empty:
            return False
        Runner(self._completions()).run_for(_PATIENCE)
        if not (self._completing and self._completing.done and self._completing.result):
            return False
        self._search(self._completing.result[0].query)
        return True

    def take_offer(self) -> None:
        """Search for what the empty table offers."""
        Runner(self.working()).run_for(_PATIENCE)
        if self.explanation and self.explanation.offer:
            self._search(self.explanation.offer)
        else:
            self._ui.say("No other search is on offer")

    def recall(self, step: int) -> None:
        """Go to an earlier search that holds what was typed, or with -1 to a later one."""
        text = self._ui.search_box.value
        if self._recalled[self._place : self._place + 1] != [text]:
            holding = (each for each in self.earlier if text.lower() in each.lower() and each != text)
            self._recalled, self._place = [text, *holding], 0
        if 0 <= self._place + step < len(self._recalled):
            self._place += step
            self._search(self._recalled[self._place])
        elif step > 0:
            self._ui.say("No earlier search" + " has this text" * bool(self._recalled[0]))

    def remember(self) -> None:
        """The box is being left, with its search in force."""
        view = self._ui.view
        self._recalled, self._typing_at_end, self._completing = [], False, None
        if view.query and (view.rows or not view.complete):
            self._earlier = store_search(view.query.text.strip(), self.earlier)

    def _search(self, text: str) -> None:
        self._ui.search_box.set_text(text)
        self._ui.text_changed()
