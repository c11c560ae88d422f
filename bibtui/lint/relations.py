"""What checked blocks have shown that bears on others: twins, children and the uses of macros."""

from __future__ import annotations

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from hashlib import blake2b
from itertools import filterfalse, groupby
from operator import itemgetter
from typing import NamedTuple

from bibtui.core.model.blocks import Block, Command, Entry, StringBlock
from bibtui.core.model.database import Database
from bibtui.core.model.datamodel import BOOKKEEPING, KEY_FIELDS
from bibtui.core.model.inheritance import may_inherit
from bibtui.core.model.key_index import split_keys
from bibtui.lint.field_reader import MacroUse
from bibtui.lint.first_uses import FirstUses

# How far a macro's role is followed through other macros; the bound keeps long chains linear.
_NESTING = 4
POINTERS = frozenset({"xref", "related", "entryset"})
"""The fields that name other entries without inheriting from them."""
_NAMING = POINTERS | {"crossref", "xdata", "ids"}
Role = tuple[str, bool]


class _Facts(NamedTuple):
    uses: tuple[MacroUse, ...]
    parents: tuple[str, ...] = ()
    aliases: Sequence[str] = ()


def names_others(fields: Mapping[str, str]) -> bool:
    """Whether an entry with these fields may refer to another, or have other names itself."""
    return not _NAMING.isdisjoint(fields)


def outline_of(entry: Entry, fields: Mapping[str, str], uses: Sequence[MacroUse]) -> str:
    """What a signature holds besides the values; "" if the entry says nothing."""
    names = sorted(name if value else f"{name}=" for name, value in fields.items() if name not in BOOKKEEPING)
    # Undefined macros all read as nothing, but two of them are not the same.
    undefined = sorted({use[:3] for use in uses if use.text is None})
    return " ".join([entry.type, *names, *map(str, undefined)]) if names else ""


def telling_fields(names: Iterable[str]) -> list[str]:
    """Those whose values make a signature, in its order."""
    return sorted(filterfalse(BOOKKEEPING.__contains__, names))


def signature_of(entry: Entry, fields: Mapping[str, str], uses: Sequence[MacroUse]) -> int | None:
    """Equal for entries that say the same, and unlike `hash`, in every process. None if it says nothing."""
    return signed(outline_of(entry, fields, uses), map(fields.__getitem__, telling_fields(fields)))


def signed(outline: str, values: Iterable[str]) -> int | None:
    """A signature from its parts. Empty values are passed over."""
    if not outline:
        return None
    content = "\n".join([outline, *filter(None, values)])  # no value has a line break
    return int.from_bytes(blake2b(content.encode(errors="surrogatepass"), digest_size=8).digest())


