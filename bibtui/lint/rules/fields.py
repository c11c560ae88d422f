"""Which fields an entry has."""

from collections.abc import Iterator, Sequence

from bibtui.core.edit import editing
from bibtui.core.encoding import readable
from bibtui.core.model.blocks import Entry
from bibtui.core.model.changes import Change, Edit
from bibtui.core.model.database import Database
from bibtui.core.model.datamodel import (
    BOOKKEEPING,
    ENTRY_TYPES,
    FIELD_ALIASES,
    KEY_FIELDS,
    NAME_FIELDS,
)
from bibtui.core.model.inheritance import may_inherit
from bibtui.lint.checked_block import CheckedBlock
from bibtui.lint.counterparts import stand_in
from bibtui.lint.rewriting import removal, rewriting
from bibtui.lint.rule import BlockProblem, Fix, Place, Question, Severity, block_rule, excerpt
from bibtui.lint.rules.dates import year_in_date
from bibtui.lint.rules.field_names import meant_field
from bibtui.lint.rules.venues import names_conference
from bibtui.lint.value import PRINTED

READ_BY_STYLES = PRINTED | KEY_FIELDS | {"doi", "url", "eprint", "ids", "options"}
"""The fields on which the printed references depend."""
# What the chapters of a book have in common.
_OF_THE_WHOLE = ("booktitle", "publisher", "year", "date", "journal", "journaltitle")
_LIST_SEPARATORS = dict.fromkeys(
    NAME_FIELDS | {"publisher", "location", "language"}, " and "
) | dict.fromkeys(
    KEY_FIELDS - {"crossref", "xref"} | BOOKKEEPING | {"keywords", "groups", "ids", "isbn", "issn"}, ", "
)
_TEXT_SEPARATORS = {
    "file": ";",
    **dict.fromkeys(("note", "annote", "annotation", "comment", "abstract"), "; "),
}
_SORTED_BY = {
    "misc": ("author", "key"),
    "booklet": ("author", "key"),
    "manual": ("author", "organization", "key"),
    "proceedings": ("editor", "organization", "key"),
}


def _required(checked: CheckedBlock) -> tuple[tuple[str, ...], ...]:
    entry_type = ENTRY_TYPES[checked.dialect].get(checked.entry.type)
    return entry_type.required if entry_type else ()


@block_rule(
    "missing-field",
    "warning",
    """A field that the entry's type requires is missing or empty
    The reference prints with a gap. Which fields are required depends on the dialect; one of several
    alternatives, such as author or editor, is enough, and inherited fields count. The fix renames a field
    that holds the text, such as a thesis's institution. What all parts of a book lack, the app asks
    for once.""",
    "@article{a, author = {Oru, Pia}, title = {Tides}, year = 2001}",
    instead="@article{a, author = {Oru, Pia}, title = {Tides}, journal = {Bogs}, year = 2001}",
    reads=(),
)
def missing_field(checked: CheckedBlock) -> Iterator[BlockProblem]:
    fields = checked.fields
    missing = [
        names for names in _required(checked) if not (fields.get(names[0]) or any(map(fields.get, names)))
    ]
    if not missing:
        return
    entry = checked.entry
    inherited = checked.database.inherited(entry) if may_inherit(entry, fields) else {}

    if any(checked.database.find(key) is None for _, key in checked.links):
        return  # the missing parent is the problem, and may well have them
    # Those that another rule explains: the value is there, but under a wrong name or in an undefined macro.
    explained = {meant_field(name) for name in fields} | {
        each.name for each in checked.readings if any(use.text is None for use in each.uses)
    }
    if "usetranslator" in fields.get("options", "") and fields.get("translator"):
        explained.add("author")
    for names in missing:
        if not any(name in explained or (name in inherited and inherited[name].value) for name in names):
            yield _report_missing(checked, names)


