"""Making one step of the journals that one run left, of which the user may want only some.

A rename belongs to the file that holds the entry. If that file's edits are not restored, the references in
the other files and the manuscript must keep the former key; if they are, all must follow. Say `smith` in
a.bib was renamed to `smith1776`, and b.bib, which has other edits too, and the paper refer to it:

    restored          a.bib        the reference in b.bib    the paper
    both              smith1776    smith1776                 smith1776
    only a.bib        smith1776    smith1776                 smith1776
    only b.bib        smith        smith                     smith

An entry that was moved to a file whose edits are not restored stays in the file that it came from.
"""

import os
from collections.abc import Collection, Mapping
from functools import partial
from itertools import count

from bibtui.core.edit import editing, references
from bibtui.core.jobs import Job, one_step
from bibtui.core.merge.diffing import patches_between
from bibtui.core.merge.key_changes import key_changes
from bibtui.core.merge.three_way import Conflict, Side
from bibtui.core.model.blocks import Entry
from bibtui.core.model.changes import Change, Edit, Outcome, by_block
from bibtui.core.model.document import Document
from bibtui.core.storage import sync
from bibtui.core.text import replace
from bibtui.library.history import Step
from bibtui.library.journal import Recovery
from bibtui.library.library import Library
from bibtui.library.outside import folded_title
from bibtui.library.renames import reverse_of
from bibtui.manuscript.paper import CitationSite, digest_of


def is_written(document: Document, recovery: Recovery) -> bool:
    """Whether the file has all the edits of its journal, as when a kill came in the middle of a save."""
    return recovery.text in (recovery.base, document.text) and recovery.encoding in (None, document.encoding)


def _has(documents: Collection[Document], key: str) -> bool:
    return any(key in document for document in documents)


