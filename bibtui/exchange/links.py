"""An entry's links: its DOI, arXiv page and URLs."""

import re
from collections.abc import Mapping
from urllib.parse import quote

from bibtui.core.model.blocks import Entry
from bibtui.library.identifiers import arxiv_id_of, doi_of

SCHEME = re.compile(r"[A-Za-z][A-Za-z0-9+.-]+:")
_URL_COMMAND = re.compile(r"\\(?:url|href) ?\{([^{}]++)\}")
_TEX_ESCAPE = re.compile(r"\{\\([_%&#$~])\}|\\([_%&#$~])(?:\{\})?")
_HOST_FIRST = re.compile(r"[\w-]++(?:\.[\w-]++)++(?:[/?#]|$)")


def doi_path(doi: str) -> str:
    """A DOI as the path of a URL."""
    has_dot_segment = {".", ".."} & set(doi.split("/"))  # which a client would resolve away
    return "/" + quote(doi, safe="" if has_dot_segment else "/", errors="replace")


def doi_page(doi: str) -> str:
    """The address that leads to the work."""
    return f"https://doi.org{doi_path(doi)}"


def quoted(url: str) -> str:
    """With percent codes for spaces and all else that no address may hold."""
    return quote(url, safe="%/:?#[]@!$&'()*+,;=~", errors="replace")


def arxiv_page(arxiv_id: str) -> str:
    """The address of a preprint's abstract."""
    return f"https://arxiv.org/abs/{quote(arxiv_id)}"


def urls_of(fields: Mapping[str, str]) -> list[str]:
    """The addresses in `url`, else those set with `\\url` in `howpublished` or `note`."""
    value = fields.get("url", "")
    written = _URL_COMMAND.findall(value) or [each for each in re.split(r"[;,]? (?=\w+://)", value) if each]
    for name in ("howpublished", "note"):
        value = fields.get(name, "")
        written = written or _URL_COMMAND.findall(value) or re.findall(r"^https?://\S+$", value)
    urls = [_TEX_ESCAPE.sub(lambda found: found[1] or found[2], url).strip() for url in written]
    return [f"https://{url}" if _HOST_FIRST.match(url) else url for url in urls]


def links_of(entry: Entry) -> list[tuple[str, str]]:
    """A label and address for the entry's DOI, arXiv page and URLs; if it has none, for its parent's."""
    for fields in (entry.fields, entry.document.database.resolved(entry)):
        links = []
        if doi := doi_of(fields):
            links.append((f"DOI {doi}", doi_page(doi)))
        if arxiv_id := arxiv_id_of(fields):
            links.append((f"arXiv:{arxiv_id}", arxiv_page(arxiv_id)))
        links += [(url, url) for url in urls_of(fields) if SCHEME.match(url)]
        if links:
            return links
    return []