@block_rule(
    "unsortable",
    "hint",
    """An entry has nothing to be sorted by
    Where the type needs no author, BibTeX's standard styles still warn unless there is an author, editor,
    organization or key field to sort by.""",
    "@misc{a, title = {Tides}}",
    instead="@misc{a, title = {Tides}, key = {Tides}}",
    dialects=("bibtex",),
    default=False,
)
def unsortable(checked: CheckedBlock) -> Iterator[BlockProblem]:
    names = _SORTED_BY.get(checked.entry.type, ())
    if names and not any(map(checked.database.resolved(checked.entry).get, names)):
        yield BlockProblem(
            Place(0, checked.entry.syntax.key_end, names[0]), f"to sort, it needs {' or '.join(names)}"
        )


def _report_missing(checked: CheckedBlock, names: tuple[str, ...]) -> BlockProblem:
    entry, fields = checked.entry, checked.fields
    if empty := next((name for name in names if name in fields), None):
        return BlockProblem(
            checked.value_place(checked.indexes[empty][0]), f"{empty} is empty, but @{entry.type} needs it"
        )
    if checked.dialect == "biblatex":
        names = tuple(name for name in names if name not in FIELD_ALIASES)
    place = checked.type_place()._replace(field=names[0], part=None)
    message = f"@{entry.type} needs {' or '.join(names)}"
    fix = None
    if names == ("year",) and fields.get("date"):
        message += "; BibTeX's styles do not read date in its place"
        if year := year_in_date(fields["date"]):
            fix = Fix(f"Add year {year}", "/" not in fields["date"], editing.set_field, entry, "year", year)
    elif entry.type == "article" and names[0].startswith("journal") and fields.get("booktitle"):
        message += "; it has a booktitle, which is not printed"
        if names_conference(fields["booktitle"]):
            fix = Fix("Use @inproceedings", False, editing.set_type, entry, "inproceedings")
        else:
            fix = rewriting(checked, f"Rename booktitle to {names[0]}", None, {"booktitle": names[0]})
    elif other := stand_in(names[0], fields):
        message += f"; styles do not read {other} in its place"
        fix = rewriting(checked, f"Rename {other} to {names[0]}", None, {other: names[0]})
    elif names[0] in _OF_THE_WHOLE:
        return _ask_for_the_whole(checked, BlockProblem(place, message), names[0])
    return BlockProblem(place, message, fix)


def _ask_for_the_whole(checked: CheckedBlock, problem: BlockProblem, name: str) -> BlockProblem:
    """The parts of one book all lack the same: it is given to their parent, or else to each of them."""
    database, fields = checked.database, checked.fields
    if parent := database.find(fields["crossref"]) if fields.get("crossref") else None:
        if parent.syntax_problems or parent.commented:
            return problem
        title = parent.syntax.field("title")
        if name == "booktitle" and title and "booktitle" not in parent.fields and "booktitle" not in fields:
            copy = [("booktitle", readable(parent.raw(title)))]
            description = f"Give {excerpt(parent.key)} its title as booktitle too"
            return problem._replace(fix=Fix(description, False, editing.add_fields, parent, copy))
        whole, effect = (
            parent.key,
            f"It will be written in {excerpt(parent.key)}, for all that inherit from it",
        )
    elif name == "publisher" and (whole := fields.get("booktitle", "")):
        effect = "It will be written in all entries with this booktitle and year that lack it"
    else:
        return problem

    def answered(answer: str) -> Change:
        parts = [parent] if parent else _lacking(database, name, whole, fields.get("year"))
        edits = [edit for entry in parts for edit in editing.set_field(entry, name, answer)]
        return Change(f"Set the {name} of {excerpt(whole)}", edits)

    subject = f"{name} {whole} {'' if parent else fields.get('year')}"
    return problem._replace(
        question=Question(f"What is the {name} of {excerpt(whole)}?", subject, effect, answered)
    )