class Relations:
    """Grows as blocks are checked. Blocks whose findings a new fact outdates gather in `outdated`."""

    def __init__(self, database: Database) -> None:
        self.database = database
        self.outdated: list[Block] = []
        self.children: dict[str, set[Entry]] = {}
        """By lower-case key, the entries that inherit from it or point to it."""
        self.aliases: Counter[str] = Counter()
        """The other keys that entries go by, in their `ids`."""
        self._facts: dict[Block, _Facts] = {}
        self._shared_facts: dict[tuple[MacroUse, ...], _Facts] = {}
        self._signatures: dict[Block, int] = {}
        self._firsts: dict[int, Entry] = {}
        self._users: Counter[tuple[MacroUse, ...]] = Counter()
        self._twins: dict[int, list[Entry]] = {}
        """By signature, its entries in order; but where there has only been one, that is in `_firsts`."""
        self._roles: dict[str, Counter[Role]] = {}
        self._last_children: dict[str, Entry] = {}
        self._first_uses = FirstUses(database, self.outdated)
        self.is_first_with, self.stands_for = self._first_uses.enter, self._first_uses.stands_for
        self._read_definitions()

    def _read_definitions(self) -> None:
        self.definitions: dict[str, list[tuple[StringBlock, str]]] = {}
        """By macro, each @string that defines it, and as what."""
        self._inner: dict[str, set[str]] = {}
        self._outer: dict[str, set[str]] = {}
        for block in self.database.strings:
            for (name, text), field in zip(block.definitions, block.syntax.fields, strict=True):
                self.definitions.setdefault(name, []).append((block, text))
                for inner in (piece.text.lower() for piece in field.pieces if piece.kind == "macro"):
                    self._inner.setdefault(name, set()).add(inner)
                    self._outer.setdefault(inner, set()).add(name)
        self.redefines = any(len({text for _, text in each}) > 1 for each in self.definitions.values())
        """Whether some macro has two meanings."""
        self.macro_names = list(self.definitions)
        self.macros_by_text: dict[str, list[str]] = {}
        for name, definitions in self.definitions.items():
            self.macros_by_text.setdefault(definitions[0][1], []).append(name)

    def enter(self, block: Command, fields: dict[str, str], uses: tuple[MacroUse, ...]) -> None:
        """Note a block's facts, unless they are known."""
        if block in self._facts:
            return
        if not isinstance(block, Entry):
            self._facts[block] = self._shared(uses)
            return
        parents: tuple[str, ...] = ()
        if may_inherit(block, fields):
            parents = tuple(key.lower() for _, key in self.database.inheritance.parent_keys(block))
            # In `crossref = key`, an undefined macro names the parent that was meant.
            parents += tuple(use.macro for use in uses if use.text is None and use.field in KEY_FIELDS)
        if not POINTERS.isdisjoint(fields):
            parents += tuple(key.lower() for name in POINTERS for key in split_keys(fields.get(name, "")))
        for key in parents:
            self.children.setdefault(key, set()).add(block)
            self._last_children.pop(key, None)
        aliases = split_keys(fields["ids"]) if "ids" in fields else ()
        self.enter_facts(block, signature_of(block, fields, uses), uses, parents, aliases)

    def enter_facts(
        self,
        entry: Entry,
        signature: int | None,
        uses: tuple[MacroUse, ...],
        parents: tuple[str, ...] = (),
        aliases: Sequence[str] = (),
    ) -> None:
        """Like `enter`, for facts that have been worked out."""
        if entry in self._facts:
            return
        shared = self._shared(uses)
        self._facts[entry] = _Facts(shared.uses, parents, aliases) if parents or aliases else shared
        if signature is not None:
            self._signatures[entry] = signature
            if signature in self._firsts:
                self._twins[signature] = [self._firsts.pop(signature)]
            if signature in self._twins:
                self._enter_twin(entry, self._twins[signature])
            else:
                self._firsts[signature] = entry
        if aliases:
            self._count_aliases(aliases, 1)
        if uses:
            self._count_roles(uses, 1)

    def enter_many(
        self,
        entries: Sequence[Entry],
        signatures: Sequence[int | None],
        uses: Sequence[tuple[MacroUse, ...]],
    ) -> None:
        """`enter_facts` for each entry that has a signature. Mostly all are new, and go in together."""
        firsts = {signature: entry for signature, entry in zip(signatures, entries, strict=True) if signature}
        are_new = len(firsts) == len(entries) and self._facts.keys().isdisjoint(entries)
        if are_new and self._firsts.keys().isdisjoint(firsts) and self._twins.keys().isdisjoint(firsts):
            self._firsts |= firsts
            self._signatures.update(zip(entries, firsts, strict=True))
            for shared, run in groupby(zip(uses, entries, strict=True), itemgetter(0)):
                users = dict.fromkeys(map(itemgetter(1), run), self._shared(shared))
                self._facts.update(users.items())
                self._count_roles(shared, len(users))
            return
        for entry, signature, used in zip(entries, signatures, uses, strict=True):
            if signature is not None:
                self.enter_facts(entry, signature, used)

    def _shared(self, uses: tuple[MacroUse, ...]) -> _Facts:
        return self._shared_facts.get(uses) or self._shared_facts.setdefault(uses, _Facts(uses))

    def _enter_twin(self, entry: Entry, twins: list[Entry]) -> None:
        position = self.database.position
        if position(twins[-1]) < position(entry):
            twins.append(entry)
        else:
            twins.insert(bisect_left(twins, position(entry), key=position), entry)
            if twins[0] is entry:
                self.outdated += twins[1:]

    def _count_aliases(self, aliases: Iterable[str], step: int) -> None:
        for alias in aliases:
            self.aliases[alias] += step
            if self.aliases[alias] == (step > 0):
                self.outdated += self.children.get(alias.lower(), ())

    def _count_roles(self, uses: tuple[MacroUse, ...], change: int) -> None:
        # Thousands of entries use the same macros in the same way: only the first and the last matter.
        users = self._users[uses] = self._users[uses] + change
        if users != max(change, 0):
            return
        step = 1 if users else -1
        if not users:
            del self._users[uses]
        for macro, field, alone, _, own in uses:
            if own:
                roles = self._roles.get(macro) or self._roles.setdefault(macro, Counter())
                count = roles[field, alone] = roles[field, alone] + step
                if count == (step > 0):
                    self._outdate_definitions(_reachable([macro], self._inner))

    def _outdate_definitions(self, macros: Iterable[str]) -> None:
        self.outdated += [block for macro in macros for block, _ in self.definitions.get(macro, ())]

    def withdraw(self, blocks: Iterable[Block]) -> None:
        """Forget the facts of blocks that have changed or gone."""
        self._last_children.clear()
        blocks = list(blocks)
        self._first_uses.withdraw(blocks)
        signatures = set()
        for block in blocks:
            facts = self._facts.pop(block, None)
            if facts and isinstance(block, Entry):
                if facts.uses:
                    self._count_roles(facts.uses, -1)
                self._count_aliases(facts.aliases, -1)
                for key in facts.parents:
                    self.children[key].discard(block)
                signature = self._signatures.pop(block, None)
                if signature is not None and not self._firsts.pop(signature, None):
                    signatures.add(signature)
        for signature in signatures:
            first = self._twins[signature][0]
            twins = self._twins[signature] = [each for each in self._twins[signature] if each in self._facts]
            if not twins:
                del self._twins[signature]
            elif twins[0] is not first:
                self.outdated += twins

    def follow_macros(self) -> list[Block]:
        """Read the @strings again. Gives the blocks in which a macro now means something else."""
        before, inner_before = self.definitions, self._inner
        self._read_definitions()
        names = {*before, *self.definitions}
        self._outdate_definitions(name for name in names if before.get(name) != self.definitions.get(name))
        rewired = [
            name for name in {*inner_before, *self._inner} if inner_before.get(name) != self._inner.get(name)
        ]
        self._outdate_definitions(_reachable(rewired, inner_before) | _reachable(rewired, self._inner))
        self._shared_facts.clear()
        verdicts: dict[tuple[object, int], bool] = {}
        users = []
        for block, (uses, _, _) in self._facts.items():
            case = (scope := block.scope, id(uses))
            if case not in verdicts:
                verdicts[case] = any(
                    (scope.get(use.macro), scope.defines(use.macro)) != (use.text, use.own) for use in uses
                )
            if verdicts[case]:
                users.append(block)
        return users

    def follow_move(self) -> None:
        """Blocks have changed places."""
        for twins in self._twins.values():
            if len(twins) > 1:
                first = twins[0]
                twins.sort(key=self.database.position)
                self.outdated += twins if twins[0] is not first else ()
        self._first_uses.follow_move()
        self.outdate_children()

    def outdate_children(self) -> None:
        """Have every entry that inherits checked again."""
        self.outdated += [child for children in self.children.values() for child in children]

    def first_twin(self, entry: Entry) -> Entry:
        """The first entry with the same type and fields: often the entry itself."""
        signature = self._signatures.get(entry)
        return self._twins[signature][0] if signature in self._twins else entry

    def with_twins(self, entries: Iterable[Entry]) -> list[Entry]:
        """Those that are not their own `first_twin`."""
        return [entry for entry in entries if self.first_twin(entry) is not entry] if self._twins else []

    def last_child(self, parent: Entry) -> Entry:
        """The last entry in the parent's file that inherits from it."""
        key = parent.key.lower()
        if key not in self._last_children:
            children = (child for child in self.children[key] if child.document is parent.document)
            self._last_children[key] = max(children, key=parent.document.index)
        return self._last_children[key]

    def roles(self, macro: str) -> list[Role]:
        """The fields in which a macro's text ends up, each with whether it is all of the value."""
        roles = {
            (field, alone and user == macro)
            for user in _reachable([macro], self._outer)
            for (field, alone), count in self._roles.get(user, {}).items()
            if count
        }
        return sorted(roles)


def _reachable(macros: Iterable[str], links: dict[str, set[str]]) -> set[str]:
    reached = set(macros)
    latest = reached
    for _ in range(_NESTING):
        latest = {linked for macro in latest for linked in links.get(macro, ())} - reached
        if not latest:
            break
        reached |= latest
    return reached
