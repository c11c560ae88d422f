"""The entries that `clean` drops because another says all they say."""

from collections.abc import Hashable, Iterator, Mapping, Sequence

from bibtui.core.model.datamodel import DISTINCT_FIELD
from bibtui.likeness.differences import known_to_differ, may_differ
from bibtui.likeness.profile import Profiler
from bibtui.tidy.cleaned_entry import CleanedEntry

Facts = Mapping[CleanedEntry, dict[str, str]]

# Without one of these, equal entries may still be different works, or options for a style.
_NAMES_A_WORK = {"title", "booktitle", "pages", "doi", "url", "eprint", "isbn", "note", "howpublished"}


def find_repeats(
    records: Sequence[CleanedEntry], *, unblessed: bool = True
) -> dict[CleanedEntry, CleanedEntry]:
    """Each repeat, with the entry that stands for it. Of equal entries, the last stays.

    Without `unblessed`, entries are compared only by the fields that they will be written with.
    """
    facts = {
        each: each.texts | each.unblessed if unblessed and each.unblessed else each.texts for each in records
    }
    kept_for: dict[CleanedEntry, CleanedEntry] = {}
    equals: dict[Hashable, CleanedEntry] = {}
    for record in reversed(records):
        if record.sources is not None:
            # Entries with nothing to tell them by, or known to be different works, need the same key.
            needs_key = _NAMES_A_WORK.isdisjoint(record.texts) or DISTINCT_FIELD in record.texts
            key = record.entry.key if needs_key else None
            kept = equals.setdefault((record.entry.type, key, *sorted(facts[record].items())), record)
            if kept is not record:
                kept_for[record] = kept
    groups: dict[Hashable, list[CleanedEntry]] = {}
    for record in equals.values():
        if record.entry.key:
            groups.setdefault((record.entry.type, "key", record.entry.key), []).append(record)
        if (title := record.texts.get("title")) and DISTINCT_FIELD not in record.texts:
            groups.setdefault((record.entry.type, "title", title), []).append(record)
    profiler = Profiler(None)
    for group in groups.values():
        if len(group) > 1:
            kept_for.update(_contained(group, facts, profiler))
    for record in kept_for:
        while kept_for[record] in kept_for:
            kept_for[record] = kept_for[kept_for[record]]
    return kept_for


def _stands_for(fuller: CleanedEntry, record: CleanedEntry, facts: Facts, profiler: Profiler) -> bool:
    if not facts[record].items() < facts[fuller].items():
        return False
    if "crossref" in fuller.texts and fuller.texts["crossref"].lower() == record.entry.key.lower():
        return False
    if fuller.entry.key == record.entry.key:
        return True
    if may_differ(record.entry.type, facts[fuller].keys() - facts[record].keys()):
        return False
    return not known_to_differ(*(profiler.profile(each.entry.type, facts[each]) for each in (fuller, record)))


def _contained(
    group: Sequence[CleanedEntry], facts: Facts, profiler: Profiler
) -> Iterator[tuple[CleanedEntry, CleanedEntry]]:
    """Each record whose fields another has too, with more besides."""
    holders: dict[tuple[str, str], list[CleanedEntry]] = {}
    for record in sorted(group, key=lambda each: -len(facts[each])):
        # A fuller record has all of these fields, so only those with the rarest one need a look.
        rarest = min((holders.get(item, []) for item in facts[record].items()), key=len, default=[])
        fuller = next((each for each in rarest if _stands_for(each, record, facts, profiler)), None)
        if fuller:
            yield record, fuller
        else:
            for item in facts[record].items():
                holders.setdefault(item, []).append(record)
