"""Taking fields from a record into an entry, in the dialect and style of its file."""

import re
from collections.abc import Sequence

from bibtui.core.edit import editing
from bibtui.core.edit.style import entry_style
from bibtui.core.model.blocks import Entry
from bibtui.core.model.changes import Edit
from bibtui.core.tex.commands import KNOWN
from bibtui.exchange.catalogues.record import Record
from bibtui.exchange.importing.dialects import Adapter
from bibtui.exchange.importing.filling import filling_edits
from bibtui.exchange.verify.authors import corrected_authors
from bibtui.exchange.verify.reference import ROLES, Reference, reference_in, reference_of
from bibtui.exchange.verify.verdict import PUBLISHED, Difference
from bibtui.exchange.work import Work
from bibtui.likeness.preprints import MAY_LABEL, is_preprint_label
from bibtui.lint.rule import Fix
from bibtui.lint.value import command_names

_PLACE = ("venue", "year", "volume", "number", "pages", "doi")
_UNESCAPED = re.compile(r"(?<!\\)[&%#]")
_RANGE = re.compile(r"(\w+) ?[-–—]+ ?(\w+)")


def correction(entry: Entry, difference: Difference, record: Record | None) -> Fix | None:
    """Never safe: the record may be the one that is wrong."""
    role, name, _, theirs, _ = difference
    if role == "doi":
        if name not in ("doi", "eprint"):
            return None
        if theirs:
            return Fix(f"Write {theirs}", False, editing.set_field, entry, name, theirs)
        return Fix(f"Remove the {name}", False, editing.remove_field, entry, name)
    if record is None:
        return None
    if role == PUBLISHED:
        return Fix("Cite the published version", False, _taking, entry, record, _PLACE)
    return Fix(f"Take the {difference.name} from {record.source}", False, _taking, entry, record, [role])


def filling(entry: Entry, role: str, record: Record) -> tuple[str, Fix] | None:
    """The field that the entry would gain, with the fix; None if there is no room for it."""
    # An undefined macro reads as nothing, but is not a gap.
    written = (value for name, value in entry.written_fields() if name in ROLES[role])
    if any(not isinstance(value, str) for value in written):
        return None
    theirs = reference_in(record)
    name = theirs.field(role)
    name = {"journaltitle": "journal", "date": "year"}.get(name, name)
    # A trusted file may use commands that only its own paper defines.
    is_safe = role == "doi" or all(f"\\{each}" in KNOWN for each in command_names(theirs.tex(role)))
    return name, Fix(f"Add the {name} from {record.source}", is_safe, _taking, entry, record, [role])


def _value(ours: Reference, theirs: Reference, role: str) -> str:
    """The record's value as it is to be written. A trusted file's may need tidying."""
    tex = corrected_authors(ours, theirs) if role == "author" else theirs.tex(role)
    if role == "doi":
        return theirs.doi
    if role == "year" and theirs.profile.year is not None:
        return f"{theirs.profile.year:04}"
    if theirs.field(role) == "pages" and (ends := _RANGE.fullmatch(tex)):
        return f"{ends[1]}--{ends[2]}"
    return _UNESCAPED.sub(r"\\\g<0>", tex)


def _taking(entry: Entry, record: Record, roles: Sequence[str]) -> list[Edit]:
    """Make these roles say what the record says. One that the record leaves empty is emptied."""
    ours, theirs, upgrades = reference_of(entry), reference_in(record), roles == _PLACE
    names = {role: "date" if role == "year" else theirs.field(role) for role in roles if theirs.field(role)}
    fields = {name: _value(ours, theirs, role) for role, name in names.items()}
    if upgrades and ours.profile.arxiv_id and not ours.fields.get("eprint"):
        fields |= {"eprint": ours.profile.arxiv_id, "eprinttype": "arxiv"}
    adapter, style = Adapter(entry.document), entry_style(entry)
    entry_type, values = adapter.adapt(Work(record.work.type, fields))
    # From a journal to proceedings, or back, the field's name and the type change too.
    in_book = [side.field("venue") not in ("journal", "journaltitle") for side in (ours, theirs)]
    is_elsewhere = in_book[0] != in_book[1] or ours.field("venue") not in ROLES["venue"]
    moves = upgrades or ("venue" in roles and bool(ours.field("venue")) and is_elsewhere)

    raws, outdated = {}, _outdated(ours, roles)
    for value in values:
        role = next((role for role in roles if value.name in ROLES[role]), "")
        own = ours.field(role) if role else ""
        # The entry's name for the field stays. But an article number is no page, nor an editor an author.
        is_renamed = role in ("pages", "author") or (moves and role == "venue")
        name = own if own in entry.fields and not is_renamed else value.name
        raws[name] = adapter.raw(value._replace(name=name), style)
        outdated.add(own)
    removed = sorted((outdated & entry.fields.keys()) - raws.keys())
    return filling_edits(entry, raws, removed, entry_type if moves else "")


def _outdated(ours: Reference, roles: Sequence[str]) -> set[str]:
    """The fields that must be rewritten or go, lest they contradict the new values."""
    if roles == _PLACE:
        labels = (name for name in MAY_LABEL if is_preprint_label(ours.fields.get(name, "")))
        return {"month", "day", *labels, *(name for role in roles for name in ROLES[role])}
    if not ours.field(roles[0]):
        return set()
    return {"title": {"subtitle"}, "year": set(ROLES["year"])}.get(roles[0], set())
