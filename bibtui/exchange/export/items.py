"""An entry as a CSL item, read much as Pandoc reads it. The other formats are written from that."""

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from bibtui.core.encoding import readable
from bibtui.core.model.blocks import Entry
from bibtui.core.tex import TexMacros, to_unicode
from bibtui.core.tex.casing import group_end
from bibtui.core.tex.names import intended_names
from bibtui.core.text import ordinal
from bibtui.exchange.conversion import words
from bibtui.exchange.conversion.portable import without_biblatex_commands
from bibtui.exchange.export.dates import csl_date
from bibtui.exchange.export.rich_text import MARKUP, rich_text
from bibtui.exchange.export.vocabulary import csl_type, language_tag
from bibtui.exchange.links import urls_of
from bibtui.exchange.work import first_of
from bibtui.library.identifiers import arxiv_id_of, doi_of

CslItem = dict[str, Any]

PARTS = ("chapter", "paper-conference", "entry-encyclopedia")
"""The types of work that are in a book."""
_ROLES = {
    "author": "author",
    "editor": "editor",
    "translator": "translator",
    "container-author": "bookauthor",
}
_NUMBER_FIELDS = {
    "edition": "edition",
    "version": "version",
    "chapter-number": "chapter",
    "number-of-pages": "pagetotal",
    "number-of-volumes": "volumes",
}
_TEXT_FIELDS = {
    "container-title-short": ("shortjournal",),
    "event-place": ("venue",),
    "original-publisher": ("origpublisher",),
    "annote": ("annotation", "annote"),
}
_PLAIN_FIELDS = {
    "ISBN": "isbn",
    "ISSN": "issn",
    "PMID": "pmid",
    "PMCID": "pmcid",
    "call-number": "library",
    "keyword": "keywords",
    "abstract": "abstract",
}
_DATES = {"issued": "", "event-date": "event", "original-date": "orig", "accessed": "url"}
_ARCHIVES = {
    "arxiv": "https://arxiv.org/abs/",
    "jstor": "https://www.jstor.org/stable/",
    "pubmed": "https://www.ncbi.nlm.nih.gov/pubmed/",
    "googlebooks": "https://books.google.com?id=",
}
_BETWEEN_INITIALS = re.compile(r"(?<=\b[^\W\d_]\.)(?=[^\W\d_]\b)")
_BIBSTRING = re.compile(r"\\bib[a-z]{0,2}string ?\{\w+\}|\\psqq?\b")


class _Reader:
    """An entry's fields as text, or if `is_rich` with markup and with English titles in sentence case."""

    def __init__(self, fields: Mapping[str, str], macros: TexMacros, is_rich: bool) -> None:
        self.fields, self.macros, self._is_rich = fields, macros, is_rich
        self._lowers = is_rich and words.is_english(language_tag(fields))

    def render(self, tex: str, *, is_title: bool = False) -> str:
        return tex and _rendered(tex, self.macros, self._is_rich, is_title and self._lowers)

    def text(self, *names: str) -> str:
        return self.render(first_of(self.fields, *names))

    def plain(self, name: str) -> str:
        return to_unicode(self.fields[name], self.macros) if name in self.fields else ""

    def bare(self, *names: str) -> str:
        """For the note and for numbers, in which Pandoc prints markup as it stands."""
        text = self.text(*names)
        if not (text and self._is_rich):
            return text
        text = to_unicode(first_of(self.fields, *names), self.macros) if MARKUP.search(text) else text
        return text.replace("'", "’")

    def title(self, prefix: str, *, is_journal: bool = False, volume: str | None = None) -> str:
        """With its subtitle and addition. For Pandoc, a whole work that lacks them has its `volume`'s."""
        prefixes = [prefix, volume] if volume is not None and self._is_rich else [prefix]
        title = first_of(self.fields, f"{prefix}title", *["journal"] * (prefix == "journal"))
        texts = [title] + [
            first_of(self.fields, *(each + part for each in prefixes)) for part in ("subtitle", "titleaddon")
        ]
        if not any(texts):
            return ""
        title, subtitle, addition = (self.render(each, is_title=not is_journal) for each in texts)
        return _joined(".", _joined(":", title, subtitle), addition)

    def items(self, name: str) -> list[str]:
        if name not in self.fields:
            return []
        return [self.render(words.in_words(each)) for each in words.items_of(self.fields[name])]


