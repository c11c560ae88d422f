"""Which fields an entry has."""

from collections.abc import Iterator, Sequence
from functools import lru_cache

from bibtui.core.edit import editing
from bibtui.core.model.blocks import Entry
from bibtui.core.model.changes import Edit
from bibtui.core.model.datamodel import (
    BIBLATEX_FIELDS,
    BIBTEX_FIELDS,
    BOOKKEEPING,
    ENTRY_TYPES,
    FIELD_ALIASES,
    KEY_FIELDS,
    NAME_FIELDS,
    Dialect,
)
from bibtui.core.model.inheritance import may_inherit
from bibtui.core.syntax.grammar import is_name
from bibtui.lint.checked_block import CheckedBlock
from bibtui.lint.rule import BlockProblem, Fix, Place, Severity, block_rule, excerpt
from bibtui.lint.spelling import nearest_spelling
from bibtui.lint.value import PRINTED

READ_BY_STYLES = PRINTED | KEY_FIELDS | {"doi", "url", "eprint", "ids", "options"}
"""The fields on which the printed references depend."""
_WIDELY_KNOWN = frozenset({"url", "doi", "pmc", "pmid", "keywords", "issn", "isbn", "eprint"}) | BOOKKEEPING
_KNOWN: dict[Dialect, frozenset[str]] = {
    "bibtex": BIBTEX_FIELDS | _WIDELY_KNOWN,
    "biblatex": BIBLATEX_FIELDS | _WIDELY_KNOWN,
}
# Names that other tools and styles use on purpose, though they are a letter away from a standard one.
_DELIBERATE = frozenset(
    {
        *("fjournal", "ajournal", "xjournal", "eissn", "e-issn", "eisbn", "e-isbn", "lccn", "pmcid", "issnl"),
        *(
            "notes",
            "annotate",
            "keyword",
            "files",
            "urls",
            "rating",
            "edited",
            "issued",
            "review",
            "reviewer",
        ),
        *("collation", "nation", "section", "editora", "dates", "data", "state", "name", "node", "vote"),
        *("auditor", "paper", "papers", "editing", "published", "adress-l", "copyright", "creator", "titre"),
    }
)
_CANDIDATES = (*sorted(BIBTEX_FIELDS), *sorted(BIBLATEX_FIELDS - BIBTEX_FIELDS))
_SYNONYMS = FIELD_ALIASES | {modern: old for old, modern in FIELD_ALIASES.items()}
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


def _removal(entry: Entry, indexes: Sequence[int]) -> list[Edit]:
    fields = entry.syntax.fields
    return editing.remove_fields(entry, [fields[index] for index in indexes])


def _renaming(entry: Entry, index: int, name: str) -> list[Edit]:
    return editing.rename_field(entry, entry.syntax.fields[index], name)


def _required(checked: CheckedBlock) -> tuple[tuple[str, ...], ...]:
    entry_type = ENTRY_TYPES[checked.dialect].get(checked.entry.type)
    return entry_type.required if entry_type else ()


