"""The entries that `clean` drops because another says all they say."""

import re
from collections.abc import Hashable, Iterator, Mapping, Sequence
from functools import cache

from bibtui.core.model.datamodel import DISTINCT_FIELD
from bibtui.tidy.cleaned_entry import CleanedEntry

Facts = Mapping[CleanedEntry, dict[str, str]]

# What catalogues and reference managers note about a record. Two records of one work may differ in these.
_ABOUT_THE_RECORD = re.compile(
    r"abstract|annote|annotation|comments?|review|remarks?|acknowledge?ment|owner|groups?|tags?|file|pdf"
    r"|timestamp|bibdate|biburl|bibsource|added-at|urldate|(?:creation|modification)date|date-(?:added|modified)"
    r"|bdsk-.*|mendeley-.*|citeulike-.*|local-url|(?:inter|intra)hash|keyword|rank(?:ing)?|priority|readstatus"
)
# With one of these, a work is another than the one of the same title without it.
_MAKES_ANOTHER_WORK = {"edition", "version", "subtitle", "part", "chapter", "translator", "type"}
# Without one of these, equal entries may still be different works, or options for a style.
_NAMES_A_WORK = {"title", "booktitle", "pages", "doi", "url", "eprint", "isbn", "note", "howpublished"}


@cache
def describes_the_work(name: str) -> bool:
    """Whether two entries that differ in this field may be different works."""
    return not _ABOUT_THE_RECORD.fullmatch(name)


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
    for group in groups.values():
        if len(group) > 1:
            kept_for.update(_contained(group, facts))
    for record in kept_for:
        while kept_for[record] in kept_for:
            kept_for[record] = kept_for[kept_for[record]]
    return kept_for


def _stands_for(fuller: CleanedEntry, record: CleanedEntry, facts: Facts) -> bool:
    if not facts[record].items() < facts[fuller].items():
        return False
    more = facts[fuller].keys() - facts[record].keys()
    is_child = fuller.texts.get("crossref", ",").lower() == record.entry.key.lower()
    is_volume = "volume" in more and record.entry.type in ("book", "proceedings", "collection")
    is_another = fuller.entry.key != record.entry.key and (is_volume or more & _MAKES_ANOTHER_WORK)
    return not is_child and not is_another


def _contained(group: Sequence[CleanedEntry], facts: Facts) -> Iterator[tuple[CleanedEntry, CleanedEntry]]:
    """Each record whose fields another has too, with more besides."""
    holders: dict[tuple[str, str], list[CleanedEntry]] = {}
    for record in sorted(group, key=lambda each: -len(facts[each])):
        # A fuller record has all of these fields, so only those with the rarest one need a look.
        rarest = min((holders.get(item, []) for item in facts[record].items()), key=len, default=[])
        fuller = next((each for each in rarest if _stands_for(each, record, facts)), None)
        if fuller:
            yield record, fuller
        else:
            for item in facts[record].items():
                holders.setdefault(item, []).append(record)
