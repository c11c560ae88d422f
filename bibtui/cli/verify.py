"""`bibtui verify`."""

import asyncio
import sys
from collections.abc import Iterator, Sequence
from contextlib import redirect_stdout
from pathlib import Path

import click

from bibtui.cli.common import (
    PATH,
    STDIN,
    encoding_option,
    files_argument,
    find_entries,
    open_with_paper,
    save,
)
from bibtui.cli.output import StatusLine, paint, run_job, warn, write_diff, write_json, write_lines
from bibtui.core.errors import BibError
from bibtui.core.model.blocks import Entry
from bibtui.core.text import plural, printable
from bibtui.exchange.verify.findings import describe
from bibtui.exchange.verify.reference import citation_of, reference_in
from bibtui.exchange.verify.run import Run, is_own, preparing, trusted_files
from bibtui.exchange.verify.verdict import Verification, tally
from bibtui.library.library import Library
from bibtui.lint.fixing import plan_fixes
from bibtui.lint.rules import verdicts
from bibtui.lint.verified import verified_in

_COLOURS = {"confirmed": "green", "differs": "yellow", "retracted": "red", "not-found": "yellow"}
_WIDTH = 300


@click.command("verify")
@files_argument
@click.option(
    "--against", multiple=True, metavar="BIB", type=PATH, help="Trust this file's entries as records."
)
@click.option("--offline", is_flag=True, help="Ask no service, only the trusted files.")
@click.option("--query", "-q", default="", metavar="Q", help="Only the entries that this search finds.")
@click.option("--fix", is_flag=True, help="Give confirmed entries the DOI, volume and pages that they lack.")
@click.option("--diff", is_flag=True, help="Show what --fix would add, and write nothing.")
@click.option("--format", "form", type=click.Choice(["text", "json"]), default="text")
@encoding_option
def command(
    paths: Sequence[Path],
    against: Sequence[Path],
    offline: bool,
    query: str,
    fix: bool,
    diff: bool,
    form: str,
    encoding: str | None,
) -> None:
    """Check that the works are real, cited rightly and not retracted.

    Sends DOIs and titles to Crossref, DataCite and dblp, after saying so. Given a paper, it verifies
    the cited entries. It exits 1 if any differs, is retracted or is not found.
    """
    library = open_with_paper(paths, encoding)
    if own := [path for path in against if is_own(library, path)]:
        raise BibError(f"{own[0]} is being verified, so it is no evidence: give --against another file")
    trusted = list(dict.fromkeys([*against, *trusted_files(library)]))
    if offline and not trusted:
        raise click.UsageError(
            "--offline needs a file to verify against: give --against, or set trusted-files"
        )
    entries = find_entries(library, query, library.usage.cited() if library.manuscript else None)
    run = run_job("Reading", preparing(entries, library.settings))
    try:
        _consult_and_ask(run, trusted, offline=offline)
    except KeyboardInterrupt:  # click would exit with 1, which says that an entry is wrong
        warn(
            "stopped" + "; the replies so far are kept, so the same command goes on from here" * (not offline)
        )
        sys.exit(2)
    verified_in(library.database).answers.update((each.entry, each) for each in run.inquiries)
    filled = _fill_gaps(library, entries) if fix or diff else 0
    if diff:
        write_diff(library.diff())
    elif fix:
        save(library)
    results = [(each.entry, each.verification(each.entry) or each.result) for each in run.inquiries]
    with redirect_stdout(sys.stderr if fix and STDIN in paths else sys.stdout):
        if form == "json" and not diff:
            write_json(_as_json(*each) for each in results)
        elif not diff:
            write_lines(line for each in results for line in _as_text(*each))
    for trouble in run.troubles:
        warn(trouble)
    if library.manuscript and (missing := library.usage.missing):
        warn(
            f"{plural(len(missing), 'cited key')} without an entry could not be verified: see `bibtui check`"
        )
    done = f"{'would add' if diff else 'added'} {plural(filled, 'field')}; " if fix or diff else ""
    gaps = 0 if done else sum(bool(result.gaps) for _, result in results)
    advice = f"; --fix fills gaps in {gaps:,}" if gaps else ""
    click.echo(done + tally([result for _, result in results]) + advice, err=True)
    sys.exit(any(result.is_alarm for _, result in results))


def _consult_and_ask(run: Run, trusted: Sequence[Path], *, offline: bool) -> None:
    with StatusLine() as status:
        asyncio.run(run.consult(trusted, lambda doing, _: status.show(doing)))
    if offline:
        return
    if notice := run_job("Reading the cache", run.planning()):
        warn("about to send at most this (Ctrl+C stops; --offline sends nothing):")
        for line in notice:
            click.echo(f"  {printable(line)}", err=True)
    with StatusLine() as status:
        asyncio.run(run.ask(lambda doing, _: status.show(doing)))


def _fill_gaps(library: Library, entries: Sequence[Entry]) -> int:
    rules = [verdicts.record_has_more]
    job = plan_fixes(
        library.database, rules, lambda each: bool(each.fix and each.fix.safe), "Fill in", only=entries
    )
    plan = run_job("Filling in", job)
    library.apply(plan.change)
    return plan.fixed


def _as_json(entry: Entry, result: Verification) -> dict[str, object]:
    return {
        "file": entry.document.name,
        "line": entry.line,
        "key": entry.key,
        "verdict": result.verdict,
        "source": result.record.source if result.record else None,
        "differences": [
            {"field": each.field, "ours": each.ours, "theirs": each.theirs} for each in result.differences
        ],
        "unchecked": list(result.unchecked),
    }


def _as_text(entry: Entry, result: Verification) -> Iterator[str]:
    record, source = result.record, result.record.source if result.record else ""
    place = paint(f"{entry.document.name}:{entry.line}:", bold=True)
    verdict = paint(result.verdict.replace("-", " "), _COLOURS.get(result.verdict))
    yield f"{place} {printable(entry.key)}: {verdict} ({printable(result.grounds)})"
    details = [describe(each, source, _WIDTH) for each in result.differences]
    details += [result.concern] * bool(result.concern)
    if record and result.verdict != "confirmed":
        details.append(f"record: {citation_of(reference_in(record))}")
    if record and "doi" in result.gaps:
        details.append(f"{source} has the doi {reference_in(record).doi}")
    yield from (f"    {printable(line)}" for line in details)
