"""Sidebar filters: by file, keyword, JabRef static group, read status, type and year."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

from bibtui.core.jobs import Job
from bibtui.core.model.blocks import Entry
from bibtui.core.model.fields import field_text
from bibtui.library.file_names import short_name
from bibtui.library.search.index import VARIANT, SearchIndex, flatten

KINDS = ("source", "groups", "keywords", "readstatus", "type", "year", "decade")
_SEPARATOR = re.compile(r"\s*[,;]\s*")
# With more distinct years than this, a bar for each would not be a small histogram.
_MOST_YEARS = 14


class Facet(NamedTuple):
    """One filter. `value` is folded, so spellings that differ in case or accents count together."""

    kind: str
    value: str


class FacetCount(NamedTuple):
    """A filter, what to call it, and how many entries pass it."""

    facet: Facet
    label: str
    entries: int


def split_list(value: str) -> list[str]:
    """The items of a keyword or group list."""
    return [item for item in _SEPARATOR.split(value.strip()) if item]


def _values(entry: Entry, kind: str, index: SearchIndex) -> Collection[str]:
    if kind == "type":
        return (entry.type,)
    if kind == "source":
        return (entry.document.name,) if len(entry.document.database.documents) > 1 else ()
    if kind in ("year", "decade"):
        year = index.year(entry)
        return () if year is None else (str(year if kind == "year" else year // 10 * 10),)
    folded = index.folded(entry, kind)
    return set(split_list(folded.partition(VARIANT)[0])) if folded else ()


def keep_matching(entries: list[Entry], facets: Collection[Facet], index: SearchIndex) -> list[Entry]:
    """The entries that pass one filter of each kind chosen."""
    for kind in {facet.kind for facet in facets}:
        wanted = {facet.value for facet in facets if facet.kind == kind}
        entries = [entry for entry in entries if not wanted.isdisjoint(_values(entry, kind, index))]
    return entries


def count_facets(
    entries: Sequence[Entry],
    index: SearchIndex,
    chosen: Collection[Facet] = (),
    search: Callable[[Sequence[Entry]], Sequence[Entry]] = list,
) -> Job[list[FacetCount]]:
    """Every filter worth offering, by kind, with what it would leave of the search and the other kinds."""
    counts: dict[str, Counter[str]] = {kind: Counter() for kind in KINDS}
    labels: dict[Facet, str] = {}
    wanted = {facet.kind: {each.value for each in chosen if each.kind == facet.kind} for facet in chosen}
    for progress, step in index.in_steps(entries):
        for entry in search(step):
            failed = [
                kind for kind, values in wanted.items() if values.isdisjoint(_values(entry, kind, index))
            ]
            for kind in KINDS if not failed else failed if len(failed) == 1 else ():
                for value in _values(entry, kind, index):
                    if value not in counts[kind]:
                        labels[Facet(kind, value)] = _label(entry, kind, value)
                    counts[kind][value] += 1
        yield progress
    for facet in chosen:  # even with nothing left, so that it can be switched off
        counts[facet.kind][facet.value] += 0
        labels.setdefault(facet, facet.value)
    by_decade = "decade" in wanted or ("year" not in wanted and len(counts["year"]) > _MOST_YEARS)
    del counts["year" if by_decade else "decade"]
    found = []
    for kind, counted in counts.items():
        by_time = kind in ("year", "decade")
        ranked = sorted(counted, key=lambda value: (-(int(value) if by_time else counted[value]), value))
        found += [
            FacetCount(Facet(kind, value), labels[Facet(kind, value)], counted[value]) for value in ranked
        ]
    return found


def _label(entry: Entry, kind: str, value: str) -> str:
    if kind == "source":
        return short_name(entry.document)
    if kind in ("type", "year", "decade"):
        return value + "s" * (kind == "decade")
    written = field_text(kind, entry.document.resolved(entry).get(kind, ""))
    return next((item for item in split_list(written) if flatten(item) == value), value)
