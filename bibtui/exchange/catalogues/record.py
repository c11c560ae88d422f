"""What a source says of one work."""

from dataclasses import dataclass

from bibtui.exchange.work import Work


@dataclass(frozen=True, eq=False)
class Record:
    """`work` is what would be added to a file. The rest is what else a reference may rightly say."""

    source: str
    work: Work
    titles: tuple[str, ...] = ()
    """Such as the title without its subtitle, or in the original language."""
    venues: tuple[str, ...] = ()
    """Such as the abbreviation, the series or the conference."""
    years: frozenset[int] = frozenset()
    """The years online and in print, if the source tells them apart."""
    article_number: str = ""
    proceedings: str = ""
    """dblp's address for the volume, of which the record has only the acronym."""
    is_preprint: bool = False
    published_as: str = ""
    """The DOI of a preprint's published version."""
    retraction: str = ""
    """The notice, in words."""
    concern: str = ""
    """A notice that falls short of a retraction."""
