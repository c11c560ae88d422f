"""Merging two lines of work on the open files, so that every reference keeps its entry.

A three-way merge goes by text. It cannot know that `crossref = {smith}`, in an entry that one side added,
must follow the other side's rename of `smith`. So after the merge, each reference is redirected by the
renames that the side it came from has not seen.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence

from bibtui.core.edit import references
from bibtui.core.encoding import Encoding
from bibtui.core.merge.diffing import patches_between
from bibtui.core.merge.key_changes import KeyChanges, key_changes, together
from bibtui.core.merge.three_way import Conflict, Merge, Side
from bibtui.core.model.blocks import Command, Entry, read_blocks
from bibtui.core.model.changes import Change, Patch
from bibtui.core.model.database import Database
from bibtui.core.model.document import Document
from bibtui.core.storage.sync import storable
from bibtui.core.text import Replacement, replace
from bibtui.library.history import Step, Texts, UndecidedError

Patches = dict[Document, list[Patch]]


def patched(texts: Sequence[str], patches: Sequence[Patch]) -> list[str]:
    """The block texts after these patches."""
    spans = (Replacement(start, start + len(old), new) for start, old, new in patches)
    known = {text: text for text in texts}
    return [known.get(block.text, block.text) for block in read_blocks(replace("".join(texts), spans))]


class MergeTrial:
    """Merged content, tried on a copy of the files if references may have to follow."""

    def __init__(self, database: Database, texts: Texts, encodings: Mapping[Document, Encoding]) -> None:
        self._database, self._encodings = database, encodings
        self._patches = {document: patches_between(document.texts(), new) for document, new in texts.items()}
        self._copy: Database | None = None

    @property
    def copy(self) -> Database:
        """The files after the merge."""
        if self._copy is None:
            self._copy = self._database.copy()
            copies = dict(zip(self._database.documents, self._copy.documents, strict=True))
            self._copy.apply_patches(
                {copies[document]: each for document, each in self._patches.items()},
                {copies[document]: each for document, each in self._encodings.items()},
            )
        return self._copy

    def doubled(self, keys: Iterable[str]) -> list[str]:
        """Those of the keys that the merge gives to a further entry."""
        return [
            key for key in keys if len(self.copy.with_key(key)) > max(len(self._database.with_key(key)), 1)
        ]

    def patches(
        self,
        present: Mapping[str, str],
        incoming: Mapping[str, str],
        may_edit: Callable[[Command], bool] = lambda command: True,
    ) -> Patches:
        """The merge, with values that were there following `present`, and those it brings `incoming`."""
        keys = [old for renames in (present, incoming) for old, new in renames.items() if old != new]
        if not keys:
            return self._patches
        follow_present, follow_incoming = map(references.by_mapping, (present, incoming))
        were_there = {
            (present.get(_key(command), _key(command)), field.name, command.value(field)): may_edit(command)
            for command in references.referrers(self._database, keys)
            for field in command.syntax.fields
        }
        edits = []
        for command in references.referrers(self.copy, keys):
            for field in command.syntax.fields:
                editable = were_there.get((_key(command), field.name, command.value(field)))
                if editable is not False:
                    edits += references.redirect_field(
                        command, field, follow_present if editable else follow_incoming
                    )
        self.copy.apply(Change("", edits))
        pairs = zip(self._database.documents, self.copy.documents, strict=True)
        return {document: patches_between(document.texts(), merged.texts()) for document, merged in pairs}


def _key(command: Command) -> str:
    return command.key if isinstance(command, Entry) else ""


class Replay:
    """A step, merged with all that has happened to the files since the content it was made for."""

    def __init__(self, database: Database, step: Step) -> None:
        assert step.made_for is not None
        self._database, self.step = database, step
        self.intended: Texts = dict(step.made_for)
        """What the step would make of that content."""
        self._merges: dict[Document, Merge] = {}
        our_changes, their_changes = [], []
        for document in database.documents:
            base, present = step.made_for.get(document, [""]), document.texts()
            if patches := step.patches.get(document):
                self.intended[document] = patched(base, patches)
                if base != present:  # a merge would keep the present blank lines
                    self._merges[document] = Merge(base, self.intended[document], present, step.renames)
                our_changes.append(key_changes(base, self.intended[document], step.renames))
            their_changes.append(key_changes(base, present))
        ours, self._theirs = together(our_changes), together(their_changes)
        self.conflicts = [conflict for merge in self._merges.values() for conflict in merge.conflicts]
        theirs = self._their_origins = _origins(self._theirs)
        self.taken_keys = [key for key, origin in _origins(ours).items() if theirs.get(key, origin) != origin]
        """The keys, in lower case, that the step gives to one entry and that another has got since."""

    def result(self, choices: dict[Conflict, Side]) -> Step:
        """The step that does the same to the files as they are. UndecidedError if a key is taken."""
        step, texts, encodings = self.step, {}, dict(self.step.encodings)
        for document in filter(step.patches.get, self._database.documents):
            merge, wanted = self._merges.get(document), encodings.get(document, document.encoding)
            text = merge.result(choices) if merge else "".join(self.intended[document])
            texts[document], encodings[document] = storable(text, wanted)
        trial, keeps_theirs = MergeTrial(self._database, texts, encodings), "theirs" in choices.values()
        if keeps_theirs and (doubled := trial.doubled(step.renames.values())):
            self.taken_keys = doubled
            raise UndecidedError(self)

        def now(key: str) -> str:
            return self._theirs.renamed.get(key, key)

        renames, reverse, incoming = dict[str, str](), dict[str, str](), dict(self._theirs.renamed)

        def is_reused(key: str) -> bool:
            return key not in self._theirs.renamed and key.lower() in self._their_origins

        own = {new for old, new in step.renames.items() if step.reverse_renames.get(new) == old}
        for old, new in step.renames.items():
            target = new if new in own else now(new)
            # The rename was not made if the user chose the other side's key in a conflict.
            made = any(entry.key == target for entry in trial.copy.with_key(target))
            incoming[new] = target if made else now(old)
            if made and target != now(old) and not is_reused(old):
                renames[now(old)] = target
                reverse |= {target: now(old)} if step.reverse_renames.get(new) == old else {}
        for old, new in step.reverse_renames.items():
            # The step splits a merged entry, and its opposite merges the two keys again.
            if old not in own and not is_reused(old):
                reverse[old] = now(new)
        # Undoing a merge of two entries gives one its former key without a rename, so look at the result too.
        for document, merged in texts.items():
            for old, new in key_changes(document.texts(), merged, renames).renamed.items():
                if old not in renames and not trial.copy.with_key(old):
                    renames[old], reverse[new] = new, old
        memo = None if keeps_theirs else step.memo
        return Step(step.label, trial.patches(renames, incoming), encodings, renames, reverse, memo)


def _origins(changes: KeyChanges) -> dict[str, str]:
    """For each key that is new, in lower case, what tells its entry: its former key, or its text."""
    origins = changes.added | {new: old for old, new in changes.renamed.items()}
    return {key.lower(): origin for key, origin in origins.items() if key}
