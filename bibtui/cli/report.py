"""Problems as `check` prints them: for people, as JSON, or for GitHub."""

from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import Literal, NamedTuple

from bibtui.cli.output import paint, write_json, write_lines
from bibtui.core.model.blocks import Entry
from bibtui.core.text import printable
from bibtui.library.paper_problems import PaperProblem
from bibtui.lint.rule import Finding, Severity

_FixKind = Literal["safe", "unsafe"] | None
_COLOURS = {"error": "red", "warning": "yellow", "hint": "cyan"}
_GITHUB_LEVELS = {"error": "error", "warning": "warning", "hint": "notice"}
_GITHUB_DATA = str.maketrans({"%": "%25", "\r": "%0D", "\n": "%0A"})
_GITHUB_PROPERTY = _GITHUB_DATA | str.maketrans({":": "%3A", ",": "%2C"})


class ReportLine(NamedTuple):
    """One problem. The names are those of the JSON."""

    file: str
    line: int
    column: int
    key: str | None
    field: str | None
    rule: str
    severity: Severity
    message: str
    fix: _FixKind


def finding_lines(findings: Iterable[Finding]) -> Iterator[ReportLine]:
    """The linter's findings, which are in reading order."""
    for block, group in groupby(findings, key=lambda finding: finding.block):
        own, name = list(group), block.document.name
        key = block.key if isinstance(block, Entry) else None
        places = block.document.locate_all(block, [finding.start for finding in own])
        for (line, column), each in zip(places, own, strict=True):
            fix: _FixKind = None if each.fix is None else "safe" if each.fix.safe else "unsafe"
            yield ReportLine(
                name, line, column, key, each.field, each.rule.name, each.severity, each.message, fix
            )


def paper_line(problem: PaperProblem) -> ReportLine:
    """A problem that is in no block."""
    rule, file, line, column, message, key, correction, _ = problem
    return ReportLine(
        file, line, column, key, None, rule.name, problem.severity, message, "safe" if correction else None
    )


def write_report(lines: Iterable[ReportLine], form: str) -> None:
    """Print in the format `text`, `json` or `github`."""
    if form == "json":
        write_json(line._asdict() for line in lines)
    else:
        write_lines(map(_as_text if form == "text" else _as_annotation, lines))


def _as_text(each: ReportLine) -> str:
    place = paint(f"{each.file}:{each.line}:{each.column}:", bold=True)
    severity = paint(f"{each.severity}:", _COLOURS[each.severity])
    return f"{place} {severity} {printable(each.message)} [{each.rule}]"


def _as_annotation(each: ReportLine) -> str:
    where = (
        f"file={each.file.translate(_GITHUB_PROPERTY)},line={each.line},col={each.column},title={each.rule}"
    )
    return printable(f"::{_GITHUB_LEVELS[each.severity]} {where}::{each.message.translate(_GITHUB_DATA)}")
