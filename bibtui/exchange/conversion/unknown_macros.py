"""Macros that the files do not define, and so read as nothing. A style or another file may define them."""

import re

from bibtui.core.model.macros import Scope
from bibtui.core.text import unpaired_braces
from bibtui.exchange.conversion.draft import Draft, DraftField, Part

_FIRST, _LAST = 0x100000, 0x10FFFD
_STAND_IN = re.compile(f"([{chr(_FIRST)}-{chr(_LAST)}])")


class UnknownMacros:
    """Gives each a private character, so that it goes wherever the conversion takes the text around it."""

    def __init__(self) -> None:
        self._characters: dict[str, str] = {}
        self._macros: dict[str, Part] = {}

    def hide(self, field: DraftField, scope: Scope) -> DraftField:
        """The field, reading as its text with the stand-ins."""
        if all(scope.get(part.text) is not None for part in field.parts if part.is_macro):
            return field
        texts = (self._text(part, scope) if part.is_macro else part.text for part in field.parts)
        return field._replace(text="".join(texts).strip(" "))

    def _text(self, macro: Part, scope: Scope) -> str:
        if (text := scope.get(macro.text)) is not None:
            return text
        character = self._characters.setdefault(macro.text, chr(min(_FIRST + len(self._macros), _LAST)))
        self._macros[character] = macro
        return character

    def restore(self, draft: Draft) -> None:
        """Write the macros again."""
        for index, field in enumerate(draft.fields if self._macros else ()):
            if _STAND_IN.search(field.text):
                parts = [each for part in field.parts or [Part(field.text)] for each in self._split(part)]
                if any(unpaired_braces(part.text) for part in parts):
                    draft.remark("an undefined macro is written as its name", field.name)
                    parts = [Part("".join(each.text for each in self._split(Part(field.text))))]
                text = "".join(each.text for each in self._split(Part(field.text)) if not each.is_macro)
                draft.fields[index] = field._replace(text=text, parts=tuple(parts))

    def _split(self, part: Part) -> list[Part]:
        if not _STAND_IN.search(part.text):
            return [part]
        return [self._macros.get(piece, Part(piece)) for piece in _STAND_IN.split(part.text) if piece]
