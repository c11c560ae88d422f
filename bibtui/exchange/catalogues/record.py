"""What a source says of one work."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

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


def at(data: object, *path: str | int) -> Any:
    """What lies at a path in JSON, or None. A service may leave out any part, or send another shape."""
    for step in path:
        if isinstance(step, int):
            data = data[step] if isinstance(data, list) and step < len(data) else None
        else:
            data = data.get(step) if isinstance(data, dict) else None
    return data


def text_at(data: object, *path: str | int) -> str:
    """Like `at`, for text or a whole number."""
    value = at(data, *path)
    return str(value).strip() if isinstance(value, str | int) and not isinstance(value, bool) else ""


def each_at(data: object, *path: str | int) -> Iterator[Any]:
    """Like `at`, for a list. A lone value counts as a list of one."""
    value = at(data, *path)
    return iter(value if isinstance(value, list) else [] if value is None else [value])
