"""The open files as one whole. Whatever the app can do to them, a test can do through this."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from bibtui.core.encoding import Encoding, decode
from bibtui.core.errors import FileError
from bibtui.core.merge.diffing import patches_between, unified_diff
from bibtui.core.model.blocks import Entry
from bibtui.core.model.changes import Change, Outcome, compose_renames
from bibtui.core.model.database import Database
from bibtui.core.model.datamodel import Dialect
from bibtui.core.model.document import Document
from bibtui.core.model.key_index import split_keys
from bibtui.core.model.toolchain import Toolchain
from bibtui.core.public import load
from bibtui.library.history import History, Step
from bibtui.library.renames import PendingRenames
from bibtui.library.search.index import SearchIndex
from bibtui.library.search.query import Query
from bibtui.settings import Settings

if TYPE_CHECKING:
    from bibtui.core.merge.three_way import Conflict, Side
    from bibtui.core.storage.sync import OutsideChange
    from bibtui.lint.engine import Linter
    from bibtui.manuscript import Citation, Manuscript


def open_documents(
    paths: Sequence[Path], encoding: str | None = None, *, create: bool = False
) -> list[Document]:
    """Load each file once. With `create`, a path that does not exist is a new file, made on first save."""
    documents: dict[str, Document] = {}
    for path in paths:
        real = os.path.realpath(path)
        try:
            documents[real] = documents.get(real) or load(path, encoding=encoding)
        except FileNotFoundError:
            if not create:
                raise
            if not Path(real).parent.is_dir():
                raise FileError(f"cannot create {path}: the folder {path.parent} does not exist") from None
            documents[real] = Document("", path, decode(b"", encoding)[1])
            documents[real].encoding_override = encoding
    return list(documents.values())


class Library:
    """Documents with their history, search index and linter, all kept in step."""

    def __init__(
        self,
        documents: Sequence[Document],
        settings: Settings | None = None,
        dialect: Dialect | None = None,
        manuscript: Manuscript | None = None,
    ) -> None:
        self.settings = settings or Settings()
        alone = len(documents) == 1 and documents[0].database.documents == list(documents)
        self.database = documents[0].database if alone else Database(documents)
        if dialect := dialect or self.settings.dialect:
            self.database.choose_dialect(dialect)
        self.database.follow_dialects()
        self.documents = self.database.documents
        self.manuscript = manuscript
        self.history = History(self.database)
        self.index = SearchIndex(self.database)
        self.renames = PendingRenames()
        self.marked: set[Entry] = set()
        self.listeners: list[Callable[[Outcome], None]] = []
        """Called after every change, undo, redo and reload."""

    @property
    def entries(self) -> list[Entry]:
        """Every entry, in reading order."""
        return self.database.entries

    @property
    def toolchain(self) -> Toolchain:
        """What will read the files."""
        return self.manuscript.toolchain if self.manuscript else Toolchain()

    @cached_property
    def linter(self) -> Linter:
        """The linter, with the rules the settings choose."""
        from bibtui.lint.engine import Linter
        from bibtui.lint.selection import choose_rules, named_rules

        select, ignore = self.settings.rules_select, self.settings.rules_ignore
        for setting, names in (("rules.select", select), ("rules.ignore", ignore)):
            try:
                named_rules(names)
            except ValueError as error:
                raise self.settings.complain(setting, str(error)) from None
        return Linter(self.database, choose_rules(select, ignore), self.toolchain)

    def set_dialect(self, dialect: Dialect) -> None:
        """Read the files as the other program does."""
        self.database.choose_dialect(dialect)
        self.index = SearchIndex(self.database)
        self.change_settings(self.settings)

    def change_settings(self, settings: Settings) -> None:
        """Go on with other settings, and check everything again."""
        self.settings = settings
        vars(self).pop("linter", None)

    def apply(self, change: Change) -> Outcome:
        """Make a change as one undo step. The manuscript's citations follow its renames on saving."""
        return self._record(change.label, self.database.apply(change), change.renames)

    def replace_content(
        self,
        label: str,
        document: Document,
        texts: Sequence[str],
        encoding: Encoding,
        renames: Mapping[str, str] | None = None,
    ) -> Outcome:
        """Give a document other content as one undo step, touching only the blocks that differ."""
        patches = patches_between(document.texts(), texts)
        outcome = self.database.apply_patches({document: patches}, {document: encoding})
        # Citations that wait to follow a key go on following its entry.
        awaited = set(self.renames.mapping.values())
        followed = {
            key: entry.key
            for entry, key in outcome.old_keys.items()
            if key in awaited and isinstance(entry, Entry)
        }
        return self._record(label, outcome, {**followed, **(renames or {})})

    def _record(self, label: str, outcome: Outcome, renames: Mapping[str, str] | None = None) -> Outcome:
        if outcome.patches or outcome.encodings or renames:
            step = Step(label, outcome.patches, outcome.encodings, renames or {})
            self.history.record(step)
            if step.renames:
                self.renames.push(step.renames)
            self._follow(outcome)
        return outcome

    def undo(self) -> tuple[str, Outcome] | None:
        """Take back the last step. Gives its label and what changed, or None if there is none."""
        if not self.history.done:
            return None
        step, outcome = self.history.undo()
        if step.renames:
            self.renames.pop(step.renames, lambda key: any(e.key == key for e in self.database.with_key(key)))
        self._follow(outcome)
        return step.label, outcome

    def redo(self) -> tuple[str, Outcome] | None:
        """Make the last undone step again."""
        if not self.history.undone:
            return None
        step, outcome = self.history.redo()
        if step.renames:
            self.renames.push(step.renames)
        self._follow(outcome)
        return step.label, outcome

    def _follow(self, outcome: Outcome) -> None:
        self.marked.difference_update(outcome.removed)
        self.index.follow(outcome)
        if "linter" in vars(self):
            self.linter.follow(outcome)
        for listener in self.listeners:
            listener(outcome)

    def is_cited(self, entry: Entry) -> bool:
        """Whether the manuscript cites the entry, counting renames that are not yet saved."""
        return self.manuscript is not None and (self.manuscript.cites_all or bool(self.citations_of(entry)))

    def citations_of(self, entry: Entry) -> list[Citation]:
        """Where the manuscript cites the entry, by its key or an alias."""
        aliases = split_keys(entry.fields.get("ids", "")) if "ids" in entry.text.lower() else []
        return (
            self.manuscript.citations_of([entry.key, *aliases], self.renames.mapping)
            if self.manuscript
            else []
        )

    def search(self, query: Query | str, among: Sequence[Entry] | None = None) -> list[Entry]:
        """The entries that match, in the order of `among`: by default all, in reading order."""
        states: dict[str, Callable[[Entry], bool]] = {
            "problem": lambda entry: bool(self.linter.findings(entry)),
            "error": lambda entry: any(each.severity == "error" for each in self.linter.findings(entry)),
            "cited": self.is_cited,
            "uncited": lambda entry: not self.is_cited(entry),
            "marked": self.marked.__contains__,
            "commented": lambda entry: entry.commented,
        }
        query = Query(query) if isinstance(query, str) else query
        return query.filter(self.entries if among is None else among, self.index, states)

    @property
    def modified(self) -> bool:
        """Whether there is anything to save."""
        return bool(self.renames.mapping) or any(document.modified for document in self.documents)

    def diff(self) -> Iterator[str]:
        """The unsaved changes, as the lines of a unified diff."""
        for document in self.documents:
            if document.modified:
                stored = "".join(document.stored.texts) if document.stored else ""
                yield from unified_diff(stored, document.text, document.name)
        if self.manuscript is not None and self.renames.mapping:
            yield from self.manuscript.preview_rename(self.renames.mapping)

    def citation_diff(self, change: Change) -> list[str]:
        """What a change would do to the manuscript, as the lines of a unified diff."""
        if self.manuscript is None:
            return []
        pending = self.renames.mapping
        diff = self.manuscript.preview_rename(compose_renames(pending, change.renames))
        return [] if diff == self.manuscript.preview_rename(pending) else diff

    def absorb(self, change: OutsideChange, choices: dict[Conflict, Side] | None = None) -> Outcome:
        """Take in what another program wrote, as one undo step."""
        texts, encoding = change.merged(choices)
        label = "Merge changes from disk" if change.document.modified else "Reload from disk"
        change.document.stored = change.stored
        return self.replace_content(label, change.document, texts, encoding)

    def save(self) -> None:
        """Write what has changed, merging in outside changes. Raises BibError if something stays unsaved."""
        from bibtui.core.storage.sync import save_merging

        for document in self.documents:
            if document.path and (document.modified or not document.path.exists()):
                save_merging(document, absorb=self.absorb)
        if self.manuscript is not None and self.renames.mapping:
            self.manuscript.rename(self.renames.mapping)
        self.renames.written()
