"""OpenAlex, which is asked last, and only with the user's key."""

import re
from collections.abc import Sequence
from typing import Any

from bibtui.exchange.catalogues.record import Record
from bibtui.exchange.catalogues.route import Items, Route, checked_list
from bibtui.exchange.formats.csl import work_from_csl
from bibtui.exchange.formats.json_values import at, each_at, text_at
from bibtui.exchange.lookup.service import Service
from bibtui.settings import Settings

NAME = "OpenAlex"
INTERVAL_SECONDS = 0.2
_CANDIDATES = 10
_SELECT = "doi,title,type,publication_year,authorships,primary_location,biblio,is_retracted"
# A list of works gives no more of one work's authors.
_MOST_AUTHORS = 100
_CSL_TYPES = {
    "article": "article-journal",
    "review": "article-journal",
    "letter": "article-journal",
    "editorial": "article-journal",
    "book-chapter": "chapter",
    "book": "book",
    "dissertation": "thesis",
    "report": "report",
    "dataset": "dataset",
}


def route(settings: Settings) -> Route:
    """By title."""
    service = Service(NAME, settings.lookup_openalex_url, INTERVAL_SECONDS, settings)
    # Signs and a capital AND, OR or NOT mean something in a filter.
    return Route(
        service, _by_title, _read, question=lambda wanted: " ".join(re.findall(r"\w+", wanted.title.lower()))
    )


async def _by_title(service: Service, questions: Sequence[str]) -> Items:
    query = {
        "filter": f"title.search:{questions[0]}",
        "per-page": _CANDIDATES,
        "select": _SELECT,
        "api_key": service.settings.lookup_openalex_key,
    }
    return {questions[0]: checked_list(service, at(await service.get_json("/works", query), "results"))}


def _read(item: Any) -> Record:
    host = at(item, "primary_location", "source")
    # A repository's copy says nothing of where the work appeared.
    is_copy, is_preprint = at(host, "type") == "repository", at(item, "type") == "preprint"
    names = [
        text_at(each, "raw_author_name") or text_at(each, "author", "display_name")
        for each in each_at(item, "authorships")
    ]
    kind = (
        "paper-conference" if at(host, "type") == "conference" else _CSL_TYPES.get(text_at(item, "type"), "")
    )
    pages = dict.fromkeys(filter(None, (text_at(item, "biblio", end) for end in ("first_page", "last_page"))))
    csl = {
        "type": "webpage" if is_preprint else kind,
        "title": text_at(item, "title"),
        "author": names + ["others"] * (len(names) >= _MOST_AUTHORS),
        "issued": text_at(item, "publication_year"),
        "container-title": "" if is_copy or is_preprint else text_at(host, "display_name"),
        "volume": text_at(item, "biblio", "volume"),
        "issue": text_at(item, "biblio", "issue"),
        "page": "-".join(pages),
        "DOI": text_at(item, "doi"),
    }
    return Record(
        NAME,
        work_from_csl(csl),
        is_preprint=is_preprint or "arxiv" in text_at(host, "display_name").lower(),
        retraction="OpenAlex marks it as retracted" if at(item, "is_retracted") is True else "",
    )
