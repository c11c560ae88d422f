"""One verification of some entries: trusted files first, then the services, step by step."""

import asyncio
import math
from collections.abc import Callable, Sequence
from pathlib import Path
from urllib.parse import urlsplit

from bibtui.core.jobs import Job, map_job
from bibtui.core.model.blocks import Entry
from bibtui.core.storage.files import is_same_path
from bibtui.core.text import plural
from bibtui.exchange.catalogues.route import Asker, Route
from bibtui.exchange.catalogues.trusted import read_trusted
from bibtui.exchange.verify.findings import Inquiry
from bibtui.exchange.verify.steps import Step, look_in, steps_for
from bibtui.library.library import Library
from bibtui.settings import Settings

_REPLY_SECONDS = 0.5

Report = Callable[[str, Sequence[Inquiry]], None]
"""Is told what is being done, and of the inquiries that have a new verdict."""


def preparing(entries: Sequence[Entry], settings: Settings) -> Job["Run"]:
    """Read the entries. Nothing is sent yet."""
    return Run((yield from map_job(Inquiry, entries)), settings)


def trusted_files(library: Library) -> list[Path]:
    """Those of the settings, but for the library's own: an entry is no evidence for itself."""
    return [path for path in library.settings.trusted_files if not is_own(library, path)]


def is_own(library: Library, path: Path) -> bool:
    """Whether the file is one of the library's."""
    return any(each.path and is_same_path(path, each.path) for each in library.documents)


class Run:
    """Its coroutines can be cancelled. The replies are cached, so a new run soon catches up."""

    def __init__(self, inquiries: Sequence[Inquiry], settings: Settings) -> None:
        self.inquiries = inquiries
        self.troubles: dict[str, None] = {}
        """Why services could not be asked."""
        self._asker, self._steps = Asker(), steps_for(settings)

    async def consult(self, paths: Sequence[Path], report: Report) -> None:
        """Look in trusted files. Raises BibError or OSError if one cannot be read."""
        for path in paths:
            report(f"reading {path.name}", ())
            file = await asyncio.to_thread(read_trusted, path)
            for number, inquiry in enumerate(self.inquiries):
                look_in(file, inquiry)
                settled = [inquiry] if inquiry.result.is_settled else []
                report(f"{file.name} {number / len(self.inquiries):.0%}", settled)
                await asyncio.sleep(0)

    def planning(self) -> Job[list[str]]:
        """Take what the cache has, and say what `ask` will then send where at most, and how long it may take.

        There are no lines if it will send nothing.
        """
        questions: list[set[str]] = [set() for _ in self._steps]
        for number, inquiry in enumerate(self.inquiries):
            has_all_so_far = True
            for step, open_ones in zip(self._steps, questions, strict=True):
                for question in step.pending(inquiry):
                    if has_all_so_far and (answer := self._asker.recall(step.route, question)):
                        step.take(inquiry, answer)
                    else:
                        has_all_so_far = False
                        open_ones.add(question)
            yield number / len(self.inquiries)
        return _notice(self._steps, [*map(len, questions)]) if any(questions) else []

    async def ask(self, report: Report) -> None:
        """Ask the services. A failure becomes the trouble of the entries that it concerns."""
        await asyncio.to_thread(self._asker.cache.prune)
        for step in self._steps:
            await self._ask(step, report)

    async def _ask(self, step: Step, report: Report) -> None:
        waiting: dict[str, list[Inquiry]] = {}
        for inquiry in self.inquiries:
            for question in step.pending(inquiry):
                waiting.setdefault(question, []).append(inquiry)
            await asyncio.sleep(0)
        name, done = step.route.service.name, 0
        if waiting:
            report(f"{name} 0/{len(waiting):,}", ())
        async for answer in self._asker.ask(step.route, waiting):
            for inquiry in waiting[answer.question]:
                step.take(inquiry, answer)
            if answer.trouble:
                self.troubles[answer.trouble] = None
            done += 1
            settled = [each for each in waiting[answer.question] if each.result.is_settled]
            report(f"{name} {done:,}/{len(waiting):,}", settled)


def _notice(steps: Sequence[Step], counts: Sequence[int]) -> list[str]:
    sent: dict[str, list[str]] = {}
    seconds = 0.0
    for step, count in zip(steps, counts, strict=True):
        seconds += math.ceil(count / step.route.batch) * (step.route.service.interval + _REPLY_SECONDS)
        # What the last step will send depends on the answers to the others.
        if count or step is steps[-1]:
            what = step.sends.format(dois=plural(count, "DOI"), titles=plural(count, "title"))
            sent.setdefault(_address(step.route), []).append(what)
    lines = [f"{where}: {'; '.join(what)}" for where, what in sent.items()]
    return [*lines, f"That takes about {_duration(seconds)}, or less if works are found early."]


def _address(route: Route) -> str:
    host = urlsplit(route.service.url).hostname
    return route.service.name if host == route.service.name else f"{route.service.name} ({host})"


def _duration(seconds: float) -> str:
    if seconds < 90:
        return f"{math.ceil(seconds / 5) * 5 or 5} seconds"
    return f"{math.ceil(seconds / 60)} minutes" if seconds < 7200 else f"{math.ceil(seconds / 3600)} hours"
