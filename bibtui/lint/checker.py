"""Running the rules on one block."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from operator import attrgetter
from typing import NamedTuple

from bibtui.core.encoding import readable
from bibtui.core.model.blocks import Block, Command, Entry, StringBlock
from bibtui.core.model.changes import Edit
from bibtui.core.model.datamodel import Dialect, is_verbatim
from bibtui.core.model.toolchain import Toolchain
from bibtui.core.syntax.spans import Repair, SyntaxProblem
from bibtui.core.tex import to_tex
from bibtui.core.text import Replacement
from bibtui.lint.checked_block import CheckedBlock, KnownProblems, Setting
from bibtui.lint.evidence import Evidence
from bibtui.lint.field_reader import FieldReader, has_problems
from bibtui.lint.ignoring import IGNORE, without_ignored
from bibtui.lint.latex.harm import by_harm
from bibtui.lint.latex.setup import setup_of
from bibtui.lint.relations import Relations
from bibtui.lint.rule import BlockCheck, BlockProblem, Finding, Fix, Rule, Shape
from bibtui.lint.rules.syntax import DAMAGE, commented_entry, report_commented, report_problems
from bibtui.lint.style_case import style_case
from bibtui.lint.value import UNUSED, ValueProblem


class Lead(NamedTuple):
    """What screening an entry has shown, so that it need not be worked out again."""

    problems: KnownProblems
    suspects: list[str] | None
    """The only block rules that may find something; None if any may."""


class BlockRules:
    """Chooses the rules that can have something to say about a block."""

    def __init__(self, rules: Sequence[Rule]) -> None:
        self._rules = rules
        self._chosen = lru_cache(maxsize=4096)(self._choose)
        self.named = lru_cache(maxsize=1024)(self._named)

    def _named(self, *names: str) -> list[tuple[Rule, BlockCheck]]:
        return [(rule, rule.check_block) for rule in self._rules if rule.check_block and rule.name in names]

    def for_block(self, checked: CheckedBlock) -> list[tuple[Rule, BlockCheck]]:
        """Each with its check."""
        block = checked.block
        if isinstance(block, Entry):
            return self._chosen("entry", block.type, bool(checked.links), *checked.fields)
        return self._chosen("string" if isinstance(block, StringBlock) else "command", "", False)

    def _choose(self, target: str, kind: str, has_links: bool, *fields: str) -> list[tuple[Rule, BlockCheck]]:
        shape = Shape(kind, frozenset(fields), has_links)
        return [
            (rule, rule.check_block)
            for rule in self._rules
            if rule.check_block and rule.target in (target, "command")
            if target != "entry" or rule.only_if is None or rule.only_if(shape)
        ]


class Checker:
    """Finds what is wrong with one block, and enters its facts in the relations."""

    def __init__(
        self,
        relations: Relations,
        evidence: Evidence,
        rules: Sequence[Rule],
        dialect: Dialect,
        toolchain: Toolchain,
    ) -> None:
        self._relations = relations
        self._setting = Setting(relations, evidence, dialect, toolchain, style_case(toolchain, dialect))
        self._dialect = dialect
        self._rules = {rule.name: rule for rule in rules if self._dialect in rule.dialects}
        active = list(self._rules.values())
        self._reader = FieldReader(active, dialect, toolchain)
        self._reader_without_rules = FieldReader([], dialect, toolchain)
        self._block_rules = BlockRules(active)

    def check(
        self, block: Block, given: Sequence[Finding] = (), lead: Lead | None = None
    ) -> tuple[Finding, ...]:
        """The block's findings in order, with those `given`, but without those the file says to ignore."""
        findings = [each for each in given if each.rule.name in self._rules] if given else []
        listed = ""
        if block.commented:
            if commented_entry.name in self._rules:
                findings.append(_finding(commented_entry, block, report_commented(block)))
            listed = block.fields.get(IGNORE, "") if isinstance(block, Entry) else ""
        elif lead and isinstance(block, Entry):
            listed = self._follow(lead, block, findings)
        else:
            if problems := block.problems:
                findings += [
                    _finding(self._rules[code], block, problem)
                    for code, problem in report_problems(block, problems, self._dialect)
                    if code in self._rules
                ]
            if isinstance(block, Command):
                checked = CheckedBlock(block, self._reader, self._setting)
                self._check_command(checked, problems, findings)
                listed = checked.fields.get(IGNORE, "")
        if not findings:
            return ()
        findings.sort(key=attrgetter("start"))
        return tuple(without_ignored(block, findings, listed))

    def _follow(self, lead: Lead, entry: Entry, findings: list[Finding]) -> str:
        """Add the findings of a screened entry. Gives its list of what to ignore."""
        checked = CheckedBlock(entry, self._reader_without_rules, self._setting, lead.problems)
        if lead.suspects is None:
            self._check_command(checked, [], findings)
        else:
            for rule, check in self._block_rules.named(*lead.suspects):
                findings += [_finding(rule, entry, problem) for problem in check(checked)]
        for field, name, problem in lead.problems:
            rule, span = self._rules[name], entry.value_span(field)
            if span and (weighed := _weighed(rule, problem, self._setting, entry, field)):
                findings.append(self._value_finding(rule, entry, field, span[0], weighed))
        return entry.fields.get(IGNORE, "") if findings and IGNORE in entry.text.lower() else ""

    def _check_command(
        self, checked: CheckedBlock, problems: list[SyntaxProblem], findings: list[Finding]
    ) -> None:
        block = checked.block
        self._relations.enter(block, checked.fields, checked.uses)
        # Where a value's end is unknown, whatever else could be said about the fields is a guess.
        damaged = bool(problems) and any(problem.code in DAMAGE for problem in problems)
        for rule, check in self._block_rules.for_block(checked):
            if rule.structural or not damaged:
                for problem in check(checked):
                    findings.append(_finding(rule, block, problem))
        if damaged:
            return
        if isinstance(block, StringBlock):
            findings += self._check_definitions(block, checked)
        elif has_problems(checked.readings):
            for (field, _, _, found), span in zip(checked.readings, checked.spans, strict=True):
                for rule, each in found:
                    if weighed := _weighed(rule, each, self._setting, block, field):
                        findings.append(self._value_finding(rule, block, field, span.value_start, weighed))

    def _check_definitions(self, block: StringBlock, checked: CheckedBlock) -> Iterator[Finding]:
        """Check each macro's text as the fields that it ends up in."""
        for index, field in enumerate(block.syntax.fields):
            if not field.pieces:
                continue
            roles = self._relations.roles(field.name) or [(UNUSED, False)]
            problems: dict[Rule, ValueProblem] = {}
            for role, alone in roles:
                for rule, problem in self._reader.check_definition(field, block.scope, role, alone):
                    if problem.repair and any(is_verbatim(other) and other != role for other, _ in roles):
                        problem = problem._replace(repair=problem.repair._replace(safe=False))
                    if weighed := _weighed(rule, problem, self._setting, block, role):
                        problems.setdefault(rule, weighed)
            name, shift = checked.readings[index].name, field.value_start
            yield from (
                self._value_finding(rule, block, name, shift, each) for rule, each in problems.items()
            )

    def _value_finding(
        self, rule: Rule, block: Block, field: str, shift: int, problem: ValueProblem
    ) -> Finding:
        repair = problem.repair and _storable(problem.repair, block)
        fix = repair and Fix(repair.description, repair.safe, _edits, block, shift, repair.replacements)
        start, end, severity = problem.start + shift, problem.end + shift, problem.severity or rule.severity
        question = rule.ask and rule.ask(self._relations.database, field, readable(block.text[start:end]))
        return Finding(rule, severity, block, start, end, field, problem.message, fix, question=question)


