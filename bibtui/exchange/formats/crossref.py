"""Crossref's records as ordinary CSL. Its REST form has lists where doi.org sends their first item."""

import re
from typing import Any

from bibtui.core.text import by_word
from bibtui.exchange.formats.dates import read_date
from bibtui.exchange.formats.json_values import Json, listed, objects, text_of, texts_of
from bibtui.exchange.formats.people import split_people
from bibtui.exchange.formats.wording import language_id, thesis_genre, without_full_stop

_TYPES = by_word(
    {
        "article-journal": "journal-article",
        "book": "monograph edited-book reference-book book-set",
        "chapter": "book-chapter book-section book-part book-track",
        "entry": "reference-entry",
        "paper-conference": "proceedings-article",
        "thesis": "dissertation",
        "report": "report-component report-series",
        "webpage": "posted-content",
        "periodical": "journal journal-issue journal-volume book-series proceedings-series",
        "document": "component peer-review other grant",
    }
)
_OWN_NAMES = ("published-print", "published-online", "is-referenced-by-count", "isbn-type", "edition-number")
# What is read as it comes. The rest of a record is about its registration, its funders or its references.
_PLAIN = (
    *("volume", "issue", "number", "DOI", "ISSN", "URL", "abstract"),
    # Crossref has none of these, but a user or a tool may have added them to a saved record.
    *(
        "note",
        "annote",
        "keyword",
        "accessed",
        "collection-title",
        "original-date",
        "title-short",
        "PMID",
        "PMCID",
    ),
)
# `created` and `deposited` are when the DOI was registered, often decades after the work appeared.
_DATES = (
    "published-print",
    "issued",
    "published",
    "published-online",
    "published-other",
    "posted",
    "approved",
)
_PARTS = ("chapter", "entry", "paper-conference")
_SERIES = re.compile(r"Lecture Notes in|\bSeries\b")
_PREPRINT_SERVER = re.compile(r"(?i)SSRN|[a-z]rxiv|preprints")
_LINE_BREAK = r"[ \t]*+\n\s*+"
_ELEMENT = r"(?=[A-Z][a-z]?(?![a-z]))"


def is_crossref(item: Json) -> bool:
    """Whether the record is one of Crossref's, by any sign that a selection of its fields may keep."""
    is_own = text_of(item, "source") == "Crossref" or text_of(item, "type") in _TYPES
    return is_own or any(name in item for name in _OWN_NAMES)


def lacks_its_book(item: Json) -> bool:
    """Whether doi.org may have cut the list of container titles down to a series, which an ISSN shows."""
    is_cut = isinstance(item.get("container-title"), str) and bool(text_of(item, "ISSN"))
    return is_cut and is_crossref(item) and _type(item) in _PARTS


def as_csl(item: Json) -> dict[str, Any]:
    """The parts of the record that make a reference."""
    kind = _type(item)
    csl: dict[str, Any] = {name: item[name] for name in _PLAIN if name in item} | {
        "type": kind,
        "title": without_full_stop(_respaced(item, "title")),
        "subtitle": "" if _has_running_head(item) else _respaced(item, "subtitle"),
        "author": _people(item, "author"),
        # An article's editor is the one who handled its review.
        "editor": [] if kind in ("article-journal", "document") else _people(item, "editor"),
        "translator": _people(item, "translator"),
        "issued": _date(item),
        "page": text_of(item, "page", "article-number"),
        "publisher": text_of(item, "publisher"),
        "publisher-place": text_of(item, "publisher-location", "publisher-place"),
        "ISBN": _isbn(item),
        "language": language_id(text_of(item, "language")),
        **_containers(item, kind),
    }
    if (edition := text_of(item, "edition-number", "edition")) not in ("0", "1"):
        csl["edition"] = edition
    institution = next((text_of(each, "name") for each in objects(item.get("institution"))), "")
    if kind in ("thesis", "report"):
        csl["publisher"] = institution or csl["publisher"]
        csl["genre"] = thesis_genre(text_of(item, "degree", "genre"))
    elif kind == "webpage":
        csl["container-title"], csl["publisher"] = csl["container-title"] or _site(item, institution), ""
    elif kind == "periodical" and not csl["title"]:
        csl["title"], csl["container-title"] = csl["container-title"], ""
    return csl


