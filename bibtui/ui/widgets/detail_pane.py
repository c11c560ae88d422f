"""The pane that shows one entry: formatted, or as source."""

import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from rich.cells import cell_len
from rich.style import Style
from rich.text import Text
from textual.geometry import Region

from bibtui.core.model.blocks import Entry
from bibtui.core.text import printable
from bibtui.library.file_names import short_name
from bibtui.library.library import Library
from bibtui.library.view import View
from bibtui.ui.printed_text import caption, reference_text
from bibtui.ui.printer import Printer
from bibtui.ui.text import (
    hanging,
    highlight,
    highlight_source,
    joined,
    plain,
    source_lines,
    wrap,
    wrap_at_most,
)
from bibtui.ui.widgets import detail_rows
from bibtui.ui.widgets.detail_rows import DetailRow
from bibtui.ui.widgets.line_list import LineList
from bibtui.ui.widths import fit

if TYPE_CHECKING:
    from bibtui.lint.rule import Finding

_POINTER, _NO_POINTER = Text("▸"), Text(" ")
_WIDEST_LABEL = 13
_ROOM_FOR_ALL = 13
_ROOM_FOR_FOUR = 8
_RAGGED_EDGE = 5
_IN_TABLE = frozenset({"key", "type", "author"})
_MOST_SOURCE = 30_000


