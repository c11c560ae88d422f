"""Planning how works enter a file: their keys, text and place, and whether they are there already."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import islice

from bibtui.core.edit import editing, references
from bibtui.core.edit.references import KEY_LISTS
from bibtui.core.edit.style import document_style, entry_style
from bibtui.core.errors import BibError, EditError
from bibtui.core.model.blocks import Entry
from bibtui.core.model.changes import Change
from bibtui.core.model.document import Document
from bibtui.core.model.key_index import split_keys
from bibtui.core.syntax.spans import COMMENT_IN_ENTRY
from bibtui.core.text import plural, some_of
from bibtui.exchange.attachments import with_attachment
from bibtui.exchange.conversion.draft import DraftField, draft_fields
from bibtui.exchange.importing.dialects import Adapter
from bibtui.exchange.importing.filling import Filling, fill
from bibtui.exchange.importing.mending import mend
from bibtui.exchange.importing.needed_macros import NeededMacros, missing_preambles
from bibtui.exchange.importing.repeats import LaterPdfs, find_repeats, index_for
from bibtui.exchange.preambles import defined_in, used_in
from bibtui.exchange.work import Work
from bibtui.keys.making import KeyMaker
from bibtui.library.duplicates import DuplicateIndex
from bibtui.library.duplicates.profiles import with_inherited
from bibtui.library.library import Library
from bibtui.library.review import whom

PARENT_FIELDS = ("crossref", "xdata")


@dataclass(frozen=True)
class PlannedEntry:
    """One entry that would be added."""

    key: str
    source: str
    """Its text, in the file's own style and dialect."""
    work: Work


@dataclass(frozen=True)
class Addition:
    """A change that adds entries and fills in others. It holds for the library as it was when planned."""

    change: Change
    items: list[PlannedEntry]
    filled: dict[Entry, str]
    """The entries that are there and change, each with its new text."""
    notes: list[str]
    preview: str
    """All the new text: preambles, macros, and the entries that change or are added."""


