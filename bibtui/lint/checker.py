"""Running the rules on one block."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from operator import attrgetter

from bibtui.core.model.blocks import Block, Command, Entry, StringBlock
from bibtui.core.model.changes import Edit
from bibtui.core.model.datamodel import is_verbatim
from bibtui.core.syntax.spans import Repair, SyntaxProblem
from bibtui.core.tex import to_tex
from bibtui.core.text import Replacement
from bibtui.lint.checked_block import Subject
from bibtui.lint.field_reader import FieldReader
from bibtui.lint.ignoring import IGNORE, without_ignored
from bibtui.lint.relations import Ledger
from bibtui.lint.rule import Finding, Fix, Report, Rule
from bibtui.lint.rules.syntax import DAMAGE, commented_entry, report_commented, report_problems
from bibtui.lint.value import UNUSED, Flaw

_FLAWS = attrgetter("flaws")


class Checker:
    """Finds what is wrong with one block, and enters its facts in the ledger."""

    def __init__(self, ledger: Ledger, rules: Sequence[Rule]) -> None:
        self._ledger = ledger
        self._dialect = ledger.database.dialect
        self._rules = {rule.name: rule for rule in rules if self._dialect in rule.dialects}
        active = list(self._rules.values())
        self._reader = FieldReader(active, self._dialect)
        targets = {Entry: ("entry", "command"), StringBlock: ("string", "command")}
        self._block_rules = {
            kind: [(rule, rule.check_block) for rule in active if rule.check_block and rule.target in wanted]
            for kind in Command.__subclasses__()
            for wanted in [targets.get(kind, ("command",))]
        }

    def check(self, block: Block) -> tuple[Finding, ...]:
        """The block's findings in order, without those the file says to ignore."""
        findings: list[Finding] = []
        listed = ""
        if block.commented:
            if commented_entry.name in self._rules:
                findings.append(_finding(commented_entry, block, report_commented(block)))
            listed = block.fields.get(IGNORE, "") if isinstance(block, Entry) else ""
        else:
            problems = block.problems
            if problems:
                findings += [
                    _finding(self._rules[code], block, report)
                    for code, report in report_problems(block, problems, self._dialect)
                    if code in self._rules
                ]
            if isinstance(block, Command):
                subject = Subject(block, self._reader.read(block), self._ledger)
                self._check_command(subject, problems, findings)
                listed = subject.fields.get(IGNORE, "")
        if not findings:
            return ()
        findings.sort(key=attrgetter("start"))
        return tuple(without_ignored(block, findings, listed))

    def _check_command(
        self, subject: Subject, problems: list[SyntaxProblem], findings: list[Finding]
    ) -> None:
        block = subject.block
        self._ledger.enter(block, subject.fields, subject.uses)
        # Where a value's end is unknown, whatever else could be said about the fields is a guess.
        damaged = bool(problems) and any(problem.code in DAMAGE for problem in problems)
        for rule, check in self._block_rules[type(block)]:
            if rule.structural or not damaged:
                for report in check(subject):
                    findings.append(_finding(rule, block, report))
        if damaged:
            return
        if isinstance(block, StringBlock):
            findings += self._check_definitions(block, subject)
        elif any(map(_FLAWS, subject.readings)):
            for index, reading in enumerate(subject.readings):
                findings += [_flaw_finding(rule, subject, index, flaw) for rule, flaw in reading.flaws]

    def _check_definitions(self, block: StringBlock, subject: Subject) -> Iterator[Finding]:
        """Check each macro's text as the fields that it ends up in."""
        for index, field in enumerate(block.syntax.fields):
            if not field.pieces:
                continue
            roles = self._ledger.roles(field.name) or [(UNUSED, False)]
            flaws: dict[Rule, Flaw] = {}
            for role, alone in roles:
                for rule, flaw in self._reader.check_definition(field, block.scope, role, alone):
                    if flaw.repair and any(is_verbatim(other) and other != role for other, _ in roles):
                        flaw = flaw._replace(repair=flaw.repair._replace(safe=False))
                    flaws.setdefault(rule, flaw)
            yield from (_flaw_finding(rule, subject, index, flaw) for rule, flaw in flaws.items())


def _finding(rule: Rule, block: Block, report: Report) -> Finding:
    (start, end, field, part), message, fix, choices, severity = report
    return Finding(rule, severity or rule.severity, block, start, end, field, message, fix, choices, part)


def _flaw_finding(rule: Rule, subject: Subject, index: int, flaw: Flaw) -> Finding:
    block, shift = subject.block, subject.spans[index].value_start
    repair = flaw.repair and _storable(flaw.repair, block)
    fix = repair and Fix(repair.description, repair.safe, _edits, block, shift, repair.replacements)
    name, severity = subject.readings[index].name, flaw.severity or rule.severity
    return Finding(rule, severity, block, flaw.start + shift, flaw.end + shift, name, flaw.message, fix)


def _storable(repair: Repair, block: Block) -> Repair | None:
    """The repair in TeX spelling where the file's encoding needs that, or None if that is not enough."""
    lacks = block.document.encoding.lacks
    if not any(lacks(each.text) for each in repair.replacements):
        return repair
    spelt = tuple(each._replace(text=to_tex(each.text)) for each in repair.replacements)
    return None if any(lacks(each.text) for each in spelt) else repair._replace(replacements=spelt)


def _edits(block: Block, shift: int, replacements: Iterable[Replacement]) -> list[Edit]:
    return [Edit(block, start + shift, end + shift, text) for start, end, text in replacements]
