"""Entries that inherit from others."""

from collections.abc import Iterator, Sequence
from functools import partial

from bibtui.core.edit import editing, references
from bibtui.core.errors import EditError
from bibtui.core.model.blocks import Command, Entry
from bibtui.core.model.changes import Change, Edit, Outcome
from bibtui.core.model.database import Database
from bibtui.core.model.datamodel import FIELD_ALIASES, LIST_FIELDS, NAME_FIELDS
from bibtui.core.model.document import Document
from bibtui.core.model.key_index import aliases_of, split_keys
from bibtui.core.model.xdata import xdata_references
from bibtui.core.tex.names import split_names
from bibtui.core.text import unpaired_braces
from bibtui.lint.checked_block import CheckedBlock
from bibtui.lint.relations import POINTERS, Relations
from bibtui.lint.rule import BlockProblem, Fix, Place, Question, block_rule, excerpt, has_any
from bibtui.lint.spelling import NearKeys, is_same_name

LINKS = frozenset({"crossref", "xdata"})
"""The fields through which an entry inherits."""


@block_rule(
    "crossref-missing",
    "error",
    """A crossref or xdata names no entry
    The entry inherits nothing. If the parent is in another file, check the files together. BibTeX does
    not know the aliases in ids. For Biber, the letter case must match, and xdata=key-field must name a field
    of an @xdata entry, or it prints as it stands or makes Biber hang. The fix corrects a mistyped key;
    otherwise the app asks which entry is meant, once for all that name it.""",
    "@misc{a, title = {Tides}, crossref = {proc2001}}",
    instead="@misc{a, title = {Tides}, crossref = {proc2001}}\n"
    "@proceedings{proc2001, title = {Bogs}, year = 2001}",
    only_if=lambda shape: shape.inherits,
)
def crossref_missing(checked: CheckedBlock) -> Iterator[BlockProblem]:
    for field, key in checked.links and dict.fromkeys(checked.links):
        database, is_biber = checked.database, checked.dialect == "biblatex"
        place = checked.value_place(checked.indexes[field][0])
        database.inherited(checked.entry)  # from now on, a change to the parent has this entry checked again
        parent = database.find(key)
        if parent is None:
            yield _report_missing(checked, place, key)
        elif is_biber and key != parent.key and key not in aliases_of(parent):
            yield _report_miscased(checked, place, key, parent)
        elif field != "crossref" and parent.type != "xdata":
            yield BlockProblem(place, f"Biber takes nothing from {excerpt(key)}, as it is no @xdata entry")
        elif field not in LINKS:
            yield from _check_field_references(checked, place, key, parent)


@block_rule(
    "related-missing",
    "warning",
    """An xref, related or entryset names no entry
    Biber warns, and the reference prints without the work that it points to. If that is in another file,
    check the files together.""",
    "@misc{a, title = {Tides}, related = {Oru2001}}\n@misc{oru2001, title = {Bogs}}",
    dialects=("biblatex",),
    only_if=has_any(*POINTERS),
)
def related_missing(checked: CheckedBlock) -> Iterator[BlockProblem]:
    if POINTERS.isdisjoint(checked.fields):
        return
    for field in sorted(POINTERS.intersection(checked.fields)):
        place = checked.value_place(checked.indexes[field][0])
        for key in dict.fromkeys(split_keys(checked.fields[field])):
            target = checked.database.find(key)
            if target is None:
                yield BlockProblem(
                    place, f"no entry has the key {excerpt(key)}", question=_which(checked, key)
                )
            elif key != target.key and key not in aliases_of(target):
                yield _report_miscased(checked, place, key, target)


def _report_miscased(checked: CheckedBlock, place: Place, key: str, target: Entry) -> BlockProblem:
    message = f"no entry has the key {excerpt(key)}: for Biber, {excerpt(target.key)} is another key"
    return BlockProblem(place, message, _redirecting(checked, key, target.key, safe=True))


def _report_missing(checked: CheckedBlock, place: Place, key: str) -> BlockProblem:
    database, message = checked.database, f"no entry has the key {excerpt(key)}"
    holder = next((each for each in database.with_alias(key) if each.key and not each.commented), None)
    if holder and holder is not checked.entry:
        why = "BibTeX does not read ids" if checked.dialect == "bibtex" else "the letter case differs"
        fix = _redirecting(checked, key, holder.key, safe=True)
        return BlockProblem(place, f"{message}: it is an alias of {excerpt(holder.key)}, but {why}", fix)
    near = [each for each in database.table(NearKeys).near(key) if each not in (key, checked.entry.key)]
    message += f"; did you mean {excerpt(near[0])}?" if near else ""
    if near and is_same_name(key, near[0]):
        return BlockProblem(place, message, _redirecting(checked, key, near[0], safe=False))
    return BlockProblem(place, message, question=_which(checked, key, near))


def _which(checked: CheckedBlock, key: str, near: Sequence[str] = ()) -> Question:
    return Question(
        f"Which entry is meant by {excerpt(key)}?",
        key.lower(),
        "Its key will be written wherever this one is named",
        partial(_answered, checked.database, key),
        [(each, "") for each in near],
    )


def _redirecting(checked: CheckedBlock, old: str, new: str, *, safe: bool) -> Fix | None:
    if checked.block.document.encoding.lacks(new) or unpaired_braces(new):
        return None
    if "-" in new and any(field not in LINKS for field, _ in checked.links):
        return None  # in xdata=key-field, the hyphen would end the key
    return Fix(
        f"Write {new}", safe, references.redirect, checked.entry, lambda key: new if key == old else key
    )


