"""An entry while it is converted."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from bibtui.core.edit.style import Style
from bibtui.core.encoding import readable
from bibtui.core.model.blocks import Entry
from bibtui.core.syntax.grammar import fold_space
from bibtui.core.syntax.spans import Piece
from bibtui.core.tex import TexMacros


class Part(NamedTuple):
    """One operand of `#`: TeX text, or a macro's name."""

    text: str
    is_macro: bool = False


class DraftField(NamedTuple):
    """A field of a draft: its name, what it reads as, and how it is written if that is not just the text."""

    name: str
    text: str
    parts: tuple[Part, ...] = ()
    origin: int | None = None
    """Which of the entry's own fields it was made from."""

    def raw(self, style: Style, spell: Callable[[str], str] = str) -> str:
        """The value in source form."""
        parts = self.parts or (Part(self.text),)
        return " # ".join(part.text if part.is_macro else style.delimit(spell(part.text)) for part in parts)


def draft_fields(entry: Entry) -> list[DraftField]:
    """Every field of the entry, repeats included, with its macros unexpanded."""
    return [_draft_field(entry, name, value) for name, value in entry.written_fields()]


def _draft_field(entry: Entry, name: str, value: str | Sequence[Piece]) -> DraftField:
    if isinstance(value, str):
        return DraftField(name, readable(fold_space(value)).strip(" "))
    parts = tuple(Part(fold_space(piece.text), piece.kind == "macro") for piece in value)
    return DraftField(name, readable(entry.scope.expand(value).text).strip(" "), parts)


class Remark(NamedTuple):
    """What the user should know: a kind of loss or move, and the field or text that it befell."""

    kind: str
    subject: str


LEFT_OUT = "left out"
NOT_PRINTED = "kept, but not printed by every BibTeX style"
WRITTEN_OUT = "replaced by the fields that it brought"
IN_NOTE = "moved into note, where BibTeX prints them"


class Draft:
    """A type and fields in order. Of a field that is repeated, the first is read and changed."""

    def __init__(
        self, entry_type: str, fields: Iterable[DraftField], macros: TexMacros | None = None
    ) -> None:
        self.type, self.fields, self.macros = entry_type, list(fields), macros
        self.remarks: list[Remark] = []

    def _index(self, name: str) -> int | None:
        for index, each in enumerate(self.fields):
            if each.name == name:
                return index
        return None

    def field(self, name: str) -> DraftField | None:
        """The first field of that name."""
        return None if (index := self._index(name)) is None else self.fields[index]

    def __getitem__(self, name: str) -> str:
        return field.text if (field := self.field(name)) else ""

    def __contains__(self, name: str) -> bool:
        return self.field(name) is not None

    def texts(self) -> dict[str, str]:
        """What each field reads as."""
        return {each.name: each.text for each in reversed(self.fields)}

    def take(self, name: str) -> str:
        """Remove a field, and give its text."""
        return "" if (index := self._index(name)) is None else self.fields.pop(index).text

    def put(self, name: str, text: str, parts: tuple[Part, ...] = (), *, after: str = "") -> None:
        """Give a field this text. A new one, unless empty, follows the field `after` or comes last."""
        if (index := self._index(name)) is not None:
            if parts or text != self.fields[index].text:
                self.fields[index] = self.fields[index]._replace(text=text, parts=parts)
        elif text:
            before = self._index(after)
            self.fields.insert(
                len(self.fields) if before is None else before + 1, DraftField(name, text, parts)
            )

    def extend(self, name: str, ending: str) -> None:
        """Add text to the end of a field, which keeps its macros."""
        field = self.field(name) or DraftField(name, "")
        if ending:
            self.put(name, field.text + ending, field.parts and (*field.parts, Part(ending)))

    def rename(self, old: str, new: str) -> bool:
        """Give a field another name, unless that one holds something. Says whether it did."""
        if not self[new] and (field := self.field(old)):
            self.take(new)
            self.fields[self.fields.index(field)] = field._replace(name=new)
            return True
        return False

    def rewrite(self, index: int, change: Callable[[str], str]) -> None:
        """Pass a value through `change`. Its macros are written out only if they must change too."""
        field = self.fields[index]
        if (text := change(field.text)) != field.text:
            self.fields[index] = field._replace(text=text, parts=())

    def remark(self, kind: str, subject: str) -> None:
        """Have something said to the user."""
        self.remarks.append(Remark(kind, subject))

    def leave_out(self, name: str) -> None:
        """Remove a field that the other dialect has no place for, and say so."""
        if self.take(name):
            self.remark(LEFT_OUT, name)
