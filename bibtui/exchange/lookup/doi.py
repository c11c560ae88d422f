"""A DOI's record, as CSL-JSON from whichever agency registered it."""

from typing import Any

from bibtui.core.errors import BibError
from bibtui.exchange.formats.crossref import lacks_its_book
from bibtui.exchange.formats.csl import work_from_csl
from bibtui.exchange.formats.json_values import objects
from bibtui.exchange.links import doi_path
from bibtui.exchange.lookup.service import Service
from bibtui.exchange.work import Work
from bibtui.settings import Settings

INTERVAL_SECONDS = 0.2
_FAILURES = {
    204: "DOI {} exists, but its agency has no metadata for it",
    404: "DOI {} is not registered: check it for typing errors",
    406: "DOI {} exists, but its agency does not offer metadata in a form that bibtui reads",
}
# Services say more than a reference needs.
_UNWANTED = ("abstract", "langid", "keywords", "note", "urldate", "shortjournal", "shorttitle")


async def look_up_doi(doi: str, settings: Settings, *, has_tex: bool = False) -> Work:
    """The work that `doi` names, or BibError. `has_tex` is for arXiv's records."""
    service = Service("the DOI service", settings.lookup_doi_url, INTERVAL_SECONDS, settings)
    reply = await service.get(doi_path(doi), "application/vnd.citationstyles.csl+json")
    if reply.status in _FAILURES:
        raise BibError(_FAILURES[reply.status].format(doi))
    item, trouble = service.json_object(reply), ""
    if lacks_its_book(item):
        try:
            item |= await _container_titles(doi, settings)
        except BibError as error:
            trouble = str(error)
    work = as_reference(work_from_csl(item | {"DOI": item.get("DOI") or doi}, has_tex=has_tex))
    if not work.fields.keys() & {"title", "author", "editor"}:
        raise BibError(f"the record of DOI {doi} has no title or author")
    if trouble and "booktitle" not in work.fields:
        work.notes.append(f"DOI {doi}: the book's title is missing, as only Crossref has it, and {trouble}")
    return work


async def _container_titles(doi: str, settings: Settings) -> dict[str, Any]:
    service = Service("Crossref", settings.lookup_crossref_url, INTERVAL_SECONDS, settings)
    reply = await service.get(f"/works{doi_path(doi)}", "application/json")
    for record in objects(service.json_object(reply).get("message")):
        if record.get("container-title"):
            return {"container-title": record["container-title"]}
    raise service.unreadable(reply)


def as_reference(work: Work) -> Work:
    """A service's record without what no reference needs."""
    for name in (*_UNWANTED, *(("publisher", "location") if work.type == "article" else ())):
        work.fields.pop(name, None)
    return work
