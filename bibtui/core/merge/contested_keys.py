"""Conflicts that no single entry shows: one key for two works, and a new use of what a side removed.

Each is settled before the merge, once for either side: the loser's units are rewritten to agree with the
winner's keys. So both outcomes are whole files, in which every reference reaches its work.
"""

from collections.abc import Mapping
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

from bibtui.core.edit import editing
from bibtui.core.errors import EditError
from bibtui.core.merge.alignment import Branch
from bibtui.core.merge.by_field import redirected, with_parts
from bibtui.core.merge.units import Unit
from bibtui.core.model.blocks import Command
from bibtui.core.model.changes import Change, Edit
from bibtui.core.model.datamodel import KEY_FIELDS
from bibtui.core.model.document import Document
from bibtui.core.model.key_index import split_keys
from bibtui.core.syntax.spans import Field


class SideChanges:
    """What one side did to the base. An `origin` is an index in the base."""

    def __init__(self, base: list[str], branch: Branch) -> None:
        self.base, self.branch = base, branch
        self.units, self.kept = branch.units, branch.fate.kept
        self.edited = {origin for origin, at in self.kept.items() if self.units[at] != base[origin]}
        self.removed = set(range(len(base))).difference(self.kept)

    def unit(self, origin: int) -> Unit:
        """This side's version of a unit of the base."""
        return Unit(self.units[self.kept[origin]])

    @cached_property
    def renamed(self) -> dict[int, str]:
        """By origin, each new name."""
        names = ((origin, self.unit(origin).name) for origin in self.edited)
        return {origin: name for origin, name in names if name != Unit(self.base[origin]).name}

    @cached_property
    def added(self) -> dict[int, str]:
        """By index in the side, the name of each new entry and macro."""
        return {at: name for at in self.branch.fate.added if (name := Unit(self.units[at]).name)}

    @cached_property
    def aliases(self) -> dict[str, int]:
        """Each key that it has newly put in an `ids` field, with the index of that entry."""
        before = {self.kept[origin]: self.base[origin] for origin in self.edited}
        return {
            alias: at
            for at in (*before, *self.branch.fate.added)
            if (aliases := _aliases_in(self.units[at]))
            for alias in aliases - _aliases_in(before.get(at, ""))
        }

    def contested_aliases(self, other: "SideChanges") -> dict[str, int]:
        """Those of `aliases` that the other side has given to another work, as its key or its alias."""
        if not self.aliases:
            return {}
        claims = {name: at for at, name in other.added.items()} | other.aliases
        claims |= {name: other.kept[origin] for origin, name in other.renamed.items()}
        same = {at: other.kept.get(origin) for origin, at in self.kept.items()}
        return {
            alias: at
            for alias, at in self.aliases.items()
            if alias in claims and same.get(at) != claims[alias]
            if not Unit(self.units[at]).is_same_work(Unit(other.units[claims[alias]]))
        }

    def needs(self, other: "SideChanges") -> set[int]:
        """The origins that the other side removed or renamed, and that this side has new uses of."""
        gone = (other.removed | other.renamed.keys()) & self.kept.keys() - self.renamed.keys()
        origins = {name: origin for origin in gone if (name := Unit(self.base[origin]).name)}
        if not origins:
            return set()
        waiting = [name for at in self.branch.fate.added for name in Unit(self.units[at]).uses]
        for origin in self.edited:
            if used := self.unit(origin).uses & origins.keys():
                waiting += used if self._insists(origin, other) else used - Unit(self.base[origin]).uses
        needed: set[int] = set()
        for name in waiting:  # which grows on the way
            if name in origins and origins[name] not in needed and name not in other.lasting_names:
                needed.add(origin := origins[name])
                waiting += self.unit(origin).uses if origin in other.removed else ()
        return needed

    @cached_property
    def lasting_names(self) -> set[str]:
        """The names that still stand for a unit that had them in the base, where they may be repeated."""
        return {self.unit(origin).name for origin in self.kept if origin not in self.renamed}

    def _insists(self, origin: int, other: "SideChanges") -> bool:
        return origin in other.removed and not self.unit(origin).says_the_same(Unit(self.base[origin]))

    def insisted(self, other: "SideChanges") -> set[int]:
        """The origins that this side changed and the other removed."""
        return {origin for origin in self.edited if self._insists(origin, other)}


