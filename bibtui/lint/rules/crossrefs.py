"""Entries that inherit from others."""

from collections.abc import Iterator

from bibtui.core.edit import editing
from bibtui.core.model.blocks import Entry
from bibtui.core.model.changes import Edit
from bibtui.lint.checked_block import CheckedBlock
from bibtui.lint.relations import Relations
from bibtui.lint.rule import BlockProblem, Fix, block_rule, excerpt


@block_rule(
    "crossref-missing",
    "error",
    """A crossref or xdata names no entry
    The entry inherits nothing. If the parent is in another file, check the files together. For Biber, the
    letter case must match too.""",
    "@misc{a, title = {Tides}, crossref = {proc2001}}",
    instead="@misc{a, title = {Tides}, crossref = {proc2001}}\n"
    "@proceedings{proc2001, title = {Bogs}, year = 2001}",
)
def crossref_missing(checked: CheckedBlock) -> Iterator[BlockProblem]:
    for field, key in checked.links:
        parent, fix = checked.database.first_with_key(key), None
        if checked.dialect == "biblatex" and checked.relations.aliases[key]:
            continue
        if parent is None:
            message = f"no entry has the key {excerpt(key)}"
        elif checked.dialect == "biblatex" and all(
            each.key != key for each in checked.database.with_key(key)
        ):
            message = f"no entry has the key {excerpt(key)}: for Biber, {excerpt(parent.key)} is another key"
            if field == "crossref" and not checked.block.document.encoding.lacks(parent.key):
                fix = Fix(f"Write {parent.key}", True, editing.set_field, checked.entry, field, parent.key)
        else:
            continue
        yield BlockProblem(checked.value_place(checked.indexes[field][0]), message, fix)


@block_rule(
    "crossref-cycle",
    "error",
    """An entry inherits from itself
    Following its crossref or xdata leads back to it. Biber stops with an error, and BibTeX inherits only part
    of what was meant.""",
    "@misc{a, title = {Moss}, crossref = {b}}\n@misc{b, title = {Peat}, crossref = {a}}",
    instead="@misc{a, title = {Moss}, crossref = {b}}\n@misc{b, title = {Peat}}",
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
    alone = len(database.with_key(parent.key)) == 1 and "crossref" not in parent.fields
    if movable and alone and parent.document is entry.document:
        # A macro that is defined twice may mean something else further down.
        fix = Fix(
            f"Move {name} behind its last child",
            not checked.relations.redefines,
            _move,
            parent,
            checked.relations,
        )
    message = f"{name} stands before this entry, so BibTeX finds it only if it is cited too"
    yield BlockProblem(checked.value_place(checked.indexes["crossref"][0]), message, fix)


def _move(parent: Entry, relations: Relations) -> list[Edit]:
    child = relations.last_child(parent)
    if child.syntax.closer is None:
        return []  # the parent would become part of it
    end, newline = len(child.source), parent.document.newline
    gap = newline * min(max(parent.text.count(newline, len(parent.source)), 1), 2)
    ending = "" if child.text.endswith(("\n", "\r")) else newline
    return [*editing.remove_blocks([parent]), Edit(child, end, end, gap + parent.source + ending)]