def _answered(database: Database, old: str, answer: str) -> Change:
    parent = database.find(answer)
    if parent is None:
        raise EditError(f"no entry has the key {answer}")
    edits = [
        edit
        for command in references.referrers(database, [old])
        if command is not parent
        for edit in references.redirect(
            command, lambda key: parent.key if key.lower() == old.lower() else key
        )
    ]
    if not edits:
        raise EditError(f"{parent.key} cannot inherit from itself")
    return Change(f"Refer to {parent.key} instead of {old}", edits)


def _check_field_references(
    checked: CheckedBlock, place: Place, key: str, parent: Entry
) -> Iterator[BlockProblem]:
    """Check each `xdata=key-field` or `xdata=key-field-number` in one field."""
    field = place.field or ""
    offered = {
        FIELD_ALIASES.get(name, name): text for name, text in checked.database.resolved(parent).items()
    }
    value = checked.fields[field]
    for found in xdata_references(value):
        if found["key"] != key:
            continue
        written, fix = found["field"], None
        name = FIELD_ALIASES.get(written.lower(), written.lower())
        if not offered.get(name):
            trouble = f"{excerpt(key)} has no {excerpt(written)}"
        elif _shape(name) != _shape(FIELD_ALIASES.get(field, field)):
            trouble = f"{field} cannot take the {name}, which is {_shape(name)}"
        elif name != written:
            trouble = f"its name for {written} is {name}"
            meant = value[: found.start("field")] + name + value[found.end("field") :]
            fix = Fix(f"Write {name}", True, editing.set_first, checked.entry, field, meant)
        elif found["item"] and not 0 < int(found["item"]) <= len(split_names(offered[name])):
            trouble = f"the {name} of {excerpt(key)} has no item {found['item']}"
        else:
            continue
        yield BlockProblem(place, f"Biber cannot follow {excerpt(found[0])}: {trouble}", fix)


def _shape(field: str) -> str:
    return "a list of names" if field in NAME_FIELDS else "a list" if field in LIST_FIELDS else "one text"


@block_rule(
    "crossref-cycle",
    "error",
    """An entry inherits from itself
    Following its crossref or xdata leads back to it. Biber stops with an error, and BibTeX inherits only part
    of what was meant.""",
    "@misc{a, title = {Moss}, crossref = {b}}\n@misc{b, title = {Peat}, crossref = {a}}",
    instead="@misc{a, title = {Moss}, crossref = {b}}\n@misc{b, title = {Peat}}",
    only_if=lambda shape: shape.inherits,
)
def crossref_cycle(checked: CheckedBlock) -> Iterator[BlockProblem]:
    links = checked.links
    if links and checked.database.inheritance.is_cyclic(checked.entry):
        field, own = links[0][0], excerpt(checked.entry.key)
        message = f"following {field} from {own} leads back to {own}"
        yield BlockProblem(checked.value_place(checked.indexes[field][0]), message)


@block_rule(
    "crossref-order",
    "error",
    """A crossref names an entry that stands earlier
    Unless that parent is cited too, BibTeX has passed it by the time it learns that it is needed, and reports
    a bad cross reference. The fix moves the parent behind its last child.""",
    "@proceedings{bogs, title = {Bogs}, booktitle = {Bogs}, year = 2001}\n\n"
    "@inproceedings{a, author = {Oru, Pia}, title = {Tides}, crossref = {bogs}}",
    dialects=("bibtex",),
    only_if=has_any("crossref"),
)
def crossref_order(checked: CheckedBlock) -> Iterator[BlockProblem]:
    key, database, entry = checked.fields.get("crossref"), checked.database, checked.entry
    parent = database.first_with_key(key) if key else None
    if parent is None or database.position(parent) >= database.position(entry):
        return
    if database.inheritance.is_cyclic(entry):
        return
    name, fix = excerpt(parent.key), None
    movable = not parent.commented and not parent.syntax_problems
    alone = len(database.with_key(parent.key)) == 1
    if movable and alone and parent.document is entry.document:
        # Further down, a macro that is defined twice may mean something else. With \nocite{*}, a parent
        # that stands behind its child no longer passes on what it inherits itself.
        safe = not checked.relations.redefines and "crossref" not in parent.fields
        fix = Fix(f"Move {name} behind its last child", safe, _move, parent, checked.relations)
    message = f"{name} stands before this entry, so BibTeX finds it only if it is cited too"
    yield BlockProblem(checked.value_place(checked.indexes["crossref"][0]), message, fix)


class _Runaways:
    """The broken commands that BibTeX reads on from, into the blocks after them."""

    def __init__(self, _database: Database) -> None:
        self._indexes: dict[Document, list[int]] = {}

    def follow(self, _outcome: Outcome) -> None:
        self._indexes.clear()

    def indexes(self, document: Document) -> list[int]:
        if document not in self._indexes:
            blocks = enumerate(document.blocks)
            self._indexes[document] = [
                at for at, each in blocks if isinstance(each, Command) and each.overruns
            ]
        return self._indexes[document]


def _move(parent: Entry, relations: Relations) -> list[Edit]:
    child = relations.last_child(parent)
    if child.syntax.closer is None:
        return []  # the parent would become part of it
    document = parent.document
    passed = range(document.index(parent), document.index(child) + 1)
    if any(index in passed for index in document.database.table(_Runaways).indexes(document)):
        return []  # BibTeX would take the parent for part of an unclosed value
    end, newline = len(child.source), parent.document.newline
    gap = newline * min(max(parent.text.count(newline, len(parent.source)), 1), 2)
    ending = "" if child.text.endswith(("\n", "\r")) else newline
    return [*editing.remove_blocks([parent]), Edit(child, end, end, gap + parent.source + ending)]
