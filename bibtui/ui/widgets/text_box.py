"""A text box of several lines, in which control characters are visible and survive."""

import re

from rich.text import Text
from textual.widgets import TextArea

from bibtui.core.encoding import readable
from bibtui.core.text import printable
from bibtui.ui.key_dispatch import KeyScreen
from bibtui.ui.text import highlight_source

# The editor wraps all of its text at once, which beyond this takes seconds.
MOST_EDITABLE = 200_000
_PRIVATE_USE = 0xF0000


class TextBox(TextArea):
    """`draft` is the text with the real characters; what is shown has stand-ins for controls."""

    def __init__(
        self, draft: str, *, colours: bool = False, numbered: bool = False, placeholder: str = ""
    ) -> None:
        self._stand_ins: dict[str, str] = {}
        self.colours = colours
        self._chrome = 8 if numbered else 14  # a prompt has suggestions below it
        super().__init__(
            self._disguise(draft),
            compact=True,
            show_line_numbers=numbered,
            highlight_cursor_line=False,
            placeholder=placeholder,
        )
        self.cursor_blink = False
        self.styles.height = max(min(self.document.line_count, self.app.size.height - self._chrome), 1)

    def _disguise(self, text: str) -> str:
        text = readable(re.sub(r"\r\n?", "\n", text))
        for character in set(text) - self._stand_ins.keys():
            picture = printable(character, keep="\n\t")
            if picture != character:
                unique = picture != "\ufffd" and picture not in text
                self._stand_ins[character] = picture if unique else chr(_PRIVATE_USE + len(self._stand_ins))
        return text.translate(str.maketrans(self._stand_ins))

    @property
    def draft(self) -> str:
        """What the user has written."""
        return self.text.translate(str.maketrans({shown: real for real, shown in self._stand_ins.items()}))

    def set_draft(self, draft: str) -> None:
        """Hold this text, with the cursor at its end."""
        self.replace(self._disguise(draft), (0, 0), self.document.end, maintain_selection_offset=False)

    def type_text(self, text: str) -> None:
        """Put text in place of the selection."""
        self.replace(self._disguise(text), *self.selection, maintain_selection_offset=False)

    def go_to(self, position: int) -> None:
        """Put the cursor at a position in the draft."""
        before = self.text[:position]
        self.move_cursor((before.count("\n"), len(before.rpartition("\n")[2])))

    def on_resize(self) -> None:
        self.call_after_refresh(self.fit_height)

    def on_text_area_changed(self) -> None:
        self.fit_height()

    def fit_height(self) -> None:
        """Grow with the text, as far as the dialog still fits on the screen."""
        self.styles.height = max(min(self.wrapped_document.height, self.app.size.height - self._chrome), 1)

    def get_line(self, line_index: int) -> Text:
        line = super().get_line(line_index)
        if self.colours and self.is_attached and isinstance(self.screen, KeyScreen):
            line.spans = highlight_source(line.plain, self.screen.theme).spans
        return line
