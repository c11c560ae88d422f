"""Moving or copying entries to another open file, with what they need there.

Unless a paper is known to read both files, each has to build alone afterwards. So macros and preambles are
copied, and so is an entry that both files need. If a paper does read both, no key may stand twice: a parent
then stays where it is, or moves along if BibTeX would meet it before its child.
"""

from collections.abc import Collection, Iterator, Sequence
from functools import cache

from bibtui.core.edit import editing, references
from bibtui.core.errors import EditError
from bibtui.core.jobs import Job, map_job
from bibtui.core.model.blocks import Block, Command, Entry, StringBlock
from bibtui.core.model.changes import Change, Edit
from bibtui.core.model.document import Document
from bibtui.core.model.key_index import aliases_of
from bibtui.core.text import some_of
from bibtui.exchange.definitions import Definitions
from bibtui.library.file_names import short_name
from bibtui.library.library import Library
from bibtui.library.outside import folded_title
from bibtui.library.review import Part, Proposal, block_title, whom


def propose_transfer(
    library: Library, entries: Sequence[Entry], target: Document, *, moving: bool
) -> Job[Proposal[Command]]:
    """There is a part for each entry, and for each parent, macro and preamble that comes along."""
    whole = _Transfer(library, entries, target, moving=moving)
    change = yield from whole.planning()
    parts = [*whole.parts()]

    def make(taken: Sequence[Command]) -> Job[Change]:
        if len(taken) == len(parts):
            return change
        left_out = {part.value for part in parts}.difference(taken)
        return (yield from _Transfer(library, entries, target, left_out, moving=moving).planning())

    title = change.label if parts else whole.label(entries)
    return Proposal(title, parts, make, [*whole.refused.items()], cautions=[*whole.cautions()])


