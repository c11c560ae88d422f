"""DataCite, which has arXiv's preprints, data sets and software."""

import re
from collections.abc import Sequence
from typing import Any

from bibtui.exchange.catalogues.record import Record
from bibtui.exchange.catalogues.route import Items, Route, checked_list
from bibtui.exchange.formats.csl import work_from_csl
from bibtui.exchange.formats.json_values import at, each_at, text_at
from bibtui.exchange.formats.markup import from_markup
from bibtui.exchange.lookup.service import Service
from bibtui.likeness.preprints import is_arxiv_doi
from bibtui.settings import Settings

NAME = "DataCite"
INTERVAL_SECONDS = 0.6
_BATCH = 25
_CANDIDATES = 5
_KEPT = (
    "doi",
    "titles",
    "creators",
    "publisher",
    "publicationYear",
    "types",
    "container",
    "dates",
    "version",
)
_CSL_TYPES = {
    "Dataset": "dataset",
    "Software": "software",
    "JournalArticle": "article-journal",
    "ConferencePaper": "paper-conference",
    "Book": "book",
    "BookChapter": "chapter",
    "Dissertation": "thesis",
    "Report": "report",
}
_PUBLISHED_AS = ("IsVersionOf", "IsPreviousVersionOf", "IsPublishedIn")


def routes(settings: Settings) -> tuple[Route, Route]:
    """By DOI, and by title."""
    service = Service(NAME, settings.lookup_datacite_url, INTERVAL_SECONDS, settings)
    return (
        Route(service, _by_dois, _read, _BATCH),
        # Only words, as most other signs mean something in a query.
        Route(service, _by_title, _read, question=lambda wanted: " ".join(re.findall(r"\w+", wanted.title))),
    )


def _items(service: Service, reply: object) -> list[dict[str, Any]]:
    return [
        {name: at(item, "attributes", name) for name in (*_KEPT, "relatedIdentifiers")}
        for item in checked_list(service, at(reply, "data"))
    ]


async def _by_dois(service: Service, dois: Sequence[str]) -> Items:
    # A DOI with a comma cannot be listed, and is left to doi.org.
    joined = ",".join(doi for doi in dois if "," not in doi)
    found: dict[str, list[Any]] = {}
    for page in range(1, len(dois) + 1) if joined else ():
        reply = await service.get_json("/dois", {"ids": joined, "page[size]": _BATCH, "page[number]": page})
        found |= {text_at(item, "doi").lower(): [item] for item in _items(service, reply)}
        if not isinstance(pages := at(reply, "meta", "totalPages"), int) or page >= pages:
            break
    return found


async def _by_title(service: Service, questions: Sequence[str]) -> Items:
    query = {"query": f'titles.title:"{questions[0]}"', "sort": "relevance", "page[size]": _CANDIDATES}
    return {questions[0]: _items(service, await service.get_json("/dois", query))}


def _person(creator: object) -> object:
    given, family, name = (text_at(creator, part) for part in ("givenName", "familyName", "name"))
    if given and family:
        return {"given": given, "family": family}
    return {"literal": name} if at(creator, "nameType") == "Organizational" else name or family


def _read(item: Any) -> Record:
    titles = {text_at(each, "titleType"): text_at(each, "title") for each in [*each_at(item, "titles")][::-1]}
    kind, doi = text_at(item, "types", "resourceTypeGeneral"), text_at(item, "doi").lower()
    is_preprint = kind == "Preprint" or is_arxiv_doi(doi)
    pages = filter(None, (text_at(item, "container", end) for end in ("firstPage", "lastPage")))
    csl = {
        "type": "webpage" if is_preprint else _CSL_TYPES.get(kind, ""),
        "title": titles.get("") or next(iter(titles.values()), ""),
        "subtitle": titles.get("Subtitle", ""),
        "author": [*map(_person, each_at(item, "creators"))],
        "issued": text_at(item, "publicationYear"),
        "container-title": text_at(item, "container", "title"),
        "volume": text_at(item, "container", "volume"),
        "issue": text_at(item, "container", "issue"),
        "page": "-".join(pages),
        "publisher": "" if is_preprint else text_at(item, "publisher") or text_at(item, "publisher", "name"),
        "DOI": doi,
    }
    # A preprint is cited with the year of any of its versions.
    dates = [
        text_at(item, "publicationYear"),
        *(text_at(each, "date")[:4] for each in each_at(item, "dates")),
    ]
    published = (
        text_at(each, "relatedIdentifier").lower()
        for each in each_at(item, "relatedIdentifiers")
        if is_preprint and at(each, "relationType") in _PUBLISHED_AS
    )
    return Record(
        NAME,
        work_from_csl(csl, has_tex=is_preprint),
        titles=tuple(from_markup(title) for role, title in titles.items() if role != "Subtitle"),
        years=frozenset(int(date) for date in dates if re.fullmatch("[0-9]{4}", date)),
        is_preprint=is_preprint,
        published_as=next((each for each in published if each.startswith("10.")), ""),
    )
