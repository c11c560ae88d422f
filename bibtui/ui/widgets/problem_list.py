"""The findings, grouped by rule."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate
from typing import TYPE_CHECKING

from rich.style import Style
from rich.text import Text

from bibtui.core.model.blocks import Entry
from bibtui.core.text import printable
from bibtui.ui.problem_scope import ProblemScope
from bibtui.ui.text import fit_key, plain, spread, wrap
from bibtui.ui.theme import SEVERITY_SIGNS
from bibtui.ui.widgets.line_list import LineList

if TYPE_CHECKING:
    from bibtui.lint.rule import Finding

# What each setting of the severity filter lets through.
SEVERITY_FILTERS = {
    "all": ("error", "warning", "hint"),
    "errors and warnings": ("error", "warning"),
    "errors": ("error",),
    "hints": ("hint",),
}
_BOLD = Style(bold=True)
_RANK = {severity: rank for rank, severity in enumerate(SEVERITY_SIGNS)}


class ProblemList(LineList):
    """Each rule has a heading row, then a row for each finding."""

    def __init__(self, scope: ProblemScope) -> None:
        super().__init__(id="problems")
        self.scope = scope
        self.severities = "all"
        self._groups: list[Sequence[Finding]] = []
        self._starts = [0]
        self._shown: object = None
        self._question: tuple[object, ...] = ()

    def _at(self, index: int) -> tuple[Sequence[Finding], int]:
        """A row's group, and its place there; the heading is -1."""
        group = bisect_right(self._starts, index) - 1
        return self._groups[group], index - self._starts[group] - 1

    @property
    def finding(self) -> Finding | None:
        """The finding under the cursor."""
        if not self.selectable(self.cursor):
            return None
        group, place = self._at(self.cursor)
        return group[place]

    @property
    def group(self) -> Sequence[Finding]:
        """The findings shown under the cursor's rule."""
        return self._at(self.cursor)[0] if self.count else ()

    def show(self) -> None:
        """Catch up with the linter. If the cursor's finding is gone, the next takes its place."""
        groups, question = self.scope.groups(), (self.scope.question, self.severities)
        same_question = question == self._question
        if groups is self._shown and same_question:
            return
        self._shown, self._question, current = groups, question, self.finding
        place = self._at(self.cursor)[1] if current else 0
        wanted = SEVERITY_FILTERS[self.severities]
        if self.severities != "all":
            groups = {
                name: [each for each in group if each.severity in wanted] for name, group in groups.items()
            }
        self._groups = sorted(filter(None, groups.values()), key=lambda group: _order(group[0]))
        self._starts = list(accumulate((len(group) + 1 for group in self._groups), initial=0))
        self.set_count(self._starts[-1])
        self.go(self._row_for(current, place) if current and same_question else 0)

    def _row_for(self, finding: Finding, place: int) -> int:
        for start, group in zip(self._starts, self._groups, strict=False):
            if group[0].rule is finding.rule:
                still_there = place < len(group) and group[place] is finding
                return (
                    start
                    + 1
                    + (
                        group.index(finding)
                        if not still_there and finding in group
                        else min(place, len(group))
                    )
                )
            if _order(group[0]) > _order(finding):
                return start
        return 0

    def jump(self, step: int) -> None:
        """Go to the first finding of the next or previous rule."""
        if self._groups:
            self.go(self._starts[(bisect_right(self._starts, self.cursor) - 1 + step) % len(self._groups)])

    def selectable(self, index: int) -> bool:
        return 0 <= index < self.count and self._at(index)[1] >= 0

    def row(self, index: int, selected: bool) -> Text:
        (group, place), theme = self._at(index), self.theme
        finding = group[max(place, 0)]
        colour = theme.severity[finding.severity]
        if place < 0:
            heading = plain(f" {SEVERITY_SIGNS[finding.severity]} {finding.rule.name}", colour + _BOLD)
            return heading + Text(f"  {len(group):,}  {finding.rule.summary}", theme.muted)
        block = finding.block
        subject = block.key or "(no key)" if isinstance(block, Entry) else f"line {block.line}"
        line = Text("▸  " if selected else "   ")
        line.append(fit_key(printable(subject), min(self.line_width // 5, 26)), theme.key).append(" ")
        line.append_text(plain(finding.message[:300]))
        remedy = (
            "choose"
            if finding.choices
            else ("safe fix" if finding.fix.safe else "fix")
            if finding.fix
            else ("answer" if finding.question else "edit")
        )
        return spread(line, Text(f"{remedy} ", theme.good if finding.fix else theme.muted), self.line_width)

    def empty_lines(self) -> list[Text]:
        what = "problems" if self.severities == "all" else self.severities
        if not self.scope.complete:
            return [Text(" Checking…", self.theme.muted)]
        message = Text(f"✓ No {what} in {self.scope.description}.", self.theme.good)
        if trouble := self.scope.paper_trouble:
            message = Text(f"The paper has {trouble}. The entries have no {what}.", self.theme.warning)
        return [Text(" ") + line for line in wrap(message, self.line_width - 2)]


def _order(finding: Finding) -> tuple[int, bool, str]:
    """Errors first, and among those syntax, as mending it changes what the other rules see."""
    rule = finding.rule
    return _RANK[finding.severity], bool(rule.check_block or rule.check_value), rule.name
