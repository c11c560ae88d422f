"""Suggestions for field names and values, from the entry type and from the library itself."""

import re
from collections import Counter
from collections.abc import Iterable
from itertools import islice
from typing import NamedTuple

from bibtui.core.edit import editing
from bibtui.core.jobs import Job, Runner
from bibtui.core.model.blocks import Entry
from bibtui.core.model.datamodel import ENTRY_TYPES, FIELDS, KEY_FIELDS, NAME_FIELDS
from bibtui.core.model.document import Document
from bibtui.core.model.fields import field_text
from bibtui.core.model.macros import MONTHS, Scope
from bibtui.core.model.skimming import sample_of
from bibtui.core.tex import fold, to_unicode
from bibtui.core.tex.names import display_names, split_names
from bibtui.library.library import Library
from bibtui.library.search.facets import split_list
from bibtui.library.search.index import contains

_MOST = 6
# A key waits for the suggestions. In a huge library, each one typed gets further than the last.
_PATIENCE = 0.025
_SAMPLE = 150
_LISTS = ("keywords", "groups")
_UNIQUE = ("title", "subtitle", "abstract", "pages", "doi", "url", "file", "year", "volume", "number", "date")
_COMMON = ("doi", "url", "isbn", "issn", "abstract", "keywords", "crossref", "file")


class Suggestion(NamedTuple):
    """The whole text the box would hold, and how to show the offer."""

    text: str
    label: str
    note: str = ""
    is_source: bool = False
    """Whether `text` is BibTeX source, such as a macro's name, rather than a value's text."""


def field_names(library: Library, entry: Entry | None) -> list[tuple[str, str]]:
    """The fields an entry lacks, most likely first, each with why it is offered."""
    dialect = (entry.document if entry else library.documents[-1]).dialect
    present = library.database.resolved(entry) if entry else {}
    offers: dict[str, str] = {}
    if entry and (known := ENTRY_TYPES[dialect].get(entry.type)):
        offers.update((group[0], "required") for group in known.required if present.keys().isdisjoint(group))
        offers.update((name, "optional") for name in known.optional if name not in offers)
    used = Counter(name for each in sample_of(library.entries, _SAMPLE) for name in each.fields)
    offers.update((name, "used here") for name, _ in used.most_common() if name not in offers)
    offers.update((name, "") for name in (*library.index.field_names(), *_COMMON) if name not in offers)
    offers.update((name, "") for name in sorted(FIELDS[dialect]) if name not in offers)
    own = entry.fields if entry else {}
    return [(name, why) for name, why in offers.items() if name not in own]


def legal_field_name(name: str) -> str:
    """The name in lower case. Raises BibError if BibTeX would not read it."""
    editing.check_name(name)
    return name.lower()


def suggest_values(
    library: Library, owner: Entry | Document, name: str, typed: str, *, as_source: bool
) -> list[Suggestion]:
    """Ways to finish what has been typed for a field of an entry, or of a new one in a file."""
    scope = owner.scope
    if as_source:
        start, partial = _last_item(typed, r"#\s*")
        return _macros(scope, scope.names(), partial, start) if partial else []
    if name == "month":
        return _macros(scope, MONTHS, typed, "")
    separator = r"\sand\s+" if name in NAME_FIELDS else r"[,;]\s*" if name in (*_LISTS, *KEY_FIELDS) else None
    start, partial = _last_item(typed, separator) if separator else ("", typed)
    wanted = fold(to_unicode(partial))
    if name in _UNIQUE or not wanted:
        return []
    if name in KEY_FIELDS:
        keys = (each.key for each in library.entries if each is not owner and wanted in each.key.lower())
        return [Suggestion(start + key, key) for key in islice(keys, _MOST) if key != partial]
    holders: list[Entry] = []
    Runner(_finding_holders(library, name, wanted, holders)).run_for(_PATIENCE)
    offers = Counter(offer for holder in holders[:_SAMPLE] for offer in _offers(holder, name, scope))
    found = [
        offer if offer.is_source else offer._replace(text=start + offer.text)
        for offer, _ in offers.most_common()
        if wanted in fold(offer.label) and (offer.is_source or offer.text != partial)
    ]
    found.sort(key=lambda offer: f" {wanted}" not in f" {fold(offer.label)}")
    if not separator and len(wanted) > 1:
        found += _macros(scope, filter(scope.defines, scope.names()), partial, "")
    return list(dict.fromkeys(found))[:_MOST]


def suggest_texts(library: Library, entry: Entry, name: str, typed: str) -> list[Suggestion]:
    """Like `suggest_values`, for a box that cannot hold a macro."""
    return [
        each for each in suggest_values(library, entry, name, typed, as_source=False) if not each.is_source
    ]


def _finding_holders(library: Library, name: str, wanted: str, holders: list[Entry]) -> Job[None]:
    for progress, entries in library.index.in_steps():
        holders += library.index.holding(entries, [wanted], contains([wanted]), [name])
        if len(holders) >= _SAMPLE:
            return
        yield progress


def reading_of(library: Library, name: str, value: str) -> str:
    """How the start of a value reads."""
    value, macros = value[:400], library.database.tex_macros
    return display_names(value, macros) if name in NAME_FIELDS else field_text(name, value, macros)


def _last_item(typed: str, separator: str) -> tuple[str, str]:
    cut = max((found.end() for found in re.finditer(separator, typed)), default=0)
    return typed[:cut], typed[cut:]


def _offers(holder: Entry, name: str, scope: Scope) -> list[Suggestion]:
    value = holder.fields.get(name, "")
    if name in NAME_FIELDS:
        items = [value[start:end] for start, end in split_names(value)[:200]]
    elif name in _LISTS:
        items = split_list(value)
    else:
        pieces = next((each for own, each in holder.written_fields() if own == name), "")
        macro = pieces[0].text.lower() if not isinstance(pieces, str) and len(pieces) == 1 else ""
        if (scope.get(macro) or "").strip() == value != "":
            return [_macro(scope, macro, "")]
        items = [value]
    return [Suggestion(item, field_text(name, item)) for item in items]


def _macro(scope: Scope, name: str, start: str) -> Suggestion:
    return Suggestion(start + name, to_unicode((scope.get(name) or "")[:200]), f"← {name}", is_source=True)


def _macros(scope: Scope, names: Iterable[str], typed: str, start: str) -> list[Suggestion]:
    typed = typed.lower()
    likely = (
        name
        for name in names
        if name.startswith(typed) or (scope.get(name) or "")[:200].lower().startswith(typed)
    )
    return [_macro(scope, name, start) for name in islice(likely, _MOST)]