class Planner:
    """Finds which works are there already, and plans the addition of any of them to `document`."""

    def __init__(
        self, library: Library, document: Document, works: Sequence[Work], index: DuplicateIndex | None = None
    ) -> None:
        """`index` may have been filled ahead, to spare the wait."""
        self._library, self._database, self._document = library, library.database, document
        self._adapter, self._style = Adapter(document), document_style(document)
        # Not the one above, which counts the works that it adapts as added.
        self.adapter_for = cache(Adapter)
        self._notes_on_reading = [note for work in works for note in work.notes]
        self.works = works = [work for work in works if self._adapter.takes(work)]
        for work in works:
            self._attach(work)
        self.duplicates, self.repeats = find_repeats(works, index or index_for(library, works))
        self._later_pdfs = LaterPdfs(document, library.settings, self.duplicates, self.repeats)
        self._by_key: dict[tuple[Document | None, str], Work] = {}
        for work in works:
            if work.entry and work.key:
                self._by_key.setdefault((work.entry.document, work.key.lower()), work)
                self._by_key.setdefault((None, work.key.lower()), work)

    def _attach(self, work: Work) -> None:
        try:
            if work.attachment:
                work.fields["file"] = with_attachment(
                    "", work.attachment, self._document, self._library.settings
                )
        except BibError as error:
            self._notes_on_reading.append(str(error))

    @property
    def new_works(self) -> list[Work]:
        """Those that are neither in the library nor given earlier."""
        return [work for work in self.works if not self.duplicates[work] and work not in self.repeats]

    def plan(self, works: Sequence[Work], fillings: Sequence[Filling] = ()) -> Addition:
        """Add these works. Their links to the others lead to the entries that are there for those."""
        maker = self._library.key_maker()
        keys = self._choose_keys(works, maker)
        parents = {work: self._linked(work, work.fields.get("crossref", ""), keys) for work in works}
        places = _places(parents) if self._adapter.is_bibtex else dict.fromkeys(works, (0, None))
        macros = NeededMacros(self._database)
        gained = [self._gained(filling, keys, macros) for filling in fillings]
        early = len(macros.brought)  # entries in the midst of the file use these
        pdf_notes: list[str] = []
        written = [
            self._source(work, keys, macros, self._anchor(places[work][1]), pdf_notes) for work in works
        ]
        givers = [filling.work for filling in fillings if _uses_preamble(filling)]
        preambles = missing_preambles(
            self._database, dict.fromkeys(work.entry.document for work in (*works, *givers) if work.entry)
        )
        definitions = [self._command("preamble", "", tex) for tex in preambles]
        definitions += [self._command("string", f"{name} = ", text) for name, text in macros.brought.values()]
        mended = mend([*definitions, *gained, *written], self._library, self._document.dialect)
        texts = iter(mended.sources)
        definitions, gained, written = (
            [*islice(texts, len(each))] for each in (definitions, gained, written)
        )
        items = {}
        for work, source in zip(works, written, strict=True):
            comments = _comments(work.entry, self._style.newline) if work.entry else ""
            items[work] = PlannedEntry(keys[work], comments + source, work)
        first = definitions[: len(preambles) + early] if early else []
        edits = editing.insert_before_entries(self._document, first) if first else []
        groups: dict[Entry | None, list[str]] = {None: definitions[len(first) :]}
        for work in _children_first(works, parents, places):
            groups.setdefault(self._anchor(places[work][1]), []).append(items[work].source)
        for anchor, sources in groups.items():
            edits += (
                editing.insert_before(anchor, sources)
                if anchor
                else editing.append_blocks(self._document, sources)
            )
        filled = fill(fillings, gained, keys.values(), self._library.settings)
        changed = {block: text.rstrip() for block, text in filled.previews() if isinstance(block, Entry)}
        sources = [*definitions, *(item.source for item in items.values())]
        notes = self._notes_on_reading + pdf_notes + macros.notes()
        notes += ["the @preamble was brought along"] if preambles else []
        notes += self._notes(keys, parents, "".join(sources + gained))
        notes += self._adapter.notes(keys) + mended.notes + maker.notes
        sources[len(definitions) : len(definitions)] = changed.values()
        change = Change(_label([keys[work] for work in works], [*changed]), [*edits, *filled.edits])
        return Addition(change, list(items.values()), changed, notes, "\n\n".join(sources))

    def values(self, work: Work, *, standing_alone: bool = False) -> list[DraftField] | None:
        """The fields of a work that was BibTeX. `standing_alone`, it has its parents' and names none."""
        if work.entry is None:
            return None
        values = draft_fields(work.entry)
        if standing_alone:
            whole = with_inherited(work.entry, work.fields)
            values += [DraftField(name, text) for name, text in whole.items() if name not in work.fields]
            return [each for each in values if each.name not in PARENT_FIELDS]
        return values

    def parents(self, work: Work, keys: Mapping[Work, str]) -> list[Work | Entry | None]:
        """What becomes of the parents that it has in its own file, if these works are added."""
        named = (
            key for name in PARENT_FIELDS if name in work.fields for key in split_keys(work.fields[name])
        )
        return [
            self._linked(work, key, keys)
            for key in named
            if work.entry and (parent := work.entry.document.database.find(key))
            if (parent.document, parent.key.lower()) in self._by_key
        ]

    def _choose_keys(self, works: Sequence[Work], maker: KeyMaker) -> dict[Work, str]:
        database, taken = self._database, set[str]()
        keys: dict[Work, str] = {}
        # The keys that can stay are settled first, so that no fresh key takes one of them.
        for work in works:
            is_free = work.key.lower() not in taken and not database.with_key(work.key)
            if is_free and self._is_legal(work.key) and not database.with_alias(work.key):
                keys[work] = work.key
                taken.add(work.key.lower())
        for work in works:
            while work not in keys:
                key = maker.fresh(work.resolved(), entry_type=self._adapter.type_of(work))
                if key.lower() not in taken:
                    keys[work] = key
        return keys

    def _is_legal(self, key: str) -> bool:
        try:
            editing.check_key(key)
        except EditError:
            return False
        return key.isprintable() and not self._document.encoding.lacks(key)

    def _linked(self, work: Work, key: str, keys: Mapping[Work, str]) -> Work | Entry | None:
        """What a key in one of the work's fields means: a work that is added, or an entry that is there."""
        if not key or work.entry is None:
            return None
        other = self._by_key.get((work.entry.document, key.lower()))
        if other is None and (meant := work.entry.document.database.find(key)):  # through an alias
            other = self._by_key.get((work.entry.document, meant.key.lower()))
        if other is None and (entry := self._database.find(key)):
            return entry
        other = other or self._by_key.get((None, key.lower()))
        if other is not None and other not in keys:
            other = other if self.duplicates[other] else self.repeats.get(other, other)
        if other is None or other in keys:
            return other
        return next((entry for entry, _ in self.duplicates[other]), None)

    def _anchor(self, parent: Entry | None) -> Entry | None:
        return parent if parent and parent.document is self._document and not parent.commented else None

    def _source(
        self,
        work: Work,
        keys: Mapping[Work, str],
        macros: NeededMacros,
        anchor: Entry | None,
        notes: list[str],
    ) -> str:
        values = self.values(work, standing_alone=None in self.parents(work, keys))
        if values is not None and work.entry is not None:
            scope = anchor.scope if anchor else self._document.scope
            values = [
                macros.transfer(
                    self.relinked(work, each, keys), work.entry.scope, scope, may_define=anchor is None
                )
                for each in values
            ]
        entry_type, values = self._adapter.adapt(work, values)
        values = self._later_pdfs.attached(work, values, keys, notes)
        fields = [(each.name, self._adapter.raw(each, self._style)) for each in values]
        return self._style.entry(entry_type, keys[work], fields)

    def _gained(self, filling: Filling, keys: Mapping[Work, str], macros: NeededMacros) -> str:
        """The values that an entry takes, as an entry of their own, so that only they are mended."""
        entry, work, values = filling.entry, filling.work, filling.values
        if work.entry:
            is_here = entry.document is self._document
            values = [
                macros.transfer(
                    self.relinked(work, each, keys), work.entry.scope, entry.scope, may_define=is_here
                )
                for each in values
            ]
        adapter, style = self.adapter_for(entry.document), entry_style(entry)
        fields = [(each.name, adapter.raw(each, style)) for each in values]
        return self._style.entry(entry.type, entry.key, fields)

    def relinked(self, work: Work, value: DraftField, keys: Mapping[Work, str]) -> DraftField:
        """The value with the keys that the works it names have here, if those in `keys` are added."""

        if not any(references.references_in(value.name, value.text)):
            return value

        def new_key(key: str) -> str:
            other = self._linked(work, key, keys)
            return keys[other] if isinstance(other, Work) else other.key if other else key

        text = references.redirected(value.name, value.text, new_key)
        return value if text == value.text and value.name not in KEY_LISTS else DraftField(value.name, text)

    def _command(self, name: str, lead: str, text: str) -> str:
        value = self._adapter.spell(name, text) if name == "string" else text
        return f"@{self._style.type_name(name)}{{{lead}{self._style.delimit(value) if value else '{}'}}}"

    def _notes(
        self, keys: Mapping[Work, str], parents: Mapping[Work, Work | Entry | None], preview: str
    ) -> list[str]:
        order = self._database.documents.index
        groups = {
            "keys replaced, as they are taken or not legal": [
                f"{work.key} → {key}"
                for work, key in keys.items()
                if work.entry and work.key not in ("", key)
            ],
            "crossrefs that lead nowhere": [
                work.fields["crossref"]
                for work, to in parents.items()
                if work.fields.get("crossref") and not to and None not in self.parents(work, keys)
            ],
            "crossref parents in an earlier file, where BibTeX may miss them": [
                parent.key
                for parent in parents.values()
                if self._adapter.is_bibtex
                and isinstance(parent, Entry)
                and order(parent.document) < order(self._document)
            ],
            "characters with no TeX spelling, for which the file must be converted to UTF-8": list(
                self._document.encoding.lacks(preview)
            ),
        }
        return [f"{what}: {some_of(list(dict.fromkeys(names)))}" for what, names in groups.items() if names]


