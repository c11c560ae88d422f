"""Reading CSL-JSON. Look-ups, RIS and MEDLINE come through here too, so all drafts are made one way."""

import json
import re

from bibtui.core.errors import BibError
from bibtui.core.text import by_word
from bibtui.exchange.formats import crossref, wording
from bibtui.exchange.formats.dates import is_iso, read_date
from bibtui.exchange.formats.json_values import Json, text_of, texts_of
from bibtui.exchange.formats.markup import from_markup, verbatim
from bibtui.exchange.formats.people import written_names
from bibtui.exchange.work import LeaveOut, Work, note_unread, refuse
from bibtui.library.identifiers import arxiv_id_of, clean_arxiv_id, clean_doi
from bibtui.library.isbn_lists import first_isbn

_TYPES = by_word(
    {
        "article": "article-journal article-magazine article-newspaper review review-book",
        "book": "book classic",
        "incollection": "chapter entry entry-dictionary entry-encyclopedia",
        "inproceedings": "paper-conference",
        "proceedings": "proceedings",
        "periodical": "periodical",
        "thesis": "thesis",
        "report": "report",
        "online": "webpage post post-weblog",
        "unpublished": "manuscript speech",
        "booklet": "pamphlet",
        "dataset": "dataset",
        "software": "software",
        "patent": "patent",
    }
)
_CONTAINERS = {"article": "journaltitle", "online": "organization"}
_CONTAINERS |= dict.fromkeys(("incollection", "inreference", "inproceedings"), "booktitle")
_PUBLISHERS = {"thesis": "institution", "report": "institution"}
# These say nothing about the work.
_BOOKKEEPING = ("id", "citation-key", "citation-label", "source", "schema", "_graph")
_FENCE = re.compile(r"^```\w*+", re.MULTILINE)  # around JSON copied from Markdown
_EXTRA_VARIABLES = {name.lower(): name for name in ("DOI", "PMID", "PMCID", "ISBN", "ISSN", "original-date")}
_EXTRA = re.compile(
    rf"(?im)^({'|'.join(_EXTRA_VARIABLES)}|arXiv|Citation Key|Publisher|Place|Number|Conference Name|Accepted"
    r"|OCLC|ZSCC|Google-Books-ID|_eprint|event-place|container-title|tex\.\w++): *+(.+)"
)
_KEY_LIKE = re.compile(r"[^\W\d][\w:.+-]*")


def read_csl_json(text: str, name: str, leave_out: LeaveOut = refuse) -> list[Work]:
    """The works in a CSL-JSON array, in one item, or in a reply of Crossref's."""
    try:
        data = json.loads(
            _FENCE.sub("", text), strict=False, parse_float=lambda number: number.removesuffix(".0")
        )
    except json.JSONDecodeError as error:
        raise BibError(f"{name}, line {error.lineno}: not valid JSON: {error.msg}") from None
    except (ValueError, RecursionError):
        raise BibError(f"{name} is not CSL-JSON: it nests too deeply or holds a huge number") from None
    if isinstance(data, dict):
        data = data["message"] if isinstance(data.get("message"), dict) else data
        lists = (data[key] for key in ("items", "references") if isinstance(data.get(key), list))
        data = [data] if "title" in data and "type" in data else next(lists, [data])
    works = []
    for number, item in enumerate(data, 1):
        if not isinstance(item, dict) or not (work := work_from_csl(item)).fields:
            leave_out(f"{name} is not CSL-JSON: item {number} has no title, author or other known field")
            continue
        wanted = text_of(item, "citation-key", "id")
        work.key = wanted if item.get("citation-key") or _KEY_LIKE.fullmatch(wanted) else ""
        works.append(work)
    return note_unread(works, f"{name}: left out the variables")


