"""A dialog with a summary, a list, and below it the details of the row under the cursor."""

from collections.abc import Sequence

from textual.app import ComposeResult
from textual.widgets import Static

from bibtui.ui.dialogs.dialog import Answer, Dialog
from bibtui.ui.widgets.line_list import LineList
from bibtui.ui.widgets.pager import Pager, Paragraph

DETAIL_LINES = 6
ALL_LEFT_OUT = "everything is left out: Space takes a row, Esc cancels"


class DetailedList(Dialog[Answer]):
    """J and K scroll the details."""

    must_be_read = True

    def __init__(self, title: str, rows: LineList, detail_lines: int = DETAIL_LINES) -> None:
        super().__init__(title, "wide review")
        self._rows = rows
        self.summary = Static(classes="message")
        self._detail = Pager(self.describe)
        self._detail.styles.height = detail_lines + 1

    def body(self) -> ComposeResult:
        yield self.summary
        yield self._rows
        yield self._detail

    def describe(self) -> Sequence[Paragraph]:
        """The details of the row under the cursor."""
        raise NotImplementedError

    def act(self, key: str) -> bool:
        """Whether the key means something in this list, which is then done."""
        raise NotImplementedError

    def clicked_again(self) -> None:
        """The row under the cursor was clicked."""
        raise NotImplementedError

    def press(self, key: str) -> bool:
        if key in ("J", "K"):
            self._detail.move(1 if key == "J" else -1)
            return True
        if not self.act(key):
            self._rows.navigate(key)
        self.follow_cursor()
        return True

    def follow_cursor(self) -> None:
        """Show the details and keys of the row under the cursor."""
        self._detail.scroll_to_row(0)
        self._detail.rebuild()
        self.key_hints.refresh()

    def on_line_list_clicked(self, event: LineList.Clicked) -> None:
        event.stop()
        if event.again and event.sender is self._rows:
            self.clicked_again()
        self.follow_cursor()
