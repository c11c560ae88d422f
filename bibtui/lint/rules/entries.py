"""Keys and duplicates."""

import re
from bisect import bisect_left
from collections.abc import Iterator
from itertools import compress, count, filterfalse
from operator import attrgetter

from bibtui.core.edit import editing, references
from bibtui.core.model.blocks import Entry
from bibtui.core.model.changes import Change, Edit
from bibtui.core.model.datamodel import ENTRY_TYPES
from bibtui.core.model.key_index import split_keys
from bibtui.core.tex import fold
from bibtui.lint.checked_block import CheckedBlock
from bibtui.lint.latex.setup import setup_of
from bibtui.lint.relations import Relations
from bibtui.lint.rule import BlockProblem, Fix, block_rule, excerpt
from bibtui.lint.table import Table

_ILLEGAL = {
    "bibtex": re.compile(r"[{%#\\~\x00-\x1f\x7f-\xa0\u2000-\u200f\u2028-\u202f\u2060\ufeff]"),
    "biblatex": re.compile(r"""[{}%#\\~"'()=\x00-\x1f\x7f-\xa0\u2000-\u200f\u2028-\u202f\u2060\ufeff]"""),
}
_NOT_FOR_KEY = re.compile(r"[^\w:./+-]+")


def _letters(number: int) -> str:
    """Nothing for 0, then b to z for 1 to 25, then ba and so on."""
    return _letters(number // 26) + chr(ord("a") + number % 26) if number else ""


def _rename(entry: Entry, stem: str, skipped: int = 0) -> Change:
    """Give the entry `stem` as its key, with letters after it if that is taken."""
    stem = (
        _NOT_FOR_KEY.sub("", fold(stem) if not stem.isascii() and fold(stem).isascii() else stem)[:200]
        or "entry"
    )
    keys = (stem + _letters(number) for number in count(skipped))
    database = entry.document.database
    key = next(key for key in keys if not database.with_key(key) and not database.with_alias(key))
    [edit] = editing.set_key(entry, key)
    # A key that is not there goes right behind the opening brace.
    own = edit if entry.key else edit._replace(start=edit.end)
    return references.following(database, {entry: key}).with_edits([own])


def ascii_key(entry: Entry) -> Fix | None:
    """The fix that takes the accents off a key. Other papers may cite it as it is, so that is unsafe."""
    plain = _NOT_FOR_KEY.sub("", fold(entry.key))
    return Fix(f"Rename to {plain}", False, _rename, entry, plain) if plain.isascii() and plain else None


def _name_after_content(entry: Entry) -> Change:
    from bibtui.keys.making import OfferedKeys

    return _rename(entry, entry.document.database.table(OfferedKeys).key_for(entry))


def _name_apart(entry: Entry) -> Change:
    database = entry.document.database
    rank = bisect_left(database.with_key(entry.key), database.position(entry), key=database.position)
    return _rename(entry, entry.key, rank)


def _remove_twin(entry: Entry, relations: Relations) -> Change:
    """Remove an entry, and make what refers to it refer to its twin."""
    twin = relations.first_twin(entry)
    change = references.following(relations.database, {entry: twin.key}, skip=[entry])
    return change.with_edits(editing.remove_blocks([entry]))


@block_rule(
    "empty-key",
    "error",
    """An entry has no key
    It cannot be cited, and a second one is skipped. The fix makes one in the pattern of the other keys.""",
    "@misc{, author = {Oru, Pia}, title = {Tides}, year = 2001}",
    sieve=lambda table: filterfalse(attrgetter("key"), table.entries),
    structural=True,
)
def empty_key(checked: CheckedBlock) -> Iterator[BlockProblem]:
    if not checked.entry.key:
        fix = Fix("Make a key", False, _name_after_content, checked.entry)
        yield BlockProblem(checked.key_place(), "this entry has no key, so it cannot be cited", fix)


def _with_illegal_keys(table: Table) -> Iterator[Entry]:
    keys = map(attrgetter("key"), table.entries)
    return compress(table.entries, map(_ILLEGAL[table.setting.dialect].search, keys))


@block_rule(
    "illegal-key",
    "error",
    """A key holds a character that breaks citations
    LaTeX cannot cite a key with any of { % # \\ ~ or an invisible character, and Biber also rejects } " ' ( )
    and =. The fix drops them, and references follow. It is safe if no program that may read the file can cite
    the key, and the new one is free.""",
    "@misc{oru#1, title = {Tides}}",
    sieve=_with_illegal_keys,
    structural=True,
)
def illegal_key(checked: CheckedBlock) -> Iterator[BlockProblem]:
    key = checked.entry.key
    if illegal := _ILLEGAL[checked.dialect].search(key):
        shown = illegal[0] if "!" <= illegal[0] <= "~" else f"U+{ord(illegal[0]):04X}"
        fix = Fix("Drop the illegal characters", _is_uncitable(checked), _rename, checked.entry, key)
        yield BlockProblem(
            checked.key_place(), f"{excerpt(key)} cannot be cited: a key cannot hold {shown}", fix
        )


def _is_uncitable(checked: CheckedBlock) -> bool:
    """Whether renaming can break no citation that works. Pandoc takes nearly any key."""
    key, toolchain, database = checked.entry.key, checked.toolchain, checked.database
    if toolchain.backend not in ("bibtex", "biber") and not (toolchain.engine and not toolchain.backend):
        return False
    is_illegal = toolchain.backend == "biber" or _ILLEGAL["bibtex"].search(key)
    rest = _NOT_FOR_KEY.sub("", key)
    return bool(is_illegal and rest) and len(database.with_key(key)) == 1 and not database.with_key(rest)


@block_rule(
    "duplicate-key",
    "error",
    """Two entries have the same key
    Only the first is used, or by Pandoc the last. Keys that differ in letter case alone clash too. The fix
    removes the later entry if it is an exact copy, and otherwise adds a letter to its key.""",
    "@misc{Oru2019, title = {Moss}}\n@misc{oru2019, title = {Peat}}",
    structural=True,
)
def duplicate_key(checked: CheckedBlock) -> Iterator[BlockProblem]:
    entry = checked.entry
    if len(checked.database.with_key(entry.key)) == 1:
        return
    database = checked.database
    read = (each for each in database.with_key(entry.key) if database.is_live(each))
    first = next((each for each in read if not database.are_apart(entry, each)), None)
    if first is None or first is entry or not entry.key:
        return
    where = "an earlier entry" if first.document is entry.document else f"an entry in {first.document.name}"
    where = "an earlier entry that is commented out" if first.commented else where
    message = f"{where} has the key {excerpt(first.key)}"
    if first.key != entry.key:
        message += ", which differs only in case"
    if checked.toolchain.takes_last_key:
        message += ", and Pandoc prints this one in its place" * (first.key == entry.key)
    elif first.key == entry.key or checked.dialect == "bibtex":
        message += ", so this one is skipped"
    fix: Fix | None = Fix("Add a letter to this key", False, _name_apart, entry)
    if first.commented:
        fix = Fix("Remove the @ of the commented-out entry", False, [Edit(first, 0, 1, "")])
    elif checked.relations.first_twin(entry).key.lower() == entry.key.lower() and _has_twin(checked):
        fix = Fix("Remove this exact copy", False, _remove_twin, entry, checked.relations)
    # With one bibliography none is apart, and to ask for each of many namesakes would take quadratic time.
    namesakes = database.with_key(entry.key) if len(database.readings) > 1 else ()
    if any(database.are_apart(entry, each) for each in namesakes):
        fix = None  # the citations could not follow
    # Biber tells the two apart, and only suspects a slip.
    is_read = first.key != entry.key and setup_of(checked.toolchain, checked.dialect).is_biber
    yield BlockProblem(checked.key_place(), message, fix, severity="warning" if is_read else None)


def _has_twin(checked: CheckedBlock) -> bool:
    """Whether an earlier entry says the same, and all of this one could be read."""
    entry = checked.entry
    twin = checked.relations.first_twin(entry)
    if twin is entry or entry.syntax_problems or checked.database.are_apart(entry, twin):
        return False
    # Twins are found by each field's first value, so a repeat may hold something more.
    return len(checked.fields) == len(checked.readings) or entry.raw_fields() == twin.raw_fields()


@block_rule(
    "duplicate-entry",
    "hint",
    """Two entries have the same type and fields
    If both are cited, the work is listed twice. The fix removes the later one, and its references and
    citations go to the first. `bibtui dups` also finds entries that are only alike.""",
    "@misc{a, title = {Tides}, year = 2001}\n@misc{b, title = {Tides}, year = 2001}",
)
def duplicate_entry(checked: CheckedBlock) -> Iterator[BlockProblem]:
    entry = checked.entry
    # In a glossary or a style's options, the key is what an entry says.
    if not _has_twin(checked) or entry.type not in ENTRY_TYPES["biblatex"]:
        return
    twin = checked.relations.first_twin(entry)
    for one, other in ((entry, twin), (twin, entry)):
        distinct = one.fields.get("bibtui-distinct", "") if "bibtui-distinct" in one.text.lower() else ""
        if other.key.lower() in split_keys(distinct.lower()):
            return
    # The copy may be the only one of the two that can be cited.
    citable = (
        twin.key
        and not _ILLEGAL[checked.dialect].search(twin.key)
        and checked.database.find(twin.key) is twin
        and not (twin.type == "xdata" and "-" in twin.key)  # which xdata=key-field cannot name
    )
    fix = (
        Fix("Remove this copy", False, _remove_twin, entry, checked.relations)
        if citable or not entry.key or entry.key == twin.key
        else None
    )
    yield BlockProblem(
        checked.key_place(), f"an exact copy of {excerpt(twin.key) or 'an earlier entry'}", fix
    )
