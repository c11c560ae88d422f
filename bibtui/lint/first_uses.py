"""Which entry is the first to use something, so that it is reported once and not in every entry."""

from bisect import insort
from collections.abc import Iterable, Iterator

from bibtui.core.model.blocks import Block
from bibtui.core.model.database import Database


class FirstUses:
    """Blocks may be entered in any order. One that becomes the first, or stops being it, joins `outdated`."""

    def __init__(self, database: Database, outdated: list[Block]) -> None:
        self._position, self._outdated = database.position, outdated
        self._users: dict[str, list[Block]] = {}
        self._subjects: dict[Block, set[str]] = {}

    def enter(self, block: Block, subject: str) -> bool:
        """Note a use, and tell whether it is the first."""
        users, subjects = self._users.setdefault(subject, []), self._subjects.setdefault(block, set())
        if subject not in subjects:
            subjects.add(subject)
            insort(users, block, key=self._position)
            if users[0] is block:
                self._outdated += users[1:2]
        return users[0] is block

    def stands_for(self, block: Block) -> Iterator[Block]:
        """The blocks that use what this one is the first to use."""
        for subject in self._subjects.get(block, ()):
            if (users := self._users[subject])[0] is block:
                yield from users

    def withdraw(self, blocks: Iterable[Block]) -> None:
        """Forget the uses of blocks that have changed or gone."""
        for subject in {subject for block in blocks for subject in self._subjects.pop(block, ())}:
            first = self._users[subject][0]
            users = self._users[subject] = [each for each in self._users[subject] if each in self._subjects]
            if users and users[0] is not first:
                self._outdated.append(users[0])

    def follow_move(self) -> None:
        """Blocks have changed places."""
        for users in self._users.values():
            before = users[:1]
            users.sort(key=self._position)
            if users[:1] != before:
                self._outdated += (*before, users[0])
