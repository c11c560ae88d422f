"""One verification of some entries: trusted files first, then identifiers in batches, then titles."""

import asyncio
import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlsplit

from bibtui.core.jobs import Job, map_job
from bibtui.core.model.blocks import Entry
from bibtui.core.text import plural
from bibtui.exchange.catalogues import crossref, datacite, dblp, resolver
from bibtui.exchange.catalogues.route import Answer, Asker, Route
from bibtui.exchange.catalogues.searching import title_routes
from bibtui.exchange.catalogues.trusted import TrustedFile
from bibtui.exchange.verify.comparing import is_meant, is_preprint
from bibtui.exchange.verify.findings import Inquiry
from bibtui.exchange.verify.judging import PUBLISHED, VERDICTS, Verification
from bibtui.exchange.verify.reference import Reference, reference_in
from bibtui.settings import Settings

# The services have many books, theses and chapters, but far from all. So it means nothing if they lack one.
_LISTED_TYPES = ("article", "inproceedings", "conference")
_REPLY_SECONDS = 0.5

Report = Callable[[str, Sequence[Inquiry]], None]
"""Is told what is being done, and of the inquiries that have a new verdict."""


class _Step(NamedTuple):
    route: Route
    questions: Callable[[Inquiry], Iterable[str]]
    """What there is to ask for one entry."""

    def pending(self, inquiry: Inquiry) -> list[str]:
        return [each for each in self.questions(inquiry) if (self.route, each) not in inquiry.asked]


def preparing(entries: Sequence[Entry], settings: Settings) -> Job["Run"]:
    """Read the entries. Nothing is sent yet."""
    return Run((yield from map_job(Inquiry, entries)), settings)


class Run:
    """Its coroutines can be cancelled. The replies are cached, so a new run soon catches up."""

    def __init__(self, inquiries: Sequence[Inquiry], settings: Settings) -> None:
        self.inquiries = inquiries
        self.troubles: dict[str, None] = {}
        """Why services could not be asked."""
        self._asker = Asker()
        by_doi = [crossref.routes(settings)[0], datacite.routes(settings)[0]]
        self._steps = [
            _Step(by_doi[0], lambda each: (doi for doi in _open_dois(each) if not _is_arxivs(doi))),
            _Step(by_doi[1], _open_dois),
            # doi.org would pass the question on to the service that has just failed.
            _Step(resolver.route(settings), lambda each: () if each.evidence.troubles else _open_dois(each)),
            *(_Step(route, _title_question(route)) for route in title_routes(settings)),
            _Step(dblp.proceedings_route(settings), _proceedings_in_doubt),
            _Step(by_doi[0], _learnt_dois),
        ]

    async def consult(self, paths: Sequence[Path], report: Report) -> None:
        """Look in trusted files. Raises BibError or OSError if one cannot be read."""
        for path in paths:
            report(f"reading {path.name}", ())
            file = await asyncio.to_thread(TrustedFile, path)
            for number, inquiry in enumerate(self.inquiries):
                _look_in(file, inquiry)
                report(f"{file.name} {number / len(self.inquiries):.0%}", ())
                await asyncio.sleep(0)

    async def recall(self) -> None:
        """Go as far as the cache has the answers, so that `notice` leaves those out."""
        for inquiry in self.inquiries:
            questions = ((step.route, each) for step in self._steps for each in step.pending(inquiry))
            for route, question in questions:
                if (answer := self._asker.recall(route, question)) is None:
                    break
                _take(inquiry, route, answer)
            await asyncio.sleep(0)

    def notice(self) -> list[str]:
        """What `ask` will send where at most, and how long that may take. Empty if it will send nothing."""
        sent: dict[str, list[str]] = {}
        seconds = 0.0
        for step in self._steps:
            route, asked = step.route, {text for each in self.inquiries for text in step.pending(each)}
            what = plural(len(asked), "title" if route.question else "DOI")
            if step is self._steps[-1]:
                what = "the DOIs of the works found"
            elif route.service.name == dblp.NAME and not route.question:
                what = "its own names for proceedings"
            elif route.service.name == crossref.NAME and route.question:
                what += " with first author and year"
            if asked or (sent and step is self._steps[-1]):
                sent.setdefault(_address(route), []).append(what)
                seconds += math.ceil(len(asked) / route.batch) * (route.service.interval + _REPLY_SECONDS)
        lines = [f"{where}: {'; '.join(what)}" for where, what in sent.items()]
        return lines and [*lines, f"That takes about {_duration(seconds)}, or less if works are found early."]

    async def ask(self, report: Report) -> None:
        """Ask the services. A failure becomes the trouble of the entries that it concerns."""
        await asyncio.to_thread(self._asker.cache.prune)
        for step in self._steps:
            waiting: dict[str, list[Inquiry]] = {}
            for inquiry in self.inquiries:
                for question in dict.fromkeys(step.pending(inquiry)):
                    waiting.setdefault(question, []).append(inquiry)
                await asyncio.sleep(0)
            name, done = step.route.service.name, 0
            if waiting:
                report(f"{name} 0/{len(waiting):,}", ())
            async for answer in self._asker.ask(step.route, waiting):
                for inquiry in (inquiries := waiting[answer.question]):
                    _take(inquiry, step.route, answer)
                self.troubles |= {answer.trouble: None} if answer.trouble else {}
                done += 1
                report(
                    f"{name} {done:,}/{len(waiting):,}",
                    [each for each in inquiries if each.result.is_settled],
                )


