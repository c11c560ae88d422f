"""Putting a work into the types, field names and spellings of the file that takes it."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

from bibtui.core.edit.style import Style
from bibtui.core.model.datamodel import TYPE_ALIASES, is_verbatim
from bibtui.core.model.dialect import count_dialects, dialect_shown
from bibtui.core.model.document import Document
from bibtui.core.tex import to_tex
from bibtui.exchange.conversion.converter import Converter, summary
from bibtui.exchange.conversion.dates import write_month_macro
from bibtui.exchange.conversion.draft import Draft, DraftField, Remark, draft_fields
from bibtui.exchange.conversion.target import MODERN_NAMES, Target
from bibtui.exchange.formats.characters import spell
from bibtui.exchange.work import Work

_SAMPLE = 200


class Adapter:
    """The dialect, habits and encoding of one document."""

    def __init__(self, document: Document) -> None:
        self._encoding = document.encoding
        self.is_bibtex = document.dialect == "bibtex"
        self._converter = Converter(target := _habits(document))
        self._dating = Converter(replace(target, classic_names=target.classic_names - {"year"}))
        self._remarks: dict[Work, list[Remark]] = {}
        self._classic_works: set[Work] = set()
        modern, classic = count_dialects(document.entries) if "year" in target.classic_names else (0, 0)
        # Detection asks for one entry in five, of a sample. A file with fewer is biblatex for another reason.
        self._room = 3 * modern - classic if modern and classic <= 4 * modern else float("inf")

    def takes(self, work: Work) -> bool:
        """Whether the file has use for the work. BibTeX has none for @xdata, whose users get its fields."""
        return not (self.is_bibtex and work.type == "xdata")

    def adapt(self, work: Work, values: Sequence[DraftField] | None = None) -> tuple[str, list[DraftField]]:
        """The type and fields to write. `values` are the fields as written, of a work that was BibTeX."""
        draft = _convert(self._converter, work, values)
        if not self.is_bibtex and dialect_shown(draft.type, draft.texts()) == "bibtex":
            if work in self._classic_works or len(self._classic_works) < self._room:
                self._classic_works.add(work)
            else:  # one more with `year`, and the file would no longer be taken for biblatex
                draft = _convert(self._dating, work, values)
        self._remarks[work] = draft.remarks
        return draft.type, draft.fields

    def type_of(self, work: Work) -> str:
        """The type that the work is written with, which may have a key pattern of its own."""
        return self._converter.record(work.type, {"type": work.fields.get("type", "")}).type

    def notes(self, keys: Mapping[Work, str]) -> list[str]:
        """What the conversion moved or left out in the works that get these keys, once they are adapted."""
        return summary({key: self._remarks.get(work, []) for work, key in keys.items()})

    def spell(self, name: str, text: str) -> str:
        """A field's text, with TeX spellings where the dialect or the encoding needs them."""
        if text.isascii() or is_verbatim(name):
            return text
        return to_tex(text) if self.is_bibtex else spell(text, self._encoding.lacks(text))

    def raw(self, value: DraftField, style: Style) -> str:
        """A value in source form."""
        return value.raw(style, lambda text: self.spell(value.name, text))


def _convert(converter: Converter, work: Work, values: Sequence[DraftField] | None) -> Draft:
    if work.entry is None:
        return converter.record(work.type, work.fields)
    written = Draft(work.type, draft_fields(work.entry) if values is None else values)
    write_month_macro(written)
    return converter.entry(work.entry, written.fields, in_place=False)


def _habits(document: Document) -> Target:
    sample = document.entries[-_SAMPLE:] or document.database.entries[-_SAMPLE:]
    types = frozenset(entry.type for entry in sample)
    if document.dialect == "bibtex":
        # Only a file that uses \url is sure to have it defined.
        return Target("bibtex", types, sets_urls=any("\\url{" in entry.text for entry in sample))
    used = Counter(name for entry in sample for name in entry.field_names())
    # biblatex reads BibTeX's names too, and many of its users keep them.
    names = frozenset(old for old, new in (MODERN_NAMES | {"year": "date"}).items() if used[old] > used[new])
    return Target("biblatex", frozenset(old for old, new in TYPE_ALIASES.items() if new not in types), names)
