"""Looking blocks up by the keys that their values hold."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from itertools import filterfalse
from typing import TYPE_CHECKING

from bibtui.core.jobs import UNKNOWN, Job, finish
from bibtui.core.model.blocks import Block, Command, Entry
from bibtui.core.model.changes import Outcome

if TYPE_CHECKING:
    from bibtui.core.model.database import Database

_BLOCKS_IN_A_STEP = 100


def split_keys(value: str) -> list[str]:
    """The keys of a comma-separated list, as in `xdata`, `related` or `ids`."""
    return [key for part in value.split(",") if (key := part.strip())]


def aliases_of(entry: Entry) -> list[str]:
    """The other keys that Biber knows the entry by."""
    return split_keys(entry.fields.get("ids", "")) if "ids" in entry.text.lower() else []


class OwnKeys:
    """The entries by their lower-case keys. Few share a key, so only those are given a list."""

    def __init__(self, database: Database) -> None:
        self._position, entries = database.position, database.entries
        keys = [entry.key.lower() for entry in entries]
        self._single = dict(zip(keys, entries, strict=True))
        self._shared: dict[str, list[Entry]] = {}
        if len(self._single) < len(keys):
            for key, entry in zip(keys, entries, strict=True):
                if self._single[key] is not entry or key in self._shared:
                    self._shared.setdefault(key, []).append(entry)

    def get(self, key: str) -> Sequence[Entry]:
        """The entries with this key, in order."""
        return self._shared.get(key) or ([entry] if (entry := self._single.get(key)) else ())

    def namesakes(self, entries: Iterable[Entry]) -> list[Entry]:
        """Those whose key another entry has too."""
        return [entry for entry in entries if entry.key.lower() in self._shared] if self._shared else []

    def follow(self, outcome: Outcome) -> None:
        """Take in a change."""
        removed = {block: block.key for block in outcome.removed if isinstance(block, Entry)}
        for block, key in (*removed.items(), *outcome.old_keys.items()):
            self._file(key.lower(), [entry for entry in self.get(key.lower()) if entry is not block])
        for block in (*outcome.added, *outcome.old_keys):
            if isinstance(block, Entry):
                self._file(block.key.lower(), [*self.get(block.key.lower()), block])
        for namesakes in self._shared.values():
            namesakes.sort(key=self._position)

    def _file(self, key: str, entries: list[Entry]) -> None:
        self._single.pop(key, None)
        self._shared.pop(key, None)
        if len(entries) > 1:
            self._shared[key] = entries
        elif entries:
            self._single[key] = entries[0]


class KeyIndex:
    """The commands by the lower-case keys that `keys_in` finds in them."""

    def __init__(self, database: Database) -> None:
        self.database = database
        self._keys: dict[Block, set[str]] = {}
        self._commands: dict[str, set[Command]] = {}
        self._unread = database.blocks()

    def keys_in(self, command: Command) -> Iterable[str]:
        """The keys under which to file a command."""
        raise NotImplementedError

    def reading(self) -> Job[None]:
        """Read the blocks ahead of need. A new job goes on where a dropped one was."""
        while self._unread:
            for block in self._unread[-_BLOCKS_IN_A_STEP:]:
                if isinstance(block, Command) and (keys := self.keys_in(block)):
                    self._keys[block] = {key.lower() for key in keys}
                    for key in self._keys[block]:
                        self._commands.setdefault(key, set()).add(block)
            del self._unread[-_BLOCKS_IN_A_STEP:]
            yield UNKNOWN

    def follow(self, outcome: Outcome) -> None:
        """Take in a change."""
        if outcome.macros_changed or outcome.size + len(self._unread) > len(self.database.entries):
            self._keys, self._commands, self._unread = {}, {}, self.database.blocks()
            return
        for block in (*outcome.changed, *outcome.removed):
            for key in self._keys.pop(block, ()):
                self._commands[key] -= {block}
        if removed := set(outcome.removed):
            self._unread = list(filterfalse(removed.__contains__, self._unread))
        self._unread += (*outcome.added, *outcome.changed)

    def look_up(self, keys: Collection[str]) -> list[Command]:
        """The commands that are filed under any of these keys, in reading order."""
        finish(self.reading())
        found = {command for key in keys for command in self._commands.get(key.lower(), ())}
        return sorted(found, key=self.database.position)


class Aliases(KeyIndex):
    """The entries by their `ids`."""

    def keys_in(self, command: Command) -> Iterable[str]:
        return aliases_of(command) if isinstance(command, Entry) else ()

    def holders(self, alias: str) -> list[Entry]:
        """The entries that have this alias, in any letter case."""
        return [each for each in self.look_up([alias]) if isinstance(each, Entry)]
