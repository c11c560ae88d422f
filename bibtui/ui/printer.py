"""References as the paper's style prints them, worked out while the cursor rests."""

from __future__ import annotations

import asyncio
import threading
from collections.abc import Callable
from contextlib import closing
from importlib import import_module
from typing import TYPE_CHECKING, TypeVar

from bibtui.core.errors import BibError
from bibtui.core.jobs import Job, Runner
from bibtui.core.model.blocks import Block, Entry
from bibtui.core.model.changes import Outcome
from bibtui.library.library import Library

if TYPE_CHECKING:
    from textual.dom import DOMNode
    from textual.worker import Worker

    from bibtui.exchange.printing.excerpt import Excerpt, ExcerptPrinter, Printed
    from bibtui.lint.rule import Finding

Result = TypeVar("Result")
# Longer than the gap between two keys when one is held down.
REST_SECONDS = 0.15
_MOST_REMEMBERED = 500


async def _in_thread(job: Job[Result]) -> Result:
    """Cancelling closes the job, which ends the program that it runs, and waits for that."""
    cancelled = threading.Event()
    runner = Runner(job)

    def work() -> None:
        with closing(job):
            while not (cancelled.is_set() or runner.run_for(0)):
                pass

    thread = asyncio.get_running_loop().run_in_executor(None, work)
    try:
        await asyncio.shield(thread)
    except asyncio.CancelledError:
        cancelled.set()
        await asyncio.wait([thread])
        raise
    return runner.result


class Printer:
    """The panes ask it for what they show. It answers at once, or calls `arrived` when it can."""

    def __init__(self, owner: DOMNode, library: Library, arrived: Callable[[], None]) -> None:
        self._owner, self._library, self._arrived = owner, library, arrived
        self._toolchain = library.toolchain
        self._printer: ExcerptPrinter | None = None
        self._references: dict[Entry, Printed] = {}
        self._comparison: tuple[Printed, Printed] | None = None
        self._entry: Entry | None = None
        self._finding: Finding | None = None
        self._one_at_a_time = asyncio.Lock()
        self._rest: asyncio.TimerHandle | None = None
        self._worker: Worker[None] | None = None
        library.listeners.append(self._follow)

    @property
    def idle(self) -> bool:
        """Whether nothing more will arrive."""
        return self._rest is None and (self._worker is None or self._worker.is_finished)

    def reference(self, entry: Entry) -> Printed | None:
        """The entry as it prints; None until that is known."""
        if (toolchain := self._library.toolchain) != self._toolchain:
            self._toolchain = toolchain
            self.forget()
        if entry is not self._entry:
            self._entry = entry
            self._start_over()
        return self._references.get(entry)

    def comparison(self, finding: Finding | None) -> tuple[Printed, Printed] | None:
        """The entry before and after the finding's fix; None until that is known, or if there is none."""
        finding = finding if finding and finding.fix and isinstance(finding.block, Entry) else None
        if finding is not self._finding:
            self._finding, self._comparison = finding, None
            self._start_over()
        return self._comparison

    def forget(self) -> None:
        """Any entry may print differently now. The one in sight stays until its new form arrives."""
        self._references = {entry: each for entry, each in self._references.items() if entry is self._entry}
        self._start_over()

    def _follow(self, outcome: Outcome) -> None:
        self._finding = self._comparison = None
        self.forget()

    def stop(self) -> None:
        """End the run, if there is one."""
        if self._rest:
            self._rest.cancel()
        if self._worker:
            self._worker.cancel()
        self._rest = self._worker = None

    def _start_over(self) -> None:
        self.stop()
        self._rest = asyncio.get_running_loop().call_later(REST_SECONDS, self._start)

    def _start(self) -> None:
        self._rest, self._worker = None, self._owner.run_worker(self._work)

    async def _work(self) -> None:
        if self._printer is None:
            await asyncio.to_thread(import_module, "bibtui.exchange.printing.excerpt")
        entry, finding = self._entry, self._finding
        if entry and self._is_there(entry):
            printed = await self.print(entry)
            if len(self._references) > _MOST_REMEMBERED:
                self._references.clear()
            if printed != self._references.get(entry):
                self._references[entry] = printed
                self._arrived()
        if finding and self._is_there(finding.block) and (comparison := await self._compare(finding)):
            self._comparison = comparison
            self._arrived()

    def _is_there(self, block: Block) -> bool:
        return block.document in self._library.documents and block.document.holds(block)

    async def _compare(self, finding: Finding) -> tuple[Printed, Printed] | None:
        from bibtui.exchange.printing.excerpt import excerpt_after

        assert finding.fix and isinstance(finding.block, Entry)
        try:
            fixed = excerpt_after(finding.block, finding.fix.change())
        except BibError:  # which the panel shows in place of the fix
            return None
        if fixed is None:
            return None
        before, after = await self.print(finding.block), await self._print(fixed)
        return (before, after) if before.style == after.style else None

    async def print(self, entry: Entry) -> Printed:
        """The entry as it prints now."""
        from bibtui.exchange.printing.excerpt import excerpt_of

        return await self._print(excerpt_of(entry))

    async def _print(self, excerpt: Excerpt) -> Printed:
        from bibtui.exchange.printing.excerpt import ExcerptPrinter
        from bibtui.exchange.printing.styles import StyleChoice

        self._printer = self._printer or ExcerptPrinter()
        job = self._printer.printing(excerpt, StyleChoice.of(self._library))
        async with self._one_at_a_time:
            return await _in_thread(job)
