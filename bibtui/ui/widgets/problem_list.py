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
    from bibtui.library.usage import MissingKey
    from bibtui.lint.rule import Finding, Rule, Severity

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
    """Each rule has a heading row, then a row for each finding. The paper's missing keys come first."""

    def __init__(self, scope: ProblemScope) -> None:
        super().__init__(id="problems")
        self.scope = scope
        self.severities = "all"
        self._groups: list[Sequence[Finding]] = []
        self._missing: Sequence[MissingKey] = ()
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
        if self.cursor < self._starts[0] or not self.selectable(self.cursor):
            return None
        group, place = self._at(self.cursor)
        return group[place]

    @property
    def missing_key(self) -> MissingKey | None:
        """The missing key under the cursor."""
        return self._missing[self.cursor - 1] if 0 < self.cursor < self._starts[0] else None

    @property
    def group(self) -> Sequence[Finding]:
        """The findings shown under the cursor's rule."""
        return self._at(self.cursor)[0] if self.finding else ()

    def show(self) -> None:
        """Catch up with the linter. If the cursor's finding is gone, the next takes its place."""
        groups, question = self.scope.groups(), (self.scope.question, self.severities)
        same_question = question == self._question
        wanted = SEVERITY_FILTERS[self.severities]
        missing = self.scope.missing if "error" in wanted else ()
        if groups is self._shown and same_question and missing == self._missing:
            return
        self._shown, self._question, current = groups, question, self.finding
        place = self._at(self.cursor)[1] if current else 0
        row = self.cursor if self.missing_key and same_question else 0
        self._missing = missing
        if self.severities != "all":
            groups = {
                name: [each for each in group if each.severity in wanted] for name, group in groups.items()
            }
        self._groups = sorted(filter(None, groups.values()), key=lambda group: _order(group[0]))
        sizes = (len(group) + 1 for group in self._groups)
        self._starts = list(accumulate(sizes, initial=len(missing) + bool(missing)))
        self.set_count(self._starts[-1])
        self.go(self._row_for(current, place) if current and same_question else row)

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
        if headings := [0] * bool(self._missing) + self._starts[:-1]:
            self.go(headings[(bisect_right(headings, self.cursor) - 1 + step) % len(headings)])

    def selectable(self, index: int) -> bool:
        return 0 < index < self.count and (index < self._starts[0] or self._at(index)[1] >= 0)

    def row(self, index: int, selected: bool) -> Text:
        if index < self._starts[0]:
            return self._missing_row(index, selected)
        group, place = self._at(index)
        finding = group[max(place, 0)]
        if place < 0:
            return self._heading(finding.rule, finding.severity, len(group))
        block = finding.block
        subject = block.key or "(no key)" if isinstance(block, Entry) else f"line {block.line}"
        remedy = (
            "choose"
            if finding.choices
            else ("safe fix" if finding.fix.safe else "fix")
            if finding.fix
            else ("answer" if finding.question else "edit")
        )
        style = self.theme.good if finding.fix else self.theme.muted
        return self._line(subject, finding.message, Text(f"{remedy} ", style), selected)

    def _missing_row(self, index: int, selected: bool) -> Text:
        from bibtui.library.paper_problems import missing_problem
        from bibtui.lint.rules.papers import missing_citation

        if index == 0:
            return self._heading(missing_citation, "error", len(self._missing))
        missing = self._missing[index - 1]
        place = f"{missing.citations[0].path.name}:{missing.citations[0].line}"
        return self._line(place, missing_problem(missing)[1], Text("choose ", self.theme.muted), selected)

    def _heading(self, rule: Rule, severity: Severity, count: int) -> Text:
        heading = plain(f" {SEVERITY_SIGNS[severity]} {rule.name}", self.theme.severity[severity] + _BOLD)
        return heading + Text(f"  {count:,}  {rule.summary}", self.theme.muted)

    def _line(self, subject: str, message: str, remedy: Text, selected: bool) -> Text:
        line = Text("▸  " if selected else "   ")
        line.append(fit_key(printable(subject), min(self.line_width // 5, 26)), self.theme.key).append(" ")
        return spread(line.append_text(plain(message[:300])), remedy, self.line_width)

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
