"""A DOI's record, as CSL-JSON from whichever agency registered it."""

from bibtui.core.errors import BibError
from bibtui.exchange.formats.csl import work_from_csl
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
_UNWANTED = ("abstract", "language", "keyword", "note", "accessed", "archive")


async def look_up_doi(doi: str, settings: Settings) -> Work:
    """The work that `doi` names, or BibError."""
    service = Service("the DOI service", settings.lookup_doi_url, INTERVAL_SECONDS, settings)
    reply = await service.get(doi_path(doi), "application/vnd.citationstyles.csl+json")
    if reply.status in _FAILURES:
        raise BibError(_FAILURES[reply.status].format(doi))
    item = {name: value for name, value in service.json_object(reply).items() if name not in _UNWANTED}
    work = work_from_csl(item | {"DOI": item.get("DOI") or doi})
    if not work.fields.keys() & {"title", "author", "editor"}:
        raise BibError(f"the record of DOI {doi} has no title or author")
    if work.type == "article":
        work.fields.pop("publisher", None)
    return work
