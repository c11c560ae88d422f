"""The problems panel: the list, and the selected problem's fix and explanation."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from rich.text import Text
from textual.containers import Container

from bibtui.core.errors import BibError
from bibtui.core.model.blocks import Entry
from bibtui.core.text import plural
from bibtui.library.library import Library
from bibtui.ui.diffs import block_diff
from bibtui.ui.keymap import Keymap
from bibtui.ui.printed_text import comparison_lines
from bibtui.ui.printer import Printer
from bibtui.ui.problem_scope import ProblemScope
from bibtui.ui.text import plain, source_lines
from bibtui.ui.theme import SEVERITY_SIGNS, ThemeStyles
from bibtui.ui.verdict_text import beside_record, verification_of
from bibtui.ui.widgets.detail_rows import problem_note
from bibtui.ui.widgets.pager import Pager, Paragraph
from bibtui.ui.widgets.problem_list import ProblemList

if TYPE_CHECKING:
    from bibtui.library.usage import MissingKey
    from bibtui.lint.rule import Finding, Fix

_MOST_DIFF_LINES = 40


def fix_lines(fix: Fix, theme: ThemeStyles) -> list[Text]:
    """A fix as lines before and after."""
    try:
        previews = fix.change().previews()
    except BibError as error:
        return [plain(str(error), theme.warning)]
    lines = [line for block, text in previews for line in block_diff(block.text, text, theme, compact=True)]
    return lines[:_MOST_DIFF_LINES] + [Text("…", theme.muted)] * (len(lines) > _MOST_DIFF_LINES)


def describe(
    finding: Finding, keymap: Keymap, theme: ThemeStyles, printed: Sequence[Text] = ()
) -> list[Paragraph]:
    """What is wrong, what the fix key will do, how that prints, and why it matters."""
    key = plain(f"{keymap.label('fix')} ", theme.heading)
    lines: list[Paragraph] = [problem_note(finding, theme)]
    if finding.choices:
        lines.append(key + Text(f"Choose among {plural(len(finding.choices), 'fix', 'fixes')}"))
        lines += [plain(f"  {choice.description}") for choice in finding.choices]
    elif finding.fix:
        caution = "  (safe)" if finding.fix.safe else "  (check it)"
        lines += [
            key + plain(finding.fix.description[:200]) + Text(caution, theme.muted),
            *printed,
            *fix_lines(finding.fix, theme),
        ]
    elif finding.question:
        lines += [key + plain(finding.question.text), plain(f"  {finding.question.effect}", theme.muted)]
    else:
        text = finding.block.text
        start = max(text.rfind("\n", 0, finding.start) + 1, finding.start - 30)
        written = source_lines(text[start : finding.start + 200])[0].strip()
        lines += [
            key + plain(f"Edit {finding.part or finding.field or 'the source'}"),
            Text(f"  {written}", theme.muted),
        ]
    return [*lines, *_record_lines(finding, theme), Text(), Text(finding.rule.explanation, theme.muted)]


def _describe_missing(missing: MissingKey, keymap: Keymap, theme: ThemeStyles) -> list[Paragraph]:
    from bibtui.library.paper_problems import missing_problem

    (rule, message), first = missing_problem(missing), missing.citations[0]
    ways = [f"cite {missing.nearest}"] * bool(missing.nearest) + ["add the work"] * (not missing.clashes)
    return [
        plain(f"{SEVERITY_SIGNS[rule.severity]} {message}", theme.severity[rule.severity]),
        plain(f"{keymap.label('fix')} ", theme.heading) + plain(f"Choose: {', or '.join(ways)}"),
        plain(f"  {first.context.strip()}", theme.muted),
        Text(),
        Text(rule.explanation, theme.muted),
    ]


def _record_lines(finding: Finding, theme: ThemeStyles) -> list[Paragraph]:
    """The evidence for what verifying has found."""
    from bibtui.lint.rules import verdicts

    entry = finding.block
    result = verification_of(entry) if finding.rule in vars(verdicts).values() else None
    if not (isinstance(entry, Entry) and result and result.record):
        return []
    return [
        Text(),
        plain(f"Beside {result.record.source}'s record", "bold"),
        *beside_record(entry, result, theme),
    ]


class ProblemsPanel(Container):
    """Frames the list and the explanation."""

    def __init__(self, library: Library, scope: ProblemScope, keymap: Keymap, printer: Printer) -> None:
        self._library, self._keymap, self._printer = library, keymap, printer
        self.list = ProblemList(scope)
        self._explanation = Pager(self._explain, id="explanation")
        self._explained: tuple[Finding | MissingKey | None, ThemeStyles] | None = None
        super().__init__(self.list, self._explanation, id="panel")

    def _explain(self) -> list[Paragraph]:
        finding, theme, label = self.list.finding, self.list.theme, self._keymap.label
        versions = self._printer.comparison(finding)
        if finding:
            printed = versions and comparison_lines(*versions, theme, is_error=finding.severity == "error")
            return describe(finding, self._keymap, theme, printed or ())
        if missing := self.list.missing_key:
            return _describe_missing(missing, self._keymap, theme)
        scope, severity, close = map(label, ("problem-scope", "severity", "problems"))
        return [Text(f"{scope} changes the scope, {severity} the severity; {close} closes.", theme.muted)]

    def explain_again(self) -> None:
        """The printer has news."""
        if self.display and self._explained:
            self._explanation.rebuild()

    def show(self) -> None:
        """Catch up with the linter and the cursor."""
        self.list.show()
        scope, severities = self.list.scope, self.list.severities
        counts, trouble = scope.counts(), scope.paper_trouble
        signs = "".join(f"  {sign} {counts[name]:,}" for name, sign in SEVERITY_SIGNS.items() if counts[name])
        title = f"Problems in {scope.description}{signs}{f'  (showing {severities})' * (severities != 'all')}"
        subtitle = trouble and f"The paper has {trouble}: {self._keymap.label('manuscript')}"
        if (title, subtitle) != (self.border_title, self.border_subtitle or ""):
            self.border_title, self.border_subtitle = title, subtitle
        if self._explained != (subject := (self.list.finding or self.list.missing_key, self.list.theme)):
            self._explained = subject
            self._explanation.scroll_to_row(0)
            self._explanation.rebuild()
