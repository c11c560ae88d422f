"""A scrolling list that draws only the rows on screen."""

from dataclasses import dataclass

from rich.segment import Segment
from rich.style import Style
from rich.text import Text
from textual import events
from textual.geometry import Region, Size
from textual.message import Message
from textual.scroll_view import ScrollView
from textual.strip import Strip

from bibtui.ui.key_dispatch import KeyScreen
from bibtui.ui.text import to_segments
from bibtui.ui.theme import ThemeStyles

_MOST_CACHED_ROWS = 400
# What the inside of every row depends on: the width, the theme and the base style.
_Look = tuple[int, ThemeStyles, Style]
# A row's index, and the cursor's style if it is there.
_Row = tuple[int, Style | None]


class LineList(ScrollView, can_focus=True):
    """Subclasses say how many rows there are, and what each shows."""

    ALLOW_SELECT = False
    # Moving the focus changes the layout, so it waits until the clicked row is known.
    FOCUS_ON_CLICK = False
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
        self._insides: dict[_Row, list[Segment]] = {}
        self._look: _Look | None = None
        self._framed: dict[_Row, Strip] = {}
        self._frame: tuple[Strip, Strip] | None = None

    @property
    def theme(self) -> ThemeStyles:
        """The text styles of the current theme."""
        assert isinstance(self.screen, KeyScreen)
        return self.screen.theme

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
        self._fit_scrolling()
        self.redraw()

    def _fit_scrolling(self) -> None:
        height = self.count + self.header_lines
        if self.show_vertical_scrollbar:  # assigning the size would lay the whole screen out again
            self.set_reactive(LineList.virtual_size, Size(0, height))
            self.vertical_scrollbar.window_virtual_size = height if height > self.size.height else 0
        else:
            self.virtual_size = Size(0, height)
        if self.scroll_offset.y > max(self.count - self.page, 0):
            self.scroll_to_row(self.count - self.page)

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
        self._look = None
        self.refresh()

    def scroll_to_row(self, top: int) -> None:
        """Put a row at the top."""
        if max(top, 0) != self.scroll_offset.y:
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
        """Move the cursor up or down. Within an item that is taller than the list, read on by a line."""
        if (
            rows == 1
            and self.cursor + self.extent(self.cursor) > self.scroll_offset.y + self.page >= self.cursor + 1
        ):
            self.scroll_to_row(self.scroll_offset.y + 1)
        else:
            self.go(self.cursor + rows, rows)

    def navigate(self, key: str) -> bool:
        """Follow an arrow or page key in a dialog, where keys are not settings."""
        steps = {"down": 1, "up": -1, "pagedown": self.page, "pageup": -self.page, "j": 1, "k": -1}
        steps |= {"end": self.count, "G": self.count, "home": -self.count, "g": -self.count}
        if key in steps:
            self.move(steps[key])
        return key in steps

    def render_lines(self, crop: Region) -> list[Strip]:
        """Frame cached rows with one sample of the border, as framing each anew is most of a key's cost."""
        inside = Region(*self.styles.gutter.top_left, self.line_width, self.size.height)
        if not inside.height or not crop.overlaps(inside):
            return super().render_lines(crop)
        width = self.outer_size.width
        [sample] = super().render_lines(Region(0, inside.y, width, 1))
        sides = sample.crop(0, inside.x), sample.crop(inside.right, width)
        look = (inside.width, self.theme, self.rich_style)
        if look != self._look or len(self._insides) > _MOST_CACHED_ROWS:
            self._look, self._insides, self._framed = look, {}, {}
        if sides != self._frame:  # as when the focus comes or goes
            self._frame, self._framed = sides, {}
        top, cursor_style, lines = self.scroll_offset.y, self.cursor_style(), []
        chosen = range(self.cursor, self.cursor + self.extent(self.cursor) * self.selectable(self.cursor))
        for y in crop.line_range:
            if not inside.y <= y < inside.bottom:
                lines += super().render_lines(Region(crop.x, y, crop.width, 1))
                continue
            # The header and the lines of an empty list stand still; they get the indexes below 0.
            line = y - inside.y - self.header_lines
            index = min(top + line, self.count) if line >= 0 and self.count else -2 - line
            key = (index, cursor_style if index in chosen else None)
            if key not in self._insides:
                self._insides[key] = self._draw(*key, look)
            if key not in self._framed:
                self._framed[key] = Strip([*sides[0], *self._insides[key], *sides[1]], width)
            lines.append(self._framed[key].crop(crop.x, crop.right))
        return lines

    def render_line(self, y: int) -> Strip:
        return Strip.blank(self.line_width, self.rich_style)

    def _draw(self, index: int, cursor: Style | None, look: _Look) -> list[Segment]:
        width, _, base = look
        if index == -1:
            text = self.header()
        elif index < 0:
            text = next(iter(self.empty_lines()[-2 - index :]), Text())
        else:
            text = self.row(index, cursor is not None) if index < self.count else Text()
        segments = to_segments(text, width, base + cursor)
        if self.app.no_color:
            for line_filter in self.get_line_filters():
                segments = line_filter.apply(segments, self.background_colors[1])
        return segments

    def cursor_style(self) -> Style | None:
        """How the cursor's rows stand out; None hides the cursor."""
        return (
            self.theme.cursor
            if self.screen.focused is self or not self.can_focus
            else self.theme.resting_cursor
        )

    def on_resize(self) -> None:
        self.rebuild()
        self._fit_scrolling()
        self.keep_cursor_in_view()

    def keep_cursor_in_view(self) -> None:
        """Scroll, if need be, after a change of size."""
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
