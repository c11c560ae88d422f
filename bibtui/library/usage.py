"""Which entries a manuscript needs."""

from __future__ import annotations

from typing import NamedTuple

from bibtui.core.edit import references
from bibtui.core.model.blocks import Entry
from bibtui.library.library import Library
from bibtui.manuscript import Citation

_LEAST_LIKENESS = 70
_MOST_COMPARISONS = 20_000_000


class MissingKey(NamedTuple):
    """A cited key that no entry has."""

    key: str
    citations: list[Citation]
    nearest: str | None


def missing_keys(library: Library) -> list[MissingKey]:
    """The cited keys that the library lacks, in order of first citation."""
    database, manuscript = library.database, library.manuscript
    assert manuscript is not None
    lacking = {
        key: citations
        for key, citations in manuscript.by_key(library.renames.mapping).items()
        if not any(
            manuscript.comparable(e.key) == key and database.is_live(e) for e in database.with_key(key)
        )
    }
    lacking = {key: citations for key, citations in lacking.items() if not database.with_alias(key)}
    if not lacking:
        return []
    from rapidfuzz import fuzz, process

    keys = [entry.key for entry in library.entries if entry.key and database.is_live(entry)]
    lower = [key.lower() for key in keys]
    new_keys = manuscript.new_keys(library.renames.mapping)
    missing: list[MissingKey] = []
    for key, citations in lacking.items():
        nearest = None
        if len(missing) * len(keys) <= _MOST_COMPARISONS:
            nearest = process.extractOne(key.lower(), lower, scorer=fuzz.ratio, score_cutoff=_LEAST_LIKENESS)
        missing.append(MissingKey(new_keys[citations[0].key], citations, nearest and keys[nearest[2]]))
    return missing


def cited_entries(library: Library) -> list[Entry]:
    """The entries that the library's manuscript cites, in reading order."""
    return [entry for entry in library.entries if library.is_cited(entry) and library.database.is_live(entry)]


def unused_entries(library: Library) -> list[Entry]:
    """The entries that are neither cited nor needed by a cited one, as a crossref parent is."""
    used = references.with_needed(library.database, cited_entries(library))
    return [entry for entry in library.entries if entry not in used and not entry.commented]
