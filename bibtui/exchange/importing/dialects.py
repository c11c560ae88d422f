"""Putting a work into the types, field names and spellings of the file that takes it."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from bibtui.core.edit.style import Style
from bibtui.core.model.datamodel import ENTRY_TYPES, is_verbatim
from bibtui.core.model.document import Document
from bibtui.core.model.entry_types import IMPLIED_TYPES, classic_type
from bibtui.core.tex import to_tex
from bibtui.exchange.formats.markup import spell
from bibtui.exchange.work import MONTH_MACROS, Work, date_parts, iso_date, month_number


class Part(NamedTuple):
    """One operand of `#`: TeX text, or a macro's name."""

    text: str
    is_macro: bool = False


class DraftField(NamedTuple):
    """A field of a draft: its name, what it reads as, and how it is written if that is not just the text."""

    name: str
    text: str
    parts: tuple[Part, ...] = ()


_MODERN_NAMES = {
    "journal": "journaltitle",
    "address": "location",
    "school": "institution",
    "archiveprefix": "eprinttype",
    "primaryclass": "eprintclass",
}
_SAMPLE = 200


class Adapter:
    """The dialect, habits and encoding of one document."""

    def __init__(self, document: Document) -> None:
        self._encoding = document.encoding
        self.is_bibtex = document.dialect == "bibtex"
        sample = document.entries[-_SAMPLE:] or document.database.entries[-_SAMPLE:]
        self._types = {entry.type for entry in sample}
        used = Counter(name for entry in sample for name in entry.field_names())
        # biblatex reads BibTeX's names too, and many of its users keep them.
        self._classic = {old for old, new in _MODERN_NAMES.items() if self.is_bibtex or used[old] > used[new]}
        self._writes_year = self.is_bibtex or used["year"] > used["date"]

    def adapt(self, work: Work, values: Sequence[DraftField] | None = None) -> tuple[str, list[DraftField]]:
        """The type and fields to write. `values` are the fields as written, of a work that was BibTeX."""
        values = [DraftField(*item) for item in work.fields.items()] if values is None else list(values)
        entry_type = work.type
        if self.is_bibtex:
            entry_type, values = self._classic_type(work, values)
        values = [_with_month_macro(value) for value in self._rename(work, entry_type, values)]
        return entry_type, self._with_year(work, values) if self._writes_year else _with_date(work, values)

    def _classic_type(self, work: Work, values: list[DraftField]) -> tuple[str, list[DraftField]]:
        if classic := classic_type(work.type, work.fields):
            entry_type = classic
        elif work.type in ENTRY_TYPES["bibtex"] or work.entry is not None:
            # Many styles have @online or @software, so whoever pasted one may mean it.
            is_foreign = work.type == "online" and "online" not in self._types and "date" in work.fields
            return "misc" if is_foreign else work.type, values
        else:
            entry_type = "misc"
        return entry_type, [
            each for each in values if not (each.name == "type" and each.text in IMPLIED_TYPES)
        ]

    def _rename(self, work: Work, entry_type: str, values: list[DraftField]) -> list[DraftField]:
        names = dict((new, old) if old in self._classic else (old, new) for old, new in _MODERN_NAMES.items())
        if "thesis" not in entry_type:
            names.pop("institution", None)
        if work.entry is not None and "date" not in work.fields:
            names.pop("location", None)  # in BibTeX from the ACM, it is where the conference met
        if self.is_bibtex and work.entry is None and entry_type == "misc":
            names["organization"] = "howpublished"
        renamed = []
        for value in values:
            name = names.get(value.name, value.name)
            if name in work.fields:
                renamed.append(value)
            elif name == "archiveprefix" and value.text == "arxiv":
                renamed.append(DraftField(name, "arXiv"))
            else:
                renamed.append(value._replace(name=name))
        return renamed

    def _with_year(self, work: Work, values: list[DraftField]) -> list[DraftField]:
        date = work.fields.get("date", "")
        parts = date_parts(date.partition("/")[0])
        # A pasted date that says more than year and month can is never dropped.
        says_more = work.entry is not None and (len(parts) > 2 or "/" in date)
        if not parts or "year" in work.fields or (says_more and not self.is_bibtex):
            return values
        split = [DraftField("year", str(parts[0]))]
        split += [
            _with_month_macro(DraftField("month", str(month)))
            for month in parts[1:2]
            if "month" not in work.fields
        ]
        at = next(index for index, value in enumerate(values) if value.name == "date")
        return [*values[:at], *split, *values[at + (not says_more) :]]

    def spell(self, name: str, text: str) -> str:
        """A field's text, with TeX spellings where the dialect or the encoding needs them."""
        if text.isascii() or is_verbatim(name):
            return text
        return to_tex(text) if self.is_bibtex else spell(text, self._encoding.lacks(text))

    def raw(self, value: DraftField, style: Style) -> str:
        """A value in source form."""
        return " # ".join(
            part.text if part.is_macro else style.delimit(self.spell(value.name, part.text))
            for part in value.parts or (Part(value.text),)
        )


def _with_month_macro(value: DraftField) -> DraftField:
    # An undefined macro such as `Sept` reads as nothing, but its name tells the month.
    number = value.name == "month" and month_number(value.text or "".join(part.text for part in value.parts))
    return DraftField("month", str(number), (Part(MONTH_MACROS[number - 1], True),)) if number else value


def _with_date(work: Work, values: list[DraftField]) -> list[DraftField]:
    year = work.fields.get("year", "")
    month = next((month_number(value.text) for value in values if value.name == "month"), None)
    names = [value.name for value in values]
    is_plain = re.fullmatch("[0-9]{4}", year) and names.count("year") == 1
    if not is_plain or "date" in names or "day" in names or names.count("month") != bool(month):
        return values
    date = DraftField("date", iso_date([int(year), month] if month else [int(year)]))
    return [date if value.name == "year" else value for value in values if value.name != "month"]
