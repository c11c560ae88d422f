"""Which incoming works are in the library already, or come twice."""

from collections.abc import Hashable, Mapping, Sequence

from bibtui.core.model.blocks import Entry
from bibtui.core.model.fields import year_of
from bibtui.core.tex import fold, to_unicode
from bibtui.exchange.work import Work
from bibtui.library.duplicates import DuplicateIndex
from bibtui.library.identifiers import arxiv_id_of, doi_of
from bibtui.library.library import Library

Duplicates = list[tuple[Entry, str]]


def find_repeats(
    library: Library, works: Sequence[Work], index: DuplicateIndex
) -> tuple[dict[Work, Duplicates], dict[Work, Work]]:
    """Each work's duplicates in the library, and the first of each work that comes again."""
    duplicates: dict[Work, Duplicates] = {}
    repeats: dict[Work, Work] = {}
    seen: dict[Hashable, Work] = {}
    for work in works:
        # Two copies of one file share entries that have too little in them to be matched by content.
        namesakes = library.database.with_key(work.key) if work.key else ()
        twins = [(entry, "same key and title") for entry in namesakes if _is_twin(entry, work)]
        duplicates[work] = twins or index.matches(work.type, work.resolved())
        if (first := seen.setdefault(_identity(work), work)) is not work:
            repeats[work] = first
    return duplicates, repeats


def _title(fields: Mapping[str, str]) -> str:
    return fold(to_unicode(fields.get("title", "")))


def _is_twin(entry: Entry, work: Work) -> bool:
    fields = entry.fields
    if fields == work.fields or not (title := _title(fields)):
        return not entry.commented and fields == work.fields
    agree = all(
        fold(to_unicode(fields[name])) == fold(to_unicode(work.fields[name]))
        for name in ("volume", "number", "doi")
        if name in fields and name in work.fields
    )
    same = title == _title(work.fields) and year_of(fields) == year_of(work.fields)
    return agree and same and not entry.commented


def _identity(work: Work) -> Hashable:
    """Strict, because whoever made a file meant its entries to differ. Chapters may share a DOI."""
    if work.entry is None and (identifier := doi_of(work.fields) or arxiv_id_of(work.fields)):
        return identifier.lower(), _title(work.fields)
    return work.type, work.key.lower(), frozenset(work.fields.items())
