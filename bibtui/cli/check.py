"""`bibtui check`."""

import gc
import sys
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import redirect_stdout
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import click

from bibtui.cli.common import (
    STDIN,
    dialect_option,
    encoding_option,
    files_argument,
    open_library,
    save,
    toolchain_options,
)
from bibtui.cli.output import paint, run_job, warn, write_diff, write_json, write_lines
from bibtui.core.model.blocks import Entry
from bibtui.core.model.datamodel import Dialect
from bibtui.core.text import plural, printable
from bibtui.library.library import Library
from bibtui.lint.engine import Linter
from bibtui.lint.rule import SEVERITIES, Finding, Rule
from bibtui.lint.selection import named_rules

_COLOURS = {"error": "red", "warning": "yellow", "hint": "cyan"}
_GITHUB_LEVELS = {"error": "error", "warning": "warning", "hint": "notice"}
_GITHUB_DATA = str.maketrans({"%": "%25", "\r": "%0D", "\n": "%0A"})
_GITHUB_PROPERTY = _GITHUB_DATA | str.maketrans({":": "%3A", ",": "%2C"})


class _Located(NamedTuple):
    file: str
    line: int
    column: int
    finding: Finding


def _parse_rules(
    _context: click.Context, _option: click.Parameter, values: Sequence[str]
) -> list[Rule] | None:
    names = [name for value in values for name in value.replace(",", " ").split()]
    if values and not names:
        raise click.BadParameter("name at least one rule; `bibtui rules` lists them")
    try:
        return named_rules(names) if names else None
    except ValueError as error:
        raise click.BadParameter(printable(str(error))) from None


@click.command("check")
@files_argument
@click.option("--fix", is_flag=True, help="Apply the safe fixes, and report what is left.")
@click.option(
    "--unsafe-fixes", is_flag=True, help="With --fix or --diff, also those that guess or drop text."
)
@click.option("--diff", is_flag=True, help="Show the fixes as a diff, and write nothing.")
@click.option(
    "--select", multiple=True, metavar="R,R", callback=_parse_rules, help="Run only these rules, or all."
)
@click.option("--ignore", multiple=True, metavar="R,R", callback=_parse_rules, help="Leave out these rules.")
@click.option("--format", "form", type=click.Choice(["text", "json", "github"]), default="text")
@dialect_option
@toolchain_options
@encoding_option
def command(
    paths: Sequence[Path],
    fix: bool,
    unsafe_fixes: bool,
    diff: bool,
    select: list[Rule] | None,
    ignore: list[Rule] | None,
    form: str,
    dialect: Dialect | None,
    encoding: str | None,
    **flags: str | None,
) -> None:
    """Report problems, and fix them if asked.

    The files are read together, as in \\bibliography{abbrev,refs}. Errors and warnings make it exit 1.
    With --fix, the file - is written to standard output and the findings to standard error.
    """
    # Nothing here becomes garbage, and looking for it takes a fifth of the time on a large file.
    if gc.isenabled():
        gc.disable()
        click.get_current_context().call_on_close(gc.enable)
    library = open_library(paths, encoding, dialect, flags=flags)
    rules = [rule for rule in select or library.linter.rules if rule not in (ignore or ())]
    if select and len(select) < len(named_rules(["all"])):
        _warn_of_idle_rules(rules, library.database.dialects)
    if diff:
        failed = _fails(_findings(library, rules))
        fixed = _fix(library, rules, unsafe_fixes)
        write_diff(library.diff())
        warn(f"would fix {plural(fixed, 'problem')}; nothing was written")
        sys.exit(failed)
    fixed = _fix(library, rules, unsafe_fixes) if fix else 0
    if fix:
        save(library)
    findings = _findings(library, rules)
    if fix and STDIN in paths:
        with redirect_stdout(sys.stderr):
            _write(findings, form)
    else:
        _write(findings, form)
    click.echo(_summary(findings, fixed, library), err=True)
    sys.exit(_fails(findings))


def _warn_of_idle_rules(rules: Sequence[Rule], dialects: Sequence[Dialect]) -> None:
    if idle := [rule.name for rule in rules if set(dialects).isdisjoint(rule.dialects)]:
        warn(f"not run, as the files are read as {dialects[0]}: {', '.join(idle)}; --dialect overrides this")


def _findings(library: Library, rules: Sequence[Rule]) -> list[Finding]:
    linter = Linter(library.database, rules, library.toolchain)
    run_job("Checking", linter.checking())
    return linter.all_findings()


def _fix(library: Library, rules: Sequence[Rule], unsafe: bool) -> int:
    """Apply fixes in memory, and tell how many."""
    from bibtui.lint.fixing import plan_fixes

    def wanted(finding: Finding) -> bool:
        return unsafe or (finding.fix is not None and finding.fix.safe)

    plan = run_job("Fixing", plan_fixes(library.database, rules, wanted, "Fix", library.toolchain))
    library.apply(plan.change)
    return plan.fixed


def _fails(findings: Iterable[Finding]) -> int:
    return int(any(finding.severity != "hint" for finding in findings))


def _locate(findings: Iterable[Finding]) -> Iterator[_Located]:
    for block, group in groupby(findings, key=lambda finding: finding.block):
        own, document = list(group), block.document
        places = document.locate_all(block, [finding.start for finding in own])
        yield from (
            _Located(document.name, line, column, each)
            for (line, column), each in zip(places, own, strict=True)
        )


def _write(findings: Sequence[Finding], form: str) -> None:
    if form == "json":
        write_json(map(_as_json, _locate(findings)))
    else:
        write_lines(map(_as_text if form == "text" else _as_annotation, _locate(findings)))


def _as_text(located: _Located) -> str:
    file, line, column, finding = located
    place, severity = f"{file}:{line}:{column}:", finding.severity
    label = paint(f"{severity}:", _COLOURS[severity])
    return f"{paint(place, bold=True)} {label} {printable(finding.message)} [{finding.rule.name}]"


def _as_json(located: _Located) -> dict[str, object]:
    file, line, column, finding = located
    return {
        "file": file,
        "line": line,
        "column": column,
        "key": finding.block.key if isinstance(finding.block, Entry) else None,
        "field": finding.field,
        "rule": finding.rule.name,
        "severity": finding.severity,
        "message": finding.message,
        "fix": finding.fix and ("safe" if finding.fix.safe else "unsafe"),
    }


def _as_annotation(located: _Located) -> str:
    file, line, column, finding = located
    where = f"file={file.translate(_GITHUB_PROPERTY)},line={line},col={column},title={finding.rule.name}"
    return printable(
        f"::{_GITHUB_LEVELS[finding.severity]} {where}::{finding.message.translate(_GITHUB_DATA)}"
    )


def _summary(findings: Sequence[Finding], fixed: int, library: Library) -> str:
    severities = Counter(finding.severity for finding in findings)
    found = ", ".join(plural(severities[name], name) for name in SEVERITIES if severities[name])
    entries = plural(len(library.entries), "entry")
    dialects = " and ".join(library.database.dialects)
    summary = f"{found or 'no problems'}{' left' * bool(fixed)} in {entries} ({dialects})"
    fixes = Counter(finding.fix.safe for finding in findings if finding.fix)
    ways = [f"{fixes[True]:,} with --fix"] if fixes[True] else []
    if fixes[False]:
        ways.append(f"{fixes[False]:,}{' more' * len(ways)} with --fix --unsafe-fixes")
    if findings:
        summary += f"; fixable: {', '.join(ways) or 'none'}"
    return f"fixed {plural(fixed, 'problem')}; {summary}" if fixed else summary
