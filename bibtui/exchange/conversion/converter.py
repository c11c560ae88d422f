"""Converting an entry together with what it inherits."""

import re
from collections.abc import Iterator, Mapping, Sequence

from bibtui.core.model.blocks import Entry
from bibtui.core.model.database import Database
from bibtui.core.model.datamodel import BIBLATEX_FIELDS, BIBTEX_FIELDS, Dialect, word_set
from bibtui.core.model.dialect import detect_dialect, dialect_shown
from bibtui.core.model.document import Document
from bibtui.core.model.inheritance import Inheritance, passed_on
from bibtui.core.model.key_index import split_keys
from bibtui.core.model.macros import MONTHS, PREDEFINED, Scope
from bibtui.core.text import some_of
from bibtui.exchange.conversion import dates, to_biblatex, to_bibtex
from bibtui.exchange.conversion.draft import WRITTEN_OUT, Draft, DraftField, Remark, draft_fields
from bibtui.exchange.conversion.target import Target
from bibtui.exchange.conversion.unknown_macros import UnknownMacros

_ONLY_BIBLATEX = word_set("subtitle booksubtitle addendum pubstate related eventdate bookauthor")
# What is about the parent alone, and not worth a copy in each child.
_NOT_COPIED = word_set(
    "abstract annotation annote file pdf keywords library key crossref label shorttitle sorttitle sortname "
    "sortyear indextitle indexsorttitle"
)
_PRINTED_BY_BIBTEX = BIBTEX_FIELDS - {"annote", "key", "crossref"}
_MODERN_VALUE = re.compile(r"xdata=[^\s-]+-|\bfamily ?= ?[^,]+, *(?:given|prefix) ?=")
_LONGEST_CHAIN = 20


