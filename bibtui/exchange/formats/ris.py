"""Reading RIS. rispy is not used: it drops a record that is cut short, and splits URLs at semicolons."""

import re
from collections.abc import Iterator

from bibtui.core.syntax.grammar import LINE_BREAK
from bibtui.exchange.formats.csl import work_from_csl
from bibtui.exchange.formats.markup import without_controls
from bibtui.exchange.formats.ris_tags import as_csl
from bibtui.exchange.formats.tagged import Record
from bibtui.exchange.work import LeaveOut, Work, note_unread, refuse

# The first tag of each CSL type, variable and role is the one that is written.
RIS_TYPES = {
    "article-journal": ("JOUR", "EJOUR", "JFULL", "MGZN", "NEWS", "INPR", "ABST"),
    "book": ("BOOK", "EBOOK", "EDBOOK", "CLSWK", "SER"),
    "chapter": ("CHAP", "ECHAP", "ENCYC", "DICT"),
    "paper-conference": ("CPAPER", "CONF"),
    "thesis": ("THES",),
    "report": ("RPRT", "GOVDOC"),
    "webpage": ("ELEC", "WEB", "BLOG"),
    "manuscript": ("UNPB", "MANSCPT", "UNPD"),
    "pamphlet": ("PAMP",),
    "dataset": ("DATA", "DBASE", "AGGR"),
    "software": ("COMP",),
    "patent": ("PAT",),
}
RIS_TAGS = {
    "title": ("TI",),
    "container-title": ("T2",),
    "collection-title": ("T3",),
    "genre": ("M3",),
    "edition": ("ET",),
    "volume": ("VL",),
    "issue": ("IS",),
    "publisher": ("PB",),
    "publisher-place": ("CY",),
    "DOI": ("DO",),
    "archive": ("DB",),
    "archive_location": ("AN",),
    "URL": ("UR",),
    "language": ("LA",),
    "abstract": ("AB",),
}
RIS_NAMES = {"author": ("AU",), "editor": ("ED",), "translator": ("A4",)}
RIS_START = re.compile(r"(?:^|\r)[^\S\r\n]*+TY[^\S\r\n]++[-–]", re.MULTILINE)

_CSL_TYPES = {tag: name for name, tags in RIS_TYPES.items() for tag in tags}
# With one space, only at the margin: a wrapped abstract may go on with "UK - based".
_LINE = re.compile(r"(?:\s*+([A-Z][A-Z0-9])\s{2,}+|([A-Z][A-Z0-9])\s)[-–](.*)", re.DOTALL)
# EndNote gives each further one of these a line without a tag.
_ONE_TO_A_LINE = ("KW", "UR", "SN")


def read_ris(text: str, name: str, leave_out: LeaveOut = refuse) -> list[Work]:
    """The works in RIS text."""
    works = []
    for record in _records(text, name, leave_out):
        work = work_from_csl(as_csl(record, _CSL_TYPES.get(record.first("TY").upper(), "document")))
        if not work.fields:
            leave_out(f"{name}, line {record.line}: this record has no title, author or other known field")
            continue
        work.key = key if (key := record.first("ID"))[:1].isalpha() else ""
        work.unread = record.unused() + ["LA"] * ("language" in work.unread)
        works.append(work)
    return note_unread(works, f"{name}: left out, as no part of the reference:")


def _records(text: str, name: str, leave_out: LeaveOut) -> Iterator[Record]:
    lines: list[list[str]] = []  # of the open record: a tag, then its text in pieces
    start, is_headless = 0, False

    def cut_short() -> None:
        if lines:
            leave_out(f'{name}, line {start}: this record is cut short: it has no "ER  -" line')

    for number, line in enumerate(LINE_BREAK.split(text), 1):
        found = _LINE.fullmatch(line := without_controls(line))
        tag = (found[1] or found[2]) if found else "ER" if line.strip() == "ER" else ""
        if found and tag == "TY":
            cut_short()
            lines, start, is_headless = [[tag, found[3]]], number, False
        elif not lines:
            if tag not in ("", "ER") and not is_headless:
                leave_out(f"{name}, line {number}: {tag} stands outside a record, which starts with TY")
            is_headless = tag != "ER" and (is_headless or bool(tag))
        elif tag == "ER":
            values = (
                (each, value.strip())
                for each, *pieces in lines
                for value in (pieces if each in _ONE_TO_A_LINE else [" ".join(map(str.strip, pieces))])
            )
            yield Record(start, [(each, value) for each, value in values if value])
            lines = []
        elif found:
            lines.append([tag, found[3]])
        else:
            lines[-1].append(line)
    cut_short()
