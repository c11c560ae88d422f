"""Work that goes on between keys: searching, indexing, linting, counting."""

import asyncio
import gc
import math
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from bibtui.core.jobs import Job, Runner

# Long enough to get somewhere, short enough that a key never waits noticeably.
SLICE = 0.004
# After a key, the screen gets the processor until it has been drawn.
_QUIET_AFTER_KEY = 0.02
# Turns of the event loop that take a key from the terminal to its action.
_TURNS_FOR_A_KEY = 6
_BURST_GAP = 0.002
_SLICES_TO_FIRST_REPORT = 15
_REPORT_EVERY = 0.3


@contextmanager
def unseen_by_collector() -> Iterator[None]:
    """For work whose objects stay, or go by themselves: a pass over them would stall the keys."""
    gc.collect(0)
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        if was_enabled:
            gc.enable()


async def let_keys_in() -> None:
    """Give the event loop enough turns to act on a key, if one has come."""
    for _ in range(_TURNS_FOR_A_KEY):
        await asyncio.sleep(0)


class Background:
    """Runs the first unfinished job a slice at a time, since a thread would starve the screen.

    Each job is started anew for every slice, so it always sees the library as it is.
    """

    def __init__(
        self,
        urgent: Callable[[], Job[None]],
        jobs: Sequence[Callable[[], Job[None]]],
        report: Callable[[], None],
    ) -> None:
        self._urgent, self._jobs, self._report = urgent, jobs, report
        self._wanted = asyncio.Event()
        self._quiet_until = self._report_at = 0.0
        self._slices_to_report = 0
        self._awaited = self._paused = self._reporting = False

    @property
    def idle(self) -> bool:
        """Whether everything is done, and no other work has the processor."""
        return not (self._wanted.is_set() or self._paused)

    def put_first(self, job: Callable[[], Job[None]]) -> None:
        """Add a job that only the urgent one comes before."""
        self._jobs = (job, *self._jobs)

    def wake(self) -> None:
        """There may be work."""
        if not self._reporting:
            self._wanted.set()

    def give_way(self) -> None:
        """A key has come."""
        self._quiet_until = time.perf_counter() + _QUIET_AFTER_KEY

    def hurry(self) -> None:
        """The user waits for the urgent job: start once the keys typed ahead are in, and report early."""
        self._quiet_until, self._report_at = time.perf_counter() + _BURST_GAP, math.inf
        self._awaited, self._slices_to_report = True, _SLICES_TO_FIRST_REPORT
        self._wanted.set()

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Leave the processor to other work."""
        self._paused = True
        try:
            yield
        finally:
            self._paused = False

    async def run(self) -> None:
        """Work until cancelled."""
        while await self._wanted.wait():
            await let_keys_in()
            if self._paused or time.perf_counter() < self._quiet_until:
                await asyncio.sleep(0.05 if self._paused else 0.001)
                continue
            answered = Runner(self._urgent()).run_for(SLICE)
            news = answered and self._awaited
            self._awaited = not answered
            done = answered and not news and all(Runner(job()).run_for(SLICE) for job in self._jobs)
            if done:
                self._wanted.clear()
            self._slices_to_report -= 1
            if done or news or self._slices_to_report == 0 or time.perf_counter() > self._report_at:
                self._reporting = True
                self._report()
                self._reporting = False
                self._report_at = time.perf_counter() + _REPORT_EVERY
                if news or not answered:  # new rows are worth drawing undisturbed
                    self.give_way()
