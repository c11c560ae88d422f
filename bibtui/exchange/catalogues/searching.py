"""Finding works from free text, such as a title, or an author with a year and a word."""

import asyncio
import re
from collections.abc import Sequence
from typing import NamedTuple

from bibtui.core.errors import BibError
from bibtui.core.model.fields import creators_of, venue_of, year_of
from bibtui.exchange.catalogues import crossref, datacite, dblp, openalex
from bibtui.exchange.catalogues.record import Record
from bibtui.exchange.catalogues.route import Answer, Asker, Route, Wanted
from bibtui.exchange.catalogues.trusted import read_trusted
from bibtui.exchange.work import Work
from bibtui.library.duplicates.profiles import profile_of
from bibtui.likeness.matching import reason_to_match
from bibtui.likeness.profile import Profile, Profiler
from bibtui.likeness.words import printed, words_of
from bibtui.settings import Settings

_MOST_CANDIDATES = 15
_LONGEST_TEXT = 300
_KEY_PARTS = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[^\W\dA-Z_]+|[0-9]+")


class Candidates(NamedTuple):
    """The likeliest come first. `troubles` says which sources could not be asked."""

    records: list[Record]
    troubles: list[str]


def title_routes(settings: Settings) -> list[Route]:
    """The searches by title, in the order in which they are tried."""
    routes = [crossref.routes(settings)[1], datacite.routes(settings)[1], dblp.route(settings)]
    return routes + [openalex.route(settings)] * bool(settings.lookup_openalex_key)


def words_in_key(key: str) -> str:
    """What to search for to find the work that `oru2019mossBogs` stands for."""
    return " ".join(
        part for part in _KEY_PARTS.findall(key) if len(part) > 1 and (len(part) == 4 or not part.isdigit())
    )


async def search(text: str, settings: Settings, key: str = "") -> Candidates:
    """Ask all sources at once. A trusted file's entry with `key` comes first."""
    wanted, asker = Wanted(text[:_LONGEST_TEXT]), Asker(back_off=())

    async def ask(route: Route) -> list[Answer]:
        question = route.question(wanted) if route.question else ""
        return [answer async for answer in asker.ask(route, [question])] if question else []

    def look_in_files() -> tuple[list[Record], list[Record]]:
        try:
            files = [read_trusted(path) for path in settings.trusted_files]
        except OSError as error:
            raise BibError(str(error)) from error
        return [each for file in files for each in file.by_key(key)], [
            each for file in files for each in file.by_words(text)
        ]

    named, records = await asyncio.to_thread(look_in_files)
    answers = [answer for some in await asyncio.gather(*map(ask, title_routes(settings))) for answer in some]
    records += [record for answer in answers for record in answer.records]
    words = set(words_of(printed(wanted.title)))
    fits = {record: fit for record in records if (fit := _fit(words, record.work))[0] >= 0.5}
    ranked = sorted(fits, key=lambda record: (fits[record], not record.is_preprint), reverse=True)
    return Candidates(_distinct([*named, *ranked]), [each.trouble for each in answers if each.trouble])


def _fit(words: set[str], work: Work) -> tuple[float, float]:
    """How much of the text is in the record, and how much of its title is in the text."""
    title = set(words_of(printed(work.fields.get("title", ""))))
    rest = words_of(
        f"{printed(creators_of(work.fields))} {printed(venue_of(work.fields))} {year_of(work.fields)}"
    )
    if not (words and title):
        return 0, 0
    return len(words & title.union(rest)) / len(words), len(words & title) / len(title)


def _distinct(records: Sequence[Record]) -> list[Record]:
    """One record of each work, but a preprint beside its published version."""
    kept: dict[Record, Profile] = {}
    profiler = Profiler(None)
    for record in records:
        profile = profile_of(profiler, record.work.type, record.work.fields)
        if not any(
            each.preprint == profile.preprint and reason_to_match(each, profile) for each in kept.values()
        ):
            kept[record] = profile
    return list(kept)[:_MOST_CANDIDATES]


async def completed(record: Record, settings: Settings) -> Work:
    """The work to add. dblp is asked for the full title of its proceedings."""
    if record.proceedings:
        async for answer in Asker(back_off=()).ask(dblp.proceedings_route(settings), [record.proceedings]):
            record = dblp.in_proceedings(record, answer.records[0]) if answer.records else record
    if record.retraction:
        record.work.notes.append(f"this work is retracted: {record.retraction}")
    return record.work
