"""Entries as a .bib file that compiles alone."""

import re
from collections.abc import Iterator, Sequence
from graphlib import CycleError, TopologicalSorter

from bibtui.core.edit import editing, references
from bibtui.core.encoding import readable
from bibtui.core.errors import BibError
from bibtui.core.merge.markers import has_markers
from bibtui.core.model.blocks import Command, Entry, StringBlock
from bibtui.core.model.changes import Change, Edit, by_block
from bibtui.core.model.database import Database
from bibtui.core.model.datamodel import BOOKKEEPING
from bibtui.core.model.document import Document
from bibtui.core.text import replace

_MOST_MENDING_ROUNDS = 5


def entries_source(entries: Sequence[Entry]) -> str:
    """The entries as they are written, for the clipboard."""
    return "\n\n".join(map(_source, entries))


def write_bib(entries: Sequence[Entry]) -> str:
    """The entries, then those they refer to, after the preambles and the macros that they use."""
    return "".join(bib_parts(entries))


def bib_parts(entries: Sequence[Entry]) -> Iterator[str]:
    """`write_bib`, a block at a time."""
    if not entries:
        return
    database = entries[0].document.database
    chosen = list(references.with_needed(database, entries))
    preambles = [block for block in database.preambles if database.is_live(block)]
    strings = needed_strings(database, [*preambles, *chosen])
    blocks: list[Command] = [*strings, *preambles, *_parents_last(database, chosen)]
    names = [name for block in strings for name, _ in block.definitions]
    if len(set(names)) < len(names):  # a macro changes its meaning on the way, so the order matters
        blocks.sort(key=database.position)
    for number, block in enumerate(blocks):
        yield "\n" * bool(number) + _sound_source(block) + "\n"


def _parents_last(database: Database, entries: list[Entry]) -> list[Entry]:
    """BibTeX finds a parent that is not cited only after its child."""
    children: dict[Entry, list[Entry]] = {}
    for entry in entries:
        may_be_child = "crossref" in entry.text.lower() and entry.document.dialect == "bibtex"
        key = entry.fields.get("crossref") if may_be_child else None
        if key and (parent := database.find(key)):
            children.setdefault(parent, []).append(entry)
    try:
        parents = [entry for entry in TopologicalSorter(children).static_order() if entry in children]
    except CycleError:
        return entries
    return [entry for entry in entries if entry not in children] + parents


def needed_strings(database: Database, users: Sequence[Command]) -> list[StringBlock]:
    """Every definition of each macro that is used, directly or through another macro."""
    definitions: dict[str, list[StringBlock]] = {}
    for block in filter(database.is_live, database.strings):
        assert isinstance(block, StringBlock)
        for name, _ in block.definitions:
            definitions.setdefault(name, []).append(block)
    needed: set[Command] = set()
    waiting = list(users) if definitions else []
    while waiting:
        for name in waiting.pop().macros_used():
            found = definitions.pop(name, [])
            needed.update(found)
            waiting += found
    return [block for block in database.strings if block in needed]


def _source(block: Command) -> str:
    text = block.text
    if isinstance(block, Entry) and "bibtui-" in text.lower():
        edits = editing.remove_fields(
            block, [each for each in block.syntax.fields if each.name in BOOKKEEPING]
        )
        text = replace(text, by_block(edits).get(block, ()))
    return re.sub(r"\r\n?", "\n", readable(text)).rstrip(" \t\n")


def _sound_source(block: Command) -> str:
    """The source with its syntax problems mended, as one broken entry can take the next ones with it."""
    if not block.syntax_problems:
        return _source(block)
    copy = Document(_source(block) + "\n")
    for _ in range(_MOST_MENDING_ROUNDS):
        edits: list[Edit] = []
        for each in copy.blocks:
            end = -1
            for problem in each.problems:
                if problem.repair is None or not problem.repair.safe:
                    place = f"{block.document.name}:{block.line}"
                    if has_markers([block.text]):
                        raise BibError(f"{place}: resolve the git conflict first: the app shows both sides")
                    raise BibError(f"{place}: {problem.message}; mend this entry, or leave it out")
                if problem.repair.replacements[-1].start > end:  # the rest waits for the next round
                    edits += [Edit(each, *replacement) for replacement in problem.repair.replacements]
                    end = problem.repair.replacements[-1].end
        if not edits:
            break
        copy.database.apply(Change("Mend", edits))
    return copy.text.rstrip()
