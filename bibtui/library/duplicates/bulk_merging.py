"""Merging every group of duplicates in which nothing conflicts, as a proposal."""

from collections.abc import Sequence

from bibtui.core.edit import editing
from bibtui.core.errors import EditError
from bibtui.core.jobs import Job, finish, map_job
from bibtui.core.model.blocks import Block
from bibtui.core.model.changes import Change
from bibtui.core.text import plural, some_of
from bibtui.library.duplicates.field_changes import changes_to, stated_fields
from bibtui.library.duplicates.finder import DuplicateGroup
from bibtui.library.duplicates.merging import Merge, merging
from bibtui.library.duplicates.profiles import profile_of, with_inherited
from bibtui.library.library import Library
from bibtui.library.review import Part, Proposal
from bibtui.likeness.differences import may_differ
from bibtui.likeness.matching import rests_on_main_title
from bibtui.likeness.profile import Profiler, kind_of


def propose_merges(library: Library, groups: Sequence[DuplicateGroup]) -> Job[Proposal[Merge]]:
    """A part for each group without a conflict. The others are refused, with the reason."""
    parts: list[Part[Merge]] = []
    refused: list[tuple[Block, str]] = []

    def plan(group: DuplicateGroup) -> None:
        try:
            parts.append(_part(library, _merge_of(group), group.reason))
        except EditError as error:
            refused.append((group.entries[0], str(error)))

    def make(merges: Sequence[Merge]) -> Job[Change]:
        return merging(library, merges, _label(len(merges)))

    yield from map_job(plan, groups)
    return Proposal(_label(len(parts)), parts, make, refused)


def _label(count: int) -> str:
    return f"Merge {plural(count, 'group')} of duplicates"


def _merge_of(group: DuplicateGroup) -> Merge:
    """The first entry with all that the others add to it. EditError if there is anything to choose."""
    keep = next((entry for entry in group.entries if entry.key), group.entries[0])
    merge = Merge(keep, [entry for entry in group.entries if entry is not keep], keep.key, keep.type)
    fields = with_inherited(keep, stated_fields(keep))
    for drop in merge.drops:
        theirs, macros = stated_fields(drop), keep.document.database.tex_macros
        changes = changes_to(fields, theirs, macros)
        conflicts = [each.name for each in changes.conflicts]
        kinds = kind_of(merge.type), kind_of(drop.type)
        if all(kinds) and kinds[0] != kinds[1]:
            conflicts.insert(0, "type")
        if conflicts:
            raise EditError(f"conflicts with {drop.key or 'its duplicate'} in {some_of(conflicts, 4)}")
        lacking = changes_to(with_inherited(drop, theirs), fields, macros).added
        if name := may_differ(keep.type, changes.added | lacking):
            raise EditError(f"only {(keep if name in lacking else drop).key or 'one'} has the field {name}")
        profiler = Profiler(macros)
        ours = profile_of(profiler, merge.type, fields)
        if rests_on_main_title(ours, profile_of(profiler, drop.type, with_inherited(drop, theirs))):
            raise EditError(f"its title and that of {drop.key or 'its duplicate'} differ by a subtitle")
        if kinds[1] and not kinds[0]:
            merge.type = drop.type
        for name, value in (changes.added | changes.fuller).items():
            fields[name] = value
            merge.taken[name] = drop if theirs.get(name) == value else value
    return merge


def _part(library: Library, merge: Merge, reason: str) -> Part[Merge]:
    change = finish(merging(library, [merge], ""))
    part = Part(merge, merge.drops[0], note=f"goes into {merge.key or 'its duplicate'}: {reason}")
    part.deletes, part.citations = [entry.key for entry in merge.drops], dict(change.renames)
    # The entry that stays may take the place of one that goes, which is no difference to a reader.
    staying = (text for block, text in change.previews() if block in merge.entries and text.strip())
    return part.describe(editing.set_source(merge.keep, next(staying, merge.keep.source)))
