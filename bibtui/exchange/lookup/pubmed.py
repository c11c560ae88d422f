"""An article's record, from PubMed's citation exporter."""

from bibtui.core.errors import BibError
from bibtui.exchange.formats.medline import work_from_pubmed
from bibtui.exchange.lookup.doi import as_reference
from bibtui.exchange.lookup.service import Service
from bibtui.exchange.work import Work
from bibtui.settings import Settings

INTERVAL_SECONDS = 0.34


async def look_up_pmid(pmid: str, settings: Settings) -> Work:
    """The work with that PubMed id, or BibError."""
    service = Service("PubMed", settings.lookup_pubmed_url, INTERVAL_SECONDS, settings)
    reply = await service.get(f"/lit/ctxp/v1/pubmed/?format=csl&id={pmid}", "application/json")
    is_unknown = reply.status in (400, 404) or reply.body.strip() == b"[]"
    work = as_reference(work_from_pubmed(({} if is_unknown else service.json_object(reply)) | {"PMID": pmid}))
    if "title" not in work.fields:
        raise BibError(f"PubMed has no record with PMID {pmid}")
    return work
