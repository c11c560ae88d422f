"""The entries that `clean` drops because another says all they say."""

from collections.abc import Hashable, Iterator, Sequence

from bibtui.core.model.datamodel import DISTINCT_FIELD
from bibtui.tidy.cleaned_entry import CleanedEntry


def find_repeats(records: Sequence[CleanedEntry]) -> dict[CleanedEntry, CleanedEntry]:
    """Each repeat, with the entry that stands for it. Of equal entries, the last stays."""
    kept_for: dict[CleanedEntry, CleanedEntry] = {}
    equals: dict[Hashable, CleanedEntry] = {}
    for record in reversed(records):
        if record.sources is not None:
            # Entries with nothing to tell them by, or known to be different works, need the same key.
            key = record.entry.key if not record.texts or DISTINCT_FIELD in record.texts else None
            kept = equals.setdefault((record.entry.type, key, *sorted(record.texts.items())), record)
            if kept is not record:
                kept_for[record] = kept
    groups: dict[Hashable, list[CleanedEntry]] = {}
    for record in equals.values():
        if record.entry.key:
            groups.setdefault((record.entry.type, "key", record.entry.key), []).append(record)
        if (title := record.texts.get("title")) and DISTINCT_FIELD not in record.texts:
            groups.setdefault((record.entry.type, "title", title), []).append(record)
    for group in groups.values():
        if len(group) > 1:
            kept_for.update(_contained(group))
    for record in kept_for:
        while kept_for[record] in kept_for:
            kept_for[record] = kept_for[kept_for[record]]
    return kept_for


def _stands_for(fuller: CleanedEntry, record: CleanedEntry) -> bool:
    is_child = fuller.texts.get("crossref", ",").lower() == record.entry.key.lower()
    return record.texts.items() < fuller.texts.items() and not is_child


def _contained(group: Sequence[CleanedEntry]) -> Iterator[tuple[CleanedEntry, CleanedEntry]]:
    """Each record whose fields another has too, with more besides."""
    holders: dict[tuple[str, str], list[CleanedEntry]] = {}
    for record in sorted(group, key=lambda each: -len(each.texts)):
        rarest = min((holders.get(item, []) for item in record.texts.items()), key=len, default=[])
        fuller = next((each for each in rarest if _stands_for(each, record)), None)
        if fuller:
            yield record, fuller
        else:
            for item in record.texts.items():
                holders.setdefault(item, []).append(record)
