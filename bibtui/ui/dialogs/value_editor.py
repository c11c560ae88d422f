"""Editing one field's value: as text, or as source when it uses macros."""

from collections.abc import Sequence

from textual.geometry import Region

from bibtui.core.edit import editing
from bibtui.core.edit.style import entry_style
from bibtui.core.encoding import readable
from bibtui.core.errors import EditError
from bibtui.core.model.blocks import Entry
from bibtui.core.model.changes import Change
from bibtui.core.model.macros import MONTHS
from bibtui.core.syntax import read_pieces
from bibtui.core.syntax.grammar import SPACE, fold_space, is_value
from bibtui.core.syntax.spans import Field
from bibtui.library.completion import Suggestion, reading_of, suggest_values
from bibtui.library.library import Library
from bibtui.ui.dialogs.prompt import Prompt
from bibtui.ui.text import plain


def draft_of(entry: Entry, field: Field) -> tuple[str, bool]:
    """What to put in the box for a field, and whether that is source."""
    as_source = bool(field.pieces) and not field.is_literal
    written = entry.raw(field) if as_source else "".join(piece.text for piece in field.pieces)
    return readable(fold_space(written).strip(" ")), as_source


class ValueEditor(Prompt[Change]):
    """`field` is None for a field that the entry does not have yet."""

    def __init__(
        self,
        library: Library,
        entry: Entry,
        name: str,
        field: Field | None,
        draft: tuple[str, bool],
        over: Region | None,
    ) -> None:
        super().__init__(
            name, self._change, draft[0], suggest=self._offers, describe=self._reading, over=over
        )
        self._library, self._entry, self._field_name, self._field = library, entry, name, field
        self._set_mode(draft[1])

    def _set_mode(self, as_source: bool) -> None:
        self.as_source = self.box.colours = as_source
        self.frame.border_title = plain(self._field_name + " (source, with macros)" * as_source)

    def hints(self) -> Sequence[tuple[str, str]]:
        return [
            *super().hints(),
            ("ctrl+t", "as text" if self.as_source else "as source"),
            ("ctrl+j", "new line"),
        ]

    def _offers(self, typed: str) -> Sequence[Suggestion]:
        return suggest_values(self._library, self._entry, self._field_name, typed, as_source=self.as_source)

    def _value(self, typed: str) -> str:
        if self.as_source and is_value(typed.strip(SPACE)):
            return self._entry.scope.expand(read_pieces(typed.strip(SPACE))).text
        return typed

    def _reading(self, typed: str) -> str:
        if self.as_source and not is_value(typed.strip(SPACE)):
            return ""
        shown = reading_of(self._library, self._field_name, self._value(typed))
        return f"→ {shown}" if shown != typed.strip()[:400].strip() else ""

    def press(self, key: str) -> bool:
        if key != "ctrl+t":
            return super().press(key)
        draft = self.box.draft
        other = self._value(draft) if self.as_source else entry_style(self._entry).delimit(draft)
        self.complete(Suggestion(other, other, is_source=not self.as_source))
        self.refuse("")
        return True

    def complete(self, suggestion: Suggestion) -> None:
        self._set_mode(suggestion.is_source)
        super().complete(suggestion)

    def _change(self, typed: str) -> Change:
        entry, name, field = self._entry, self._field_name, self._field
        label = f"{'Edit' if field else 'Add'} {name} of {entry.key}"
        if field and (typed, self.as_source) == draft_of(entry, field):
            return Change(label, [])
        typed = typed.strip(SPACE)
        if not typed or not (self.as_source or (name == "month" and typed in MONTHS)):
            edits = editing.set_text(entry, field, typed) if field else editing.set_field(entry, name, typed)
            return Change(label, edits)
        try:
            edits = (
                editing.set_raw(entry, field, typed) if field else editing.add_fields(entry, [(name, typed)])
            )
        except EditError as error:
            raise EditError(f"{error}. For plain text, press Ctrl+T") from error
        known = {piece.text.lower() for piece in field.pieces} if field else set()
        for piece in read_pieces(typed):
            if (
                piece.kind == "macro"
                and entry.scope.get(piece.text) is None
                and piece.text.lower() not in known
            ):
                raise EditError(f"there is no macro {piece.text}. For plain text, write {{{piece.text}}}")
        return Change(label, edits)
