"""The table of entries."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from rich.cells import cell_len
from rich.style import Style
from rich.text import Text
from textual.message import Message

from bibtui.core.model.blocks import Entry
from bibtui.core.model.skimming import sample_of
from bibtui.library.file_names import short_name
from bibtui.library.library import Library
from bibtui.library.search.columns import cells, fields_behind
from bibtui.library.view import View
from bibtui.ui.aim import Aim
from bibtui.ui.text import fit_key, match_spans, wrap
from bibtui.ui.theme import SEVERITY_SIGNS
from bibtui.ui.widgets.line_list import LineList
from bibtui.ui.widths import fit

if TYPE_CHECKING:
    from bibtui.lint.rule import Severity

_MARGIN = 4  # cursor, mark, problem sign and a space
_GAP = 2
_SAMPLE = 40
_WIDEST = {"key": 26, "author": 24, "venue": 32, "type": 13, "source": 20}
_NARROWEST_TITLE = 26
_NEARLY_ALL = 0.8


class EntryTable(LineList):
    """One row for each entry of a view."""

    header_lines = 1

    @dataclass
    class HeaderClicked(Message):
        """The user wants to sort by this column."""

        column: str

    def __init__(
        self,
        library: Library,
        view: View,
        severity_of: Callable[[Entry], "Severity | None"],
        advice: Callable[[], str],
    ) -> None:
        super().__init__(id="table")
        self._library, self._view = library, view
        self._severity_of, self._advice = severity_of, advice
        self._rows: Sequence[Entry] = view.rows
        self.count = len(self._rows)
        self._aim: Aim | None = None
        self._blank = False
        self._widths: dict[str, int] = {}
        self._needs: dict[str, int] = {}
        self._one_type = False

    @property
    def entry(self) -> Entry | None:
        """The entry under the cursor, or the one that the cursor is on its way back to."""
        if self._aim:
            return self._aim.entry
        return self._rows[self.cursor] if self.cursor < len(self._rows) else None

    @property
    def settled(self) -> bool:
        """Whether the cursor is where it will be once the view is complete."""
        return self._aim is None

    @property
    def knows_entry(self) -> bool:
        """Whether `entry` is the one that the keys have chosen, though its row may not be known."""
        return self._aim is None or (self._aim.entry is not None and not self._aim.moves)

    @property
    def could_settle(self) -> bool:
        """Whether it would be `settled` after `show_rows`."""
        return self._aim is None or self._aim.row_in(self._view) is not None

    def aim_at(self, row: int) -> None:
        """Put the cursor on this one of the rows that the view will bring."""
        self.cursor, self._aim = row, Aim(None, row)

    def show_rows(self, keep: Entry | None) -> bool:
        """Take the view's rows. Says whether the cursor is on `keep`; if that is no row, it stays put."""
        aim = self._aim or Aim(keep, self.cursor)
        if keep is not None and keep is not aim.entry:
            aim = Aim(keep, aim.row)
        row = aim.row_in(self._view)
        self._aim = aim if row is None else None
        # Rows that are about to change under the cursor would invite a key for the wrong entry.
        self._blank = row is None and (self._view.sorting or aim.entry is not None)
        if self._blank:
            self.redraw()
            return False
        before, self._rows = self.cursor, self._view.rows
        self.set_count(len(self._rows))
        if row is not None and (row != before or aim.entry is None):
            self.go(row)
        return self.entry is keep

    def move(self, rows: int) -> None:
        if self._aim is None and self.cursor + rows >= self.count and not self._has_all_rows:
            self._aim = Aim(None, self.cursor)
        if self._aim:
            self._aim.moves.append(rows)
        super().move(rows)

    @property
    def _has_all_rows(self) -> bool:
        return self._view.complete and self.count == len(self._view.rows)

    def measure(self) -> None:
        """Size the columns again, by a sample of the entries."""
        self._needs = {}
        self.rebuild()
        self.redraw()

    def rebuild(self) -> None:
        columns = self._view.columns
        if list(self._needs) != list(columns):
            self._needs = {}
            sample = [cells(entry, columns) for entry in sample_of(self._library.entries, _SAMPLE)]
            for at, column in enumerate(columns):
                lengths = sorted(cell_len(row[at]) for row in sample) or [0]
                usual = (
                    lengths[-1] if len(lengths) < 20 or column == "key" else lengths[len(lengths) * 9 // 10]
                )
                self._needs[column] = max(min(usual, _WIDEST.get(column, 24)), len(column))
                if column == "type":
                    usual_type = max(Counter(row[at] for row in sample).values(), default=0)
                    self._one_type = usual_type >= len(sample) * _NEARLY_ALL
                elif column == "source":  # a small file may be missing from the sample
                    names = (cell_len(short_name(each)) for each in self._library.documents)
                    self._needs[column] = min(max(len(column), *names), _WIDEST[column])
        if (widths := self._share(columns, self.line_width - _MARGIN + _GAP)) != self._widths:
            self._widths = widths
            self.redraw()

    def _share(self, columns: Sequence[str], room: int) -> dict[str, int]:
        """The title gets the spare width; columns after it go first when there is too little."""
        flexible = "title" if "title" in columns else columns[-1]
        widths = {column: self._needs[column] for column in columns}
        widths[flexible] = 0
        for column in widths.keys() & {"key", "author", "venue"}:
            # A key that is cut cannot be typed, so it gets more than its share.
            widths[column] = min(widths[column], max(room // 4, 8) if column == "key" else max(room // 5, 8))

        sorted_by = self._view.order.column if self._view.order else None
        if sorted_by in widths and sorted_by != flexible:
            widths[sorted_by] = max(widths[sorted_by], len(sorted_by) + 1)  # room for the arrow

        def spare() -> int:
            return room - sum(widths.values()) - _GAP * len(widths)

        # The type tells least, so it goes first if it hardly varies, or if the file takes up room too.
        dull = ["type"] if "type" in columns and (self._one_type or "source" in columns) else []
        for column in dict.fromkeys([*dull, *reversed(columns)]):
            wanted = _NARROWEST_TITLE + 10 if columns.index(column) > columns.index(flexible) else 12
            if spare() < wanted and column not in (flexible, sorted_by, columns[0]):
                del widths[column]
        widths[flexible] = max(spare(), 1)
        return widths

    def header(self) -> Text:
        order = self._view.order
        # The header is first drawn before any resize event has come.
        if not self._widths:
            self.rebuild()
        line = Text(" " * _MARGIN, self.theme.muted)
        for column, width in self._widths.items():
            arrow = ("▼" if order.reverse else "▲") if order and order.column == column else ""
            line.append(fit(column.capitalize() + arrow, width), self.theme.heading if arrow else "bold")
            line.append(" " * _GAP)
        line.rstrip()
        return line

    def header_clicked(self, x: int) -> None:
        edge = _MARGIN
        for column, width in self._widths.items():
            edge += width + _GAP
            if x < edge:
                self.post_message(self.HeaderClicked(column))
                return

    def row(self, index: int, selected: bool) -> Text:
        if self._blank:
            return Text(("▸" if selected else "").ljust(_MARGIN) + "…", self.theme.muted)
        entry, theme = self._rows[index], self.theme
        line = Text("▸" if selected else " ", theme.muted if entry.commented else "")
        line.append("✓" if entry in self._library.marked else " ", theme.good)
        severity = self._severity_of(entry)
        line.append(SEVERITY_SIGNS[severity] if severity else " ", theme.severity[severity or "hint"])
        styles = {"key": theme.key, "title": Style(), "author": Style()}
        gap = " "
        for (column, width), cell in zip(self._widths.items(), cells(entry, list(self._widths)), strict=True):
            style = styles.get(column, theme.muted)
            if column == "key" and (entry.commented or not cell):
                cell, style = "% " * entry.commented + (cell or "(no key)"), theme.muted
            line.append(gap)
            start, shown, gap = len(line), (fit_key if column == "key" else fit)(cell, width), " " * _GAP
            line.append(shown, style)
            for a, b in match_spans(
                shown if column == "key" else cell, self._view.query.highlights(*fields_behind(column))
            ):
                if a < len(shown):
                    line.stylize(theme.match, start + a, start + min(b, len(shown)))
        return line

    def empty_lines(self) -> list[Text]:
        lines = wrap(Text(self._advice(), self.theme.muted), self.line_width - _MARGIN - 1)
        return [Text(), *(Text(" " * _MARGIN) + line for line in lines)]