def _lacking(database: Database, name: str, booktitle: str, year: str | None) -> list[Entry]:
    return [
        entry
        for entry in database.entries
        if "booktitle" in entry.text.lower() and not entry.commented and not entry.syntax_problems
        for fields in [database.resolved(entry)]
        if (fields.get("booktitle"), fields.get("year")) == (booktitle, year) and not fields.get(name)
    ]


@block_rule(
    "repeated-field",
    "error",
    """An entry has the same field twice
    BibTeX takes the first and Biber the last, so one value is lost. A repeat with the same value is simply
    removed; otherwise choose one, or merge lists and notes. It is only a hint if the references print the
    same either way: the values are equal, or no style prints the field, as with keywords.""",
    "@misc{a, title = {Tides}, note = {In Dutch}, note = {Reprint}}",
    reads=(),
)
def repeated_field(checked: CheckedBlock) -> Iterator[BlockProblem]:
    if len(checked.fields) == len(checked.readings):
        return
    entry = checked.entry
    for name, indexes in checked.indexes.items():
        if len(indexes) == 1:
            continue
        readings = [checked.readings[index] for index in indexes]
        place = checked.name_place(indexes[1])
        said = f"{excerpt(name)} is given {'twice' if len(indexes) == 2 else f'{len(indexes)} times'}"
        keep_first = (removal, entry, indexes[1:])
        if len({(each.value, tuple(use for use in each.uses if use.text is None)) for each in readings}) == 1:
            fix = Fix("Remove the repeat", True, *keep_first)
            yield BlockProblem(place, f"{said}, with the same value", fix, severity="hint")
            continue
        severity: Severity | None = None if name in READ_BY_STYLES else "hint"
        message = f"{said}: BibTeX takes the first and Biber the last"
        empty = [
            index for index, each in zip(indexes, readings, strict=True) if not (each.value or each.uses)
        ]
        if len(empty) == len(indexes) - 1:
            yield BlockProblem(
                place, message, Fix("Keep the one with text", False, removal, entry, empty), (), severity
            )
            continue
        choices = [
            Fix(f"Keep the first: {excerpt(readings[0].value) or '(empty)'}", False, *keep_first),
            Fix(
                f"Keep the last: {excerpt(readings[-1].value) or '(empty)'}",
                False,
                removal,
                entry,
                indexes[:-1],
            ),
        ]
        separator = _LIST_SEPARATORS.get(name) or _TEXT_SEPARATORS.get(name)
        merge = None
        if separator and not entry.syntax.problems and not any(each.uses for each in readings):
            merge = Fix("Merge them", False, _merger, entry, indexes, separator)
            choices.insert(0, merge)
        yield BlockProblem(place, message, merge, choices, severity)


def _merger(entry: Entry, indexes: Sequence[int], separator: str) -> list[Edit]:
    fields = [entry.syntax.fields[index] for index in indexes]
    values = dict.fromkeys("".join(piece.text for piece in field.pieces).strip() for field in fields)
    merged = separator.join(filter(None, values))
    return [*editing.set_text(entry, fields[0], merged), *editing.remove_fields(entry, fields[1:])]


@block_rule(
    "empty-field",
    "hint",
    """A field is empty
    Styles treat it as absent. An empty field in an entry that has a crossref is left alone, as it keeps the
    parent's value out.""",
    "@misc{a, title = {Tides}, note = {}}",
    default=False,
    reads=(),
)
def empty_field(checked: CheckedBlock) -> Iterator[BlockProblem]:
    fields = checked.fields
    if all(fields.values()) or fields.get("crossref") or fields.get("xdata"):
        return
    needed = {name for names in _required(checked) if not any(map(fields.get, names)) for name in names}
    for name, (index, *repeats) in checked.indexes.items():
        _, _, start, end = checked.spans[index]
        if not (fields[name] or repeats or name in needed or checked.readings[index].uses) and start < end:
            fix = Fix("Remove the field", name not in ("url", "file"), removal, checked.entry, [index])
            yield BlockProblem(checked.name_place(index), f"{excerpt(name)} is empty", fix)
