"""Which incoming works are in the library already, or come twice."""

from collections.abc import Hashable, Sequence

from bibtui.core.model.blocks import Entry
from bibtui.exchange.work import Work
from bibtui.library.duplicates import DuplicateIndex
from bibtui.library.duplicates.index import Shelves

Duplicates = list[tuple[Entry, str]]


def find_repeats(
    works: Sequence[Work], index: DuplicateIndex
) -> tuple[dict[Work, Duplicates], dict[Work, Work]]:
    """Each work's duplicates in the library, and the first of each work that comes again."""
    duplicates: dict[Work, Duplicates] = {}
    repeats: dict[Work, Work] = {}
    earlier = Shelves[Work]()
    copies: dict[Hashable, Work] = {}  # a copy may say too little to be matched
    for work in works:
        fields = work.resolved()
        profile = index.profile(work.type, fields)
        duplicates[work] = index.matching(profile, fields, work.key)
        first = copies.setdefault((work.type, work.key.lower(), frozenset(work.fields.items())), work)
        if first is work:
            first = next((matches[0] for matches, _ in earlier.matches(profile)), work)
        if first is work:
            earlier.items_with(profile).append(work)
        else:
            repeats[work] = repeats.get(first, first)
    return duplicates, repeats
