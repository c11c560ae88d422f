"""doi.org, for the DOIs of other agencies. Only it can say that a DOI is not registered."""

from collections.abc import Sequence

from bibtui.exchange.catalogues import crossref
from bibtui.exchange.catalogues.route import Items, Route
from bibtui.exchange.links import doi_path
from bibtui.exchange.lookup.doi import INTERVAL_SECONDS
from bibtui.exchange.lookup.service import Service
from bibtui.settings import Settings

NAME = "doi.org"


def route(settings: Settings) -> Route:
    """By DOI."""
    service = Service(NAME, settings.lookup_doi_url, INTERVAL_SECONDS, settings)
    return Route(service, _by_doi, lambda item: crossref.read(item, NAME))


async def _by_doi(service: Service, dois: Sequence[str]) -> Items:
    reply = await service.get(doi_path(dois[0]), "application/vnd.citationstyles.csl+json")
    if reply.status == 404 and not reply.redirected:
        return {}
    # The DOI exists, but its agency has no record to give.
    item = {} if reply.status in (204, 404, 406) else service.json_object(reply)
    return {dois[0]: [{**item, "DOI": dois[0], "reference": None}]}