def _type(item: Json) -> str:
    name = text_of(item, "type")
    if name == "other" and text_of(item, "ISBN"):
        return "chapter" if text_of(item, "container-title") else "book"
    return _TYPES.get(name, name)


def _date(item: Json) -> str:
    """The date in print, by which volumes are cited, before the day on which the work went online."""
    issue = [each.get("published-print") for each in objects(item.get("journal-issue"))]
    dates = [item.get(_DATES[0]), *issue, *(item.get(name) for name in _DATES[1:])]
    return next(filter(None, map(read_date, dates)), "")


def _isbn(item: Json) -> str:
    in_print = (each for each in objects(item.get("isbn-type")) if each.get("type") == "print")
    return text_of(next(in_print, {}), "value") or text_of(item, "ISBN")


def _containers(item: Json, kind: str) -> dict[str, str]:
    titles = texts_of(item, "container-title") or texts_of(item, "short-container-title")
    first = titles[0] if titles else text_of(item, "container-title-short")
    if kind in ("book", "proceedings", "report") or (kind == "chapter" and lacks_its_book(item)):
        return {"collection-title": first}
    if kind in _PARTS and len(titles) > 1:
        series, book = titles[:2]
        if _SERIES.search(book) and not _SERIES.search(series):
            series, book = book, series
        return {"container-title": book, "collection-title": series if series != book else ""}
    event = next((text_of(each, "name") for each in objects(item.get("event"))), text_of(item, "event"))
    return {"container-title": first or event}


def _site(item: Json, institution: str) -> str:
    """The preprint server or blog. `group-title` is sometimes that, and more often a subject."""
    group, publisher = text_of(item, "group-title"), text_of(item, "publisher")
    if institution and institution != publisher:
        return institution
    is_site = _PREPRINT_SERVER.search(group) or (institution and item.get("subtype") != "preprint")
    return group if group and is_site else publisher


def _has_running_head(item: Json) -> bool:
    """Wiley deposits the short title from the top of an article's pages as its subtitle."""
    return _type(item) == "article-journal" and "Wiley" in text_of(item, "publisher")


def _people(item: Json, role: str) -> list[object]:
    """Some publishers deposit a whole name, or several, as the family name."""
    people: list[object] = []
    for person in listed(item.get(role)):
        whole = text_of(person, "family") if isinstance(person, dict) and not person.get("given") else ""
        people += split_people(whole) if re.search(r"\b[A-Z]\.", whole) else [person]
    return people


def _respaced(item: Json, name: str) -> str:
    """A title with the spaces around its tags put right. Crossref indents some tags, and strips others."""
    text = next((each for each in listed(item.get(name)) if isinstance(each, str) and each.strip()), "")
    if "<" not in text:
        return text
    text = re.sub(r"[ \t]+", " ", text)
    text = re.sub(rf"(<su[bp]>[^<]*+</su[bp]>){_LINE_BREAK}{_ELEMENT}", r"\1", text)
    text = re.sub(rf"{_LINE_BREAK}(?=<sub>|<sup>(?![0-9]++m?</sup>{_ELEMENT}))", "", text)
    text = re.sub(rf"(?<=>){_LINE_BREAK}(?=[.,:;?)\]/‐-])|(?<=[(\[/‐-]){_LINE_BREAK}(?=<)", "", text)
    # A tag glued to a word on its left has lost its spaces, unless it holds a symbol, as in p<i>K</i>a.
    glued = r"(?<=[a-z]{2}|[a-z][,:])(<(?:i|em)>[^<]{3,}+</(?:i|em)>|<scp>[^<]++</scp>)(?=(\(|[^\W\d_]{2})?)"
    return re.sub(glued, lambda found: f" {found[1]}{' ' if found[2] else ''}", text)
