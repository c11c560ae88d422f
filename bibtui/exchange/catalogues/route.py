"""One way of asking one service: with the cache, in batches, and backing off when it is busy."""

import asyncio
from collections.abc import AsyncIterator, Awaitable, Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from bibtui.core.errors import BibError
from bibtui.exchange.catalogues.cache import ReplyCache
from bibtui.exchange.catalogues.record import Record
from bibtui.exchange.lookup.service import BusyError, Service

BACK_OFF_SECONDS = (2.0, 8.0)
LONGEST_WAIT_SECONDS = 90
_MOST_FAILURES_IN_A_ROW = 2
Items = Mapping[str, list[Any]]


class Wanted(NamedTuple):
    """What a search by title goes by, in plain text."""

    title: str
    surname: str = ""
    year: str = ""


class Answer(NamedTuple):
    """The records for one question, or in `trouble` why the service could not be asked."""

    question: str
    records: Sequence[Record] = ()
    trouble: str = ""


@dataclass(frozen=True, eq=False)
class Route:
    """`fetch` gives the service's own items for each question, and `read` makes a record of one."""

    service: Service
    fetch: Callable[[Service, Sequence[str]], Awaitable[Items]]
    read: Callable[[Any], Record]
    batch: int = 1
    question: Callable[[Wanted], str] | None = None
    """How a search by title is put. Without it, the questions are DOIs in lower case."""


class Asker:
    """Asks for one run. A service that keeps failing is left alone for the rest of it."""

    def __init__(self, back_off: Sequence[float] | None = None) -> None:
        self._back_off = BACK_OFF_SECONDS if back_off is None else back_off
        self.cache = ReplyCache()
        self._failures: dict[str, list[str]] = {}

    def _cache_name(self, route: Route, question: str) -> str:
        return f"{route.service.url} {route.fetch.__module__}.{route.fetch.__name__} {question}"

    def recall(self, route: Route, question: str) -> Answer | None:
        """The answer, if the cache has it."""
        items = self.cache.get(self._cache_name(route, question))
        return None if items is None else Answer(question, [*map(route.read, items)])

    async def ask(self, route: Route, questions: Iterable[str]) -> AsyncIterator[Answer]:
        """One answer to each question, as they come."""
        waiting = []
        for question in dict.fromkeys(questions):
            if answer := self.recall(route, question):
                yield answer
            else:
                waiting.append(question)
            await asyncio.sleep(0)
        failures = self._failures.setdefault(route.service.name, [])
        for start in range(0, len(waiting), route.batch):
            batch, found = waiting[start : start + route.batch], None
            if len(failures) < _MOST_FAILURES_IN_A_ROW:
                try:
                    found = await _patiently(route, batch, self._back_off)
                    failures.clear()
                except BibError as error:
                    key = route.service.settings.lookup_openalex_key
                    failures.append(str(error).replace(key, "…") if key else str(error))
            for question in batch:
                if found is None:
                    yield Answer(question, trouble=failures[-1])
                else:
                    self.cache.put(self._cache_name(route, question), items := found.get(question, []))
                    yield Answer(question, [*map(route.read, items)])
                await asyncio.sleep(0)


async def _patiently(route: Route, questions: Sequence[str], pauses: Sequence[float]) -> Items:
    for pause in pauses:
        try:
            return await route.fetch(route.service, questions)
        except BusyError as error:
            if error.seconds > LONGEST_WAIT_SECONDS:
                raise
            await asyncio.sleep(max(pause, error.seconds))
    return await route.fetch(route.service, questions)


def checked_list(service: Service, items: object) -> list[dict[str, Any]]:
    """The objects in a reply's list. A reply that has no list is no answer, least of all an empty one."""
    if not isinstance(items, list):
        raise BibError(f"{service.name} sent a reply that cannot be read as metadata")
    return [item for item in items if isinstance(item, dict)]
