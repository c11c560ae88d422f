"""Writing CSV whose cells a spreadsheet neither runs nor rewrites."""

import csv
import io
import re
from collections.abc import Iterator, Sequence

from bibtui.core.model.blocks import Entry
from bibtui.core.model.datamodel import BOOKKEEPING, NAME_FIELDS
from bibtui.core.model.fields import field_text
from bibtui.core.model.macros import MONTHS
from bibtui.core.tex.names import split_names
from bibtui.core.text import printable

_FIRST_COLUMNS = ("author", "editor", "title", "year", "date", "journal", "journaltitle", "booktitle")
_MONTH = "|".join([*MONTHS.values(), "sept", *MONTHS])
_NOT_KEPT_AS_TEXT = re.compile(
    rf"""\s*+(?: [=+\-@＝＋－＠']                                 # a formula, or our own guard
    | (?![1-9][0-9]{{0,10}}\Z|0\Z)                               # plain whole numbers stay as they are
      [($€£¥.]?[0-9][0-9 .,:/e%)+€-]*+(?:[ap]m)?\Z               # 3-4, 7:1, 041702, 1e5, an ISBN
    | (?:{_MONTH})[ ./-]*+[0-9][0-9 .,/-]*+\Z                    # mar12
    | [0-9]{{1,2}}[ ./-]*+(?:{_MONTH})[0-9 .,/-]*+\Z             # 12 March
    | (?:true|false|\#n/a|\#[a-z/0]++[!?])\Z )""",
    re.IGNORECASE | re.VERBOSE,
)


def write_csv(entries: Sequence[Entry]) -> Iterator[str]:
    """A row for each entry and a column for each field, in Unicode, inherited values included."""
    used: set[str] = set()
    for entry in entries:
        used.update(entry.document.database.resolved(entry))
        yield ""
    others = sorted(used.difference(_FIRST_COLUMNS, BOOKKEEPING))
    columns = [name for name in _FIRST_COLUMNS if name in used] + others
    yield "\ufeff" + _line(["citekey", "entrytype", *columns])  # without the mark, Excel guesses a code page
    for entry in entries:
        row = _row(entry)
        yield _line([entry.key, entry.type, *(row.get(name, "") for name in columns)])


def _line(cells: Sequence[str]) -> str:
    output = io.StringIO()
    # Quoting every cell also holds where the spreadsheet splits at semicolons.
    csv.writer(output, quoting=csv.QUOTE_ALL).writerow(map(_cell, cells))
    return output.getvalue()


def _row(entry: Entry) -> dict[str, str]:
    database = entry.document.database
    row = {}
    for name, value in database.resolved(entry).items():
        if name not in BOOKKEEPING:
            parts = (
                [value[start:end] for start, end in split_names(value)] if name in NAME_FIELDS else [value]
            )
            row[name] = "; ".join(field_text(name, part, database.tex_macros) for part in parts)
    return row


def _cell(text: str) -> str:
    text = printable(text)
    return f"'{text}" if _NOT_KEPT_AS_TEXT.match(text) else text
