"""What RIS tags mean, which depends on the type of work and on who exported it."""

import re
from typing import Any

from bibtui.core.tex import fold
from bibtui.exchange.formats import wording
from bibtui.exchange.formats.dates import is_iso, read_date
from bibtui.exchange.formats.tagged import Record
from bibtui.exchange.work import month_number
from bibtui.library.identifiers import clean_doi, clean_pmid
from bibtui.library.isbn_lists import first_isbn

Item = dict[str, Any]

_JOURNAL_TAGS = ("JF", "T2", "JO", "JA", "J2", "JI", "J1")
_ABBREVIATION_TAGS = ("JI", "J2", "JA", "NL")
# These lead to a subscriber's search result, not to the work.
_DATABASE_LINK = re.compile(
    r"(?i)scopus\.com/|ebsco(?:host)?\.com/|ovid\.com/|embase\.com/|webof(?:science|knowledge)\.com/"
    r"|Go to ISI|proquest\.com/.*accountid=|engineeringvillage\.com/|ezproxy"
    r"|[?&](?:url_ver|ctx_ver|sid)=|/openurl"
)
_DATABASE_NOTE = re.compile(
    r"(?i)export date|cited by|times cited|cited reference|accession number|correspondence address|e-?mail"
    r"|copyright|source info|last updated|date (?:created|revised|completed)|query date|\bdoi\b|PMID|https?://"
)
# What a reference says of a work, unlike what a database or a reader says of it.
_REMARK = re.compile(
    r"(?i:in press|in preparation|to appear|forthcoming|accepted (?:for|at|in|to)|submitted|under review"
    r"|unpublished|reprint(?:ed| of)|translat(?:ed|ion of)|original(?:ly| work)|first published"
    r"|special issue|(?:paper )?presented at|with an? (?:foreword|introduction|preface|appendix))\b"
    r"|\(?[Ii]n [A-Z][a-z]+(?:ese|ish|ian|man|ch)\b"
)
_COPYRIGHT = re.compile(r"Copyright of .{1,300} is the property of")
_LONGEST_NOTE = 200
_ORDINARY_NUMBER = re.compile(r"[\w .-]{0,12}[0-9][\w.-]{0,12}")


def as_csl(record: Record, kind: str) -> Item:
    """The record as a CSL item of that type."""
    item: Item = {
        "type": kind,
        "title": wording.without_notes(record.first("TI", "T1", "CT")),
        "author": record.every("AU", "A1"),
        "editor": record.every("ED"),
        "volume": record.first("VL", "VO"),
        "issue": record.first("IS", "CP"),
        "publisher": record.first("PB"),
        "issued": _date(record),
        "language": record.first("LA"),
        "keyword": [each.lstrip("*") for each in record.every("KW")],  # Ovid stars the main subjects
        "abstract": " ".join(_abstracts(record)),
        **_identifiers(record),
        **_notes(record, kind),
    }
    if kind == "article-journal":
        _read_article(record, item)
    else:
        _read_other(record, item)
    start, end = (wording.number(record.first(tag)) for tag in ("SP", "EP"))
    is_total = kind in ("book", "thesis", "report") and start.isdigit() and not end
    item["number-of-pages" if is_total else "page"] = "-".join(filter(None, (start, end)))
    # Where every article starts on page 1, it is the article number that tells them apart.
    if not start or (start == "1" and kind == "article-journal"):
        item["page"] = record.first("C7") or item.get("page")
    return item


def _read_article(record: Record, item: Item) -> None:
    """In an article, A2, T3, M3, ET and CY hold whatever the database had no other tag for."""
    journal, short = record.first(*_JOURNAL_TAGS), next(iter(record.peek(*_ABBREVIATION_TAGS)), "")
    name = wording.journal_name(journal, short) if journal.isupper() else journal
    is_in_full = name.count(".") == 1 and re.search(" (?:of|and|in|for) ", name)
    item["container-title"] = wording.without_full_stop(name) if is_in_full else name
    for other in record.peek("T2"):
        if other != journal and not _is_from_database(record) and not _is_same_journal(other, journal):
            item["subtitle"] = record.first("T2")
    if not item["issue"] and _ORDINARY_NUMBER.fullmatch("|".join(record.peek("M1"))):  # from EndNote
        item["issue"] = record.first("M1")


def _is_from_database(record: Record) -> bool:
    return bool(record.peek("DB", "DP", "AN")) and record.peek("DB") != ["arXiv"]


def _is_same_journal(one: str, other: str) -> bool:
    """Whether each word of the shorter name starts a word of the longer."""
    short, long = (re.findall(r"\w+", fold(name)) for name in sorted((one, other), key=len))
    return all(any(each.startswith(word[:3]) for each in long) for word in short)


def _read_other(record: Record, item: Item) -> None:
    kind = item["type"]
    item["publisher"] = item["publisher"] or record.first("PU")
    item["publisher-place"] = record.first("CY", "PP", "PI")
    item["version" if kind == "software" else "edition"] = record.first("ET")
    if kind != "paper-conference":  # where it is the sponsor
        item["translator"] = record.every("A4")
    if kind == "book":
        _read_book(record, item)
    elif kind in ("chapter", "paper-conference"):
        _read_part(record, item)
    elif kind == "thesis":
        # EndNote has the degree in VL, and ProQuest in M1.
        degrees = [item.pop("volume"), *record.peek("M3", "M1")]
        genres = {each: wording.thesis_genre(each) for each in degrees if each and not each.isdigit()}
        known = [degree for degree, genre in genres.items() if genre != degree or genre.endswith("'s thesis")]
        degree = next(iter(known), "") or next(iter(record.peek("M3")), "")
        record.take(degree, "M3", "M1")
        item["genre"] = "" if degree.lower() in ("thesis", "dissertation") else genres.get(degree)
    elif kind == "report":
        item["collection-title"] = record.first("T3", "T2")
        item["genre"] = "" if _is_from_database(record) and not item["publisher"] else _genre(record)
    else:
        item["container-title"] = record.first(*_JOURNAL_TAGS, "BT")
        item["collection-title"] = record.first("T3")
        item["genre"] = "" if _is_from_database(record) else _genre(record)
        if kind == "document" and item["container-title"] and item["volume"]:
            item["type"] = "article-journal"


