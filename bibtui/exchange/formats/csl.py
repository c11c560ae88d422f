"""Reading CSL-JSON. Look-ups and RIS come through here too, so all drafts are made one way."""

import json
import re
from collections.abc import Mapping
from typing import Any

from bibtui.core.errors import BibError
from bibtui.core.tex.names import Name, last_first
from bibtui.exchange.formats.markup import from_markup, plain, verbatim
from bibtui.exchange.work import Work, date_parts, iso_date, month_number
from bibtui.library.identifiers import arxiv_id_of, clean_arxiv_id, clean_doi

Json = Mapping[str, Any]

# CSL's names, and those that Crossref sends in their place.
_TYPES = {
    name: entry_type
    for entry_type, names in {
        "article": "article-journal article-magazine article-newspaper journal-article review review-book",
        "book": "book monograph edited-book reference-book classic",
        "incollection": "chapter book-chapter book-section book-part entry entry-dictionary "
        "entry-encyclopedia reference-entry",
        "inproceedings": "paper-conference proceedings-article",
        "proceedings": "proceedings",
        "thesis": "thesis dissertation",
        "report": "report",
        "online": "webpage post post-weblog posted-content",
        "unpublished": "manuscript speech",
        "booklet": "pamphlet",
        "dataset": "dataset",
        "software": "software",
        "patent": "patent",
    }.items()
    for name in names.split()
}
_CONTAINERS = {"article": "journaltitle", "incollection": "booktitle", "inproceedings": "booktitle"}
_DATE_SEPARATOR = re.compile(r"[\s/.,-]+")
_FENCE = re.compile(r"^```\w*+", re.MULTILINE)  # around JSON copied from Markdown
_SUFFIX = re.compile(r"[JS]r\.?|II|III|IV")
_BODY = re.compile(r"(?i)\b(?:collaboration|consortium|team|group|committee)\b")
_KEY_LIKE = re.compile(r"[^\W\d][\w:.+-]*")
_PAGE_DASH = re.compile(r"(?<=\w) ?[-‐–—−]+ ?(?=\w)")


def read_csl_json(text: str, name: str) -> list[Work]:
    """The works in a CSL-JSON array, or in one item."""
    try:
        data = json.loads(
            _FENCE.sub("", text), strict=False, parse_float=lambda number: number.removesuffix(".0")
        )
    except json.JSONDecodeError as error:
        raise BibError(f"{name}, line {error.lineno}: not valid JSON: {error.msg}") from None
    except (ValueError, RecursionError):
        raise BibError(f"{name} is not CSL-JSON: it nests too deeply or holds a huge number") from None
    if isinstance(data, dict):
        data = next((data[key] for key in ("items", "references") if isinstance(data.get(key), list)), [data])
    works = []
    for number, item in enumerate(data, 1):
        if not isinstance(item, dict) or not (work := work_from_csl(item)).fields:
            raise BibError(f"{name} is not CSL-JSON: item {number} has no title, author or other known field")
        wanted = _text(item, "citation-key", "id")
        work.key = wanted if item.get("citation-key") or _KEY_LIKE.fullmatch(wanted) else ""
        works.append(work)
    return works


def work_from_csl(item: Json, *, has_tex: bool = False) -> Work:
    """A draft of one item. A value of an unexpected shape counts as absent."""

    def tex(*names: str, protect: bool = False) -> str:
        return from_markup(_text(item, *names), protect=protect, has_tex=has_tex)

    kind = _TYPES.get(_text(item, "type").lower(), "misc")
    authors, editors = _names(item.get("author"), has_tex), _names(item.get("editor"), has_tex)
    container = tex("container-title", "container-title-short")
    if kind == "book" and editors and not authors:
        kind = "collection"
    elif kind == "misc" and container and _text(item, "type") == "article" and _text(item, "volume", "page"):
        kind = "article"
    title, subtitle = _text(item, "title"), _text(item, "subtitle")
    if subtitle and subtitle.lower() not in title.lower():
        title = f"{title}{'' if title.endswith((':', '?', '!')) else ':'} {subtitle}"
    issued = next(filter(None, (_date(item.get(name)) for name in ("issued", "published", "created"))), "")
    is_dated = bool(date_parts(issued.partition("/")[0]))
    doi = _text(item, "DOI")
    fields = {
        "author": authors,
        "editor": editors,
        "translator": _names(item.get("translator"), has_tex),
        "title": from_markup(title, protect=True, has_tex=has_tex),
        _CONTAINERS.get(kind, "organization" if kind == "online" else "howpublished"): container,
        "series": tex("collection-title"),
        "type": _genre(kind, tex("genre")),
        "edition": tex("edition"),
        "version": tex("version"),
        "volume": tex("volume"),
        "number": tex("issue", "collection-number", "number"),
        "chapter": tex("chapter-number"),
        "pages": _PAGE_DASH.sub("--", tex("page", "article-number")),
        "pagetotal": tex("number-of-pages"),
        "institution" if kind in ("thesis", "report") else "publisher": _publisher(item, kind),
        "location": tex("publisher-place", "publisher-location"),
        "date" if is_dated else "year": issued if is_dated else from_markup(issued),
        "isbn": tex("ISBN"),
        "issn": tex("ISSN"),
        "doi": verbatim(clean_doi(doi) or doi),
        **_eprint(item),
        "url": verbatim(_text(item, "URL")),
        "urldate": accessed if date_parts(accessed := _date(item.get("accessed"))) else "",
        "language": tex("language"),
        "keywords": tex("keyword"),
        "note": tex("note"),
        "abstract": tex("abstract"),
    }
    if re.match(r"https?://(?:dx\.)?doi\.org/", fields["url"]):
        fields["doi"], fields["url"] = fields["doi"] or verbatim(clean_doi(fields["url"]) or ""), ""
    if fields["number"].lower().startswith("arxiv:") and "eprint" in fields:
        del fields["number"]
    return Work(kind, {name: value for name, value in fields.items() if value})


