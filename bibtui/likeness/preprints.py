"""The signs of a preprint: its DOI, and the words that stand in for a venue."""

import re

MAY_LABEL = ("publisher", "howpublished", "organization", "note", "pubstate")
"""The fields that may say no more than that the work is a preprint."""
_ARXIV_DOI = "10.48550/"
# arXiv, bioRxiv and medRxiv, SSRN, Research Square, ChemRxiv, Preprints.org, PsyArXiv and TechRxiv.
_PREPRINT_DOIS = (
    *(_ARXIV_DOI, "10.1101/20", "10.64898/", "10.2139/", "10.21203/", "10.26434/", "10.20944/"),
    *("10.31234/", "10.36227/"),
)
_SERVER = re.compile(r"(?i)arxiv|biorxiv|medrxiv|chemrxiv|preprint|^corr\b|ssrn|research square")
_ARXIV = re.compile(r"(?i)\s*\{?(?:arxiv|corr\b|computing research repository|preprint)")
_LABEL = re.compile(
    r"(?i)(?:\{?(?:[a-z]*rxiv|preprint|prepublished)\}?:? ?)++(?:[\w./-]*[0-9])?(?: \[[\w.-]+\])?"
)


def arxiv_doi(arxiv_id: str) -> str:
    """The DOI under which DataCite holds a preprint, in lower case."""
    return f"{_ARXIV_DOI}arxiv.{arxiv_id.lower()}"


def is_arxiv_doi(doi: str) -> bool:
    """Whether it is the DOI of an arXiv id."""
    return doi.startswith(_ARXIV_DOI)


def is_preprint_doi(doi: str) -> bool:
    """Whether a preprint server gave it. bioRxiv's older ones are bare numbers."""
    return doi.startswith(_PREPRINT_DOIS) or doi.removeprefix("10.1101/").isdigit()


def names_preprint_server(venue: str) -> bool:
    """Whether a venue is any such server, or calls the work a preprint."""
    return _SERVER.search(venue) is not None


def stands_for_arxiv(venue: str) -> bool:
    """Whether the venue or publisher of an entry with an arXiv id is arXiv itself, under any name."""
    return _ARXIV.match(venue) is not None


def is_preprint_label(text: str) -> bool:
    """Whether it says no more than "arXiv preprint arXiv:2301.00001", and so can go on publication."""
    return _LABEL.fullmatch(text) is not None
