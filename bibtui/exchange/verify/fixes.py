"""Taking fields from a record into an entry, in the dialect and style of its file."""

from collections.abc import Iterable

from bibtui.core.edit import editing
from bibtui.core.edit.style import entry_style
from bibtui.core.model.blocks import Entry
from bibtui.core.model.changes import Change, Edit
from bibtui.core.model.document import Document
from bibtui.exchange.catalogues.record import Record
from bibtui.exchange.importing.dialects import Adapter
from bibtui.exchange.verify.judging import PUBLISHED, Difference
from bibtui.exchange.verify.reference import ROLES, reference_in, reference_of
from bibtui.exchange.work import Work
from bibtui.likeness.names import is_cut_short
from bibtui.lint.rule import Fix

_PLACE = ("venue", "year", "volume", "number", "pages", "doi")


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
    return Fix(f"Take the {name} from {record.source}", False, _taking, entry, record, [role])


def filling(entry: Entry, role: str, record: Record) -> tuple[str, Fix] | None:
    """The field that the entry would gain, with the fix; None if there is no room for it."""
    theirs = reference_in(record)
    # An undefined macro reads as nothing, but is not a gap.
    written = (value for name, value in entry.written_fields() if name in ROLES[role])
    if any(not isinstance(value, str) for value in written):
        return None
    if (
        role in ("venue", "volume", "number", "pages")
        and reference_of(entry).profile.kind != theirs.profile.kind
    ):
        return None
    name = theirs.field(role)
    name = {"journaltitle": "journal", "date": "year"}.get(name, name)
    return name, Fix(f"Add the {name} from {record.source}", True, _taking, entry, record, [role])


def _taking(entry: Entry, record: Record, roles: Iterable[str]) -> list[Edit]:
    """Make these roles say what the record says. One that the record leaves empty is emptied."""
    ours, theirs, roles = reference_of(entry), reference_in(record), list(roles)
    fields = {theirs.field(role): theirs.tex(role) for role in roles if theirs.field(role)}
    if "year" in roles and theirs.profile.year is not None:
        fields = {name: value for name, value in fields.items() if name not in ROLES["year"]}
        fields["date"] = f"{theirs.profile.year:04}"
    if "author" in roles and not is_cut_short(theirs.tex("author")):
        # The entry may spell out a name that the record abbreviates.
        names = (ours.name_of(person) or name for person, name in theirs.names)
        fields[theirs.field("author")] = " and ".join(names)
    upgrades = len(roles) > 1
    if upgrades and ours.profile.arxiv_id and not ours.fields.get("eprint"):
        fields |= {"eprint": ours.profile.arxiv_id, "eprinttype": "arxiv"}
    adapter, style = Adapter(entry.document), entry_style(entry)
    entry_type, values = adapter.adapt(Work(record.work.type, fields))

    # Step by step on a copy, because edits to neighbouring fields would overlap.
    draft = Document(entry.text).entries[0]

    def step(edits: list[Edit]) -> None:
        draft.document.database.apply(Change("", edits))

    moves = "venue" in roles and (
        upgrades or (ours.field("venue") == "booktitle") != (theirs.field("venue") == "booktitle")
    )
    outdated = {
        name for role in roles for name in ROLES[role] if name != "editor" or name == ours.field(role)
    }
    outdated |= {"subtitle"} if "title" in roles else {"month", "day"} if upgrades else set()
    new = []
    for value in values:
        kin = next((each for each in ROLES.values() if value.name in each), (value.name,))
        own = next((each for name in kin if name in outdated and (each := draft.syntax.field(name))), None)
        if own is None:
            new.append((value.name, adapter.raw(value, style)))
            continue
        name = value.name if moves and kin == ROLES["venue"] else own.name
        step(editing.set_field(draft, own.name, adapter.spell(name, value.text)))
        if name != own.name and (own := draft.syntax.field(own.name)):
            step(editing.rename_field(draft, own, name))
        outdated.discard(name)
    for name in sorted(outdated & draft.fields.keys()):
        step(editing.remove_field(draft, name))
    if (moves and ours.field("venue")) or upgrades:
        step(editing.set_type(draft, entry_type))
    if draft.text == entry.text:  # the entry itself knows the habits of its file
        return editing.add_fields(entry, new)
    step(editing.add_fields(draft, new))
    return editing.set_source(entry, draft.source)
