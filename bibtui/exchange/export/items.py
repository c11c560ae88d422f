"""An entry as a CSL item in Unicode, from which the other formats are written."""

import re
from collections.abc import Callable, Mapping
from typing import Any

from bibtui.core.encoding import readable
from bibtui.core.model.blocks import Entry
from bibtui.core.model.fields import year_of
from bibtui.core.tex import TexMacros, to_unicode
from bibtui.core.tex.names import intended_names
from bibtui.exchange.links import urls_of
from bibtui.exchange.work import date_parts, first_of, month_number
from bibtui.library.identifiers import arxiv_id_of, doi_of

CslItem = dict[str, Any]
Render = Callable[[str, TexMacros], str]

_TYPES = {
    name: csl_type
    for csl_type, names in {
        "article-journal": "article review suppperiodical",
        "book": "book mvbook collection mvcollection reference mvreference proceedings mvproceedings manual",
        "chapter": "incollection inbook bookinbook suppbook suppcollection inreference",
        "paper-conference": "inproceedings conference",
        "thesis": "thesis phdthesis mastersthesis",
        "report": "report techreport",
        "webpage": "online electronic www",
        "manuscript": "unpublished",
        "pamphlet": "booklet",
        "dataset": "dataset",
        "software": "software",
        "patent": "patent",
        "periodical": "periodical",
    }.items()
    for name in names.split()
}
_GENRES = {"phdthesis": "PhD thesis", "mastersthesis": "Master's thesis", "mathesis": "Master's thesis"}
_TEXT_FIELDS = {
    "collection-title": ("series",),
    "edition": ("edition",),
    "version": ("version",),
    "volume": ("volume",),
    "chapter-number": ("chapter",),
    "number-of-pages": ("pagetotal",),
    "publisher": ("publisher", "school", "institution", "organization"),
    "publisher-place": ("location", "address"),
    "ISBN": ("isbn",),
    "ISSN": ("issn",),
    "language": ("language",),
    "keyword": ("keywords",),
    "note": ("note",),
    "abstract": ("abstract",),
}


def csl_item(entry: Entry, render_title: Render = to_unicode) -> CslItem:
    """The entry with its inherited fields. Absent values are left out."""
    database = entry.document.database
    fields, macros = database.resolved(entry), database.tex_macros

    def text(*names: str) -> str:
        return to_unicode(first_of(fields, *names), macros)

    def title(prefix: str, *others: str) -> str:
        parts = (first_of(fields, f"{prefix}title", *others), fields.get(f"{prefix}subtitle", ""))
        return ": ".join(filter(None, (render_title(part, macros) for part in parts)))

    kind = _TYPES.get(entry.type, "document")
    # A BibTeX book repeats its title as booktitle, for its children's sake.
    container = "" if kind == "book" else title("journal", "journal") or title("book") or title("main")
    urls = urls_of(fields)
    published = text("howpublished")
    number = {"article-journal": "issue", "book": "collection-number", "chapter": "collection-number"}
    genre = text("type") or entry.type * (entry.type in _GENRES)
    arxiv_id = arxiv_id_of(fields)
    item = {
        "id": readable(entry.key),
        "citation-key": readable(entry.key),
        "type": kind,
        **{role: _names(fields.get(role, ""), macros) for role in ("author", "editor", "translator")},
        "title": title("") or (title("book") if kind == "book" else ""),
        "container-title": container or ("" if published in urls else published),
        "issued": _issued(fields, text("year", "date")),
        "genre": _GENRES.get(genre, "" if genre == "techreport" else genre),
        number.get(kind, "number"): text("number", "issue"),
        "page": re.sub("[–—]", "-", text("pages", "eid")),
        **{name: text(*sources) for name, sources in _TEXT_FIELDS.items()},
        "DOI": doi_of({"doi": fields.get("doi", "")}) or fields.get("doi"),
        "archive": arxiv_id and "arXiv",
        "archive_location": arxiv_id,
        "URL": urls and urls[0],
        "accessed": (day := date_parts(fields.get("urldate", ""))) and {"date-parts": [day]},
    }
    return {name: value for name, value in item.items() if value}


def _issued(fields: Mapping[str, str], written: str) -> CslItem | None:
    ends = [date_parts(end.rstrip("?~%").partition("T")[0]) for end in fields.get("date", "").split("/")[:2]]
    if ends[0]:
        return {"date-parts": list(filter(None, ends))}
    if (year := year_of({"year": written})) is None:
        return {"literal": written} if written else None
    months = filter(None, map(month_number, re.findall(r"[A-Za-z]+|^[0-9]+$", fields.get("month", ""))))
    return {"date-parts": [[year, *list(months)[:1]]]}


def _names(value: str, macros: TexMacros) -> list[CslItem]:
    people = []
    for name in intended_names(value):
        given, particle, family, suffix = (to_unicode(part, macros) for part in name)
        if name.is_others or (not given and not particle and " " in family):
            people.append({"literal": family})
        elif family or given:
            parts = {"family": family, "given": given, "non-dropping-particle": particle, "suffix": suffix}
            people.append({part: text for part, text in parts.items() if text})
    return people


def surname(person: CslItem) -> str:
    """A CSL name's family name with its particle, or the name of a body."""
    parts = (person.get(part) for part in ("literal", "non-dropping-particle", "family"))
    return " ".join(filter(None, parts))
