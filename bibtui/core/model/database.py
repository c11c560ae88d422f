"""Files read together, as in `\\bibliography{abbrev,refs}`: macros, keys and inheritance span them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import chain
from typing import TYPE_CHECKING, NamedTuple, Protocol, TypeVar, cast

from bibtui.core.encoding import Encoding
from bibtui.core.errors import EditError, UnencodableError
from bibtui.core.jobs import Job, finish
from bibtui.core.model.blocks import Block, Entry, Preamble, StringBlock
from bibtui.core.model.changes import Change, Edit, Outcome, Patch
from bibtui.core.model.datamodel import Dialect
from bibtui.core.model.dialect import detect_dialect
from bibtui.core.model.inheritance import Inheritance, Inherited, may_inherit
from bibtui.core.model.key_index import Aliases, OwnKeys, aliases_of
from bibtui.core.model.macros import Scope
from bibtui.core.model.revision import Revision

if TYPE_CHECKING:
    from bibtui.core.model.document import Document
    from bibtui.core.tex import TexMacros

_MOST_KEYS_TO_FOLLOW = 100


class Table(Protocol):
    """Something worked out from all the files, which keeps itself up to date."""

    def follow(self, outcome: Outcome) -> None:
        """Take in a change."""


SomeTable = TypeVar("SomeTable", bound=Table)
Work = TypeVar("Work")


class Prepared(NamedTuple):
    """A change that is worked out, but not made. `outcome` is complete only once it is."""

    revisions: Mapping[Document, Revision]
    outcome: Outcome


class Database:
    """Documents in reading order. Every modification of one goes through `commit`."""

    def __init__(
        self, documents: Sequence[Document], dialect: Dialect | None = None, *, as_bibtex: bool = False
    ) -> None:
        """`as_bibtex` counts commented-out definitions in any dialect, until `follow_dialects` is called."""
        self._as_bibtex = as_bibtex
        self.documents: list[Document] = []
        self.chosen_dialect = dialect
        """The dialect of all files, if one was asked for; else each has its own."""
        self.key_pattern: str | None = None
        """The pattern for new keys, if one was asked for."""
        self.takes_last_key = False
        """Whether a reference to a repeated key means the last entry, as it does to Pandoc."""
        self.readings: list[set[Document]] = []
        """The files that each chapter or paper reads by itself, if that is known."""
        self._detected: dict[Document, Dialect] = {}
        self._tables: dict[Callable[[Database], Table], Table] = {}
        self._lasting: set[Callable[[Database], Table]] = set()
        self.read_together(documents)

    def read_together(self, documents: Sequence[Document]) -> None:
        """Go on with these files, in this order."""
        self.documents[:] = documents
        for document in self.documents:
            document.database = self
        self._entries: list[Entry] | None = None
        self._by_key: OwnKeys | None = None
        self._tables = {make: table for make, table in self._tables.items() if make in self._lasting}
        self.inheritance = Inheritance(self)
        self._link_macros()

    def _link_macros(self) -> None:
        scope = Scope()
        self.strings: list[StringBlock] = []
        """Like `preambles`, without those that Biber skips."""
        self.preambles: list[Preamble] = []
        for document in self.documents:
            for block in document.blocks:
                block.scope = scope
                if type(block) is Entry:
                    continue
                counts = self._as_bibtex or self.is_live(block)
                if isinstance(block, StringBlock):
                    scope = block.define(scope, counts=counts)
                    self.strings += [block] if counts else []
                elif isinstance(block, Preamble) and counts:
                    self.preambles.append(block)
        self.scope = scope
        """The macros in force after the last file."""
        self._tex_macros: TexMacros | None = None

    def dialect_of(self, document: Document) -> Dialect:
        """The chosen dialect, else the one the file shows, else the others'. Edits do not change it."""
        if self.chosen_dialect is None and document not in self._detected:
            self._detected[document] = (
                detect_dialect([document]) or detect_dialect(self.documents) or "bibtex"
            )
        return self.chosen_dialect or self._detected[document]

    @property
    def dialects(self) -> list[Dialect]:
        """The files' dialects, each once."""
        return list(dict.fromkeys(map(self.dialect_of, self.documents)))

    def choose_dialect(self, dialect: Dialect | None) -> None:
        """Read all files as one program does, or with None each as it looks."""
        self.chosen_dialect, self._as_bibtex = dialect, False
        self.read_together(self.documents)

    def follow_dialects(self) -> None:
        """From now on, pass over a commented-out @string or @preamble in a biblatex file, as Biber does."""
        self._as_bibtex = False
        if not all(map(self.is_live, [*self.strings, *self.preambles])):
            self.read_together(self.documents)

    def table(self, make: Callable[[Database], SomeTable], *, lasting: bool = False) -> SomeTable:
        """The one table of this kind: made on first use, and told of every change from then on.

        Unless it is `lasting`, it is made anew when other files are read too.
        """
        if lasting:
            self._lasting.add(make)
        if make not in self._tables:
            self._tables[make] = make(self)
        return cast(SomeTable, self._tables[make])

    @property
    def tex_macros(self) -> TexMacros:
        """The TeX commands that the preambles define."""
        if self._tex_macros is None:
            from bibtui.core.tex import read_macros

            self._tex_macros = read_macros(" ".join(preamble.tex for preamble in self.preambles))
        return self._tex_macros

    @property
    def entries(self) -> list[Entry]:
        """Every file's entries in order. The list is replaced, never modified, when they change."""
        if self._entries is None:
            self._entries = list(chain.from_iterable(document.entries for document in self.documents))
        return self._entries

    def blocks(self) -> list[Block]:
        """Every file's blocks in order, as a new list."""
        blocks: list[Block] = []
        for document in self.documents:
            blocks += document.blocks
        return blocks

    def copy(self) -> Database:
        """A database to try changes on. It shares the texts and reads nothing again, so it costs little."""
        copy = Database([document.copy() for document in self.documents], self.chosen_dialect, as_bibtex=True)
        copy.key_pattern, copy.takes_last_key = self.key_pattern, self.takes_last_key
        copy._detected = dict(zip(copy.documents, map(self.dialect_of, self.documents), strict=True))
        copies = dict(zip(self.documents, copy.documents, strict=True))
        copy.readings = [{copies[each] for each in reading} for reading in self.readings]
        if not self._as_bibtex:  # only now does the copy know its dialects
            copy.follow_dialects()
        return copy

    def position(self, block: Block) -> tuple[int, int]:
        """A key that sorts blocks into reading order."""
        return self.documents.index(block.document), block.document.index(block)

    def are_apart(self, one: Block, other: Block) -> bool:
        """Whether the two are in separate bibliographies, and so may share a key or a work."""
        if one.document is other.document:
            return False
        own, others = ([each for each in self.readings if block.document in each] for block in (one, other))
        return bool(own and others) and not any(other.document in each for each in own)

    def is_live(self, block: Block) -> bool:
        """Whether the dialect's program reads the block: Biber skips what is commented out."""
        return not block.commented or self.dialect_of(block.document) == "bibtex"

    def with_key(self, key: str) -> Sequence[Entry]:
        """The entries with that key in any letter case, in order."""
        return self._own_keys().get(key.lower())

    def namesakes(self, entries: Iterable[Entry]) -> list[Entry]:
        """Those whose key, in any letter case, another entry has too."""
        return self._own_keys().namesakes(entries)

    def _own_keys(self) -> OwnKeys:
        if self._by_key is None:
            self._by_key = OwnKeys(self)
        return self._by_key

    def first_with_key(self, key: str) -> Entry | None:
        """The first entry with that key, in any letter case, that its dialect's program reads."""
        return next((entry for entry in self.with_key(key) if self.is_live(entry)), None)

    def with_alias(self, alias: str) -> Sequence[Entry]:
        """The entries that list this, in any letter case, in their `ids`."""
        return self.table(Aliases).holders(alias)

    def find(self, key: str) -> Entry | None:
        """The entry that a reference to `key` means.

        BibTeX takes the first in any letter case. Biber wants the very key or else an alias; where it
        would find neither, this still gives the entry that differs in case alone.
        """
        first = self.first_with_key(key)
        if first and (first.key == key or self.dialect_of(first.document) == "bibtex"):
            return first
        exact = (entry for entry in self.with_key(key) if entry.key == key and self.is_live(entry))
        aliased = (
            entry for entry in self.with_alias(key) if key in aliases_of(entry) and not entry.commented
        )
        return next(exact, None) or next(
            (each for each in aliased if each.document.dialect == "biblatex"), first
        )

    def inherited(self, entry: Entry) -> Mapping[str, Inherited]:
        """The fields the entry lacks and takes from others."""
        return self.inheritance.of(entry)

    def resolved(self, entry: Entry) -> dict[str, str]:
        """The entry's own fields and its inherited ones."""
        fields = entry.fields
        if may_inherit(entry, fields):
            fields.update((name, each.value) for name, each in self.inheritance.of(entry).items())
        return fields

    def apply(self, change: Change) -> Outcome:
        """Make a change wholly, or raise EditError and make none of it."""
        return self.commit(finish(self.preparing(change)))

    def preparing(self, change: Change) -> Job[Prepared]:
        """The long part of `apply`. It touches nothing, and raises whatever `apply` would."""
        for block, _, _, text in change.edits:
            encoding = change.encodings.get(block.document, block.document.encoding)
            if lacking := encoding.lacks(text):
                raise UnencodableError(lacking, encoding.label.removesuffix(" (guessed)"))
        return (yield from self.preparing_edits(change.edits, change.encodings))

    def apply_patches(
        self, patches: Mapping[Document, Sequence[Patch]], encodings: Mapping[Document, Encoding]
    ) -> Outcome:
        """Like `apply`, for text that has been in the file before: undo, redo, reload."""
        return self.commit(finish(self.preparing_patches(patches, encodings)))

    def preparing_patches(
        self,
        patches: Mapping[Document, Sequence[Patch]],
        encodings: Mapping[Document, Encoding],
        *,
        in_place: bool = False,
    ) -> Job[Prepared]:
        """The long part of `apply_patches`. It is far shorter for the inverse of an outcome `in_place`."""
        if in_place:
            return self._preparing(patches, Revision.taking_back, encodings)
        edits = (edit for document, each in patches.items() for edit in document.edits_for(each))
        return self.preparing_edits(edits, encodings)

    def preparing_edits(
        self, all_edits: Iterable[Edit], encodings: Mapping[Document, Encoding]
    ) -> Job[Prepared]:
        """Like `preparing`, whatever characters the edits have."""
        edits: defaultdict[Document, list[Edit]] = defaultdict(list)
        for edit in all_edits:
            edits[edit.block.document].append(edit)
        return (yield from self._preparing(edits, Revision.working_out, encodings))

    def _preparing(
        self,
        work: Mapping[Document, Work],
        working_out: Callable[[Revision, Work], Job[None]],
        encodings: Mapping[Document, Encoding],
    ) -> Job[Prepared]:
        if any(document.database is not self for document in work):
            raise EditError("that entry belongs to a file that is not open")
        outcome = Outcome()
        revisions = {document: Revision(document, outcome) for document in work}
        for document, revision in revisions.items():
            yield from working_out(revision, work[document])
        outcome.changed = list(dict.fromkeys(outcome.changed))
        outcome.encodings = {
            each: (each.encoding, to) for each, to in encodings.items() if to != each.encoding
        }
        return Prepared({document: revisions[document] for document in outcome.patches}, outcome)

    def commit(self, prepared: Prepared) -> Outcome:
        """Make a prepared change in one short step. EditError if its files have changed meanwhile."""
        revisions, outcome = prepared
        if any(revision.version != document.version for document, revision in revisions.items()):
            raise EditError("the edit was made for another version of the file")
        outcome.first_edits = {document for document in revisions if document.has_stored_text}
        for document, revision in revisions.items():
            document.revise(revision, outcome)
        for document, (_, encoding) in outcome.encodings.items():
            document.encoding = encoding
        if outcome.reordered:
            self._entries = None
        if outcome.macros_changed:
            self._link_macros()
        self._update_keys(outcome)
        for table in self._tables.values():
            table.follow(outcome)
        outcome.heirs = list(self.inheritance.update(outcome))
        return outcome

    def _update_keys(self, outcome: Outcome) -> None:
        if self._by_key is None or not (outcome.reordered or outcome.old_keys):
            return
        if len(outcome.removed) + len(outcome.added) + len(outcome.old_keys) > _MOST_KEYS_TO_FOLLOW:
            self._by_key = None
        else:
            self._by_key.follow(outcome)
