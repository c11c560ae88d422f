"""The @string macros of a cleaned file, which all stand in front of the entries."""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import count, pairwise

from bibtui.core.model.blocks import Command, Preamble, StringBlock
from bibtui.core.model.datamodel import Dialect
from bibtui.core.model.macros import MONTHS, PREDEFINED
from bibtui.core.syntax.grammar import fold_space
from bibtui.core.syntax.spans import Piece
from bibtui.tidy.ordering import postpone


class Macros:
    """The last definition of each macro. A use that meant an earlier one is written out."""

    def __init__(
        self, strings: Sequence[StringBlock], preambles: Sequence[Preamble], dialect: Dialect
    ) -> None:
        self.texts = {name: text for block in strings for name, text in block.definitions}
        self._reserved = set(PREDEFINED)
        self._pieces = {
            field.name: (block, field.pieces) for block in strings for field in block.syntax.fields
        }
        self._places: dict[Command, int] = {block: place for place, block in enumerate(strings)}
        self._sources = {name: self.source(*each) for name, each in self._pieces.items()}
        self._preambles = preambles
        # Biber's month macros are numbers, so they cannot stand for a name.
        known = (MONTHS if dialect == "bibtex" else {}) | self.texts
        uses = Counter(known.values())
        self._by_text = {text: name for name, text in known.items() if uses[text] == 1}

    def named(self, text: str) -> str | None:
        """The one macro whose text this is."""
        return self._by_text.get(text)

    def source(self, block: Command, pieces: Iterable[Piece]) -> str:
        """A value written with braces, meaning what it meant in `block`."""
        return " # ".join(self._piece(block, piece) for piece in pieces) or "{}"

    def _piece(self, block: Command, piece: Piece) -> str:
        if piece.kind == "number":
            return piece.text
        if piece.kind != "macro":
            return f"{{{fold_space(piece.text)}}}"
        name = piece.text.lower()
        self._reserved.add(name)
        meant = block.scope.get(name)
        if meant is None:
            return name
        same_text = meant == self.texts.get(name, PREDEFINED.get(name))
        return name if same_text and not self._is_redefined_after(name, block) else f"{{{meant}}}"

    def _is_redefined_after(self, name: str, block: Command) -> bool:
        """Whether a @string's use of `name` would point to a later @string, which may point back to it."""
        if block not in self._places or name not in self._pieces:
            return False
        return self._places[self._pieces[name][0]] >= self._places[block]

    def define(self, wish: str, text: str) -> str:
        """A macro for this text: the one there is, else a new one with a name like `wish`."""
        if name := self.named(text):
            return name
        names = (f"{wish}{number or ''}" for number in count())
        name = next(each for each in names if each not in self.texts and each not in self._reserved)
        self.texts[name], self._sources[name], self._by_text[text] = text, f"{{{text}}}", name
        return name

    def blocks(self) -> list[str]:
        """The preambles, then the macros by name, except that a macro comes before its use."""
        values: dict[Preamble | str, tuple[Command, Sequence[Piece]]] = {
            each: (each, each.syntax.fields[0].pieces) for each in self._preambles
        }
        values.update(self._pieces.items())
        uses: list[tuple[Preamble | str, Preamble | str]] = [
            (piece.text.lower(), user)
            for user, (block, pieces) in values.items()
            for piece in pieces
            if piece.kind == "macro" and self._piece(block, piece) == piece.text.lower()
        ]
        wished: list[Preamble | str] = [*self._preambles, *sorted(self._sources)]
        uses += pairwise(self._preambles)
        ordered = postpone(wished, uses)
        return [
            f"@string{{{each} = {self._sources[each]}}}"
            if isinstance(each, str)
            else f"@preamble{{{self.source(*values[each])}}}"
            for each in ordered
        ]
