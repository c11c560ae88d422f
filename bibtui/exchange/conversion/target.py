"""What entries are converted for."""

from dataclasses import dataclass

from bibtui.core.model.datamodel import Dialect

MODERN_NAMES = {
    "journal": "journaltitle",
    "address": "location",
    "school": "institution",
    "archiveprefix": "eprinttype",
    "primaryclass": "eprintclass",
}


@dataclass(frozen=True)
class Target:
    """A dialect, and the habits of a file that departs from it."""

    dialect: Dialect
    types: frozenset[str] = frozenset()
    """Types of the other dialect that stay: many .bst styles have @online, and Biber reads @phdthesis."""
    classic_names: frozenset[str] = frozenset()
    """Those of BibTeX's field names, `year` among them, that a biblatex file keeps."""
    sets_urls: bool = False
    """Whether a web page's address goes into `howpublished` with `\\url`, where every style prints it."""
