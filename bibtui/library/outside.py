"""Taking in what other programs write to the open files.

The files that changed are merged in together, as a rename in one may have its references in another.
"""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from bibtui.core.encoding import Encoding
from bibtui.core.errors import ConflictError, FileError
from bibtui.core.jobs import Job, one_step
from bibtui.core.merge.key_changes import KeyChanges, key_changes, together
from bibtui.core.merge.three_way import Conflict, Side
from bibtui.core.model.blocks import Entry
from bibtui.core.model.changes import Outcome
from bibtui.core.model.document import Document
from bibtui.core.public import parse
from bibtui.core.storage import sync
from bibtui.core.tex import fold, to_unicode
from bibtui.library.history import Step
from bibtui.library.library import Library
from bibtui.library.replaying import MergeTrial, Patches, patched


class UnreadableError(FileError):
    """What is on disk in a document's place cannot be read, so there is no telling what a save would lose."""

    def __init__(self, document: Document, cause: FileError) -> None:
        super().__init__(str(cause))
        self.document = document


class KeyTakenError(ConflictError):
    """A file on disk has given another work the key that `entry` has got here."""

    def __init__(self, document: Document, entry: Entry) -> None:
        super().__init__(
            f"you gave an entry the key {entry.key}, but {document.name} has one with that key too"
        )
        self.document, self.entry = document, entry


class BothChangedError(sync.UnmergedError):
    """`changes` can be absorbed once a side is chosen for each of `conflicts`."""

    def __init__(self, changes: Sequence[sync.OutsideChange]) -> None:
        super().__init__(next(change for change in changes if change.conflicts))
        self.changes = changes
        self.conflicts = [conflict for change in changes for conflict in change.conflicts]


def look_at(library: Library, document: Document) -> sync.OutsideChange | None:
    """What has changed in a file that is still there. Raises UnreadableError."""
    try:
        exists = document.path and document.path.exists()
        return sync.outside_change(document, library.renames.mapping) if exists else None
    except FileError as error:
        raise UnreadableError(document, error) from error


def catching_up(
    library: Library, documents: Iterable[Document], whole: Collection[Document] = ()
) -> Job[None]:
    """Absorb what has changed. UnmergedError if a file looks half written and is not said to be `whole`."""
    changes = yield from library.aside(
        one_step(lambda: [change for document in documents if (change := look_at(library, document))])
    )
    for change in changes:
        if change.half_written and change.document not in whole:
            raise sync.UnmergedError(change)
    if changes:
        yield from absorbing(library, changes)


class _Merged(NamedTuple):
    """What the files become, the pending renames then, and the keys that change in memory."""

    patches: Patches
    encodings: dict[Document, Encoding]
    mapping: dict[str, str]
    in_memory: dict[str, str]


def absorbing(
    library: Library, changes: Sequence[sync.OutsideChange], choices: dict[Conflict, Side] | None = None
) -> Job[Outcome]:
    """Merge changes in, or raise KeyTakenError or, without `choices`, BothChangedError."""
    merged = yield from library.aside(one_step(lambda: _merge(library, changes, choices)))
    prepared = yield from library.aside(library.database.preparing_patches(merged.patches, merged.encodings))
    label = f"Take back the change on disk to {', '.join(change.document.name for change in changes)}"
    back = yield from library.aside(one_step(lambda: Step.reversing(label, prepared.outcome, {}, {})))
    for change in changes:
        if revision := prepared.revisions.get(change.document):
            yield from library.aside(one_step(partial(_share_texts, change, revision.texts)))
    for change in changes:
        change.document.stored = change.stored
    library.renames.go_on_with(merged.mapping, merged.in_memory)
    outcome = yield from library.taking_in(prepared)
    if outcome.patches or outcome.encodings:
        library.history.outside = replace(back, made_for=library.texts())
    return outcome


def _share_texts(change: sync.OutsideChange, texts: Sequence[str]) -> None:
    """Of two equal texts one is kept, which also makes them quick to compare."""
    known = {text: text for text in texts}
    change.stored.texts[:] = [known.get(text, text) for text in change.stored.texts]


