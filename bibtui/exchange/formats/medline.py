"""Reading PubMed's own format, which it saves as .nbib, and tidying the CSL that it sends."""

import re
from collections.abc import Iterator
from typing import Any

from bibtui.core.syntax.grammar import LINE_BREAK
from bibtui.exchange.formats import wording
from bibtui.exchange.formats.csl import work_from_csl
from bibtui.exchange.formats.json_values import Json, text_of
from bibtui.exchange.formats.markup import without_controls
from bibtui.exchange.formats.tagged import Record
from bibtui.exchange.work import LeaveOut, Work, note_unread, refuse

MEDLINE_START = re.compile(r"(?:^|\r)[^\S\r\n]*+PMID[-–]\s*+[0-9]++\s++[A-Z]{2,4}\s*+[-–]", re.MULTILINE)
_TAG = re.compile(r"([A-Z]{4}|[A-Z]{3} |[A-Z]{2} {1,2})[-–](?: |\Z)")
# The catalogue tells journals of one name apart by a place or a year, and adds their other titles.
_QUALIFIER = re.compile(r" [:=] .*| \([^()]*[,.:][^()]*\)\Z")
_ARTICLE_NUMBER = re.compile(r"([A-Za-z]{0,4}[0-9]{1,8})(?: \[pii\])?")


def work_from_pubmed(item: Json) -> Work:
    """A draft of a CSL item that is written as PubMed's catalogue has it."""
    titles = {"title": wording.without_full_stop(text_of(item, "title"))}
    if short := text_of(item, "container-title-short"):
        journal = _QUALIFIER.sub("", text_of(item, "container-title"))
        titles["container-title"] = wording.journal_name(journal, short)
    return work_from_csl({**item, **titles})


def read_medline(text: str, name: str, leave_out: LeaveOut = refuse) -> list[Work]:
    """The works in MEDLINE text."""
    works = []
    for record in _records(text):
        work = work_from_pubmed(_as_csl(record))
        if "title" not in work.fields:
            leave_out(f"{name}, line {record.line}: this record has no title: is it cut short?")
            continue
        if "Retracted Publication" in record.peek("PT"):
            work.notes.append(f"PMID {record.first('PMID')} has been retracted")
        work.unread = record.unused() + ["LA"] * ("language" in work.unread)
        works.append(work)
    return note_unread(works, f"{name}: left out, as no part of the reference:")


def _records(text: str) -> Iterator[Record]:
    record, margin = Record(0), 0
    for number, line in enumerate(map(without_controls, LINE_BREAK.split(text)), 1):
        line = line.replace("\xa0", " ").rstrip()
        indent = len(line) - len(line.lstrip())
        found = _TAG.match(line, indent)
        if found and found[1] == "PMID":
            yield from [record] if record.line else []
            record, margin = Record(number), indent
        if found and indent <= margin:
            record.values.append((found[1].strip(), line[found.end() :].strip()))
        elif line and record.values:
            tag, value = record.values.pop()
            record.values.append((tag, f"{value} {line.strip()}"))
    yield record


def _as_csl(record: Record) -> dict[str, Any]:
    title, book = record.first("TI"), wording.without_full_stop(record.first("BTI"))
    places = record.every("LID", "AID")
    numbers = (found[1] for each in record.peek("LID") if (found := _ARTICLE_NUMBER.fullmatch(each)))
    item: dict[str, Any] = {
        "type": "article-journal",
        "title": title or book,
        "original-title": wording.without_full_stop(record.first("TT")),
        "author": _people(record, "FAU", "AU", "CN"),
        "editor": _people(record, "FED", "ED"),
        "container-title": record.first("JT"),
        "container-title-short": record.first("TA"),
        "volume": record.first("VI"),
        "issue": record.first("IP"),
        "page": record.first("PG") or next(numbers, ""),
        "issued": record.first("DP"),
        "ISSN": record.first("IS"),
        "DOI": next((each.removesuffix(" [doi]") for each in places if each.endswith(" [doi]")), ""),
        "PMID": record.first("PMID"),
        "PMCID": record.first("PMC"),
        "language": record.first("LA"),
        "keyword": [each.lstrip("*") for each in record.every("OT")],
        "abstract": record.first("AB"),
    }
    if book:
        item |= {
            "type": "chapter" if title else "book",
            "container-title": book if title else "",
            "collection-title": record.first("CTI"),
            "edition": record.first("EN"),
            "publisher": record.first("PB"),
            "publisher-place": record.first("PL"),
            "ISBN": record.first("ISBN"),
        }
    return item


def _people(record: Record, full: str, short: str, body: str = "") -> list[object]:
    """Each name stands twice, in full and then short. Records from before 2002 may have only the short."""
    person = full if record.peek(full) else short
    record.used.update((full, short, body))
    return [
        {"literal": name} if tag == body else name for tag, name in record.values if tag in (person, body)
    ]
