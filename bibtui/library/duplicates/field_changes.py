"""What another record of the same work would add to an entry, and where the two conflict."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from bibtui.core.model.blocks import Entry
from bibtui.core.model.chronology import moment
from bibtui.core.model.datamodel import BOOKKEEPING, FIELD_ALIASES
from bibtui.core.model.macros import MONTHS
from bibtui.core.tex import TexMacros, fold
from bibtui.library.duplicates.profiles import identifiers_of, with_inherited
from bibtui.library.identifiers import clean_arxiv_id, clean_doi
from bibtui.library.search.facets import split_list
from bibtui.likeness.values import Agreement, compare_values

# Names under which one fact may stand.
_SYNONYMS = {
    name: names
    for names in (*FIELD_ALIASES.items(), ("journal", "journaltitle", "booktitle"), ("number", "issue"))
    for name in names
}
_NOT_FACTS = BOOKKEEPING | {"ids"}


class Conflict(NamedTuple):
    """Two values that cannot both be right. `name` is the entry's own for the field."""

    name: str
    ours: str
    theirs: str


@dataclass
class FieldChanges:
    """If all three are empty, the other record says nothing new. Values are in TeX, with macros put in."""

    added: dict[str, str] = field(default_factory=dict)
    """The fields that the entry lacks under any name, by the names that they came with."""
    fuller: dict[str, str] = field(default_factory=dict)
    """New values for the entry's own fields, which say the same and more: a subtitle, all the authors."""
    conflicts: list[Conflict] = field(default_factory=list)


def field_changes(entry: Entry, incoming: Mapping[str, str]) -> FieldChanges:
    """Compare an entry, with what it inherits, to the fields of another record of that work."""
    own = stated_fields(entry)
    changes = changes_to(with_inherited(entry, own), incoming, entry.document.database.tex_macros)
    changes.fuller = {name: value for name, value in changes.fuller.items() if name in own}
    return changes


def stated_fields(entry: Entry) -> dict[str, str]:
    """An entry's fields. A macro that is defined elsewhere reads as its name, so that it is not lost."""
    fields = dict(entry.fields)
    for name, value in entry.written_fields():
        if not isinstance(value, str) and not fields.get(name):
            fields[name] = " ".join(piece.text for piece in value)
    return fields


def changes_to(ours: Mapping[str, str], theirs: Mapping[str, str], macros: TexMacros | None) -> FieldChanges:
    """As `field_changes`, for fields that are in no entry yet."""
    ours, theirs = (
        {name: value for name, value in side.items() if value.strip() and name not in _NOT_FACTS}
        for side in (ours, theirs)
    )
    changes = FieldChanges()
    settled = _compare_times(ours, theirs, changes) + _compare_whole_titles(ours, theirs, changes, macros)
    for name, value in theirs.items():
        if name in settled:
            continue
        # A record that has both a journal and a booktitle means two things by them.
        others = (each for each in _SYNONYMS.get(name, ()) if each in ours and each not in theirs)
        own = name if name in ours else next(others, None)
        if own is None:
            changes.added[name] = value
        elif own == "keywords":
            _join_keywords(ours[own], value, changes)
        else:
            _note(_agreement(own, ours, value, macros), own, ours[own], value, changes)
    return changes


def _note(agreement: Agreement, name: str, ours: str, theirs: str, changes: FieldChanges) -> None:
    if agreement == "fuller":
        changes.fuller[name] = theirs
    elif agreement == "conflict":
        changes.conflicts.append(Conflict(name, ours, theirs))


def _agreement(name: str, ours: Mapping[str, str], theirs: str, macros: TexMacros | None) -> Agreement:
    if name in ("doi", "url", "eprint", "isbn"):
        known = identifiers_of(ours)
        doi, arxiv_id = (clean_doi(theirs) or "").lower(), clean_arxiv_id(theirs)
        isbns = identifiers_of({name: theirs}).isbns
        if (doi and doi == known.doi) or arxiv_id == known.arxiv_id or not isbns.isdisjoint(known.isbns):
            return "same"
    return compare_values(name, ours[name], theirs, macros)


def _compare_whole_titles(
    ours: Mapping[str, str], theirs: Mapping[str, str], changes: FieldChanges, macros: TexMacros | None
) -> tuple[str, ...]:
    """Where just one keeps the subtitle in a field of its own. Returns the fields that this settles."""
    if not ("title" in ours and "title" in theirs) or ("subtitle" in ours) == ("subtitle" in theirs):
        return ()
    one, other = (": ".join(filter(None, map(side.get, ("title", "subtitle")))) for side in (ours, theirs))
    agreement = compare_values("title", one, other, macros)
    if agreement == "fuller" and "subtitle" in theirs:
        if compare_values("title", theirs["title"], one, macros) == "same":
            return ()  # the subtitle can be added as it is
    elif agreement == "fuller":
        agreement = "conflict"  # there is no telling which of the two fields the rest belongs in
    _note(agreement, "title", one, other, changes)
    return "title", "subtitle"


def _time(fields: Mapping[str, str]) -> tuple[int, ...]:
    def folded(name: str) -> str:
        return fold(fields.get(name, ""))

    year = moment("year", folded)
    return year + moment("month", folded) if year else ()


def _compare_times(
    ours: Mapping[str, str], theirs: Mapping[str, str], changes: FieldChanges
) -> tuple[str, ...]:
    """A `date` against a `year` and `month`. Returns the fields that this settles."""
    own, their = (next((name for name in ("date", "year") if name in side), "") for side in (ours, theirs))
    if not (own and their):
        return ()
    one, other = _time(ours), _time(theirs)
    if not (one and other):  # such as "in press"
        _note(compare_values(own, ours[own], theirs[their]), own, ours[own], theirs[their], changes)
        return "date", "year"
    if one[0] != other[0]:
        changes.conflicts.append(Conflict(own, ours[own], theirs[their]))
    elif any(a != b for a, b in zip(one, other, strict=False)):
        name = "month" if "month" in ours else own
        changes.conflicts.append(Conflict(name, ours[name], theirs.get("month", theirs[their])))
    elif len(other) > len(one) and own == "date" and "/" not in ours[own]:
        changes.fuller[own] = "-".join(f"{part:02}" for part in other)
    elif len(other) > len(one) and "month" not in ours and 1 <= other[1] <= len(MONTHS):
        changes.added["month"] = theirs.get("month") or list(MONTHS.values())[other[1] - 1]
    return "date", "year", "month"


def _join_keywords(ours: str, theirs: str, changes: FieldChanges) -> None:
    known = set(map(fold, split_list(ours)))
    if new := [word for word in split_list(theirs) if fold(word) not in known]:
        changes.fuller["keywords"] = ("; " if ";" in ours else ", ").join([ours.rstrip(",; "), *new])
