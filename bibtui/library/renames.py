"""The renames that the manuscript has yet to follow. They are written when the .bib files are.

On disk, the manuscript and the .bib files agree. `PendingRenames` says what each key there is called in
memory, so it also holds for citations that are typed meanwhile. Say the paper cites `smith` and `draft`:

    step                          mapping                             the paper, once saved
    rename smith to smith1776     smith: smith1776                    smith1776, draft
    rename draft to smith         smith: smith1776, draft: smith      smith1776, smith
    save                          (empty)
    undo                          smith: draft                        smith1776, draft

Where a step joins two keys, as a merge does, the keys alone cannot tell on undo which citations were whose.
So the step keeps a `Memo` of them, and undo gives each its former key as an exception to the mapping.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from typing import TYPE_CHECKING, NamedTuple

from bibtui.core.model.changes import compose_renames

if TYPE_CHECKING:
    from bibtui.core.merge.key_changes import KeyChanges
    from bibtui.manuscript.paper import CitationSite, Manuscript, Rewrite


def reverse_of(renames: Mapping[str, str], existed: Callable[[str], bool]) -> dict[str, str]:
    """The renames that take these back. A key that existed, and stays, keeps its own citations."""
    return {new: old for old, new in reversed(list(renames.items())) if new in renames or not existed(new)}


class Memo(NamedTuple):
    """What undoing a step needs beside its renames turned round."""

    saves: int
    mapping: dict[str, tuple[str | None, str]]
    """What the mapping held for these keys before the step, if anything, and after it."""
    sites: dict[CitationSite, tuple[str, str]]
    """The key of these citations before the step, and after it."""


class PendingRenames:
    """What each citation on disk is to become."""

    def __init__(self) -> None:
        self.manuscript: Manuscript | None = None
        self.mapping: dict[str, str] = {}
        self.told_apart: set[str] = set()
        """Keys, in lower case, that several entries have had in different letter cases."""
        self._exceptions: dict[CitationSite, str] = {}
        self._saves = 0

    def _translator(self, renames: Mapping[str, str]) -> Callable[[str], str]:
        if not (self.manuscript and self.manuscript.ignores_case):
            return lambda key: renames.get(key, key)
        # The earliest spelling is the one that the key had on disk.
        loose = {old.lower(): new if new != old else "" for old, new in reversed(list(renames.items()))}
        return lambda key: (
            (renames.get(key) if key.lower() in self.told_apart else loose.get(key.lower())) or key
        )

    def keys(self, then: Mapping[str, str] | None = None) -> dict[CitationSite, str]:
        """The key that each citation is to have; with `then`, after those further renames."""
        pending, further = self._translator(self.mapping), self._translator(then or {})
        sites = self.manuscript.sites if self.manuscript else ()
        return {site: further(self._exceptions.get(site) or pending(site.citation.key)) for site in sites}

    def rewrites(self, then: Mapping[str, str] | None = None) -> list[Rewrite]:
        """The manuscript's files that are to change."""
        return self.manuscript.rewrites(self.keys(then).__getitem__) if self.manuscript else []

    @property
    def waiting(self) -> bool:
        """Whether saving would change the manuscript."""
        if not (self.mapping or self._exceptions) or not self.manuscript or self.manuscript.generated:
            return False
        return any(key != site.citation.key for site, key in self.keys().items())

    @property
    def new_keys(self) -> set[str]:
        """The keys that citations are to get."""
        return {new for old, new in self.mapping.items() if old != new}

    def follow(self, renames: Mapping[str, str], reverse: Mapping[str, str]) -> Memo:
        """Take in a step, which `reverse` will take back as far as keys can."""
        before, after, back = self.keys(), self.keys(renames), self._translator(reverse)
        sites = {site: (before[site], key) for site, key in after.items() if back(key) != before[site]}
        mapping = compose_renames(self.mapping, renames)
        earlier = {
            old: (self.mapping.get(old), new) for old, new in mapping.items() if new != self.mapping.get(old)
        }
        self.go_on_with(mapping, renames)
        return Memo(self._saves, earlier, sites)

    def take_back(self, reverse: Mapping[str, str], memo: Memo | None) -> None:
        """Take in the undoing of a step."""
        keys, before = self.keys(), self.mapping
        # A key that only ever stood in memory needs no place in the mapping.
        unwritten = set(before.values()) - before.keys()
        if memo is None or memo.saves != self._saves:
            unwritten -= {site.citation.key for site in keys}
        mapping = compose_renames(self.mapping, reverse)
        self.go_on_with({old: new for old, new in mapping.items() if old not in unwritten}, reverse)
        if memo is None:
            return
        # Only what is still as the step left it is put back; an outside change may have renamed the rest.
        if memo.saves == self._saves:
            restored = self.mapping | {
                key: old for key, (old, new) in memo.mapping.items() if before.get(key) == new
            }
            self.mapping = {old: new for old, new in restored.items() if new is not None}
        self._exceptions |= {site: old for site, (old, new) in memo.sites.items() if keys.get(site) == new}

    def go_on_with(self, mapping: dict[str, str], renames: Mapping[str, str]) -> None:
        """Take another mapping, which has these renames in it."""
        further = self._translator(renames)
        self.mapping, self._exceptions = (
            mapping,
            {site: further(key) for site, key in self._exceptions.items()},
        )

    def after_outside_change(self, on_disk: KeyChanges, in_memory: Mapping[str, str]) -> dict[str, str]:
        """The mapping once the keys on disk have changed, and the merge has made these renames in memory."""
        theirs = {*on_disk.added, *on_disk.renamed.values()}
        # A key that they gave up stays listed, as they may not have changed the manuscript.
        mapping = {old: in_memory.get(new, new) for old, new in self.mapping.items() if old not in theirs}
        # After a merge of two entries, the citations of the one that was dropped follow too.
        mapping = {
            old: new for old, new in in_memory.items() if old not in {*theirs, *on_disk.renamed}
        } | mapping
        for old, key in on_disk.renamed.items():
            ours = self.mapping.get(old, old)
            mapping[key] = in_memory.get(ours, ours)
        return mapping

    def keep(self, keys: Mapping[CitationSite, str]) -> None:
        """These citations have been written with these keys, so the mapping no longer applies to them."""
        for site, key in keys.items():
            site.citation = site.citation._replace(key=key)
        self._exceptions |= keys

    def resume(self, mapping: Mapping[str, str], written: Mapping[CitationSite, str]) -> None:
        """Go on with the renames of a save that was cut short after these citations."""
        self.mapping = dict(mapping)
        self.keep(written)

    def forget(self, keys: Collection[str] | None = None) -> None:
        """The manuscript is up to date, or is not to follow: for all renames, or for those to `keys`."""
        self.mapping = {old: new for old, new in self.mapping.items() if keys is not None and new not in keys}
        self._exceptions = {} if keys is None else self._exceptions
        self._saves += 1
