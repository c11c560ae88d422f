"""A preprint's record, from arXiv's Atom feed."""

from typing import NamedTuple
from urllib.parse import quote

from bibtui.core.errors import BibError
from bibtui.exchange.formats.csl import work_from_csl
from bibtui.exchange.formats.markup import from_markup, plain
from bibtui.exchange.links import arxiv_page
from bibtui.exchange.lookup.service import Service
from bibtui.exchange.work import Work
from bibtui.library.identifiers import clean_doi
from bibtui.settings import Settings

INTERVAL_SECONDS = 3.0
_ATOM, _ARXIV = "{http://www.w3.org/2005/Atom}", "{http://arxiv.org/schemas/atom}"


class Preprint(NamedTuple):
    """A preprint, and the DOI of its published version if arXiv knows one."""

    work: Work
    published_doi: str | None


async def look_up_arxiv(arxiv_id: str, settings: Settings) -> Preprint:
    """The preprint with that id, or BibError."""
    from xml.etree import ElementTree

    service = Service("arXiv", settings.lookup_arxiv_url, INTERVAL_SECONDS, settings)
    reply = await service.get(f"/api/query?id_list={quote(arxiv_id)}", "application/atom+xml")
    if reply.status != 400:  # which comes with a feed that says why
        service.expect_success(reply)
    try:
        # A feed has no document type, and without one no entity can expand.
        feed = None if b"<!DOCTYPE" in reply.body else ElementTree.fromstring(reply.body)
    except (ElementTree.ParseError, ValueError, LookupError):
        feed = None
    if feed is None or feed.tag != f"{_ATOM}feed":
        raise service.unreadable(reply)
    entry = feed.find(f"{_ATOM}entry")
    title = "" if entry is None else plain(entry.findtext(f"{_ATOM}title", ""))
    if entry is None or not title:
        raise BibError(f"arXiv has no preprint {arxiv_id}")
    if title == "Error" and entry.find(f"{_ATOM}published") is None:
        raise BibError(f"arXiv rejected {arxiv_id}: {plain(entry.findtext(f'{_ATOM}summary', ''))[:200]}")
    item = {
        "type": "webpage",
        "title": title,
        "author": [name.text for name in entry.iterfind(f"{_ATOM}author/{_ATOM}name")],
        "issued": entry.findtext(f"{_ATOM}published", "").strip()[:7],
    }
    work = work_from_csl(item, has_tex=True)
    work.fields |= {"eprint": arxiv_id, "eprinttype": "arxiv"}
    category = entry.find(f"{_ARXIV}primary_category")
    if category is not None and category.get("term"):
        work.fields["eprintclass"] = from_markup(category.get("term", ""))
    work.fields["url"] = arxiv_page(arxiv_id)
    # An erratum's DOI may follow the article's.
    dois = entry.findtext(f"{_ARXIV}doi", "").split()
    return Preprint(work, (clean_doi(dois[0]) or None) if dois else None)
