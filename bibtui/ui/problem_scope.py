"""Whose problems the panel shows, counts and fixes."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Literal

from bibtui.core.model.blocks import Block, Entry
from bibtui.core.text import plural
from bibtui.library.library import Library
from bibtui.library.view import View

if TYPE_CHECKING:
    from bibtui.library.paper_problems import PaperScope
    from bibtui.library.usage import MissingKey
    from bibtui.lint.rule import Finding, Severity

Extent = Literal["cited", "library", "entry"]
_NEXT: dict[Extent, Extent] = {"cited": "library", "library": "entry", "entry": "cited"}
Groups = dict[str, Sequence["Finding"]]
# Up to this many blocks are checked at once, without waiting for the linter to reach them.
_FEW_BLOCKS = 300


class ProblemScope:
    """The cited entries or the whole library, as far as the search and filters show them; or one entry."""

    def __init__(
        self, library: Library, view: View | None = None, entry: Callable[[], Entry | None] = lambda: None
    ) -> None:
        self._library, self._view, self._entry = library, view, entry
        self._chosen: Extent = "cited"
        self._known: tuple[tuple[object, ...], Groups] | None = None
        self._paper: tuple[object, PaperScope] | None = None

    @property
    def extent(self) -> Extent:
        """What the user chose, as far as it applies."""
        return "library" if self._chosen == "cited" and self._library.manuscript is None else self._chosen

    @property
    def _filter(self) -> View | None:
        """The view, if it hides entries."""
        return self._view if self._view and self._view.filtered else None

    def switch(self) -> None:
        """Go on to the next extent."""
        self._chosen = _NEXT[self.extent]

    @property
    def question(self) -> tuple[object, ...]:
        """Equal for as long as the user asks for the same."""
        if self.extent == "entry":
            return (self.extent, self._entry())
        return (
            (self.extent, view.query.text, frozenset(view.facets))
            if (view := self._filter)
            else (self.extent,)
        )

    @property
    def description(self) -> str:
        """As in "the problems in …"."""
        if self.extent == "entry":
            return "this entry"
        if not (view := self._filter):
            return "the cited entries" if self.extent == "cited" else "the whole library"
        if self.extent == "cited":
            cited = self._paper_scope().needed.intersection(view.rows)
            return f"the {plural(len(cited), 'cited entry')} shown"
        return f"the {plural(len(view.rows), 'entry')} shown"

    @property
    def paper_trouble(self) -> str:
        """What is wrong with the paper itself, and so is in no entry."""
        if (manuscript := self._library.manuscript) is None or self.extent == "entry":
            return ""
        if missing := len(self._library.usage.missing):
            return plural(missing, "missing citation")
        if manuscript.warnings:
            return plural(len(manuscript.warnings), "unread file")
        return f"{plural(len(setup), 'problem')} in its set-up" if (setup := self.setup_messages) else ""

    @property
    def setup_messages(self) -> list[str]:
        """What is wrong with how the paper asks for its references."""
        library = self._library
        if library.manuscript is None or not any(rule.name == "paper-setup" for rule in library.rules):
            return []
        from bibtui.library.paper_setup import setup_problems

        problems = setup_problems(library.manuscript, library.toolchain)
        return [f"{each.path.name}: {each.message}" for each in problems]

    @property
    def missing(self) -> Sequence[MissingKey]:
        """The cited keys that reach no entry, unless only some entries are asked about."""
        is_whole = self._library.manuscript and self.extent != "entry" and not self._filter
        return self._library.usage.missing if is_whole else ()

    def _paper_scope(self) -> PaperScope:
        from bibtui.library.paper_problems import PaperScope

        if self._paper is None or self._paper[0] is not self._library.usage:
            self._paper = self._library.usage, PaperScope(self._library)
        return self._paper[1]

    def _shown(self) -> set[Block] | None:
        """The entries in the table, with the macros that they use; None if nothing is hidden."""
        from bibtui.lint.subset import with_dependencies

        if self.extent == "entry":
            return set(filter(None, [self._entry()]))
        if not (view := self._filter):
            return None
        database, rows = self._library.database, view.rows
        if len(rows) > _FEW_BLOCKS:  # finding out which macros they use would hold up the search
            return {*rows, *database.strings}
        return {*rows, *(each for each in with_dependencies(database, rows) if not isinstance(each, Entry))}

    def selection(self) -> tuple[set[Block] | None, Callable[[Finding], bool]]:
        """The only blocks that can have its findings, unless any can, and the test for a finding."""
        shown, concerns = self._shown(), self._library.linter.concerns
        if self.extent != "cited":
            return shown, lambda finding: shown is None or finding.block in shown or concerns(finding, shown)
        paper = self._paper_scope()
        if shown is None:
            return None, lambda finding: finding in paper or concerns(finding, paper.needed)
        blocks = shown & paper.needed
        return (
            blocks,
            lambda finding: (finding.block in blocks and finding in paper) or concerns(finding, blocks),
        )

    @property
    def complete(self) -> bool:
        """Whether `groups` has all that there is."""
        searching = (view := self._filter) and not view.complete
        linter = self._library.linter
        waiting = linter.pending and not (linter.has_evidence and self._few_cited() is not None)
        return self.extent == "entry" or not (searching or waiting)

    def _few_cited(self) -> set[Block] | None:
        """The blocks that bear on the paper, if they are asked for and few enough to check at once."""
        if self.extent != "cited" or len((paper := self._paper_scope()).needed) > _FEW_BLOCKS:
            return None
        if self._library.linter.pending <= _FEW_BLOCKS:  # to look for broken blocks would take longer
            return None
        return paper.blocks if len(paper.blocks) <= _FEW_BLOCKS else None

    def groups(self) -> Groups:
        """The known findings by rule. It is the same object for as long as they are the same."""
        linter, view = self._library.linter, self._filter

        def state() -> tuple[object, ...]:
            rows = (id(view.rows), len(view.rows)) if view else None
            usage = self._library.usage if self.extent == "cited" else None
            return linter, linter.version, self.question, rows, usage, self.complete

        if self._known is None or self._known[0] != state():
            groups = self._find()
            self._known = state(), groups  # the state is read again, as finding may have checked blocks
        return self._known[1]

    def _find(self) -> Groups:
        from bibtui.lint.engine import REPORTED_ONCE

        linter, (blocks, covers) = self._library.linter, self.selection()
        if blocks is not None and len(blocks) <= _FEW_BLOCKS:
            own: dict[str, list[Finding]] = {}
            for block in sorted(blocks, key=self._library.database.position):
                for finding in filter(covers, linter.findings(block)):
                    own.setdefault(finding.rule.name, []).append(finding)
            if shared := list(filter(covers, linter.of_rule(REPORTED_ONCE))):
                own[REPORTED_ONCE] = shared
            return {**own}
        if self.extent == "cited" and len(needed := self._paper_scope().needed) <= _FEW_BLOCKS:
            for block in self._few_cited() or needed:
                linter.findings(block)
        groups: Groups = {name: linter.of_rule(name) for name in list(linter.rule_counts)}
        if blocks is None and self.extent == "library":
            return groups
        return {name: covered for name, group in groups.items() if (covered := list(filter(covers, group)))}

    def counts(self) -> Counter[Severity]:
        """The known findings by severity."""
        if self.extent == "library" and not self._filter:
            return self._library.linter.counts
        return Counter(finding.severity for group in self.groups().values() for finding in group)
