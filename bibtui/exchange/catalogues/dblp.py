"""dblp's SPARQL service, which has the conferences in computing that register no DOIs.

dblp.org itself forbids robots, so nothing is sent there.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from bibtui.exchange.catalogues.record import Record
from bibtui.exchange.catalogues.route import Items, Route, Wanted, checked_list
from bibtui.exchange.formats.csl import work_from_csl
from bibtui.exchange.formats.json_values import at, each_at, text_at
from bibtui.exchange.lookup.service import Service
from bibtui.exchange.work import Work
from bibtui.settings import Settings

NAME = "dblp"
INTERVAL_SECONDS = 10.0
# More titles, or more words of each, would make the address too long.
_BATCH, _MOST_WORDS = 8, 8
_CANDIDATES = 12
_FACTS = {
    "type": "bibtexType",
    "year": "yearOfPublication",
    "venue": "publishedIn",
    "volume": "publishedInJournalVolume",
    "issue": "publishedInJournalVolumeIssue",
    "pages": "pagination",
    "doi": "doi",
    "book": "publishedAsPartOf",
}
_CSL_TYPES = {
    "article": "article-journal",
    "inproceedings": "paper-conference",
    "incollection": "chapter",
    "book": "book",
    "proceedings": "proceedings",
    "phdthesis": "thesis",
}
_PREFIX = "PREFIX dblp: <https://dblp.org/rdf/schema#>"
_ADDRESS = re.compile(r"https://dblp\.org/rec/[\w/.-]{1,80}", re.ASCII)
_HOMONYM_NUMBER = re.compile(r" [0-9]{4}\Z")


def route(settings: Settings) -> Route:
    """By title."""
    service = Service(NAME, settings.lookup_dblp_url, INTERVAL_SECONDS, settings)
    return Route(service, _by_titles, _read, _BATCH, _longest_words)


def proceedings_route(settings: Settings) -> Route:
    """The full titles of proceedings, which the search cannot join in without timing out."""
    return Route(route(settings).service, _proceedings, _read, _BATCH * 5)


def in_proceedings(paper: Record, volume: Record) -> Record:
    """A paper's record with the full title of its volume."""
    fields = paper.work.fields
    title = volume.work.fields.get("title") or fields.get("booktitle", "")
    work = Work(paper.work.type, fields | {"booktitle": title})
    return replace(paper, work=work, venues=(fields.get("booktitle", ""),), proceedings="")


async def _proceedings(service: Service, addresses: Sequence[str]) -> Items:
    values = " ".join(f"<{address}>" for address in addresses)
    query = f"{_PREFIX}\nSELECT ?book ?title WHERE {{ VALUES ?book {{ {values} }} ?book dblp:title ?title }}"
    rows = await _select(service, query)
    return {text_at(row, "book", "value"): [{"title": text_at(row, "title", "value")}] for row in rows}


async def _select(service: Service, query: str) -> list[dict[str, Any]]:
    reply = await service.get_json("/sparql", {"query": query}, "application/sparql-results+json")
    return checked_list(service, at(reply, "results", "bindings"))


def _longest_words(wanted: Wanted) -> str:
    """The index knows words as they are spelt, so those with accents or digits are left out."""
    words = {word for word in re.findall(r"\w+", wanted.title.lower()) if re.fullmatch("[a-z]{2,30}", word)}
    return " ".join(sorted(words, key=lambda word: (-len(word), word))[:_MOST_WORDS])


def query_for(questions: Sequence[str]) -> str:
    """Matches are not ranked, so the shortest titles with all the words are taken: they have least else."""
    branches = [
        "{ { SELECT DISTINCT ?work ?title WHERE { ?work dblp:title ?title . "
        + "?text ql:contains-entity ?title . "
        + "".join(f'?text ql:contains-word "{word}" . ' for word in question.split())
        + f"}} ORDER BY STRLEN(?title) LIMIT {_CANDIDATES} }} BIND({number} AS ?question) }}"
        for number, question in enumerate(questions)
    ]
    # An OPTIONAL of more than one triple times out.
    return "\n".join(
        [
            _PREFIX,
            "PREFIX ql: <http://qlever.cs.uni-freiburg.de/builtin-functions/>",
            f"SELECT ?question ?work ?title ?ordinal ?name ?{' ?'.join(_FACTS)} WHERE {{",
            " UNION ".join(branches),
            "?work dblp:hasSignature ?by . ?by dblp:signatureOrdinal ?ordinal .",
            "?by dblp:signatureDblpName ?name .",
            *(f"OPTIONAL {{ ?work dblp:{predicate} ?{name} }}" for name, predicate in _FACTS.items()),
            "}",
        ]
    )


async def _by_titles(service: Service, questions: Sequence[str]) -> Items:
    works: dict[str, dict[str, dict[str, Any]]] = {}
    for row in await _select(service, query_for(questions)):  # one for each author of each work
        values = {name: text_at(row, name, "value") for name in ("question", "work", "title", *_FACTS)}
        work = works.setdefault(values.pop("question"), {}).setdefault(
            values["work"], {**values, "names": {}}
        )
        work["names"][text_at(row, "ordinal", "value").zfill(5)] = text_at(row, "name", "value")
    for work in (work for found in works.values() for work in found.values()):
        work["names"] = [name for _, name in sorted(work["names"].items())]
    return {question: [*works.get(str(number), {}).values()] for number, question in enumerate(questions)}


def _read(item: Any) -> Record:
    kind, venue = text_at(item, "type").rpartition("#")[2].lower(), text_at(item, "venue")
    is_preprint = venue == "CoRR"
    names = [_HOMONYM_NUMBER.sub("", str(name)) for name in each_at(item, "names")]
    csl = {
        "type": "webpage" if is_preprint else _CSL_TYPES.get(kind, ""),
        "title": text_at(item, "title").removesuffix("."),
        "editor" if kind == "proceedings" else "author": names,
        "issued": text_at(item, "year"),
        "DOI": text_at(item, "doi"),
    }
    if is_preprint:
        csl |= {"archive": "arxiv", "archive_location": text_at(item, "volume")}
    else:
        # dblp adds the part of the proceedings, as in "ACL (1)", or the kind of talk.
        csl["container-title"] = re.sub(r" \((?:[0-9]+|Poster|Oral)\)\Z", "", venue)
        csl |= {
            "volume": text_at(item, "volume"),
            "issue": text_at(item, "issue"),
            "page": text_at(item, "pages"),
        }
    book = text_at(item, "book")
    return Record(
        NAME,
        work_from_csl(csl),
        proceedings=book if _ADDRESS.fullmatch(book) else "",
        is_preprint=is_preprint,
    )