class Restoration:
    """The edits of the `wanted` documents, from the journals of one run."""

    def __init__(
        self, library: Library, journals: Mapping[Document, Recovery], wanted: Collection[Document]
    ) -> None:
        self._library, self._journals = library, journals
        self._latest = max(journals.values(), key=lambda recovery: recovery.written)
        self._wanted = [document for document in wanted if not is_written(document, journals[document])]
        self._written = [
            each for each in journals if is_written(each, journals[each]) and journals[each].base != each.text
        ]
        self._bases = {
            document: Document(journals[document].base) for document in (*self._wanted, *self._written)
        }
        self._edited = {document: Document(journals[document].text) for document in self._bases}
        self._others = [document for document in library.documents if document not in self._bases]
        self._stranded = {document: self._stranded_from(document) for document in self._bases}
        for document, entries in self._stranded.items():
            self._put_back(document, entries)
        self._renames = self._settle_renames(self._latest.renames)

    def _stranded_from(self, document: Document) -> dict[Entry, str]:
        """The entries that left this file and would arrive nowhere, each with the key that it has got."""
        moved, stranded = self._journals[document].moved, {}
        for entry in self._bases[document] if moved else ():
            if entry.key in moved and not _has(self._edited.values(), key := moved[entry.key][0]):
                there = (each[key] for each in self._others if key in each)
                if folded_title(entry) not in map(folded_title, there):
                    stranded[entry] = key
        return stranded

    def _put_back(self, document: Document, entries: dict[Entry, str]) -> None:
        """Each goes before the next entry that stayed, so that children still precede their parents."""
        edited, follow = self._edited[document], references.by_mapping(self._latest.renames)
        edits, waiting = list[Edit](), list[str]()
        for entry in self._bases[document] if entries else ():
            if entry in entries:
                own = [Edit(entry, *entry.key_span, entries[entry]), *references.redirect(entry, follow)]
                waiting.append(replace(entry.source, by_block(own)[entry]))
            elif waiting and (key := follow(entry.key)) in edited and not edited[key].commented:
                edits += editing.insert_before(edited[key], waiting)
                waiting = []
        edited.database.apply(Change("", edits + editing.append_blocks(edited, waiting)))

    @property
    def kept_back(self) -> list[str]:
        """The keys of the moved entries that stay where they were."""
        return [entry.key for entries in self._stranded.values() for entry in entries]

    def _settle_renames(self, renames: dict[str, str]) -> dict[str, str]:
        """Take the renames that are not restored out of the edited texts, and give those that remain."""
        bases = self._bases.values()
        restored = {old: new for old, new in renames.items() if _has(bases, old)}
        dropped = {
            old: new for old, new in renames.items() if old not in restored and _has(self._others, old)
        }
        back = self._keys_to_give_back(renames, dropped)
        for edited in self._edited.values():
            edits = [
                Edit(edited[key], *edited[key].key_span, old) for key, old in back.items() if key in edited
            ]
            for command in references.referrers(edited.database, back):
                edits += references.redirect(command, references.by_mapping(back))
            edited.database.apply(Change("", edits))
        # An entry that gave its key to one in a file that is not restored must take its citations along.
        moved = {old: new for each in self._wanted for old, new in self._key_changes(each).items()} | back
        given_up = {
            old: new
            for old, new in moved.items()
            if old not in renames and _has(bases, old) and not self._will_exist(old)
        }
        cited_only = {old: new for old, new in renames.items() if old not in dropped and new not in back}
        return {old: back.get(new, new) for old, new in (restored | cited_only).items()} | given_up

    def _keys_to_give_back(self, renames: dict[str, str], dropped: dict[str, str]) -> dict[str, str]:
        """The new keys that the edited texts cannot keep, each with the one to use in its place."""
        edited, others = self._edited.values(), self._others
        declined = [document for document in others if document in self._journals]
        back = {
            new: old
            for old, new in reversed(dropped.items())
            if not _has(edited, new) and (not _has(others, new) or (new in dropped and _has(declined, old)))
        }
        # A restored entry may have taken a key that an entry in another file now keeps after all.
        for old, new in reversed(renames.items()):
            if old != new and old not in dropped and _has(edited, new) and _has(others, new):
                keys = (old + "x" * length for length in count())
                back[new] = next(key for key in keys if not self._will_exist(key))
        return back

    def _will_exist(self, key: str) -> bool:
        return _has(self._edited.values(), key) or _has(self._others, key)

    def _key_changes(self, document: Document) -> dict[str, str]:
        return key_changes(self._bases[document].texts(), self._edited[document].texts()).renamed

    def _written_sites(self) -> dict[CitationSite, str]:
        """The citations in those files of the manuscript that the interrupted save had got to."""
        if (manuscript := self._library.manuscript) is None:
            return {}
        keys: dict[CitationSite, str] = {}
        for file in manuscript.files:
            own = {site: site.citation.key for site in manuscript.sites_in(file.path)}
            if self._latest.renamed.get(os.path.realpath(file.path)) == digest_of(own.values()):
                keys |= own
        return keys

    @property
    def _merged_away(self) -> dict[str, str]:
        """The keys of the entries that the restored edits remove in favour of one in another file."""
        renames, edited = self._latest.renames, self._edited.values()
        return {
            old: new
            for old, new in renames.items()
            if _has(self._bases.values(), old) and not _has(edited, new)
        }

    @property
    def orphans(self) -> list[str]:
        """The entries that would be removed in favour of one that is no longer there."""
        return [old for old, new in self._merged_away.items() if not self._will_exist(new)]

    @property
    def lacking(self) -> dict[Document, list[str]]:
        """For files that are not restored, the entries in their edits that restored ones count on."""
        lacking = {}
        for document in self._others:
            if recovery := self._journals.get(document):
                theirs, edited = Document(recovery.text), [each.database for each in self._edited.values()]
                new = (entry.key for entry in theirs if not self._will_exist(entry.key))
                keys = [key for key in new if any(references.referrers(each, [key]) for each in edited)]
                keys += (
                    key
                    for key in self._merged_away.values()
                    if key in theirs and (key not in document or theirs[key].fields != document[key].fields)
                )
                keys += self._moved_between(document)
                if keys:
                    lacking[document] = list(dict.fromkeys(keys))
        return lacking

    def _moved_between(self, declined: Document) -> list[str]:
        """The keys of the entries that were moved between this file and the restored ones, either way."""
        path = os.path.realpath(declined.path or "")
        came = [key for each in self._bases for key, to in self._journals[each].moved.values() if to == path]
        went = (key for key, _ in self._journals[declined].moved.values())
        return came + [key for key in went if _has(self._edited.values(), key)]

    @property
    def changes_manuscript(self) -> bool:
        """Whether there are citations that have yet to follow."""
        renames, written = self._library.renames, self._written_sites()
        before, after = renames.keys(), renames.keys(self._renames)
        return any(before[site] != key for site, key in after.items() if site not in written)

    @property
    def finishes_a_save(self) -> bool:
        """Whether a save was cut short, so that the files on disk disagree until they are saved again."""
        return bool(self._written or self._written_sites())

    def making(self, choices: dict[Conflict, Side] | None = None) -> Job[Outcome]:
        """Restore. Raises UndecidedError, like `Library.undo`, if the files have changed there too."""
        library, made_for, patches, encodings = self._library, self._library.texts(), {}, {}
        for document, edited in self._edited.items():
            recovery = self._journals[document]
            # A file that a failed write emptied or cut short has nothing to add.
            damaged = recovery.base.startswith(document.text) and sync.is_cut_short([recovery.base], document)
            if document in self._wanted and not damaged:
                made_for[document] = self._bases[document].texts()
            comparing = one_step(partial(patches_between, made_for[document], edited.texts()))
            patches[document] = yield from library.aside(comparing)
            if encoding := recovery.encoding or (recovery.stored_as if document.stored is None else None):
                encodings[document] = encoding
        step = Step("Restore unsaved edits", patches, encodings, made_for=made_for)
        if self.finishes_a_save:
            # Some references have followed and some have not, so there is no sound state to undo to.
            library.renames.resume(self._renames, self._written_sites())
            outcome = yield from library.making(step, choices)
            library.history.done.clear()
            return outcome
        before = [*self._bases.values(), *self._others]
        step.renames = {old: new for old, new in self._renames.items() if old != new}
        step.reverse_renames = reverse_of(step.renames, lambda key: _has(before, key))
        return (yield from library.making(step, choices))