class DetailPane(LineList):
    """Rows are wrapped lines; the cursor moves by field."""

    def __init__(
        self, library: Library, view: View, findings: Callable[[Entry], Sequence["Finding"]], printer: Printer
    ) -> None:
        super().__init__(id="fields")
        self._library, self._view, self._findings = library, view, findings
        self._printer = printer
        self._caption = ""
        """The style's. It stays while the next reference is awaited, so that the frame does not flicker."""
        self._reference_height = 0
        self.entry: Entry | None = None
        self.shows_source = False
        self._titles = ("", "")
        self._lines: list[Text] = []
        self._items: dict[int, DetailRow] = {}
        self._extents: dict[int, int] = {}

    @property
    def item(self) -> DetailRow | None:
        """The key, type or field under the cursor."""
        return self._items.get(self.cursor)

    @property
    def _text_width(self) -> int:
        return self.line_width - 2 if self.size.width else 60

    def show(self, entry: Entry | None) -> None:
        """Show an entry, or the same one again after a change."""
        if entry is not self.entry:
            self.entry, self._items = entry, {}
            self.scroll_to_row(0)
        self.rebuild()

    def rebuild(self) -> None:
        before = list(self._items.values())
        place = list(self._items).index(self.cursor) if self.item else None
        self._lines, self._items, self._extents, self._reference_height = [], {}, {}, 0
        entry = self.entry
        # Without a size, `on_resize` will come back here; but keys typed ahead need the fields now.
        if entry is not None and (self.size.width or self.screen.focused is self):
            (self._lay_out_source if self.shows_source else self._lay_out_fields)(entry)
        self._set_titles()
        self.set_count(len(self._lines))
        starts = list(self._items) or [0]
        names = [(item.kind, item.name) for item in self._items.values()]
        if place is not None and len(names) != len(before) and before[place][:2] in names:
            place = names.index((before[place].kind, before[place].name))
        self.cursor = starts[min(2 if place is None else place, len(starts) - 1)]
        if place is not None and self.screen.focused is self:
            self.go(self.cursor)

    def show_printed(self) -> None:
        """Put the printed reference in the lines that were kept for it, so that nothing else moves."""
        if self.entry and self._reference_height:
            self._lines[: self._reference_height] = self._reference(self.entry)
            self._set_titles()
            self.redraw()

    def _set_titles(self) -> None:
        entry = self.entry
        title = f"Entry · {self._caption}" if entry and self._caption else "Entry"
        file = short_name(entry.document) if entry and len(self._library.documents) > 1 else ""
        titles = "Source" if self.shows_source else title, file
        if titles != self._titles:
            self._titles = titles
            self.border_title, self.border_subtitle = plain(titles[0]), plain(titles[1]) or None

    def _reference(self, entry: Entry) -> list[Text]:
        """Exactly `_reference_height` lines. The last is blank unless the reference needs it."""
        theme, query, width, height = self.theme, self._view.query, self._text_width, self._reference_height
        if printed := self._printer.reference(entry):
            self._caption = caption(printed)
            text = highlight(reference_text(printed), query.highlights(*entry.fields), theme)
            lines = wrap_at_most(text, width, height)
        else:
            title, byline = detail_rows.heading(entry, self._library, query, theme)
            lines = wrap_at_most(title, width, height - 2)
            lines += wrap_at_most(byline, width, height - 1 - len(lines))
        return lines + [Text()] * (height - len(lines))

    def _lay_out_fields(self, entry: Entry) -> None:
        theme, query, width = self.theme, self._view.query, self._text_width
        items, notes = detail_rows.items(entry, self._library, self._findings(entry), query, theme)
        opening, length = detail_rows.reference_length(items)
        most = max(self.size.height // 3, 4 if self.size.height >= _ROOM_FOR_FOUR else 3)
        self._reference_height = min(max(math.ceil(length / max(width - _RAGGED_EDGE, 1)) + 1, 3), most)
        self._add(*self._reference(entry))
        if self.screen.focused is not self:
            room = width * self._reference_height
            said = detail_rows.said_already(entry, opening=opening <= room, whole=length <= room)
            said |= _IN_TABLE if self.size.height < _ROOM_FOR_ALL else set()
            items = detail_rows.as_card(items, said, theme)
        for text in [*notes, Text()] if notes else []:
            self._add(*wrap_at_most(text, width, 2 if self.size.height < _ROOM_FOR_ALL else 4))
        label_width = (
            min(max((cell_len(item.name) for item in items), default=0), _WIDEST_LABEL, max(width // 4, 9))
            + 2
        )
        for item in items:
            label = Text(
                fit(printable(item.name), label_width - 2) + "  ", theme.name if item.field else theme.muted
            )
            start = len(self._lines)
            self._add(*hanging(label, item.value, width))
            for note in item.notes:
                self._add(*hanging(Text(" " * label_width) + note[:2], note[2:], width))
            self._items[start], self._extents[start] = item, len(self._lines) - start
        if cited := detail_rows.citations(entry, self._library, theme):
            self._add(Text(), *(line for text in cited for line in wrap(text, width)))

    def _lay_out_source(self, entry: Entry) -> None:
        needles = self._view.query.highlights(*entry.fields)
        for line in source_lines(entry.source[:_MOST_SOURCE] + "…" * (len(entry.source) > _MOST_SOURCE)):
            text = highlight(highlight_source(line, self.theme), needles, self.theme)
            self._add(*wrap(text, self._text_width))
        self._add(Text(), Text(f"line {entry.line}", self.theme.muted))

    def _add(self, *lines: Text) -> None:
        self._lines += lines

    def select(self, name: str, position: int | None = None) -> bool:
        """Put the cursor on the field at a position in the source, else on the first of that name."""
        named = [start for start, item in self._items.items() if item.name == name]
        fields = [start for start in named if self._items[start].field]
        exact = [
            at for at in fields if (f := self._items[at].field) and position in range(f.start, f.end + 1)
        ]
        if named:
            self.go((exact or fields or named)[0])
        return bool(named)

    def select_like(self, item: DetailRow) -> None:
        """Put the cursor back on an item from before the pane was laid out again."""
        same = (at for at, each in self._items.items() if (each[:2], each.field) == (item[:2], item.field))
        self.go(next(same, self.cursor))

    def select_part(self, kind: str) -> None:
        """Put the cursor on the key or the type."""
        self.go(next((start for start, item in self._items.items() if item.kind == kind), self.cursor))

    def editing_region(self) -> Region | None:
        """Where on the screen the cursor's field stands."""
        if self.item is None or not self.display or self.size.height < 1:
            return None
        inside = self.content_region
        return Region(inside.x, inside.y + self.cursor - self.scroll_offset.y, inside.width, 1)

    def move(self, rows: int) -> None:
        top, at_last = self.scroll_offset.y, self.cursor >= max(self._items, default=0)
        if not self._items or (rows == 1 and at_last and self.count > top + self.page):
            self.scroll_to_row(top + rows)  # reading on in the source, or in the citations
        else:
            super().move(rows)
            if self.cursor == min(self._items) and rows < 0:
                self.scroll_to_row(min(max(self.cursor + 1 - self.page, 0), self.cursor))

    def start_over(self) -> None:
        """Lay the entry out again for a new focus, with the cursor on its first field."""
        self._items = {}
        self.scroll_to_row(0)
        self.rebuild()

    def keep_cursor_in_view(self) -> None:
        if self.screen.focused is self:
            super().keep_cursor_in_view()

    def row(self, index: int, selected: bool) -> Text:
        return joined(_POINTER if selected and index == self.cursor else _NO_POINTER, self._lines[index])

    def selectable(self, index: int) -> bool:
        return index in self._items

    def extent(self, index: int) -> int:
        return self._extents.get(index, 0)

    def cursor_style(self) -> Style | None:
        return self.theme.cursor if self.screen.focused is self else None

    def empty_lines(self) -> list[Text]:
        # An entry has no lines yet at the first drawing.
        return [] if self.entry else [Text(" No entry is selected.", self.theme.muted)]
