"""Crossref, which has most journal articles and knows of retractions."""

import re
from collections.abc import Sequence
from typing import Any

from bibtui.exchange.catalogues.record import Record
from bibtui.exchange.catalogues.route import Items, Route, checked_list
from bibtui.exchange.formats.csl import work_from_csl
from bibtui.exchange.formats.json_values import at, each_at, text_at
from bibtui.exchange.formats.markup import from_markup
from bibtui.exchange.links import doi_path
from bibtui.exchange.lookup.service import Service
from bibtui.settings import Settings

NAME = "Crossref"
# For lists. Their replies advertise the higher rate of single records.
INTERVAL_SECONDS, POLITE_INTERVAL_SECONDS = 1.0, 0.34
_BATCH = 20
_CANDIDATES = 5
# A name that Crossref does not offer here, such as `institution`, would make it refuse the request.
_SELECT = (
    "DOI,type,title,subtitle,original-title,author,editor,translator,container-title,short-container-title,"
    "event,volume,issue,page,article-number,issued,published,published-print,published-online,posted,approved,"
    "publisher,publisher-location,ISBN,ISSN,degree,updated-by,update-to,relation"
)
_RETRACTIONS = ("retraction", "withdrawal", "removal")
_CONCERNS = ("partial_retraction", "expression_of_concern")
# Publishers put this in front of the work's own title. A notice is titled "Retraction: …".
_MARKED_TITLE = re.compile(
    r"\[?(?:RETRACTED(?: ARTICLE| CHAPTER)?|Retracted(?: Article)?|WITHDRAWN)(?::|\]:?) *"
)


def routes(settings: Settings) -> tuple[Route, Route]:
    """By DOI, and by title."""
    interval = POLITE_INTERVAL_SECONDS if settings.lookup_mailto else INTERVAL_SECONDS
    service = Service(NAME, settings.lookup_crossref_url, interval, settings)
    return (
        Route(service, _by_dois, read, _BATCH),
        Route(service, _by_title, read, question=lambda wanted: " ".join(filter(None, wanted))),
    )


async def _by_dois(service: Service, dois: Sequence[str]) -> Items:
    # A comma would end the DOI in a filter.
    joined = ",".join(f"doi:{doi}" for doi in dois if "," not in doi)
    items: list[dict[str, Any]] = []
    while joined:
        query = {"filter": joined, "rows": _BATCH, "offset": len(items), "select": _SELECT}
        message = at(await service.get_json("/works", query), "message")
        items += (page := checked_list(service, at(message, "items")))
        total = at(message, "total-results")
        if not page or not isinstance(total, int) or len(items) >= min(total, len(dois)):
            break
    found = {text_at(item, "DOI").lower(): [item] for item in items}
    for doi in (doi for doi in dois if "," in doi):
        reply = await service.get(f"/works{doi_path(doi)}", "application/json")
        if reply.status != 404:
            found[doi] = checked_list(service, [at(service.json_object(reply), "message")])
    return found


async def _by_title(service: Service, questions: Sequence[str]) -> Items:
    query = {"query.bibliographic": questions[0], "rows": _CANDIDATES, "select": _SELECT}
    return {
        questions[0]: checked_list(service, at(await service.get_json("/works", query), "message", "items"))
    }


def read(item: Any, source: str = NAME) -> Record:
    """The record of one of Crossref's works, or of what doi.org sends for another agency's."""

    def texts(*path: str) -> list[str]:
        return [each for each in each_at(item, *path) if isinstance(each, str) and each.strip()]

    titles = texts("title")
    marked = _MARKED_TITLE.match(titles[0]) if titles else None
    titles[:1] = [title[marked.end() if marked else 0 :] for title in titles[:1]]
    work = work_from_csl({**item, "title": titles} if isinstance(item, dict) else {})
    for name in ("abstract", "keywords", "note", *["publisher"] * (work.type == "article")):
        work.fields.pop(name, None)
    venues = [*texts("container-title"), *texts("short-container-title"), *texts("container-title-short")]
    venues += [*texts("event", "name"), *texts("event", "acronym")]
    published = (text_at(each, "id") for each in each_at(item, "relation", "is-preprint-of"))
    return Record(
        source,
        work,
        titles=tuple(map(from_markup, [*titles, *texts("original-title")])),
        venues=tuple(map(from_markup, venues)),
        years=_years(item),
        article_number=text_at(item, "article-number"),
        is_preprint=at(item, "type") == "posted-content",
        published_as=next((each.lower() for each in published if each.startswith("10.")), ""),
        retraction=_notice(item, _RETRACTIONS)
        or ("the publisher marks its title as retracted" if marked else ""),
        concern=_notice(item, _CONCERNS),
    )


def _years(item: Any) -> frozenset[int]:
    def year(*path: str) -> int:
        text = text_at(item, *path, "date-parts", 0, 0)
        return int(text) if re.fullmatch("[0-9]{1,4}", text) else 0

    in_print = year("published-print") or year("journal-issue", "published-print")
    years = {in_print, year("published-online"), year("issued"), year("event", "start")}
    # Without a date in print, what went online late in a year may be in the next year's volume.
    if not in_print and text_at(item, "published-online", "date-parts", 0, 1) in ("9", "10", "11", "12"):
        years.add(year("published-online") + 1)
    return frozenset(years - {0})


def _notice(item: Any, kinds: Sequence[str]) -> str:
    """The latest notice of one of these kinds, unless the work has been reinstated since."""

    def date(notice: object) -> str:
        return "-".join(str(part).zfill(2) for part in each_at(notice, "updated", "date-parts", 0) if part)

    notices = [each for each in each_at(item, "updated-by") if at(each, "type") in (*kinds, "reinstatement")]
    latest = max(notices, key=date, default=None)
    if latest is None or latest["type"] == "reinstatement":
        return ""
    when, doi = date(latest), text_at(latest, "DOI")
    return text_at(latest, "type").replace("_", " ") + (when and f" of {when}") + (doi and f", DOI {doi}")