@block_rule(
    "missing-field",
    "warning",
    """A field that the entry's type requires is missing or empty
    The reference prints with a gap. Which fields are required depends on the dialect; one of several
    alternatives, such as author or editor, is enough, and inherited fields count.""",
    "@article{a, author = {Oru, Pia}, title = {Tides}, year = 2001}",
    instead="@article{a, author = {Oru, Pia}, title = {Tides}, journal = {Bogs}, year = 2001}",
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
    explained = {_meant(name) for name in fields} | {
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
    other = "date" if names == ("year",) else _SYNONYMS.get(names[0], "")
    if checked.dialect == "biblatex" or not fields.get(other):
        return BlockProblem(place, message)
    message += f"; BibTeX's styles do not read {other} in its place"
    if other != "date":
        fix = Fix(
            f"Rename {other} to {names[0]}", False, _renaming, entry, checked.indexes[other][0], names[0]
        )
        return BlockProblem(place, message, fix)
    year = fields["date"].partition("-")[0]
    if len(year) != 4 or not year.isascii() or not year.isdigit():
        return BlockProblem(place, message)
    return BlockProblem(
        place,
        message,
        Fix(f"Add year {year}", "/" not in fields["date"], editing.set_field, entry, "year", year),
    )


@block_rule(
    "repeated-field",
    "error",
    """An entry has the same field twice
    BibTeX takes the first and Biber the last, so one value is lost. A repeat with the same value is simply
    removed; otherwise choose one, or merge lists and notes. It is only a hint if the references print the
    same either way: the values are equal, or no style prints the field, as with keywords.""",
    "@misc{a, title = {Tides}, note = {In Dutch}, note = {Reprint}}",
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
        keep_first = (_removal, entry, indexes[1:])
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
                place, message, Fix("Keep the one with text", False, _removal, entry, empty), (), severity
            )
            continue
        choices = [
            Fix(f"Keep the first: {excerpt(readings[0].value) or '(empty)'}", False, *keep_first),
            Fix(
                f"Keep the last: {excerpt(readings[-1].value) or '(empty)'}",
                False,
                _removal,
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


@lru_cache(maxsize=1024)
def _meant(name: str) -> str | None:
    """The standard field that `name` is a slip for."""
    if name in BIBLATEX_FIELDS or name in _WIDELY_KNOWN or name in _DELIBERATE or not is_name(name):
        return None
    meant = nearest_spelling(name, _CANDIDATES)
    # A prefix or a number switches a field off, or makes room for a second: xnote, _url, url2.
    if meant and ((name[1:] == meant and name[0] != meant[0]) or not name[-1].isalpha()):
        return None
    return meant


@block_rule(
    "misspelt-field",
    "warning",
    """A field's name is one slip away from a standard one
    Styles silently pass over fields they do not know. Nothing is reported if the entry also has the field
    that is spelt right.""",
    "@misc{a, title = {Tides}, jounral = {Bogs}}",
)
def misspelt_field(checked: CheckedBlock) -> Iterator[BlockProblem]:
    if any(map(_meant, checked.fields)):
        for name, indexes in checked.indexes.items():
            if (meant := _meant(name)) and meant not in checked.fields:
                fix = Fix(f"Rename to {meant}", False, _renaming, checked.entry, indexes[0], meant)
                yield BlockProblem(
                    checked.name_place(indexes[0]), f"no style reads {name}; did you mean {meant}?", fix
                )


@block_rule(
    "empty-field",
    "hint",
    """A field is empty
    Styles treat it as absent. An empty field in an entry that has a crossref is left alone, as it keeps the
    parent's value out.""",
    "@misc{a, title = {Tides}, note = {}}",
    default=False,
)
def empty_field(checked: CheckedBlock) -> Iterator[BlockProblem]:
    fields = checked.fields
    if all(fields.values()) or fields.get("crossref") or fields.get("xdata"):
        return
    needed = {name for names in _required(checked) if not any(map(fields.get, names)) for name in names}
    for name, (index, *repeats) in checked.indexes.items():
        _, _, start, end = checked.spans[index]
        if not (fields[name] or repeats or name in needed or checked.readings[index].uses) and start < end:
            fix = Fix("Remove the field", name not in ("url", "file"), _removal, checked.entry, [index])
            yield BlockProblem(checked.name_place(index), f"{excerpt(name)} is empty", fix)


@block_rule(
    "unknown-field",
    "hint",
    """A field that the dialect's standard styles do not know
    Such fields are harmless, and other styles and tools rely on many of them. The fix removes the field with
    its content. Besides the standard fields, url, doi, eprint, isbn, issn, pmid, pmc and keywords count as
    known.""",
    "@misc{a, title = {Tides}, shelf = {B4}}",
    default=False,
)
def unknown_field(checked: CheckedBlock) -> Iterator[BlockProblem]:
    known = _KNOWN[checked.dialect]
    for index, reading in enumerate(checked.readings):
        # `author+an` annotates a field for Biber.
        if reading.name.partition("+")[0] not in known and not _meant(reading.name):
            fix = Fix("Remove the field", False, _removal, checked.entry, [index])
            message = f"{excerpt(reading.name)} is not a standard {checked.dialect} field"
            yield BlockProblem(checked.name_place(index), message, fix)