@lru_cache(maxsize=1024)  # venues, publishers and places recur
def _rendered(tex: str, macros: TexMacros, is_rich: bool, in_sentence_case: bool) -> str:
    tex = _BIBSTRING.sub(lambda found: without_biblatex_commands(found[0]), tex) if "\\" in tex else tex
    return rich_text(tex, macros, in_sentence_case=in_sentence_case) if is_rich else to_unicode(tex, macros)


def _joined(mark: str, first: str, second: str) -> str:
    if not (first and second):
        return first or second
    return f"{first}{'' if first[-1] in '!?.,:;' else mark} {second}"


def csl_item(entry: Entry, fields: Mapping[str, str] | None = None, *, is_rich: bool = False) -> CslItem:
    """The entry with its inherited `fields`. Absent values are left out."""
    database = entry.document.database
    fields = database.resolved(entry) if fields is None else fields
    read = _Reader(fields, database.tex_macros, is_rich)
    kind = csl_type(entry.type, fields)
    genre = fields.get("type") or {"phdthesis": "phdthesis", "mastersthesis": "mathesis"}.get(entry.type, "")
    arxiv_id = arxiv_id_of(fields)
    item = {
        "id": readable(entry.key),
        "citation-key": readable(entry.key),
        "type": kind,
        **_people(read),
        **_titles(read, entry.type, kind),
        **{name: _date(read, prefix) for name, prefix in _DATES.items()},
        "genre": read.render(words.in_words(genre)),
        **_numbers(read, entry.type, kind),
        **_publication(read, kind),
        **{name: read.bare(source) for name, source in _NUMBER_FIELDS.items()},
        **{name: read.text(*sources) for name, sources in _TEXT_FIELDS.items()},
        **{name: read.plain(source) for name, source in _PLAIN_FIELDS.items()},
        "language": to_unicode(language_tag(fields)),
        "status": read.render(words.in_words(fields.get("pubstate", ""))),
        "note": _joined(".", read.bare("note"), read.bare("addendum")),
        "DOI": doi_of({"doi": fields.get("doi", "")}) or fields.get("doi"),
        "archive": arxiv_id and "arXiv",
        "archive_location": arxiv_id,
        "URL": next(iter(urls_of(fields)), None) or _eprint_url(fields),
    }
    return {name: value for name, value in item.items() if value}


def _titles(read: _Reader, entry_type: str, kind: str) -> dict[str, str]:
    """CSL gives a volume the title of the whole work, and its own as `volume-title`."""
    title, book, main = read.title(""), read.title("book"), read.title("main")
    main = main and read.title("main", volume="book" if kind in PARTS else "")
    journal, volume = read.title("journal", is_journal=True), ""
    short = read.render(read.fields.get("shorttitle", ""), is_title=True) if kind in PARTS or not main else ""
    if not short:
        head = read.render(read.fields.get("title", ""), is_title=True)
        short = _before_colon(head) or (head if head != title and not main else "")
    if entry_type == "periodical":
        title, journal, short = read.title("issue") or title, read.title("", is_journal=True), ""
    elif kind in PARTS:
        journal, volume = main or book or journal, book if main else ""
    elif main:
        title, volume = main, title
    elif kind == "book":  # which in BibTeX repeats its title as booktitle, for its children's sake
        title = title or book
    elif not kind.startswith("article"):
        journal = journal or book
    series = read.fields.get("series", "")
    series = f"{ordinal(series)} series" if series.isdigit() else words.in_words(series)
    return {
        "title": title,
        "title-short": short,
        "volume-title": volume,
        "container-title": journal or (book if kind.startswith("article") else ""),
        "collection-title": read.render(series, is_title=True),
        "original-title": read.title("orig"),
        "event": read.title("event"),
    }