class Converter:
    """Converts entries for one target. The files must not change while it is in use."""

    def __init__(self, target: Target, source: Dialect | None = None) -> None:
        """`source` is the dialect that the entries were written in, if their files cannot tell."""
        self.target, self._source = target, source
        self._modern_files: dict[Document, bool] = {}
        self._inheritances: dict[tuple[Database, Dialect], Inheritance] = {}
        self._unknown = UnknownMacros()
        self._wholes: dict[tuple[Entry, bool], Draft] = {}

    def record(self, entry_type: str, fields: Mapping[str, str]) -> Draft:
        """A work from a service or another format, which has biblatex's names."""
        draft = Draft(entry_type, (DraftField(*item) for item in fields.items()))
        dates.write_month_macro(draft)
        if self.target.dialect == "bibtex":
            to_bibtex.convert(draft, self.target, lambda key: None, is_record=True)
        else:
            if "year" in self.target.classic_names:
                dates.to_year(draft, prints_day=False, keeps_date=False)
            to_biblatex.convert(draft, self.target, is_classic=False)
        return draft

    def entry(
        self, entry: Entry, fields: Sequence[DraftField] | None = None, *, in_place: bool = True
    ) -> Draft:
        """The entry as it is to be written, from its `fields` if these are not the ones in its text.

        Unless it stays `in_place`, the caller sees to it that a parent follows its children.
        """
        own = [each._replace(origin=at) for at, each in enumerate(self._own(entry, fields))]
        is_modern = self._is_modern(entry)
        if is_modern == (self.target.dialect == "biblatex"):  # so it inherits as it did
            draft = self._converted(entry, own, is_modern)
        else:
            draft = self._converted(entry, self._with_inherited(entry, own, is_modern), is_modern)
            if parent := self.parent(entry):
                self._inherit_again(draft, entry, parent, in_place)
        self._unknown.restore(draft)
        return draft

    def _own(self, entry: Entry, fields: Sequence[DraftField] | None = None) -> list[DraftField]:
        draft = Draft(entry.type, draft_fields(entry) if fields is None else fields)
        if not draft["month"]:
            dates.write_month_macro(draft)
        return [self._unknown.hide(each, entry.scope) for each in draft.fields]

    def parent(self, entry: Entry) -> Entry | None:
        """The entry that its `crossref` names."""
        key = entry.fields.get("crossref")
        return entry.document.database.find(key) if key else None

    def _lineage(self, entry: Entry) -> Iterator[Entry]:
        current: Entry | None = entry
        for _ in range(_LONGEST_CHAIN):
            if current:
                yield current
                current = self.parent(current)

    def _is_modern(self, entry: Entry) -> bool:
        """Whether the entry was written for biblatex, as its file, itself or a parent shows."""
        document = entry.document
        if document not in self._modern_files:
            self._modern_files[document] = (
                self._source or written_in(document, self.target.dialect)
            ) == "biblatex"
        return self._modern_files[document] or any(map(_looks_modern, self._lineage(entry)))

    def _with_inherited(self, entry: Entry, own: list[DraftField], is_modern: bool) -> list[DraftField]:
        database = entry.document.database
        dialect: Dialect = "biblatex" if is_modern else "bibtex"
        if (database, dialect) not in self._inheritances:
            self._inheritances[database, dialect] = Inheritance(database, dialect)
        draft = Draft(entry.type, own)
        for name, (text, source, field) in self._inheritances[database, dialect].of(entry).items():
            if (
                name in draft
                or source.type == "xdata"
                or (name in BIBLATEX_FIELDS and name not in _NOT_COPIED)
            ):
                if source.macros_used() and source.fields[field] == text:  # one of which may be unknown
                    text = next(each.text for each in self._own(source) if each.name == field)
                draft.put(name, text)
                if name == "month":
                    dates.write_month_macro(draft)
        if is_modern and all(map(database.find, split_keys(draft["xdata"]))):
            draft.take("xdata")
        return draft.fields

    def _converted(
        self, entry: Entry, fields: list[DraftField], is_modern: bool, related: bool = True
    ) -> Draft:
        database = entry.document.database
        draft = Draft(entry.type, fields, database.tex_macros)
        if self.target.dialect == "biblatex":
            draft.fields = [_without_style_macros(each, entry.scope) for each in draft.fields]
            to_biblatex.convert(draft, self.target, is_classic=not is_modern)
        elif is_modern:

            def find(key: str) -> Draft | None:
                other = database.find(key) if related else None
                return self._whole(other, related=False) if other else None

            to_bibtex.convert(draft, self.target, find)
        else:
            to_bibtex.convert_classic(draft)
        return draft

    def _whole(self, entry: Entry, *, related: bool) -> Draft:
        """Converted with all that it inherits."""
        if (entry, related) not in self._wholes:
            is_modern = self._is_modern(entry)
            fields = self._with_inherited(entry, self._own(entry), is_modern)
            self._wholes[entry, related] = self._converted(entry, fields, is_modern, related)
        return self._wholes[entry, related]

    def _inherit_again(self, draft: Draft, entry: Entry, parent: Entry, in_place: bool) -> None:
        """Keep the crossref, and leave out what it gives, if the other dialect can inherit rightly."""
        converted = self._whole(parent, related=True)
        offered, wanted = converted.texts(), draft.texts()
        own = {each.name for each in draft.fields if each.origin is not None}
        if self.target.dialect == "biblatex":
            if draft["crossref"] == entry.fields["crossref"]:
                draft.put("crossref", parent.key)  # Biber minds the letter case
            # Biber passes over an empty field, with which BibTeX refuses the parent's.
            passed = passed_on(offered, converted.type, draft.type, {name for name in own if wanted[name]})
            fits = not any(text and wanted.get(name) == "" for name, text in passed.items())
        else:
            # BibTeX prints a child by pointing to its parent, so only those written for that stay linked.
            passed = {name: text for name, text in offered.items() if name not in own}
            position = entry.document.database.position
            fits = (
                not (_looks_modern(entry) or _looks_modern(parent) or self.parent(parent))
                and all(passed.get(name, "") == wanted.get(name, "") for name in _PRINTED_BY_BIBTEX - own)
                and (position(entry) < position(parent) or not in_place)
            )
        if fits:
            draft.fields = [
                each for each in draft.fields if each.origin is not None or passed.get(each.name) != each.text
            ]
        else:
            draft.take("crossref")
            draft.remark(WRITTEN_OUT, "crossref")


def written_in(document: Document, target: Dialect) -> Dialect:
    """The dialect that a file was written in. A paper that needs the target has it read as that."""
    shown = detect_dialect([document])
    return shown if shown and document.dialect == target else document.dialect


def _without_style_macros(field: DraftField, scope: Scope) -> DraftField:
    """Biber knows the months, but not the journals that BibTeX's styles define."""
    names = (part.text.lower() for part in field.parts if part.is_macro)
    is_styles = any(name in PREDEFINED and name not in MONTHS and not scope.defines(name) for name in names)
    return field._replace(parts=()) if is_styles else field


def _looks_modern(entry: Entry) -> bool:
    names = entry.field_names()
    return (
        dialect_shown(entry.type, names) == "biblatex"
        or not _ONLY_BIBLATEX.isdisjoint(names)
        or _MODERN_VALUE.search(entry.text) is not None
    )


def summary(remarks: Mapping[str, Sequence[Remark]]) -> list[str]:
    """A line for each kind of remark, given those of each key."""
    kinds: dict[str, tuple[dict[str, None], dict[str, None]]] = {}
    for key, own in remarks.items():
        for kind, subject in own:
            subjects, keys = kinds.setdefault(kind, ({}, {}))
            subjects[subject] = keys[key or "(no key)"] = None
    return [
        f"{kind}: {some_of(list(subjects), 20)} (in {some_of(list(keys), 3)})"
        for kind, (subjects, keys) in kinds.items()
    ]
