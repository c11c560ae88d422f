"""Reading RIS. rispy is not used: it drops a record that is cut short, and splits URLs at semicolons."""

import re
from typing import Any

from bibtui.core.errors import BibError
from bibtui.core.syntax.grammar import LINE_BREAK
from bibtui.exchange.formats.csl import work_from_csl
from bibtui.exchange.formats.markup import without_controls
from bibtui.exchange.formats.people import split_name
from bibtui.exchange.work import Work

Record = dict[str, list[str]]

# The first tag of each CSL type is the one that is written.
RIS_TYPES = {
    "article-journal": ("JOUR", "EJOUR", "JFULL", "MGZN", "NEWS", "INPR", "ABST"),
    "book": ("BOOK", "EBOOK", "EDBOOK"),
    "chapter": ("CHAP", "ECHAP", "ENCYC", "DICT"),
    "paper-conference": ("CPAPER", "CONF"),
    "thesis": ("THES",),
    "report": ("RPRT", "GOVDOC"),
    "webpage": ("ELEC", "WEB", "BLOG"),
    "manuscript": ("UNPB", "MANSCPT"),
    "pamphlet": ("PAMP",),
    "dataset": ("DATA", "DBASE"),
    "software": ("COMP",),
    "patent": ("PAT",),
}
RIS_TAGS = {
    "title": ("TI", "T1", "CT"),
    "container-title": ("T2", "JF", "JO", "BT", "JA", "J2", "J1"),
    "collection-title": ("T3",),
    "genre": ("M3",),
    "edition": ("ET",),
    "volume": ("VL",),
    "issue": ("IS",),
    "publisher": ("PB",),
    "publisher-place": ("CY", "PP"),
    "DOI": ("DO", "DI"),
    "archive": ("DB",),
    "archive_location": ("AN",),
    "URL": ("UR", "LK"),
    "language": ("LA",),
    "abstract": ("AB", "N2"),
}
RIS_NAMES = {"author": ("AU",), "editor": ("ED", "A2"), "translator": ("A4",)}
RIS_START = re.compile(r"(?:^|\r)[^\S\r\n]*+TY[^\S\r\n]++[-–]", re.MULTILINE)

_CSL_TYPES = {tag: name for name, tags in RIS_TYPES.items() for tag in tags}
# With one space, only at the margin: a wrapped abstract may go on with "UK - based".
_LINE = re.compile(r"(?:\s*+([A-Z][A-Z0-9])\s{2,}+|([A-Z][A-Z0-9])\s)[-–](.*)", re.DOTALL)
_ISSN = re.compile(r"(?<![\w-])[0-9]{4}-?[0-9]{3}[0-9Xx](?![\w-])")


def read_ris(text: str, name: str) -> list[Work]:
    """The works in RIS text."""
    return [_work(record, f"{name}, line {line}") for line, record in _records(text, name)]


def _records(text: str, name: str) -> list[tuple[int, Record]]:
    records: list[tuple[int, Record]] = []
    values: list[list[str]] | None = None  # the open record's lines: a tag, then its text in pieces
    start = 0
    for number, line in enumerate(LINE_BREAK.split(text), 1):
        found = _LINE.fullmatch(line := without_controls(line))
        tag = (found[1] or found[2]) if found else "ER" if line.strip() == "ER" else ""
        if values is None:
            if found and tag == "TY":
                values, start = [[tag, found[3]]], number
            elif tag not in ("", "ER"):
                raise BibError(f"{name}, line {number}: {tag} stands outside a record, which starts with TY")
        elif tag == "TY":
            break
        elif tag == "ER":
            record: Record = {}
            for each, *pieces in values:
                # EndNote gives each further keyword a line without a tag.
                texts = pieces if each == "KW" else [" ".join(pieces)]
                record.setdefault("AU" if each == "A1" else each, []).extend(
                    filter(None, map(str.strip, texts))
                )
            records.append((start, record))
            values = None
        elif found:
            values.append([tag, found[3]])
        else:
            values[-1].append(line)
    if values is not None:
        raise BibError(f'{name}, line {start}: this record is cut short: it has no "ER  -" line')
    return records


def _work(record: Record, place: str) -> Work:
    def every(*tags: str) -> list[str]:
        return [value for tag in tags for value in record.get(tag, ())]

    def first(*tags: str) -> str:
        return next(iter(every(*tags)), "")

    item: dict[str, Any] = {name: first(*tags) for name, tags in RIS_TAGS.items()}
    item |= {name: [split_name(each) for each in every(*tags)] for name, tags in RIS_NAMES.items()}
    item["type"] = _CSL_TYPES.get(first("TY").upper(), "document")
    container = item["container-title"]
    if item["type"] == "book":
        item["title"] = item["title"] or first("BT")
        item["collection-title"] = item["collection-title"] or first("T2")
        item["container-title"] = ""
        item["editor"] += map(split_name, every("A3"))
    elif first("TY") == "CONF" and not container and not item["author"]:
        item["type"] = "proceedings"
    year, date = first("PY", "Y1"), first("DA")
    dated = re.search("[0-9]{4}", date)
    item["issued"] = date if not year or (dated and year.strip("/") == dated[0]) else year
    item["accessed"] = first("Y2")
    start, end = first("SP"), first("EP")
    is_total = item["type"] in ("book", "thesis") and start.isdigit() and not end
    item["number-of-pages" if is_total else "page"] = "-".join(dict.fromkeys(filter(None, (start, end))))
    for number in reversed(every("SN")):
        issn = _ISSN.search(number)
        is_isbn = sum(map(str.isdigit, number)) >= 9
        item["ISSN" if issn else "ISBN" if is_isbn else "number"] = issn[0] if issn else number
    item["keyword"] = every("KW")
    item["note"] = "; ".join(every("N1"))
    work = work_from_csl(item)
    if not work.fields:
        raise BibError(f"{place}: this record has no title, author or other known field")
    work.key = first("ID") if first("ID")[:1].isalpha() else ""
    return work
