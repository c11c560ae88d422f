"""DOIs, arXiv ids, PubMed ids and ISBNs, out of the many ways people write them."""

import re
from collections.abc import Mapping
from typing import NamedTuple
from urllib.parse import unquote

_DOI = r"10\.[0-9]{4,9}+(?:\.[0-9]++)*+/\S++"
_BARE_DOI = re.compile(rf"(?:(?:urn:|info:)?doi[:/]?\s*+)?({_DOI})", re.IGNORECASE)
_DOI_URL = re.compile(
    r"(?:https?://)?(?:(?:dx\.|www\.)?doi\.org/(?:doi:)?|[^/\s]++/(?:[^/\s]++/){0,2}doi/(?:[a-z]++/)?)"
    r"(10\.[^\s?#]++)(?:[?#]\S*+)?",
    re.IGNORECASE,
)
_TEX_LINK = re.compile(r"\\(?:url|doi|href)\s*+\{([^{}]*+)\}(?:\{[^{}]*+\})?")
_TEX_ESCAPE = re.compile(r"\\(?=[_%&#$])|[{}]")
_ARXIV_ID = (
    r"(?:([0-9]{2}(?:0[1-9]|1[0-2])\.[0-9]{4,5})"
    r"|([a-z]{2,8}(?:-[a-z]{2,4})?)(?:\.[a-z-]{2,10})?(/[0-9]{7}))(?:v[0-9]++)?(?![0-9])"
)
_ARXIV_PREFIX = (
    r"(?:arxiv\.org/(?:abs|pdf|html|ps|format)/|10\.48550/arxiv\.|arxiv(?: preprint| e-prints?)?[:, ]{0,3})"
)
_WHOLE_ARXIV_ID = re.compile(
    rf"(?:https?://)?(?:www\.|export\.|(?:dx\.)?doi\.org/|doi:)?(?:{_ARXIV_PREFIX}{{1,2}}|abs/)?{_ARXIV_ID}"
    r"(?:\.pdf|/)?(?:[?#]\S*+|\s*+\[[\w.-]++\])?",
    re.IGNORECASE,
)
_MENTIONED_ARXIV_ID = re.compile(_ARXIV_PREFIX + _ARXIV_ID, re.IGNORECASE)
_ISBN_IN_URL = re.compile(r"https?://\S*?(?:isbn[/=:]?|/dp/)([0-9][0-9-]{8,15}[0-9x])\b\S*", re.IGNORECASE)
_ISBN_PREFIX = re.compile(r"(?:urn:)?isbn(?:[- ]?1[03](?=[: ]))?:?", re.IGNORECASE)
_ISBN_SEPARATOR = re.compile(r"[\s~\u2010-\u2015-]")
_PMID = re.compile(
    r"(?:(?:info:)?(?:pmid|pubmed(?: id)?)[:/=]? *+|(?:https?://)?(?:www\.)?(?:pubmed\.ncbi\.nlm\.nih\.gov"
    r"|ncbi\.nlm\.nih\.gov/(?:m/)?pubmed|pubmed\.gov|europepmc\.org/(?:abstract|article)/med)/)"
    r"0*+([1-9][0-9]{0,8})[/.]?(?:[?#]\S*+)?",
    re.IGNORECASE,
)
_LONGEST = 2000
IDENTIFIERS = {"doi": "DOI ", "arxiv": "arXiv:", "pmid": "PMID ", "isbn": "ISBN "}
"""The kinds, each with what is written in front of one."""


class Identifier(NamedTuple):
    """Something that a service can look up."""

    kind: str
    value: str

    def __str__(self) -> str:
        return IDENTIFIERS[self.kind] + self.value


def _plain(text: str) -> str:
    """Text without the TeX and the brackets around an identifier."""
    if len(text) > _LONGEST:
        return ""
    text = _TEX_ESCAPE.sub("", _TEX_LINK.sub(r"\1", text).replace(r"\textunderscore", "_")).strip()
    return text[1:-1] if text.startswith("<") and text.endswith(">") else text


def clean_doi(text: str) -> str | None:
    """The bare DOI, in its own letter case, if `text` is one, with or without a prefix, or a link to one."""
    text = _plain(text)
    if link := _DOI_URL.fullmatch(text):
        text = unquote(link[1])
    found = _BARE_DOI.fullmatch(text.rstrip(".,;"))
    return found[1] if found else None


def clean_arxiv_id(text: str) -> str | None:
    """The id without its version, if `text` is an arXiv id, with or without a prefix, or a link to one."""
    return _arxiv_id(_WHOLE_ARXIV_ID.fullmatch(_plain(text)))


def _arxiv_id(found: re.Match[str] | None) -> str | None:
    return None if found is None else found[1] or found[2].lower() + found[3]


def clean_isbn(text: str) -> str | None:
    """The 10 or 13 characters of an ISBN, if `text` is one whose check digit fits, or a link to one."""
    text = _plain(text)
    link = _ISBN_IN_URL.fullmatch(text)
    isbn = _ISBN_SEPARATOR.sub("", link[1] if link else _ISBN_PREFIX.sub("", text, count=1)).upper()
    if re.fullmatch(r"[0-9]{9}[0-9X]", isbn):
        valid = sum(place * "0123456789X".index(digit) for place, digit in enumerate(isbn, 1)) % 11 == 0
    elif re.fullmatch(r"97[89][0-9]{10}", isbn):
        valid = sum(int(digit) * (3 if place % 2 else 1) for place, digit in enumerate(isbn)) % 10 == 0
    else:
        return None
    return isbn if valid else None


def clean_pmid(text: str) -> str | None:
    """The number, if `text` is a PubMed id with its prefix, or a link to one."""
    found = _PMID.fullmatch(_plain(text))
    return found[1] if found else None


def pmid_of(fields: Mapping[str, str]) -> str | None:
    """An entry's PubMed id: from `pmid`, from `eprint` as biblatex has it, else from a link to it."""
    is_eprint = (fields.get("eprinttype") or fields.get("archiveprefix", "")).lower() == "pubmed"
    number = fields.get("pmid") or (fields.get("eprint", "") if is_eprint else "")
    return clean_pmid(f"PMID {number}") or clean_pmid(fields.get("url", ""))


def doi_of(fields: Mapping[str, str]) -> str | None:
    """An entry's DOI: from `doi`, else from a link to it."""
    for name in ("doi", "url", "ee"):
        if "10." in fields.get(name, "") and (doi := clean_doi(fields[name])):
            return doi
    return None


def arxiv_id_of(fields: Mapping[str, str]) -> str | None:
    """An entry's arXiv id, without its version, from wherever reference managers put it."""
    archive = fields.get("eprinttype") or fields.get("archiveprefix") or "arxiv"
    own = ["eprint"] if "arxiv" in archive.lower() else []
    if fields.get("volume", "").startswith("abs/"):  # as DBLP writes it
        own.append("volume")
    for name in (*own, "arxiv", "arxivid"):
        if name in fields and (found := clean_arxiv_id(fields[name])):
            return found
    for name in ("url", "doi", "journal", "journaltitle", "note", "howpublished", "eid", "number"):
        value = fields.get(name, "")
        if "arxiv" in value.lower() and (found := _arxiv_id(_MENTIONED_ARXIV_ID.search(_plain(value)))):
            return found
    return None
