"""Filling an entry's gaps from a look-up, and upgrading a preprint that has been published."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from bibtui.core.edit.style import entry_style
from bibtui.core.errors import BibError, EditError
from bibtui.core.model.blocks import Entry
from bibtui.core.model.changes import Change
from bibtui.core.model.datamodel import FIELD_ALIASES
from bibtui.core.model.fields import venue_of, year_of
from bibtui.core.tex import fold, to_unicode
from bibtui.exchange.conversion.draft import DraftField
from bibtui.exchange.importing.dialects import Adapter
from bibtui.exchange.importing.filling import UNPLACED, filling_edits, needs_their_type
from bibtui.exchange.lookup import look_up_arxiv, look_up_doi, look_up_isbn, look_up_pmid
from bibtui.exchange.work import Work, first_of
from bibtui.library.identifiers import arxiv_id_of, clean_doi, doi_of, pmid_of
from bibtui.library.isbn_lists import valid_isbns
from bibtui.likeness.preprints import is_arxiv_doi, is_preprint_label, stands_for_arxiv
from bibtui.settings import Settings

_VENUES = ("journal", "journaltitle", "booktitle")
# Where a preprint's entry says "arXiv" for want of anything better.
_STAND_INS = (*_VENUES, "publisher", "howpublished", "organization")
_DATE_FIELDS = ("year", "month", "day", "date")
_BOOK_PARTS = ("inbook", "incollection", "inproceedings", "conference", "inreference", "bookinbook")
_SHARED_WITH_PARTS: tuple[str, ...] = ("publisher", "location", "date")
_LEAST_TITLE_LIKENESS = 60


@dataclass(frozen=True)
class Update:
    """What a look-up found for an entry."""

    work: Work
    upgrades: bool
    """Whether `work` is the published version of the entry's preprint."""
    summary: str
    seen: Mapping[str, str]
    """The entry's own fields when the look-up began."""


async def look_up_entry(entry: Entry, settings: Settings) -> Update:
    """Look the entry up by its DOI, arXiv id, PubMed id or ISBN. It is read at once, and not again."""
    seen, key = entry.fields, entry.key
    resolved, taken = entry.document.database.resolved(entry), _taken(entry)
    adapter, own_type = Adapter(entry.document), entry.type
    doi, arxiv_id, pmid, isbn = _identifiers(seen)
    upgrades = _is_preprint(entry.type, resolved, arxiv_id)
    remark = ""
    if doi:
        work = await look_up_doi(doi, settings)
    elif arxiv_id:
        work, doi = await look_up_arxiv(arxiv_id, settings)
        if doi:
            work = await look_up_doi(doi, settings)
        elif upgrades:
            remark = f"; {work.notes[0] if work.notes else 'arXiv knows of no published version'}"
        else:  # the preprint's date is not that of the version the entry describes
            work.fields.pop("date", None)
    elif pmid:
        work = await look_up_pmid(pmid, settings)
    elif isbn:
        work = await look_up_isbn(isbn, settings)
        if own_type in _BOOK_PARTS:
            shared = {name: work.fields[name] for name in _SHARED_WITH_PARTS if name in work.fields}
            work = Work("incollection", {"booktitle": work.fields["title"], **shared})
    else:
        raise BibError(f"{key} has no DOI, arXiv id, PubMed id or ISBN to look up")
    if upgrades and doi and work.type not in ("online", "misc"):
        where = ", ".join(filter(None, (to_unicode(venue_of(work.fields)), str(year_of(work.fields) or ""))))
        return Update(work, True, f"Upgrade the preprint to its published version: {where or doi}", seen)
    their_type, values = adapter.adapt(work)
    names = [value.name for value in _gaps(values, taken, resolved)]
    summary = f"Fill in {', '.join(names)}" if names else "Nothing to fill in"
    summary += f", as @{their_type}" if _is_placed(own_type, their_type, names) else ""
    return Update(work, False, summary + remark + _doubt(seen, work), seen)


def _identifiers(fields: Mapping[str, str]) -> tuple[str | None, ...]:
    doi, arxiv_id = doi_of(fields), arxiv_id_of(fields)
    repeats_arxiv_id = doi and arxiv_id and is_arxiv_doi(doi)
    isbn = next(iter(valid_isbns(fields.get("isbn", ""))), None)
    return None if repeats_arxiv_id else doi, arxiv_id, pmid_of(fields), isbn


