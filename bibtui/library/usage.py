"""Which entries a manuscript needs."""

from __future__ import annotations

from typing import TYPE_CHECKING

from bibtui.core.model.blocks import Entry
from bibtui.core.model.datamodel import KEY_FIELDS
from bibtui.core.model.inheritance import split_keys
from bibtui.library.keys.making import entry_for

if TYPE_CHECKING:
    from bibtui.library.library import Library


def cited_entries(library: Library) -> list[Entry]:
    """The entries that the library's manuscript cites, in reading order."""
    return [entry for entry in library.entries if library.is_cited(entry) and library.database.is_live(entry)]


def unused_entries(library: Library) -> list[Entry]:
    """The entries that are neither cited nor needed by a cited one, as a crossref parent is."""
    waiting = cited_entries(library)
    used = set(waiting)
    while waiting and len(used) < len(library.entries):
        fields = waiting.pop().fields
        for name in KEY_FIELDS & fields.keys():
            for key in split_keys(fields[name]):
                if (needed := entry_for(library, key)) and needed not in used:
                    used.add(needed)
                    waiting.append(needed)
    return [entry for entry in library.entries if entry not in used and not entry.commented]
