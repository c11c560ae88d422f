"""What stands between a paper and its references: its citations, its files, and the blocks that it needs."""

import re
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from bibtui.core.edit import references
from bibtui.core.model.blocks import Block, Command, Comment, Entry
from bibtui.core.model.changes import Change
from bibtui.core.model.soundness import sound_entries
from bibtui.library.library import Library
from bibtui.library.usage import MissingKey
from bibtui.lint.relations import signature_of
from bibtui.lint.rule import Finding, Rule, Severity
from bibtui.lint.rules import GROUPS, papers
from bibtui.lint.rules.entries import duplicate_entry
from bibtui.lint.rules.syntax import commented_entry
from bibtui.lint.subset import with_dependencies

_SYNTAX_RULES = frozenset(GROUPS["Syntax"])
_NO_COMMENT = re.compile(r"^[ \t]*+[^%\s]", re.MULTILINE)


class PaperProblem(NamedTuple):
    """A problem at a place that is in no block."""

    rule: Rule
    file: str
    line: int
    column: int
    message: str
    key: str | None = None
    correction: str | None = None
    """The key that is surely meant."""
    own_severity: Severity | None = None

    @property
    def severity(self) -> Severity:
        """How much it matters."""
        return self.own_severity or self.rule.severity


def missing_problem(missing: MissingKey) -> tuple[Rule, str]:
    """The rule that a cited key breaks, and the message."""
    if missing.miscased:
        return papers.miscased_citation, f"the entry's key is {missing.nearest}, not {missing.key}"
    guess = f"; did you mean {missing.nearest}?" if missing.nearest else ""
    return papers.missing_citation, f"no entry has the key {missing.key}{guess}"


def paper_problems(library: Library) -> Iterator[PaperProblem]:
    """Those of the manuscript, if there is one, and of files that hold nothing but text."""
    if manuscript := library.manuscript:
        for warning in manuscript.warnings:
            path = next(
                (str(each.path) for each in manuscript.files if warning.startswith(f"{each.path}: ")), ""
            )
            message = warning.removeprefix(f"{path}: ")
            problem = PaperProblem(papers.unread_file, path or str(manuscript.path), 1, 1, message)
            yield problem._replace(own_severity="error") if warning in manuscript.absent else problem
        yield from _setup_problems(library)
        for missing in library.usage.missing:
            rule, message = missing_problem(missing)
            correction = missing.nearest if missing.miscased and not manuscript.generated else None
            for at in missing.citations:
                yield PaperProblem(rule, str(at.path), at.line, at.column, message, missing.key, correction)
    for document in library.documents:
        blocks = document.blocks
        if not any(isinstance(block, Command) for block in blocks) and any(
            _NO_COMMENT.search(block.text) for block in blocks if not isinstance(block, Comment)
        ):
            yield PaperProblem(papers.no_entries, document.name, 1, 1, "this file has text, but no entry")


def _setup_problems(library: Library) -> Iterator[PaperProblem]:
    from bibtui.library.paper_setup import setup_problems

    for severity, message, path, line in setup_problems(library.manuscript, library.toolchain):
        yield PaperProblem(papers.paper_setup, str(path), line, 1, message, own_severity=severity)


def correct_citations(problems: list[PaperProblem]) -> Change:
    """Make the corrections of these problems in the manuscript."""
    renames = {each.key: each.correction for each in problems if each.key and each.correction}
    return Change("Cite the keys as they are spelt", [], renames=renames)


def hides_needed_entry(library: Library, finding: Finding) -> bool:
    """Whether the fix takes the @ from a commented-out entry that the paper or another entry names."""
    entry, database = finding.block, library.database
    if finding.rule is not commented_entry or not isinstance(entry, Entry):
        return False
    is_only = all(each.commented for each in database.with_key(entry.key))
    referrers = (each for each in references.referrers(database, [entry.key]) if not each.commented)
    return is_only and bool(library.usage.citations_of(entry) or any(referrers))


class PaperScope:
    """The findings that bear on a paper: all in the blocks that it needs, and broken syntax anywhere."""

    def __init__(self, library: Library) -> None:
        self._database = library.database
        self._unread = library.usage.unread
        needed = with_dependencies(library.database, library.usage.needed)
        self.needed = {block for block in needed if block.document not in self._unread}

    @cached_property
    def blocks(self) -> set[Block]:
        """Those in which such findings can be."""
        blocks = self._database.blocks()
        doubtful = set(blocks).difference(sound_entries(blocks))
        return self.needed | {block for block in doubtful if block.problems}

    @cached_property
    def _copies(self) -> set[Entry]:
        """The needed entries that say the same as an earlier one of them."""
        entries = sorted(
            (each for each in self.needed if isinstance(each, Entry)), key=self._database.position
        )
        firsts: dict[int | None, Entry] = {}
        return {
            each
            for each in entries
            if firsts.setdefault(signature_of(each, each.fields, ()), each) is not each
        }

    def __contains__(self, finding: Finding) -> bool:
        if finding.rule is duplicate_entry:  # a copy does no harm unless both are listed
            return finding.block in self.needed and finding.block in self._copies
        is_broken = finding.rule in _SYNTAX_RULES and finding.severity == "error"
        return finding.block in self.needed or (is_broken and finding.block.document not in self._unread)