def _weighed(
    rule: Rule, problem: ValueProblem, setting: Setting, block: Block, field: str
) -> ValueProblem | None:
    """The problem with the severity that the style gives it in this type of entry, or None."""
    if problem.harm and isinstance(block, Entry):
        setup = setup_of(setting.toolchain, setting.dialect)
        return by_harm(problem, problem.severity or rule.severity, block, field, setup)
    if not rule.about_case:
        return problem
    entry_type = block.type if isinstance(block, Entry) else ""
    severity = setting.case.severity(problem.severity or rule.severity, field, entry_type)
    return problem._replace(severity=severity) if severity else None


def _finding(rule: Rule, block: Block, problem: BlockProblem) -> Finding:
    (start, end, field, part), message, fix, choices, severity, question = problem
    severity = severity or rule.severity
    return Finding(rule, severity, block, start, end, field, message, fix, choices, part, question)


def _storable(repair: Repair, block: Block) -> Repair | None:
    """The repair in TeX spelling where the file's encoding needs that, or None if that is not enough."""
    lacks = block.document.encoding.lacks
    if not any(lacks(each.text) for each in repair.replacements):
        return repair
    spelt = tuple(each._replace(text=to_tex(each.text, for_biber=False)) for each in repair.replacements)
    return None if any(lacks(each.text) for each in spelt) else repair._replace(replacements=spelt)


def _edits(block: Block, shift: int, replacements: Iterable[Replacement]) -> list[Edit]:
    return [Edit(block, start + shift, end + shift, text) for start, end, text in replacements]
