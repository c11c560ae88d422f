"""Wrapped text that scrolls."""

from collections.abc import Callable, Sequence

from rich.style import Style
from rich.text import Text

from bibtui.ui.text import hanging, wrap
from bibtui.ui.widgets.line_list import LineList

# A pair is a label with text that wraps beside it.
Paragraph = Text | tuple[Text, Text]


class Pager(LineList, can_focus=False):
    """Wrapped text without a cursor. A snug one is no taller than its text."""

    def __init__(
        self, paragraphs: Callable[[], Sequence[Paragraph]], id: str | None = None, *, snug: bool = False
    ) -> None:
        super().__init__(id)
        self._snug = snug
        self._paragraphs = paragraphs
        self._lines: list[Text] = []

    def rebuild(self) -> None:
        width = self.line_width
        self._lines = [
            line
            for each in self._paragraphs()
            for line in (hanging(*each, width) if isinstance(each, tuple) else self._wrapped(each, width))
        ]
        self.set_count(len(self._lines))
        if self._snug:
            self.ask_height(len(self._lines))

    @staticmethod
    def _wrapped(text: Text, width: int) -> list[Text]:
        is_diff_line = text.cell_len > width and text.plain[:2] in ("+ ", "- ", "  ")
        return hanging(text[:2], text[2:], width) if is_diff_line else wrap(text, width)

    def row(self, index: int, selected: bool) -> Text:
        return self._lines[index]

    def go(self, index: int, direction: int = 1) -> None:
        """There is no cursor to put anywhere."""

    def move(self, rows: int) -> None:
        self.scroll_to_row(self.scroll_offset.y + rows)

    def cursor_style(self) -> Style | None:
        return None
