"""Verifying entries in the background, and reading what a source says of one."""

import asyncio
import time
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from rich.text import Text

from bibtui.core.errors import BibError
from bibtui.core.text import plural
from bibtui.exchange.verify.findings import Inquiry
from bibtui.exchange.verify.run import Run, is_own, preparing, trusted_files
from bibtui.exchange.verify.verdict import Verification, tally
from bibtui.lint.verified import verified_in
from bibtui.ui.dialogs.viewer import Viewer
from bibtui.ui.flows.paths import ask_path
from bibtui.ui.flows.scopes import choose_scope
from bibtui.ui.text import plain
from bibtui.ui.verdict_text import beside_record, verdict_line, verification_of
from bibtui.ui.widgets.pager import Paragraph
from bibtui.ui.workspace import Workspace

_REDRAW_SECONDS = 0.2
_AT_A_TIME = 200


async def verify(ui: Workspace) -> None:
    if ui.verifying.doing:
        ui.verifying.cancel()
        ui.say("Verifying stopped. The replies so far are kept.")
        return
    if not (scope := await choose_scope(ui, "Verify", this_entry=True, cited=True)):
        return
    if not (run := await ui.run_job("Reading the entries", preparing(scope[1], ui.library.settings))):
        return
    if (notice := await ui.run_job("Reading the cache", run.planning())) is None:
        return
    trusted = trusted_files(ui.library)
    while (answer := await _agree(ui, run, notice, trusted)) == "t":
        trusted += filter(None, [await ask_path(ui, "A .bib file to trust", partial(_trustable, ui))])
    if answer:
        ui.verifying.start("verifying", partial(_work, ui, run, trusted, offline=answer == "o"))


def _trustable(ui: Workspace, path: Path) -> Path:
    if not path.is_file():
        raise BibError(f"cannot read {path}: no such file")
    if is_own(ui.library, path):
        raise BibError(f"{path} is being verified, so it is no evidence")
    return path


async def _agree(ui: Workspace, run: Run, notice: Sequence[str], trusted: Sequence[Path]) -> str | None:
    """Say what will be sent where, before anything is."""
    names = ", ".join(path.name for path in trusted)
    lines = [plain(f"Looks in {names} first."), Text()] if trusted else []
    if notice:
        lines += [Text("Sends at most this:", "bold"), *(plain(f"  {line}") for line in notice[:-1])]
        lines += [Text(), Text(f"{notice[-1]} You can go on working.")]
    else:
        lines.append(Text("Nothing is left to ask the services."))
    answers = {"enter": "verify", **({"o": "offline"} if trusted and notice else {}), "t": "trust a file"}
    return await ui.ask(Viewer(f"Verify {plural(len(run.inquiries), 'entry')}", lines, answers))


async def _work(ui: Workspace, run: Run, trusted: Sequence[Path], *, offline: bool) -> None:
    drawn, redraw = 0.0, None

    def draw() -> None:
        nonlocal drawn, redraw
        drawn, redraw = time.monotonic(), None
        ui.report_progress()

    def report(doing: str, settled: Sequence[Inquiry]) -> None:
        nonlocal redraw
        ui.verifying.doing = f"verifying: {doing}"
        _publish(ui, settled)
        # With a timer, so that the last words before a long wait are shown too.
        redraw = redraw or ui.set_timer(max(drawn + _REDRAW_SECONDS - time.monotonic(), 0.01), draw)

    try:
        await run.consult(trusted, report)
        if not offline:
            await _publish_many(ui, [each for each in run.inquiries if each.result.is_settled])
            await run.ask(report)
    except (BibError, OSError) as error:
        ui.app.warn(str(error))
        return
    results = await _publish_many(ui, run.inquiries)
    ui.view.restart()
    ui.show_rows(ui.table.entry)
    where = f"; {ui.keymap.label('problems')} lists the problems" * any(each.is_alarm for each in results)
    gone = len(run.inquiries) - len(results)
    ui.say(f"Verified {tally(results)}" + f"; {gone:,} changed or went meanwhile" * bool(gone) + where)
    if run.troubles:
        ui.app.warn("\n".join(run.troubles))


async def _publish_many(ui: Workspace, inquiries: Sequence[Inquiry]) -> list[Verification]:
    """A few at a time, so that keys keep working. Gives the verdicts of the entries that are still there."""
    results: list[Verification] = []
    for start in range(0, len(inquiries), _AT_A_TIME):
        _publish(ui, some := inquiries[start : start + _AT_A_TIME])
        results += filter(None, (verification_of(each.entry) for each in some))
        await asyncio.sleep(0)
    return results


def _publish(ui: Workspace, inquiries: Sequence[Inquiry]) -> None:
    if present := {each.entry: each for each in inquiries if each.entry.document.holds(each.entry)}:
        verified_in(ui.library.database).answers.update(present.items())
        ui.library.linter.check_again(present)
        ui.background.wake()
        ui.table.redraw()
        if ui.detail.entry in present:
            ui.detail.show(ui.detail.entry)


async def show_record(ui: Workspace) -> None:
    entry = ui.entry
    if (result := verification_of(entry)) is None:
        raise BibError(f"{entry.key} has not been verified yet: press {ui.keymap.label('verify')}.")
    lines: list[Paragraph] = [verdict_line(result, ui.theme), Text(), *beside_record(entry, result, ui.theme)]
    await ui.ask(Viewer(f"{entry.key} beside its record", lines))