def _before_colon(title: str) -> str:
    """What stands before the first colon that no markup encloses."""
    depth = 0
    for found in re.finditer(f"{MARKUP.pattern}|[“”:]", title):
        if found[0] == ":" and not depth:
            return title[: found.start()]
        depth += 0 if found[0] == ":" else -1 if found[1] or found[0] == "”" else 1
    return ""


def _numbers(read: _Reader, entry_type: str, kind: str) -> dict[str, str]:
    number, issue = read.bare("number"), read.bare("issue")
    if kind.startswith("article") or kind == "review":
        name, number = "issue", _joined(",", number, issue)
    else:
        name = "collection-number" if kind in ("book", *PARTS) and entry_type != "manual" else "number"
    return {
        "volume": ".".join(filter(None, (read.bare("volume"), read.bare("part")))),
        name: number or issue,
        "page": re.sub("[–—]", "-", read.bare("pages", "eid")),
    }


def _publication(read: _Reader, kind: str) -> dict[str, str]:
    how = "" if read.plain("howpublished") in urls_of(read.fields) else read.text("howpublished")
    bodies = [each for name in ("school", "institution", "organization") for each in read.items(name)]
    location = "; ".join(read.items("location"))
    return {
        "publisher": "; ".join(filter(None, (*bodies, how, *read.items("publisher")))),
        "publisher-place": "; ".join(read.items("address")) or (location if kind != "patent" else ""),
        "jurisdiction": location if kind == "patent" else "",
        "original-publisher-place": "; ".join(read.items("origlocation")),
    }


def _eprint_url(fields: Mapping[str, str]) -> str:
    base = _ARCHIVES.get(first_of(fields, "eprinttype", "archiveprefix").lower())
    return base + fields["eprint"] if base and fields.get("eprint") else ""


def _date(read: _Reader, prefix: str) -> CslItem | None:
    if f"{prefix}date" not in read.fields and f"{prefix}year" not in read.fields:
        return None
    year, month, day = (read.plain(prefix + name) for name in ("year", "month", "day"))
    return csl_date(read.fields.get(f"{prefix}date", ""), year, month, day, needs_day=prefix == "url")


def _people(read: _Reader) -> dict[str, list[CslItem]]:
    fields = read.fields
    joins_particle = re.search(r"useprefix(?! *= *false)", fields.get("options", "")) is not None
    people = {
        role: _names(fields[name], read.macros, joins_particle) if name in fields else []
        for role, name in _ROLES.items()
    }
    if fields.get("editortype") == "director":
        people["director"] = people.pop("editor")
    return people


def _names(value: str, macros: TexMacros, joins_particle: bool) -> list[CslItem]:
    people: list[CslItem] = []
    for written in words.items_of(value):
        for name in intended_names(written):
            given, particle, family, suffix = (part and to_unicode(part, macros) for part in name)
            is_body = written.startswith("{") and group_end(written, 0) == len(written)
            if name.is_others or (not given and not particle and (is_body or " " in family)):
                people.append({"literal": family})
            elif family or given:
                if particle[:1].isupper():  # as in Drummond de Andrade
                    particle, family = "", f"{particle} {family}"
                joins = joins_particle or "useprefix=true" in written.replace(" ", "")
                parts = {
                    "family": family,
                    "given": _BETWEEN_INITIALS.sub(" ", given),
                    "non-dropping-particle" if joins else "dropping-particle": particle,
                    "suffix": suffix,
                }
                people.append({part: text for part, text in parts.items() if text})
    return people


def surname(person: CslItem) -> str:
    """A CSL name's family name with its particle, or the name of a body."""
    parts = (person.get(part) for part in ("literal", "dropping-particle", "non-dropping-particle", "family"))
    return " ".join(filter(None, parts))


def with_own_titles(item: CslItem) -> CslItem:
    """For formats without `volume-title`: a volume goes by its own, and the whole work is `main-title`."""
    if "volume-title" not in item:
        return item
    name = "container-title" if item["type"] in PARTS else "title"
    return item | {name: item["volume-title"], "main-title": item[name]}
