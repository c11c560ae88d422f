"""Telling a BibTeX file from a biblatex one."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from itertools import chain
from typing import TYPE_CHECKING

from bibtui.core.model.blocks import Comment, Entry
from bibtui.core.model.datamodel import ENTRY_TYPES, Dialect

if TYPE_CHECKING:
    from bibtui.core.model.document import Document

# Types such as @online and @software are left out: many BibTeX styles have them too.
_SHARED_TYPES = {"online", "electronic", "www", "software", "dataset", "patent", "periodical", "standard"}
_BIBLATEX_TYPES = ENTRY_TYPES["biblatex"].keys() - ENTRY_TYPES["bibtex"].keys() - _SHARED_TYPES
_BIBLATEX_FIELDS = {
    "journaltitle",
    "xdata",
    "maintitle",
    "eventtitle",
    "origdate",
    "sortname",
    "titleaddon",
    "ids",
}
_SAMPLE = 200
_JABREF_META = re.compile(
    r"@comment\s*\{\s*jabref-meta:\s*([^:]+):(.*?);?\s*\}\s*\Z", re.IGNORECASE | re.DOTALL
)


def jabref_meta(document: Document) -> dict[str, str]:
    """The settings in JabRef's `@Comment{jabref-meta: key:value;}` blocks, still escaped."""
    comments = (_JABREF_META.match(block.text) for block in document.blocks if type(block) is Comment)
    return {comment[1].strip(): comment[2].strip() for comment in comments if comment}


def dialect_shown(entry_type: str, names: Collection[str]) -> Dialect | None:
    """The dialect whose habits an entry with these fields shows, if any."""
    dated = "date" in names and "year" not in names
    if dated or entry_type in _BIBLATEX_TYPES or not _BIBLATEX_FIELDS.isdisjoint(names):
        return "biblatex"
    return "bibtex" if "year" in names or "journal" in names else None


def count_dialects(entries: Sequence[Entry]) -> tuple[int, int]:
    """About how many of the entries show biblatex's habits, and how many BibTeX's."""
    step = len(entries) // _SAMPLE + 1
    shown = [dialect_shown(entry.type, entry.field_names()) for entry in entries[::step]]
    return shown.count("biblatex") * step, shown.count("bibtex") * step


def detect_dialect(documents: Sequence[Document]) -> Dialect | None:
    """JabRef's `databaseType`, else the dialect whose habits show in the entries, if any do."""
    for document in documents:
        declared = jabref_meta(document).get("databaseType", "").lower()
        if declared in ("bibtex", "biblatex"):
            return "bibtex" if declared == "bibtex" else "biblatex"
    modern, classic = count_dialects(list(chain.from_iterable(each.entries for each in documents)))
    if not modern and not classic:
        return None
    # A few entries pasted from a biblatex export are mistakes in a BibTeX file, not a new dialect.
    return "biblatex" if modern * 4 >= classic else "bibtex"
