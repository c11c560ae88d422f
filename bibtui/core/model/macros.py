"""@string macros. As in BibTeX, a block sees the definitions that stand before it."""

from bisect import bisect_left
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from bibtui.core.limits import MAX_EXPANSION, MAX_TOTAL_EXPANSION
from bibtui.core.syntax.grammar import fold_space
from bibtui.core.syntax.spans import Piece
from bibtui.core.syntax.value_reader import ValueReader

MONTHS = {
    name[:3].lower(): name
    for name in (
        *("January", "February", "March", "April", "May", "June", "July"),
        *("August", "September", "October", "November", "December"),
    )
}
# The journals that plain.bst, alpha.bst and unsrt.bst define.
JOURNALS = {
    "acmcs": "ACM Computing Surveys",
    "acta": "Acta Informatica",
    "cacm": "Communications of the ACM",
    "ibmjrd": "IBM Journal of Research and Development",
    "ibmsj": "IBM Systems Journal",
    "ieeese": "IEEE Transactions on Software Engineering",
    "ieeetc": "IEEE Transactions on Computers",
    "ieeetcad": "IEEE Transactions on Computer-Aided Design of Integrated Circuits",
    "ipl": "Information Processing Letters",
    "jacm": "Journal of the ACM",
    "jcss": "Journal of Computer and System Sciences",
    "scp": "Science of Computer Programming",
    "sicomp": "SIAM Journal on Computing",
    "tocs": "ACM Transactions on Computer Systems",
    "tods": "ACM Transactions on Database Systems",
    "tog": "ACM Transactions on Graphics",
    "toms": "ACM Transactions on Mathematical Software",
    "toois": "ACM Transactions on Office Information Systems",
    "toplas": "ACM Transactions on Programming Languages and Systems",
    "tcs": "Theoretical Computer Science",
}
PREDEFINED = MONTHS | JOURNALS


class Expansion(NamedTuple):
    """A value with its macros put in. Past the limit they are left out, and `complete` is false."""

    text: str
    complete: bool


class _Table:
    """Every definition made so far, shared by all scopes so that none is copied."""

    def __init__(self) -> None:
        self.definitions: dict[str, list[tuple[int, str]]] = {}
        self.size = 0
        self.longest = max(map(len, PREDEFINED.values()))


class Scope:
    """The macros in force at one place."""

    __slots__ = ("_count", "_table")

    def __init__(self, table: _Table | None = None, count: int = 0) -> None:
        self._table = table or _Table()
        self._count = count

    def get(self, name: str) -> str | None:
        """The text of a macro, in any letter case, or None if it is not defined here."""
        name = name.lower()
        if definitions := self._table.definitions.get(name):
            if definitions[-1][0] < self._count:
                return definitions[-1][1]
            if earlier := bisect_left(definitions, (self._count,)):
                return definitions[earlier - 1][1]
        return PREDEFINED.get(name)

    @property
    def longest(self) -> int:
        """No macro's text is longer than this."""
        return self._table.longest

    def defines(self, name: str) -> bool:
        """Whether a @string, rather than the style, has defined `name` by here."""
        definitions = self._table.definitions.get(name.lower())
        return definitions is not None and definitions[0][0] < self._count

    def names(self) -> list[str]:
        """Every macro that may be used here: the file's own first."""
        own = [name for name in self._table.definitions if self.defines(name)]
        return list(dict.fromkeys([*own, *PREDEFINED]))

    def expand(self, pieces: Iterable[Piece], *, defining: str = "") -> Expansion:
        """Join a value. As in BibTeX, an undefined macro, or one used in its own definition, is empty."""
        room = MAX_EXPANSION
        if defining:
            room = min(room, MAX_TOTAL_EXPANSION - self._table.size)
        parts: list[str] = []
        complete = True
        for piece in pieces:
            text = piece.text
            if piece.kind == "macro":
                text = "" if text.lower() == defining else self.get(text) or ""
                if len(text) > room:
                    text, complete = "", False
                room -= len(text)
            else:
                text = fold_space(text)  # a macro's text is folded already, and may be long
            if parts and parts[-1].endswith(" "):
                text = text.removeprefix(" ")
            if text:
                parts.append(text)
        return Expansion("".join(parts), complete)

    def read(self, raw: str) -> str:
        """The text of a value that is given in source form."""
        return _read(self, raw)

    def with_definition(self, name: str, text: str) -> "Scope":
        """The scope after one more definition. Only the newest scope may be extended."""
        self._table.definitions.setdefault(name, []).append((self._count, text))
        self._table.size += len(text)
        self._table.longest = max(self._table.longest, len(text))
        return Scope(self._table, self._count + 1)


@lru_cache(maxsize=256)
def _read(scope: Scope, raw: str) -> str:
    return scope.expand(ValueReader(raw).read_value()).text.strip(" ")
