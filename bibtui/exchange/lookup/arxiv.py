"""A preprint's record, from arXiv's Atom feed, else from the DOI that every preprint has."""

from typing import TYPE_CHECKING, NamedTuple
from urllib.parse import quote

from bibtui.core.errors import BibError
from bibtui.exchange.formats.csl import work_from_csl
from bibtui.exchange.formats.markup import from_markup, plain
from bibtui.exchange.links import arxiv_page
from bibtui.exchange.lookup.doi import look_up_doi
from bibtui.exchange.lookup.service import Service
from bibtui.exchange.work import Work
from bibtui.library.identifiers import clean_doi
from bibtui.settings import Settings

if TYPE_CHECKING:
    from xml.etree.ElementTree import Element

INTERVAL_SECONDS = 3.0
_ATOM, _ARXIV = "{http://www.w3.org/2005/Atom}", "{http://arxiv.org/schemas/atom}"


class Preprint(NamedTuple):
    """A preprint, and the DOI of its published version if arXiv knows one."""

    work: Work
    published_doi: str | None


async def look_up_arxiv(arxiv_id: str, settings: Settings) -> Preprint:
    """The preprint with that id, or BibError."""
    try:
        feed = await _feed(arxiv_id, settings)
    except BibError as error:
        return Preprint(await _by_doi(arxiv_id, settings, error), None)
    return _read(feed, arxiv_id)


async def _by_doi(arxiv_id: str, settings: Settings, failure: BibError) -> Work:
    try:
        found = await look_up_doi(f"10.48550/arXiv.{arxiv_id}", settings, has_tex=True)
    except BibError as error:
        raise BibError(f"{failure}; its DOI did not help: {error}") from error
    fields = {name: value for name, value in found.fields.items() if name in ("author", "title", "date")}
    note = (
        f"arXiv:{arxiv_id} was looked up by its DOI, which does not tell if it has been published ({failure})"
    )
    return Work("online", fields | _eprint_fields(arxiv_id), notes=[note])


def _eprint_fields(arxiv_id: str, category: str = "") -> dict[str, str]:
    fields = {"eprint": arxiv_id, "eprinttype": "arxiv", "eprintclass": from_markup(category)}
    return {name: value for name, value in fields.items() if value} | {"url": arxiv_page(arxiv_id)}


async def _feed(arxiv_id: str, settings: Settings) -> "Element":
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
    return feed


def _read(feed: "Element", arxiv_id: str) -> Preprint:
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
    category = entry.find(f"{_ARXIV}primary_category")
    work.fields |= _eprint_fields(arxiv_id, "" if category is None else category.get("term", ""))
    # An erratum's DOI may follow the article's.
    dois = entry.findtext(f"{_ARXIV}doi", "").split()
    return Preprint(work, (clean_doi(dois[0]) or None) if dois else None)
