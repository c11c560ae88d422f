"""A scrolling list that draws only the rows on screen."""

from dataclasses import dataclass

from rich.style import Style
from rich.text import Text
from textual import events
from textual.geometry import Size
from textual.message import Message
from textual.scroll_view import ScrollView
from textual.strip import Strip

from bibtui.ui.host import KeyScreen
from bibtui.ui.ink import Ink
from bibtui.ui.text import fitted

_MOST_CACHED_ROWS = 400


class LineList(ScrollView, can_focus=True):
    """Subclasses say how many rows there are, and what each shows."""

    ALLOW_SELECT = False
    FOCUS_ON_CLICK = False  # `Clicked` moves it, once the row is known: the focus changes the layout
    header_lines = 0

    @dataclass
    class Clicked(Message):
        """The mouse has put the cursor on a row; `again` if it was a double click."""

        sender: "LineList"
        again: bool
        on_row: bool = True

    def __init__(self, id: str | None = None) -> None:
        super().__init__(id=id)
        self.cursor = 0
        self.count = 0
        self._height_asked: tuple[int, int] | None = None
        self._drawn: dict[tuple[int, Style | None], Strip] = {}
        self._drawn_for: tuple[int, Ink, Style] | None = None

    @property
    def ink(self) -> Ink:
        """The text styles of the current theme."""
        assert isinstance(self.screen, KeyScreen)
        return self.screen.ink

    @property
    def line_width(self) -> int:
        """The cells there are for a row."""
        return max(self.scrollable_content_region.width, 1)

    @property
    def page(self) -> int:
        """How many rows fit."""
        return max(self.size.height - self.header_lines, 1)

    def row(self, index: int, selected: bool) -> Text:
        """What a row shows."""
        raise NotImplementedError

    def header(self) -> Text:
        """The line that stays on top, if `header_lines` is 1."""
        return Text()

    def empty_lines(self) -> list[Text]:
        """What to show when there are no rows."""
        return []

    def selectable(self, index: int) -> bool:
        """Whether the cursor may rest on a row."""
        return True

    def extent(self, index: int) -> int:
        """How many rows belong to the item that starts at a row."""
        return 1

    def rebuild(self) -> None:
        """The width or the theme is new."""

    def set_count(self, count: int) -> None:
        """There are other rows now."""
        self.count = count
        self.cursor = max(min(self.cursor, count - 1), 0)
        # A new virtual size costs a layout, which rows that fit anyway do not need.
        height = count + self.header_lines
        self.virtual_size = Size(0, height if height > self.size.height else 0)
        if self.scroll_offset.y > max(count - self.page, 0):
            self.scroll_to_row(count - self.page)
        self.redraw()

    def ask_height(self, lines: int, chrome: int = 6) -> None:
        """In a dialog: be this tall, as far as the screen allows beside `chrome` other lines."""
        self._height_asked = (lines, chrome)
        self.styles.height = max(min(lines, self.app.size.height - chrome), 1)

    def refit(self) -> None:
        """The terminal has another size."""
        if self._height_asked:
            self.ask_height(*self._height_asked)

    def redraw(self) -> None:
        """The rows show something else now."""
        self._drawn.clear()
        self.refresh()

    def scroll_to_row(self, top: int) -> None:
        """Put a row at the top."""
        self.scroll_to(y=max(top, 0), animate=False, force=True, immediate=True)

    def go(self, index: int, direction: int = 1) -> None:
        """Put the cursor on the nearest row that can take it, and bring that into view."""
        index = max(min(index, self.count - 1), 0)
        onward = range(index, self.count) if direction > 0 else range(min(index, self.count - 1), -1, -1)
        back = range(min(index, self.count - 1), -1, -1) if direction > 0 else range(index, self.count)
        previous = self.cursor
        self.cursor = next((at for rows in (onward, back) for at in rows if self.selectable(at)), 0)
        top, first, last = self.scroll_offset.y, self.cursor, self.cursor + self.extent(self.cursor)
        if first > 0 and not self.selectable(first - 1) and self.extent(first) < self.page:
            first -= 1  # its heading
        if index < self.cursor < self.page:
            first = index
        if first < top or last > top + self.page:
            self.scroll_to_row(min(first, last - self.page) if first >= top else first)
        if self.count:
            for start in (min(previous, self.count - 1), self.cursor):
                self.refresh_lines(start + self.header_lines, self.extent(start))

    def move(self, rows: int) -> None:
        """Move the cursor up or down."""
        self.go(self.cursor + rows, rows)

    def navigate(self, key: str) -> bool:
        """Follow an arrow or page key in a dialog, where keys are not settings."""
        steps = {"down": 1, "up": -1, "pagedown": self.page, "pageup": -self.page, "j": 1, "k": -1}
        steps |= {"end": self.count, "G": self.count, "home": -self.count, "g": -self.count}
        if key in steps:
            self.move(steps[key])
        return key in steps

    def render_line(self, y: int) -> Strip:
        width, base = self.line_width, self.rich_style
        if self._drawn_for != (width, self.ink, base):
            self._drawn_for = (width, self.ink, base)
            self._drawn.clear()
        if y < self.header_lines:
            return self._strip(self.header(), base)
        if not self.count:
            lines = self.empty_lines()
            return self._strip(
                lines[y - self.header_lines] if y - self.header_lines < len(lines) else Text(), base
            )
        index = self.scroll_offset.y + y - self.header_lines
        if index >= self.count:
            return Strip.blank(width, base)
        cursor = None
        if self.cursor <= index < self.cursor + self.extent(self.cursor) and self.selectable(self.cursor):
            cursor = self.cursor_style()
        if (index, cursor) not in self._drawn:
            if len(self._drawn) > _MOST_CACHED_ROWS:
                self._drawn.clear()
            self._drawn[index, cursor] = self._strip(self.row(index, cursor is not None), base + cursor)
        return self._drawn[index, cursor]

    def cursor_style(self) -> Style | None:
        """How the cursor's rows stand out; None hides the cursor."""
        return (
            self.ink.cursor if self.screen.focused is self or not self.can_focus else self.ink.resting_cursor
        )

    def _strip(self, text: Text, style: Style) -> Strip:
        line = Text.assemble(fitted(text, self.line_width), end="")
        return Strip(line.render(self.app.console)).apply_style(style)

    def on_resize(self) -> None:
        self.rebuild()
        self.set_count(self.count)
        self.go(self.cursor)

    def on_focus(self) -> None:
        self.refresh()

    def on_blur(self) -> None:
        self.refresh()

    def on_click(self, event: events.Click) -> None:
        place = event.get_content_offset(self)
        if place is None:
            return
        index = self.scroll_offset.y + place.y - self.header_lines
        if place.y < self.header_lines:
            self.header_clicked(place.x)
        elif index < self.count:
            self.go(index, -1 if self.extent(index) != 1 else 1)
            self.post_message(self.Clicked(self, event.chain > 1))
        elif self.can_focus:
            self.post_message(self.Clicked(self, again=False, on_row=False))

    def header_clicked(self, x: int) -> None:
        """The header was clicked at this cell."""
