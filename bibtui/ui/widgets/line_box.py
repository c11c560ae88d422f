"""A one-line text box."""

from textual.widgets import Input

from bibtui.core.text import printable


class LineBox(Input):
    """An Input that the app can type into."""

    def __init__(self, value: str = "", placeholder: str = "", id: str | None = None) -> None:
        super().__init__(printable(value), placeholder, compact=True, select_on_focus=False, id=id)
        self.cursor_blink = False

    def type_text(self, text: str) -> None:
        """Put text in place of the selection."""
        self.replace(printable(" ".join(text.splitlines()).replace("\t", " ")), *self.selection)

    def set_text(self, text: str) -> None:
        """Hold this text, with the cursor at its end."""
        self.value = printable(text)
        self.cursor_position = len(self.value)
