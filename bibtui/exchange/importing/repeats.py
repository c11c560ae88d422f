"""Which incoming works are in the library already, or come twice."""

from collections.abc import Hashable, Sequence

from bibtui.core.model.blocks import Entry
from bibtui.exchange.work import Work
from bibtui.library.duplicates import DuplicateIndex, WorkIndex
from bibtui.library.library import Library

Duplicates = list[tuple[Entry, str]]


def find_repeats(
    library: Library, works: Sequence[Work], index: DuplicateIndex
) -> tuple[dict[Work, Duplicates], dict[Work, Work]]:
    """Each work's duplicates in the library, and the first of each work that comes again."""
    duplicates: dict[Work, Duplicates] = {}
    repeats: dict[Work, Work] = {}
    earlier = WorkIndex[Work](library.database.tex_macros)
    copies: dict[Hashable, Work] = {}  # a copy may say too little to be matched
    for work in works:
        fields = work.resolved()
        duplicates[work] = index.matches(work.type, fields, work.key)
        first = copies.setdefault((work.type, work.key.lower(), frozenset(work.fields.items())), work)
        if first is work:
            first = next((match for match, _ in earlier.matches(work.type, fields)), work)
        if first is work:
            earlier.add(work, work.type, fields)
        else:
            repeats[work] = repeats.get(first, first)
    return duplicates, repeats