def _merge(
    library: Library, changes: Sequence[sync.OutsideChange], choices: dict[Conflict, Side] | None
) -> _Merged:
    for change in changes:
        _share_texts(change, change.document.texts())
    # Finding their renames is slow, and needed only if unsaved edits may have to follow them.
    unsaved = library.modified or library.renames.mapping
    found = {each.document: key_changes(each.base, each.stored.texts) for each in changes if unsaved}
    on_disk, pending = together(found.values()), library.renames.mapping
    for document, own in found.items():
        _require_free_keys(library, document, own, on_disk)
    if choices is None and any(change.conflicts for change in changes):
        raise BothChangedError(changes)

    merged = {change.document: change.merged(choices) for change in changes}
    texts = {document: blocks for document, (blocks, _) in merged.items()}
    encodings = {document: encoding for document, (_, encoding) in merged.items()}
    likely = {pending.get(old, old): new for old, new in on_disk.renamed.items()}
    in_memory = together(key_changes(each.texts(), texts[each], likely) for each in found).renamed
    trial = MergeTrial(library.database, texts, encodings)
    if choices:
        in_memory = _renames_given_up(changes, trial) | in_memory
    mapping = library.renames.after_outside_change(on_disk, in_memory)
    # If only they renamed, we redirect only the references that we wrote, so saved text stays as it is.
    theirs_alone = in_memory and in_memory.keys() <= on_disk.renamed.keys()
    saved = {each: set(each.stored.texts) for each in library.documents if each.stored and theirs_alone}
    # A choice may have kept an entry that we had removed or renamed, and whose key we had given to another.
    in_use = [key for key in (*library.renames.new_keys, *pending) if library.database.with_key(key)]
    for key in trial.doubled(in_use) if choices else ():
        raise KeyTakenError(changes[0].document, library.database.with_key(key)[0])
    patches = trial.patches(in_memory, mapping, lambda each: each.text not in saved.get(each.document, ()))
    return _Merged(patches, encodings, mapping, in_memory)


def _renames_given_up(changes: Sequence[sync.OutsideChange], trial: MergeTrial) -> dict[str, str]:
    """New key to old, for the entries that we renamed and whose deletion on disk the user has accepted."""
    ours = together(key_changes(change.base, change.document.texts()) for change in changes).renamed
    return {
        new: old for old, new in ours.items() if not trial.copy.with_key(new) and not trial.copy.with_key(old)
    }


def _require_free_keys(library: Library, document: Document, own: KeyChanges, on_disk: KeyChanges) -> None:
    # Where they renamed the same entry too, the merge asks which key it is to have.
    shared = {library.renames.mapping.get(old, old) for old in on_disk.renamed}
    for key in (*own.added, *own.renamed.values()):
        ours = library.database.first_with_key(key)
        if ours is None or ours.key in shared:
            continue
        theirs = parse(own.added.get(key, "")).entries
        # One work that both sides added to one file is for the merge to join.
        same_work = theirs and ours.document is document and folded_title(theirs[0]) == folded_title(ours)
        if ours.key in library.renames.new_keys or (not same_work and _is_unsaved(ours)):
            raise KeyTakenError(document, ours)


def folded_title(entry: Entry) -> str:
    """What tells, roughly, whether two entries with one key are one work."""
    return fold(to_unicode(entry.fields.get("title", "")))


def _is_unsaved(entry: Entry) -> bool:
    stored = entry.document.stored
    return entry.key in key_changes(stored.texts if stored else [""], entry.document.texts()).added


def taking_back(library: Library) -> Step | None:
    """The step, for `Library.making`, that takes back the last change that came from disk."""
    step = library.history.outside
    if step is None or step.made_for is None:
        return None
    renames = together(
        key_changes(step.made_for[document], patched(step.made_for[document], patches))
        for document, patches in step.patches.items()
    ).renamed
    return replace(step, renames=renames, reverse_renames={new: old for old, new in renames.items()})