class _Item:
    """A CSL item that knows which of its variables have been read."""

    def __init__(self, variables: Json, has_tex: bool) -> None:
        self._variables, self._has_tex = variables, has_tex
        self.read = set(_BOOKKEEPING)

    def value(self, name: str) -> object:
        self.read.add(name)
        return self._variables.get(name)

    def peek(self, name: str) -> str:
        return text_of(self._variables, name)

    def text(self, *names: str) -> str:
        """The first of these variables that has a value. Others count as read only if they say the same."""
        text = text_of(self._variables, *names)
        self.read.update(name for name in names if self.peek(name) == text)
        return text

    def convert(self, text: str, *, protect: bool = False) -> str:
        return from_markup(text, protect=protect, has_tex=self._has_tex) if text else ""

    def tex(self, *names: str) -> str:
        return self.convert(self.text(*names))

    def listed(self, *names: str) -> str:
        """For a field that biblatex would cut at each "and"."""
        return self.tex(*names).replace(" and ", " {and} ")

    def names(self, name: str) -> str:
        return written_names(self.value(name), has_tex=self._has_tex)

    def date(self, name: str) -> str:
        """For a field that can hold nothing but a date."""
        date = read_date(self._variables.get(name)) if name in self._variables else ""
        self.read.update([name] if is_iso(date) else [])
        return date if is_iso(date) else ""

    def unread(self) -> list[str]:
        return [name for name, value in self._variables.items() if value and name not in self.read]


def work_from_csl(item: Json, *, has_tex: bool = False) -> Work:
    """A draft of one item, or of a record of Crossref's. A value of an unexpected shape counts as absent."""
    item = crossref.as_csl(item) if crossref.is_crossref(item) else item
    csl = _Item(_with_extras(item), has_tex)
    people = {role: csl.names(role) for role in ("author", "editor", "translator")}
    kind = _kind(csl, people)
    issued = read_date(csl.value("issued")) or read_date(csl.value("published"))
    fields = {
        **people,
        "bookauthor": csl.names("container-author"),
        **_titles(csl, kind),
        "series": csl.tex("collection-title"),
        "type": _genre(kind, csl.tex("genre")),
        "edition": csl.tex("edition"),
        "version": csl.tex("version"),
        "volume": csl.convert(wording.number(csl.text("volume"))),
        "volumes": csl.tex("number-of-volumes"),
        **_numbers(csl, kind),
        "chapter": csl.tex("chapter-number"),
        "pagetotal": csl.tex("number-of-pages"),
        _PUBLISHERS.get(kind, "publisher"): csl.listed("publisher"),
        "location": csl.listed("publisher-place", "publisher-location"),
        "date" if is_iso(issued) else "year": csl.convert(issued),
        "pubstate": csl.tex("status"),
        "origdate": csl.date("original-date"),
        "origtitle": csl.tex("original-title"),
        "origpublisher": csl.listed("original-publisher"),
        "origlocation": csl.listed("original-publisher-place"),
        **_identifiers(csl),
        "urldate": csl.date("accessed"),
        "langid": wording.language_id(csl.peek("language")),
        "keywords": csl.convert(", ".join(texts_of(item, "keyword"))),
        "note": csl.tex("note"),
        "annote": csl.tex("annote"),
        "abstract": csl.tex("abstract"),
    }
    csl.read.update(["keyword", "language"] if fields["langid"] else ["keyword"])
    if fields["number"].lower().startswith("arxiv:") and "eprint" in fields:
        del fields["number"]
    return Work(kind, {name: value for name, value in fields.items() if value}, unread=csl.unread())


def _with_extras(item: Json) -> Json:
    """Zotero keeps what it has no field for in the note, which prints, as lines such as "PMID: 17"."""
    note = item.get("note")
    if not isinstance(note, str) or not (extras := list(_EXTRA.finditer(note))):
        return item
    known = {_EXTRA_VARIABLES.get(each[1].lower(), ""): each[2] for each in extras}
    others = [each[0] for each in extras if each[1].lower() not in _EXTRA_VARIABLES]
    known.pop("", None)
    annote = "; ".join([*texts_of(item, "annote"), *others])
    return {**known, **item, "note": _EXTRA.sub("", note).strip(), "annote": annote}


