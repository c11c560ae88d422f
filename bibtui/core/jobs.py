"""Long work, written so that the app can draw between its steps and a command can show how far it is.

A job is a generator. It yields the fraction done after each short step, and returns its result.
"""

import math
import time
from collections.abc import Callable, Generator, Sequence
from typing import Generic, TypeVar

Element = TypeVar("Element")
Result = TypeVar("Result")
Job = Generator[float, None, Result]
UNKNOWN = -1.0
"""What a job yields if it cannot say how far it is."""


class Runner(Generic[Result]):
    """Runs one job, a slice of time at a go."""

    result: Result
    """There once `done` is true."""

    def __init__(self, job: Job[Result]) -> None:
        self._job = job
        self.progress = 0.0
        self.done = False

    def run_for(self, seconds: float) -> bool:
        """Take steps for about this long, and at least one. Says whether the job is done."""
        deadline = time.perf_counter() + seconds
        try:
            while not self.done:
                self.progress = next(self._job)
                if time.perf_counter() >= deadline:
                    break
        except StopIteration as end:
            self.result, self.done = end.value, True
        return self.done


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