def _text(item: Json, *names: str) -> str:
    for name in names:
        value = item.get(name)
        if isinstance(value, list):
            words = [each for each in value if isinstance(each, str)]
            value = ", ".join(words if name == "keyword" else words[:1])
        if (
            isinstance(value, str | int | float)
            and not isinstance(value, bool)
            and (text := plain(str(value)))
        ):
            return text
    return ""


def _publisher(item: Json, kind: str) -> str:
    name = _text(item, "publisher")
    institutions = item.get("institution")
    if kind == "thesis" and isinstance(institutions, list) and institutions:
        name = (_text(institutions[0], "name") if isinstance(institutions[0], dict) else "") or name
    # biblatex reads a publisher as a list, and would cut it at each "and".
    return from_markup(name).replace(" and ", " {and} ")


def _genre(kind: str, genre: str) -> str:
    if kind == "thesis":
        usual = {"": "phdthesis", "phdthesis": "phdthesis", "mastersthesis": "mathesis"}
        return usual.get(re.sub(r"\W", "", genre).lower(), genre)
    return genre or ("techreport" if kind == "report" else "")


def _eprint(item: Json) -> dict[str, str]:
    number = _text(item, "number")
    if _text(item, "archive").lower() == "arxiv":
        found = clean_arxiv_id(_text(item, "archive_location"))
    elif number.lower().startswith("arxiv:"):
        found = clean_arxiv_id(number)
    else:
        found = arxiv_id_of({"doi": _text(item, "DOI"), "url": _text(item, "URL")})
    return {"eprint": found, "eprinttype": "arxiv"} if found else {}


def _names(people: object, has_tex: bool) -> str:
    listed = people if isinstance(people, list) else [people]
    return " and ".join(filter(None, (_name(person, has_tex) for person in listed)))


def _name(person: object, has_tex: bool) -> str:
    if isinstance(person, str):
        person = split_name(person)
    if not isinstance(person, dict):
        return ""

    def part(*names: str) -> str:
        return " ".join(filter(None, (from_markup(_text(person, name), has_tex=has_tex) for name in names)))

    given, family = part("given"), part("family")
    von = part("dropping-particle", "non-dropping-particle")
    if not (given and family):
        whole = f"{von} {family}".strip() or part("literal") or part("name") or given
        return whole if whole.isalpha() or not whole else f"{{{whole}}}"
    # Services leave "van" in the family name, which is also how BibTeX wants to see it.
    if particles := re.match(r"(?:[a-z]++ )++", family):
        von, family = f"{von} {particles[0]}".strip(), family[particles.end() :]
    return last_first(Name(given, von, family, part("suffix")))


def split_name(text: str) -> dict[str, str]:
    """A CSL name from `Last, First, Jr` or `First von Last`. A name that ends in a comma is a body's."""
    text = plain(text)
    if text.endswith(",") or ("," not in text and _BODY.search(text)):
        return {"literal": text.rstrip(",")}
    if "," in text:
        parts = [part.strip() for part in text.split(",", 2)]
        if not _SUFFIX.fullmatch(parts[1]):
            return dict(zip(("family", "given", "suffix"), parts, strict=False))
        if len(parts) == 3:  # in BibTeX's order
            return dict(zip(("family", "suffix", "given"), parts, strict=True))
    words = text.replace(",", " ").split()
    suffix = words.pop() if len(words) > 2 and _SUFFIX.fullmatch(words[-1]) else ""
    cut = next((index for index, word in enumerate(words) if index and word[0].islower()), len(words) - 1)
    return {"given": " ".join(words[:cut]), "family": " ".join(words[cut:]), "suffix": suffix}


def _date(value: object) -> str:
    """An ISO date or range, else the words that stand in its place."""
    if not isinstance(value, dict):
        value = {"raw": value}
    ends = value.get("date-parts")
    if isinstance(ends, list):
        ends = ends if all(isinstance(end, list) for end in ends) else [ends]
        if dates := [date for end in ends[:2] if (date := _iso([str(part).strip() for part in end[:3]]))]:
            return "/".join(dict.fromkeys(dates))
    text = _text(value, "raw", "literal")
    if all(map(date_parts, text.split("/", 1))):
        return text
    words = _DATE_SEPARATOR.split(re.sub(r"(?<=\d)T\d.*", "", text))
    years = [word for word in words if re.fullmatch("[0-9]{4}", word)]
    if len(years) != 1:
        return text
    # 01/02/2024 could be either month; only a year in front, or a month in words, settles the order.
    named = [word for word in words if word.isalpha() and month_number(word)]
    return _iso(words[:3] if words[0] == years[0] else years + named[:1])


def _iso(parts: list[str]) -> str:
    if not parts or not re.fullmatch("-?[0-9]{1,4}", parts[0]):
        return ""
    numbers = [int(parts[0])]
    if month := month_number("".join(parts[1:2])):
        numbers.append(month)
        if re.fullmatch("0?[1-9]|[12][0-9]|3[01]", "".join(parts[2:3])):
            numbers.append(int(parts[2]))
    return iso_date(numbers)