def _label(added: Sequence[str], filled: Sequence[Entry]) -> str:
    adding = f"Add {added[0] if len(added) == 1 else plural(len(added), 'entry')}"
    if not filled:
        return adding
    return f"{adding} and fields to {whom(filled)}" if added else f"Fill in {whom(filled)}"


def _uses_preamble(filling: Filling) -> bool:
    preambles = filling.work.entry.document.database.preambles if filling.work.entry else ()
    defined = {name for each in preambles for name in defined_in(each.tex)}
    return any(name in defined for value in filling.values for name in used_in(value.text))


def _comments(entry: Entry, newline: str) -> str:
    """The `%` comments inside an entry, as lines to stand above it. BibTeX trips over an @ even there."""
    spans = (each for each in entry.problems if each.code == COMMENT_IN_ENTRY)
    return "".join(entry.text[each.start : each.end].replace("@", "(at)") + newline for each in spans)


def _places(parents: Mapping[Work, Work | Entry | None]) -> dict[Work, tuple[int, Entry | None]]:
    """For each work, how many of its ancestors are new, and the first one that is already there."""
    places: dict[Work, tuple[int, Entry | None]] = {}
    for work in parents:
        chain: dict[Work, None] = {}
        current: Work | Entry | None = work
        while isinstance(current, Work) and current not in places and current not in chain:
            chain[current] = None
            current = parents[current]
        depth, root = places.get(current, (-1, None)) if isinstance(current, Work) else (-1, current)
        for steps, member in enumerate(reversed(chain), 1):
            places[member] = (depth + steps, root)
    return places


def _children_first(
    works: Sequence[Work],
    parents: Mapping[Work, Work | Entry | None],
    places: Mapping[Work, tuple[int, Entry | None]],
) -> Sequence[Work]:
    """The works in their own order, unless BibTeX would meet a parent before its child."""
    order = {work: index for index, work in enumerate(works)}
    if any(isinstance(parent, Work) and order[parent] < order[work] for work, parent in parents.items()):
        return sorted(works, key=lambda work: -places[work][0])
    return works