class _Transfer:
    def __init__(
        self,
        library: Library,
        entries: Sequence[Entry],
        target: Document,
        left_out: Collection[Command] = (),
        *,
        moving: bool,
    ) -> None:
        self._library, self._database, self._target = library, library.database, target
        self._name, self._moving, self._left_out = short_name(target), moving, left_out
        self._asked = [entry for entry in entries if entry not in left_out]
        self._sources = list(dict.fromkeys(entry.document for entry in entries))
        self._readings = [each for each in self._database.readings if target in each]
        self._definitions = Definitions(target, left_out, may_be_read_together=moving)
        self._parent = cache(self._crossref_parent)
        self.refused: dict[Block, str] = {}
        self._chosen: dict[Entry, None] = {}
        self._needed: dict[Entry, None] = {}
        self._leaving: dict[Entry, None] = {}
        self._held: dict[Entry, Command] = {}
        """Entries that would have left, each with one that stays and needs it."""
        last = next((each for each in reversed(target.blocks) if isinstance(each, Command)), None)
        if last and last.overruns:
            raise EditError(
                f"{self._name} ends in {block_title(last)}, which is never closed: mend that first"
            )

    def label(self, entries: Sequence[Entry]) -> str:
        return f"{'Move' if self._moving else 'Copy'} {whom(entries)} to {self._name}"

    def planning(self) -> Job[Change]:
        keys: set[str] = set()

        def admit(entry: Entry) -> None:
            if trouble := self._obstacle(entry):
                self.refused[entry] = trouble
            elif entry.key and entry.key.lower() in keys:
                self.refused[entry] = "another of them has its key"
            else:
                self._chosen[entry] = None
                keys.add(entry.key.lower())

        yield from map_job(admit, self._asked)
        self._settle()
        groups: dict[Entry | None, list[str]] = {}

        def write(entry: Entry) -> None:
            before = self._place(entry)
            source = self._definitions.carry(
                entry, before, together=self._is_read_with_target(entry.document)
            )
            groups.setdefault(before, []).append(source)

        yield from map_job(write, self._children_first())
        return Change(self.label([*self._chosen]), self._edits(groups))

    # Which entries

    def _is_read_with_target(self, document: Document) -> bool:
        return any(document in reading for reading in self._readings)

    def _namesake(self, entry: Entry) -> Entry | None:
        """The target's entry with the same key."""
        found = self._database.with_key(entry.key) if entry.key else ()
        return next(
            (each for each in found if each.document is self._target and self._database.is_live(each)), None
        )

    def _obstacle(self, entry: Entry) -> str:
        if entry.document is self._target:
            return f"it is in {self._name} already"
        if trouble := _unsoundness(entry):
            return trouble
        if other := self._namesake(entry):
            if (other.type, other.fields) != (entry.type, entry.fields):
                return f"{self._name} has another entry with this key: merge the two, or rename one"
            return "" if self._moving else f"{self._name} has it already"
        if not self._moving and self._is_read_with_target(entry.document):
            return "the paper reads both files, and a key may stand only once"
        for _, key in self._database.inheritance.parent_keys(entry):
            parents = [each for each in self._database.with_key(key) if each.document is entry.document]
            other = self._namesake(parents[0]) if parents else None
            if other and folded_title(other) != folded_title(parents[0]):
                return f"in {self._name}, its parent's key {key} is another work's"
        return ""

    def _settle(self) -> None:
        """Find what comes along, and what leaves its file. An entry that has to stay may free others."""
        while True:
            self._needed = dict.fromkeys(self._dependencies())
            self._leaving = dict.fromkeys([*self._chosen, *self._parents_to_move()] if self._moving else ())
            self._held = {}
            while held := {each: by for each in self._leaving if (by := self._holder(each))}:
                self._held |= held
                self._leaving = {each: None for each in self._leaving if each not in held}
            stuck = [each for each in self._held if each in self._chosen and self._cannot_be_copied(each)]
            if not stuck:
                break
            for entry in stuck:
                del self._chosen[entry]
                self.refused[entry] = f"{block_title(self._held[entry])} stays behind, and needs it"
        self._needed = {
            each: None for each in self._needed if each in self._leaving or not self._cannot_be_copied(each)
        }

    def _cannot_be_copied(self, entry: Entry) -> bool:
        return self._is_read_with_target(entry.document) or self._namesake(entry) is not None

    def _dependencies(self) -> Iterator[Entry]:
        for entry in references.with_needed(self._database, self._chosen) if self._chosen else ():
            if entry in self._chosen or entry in self._left_out or self._namesake(entry):
                continue
            if trouble := _unsoundness(entry):
                self.refused[entry] = f"it is needed in {self._name}, but {trouble}"
            else:
                yield entry

    def _parents_to_move(self) -> Iterator[Entry]:
        waiting, seen = [*self._chosen], set[Entry]()
        for child in waiting:  # which grows on the way
            for _, key in self._database.inheritance.parent_keys(child):
                parent = self._database.find(key)
                if parent is None or parent not in self._needed or parent in seen:
                    continue
                if self._is_read_with_target(parent.document):
                    goes = parent is self._parent(child) and self._order(parent.document) < 0
                else:
                    goes = parent.document is child.document and not self._is_lost_to_paper(parent)
                if goes:
                    seen.add(parent)
                    waiting.append(parent)
                    yield parent

    def _holder(self, entry: Entry) -> Command | None:
        """Something that stays behind, and would break without the entry."""
        keys = {key.lower() for key in (entry.key, *aliases_of(entry))}
        for other in references.referrers(self._database, keys):
            if other in self._leaving or other.document is self._target:
                continue
            if self._is_read_with_target(other.document):
                is_child = isinstance(other, Entry) and self._parent(other) is entry
                needs = is_child and 0 < self._order(other.document) <= self._order(entry.document)
            else:
                named = references.references_of(other)
                needs = any(each.key.lower() in keys and each.kind != "distinct" for each in named)
            if needs:
                return other
        return None

    def _order(self, document: Document) -> int:
        """Below 0 if the file is read before the target."""
        return self._database.documents.index(document) - self._database.documents.index(self._target)

    def _is_lost_to_paper(self, entry: Entry) -> bool:
        apart = any(entry.document in each and self._target not in each for each in self._database.readings)
        return apart and self._library.usage.is_cited(entry)

    # Where they go

    def _crossref_parent(self, entry: Entry) -> Entry | None:
        """The parent that has to stand after the entry, as BibTeX does not look back. Biber does."""
        if self._target.dialect != "bibtex" or not (key := entry.fields.get("crossref")):
            return None
        parent = self._database.find(key)
        return parent and (self._namesake(parent) or parent)

    def _ancestors(self, entry: Entry) -> list[Entry]:
        chain: dict[Entry, None] = {}
        while (parent := self._parent(entry)) and parent not in chain:
            chain[entry := parent] = None
        return [*chain]

    def _place(self, entry: Entry) -> Entry | None:
        """The target's entry that this one has to stand before."""
        there = (each for each in self._ancestors(entry) if each.document is self._target)
        return next((each for each in there if not each.commented), None)

    def _children_first(self) -> list[Entry]:
        arriving = [each for each in (*self._chosen, *self._needed) if not self._namesake(each)]
        arriving.sort(key=self._database.position)
        parents = set(map(self._parent, arriving))
        return sorted(
            arriving, key=lambda each: (1, -len(self._ancestors(each))) if each in parents else (0, 0)
        )

    def _edits(self, groups: dict[Entry | None, list[str]]) -> list[Edit]:
        apart = [each for each in self._sources if not self._is_read_with_target(each)]
        arriving = [each for each in (*self._chosen, *self._needed) if each.document in apart]
        self._definitions.carry_preambles(arriving)
        if definitions := self._definitions.sources():
            first = self._definitions.place
            groups[first] = definitions + groups.get(first, [])
        edits = editing.remove_blocks(self._leaving)
        for before, sources in groups.items():
            edits += editing.insert_before(before, sources) if before else []
        return edits + editing.append_blocks(self._target, groups.get(None, []))

    # In words

    def parts(self) -> Iterator[Part[Command]]:
        for entry in (*self._chosen, *self._needed):
            yield Part(entry, entry, summary=self._summary(entry))
        for block in self._definitions.brought:
            without = "if left out, its text is written out" * isinstance(block, StringBlock)
            kind = "macro" if isinstance(block, StringBlock) else "preamble"
            yield Part(block, block, note=without, summary=f"copied along: a {kind} that is needed")

    def _summary(self, entry: Entry) -> str:
        source, holder = short_name(entry.document), self._held.get(entry)
        if entry in self._needed:
            return "moved along: a parent" if entry in self._leaving else "copied along: both files need it"
        if holder:
            return f"copied, not moved: {block_title(holder)} in {short_name(holder.document)} needs it"
        if self._namesake(entry):
            return f"removed from {source}: {self._name} has it already"
        return f"{'moved' if self._moving else 'copied'} from {source}"

    def cautions(self) -> Iterator[str]:
        manuscript, target = self._library.manuscript, self._target
        if manuscript and (lost := [each.key for each in self._leaving if self._is_lost_to_paper(each)]):
            yield f"{manuscript.path.name} cites {some_of(lost, 3)}, but does not load {self._name}."
        if twice := [each.key for each in (*self._chosen, *self._needed) if each not in self._leaving]:
            yield f"{some_of(twice, 3)} will stand in both files: a repeated key wherever both are read."
        if redefined := self._definitions.redefined:
            yield f"{self._name} defines {some_of(redefined, 3)} otherwise, which changes what is printed."
        if any(each.document.dialect != target.dialect for each in self._chosen):
            yield f"{self._name} is a {target.dialect} file, and the entries are not converted."


def _unsoundness(entry: Entry) -> str:
    if entry.commented:
        return "it is commented out"
    if entry.overruns or (entry.syntax_problems and entry.syntax.closer is None):
        return "it is never closed: mend that first"
    return ""