def tally(results: Sequence[Verification]) -> str:
    """As in "3 entries: 2 confirmed, 1 differs"."""
    counts = Counter(result.verdict for result in results)
    found = ", ".join(f"{counts[name]:,} {name.replace('-', ' ')}" for name in VERDICTS if counts[name])
    return f"{plural(len(results), 'entry')}: {found or 'nothing to verify'}"


def _look_in(file: TrustedFile, inquiry: Inquiry) -> None:
    ours, evidence = inquiry.reference, inquiry.evidence
    for doi in ours.dois:
        if records := file.by_doi(doi):
            evidence.by_doi[doi] = [*evidence.by_doi.get(doi, ()), *records]
    if ours.field("title"):
        found = file.by_title(ours.tex("title"), ours.profile.year)
        evidence.records += [record for record in found if is_meant(ours, record, by_doi=False)]
        kind = ours.profile.kind
        if kind in file.kinds - {""} or (_is_listed(ours) and not file.kinds.isdisjoint(("article", "part"))):
            evidence.searched.append(file.name)
    inquiry.reconsider()


def _take(inquiry: Inquiry, route: Route, answer: Answer) -> None:
    question, records, trouble = answer
    inquiry.asked.add((route, question))
    ours, evidence, name = inquiry.reference, inquiry.evidence, route.service.name
    if trouble:
        evidence.troubles.append(trouble)
    elif route.question:
        evidence.records += [record for record in records if is_meant(ours, record, by_doi=False)]
        evidence.searched += [name] * _is_listed(ours)
    elif name == dblp.NAME:
        for volume in records[:1]:
            papers = evidence.records
            papers[:] = [
                dblp.in_proceedings(each, volume) if each.proceedings == question else each for each in papers
            ]
    elif records or name == resolver.NAME:
        inquiry.resolved.add(question)
        evidence.by_doi[question] = [*evidence.by_doi.get(question, ()), *records]
    inquiry.reconsider()


def _is_listed(ours: Reference) -> bool:
    return ours.type in _LISTED_TYPES or ours.is_preprint


def _is_arxivs(doi: str) -> bool:
    return doi.startswith("10.48550/")


def _open_dois(inquiry: Inquiry) -> Iterator[str]:
    return (doi for doi in inquiry.reference.dois if doi not in inquiry.resolved)


def _learnt_dois(inquiry: Inquiry) -> Iterator[str]:
    """Those of published versions, and of works found elsewhere, as only Crossref tells of retractions."""
    record = inquiry.result.record
    dois = [each.published_as for records in inquiry.evidence.by_doi.values() for each in records]
    if record and record.source != crossref.NAME:
        dois += [reference_in(record).profile.doi, record.published_as]
    elif record and is_preprint(record):
        dois.append(record.published_as)
    return (doi for doi in dois if doi and doi not in inquiry.resolved and doi not in inquiry.reference.dois)


def _proceedings_in_doubt(inquiry: Inquiry) -> Iterable[str]:
    """The acronym is enough, unless the entry's venue is to be judged by it or taken from it."""
    result = inquiry.result
    in_doubt = "venue" in result.gaps or any(each.role in ("venue", PUBLISHED) for each in result.differences)
    return [result.record.proceedings] if in_doubt and result.record and result.record.proceedings else ()


def _title_question(route: Route) -> Callable[[Inquiry], Iterable[str]]:
    def questions(inquiry: Inquiry) -> Iterable[str]:
        ours, result = inquiry.reference, inquiry.result
        # The titles of web pages and unpublished work are not sent anywhere.
        is_loose = ours.type == "misc" and "http" not in " ".join(ours.fields.values())
        may_be_there = _is_listed(ours) or (
            route.service.name != dblp.NAME and (ours.profile.kind or is_loose)
        )
        has_preprint = route.service.name == datacite.NAME and result.record and is_preprint(result.record)
        if result.is_settled or has_preprint or not may_be_there or not route.question:
            return ()
        return filter(None, [ours.wanted.title and route.question(ours.wanted)])

    return questions


def _address(route: Route) -> str:
    host = urlsplit(route.service.url).hostname
    return route.service.name if host == route.service.name else f"{route.service.name} ({host})"


def _duration(seconds: float) -> str:
    if seconds < 90:
        return f"{math.ceil(seconds / 5) * 5 or 5} seconds"
    return f"{math.ceil(seconds / 60)} minutes" if seconds < 7200 else f"{math.ceil(seconds / 3600)} hours"