def _genre(record: Record) -> str:
    return "" if any(map(clean_doi, record.peek("M3"))) else record.first("M3")


def _read_book(record: Record, item: Item) -> None:
    """EndNote and Zotero have a book's editors in A3, and those of its series in A2. Others use A2."""
    item["title"] = item["title"] or record.first("BT")
    series = record.first("T3", "T2")
    item["collection-title"] = "" if series == item["title"] else series
    item["collection-number"] = record.first("SV")
    item["editor"] += record.every("A3")
    if not item["editor"] and not (item["collection-title"] and item["author"]):
        item["editor"] = record.every("A2")
    if record.peek("TY") == ["EDBOOK"] and not item["editor"]:
        item["editor"], item["author"] = item["author"], []


def _read_part(record: Record, item: Item) -> None:
    """BT is the book, and so is C3 of a paper, except that Web of Science has addresses there."""
    has_addresses = any(each.startswith("WOS:") for each in record.peek("AN"))
    is_paper = item["type"] == "paper-conference"
    book = record.first("BT", *["C3"] * (is_paper and not has_addresses), "T2", "JF", "JO", "JA")
    item["container-title"] = book
    item["editor"] = item["editor"] or record.every("A2")
    item["collection-title"] = record.first("T3")
    item["collection-number"] = record.first("SV")
    if not item["collection-title"] and record.peek("BT") and record.peek("T2") != [book]:
        item["collection-title"] = record.first("T2")
    if item["collection-title"] == book:
        del item["collection-title"]
    if record.peek("TY") == ["CONF"] and not book and not item["author"]:
        item["type"] = "proceedings"


def _date(record: Record) -> str:
    """The year is PY's. DA or Y1 may add to it, but may also be when the database took the record in."""
    date = read_date(record.first("PY", "Y1", "DA"))
    if not re.fullmatch("[0-9]{4}", date):
        return date
    for tag in ("DA", "Y1"):
        for text in record.peek(tag):
            names_month = any(map(month_number, re.findall(r"[^\W\d_]+", text)))
            exact = read_date(text if re.search("[0-9]{4}", text) or not names_month else f"{date} {text}")
            if is_iso(exact) and exact.startswith(date) and (tag == "DA" or names_month):
                record.used.add(tag)
                return exact
    return date


def _abstracts(record: Record) -> list[str]:
    """JSTOR brackets its abstracts, and EBSCO adds a notice as a second one."""
    texts = dict.fromkeys(record.every("AB") or record.every("N2"))
    record.take(next(iter(texts), ""), "N2")
    return [re.sub(r"\A\[([^\[\]]*+)\]\Z", r"\1", text) for text in texts if not _COPYRIGHT.match(text)]


def _identifiers(record: Record) -> Item:
    item: Item = {}
    for text in reversed(record.every("SN")):
        isbn, issn = first_isbn(text), wording.issn_in(text)
        item |= {name: value for name, value in (("ISBN", isbn), ("ISSN", issn)) if value}
        if not (isbn or issn) and record.peek("TY")[:1] in (["RPRT"], ["GOVDOC"], ["PAT"], ["STAND"]):
            item["number"] = text
    if not item:
        record.used.discard("SN")
    for tag in ("DO", "DI", "L3", "M3", "N1", "UR", "LK", "L2"):
        for text in record.peek(tag):
            is_own = tag in ("DO", "DI")  # so a proxy's address or a label may stand in front
            doi = clean_doi(text) or (is_own and clean_doi("10." + text.partition("10.")[2].split(" ")[0]))
            if doi and item.setdefault("DOI", doi) == doi:
                record.used.add(tag)
    item.setdefault("DOI", record.first("DO", "DI"))
    links = [each for each in record.peek("UR", "LK") if not _DATABASE_LINK.search(each)]
    if links:
        item["URL"] = links[0]
        record.take(links[0], "UR", "LK")
        # Scopus has the days of a conference here.
        item["accessed"] = "" if "through" in "".join(record.peek("Y2")) else record.first("Y2")
    sources = " ".join(record.peek("DB", "DP")).lower()
    if sources == "arxiv":
        item |= {"archive": record.first("DB"), "archive_location": record.first("AN")}
    elif "scopus" in sources:
        item["PMID"] = record.first("C2")
    elif re.fullmatch(r"pubmed|nlm|pubmed nlm|(?:ovid )?medline.*", sources):
        item["PMID"] = clean_pmid("PMID " + record.first("AN", "ID"))
    return item


def _notes(record: Record, kind: str) -> Item:
    """A `note` prints. So a reader's notes become `annote`, and a database's are left out."""
    notes = [each for each in record.peek("N1") if not _DATABASE_NOTE.search(each)]
    for each in notes:
        record.take(each, "N1")
    text = "; ".join(notes)
    is_short = len(notes) == 1 and len(text) < _LONGEST_NOTE and "<" not in text
    # A record that was made of a BibTeX entry starts with its key, and has its note here.
    was_entry = any(tag == "ID" and key[0].isalpha() for tag, key in record.values[1:2])
    is_remark = (was_entry or _REMARK.match(text)) and not _is_from_database(record)
    return {"note" if is_short and (is_remark or kind == "manuscript") else "annote": text}