def _kind(csl: _Item, people: dict[str, str]) -> str:
    name = csl.text("type").lower()
    kind = _TYPES.get(name, "misc")
    if kind == "book" and people["editor"] and not people["author"]:
        return "collection"
    if name.startswith("entry") and not people["author"]:
        return "inreference"
    is_in_journal = name == "article" and csl.text("container-title") and csl.text("volume", "page")
    return "article" if is_in_journal else kind


def _titles(csl: _Item, kind: str) -> dict[str, str]:
    title, subtitle = (csl.convert(csl.text(name), protect=True) for name in ("title", "subtitle"))
    if csl.peek("subtitle").lower() not in csl.peek("title").lower():
        title = f"{title}{'' if title.endswith((':', '?', '!')) else ':'} {subtitle}".lstrip(": ")
    container, short = csl.tex("container-title"), csl.tex("container-title-short", "journalAbbreviation")
    event, whole = csl.tex("event-title", "event"), ""
    # `volume-title` is that of one volume, which makes the usual title that of the whole set.
    if volume := csl.text("volume-title"):
        if _CONTAINERS.get(kind) == "booktitle":
            whole, container = container, csl.convert(volume)
        elif kind == "article":
            csl.read.remove("volume-title")
        else:
            whole, title = title, csl.convert(volume, protect=True)
        # For Pandoc, the whole work may repeat its volume's subtitle.
        own = (container if _CONTAINERS.get(kind) == "booktitle" else title).partition(": ")
        whole = whole.removesuffix(own[1] + own[2])
    if kind == "inproceedings" and not container:
        container = event
    # Zotero gives the publisher's place as the event's too, even for a book.
    place = csl.text("event-place")
    return {
        "title": title,
        "shorttitle": csl.convert(csl.text("title-short", "shortTitle"), protect=True),
        "maintitle": whole,
        _CONTAINERS.get(kind, "howpublished"): container or short,
        "shortjournal": short if kind == "article" and container not in ("", short) else "",
        "eventtitle": "" if event.lower() in container.lower() else event,
        "venue": "" if place == csl.text("publisher-place") else csl.convert(place),
        "eventdate": csl.date("event-date"),
    }


def _numbers(csl: _Item, kind: str) -> dict[str, str]:
    """An article's `number` is its article number, which stands in for pages."""
    issue = wording.number(csl.text("issue", "collection-number"))
    pages = wording.pages(csl.text("page", "article-number", "page-first"))
    if kind == "article" and not pages and not clean_arxiv_id(csl.text("number")):
        pages = csl.text("number")
    elif not issue:
        issue = csl.text("number")
    return {"number": csl.convert(issue), "pages": csl.convert(pages)}


def _genre(kind: str, genre: str) -> str:
    if kind == "thesis":
        usual = {"": "phdthesis", "phdthesis": "phdthesis", "mastersthesis": "mathesis"}
        return usual.get(re.sub(r"\W", "", genre).lower(), genre)
    return genre or ("techreport" if kind == "report" else "")


def _identifiers(csl: _Item) -> dict[str, str]:
    doi, url, isbn, issn = csl.text("DOI"), csl.text("URL"), csl.tex("ISBN"), csl.tex("ISSN")
    eprint = arxiv_id_of({"doi": doi, "url": url, "number": csl.peek("number")})
    if csl.peek("archive").lower() == "arxiv":
        eprint = clean_arxiv_id(csl.text("archive_location")) or eprint
        csl.read.add("archive")
    if re.match(r"https?://(?:dx\.|www\.)?doi\.org/", url):
        doi, url = doi or url, ""
    return {
        "isbn": first_isbn(isbn) or isbn,
        "issn": wording.issn_in(issn) or issn,
        "doi": verbatim(clean_doi(doi) or doi),
        **({"eprint": eprint, "eprinttype": "arxiv"} if eprint else {}),
        "pmid": csl.tex("PMID"),
        "pmcid": csl.tex("PMCID"),
        "url": verbatim(url),
    }
