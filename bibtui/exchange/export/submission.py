"""A copy for a publisher: in another dialect, without some fields, or with journals abbreviated."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from bibtui.core.edit import editing
from bibtui.core.edit.references import references_of
from bibtui.core.errors import BibError
from bibtui.core.jobs import finish
from bibtui.core.model.blocks import Entry
from bibtui.core.model.changes import Change
from bibtui.core.model.datamodel import ENTRY_TYPES, FIELD_SYNONYMS, Dialect
from bibtui.core.model.document import Document
from bibtui.core.model.key_index import aliases_of
from bibtui.core.model.xdata import xdata_references
from bibtui.core.tex import to_unicode
from bibtui.core.text import plural, some_of
from bibtui.exchange.conversion.converter import written_in
from bibtui.exchange.conversion.in_place import Conversion, notes_of
from bibtui.exchange.export import export
from bibtui.exchange.export.bib import write_bib
from bibtui.library.abbreviations import JournalList, propose_journals
from bibtui.library.library import Library
from bibtui.library.review import Proposal, Value

_LINKS = ("crossref", "xdata", "entryset")
# The conversion writes other fields' facts into these, which were not asked to go.
_COLLECTING = {"note", "howpublished"}


class Wishes(NamedTuple):
    """How the copy differs from the library."""

    dialect: Dialect | None = None
    drop: Sequence[str] = ()
    journals: Path | None = None


class Copy(NamedTuple):
    """The file, and what its sender should know."""

    data: bytes
    notes: list[str]


def field_list(text: str) -> list[str]:
    """The names in `abstract, file`. BibError for one that no field can have."""
    names = text.lower().replace(",", " ").split()
    for name in names:
        editing.check_name(name)
    return names


def submission_copy(library: Library, entries: Sequence[Entry], wishes: Wishes) -> Copy:
    """Nothing in the library changes. BibError if the copy could not be what is wished."""
    journals = wishes.journals and JournalList(wishes.journals, expand=False)
    data = export(library, entries, "bib")
    if not entries or not any(wishes):
        return Copy(data, [])
    documents = dict.fromkeys(entry.document for entry in entries)
    dialects = {written_in(each, wishes.dialect or each.dialect) for each in documents}
    source: Dialect = "bibtex" if "bibtex" in dialects else "biblatex"
    copy = Document(data.decode())
    copy.database.choose_dialect(source)
    wanted = {entry.key for entry in entries}
    aliases = {alias: entry.key for alias, entry in cited_aliases(library, entries).items()}
    dropped = {*wishes.drop, *(FIELD_SYNONYMS[name] for name in wishes.drop if name in FIELD_SYNONYMS)}
    seen = {name for entry in copy.entries for name in entry.field_names()}
    # The other dialect's field for the date is converted first, so that only what is left of it goes.
    converted_first = {"bibtex": {"date"}, "biblatex": {"year"}}[wishes.dialect] if wishes.dialect else set()
    notes = _drop(copy, dropped - converted_first)
    if journals:
        notes += _abbreviate(copy, journals)
    if wishes.dialect:
        conversion = Conversion(copy.database, wishes.dialect, library.toolchain, source)
        _apply_all(copy, proposal := finish(conversion.propose(copy.entries)))
        copy.database.choose_dialect(wishes.dialect)
        seen.update(name for entry in copy.entries for name in entry.field_names())
        notes += notes_of(proposal) + _drop(copy, dropped - _COLLECTING)
    if unused := [name for name in wishes.drop if seen.isdisjoint((name, FIELD_SYNONYMS.get(name)))]:
        notes.append(f"nothing to drop, as no entry has it: {some_of(unused)}")
    notes += _serve_aliases(copy, aliases)
    kept = [entry for entry in copy.entries if entry.key in wanted or entry.key in aliases]
    # Macros and parents that only the dropped fields needed stay behind.
    return Copy(write_bib(kept).encode(), notes)


def cited_aliases(library: Library, entries: Sequence[Entry]) -> dict[str, Entry]:
    """Those of their `ids` that a field or the paper cites, even if that is for BibTeX, which knows none."""
    aliased = {alias: entry for entry in entries for alias in aliases_of(entry)}
    if not aliased:
        return {}
    citing = library.usage.needed if library.manuscript else entries
    cited = {each.key for entry in citing for each in references_of(entry) if each.kind == "citation"}
    cited.update(each.key for each in library.usage.missing)
    cited.update(each.key for entry in aliased.values() for each in library.usage.citations_of(entry))
    return {alias: entry for alias, entry in aliased.items() if alias in cited}


def _apply_all(copy: Document, proposal: Proposal[Value]) -> None:
    if proposal.refused:
        block, reason = proposal.refused[0]
        raise BibError(f"{getattr(block, 'key', 'a @string')}: {reason}")
    if proposal.parts:
        copy.database.apply(finish(proposal.make([part.value for part in proposal.parts])))


def _drop(copy: Document, names: set[str]) -> list[str]:
    """Remove these fields, and say which entries then lack one that their type requires."""
    for name in sorted(names.intersection(_LINKS)):
        if users := [entry.key for entry in copy.entries if entry.fields.get(name)]:
            raise BibError(f"{name} cannot be dropped: {some_of(users)} would lose the fields that it brings")
    for entry in copy.entries if names else ():
        for field, value in entry.fields.items():
            taken = (each["field"].lower() for each in xdata_references(value) if field not in names)
            if needed := names.intersection(taken):
                raise BibError(f"{min(needed)} cannot be dropped: {entry.key} takes its {field} from one")
    before = {entry: set(_lacking(entry)) for entry in copy.entries if names}
    edits = [
        edit
        for entry in before
        for edit in editing.remove_fields(entry, [each for each in entry.syntax.fields if each.name in names])
    ]
    copy.database.apply(Change("Drop", edits))
    lacking: dict[str, list[str]] = {}
    for entry, known in before.items():
        for name in set(_lacking(entry)) - known:
            lacking.setdefault(name, []).append(entry.key)
    return [
        f"dropped, though {plural(len(keys), 'entry')} cannot be printed whole without it: {name} "
        f"(in {some_of(keys, 3)})"
        for name, keys in sorted(lacking.items())
    ]


def _lacking(entry: Entry) -> Iterator[str]:
    fields = entry.document.resolved(entry)
    known = ENTRY_TYPES[entry.document.dialect].get(entry.type) or ENTRY_TYPES["biblatex"].get(entry.type)
    groups = [*(known.required if known else ()), ("title",), ("author", "editor"), ("year", "date")]
    if entry.type == "misc":
        groups.append(("url", "doi", "eprint", "howpublished", "note"))
    return ("/".join(sorted(group)) for group in groups if not any(map(fields.get, group)))


def _abbreviate(copy: Document, journals: JournalList) -> list[str]:
    choices = finish(journals.choices(copy.entries))
    unknown = journals.unknown(copy.entries)
    chosen = {name: targets[0] for name, targets in choices.items()}
    _apply_all(copy, finish(propose_journals(copy.database, copy.entries, chosen, "Abbreviate")))
    several = [f"{to_unicode(name)} → {targets[0]}" for name, targets in choices.items() if len(targets) > 1]
    groups = {
        "journals with several abbreviations, of which the first is taken": several,
        "journals that are not in the list": list(map(to_unicode, unknown)),
    }
    return [f"{what}: {some_of(names)}" for what, names in groups.items() if names]


def _serve_aliases(copy: Document, aliases: dict[str, str]) -> list[str]:
    """Repeat an entry under each alias that the paper cites, if the copy has lost it."""
    lost = {alias: key for alias, key in aliases.items() if not copy.database.find(alias)}
    for alias, key in lost.items():
        start, end = copy[key].key_span
        source = copy[key].source
        copy.database.apply(
            Change("Repeat", editing.insert_before(copy[key], [source[:start] + alias + source[end:]]))
        )
    names = [f"{key} as {alias}" for alias, key in lost.items()]
    return [f"repeated under an alias that the paper cites: {some_of(names)}"] if names else []
