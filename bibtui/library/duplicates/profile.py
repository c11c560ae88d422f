"""What tells one work from another, without the accidents of spelling."""

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

from bibtui.core.model.datamodel import TYPE_ALIASES
from bibtui.core.model.fields import creators_of, year_of
from bibtui.core.tex import TexMacros, fold, to_unicode
from bibtui.core.tex.names import Name, intended_names, split_names
from bibtui.library.identifiers import arxiv_id_of, clean_isbn, doi_of

_WORD = re.compile(r"[0-9]++|[^\W_0-9]++(?:\+\+|\#)?")
_TAG = re.compile(r"</?(?:i|b|em|sub|sup|scp)>|&amp;|'")
_UMLAUT = re.compile(r"(?<=[aou])e")
_ORDINAL = re.compile(r"(?<=[0-9])(?:st|nd|rd|th)\b")
_PREPRINT = re.compile(r"arxiv|biorxiv|medrxiv|preprint|^corr$|ssrn")
_FIRST_PAGE = re.compile(r"[a-z]{0,3}[0-9]+(?::[0-9]+)?|\b[ivxlc]+\b")
_ET_AL = re.compile(r",? et\.?[ ~]al\.?")
_INITIALS = re.compile(r"(?:[A-Z]\.?){1,3}")
_SMALL_WORDS = frozenset(("a", "an", "the", "and", "of", "on", "in", "for"))
_NOT_NAMES = frozenset(("", "others", "anonymous", "anon", "al", "unknown"))
_NUMBERS = {
    word: str(number)
    for words in (
        "i ii iii iv v vi vii viii ix x xi xii xiii xiv xv xvi xvii xviii xix xx",
        "one two three four five six seven eight nine ten",
        "first second third fourth fifth sixth seventh eighth ninth tenth",
    )
    for number, word in enumerate(words.split(), 1)
}
_KINDS = {
    name: kind
    for kind, names in {
        "article": "article suppperiodical review",
        "part": "inproceedings incollection inbook bookinbook suppbook suppcollection inreference",
        "book": "book collection proceedings reference periodical",
        "volumes": "mvbook mvcollection mvproceedings mvreference",
        "thesis": "thesis phdthesis",
        "lesser thesis": "mastersthesis",
        "report": "report manual booklet",
        "patent": "patent",
    }.items()
    for name in names.split()
}
_MOST_NAMES = 6
_LONGEST_TEXT = 1000
_MOST_CACHED = 50_000


class Profile(NamedTuple):
    """An empty part is unknown, and contradicts nothing."""

    kind: str
    preprint: bool
    doi: str
    arxiv_id: str
    title: tuple[str, ...]
    letters: str
    """The title's words run together."""
    surnames: tuple[str, ...]
    initials: str
    """Of the first author's first names."""
    year: int | None
    day: str
    venue: tuple[str, ...]
    volume: str
    number: str
    page: str
    last_page: str
    chapter: str
    edition: str
    isbn: str
    url: str


class Profiler:
    """Makes profiles, converting each name, title and journal once."""

    def __init__(self, macros: TexMacros) -> None:
        self._macros = macros
        self._words = lru_cache(_MOST_CACHED)(self._read_words)
        self._people = lru_cache(_MOST_CACHED)(self._read_people)

    def profile(self, entry_type: str, fields: Mapping[str, str]) -> Profile:
        """The profile of a work."""
        get = fields.get
        title = self._words(f"{get('title', '')} {get('subtitle', '')}")
        venue = self._words(get("journal") or get("journaltitle") or get("booktitle") or "")
        doi = (doi_of(fields) or "").lower()
        arxiv_id = arxiv_id_of(fields) or ""
        kind = _KINDS.get(entry_type) or _KINDS.get(TYPE_ALIASES.get(entry_type, ""), "")
        preprint = bool(_PREPRINT.search(" ".join(venue))) or (
            bool(arxiv_id) and not venue and kind != "book"
        )
        pages = [] if preprint else _FIRST_PAGE.findall(get("pages", "")[:_LONGEST_TEXT].lower())
        surnames, initials = self._people(creators_of(fields))
        isbn = clean_isbn(fields["isbn"]) if "isbn" in fields else None
        return Profile(
            kind="" if preprint else kind,
            preprint=preprint,
            doi="" if doi.startswith("10.48550/") else doi,
            arxiv_id=arxiv_id,
            title=title,
            letters="".join(title),
            surnames=surnames,
            initials=initials,
            year=year_of(fields),
            day=fields["date"][5:10] if len(get("date", "")) >= 10 else "",
            venue=() if preprint or kind not in ("article", "part", "") else venue,
            volume="" if preprint else self._label(get("volume")),
            number="" if preprint else self._label(get("number")),
            page=pages[0] if pages else "",
            last_page=pages[-1] if len(pages) > 1 else "",
            chapter=self._label(get("chapter") or get("part")),
            edition=self._label(get("edition") or get("version")),
            isbn=isbn[-10:-1] if isbn else "",  # the digits that both lengths share
            url=get("url", "").partition("://")[2].removeprefix("www.").rstrip("/"),
        )

    def _label(self, value: str | None) -> str:
        """A volume or edition: `2nd ed.`, `Second` and `II` are all `2`."""
        if not value:
            return ""
        words = self._words(value)
        return ".".join(word.lstrip("0") or "0" for word in words if word.isdigit()) or "".join(words)

    def _plain(self, tex: str) -> str:
        text = fold(to_unicode(tex[:_LONGEST_TEXT], self._macros))
        return _UMLAUT.sub("", _ORDINAL.sub("", _TAG.sub("", text)))

    def _read_words(self, tex: str) -> tuple[str, ...]:
        words = _WORD.findall(self._plain(tex))
        # A last "A" is the name of a part or series, not an article.
        kept = [word for word in words[:-1] if word not in _SMALL_WORDS] + words[-1:]
        return tuple(_NUMBERS.get(word, word) for word in kept)

    def _read_people(self, value: str) -> tuple[tuple[str, ...], str]:
        """The surnames, and the first person's initials."""
        people = []
        for start, end in split_names(value[:_LONGEST_TEXT])[:_MOST_NAMES]:
            first, _, last, _ = next(intended_names(_ET_AL.sub("", value[start:end])), Name())
            # In `Smith JH`, what BibTeX takes for the last name is the initials.
            if first and not first.isupper() and _INITIALS.fullmatch(last):
                first, last = " ".join(last), first
            surname = "".join(_WORD.findall(self._plain(last))[-1:])
            if surname not in _NOT_NAMES:
                people.append((surname, "".join(word[0] for word in _WORD.findall(self._plain(first)))))
        return tuple(surname for surname, _ in people), people[0][1] if people else ""
