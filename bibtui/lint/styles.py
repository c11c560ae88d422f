"""What common BibTeX styles do where they differ, as found by running them."""

from bibtui.core.model.toolchain import Toolchain

# Each is the start of a style's name, so that it stands for its whole family.
KEEPS_PAGE_HYPHEN = ("apacite", "vancouver")
NATBIB = ("plainnat", "abbrvnat", "unsrtnat")
# These give natbib the year as it is written. Others take out its commands.
LABELS_WITH_RAW_YEAR = (*NATBIB, "IEEEtranN", "IEEEtranSN", "aasjournal", "agsm", "elsarticle-harv")
# Without the url package, these set the field as text.
SETS_DOI_AS_TEXT = (*NATBIB, "splncs04", "elsarticle-num")
SETS_URL_AS_TEXT = (*SETS_DOI_AS_TEXT, "IEEEtran")
PRINTS_EPRINT = (
    *("ACM-Reference-Format", "aasjournal", "aipnum", "alphaurl", "apsrev", "elsarticle", "mnras"),
    *("naturemag", "plainurl"),
)
PRINTS_URL_WITHOUT_DOI = ("IEEEtran", "naturemag", "vancouver")
PRINTS_BOOK_EDITOR = ("IEEEtran", "aasjournal", "achemso", "aipnum", "apacite", "apsrev")
MAKES_EDITION_ORDINAL = (*PRINTS_BOOK_EDITOR, "vancouver")


def has_style(toolchain: Toolchain, styles: tuple[str, ...]) -> bool:
    """Whether the paper is known to use one of these."""
    return (toolchain.style or "").rpartition("/")[2].startswith(styles)
