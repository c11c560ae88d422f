"""Long work, written so that the app can draw between its steps and a command can show how far it is.

A job is a generator. It yields the fraction done after each short step, and returns its result.
"""

import gc
import math
import sys
import time
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing
from typing import Generic, TypeVar

Element = TypeVar("Element")
Result = TypeVar("Result")
Job = Generator[float, None, Result]
UNKNOWN = -1.0
"""What a job yields if it cannot say how far it is."""
BUSY = -2.0
"""What a job yields where it must not be dropped: the caller may do other things, but has to go on."""
_BATCH = 100
_FREED_AT_ONCE = 500
_ONLY_HOLDER = 2  # the list, and the call that counts
# A thread gets less work than its caller waits for, so only a long step runs beside the caller and slows it.
_THREAD_SLICE, _THREAD_POLL = 0.006, 0.008


class Runner(Generic[Result]):
    """Runs one job, a slice of time at a go."""

    result: Result
    """There once `done` is true."""

    def __init__(self, job: Job[Result]) -> None:
        self._job = job
        self.progress = 0.0
        self.done = self.busy = False

    def run_for(self, seconds: float) -> bool:
        """Take steps for about this long, and at least one. Says whether the job is done."""
        deadline = time.perf_counter() + seconds
        try:
            while not self.done:
                step = next(self._job)
                self.busy = step == BUSY
                self.progress = self.progress if self.busy else step
                if time.perf_counter() >= deadline:
                    break
        except StopIteration as end:
            self.result, self.done = end.value, True
        return self.done

    def take_result(self) -> Result:
        """Give the result and let go of it, as it may be large and the runner may be kept."""
        result = self.result
        del self.result
        return result


def finish(job: Job[Result]) -> Result:
    """Run a job to its end."""
    runner = Runner(job)
    runner.run_for(math.inf)
    return runner.result


def map_job(function: Callable[[Element], Result], elements: Sequence[Element]) -> Job[list[Result]]:
    """`map` as a job."""
    results = []
    for element in elements:
        results.append(function(element))
        yield len(results) / len(elements)
    return results


def in_batches(elements: Sequence[Element]) -> Iterator[tuple[float, Sequence[Element]]]:
    """For work too quick for a step each: a few elements at a time, with the fraction done after them."""
    for start in range(0, len(elements), _BATCH):
        yield min((start + _BATCH) / len(elements), 1), elements[start : start + _BATCH]


def one_step(work: Callable[[], Result]) -> Job[Result]:
    """A function as a job."""
    yield UNKNOWN
    return work()


def stage(job: Job[Result], start: float, end: float) -> Job[Result]:
    """A job that is the part of a larger one between these two fractions."""
    runner = Runner(job)
    with closing(job):
        while not runner.run_for(0):
            yield BUSY if runner.busy else start + max(runner.progress, 0) * (end - start)
    return runner.result


def aside(job: Job[Result]) -> Job[Result]:
    """Take a job's steps in a thread, so that the caller gets its turns however long they are.

    The job must change nothing that the caller uses meanwhile. It may be dropped between its own steps.
    """
    from concurrent.futures import ThreadPoolExecutor, wait

    runner = Runner(job)
    with closing(job), ThreadPoolExecutor(1) as pool:
        yield UNKNOWN  # or the wait for the thread would add to whatever step came before
        while not runner.done:
            steps = pool.submit(runner.run_for, _THREAD_SLICE)
            while not wait([steps], _THREAD_POLL).done:
                yield BUSY
            steps.result()
            yield BUSY if runner.busy and not runner.done else runner.progress
    return runner.result


def to_the_end(job: Job[Result]) -> Job[Result]:
    """A job that is never left half done: closing it takes the steps that remain."""
    runner = Runner(job)
    try:
        while not runner.run_for(0):
            yield BUSY
    finally:
        runner.run_for(math.inf)
    return runner.result


def alone_holds_last(held: list[object]) -> bool:
    """Whether nothing but the list refers to its last element."""
    return sys.getrefcount(held[-1]) == _ONLY_HOLDER


def releasing(held: list[object]) -> Job[None]:
    """Empty the list, freeing what only it holds a little at a time. Nothing else is changed."""
    if len(held) > _FREED_AT_ONCE:
        while held:
            del held[-_FREED_AT_ONCE:]
            yield UNKNOWN
    while held:
        # By taking over an object's parts first, they are kept from all going with it.
        parts = gc.get_referents(held[-1]) if alone_holds_last(held) else []
        held.pop()
        if parts:
            yield UNKNOWN
            yield from releasing(parts)
