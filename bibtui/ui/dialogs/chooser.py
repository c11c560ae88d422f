"""Two versions side by side, with a choice on every row where they differ."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import zip_longest

from rich.cells import cell_len
from rich.style import Style
from rich.text import Text
from textual import events
from textual.app import ComposeResult
from textual.widgets import Static

from bibtui.core.text import printable
from bibtui.ui.dialogs.dialog import Dialog
from bibtui.ui.diffs import mark_differences, without_long_agreement
from bibtui.ui.text import fitted, plain, wrap
from bibtui.ui.widgets.line_list import LineList
from bibtui.ui.widths import fit

_MOST_CHARACTERS = 4000
_DIFFERENT = Style(underline=True)


@dataclass
class Row:
    """None means that a side does not have it. `right_chosen` holds the user's choice."""

    name: str
    left: str | None
    right: str | None
    right_chosen: bool = False
    same: bool = False


class _Columns(LineList, can_focus=False):
    header_lines = 1

    def __init__(self, sides: tuple[str, str], rows: Sequence[Row], absent: str) -> None:
        super().__init__()
        self._sides, self._rows, self._absent = sides, rows, absent
        self._lines: list[Text] = []
        self._starts: dict[int, Row] = {}
        self._extents: dict[int, int] = {}

    @property
    def current(self) -> Row | None:
        return self._starts.get(self.cursor)

    def _widths(self) -> tuple[int, int]:
        label = (
            min(max((cell_len(row.name) for row in self._rows), default=4), max(self.line_width // 4, 9)) + 1
        )
        return label, max((self.line_width - label - 10) // 2, 2)

    def rebuild(self) -> None:
        place = list(self._starts).index(self.cursor) if self.current else 0
        label, width = self._widths()
        self._lines, self._starts, self._extents = [], {}, {}
        for row in self._rows:
            start = len(self._lines)
            left, right = row.left, row.right
            if left and right:
                left, right = without_long_agreement(left, right)
            sides = [self._side(row, left, not row.right_chosen), self._side(row, right, row.right_chosen)]
            if row.left and row.right:
                mark_differences(sides[0][1], sides[1][1], (_DIFFERENT, _DIFFERENT))
            for number, pair in enumerate(
                zip_longest(*(wrap(text, width) for _, text in sides), fillvalue=Text())
            ):
                line = Text(
                    fit("" if number else printable(row.name), label), self.theme.muted if row.same else ""
                )
                for (sign, _), text in zip(sides, pair, strict=True):
                    line.append(f" {' ' if number else sign} ", self.theme.good).append_text(
                        fitted(text, width + 1)
                    )
                self._lines.append(line)
            if not row.same:
                self._starts[start], self._extents[start] = row, len(self._lines) - start
        self.cursor = list(self._starts)[place] if self._starts else 0
        self.set_count(len(self._lines))
        self.ask_height(len(self._lines) + 1, chrome=9)

    def _side(self, row: Row, value: str | None, chosen: bool) -> tuple[str, Text]:
        shown = (
            self._absent
            if value is None
            else printable(value[:_MOST_CHARACTERS].expandtabs(2).replace("\r", ""), keep="\n")
        )
        if row.same:
            return "=", Text(shown, self.theme.muted)
        return ("●", Text(shown, "bold")) if chosen else ("○", Text(shown, self.theme.muted))

    def header(self) -> Text:
        label, width = self._widths()
        left, right = (fit(printable(side), width) for side in self._sides)
        return Text(f"{' ' * (label + 4)}{left}    {right}", self.theme.heading)

    def row(self, index: int, selected: bool) -> Text:
        return Text.assemble("▸" if selected and index == self.cursor else " ", self._lines[index])

    def selectable(self, index: int) -> bool:
        return index in self._starts

    def extent(self, index: int) -> int:
        return self._extents.get(index, 0)

    def on_click(self, event: events.Click) -> None:
        event.prevent_default()
        super().on_click(event)
        label, width = self._widths()
        if (row := self.current) and event.x > label:
            row.right_chosen = event.x > label + width + 4
            self.rebuild()


class Chooser(Dialog[str]):
    """The answer is one of the keys in `answers`; the choices are left in the rows."""

    must_be_read = True

    def __init__(
        self,
        title: str,
        note: str,
        sides: tuple[str, str],
        rows: Sequence[Row],
        answers: Mapping[str, str],
        absent: str,
    ) -> None:
        super().__init__(title, "wide")
        self._note, self._rows, self._answers = note, rows, answers
        self.columns = _Columns(sides, rows, absent)

    def body(self) -> ComposeResult:
        yield Static(plain(self._note[:400]), classes="message")
        yield self.columns

    def hints(self) -> Sequence[tuple[str, str]]:
        return [
            ("left", "left"),
            ("right", "right"),
            *self._answers.items(),
            ("escape", "back"),
            ("<", "all left"),
            (">", "all right"),
        ]

    def opened(self) -> None:
        self.columns.rebuild()

    def press(self, key: str) -> bool:
        row = self.columns.current
        if key in self._answers:
            self.finish(key)
        elif row and key in ("left", "h", "right", "l", "space", "<", ">"):
            for each in self._rows if key in "<>" else [row]:
                each.right_chosen = not each.right_chosen if key == "space" else key in ("right", "l", ">")
            self.columns.rebuild()
        else:
            self.columns.navigate(key)
        return True
