"""What tells one work from another, without the accidents of spelling."""

from collections.abc import Mapping
from functools import lru_cache, partial
from typing import NamedTuple

from bibtui.core.model.datamodel import TYPE_ALIASES
from bibtui.core.model.fields import creators_of, year_of
from bibtui.core.tex import TexMacros
from bibtui.core.tex.names import split_names
from bibtui.core.text import by_word
from bibtui.likeness.names import Person, read_person
from bibtui.likeness.pages import Pages, read_pages
from bibtui.likeness.preprints import is_arxiv_doi
from bibtui.likeness.titles import Title, main_words, read_title
from bibtui.likeness.venues import Venue, read_venue
from bibtui.likeness.words import LONGEST_TEXT, printed, words_of

_KINDS = by_word(
    {
        "article": "article suppperiodical review",
        "part": "inproceedings incollection inbook bookinbook suppbook suppcollection inreference",
        "book": "book collection proceedings reference periodical",
        "volumes": "mvbook mvcollection mvproceedings mvreference",
        "thesis": "thesis phdthesis",
        "lesser thesis": "mastersthesis",
        "report": "report manual booklet",
        "patent": "patent",
    }
)
_MOST_NAMES = 20
_MOST_CACHED = 50_000
_NO_VENUE = Venue()


class Identifiers(NamedTuple):
    """A work's identifiers, each in one form."""

    doi: str = ""
    arxiv_id: str = ""
    isbns: frozenset[str] = frozenset()


_NO_IDENTIFIERS = Identifiers()


class Profile(NamedTuple):
    """An empty part is unknown, and contradicts nothing."""

    kind: str
    preprint: bool
    doi: str
    arxiv_id: str
    isbns: frozenset[str]
    pmid: str
    eprint: str
    """In another archive than arXiv."""
    url: str
    title: Title
    people: tuple[Person, ...]
    """The first few authors, or else editors."""
    adapters: tuple[Person, ...]
    """The translators, and those who edited an author's book."""
    year: int | None
    day: str
    venue: Venue
    volume: str
    number: str
    pages: Pages
    chapter: str
    edition: str


def kind_of(entry_type: str) -> str:
    """What all the types that may stand for one work share; empty for `misc` and the like."""
    return _KINDS.get(entry_type) or _KINDS.get(TYPE_ALIASES.get(entry_type, ""), "")


class Profiler:
    """Makes profiles, converting each name, title and journal once."""

    def __init__(self, macros: TexMacros | None) -> None:
        cached = lru_cache(_MOST_CACHED)
        self._title = cached(partial(read_title, macros=macros))
        self._venue = cached(partial(read_venue, macros=macros))
        self._person = cached(partial(read_person, macros=macros))
        self._people = cached(self._read_people)
        self._label = cached(partial(read_label, macros=macros))

    def profile(
        self, entry_type: str, fields: Mapping[str, str], ids: Identifiers = _NO_IDENTIFIERS
    ) -> Profile:
        """The profile of a work."""
        get = fields.get
        kind = kind_of(entry_type)
        venue = self._venue(get("journal") or get("journaltitle") or get("booktitle") or "")
        preprint = venue.is_preprint or (bool(ids.arxiv_id) and not venue.names and kind != "book")
        volume, number = ("" if preprint else self._label(get(name, "")) for name in ("volume", "number"))
        if kind == "article":  # databases write `25 Suppl 1` or `(Jul)` for a volume
            volume = volume.partition(".")[0] if volume[:1].isdigit() or len(volume) == 1 else ""
        edited = get("editor", "") if kind == "book" and get("author") else ""
        return Profile(
            kind="" if preprint else kind,
            preprint=preprint,
            doi="" if is_arxiv_doi(ids.doi) else ids.doi,
            arxiv_id=ids.arxiv_id,
            isbns=ids.isbns,
            pmid=self._label(get("pmid", "")),
            eprint="" if ids.arxiv_id else get("eprint", "").lower(),
            url=get("url", "").partition("://")[2].removeprefix("www.").rstrip("/"),
            title=self._title(f"{get('title', '')} {get('subtitle', '')}"),
            people=self._people(creators_of(fields)),
            adapters=self._people(get("translator", "")) + self._people(edited),
            year=year_of(fields),
            day=fields["date"][5:10] if len(get("date", "")) >= 10 else "",
            venue=_NO_VENUE if preprint or kind not in ("article", "part", "") else venue,
            volume=volume,
            number=number,
            pages=read_pages("" if preprint else _place(fields)),
            chapter=self._label(get("chapter") or get("part", "")),
            edition=self._label(get("edition") or get("version", "")),
        )

    def _read_people(self, value: str) -> tuple[Person, ...]:
        spans = split_names(value[:LONGEST_TEXT])[:_MOST_NAMES]
        return tuple(filter(None, [self._person(value[start:end]) for start, end in spans]))


def _place(fields: Mapping[str, str]) -> str:
    """The pages, or the article's number where every article's pages start at 1."""
    pages, number = fields.get("pages", ""), fields.get("articleno") or fields.get("eid")
    return number if number and read_pages(pages).first in ("", "1") else pages


def read_label(tex: str, macros: TexMacros | None = None) -> str:
    """A volume, number or edition: `2nd ed.`, `Second` and `II` are all `2`, and `5 Suppl. 1` is `5.1`."""
    words = main_words(words_of(printed(tex, macros)))
    return ".".join(word.lstrip("0") or "0" for word in words if word.isdigit()) or "".join(words)