def _is_preprint(entry_type: str, fields: Mapping[str, str], arxiv_id: str | None) -> bool:
    venue = first_of(fields, *_VENUES)
    stands_alone = "book" in entry_type or "thesis" in entry_type
    return bool(arxiv_id) and (stands_for_arxiv(venue) if venue else not stands_alone)


def _is_placed(our_type: str, their_type: str, added: Iterable[str]) -> bool:
    return our_type in UNPLACED and needs_their_type(our_type, their_type, added)


def _doubt(seen: Mapping[str, str], work: Work) -> str:
    from rapidfuzz import fuzz

    ours, theirs = (to_unicode(fields.get("title", "")) for fields in (seen, work.fields))
    if ours and theirs and fuzz.partial_ratio(fold(ours)[:300], fold(theirs)[:300]) < _LEAST_TITLE_LIKENESS:
        return f"; but check the identifier, as the record is titled “{theirs}”"
    return ""


def _taken(entry: Entry) -> set[str]:
    """The fields that have something in them, under biblatex's names. An undefined macro is something."""
    names = {
        name
        for name, value in entry.written_fields()
        if not isinstance(value, str) or value.strip('{}" \t\r\n')
    }
    names |= {name for name, each in entry.document.database.inherited(entry).items() if each.value}
    return {FIELD_ALIASES.get(name, name) for name in names}


def _gaps(values: list[DraftField], taken: set[str], fields: Mapping[str, str]) -> list[DraftField]:
    closed = set(taken)
    if taken & {"year", "date"}:
        closed |= {"year", "date"}
        # The month of another year would make a date that never was.
        if "date" in taken or year_of(fields) != year_of({each.name: each.text for each in values}):
            closed.add("month")
    if taken & {"journaltitle", "booktitle"}:
        closed |= {"journaltitle", "booktitle", "howpublished"}
    if "issue" in taken:
        closed.add("number")
    return [value for value in values if FIELD_ALIASES.get(value.name, value.name) not in closed]


def update_change(entry: Entry, update: Update) -> Change:
    """The change for the entry as it is now; empty if nothing is left to do. Later edits are kept."""
    if not entry.document.holds(entry):
        raise EditError(f"{entry.key} is no longer in the file")
    fields = entry.fields
    if next(filter(None, _identifiers(fields)), "") not in (
        *_identifiers(update.seen),
        doi_of(update.work.fields),
    ):
        raise EditError(f"the identifier of {entry.key} changed during the look-up: look it up again")
    adapter, style = Adapter(entry.document), entry_style(entry)
    entry_type, values = adapter.adapt(update.work)
    taken, known = _taken(entry), entry.document.database.resolved(entry)
    outdated: set[str] = set()
    if update.upgrades:
        outdated = {name for name in _outdated(fields, update.work) if fields[name] == update.seen.get(name)}
        taken -= {FIELD_ALIASES.get(name, name) for name in outdated}
        eprint = Work("misc", {"eprint": arxiv_id_of(update.seen) or "", "eprinttype": "arxiv"})
        values += [] if "eprint" in taken else adapter.adapt(eprint)[1]
    gaps = _gaps(values, taken, known)
    raws = {value.name: adapter.raw(value, style) for value in gaps}
    is_retyped = update.upgrades or _is_placed(entry.type, entry_type, raws)
    edits = filling_edits(entry, raws, outdated - raws.keys(), entry_type if is_retyped else "")
    return Change(f"Upgrade {entry.key}" if update.upgrades else f"Fill in {entry.key}", edits)


def _outdated(fields: Mapping[str, str], published: Work) -> list[str]:
    """The fields that describe the preprint rather than the work."""
    names = [name for name in _STAND_INS if stands_for_arxiv(fields.get(name, ""))]
    names += [name for name in _DATE_FIELDS if name in fields and "date" in published.fields]
    names += ["doi"] if is_arxiv_doi(clean_doi(fields.get("doi", "")) or "") else []
    for name in ("volume", "number", "pages", "eid"):
        names += [name] if re.match(r"(?i)abs/|arxiv", fields.get(name, "")) else []
    return names + (["note"] if is_preprint_label(fields.get("note", "")) else [])