def _aliases_in(text: str) -> set[str]:
    ids = Unit(text).fields.get("ids", "") if "ids" in text.lower() else ""
    return set(split_keys(ids.strip("{}").lower()))


class Concession(NamedTuple):
    """The loser's branch in agreement with the winner's keys."""

    branch: Branch
    displaced: set[int]
    """The indexes of its new units whose names the winner needs."""


def concede(loser: SideChanges, winner: SideChanges, needed: set[int]) -> Concession:
    """`needed` are the origins that either side `needs`."""
    both_renamed = loser.renamed.keys() & winner.renamed.keys()
    agreed = {origin for origin in both_renamed if loser.renamed[origin] == winner.renamed[origin]}
    contested = (both_renamed - agreed) | (needed & winner.kept.keys())
    claims = contested | winner.insisted(loser) | (winner.renamed.keys() - agreed)
    held, new = {winner.unit(origin).name for origin in claims}, set(winner.added.values())
    held.update(winner.contested_aliases(loser))
    # An entry that gets its old key back may push another out of it in turn.
    while pushed := {
        origin
        for origin in (loser.renamed.keys() & winner.kept.keys()) - agreed - contested
        if (name := loser.renamed[origin]) and (name in held or name in new)
    }:
        contested |= pushed
        held |= {winner.unit(origin).name for origin in pushed}
    units, renames = list(loser.units), {}
    for alias, at in loser.contested_aliases(winner).items():
        units[at] = _without_alias(units[at], alias)
    for origin in contested & loser.kept.keys():
        own, wanted = loser.unit(origin).entry, winner.unit(origin).entry
        if own and wanted:
            with suppress(EditError):
                units[loser.kept[origin]] = with_parts(units[loser.kept[origin]], {"@key": wanted.key})
                renames[own.key] = wanted.key
    gone = {(unit := loser.unit(origin)).name: unit for origin in needed & winner.removed}
    gone = {name: unit for name, unit in gone.items() if name not in held and name not in new}
    if renames or gone:
        for at in [*loser.branch.fate.added, *(loser.kept[origin] for origin in loser.edited)]:
            units[at] = redirected(_doing_without(units[at], gone), renames)
    displaced = {at for at, name in loser.added.items() if name in held and name not in new}
    return Concession(Branch(units, loser.branch.fate), displaced)


def _without_alias(text: str, alias: str) -> str:
    left = [key for key in split_keys(Unit(text).fields["ids"].strip("{}")) if key.lower() != alias]
    try:
        return with_parts(text, {"ids": f"{{{', '.join(left)}}}" if left else None})
    except EditError:
        return text


def _doing_without(text: str, gone: Mapping[str, Unit]) -> str:
    """A unit that no longer links to the entries in `gone`, and has the text of the macros in it."""
    for _ in gone:  # a macro's text may hold another of them
        if Unit(text).uses.isdisjoint(gone):
            break
        before, document = text, Document(text)
        commands = (block for block in document.blocks if isinstance(block, Command))
        with suppress(EditError):
            edits = [
                e for each in commands for field in each.syntax.fields for e in _freed(each, field, gone)
            ]
            document.database.apply(Change("", edits))
        if (text := document.text) == before:
            break
    return text


def _freed(command: Command, field: Field, gone: Mapping[str, Unit]) -> list[Edit]:
    if field.name in KEY_FIELDS and field.is_literal:
        keys = split_keys(field.pieces[0].text)
        left = [key for key in keys if key.lower() not in gone]
        if left == keys:
            return []
        return (
            editing.set_text(command, field, ", ".join(left))
            if left
            else editing.remove_fields(command, [field])
        )
    return [
        Edit(command, piece.start, piece.end, macro.values[0][1])
        for piece in field.pieces
        if piece.kind == "macro" and (macro := gone.get(f"@string {piece.text.lower()}"))
    ]
