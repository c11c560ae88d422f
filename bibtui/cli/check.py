"""`bibtui check`."""

import os
import sys
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import redirect_stdout
from pathlib import Path

import click

from bibtui.cli.common import (
    STDIN,
    dialect_option,
    encoding_option,
    files_argument,
    open_with_paper,
    save,
    stop_collecting_garbage,
    toolchain_options,
)
from bibtui.cli.output import run_job, warn, write_diff
from bibtui.cli.report import ReportLine, finding_lines, paper_line, write_report
from bibtui.core.model.datamodel import Dialect
from bibtui.core.text import plural, printable
from bibtui.library.library import Library
from bibtui.library.paper_problems import (
    PaperProblem,
    PaperScope,
    correct_citations,
    hides_needed_entry,
    paper_problems,
)
from bibtui.lint.engine import Linter
from bibtui.lint.rule import SEVERITIES, Finding, Rule
from bibtui.lint.selection import named_rules

# In bytes. With so many, the linter is all but sure to want its second process.
_LARGE_FILE = 8_000_000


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
@click.option(
    "--all", "everything", is_flag=True, help="With a paper, also the entries that it does not need."
)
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
    everything: bool,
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

    The files are read together, as in \\bibliography{abbrev,refs}. Given a paper, it checks the
    citations and the entries that they need. Errors and warnings make it exit 1.
    With --fix, the file - is written to standard output and the findings to standard error.
    """
    stop_collecting_garbage()
    if all(map(_is_large_library, paths)):
        from bibtui.lint import second_core

        second_core.start_early()
        click.get_current_context().call_on_close(second_core.stop_unused)
    library = open_with_paper(paths, encoding, dialect, flags)
    manuscript = library.manuscript
    rules = [rule for rule in select or library.rules if rule not in (ignore or ())]
    if select and len(select) < len(named_rules(["all"])):
        _warn_of_idle_rules(rules, library.database.dialects)
    check = _Check(library, rules, whole=everything or not manuscript)
    if diff:
        failed = _fails(check.report())
        fixed = check.fix(unsafe=unsafe_fixes)
        write_diff(library.diff())
        warn(f"would fix {plural(fixed, 'problem')}; nothing was written")
        sys.exit(failed)
    fixed = check.fix(unsafe=unsafe_fixes) if fix else 0
    if fix:
        save(library)
    lines = check.report()
    with redirect_stdout(sys.stderr if fix and STDIN in paths else sys.stdout):
        write_report(lines, form)
    click.echo(_summary(lines, fixed, check.subject), err=True)
    sys.exit(_fails(lines))


def _is_large_library(path: Path) -> bool:
    return path.suffix == ".bib" and os.path.isfile(path) and path.stat().st_size > _LARGE_FILE


def _warn_of_idle_rules(rules: Sequence[Rule], dialects: Sequence[Dialect]) -> None:
    if idle := [rule.name for rule in rules if set(dialects).isdisjoint(rule.dialects)]:
        warn(f"not run, as the files are read as {dialects[0]}: {', '.join(idle)}; --dialect overrides this")


class _Check:
    """These rules on the whole library, or on what its paper needs."""

    def __init__(self, library: Library, rules: Sequence[Rule], *, whole: bool) -> None:
        self._library, self._rules, self._whole = library, rules, whole

    def _scope(self) -> PaperScope | None:
        return None if self._whole else PaperScope(self._library)

    def _paper_problems(self) -> list[PaperProblem]:
        return [problem for problem in paper_problems(self._library) if problem.rule in self._rules]

    @property
    def subject(self) -> str:
        """What is checked, and for which programs."""
        library, dialects = self._library, " and ".join(self._library.database.dialects)
        entries = plural(len(library.entries if self._whole else library.usage.needed), "entry")
        if library.manuscript is None:
            return f"{entries} ({dialects})"
        what = f"and {entries}" if self._whole else f"and the {entries} that it needs"
        return f"{library.manuscript.path.name} {what} ({library.toolchain.label or dialects})"

    def report(self) -> list[ReportLine]:
        library, scope = self._library, self._scope()
        linter = Linter(library.database, self._rules, library.toolchain, scope.blocks if scope else None)
        run_job("Checking", linter.checking())
        findings = (finding for finding in linter.all_findings() if scope is None or finding in scope)
        return [*map(paper_line, self._paper_problems()), *finding_lines(findings)]

    def fix(self, *, unsafe: bool) -> int:
        """Apply fixes in memory, and tell how many."""
        from bibtui.core.merge.markers import has_markers
        from bibtui.library.neighbours import CitedKeyGuard
        from bibtui.lint.fixing import plan_fixes

        library = self._library
        for document in library.documents:
            if has_markers(document.texts()):
                warn(f"{document.name}: nothing is fixed until its git conflicts are resolved")
        corrected = [problem for problem in self._paper_problems() if problem.correction]
        library.apply(correct_citations(corrected))
        scope = self._scope()
        # TeX's own files, such as IEEEabrv.bib, are not the paper's to change.
        installed = {each for each in library.documents if library.manuscript and "texmf-dist" in each.name}

        guard = CitedKeyGuard(library.documents, library.manuscript)

        def wanted(finding: Finding) -> bool:
            allowed = unsafe or (finding.fix is not None and finding.fix.safe)
            if not allowed or finding.block.document in installed or hides_needed_entry(library, finding):
                return False
            return (scope is None or finding in scope) and not guard.spares(finding)

        job = plan_fixes(
            library.database, self._rules, wanted, "Fix", library.toolchain, scope.blocks if scope else None
        )
        plan = run_job("Fixing", job)
        library.apply(plan.change)
        for key, paper in guard.spared.items():
            warn(f"{key} is not renamed or removed, as {paper} cites it: `bibtui {paper}` makes that follow")
        return len(corrected) + plan.fixed


def _fails(lines: Iterable[ReportLine]) -> int:
    return int(any(line.severity != "hint" for line in lines))


def _summary(lines: Sequence[ReportLine], fixed: int, subject: str) -> str:
    severities = Counter(line.severity for line in lines)
    found = ", ".join(plural(severities[name], name) for name in SEVERITIES if severities[name])
    nothing = "nothing to check" if subject.startswith("0 ") else "no problems"
    summary = f"{found or nothing}{' left' * bool(fixed)} in {subject}"
    fixes = Counter(line.fix == "safe" for line in lines if line.fix)
    ways = [f"{fixes[True]:,} with --fix"] if fixes[True] else []
    if fixes[False]:
        ways.append(f"{fixes[False]:,}{' more' * len(ways)} with --fix --unsafe-fixes")
    if lines:
        summary += f"; fixable: {', '.join(ways) or 'none'}"
    return f"fixed {plural(fixed, 'problem')}; {summary}" if fixed else summary
