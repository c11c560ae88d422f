"""What has become of the keys between two versions of a file."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from bibtui.core.merge.alignment import align
from bibtui.core.merge.units import Unit, essence, split_units


class KeyChanges(NamedTuple):
    """Entries are told by their content, so two that swap keys are two renames."""

    renamed: dict[str, str]
    added: dict[str, str]
    """By key, each new entry's text without its layout."""


def together(changes: Iterable[KeyChanges]) -> KeyChanges:
    """The changes of several files."""
    whole = KeyChanges({}, {})
    for renamed, added in changes:
        whole.renamed.update(renamed)
        whole.added.update(added)
    return whole


def key_changes(
    old_texts: Sequence[str], new_texts: Sequence[str], likely: Mapping[str, str] | None = None
) -> KeyChanges:
    """Compare two versions, each given as block texts. The `likely` renames are tried first."""
    changes = KeyChanges({}, {})
    if old_texts == new_texts:
        return changes
    old, new = split_units(old_texts), split_units(new_texts)
    fate = align(old, new, likely)
    for origin, at in fate.kept.items():
        if old[origin] != new[at]:
            before, after = Unit(old[origin]).entry, Unit(new[at]).entry
            if before and after and before.key and after.key and before.key != after.key:
                changes.renamed[before.key] = after.key
    for at in fate.added:
        if entry := Unit(new[at]).entry:
            changes.added[entry.key] = essence(new[at])
    return changes
