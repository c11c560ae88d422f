"""Editing BibTeX source."""

from collections.abc import Callable, Sequence

from textual.app import ComposeResult

from bibtui.core.errors import BibError
from bibtui.core.model.changes import Change
from bibtui.library.source_edits import SourceError
from bibtui.ui.dialogs.dialog import Dialog
from bibtui.ui.widgets.text_box import TextBox


class SourceEditor(Dialog[Change]):
    """`accept` makes the change from the draft, or raises BibError."""

    def __init__(
        self,
        title: str,
        draft: str,
        accept: Callable[[str], Change],
        *,
        position: int = 0,
        check_first: bool = False,
    ) -> None:
        super().__init__(title, "wide")
        self._accept, self._position, self._check_first = accept, position, check_first
        self.box = TextBox(draft, colours=True, numbered=True)
        self._start = "" if check_first else self.box.draft
        self._warned_of: str | None = None

    def body(self) -> ComposeResult:
        yield self.box

    def hints(self) -> Sequence[tuple[str, str]]:
        return [("ctrl+s", "accept"), ("escape", "cancel"), ("tab", "next value"), ("ctrl+z", "undo typing")]

    def opened(self) -> None:
        self.set_focus(self.box)
        self.box.go_to(self._position)
        if self._check_first:
            self._try()

    def take_key(self, key: str) -> bool:
        if self.cancels(key) and self.box.draft not in (self._start, self._warned_of):
            self._warned_of = self.box.draft
            self.refuse("Esc now throws these edits away; Ctrl+S accepts them")
            return True
        return super().take_key(key)

    def text_changed(self) -> None:
        if self._warned_of not in (None, self.box.draft):
            self._warned_of = None
            self.refuse("")

    def press(self, key: str) -> bool:
        row, column = self.box.cursor_location
        if key == "ctrl+s":
            self._try()
        elif key == "enter":
            line = self.box.document.get_line(row)[:column]
            self.box.type_text("\n" + line[: len(line) - len(line.lstrip(" \t"))])
        elif key in ("tab", "shift+tab"):
            self._to_value(row, 1 if key == "tab" else -1)
        else:
            return False
        return True

    def _to_value(self, row: int, step: int) -> None:
        """Go to the end of the value on the next or previous field's line."""
        lines = self.box.document.lines
        for distance in range(1, len(lines) + 1):
            at = (row + step * distance) % len(lines)
            line = lines[at].rstrip(" ,")
            line = line[:-1] if line.startswith("@") and line.count("{") == line.count("}") else line
            if "=" in line:
                self.box.move_cursor((at, len(line) - line.endswith(("}", '"'))))
                return

    def _try(self) -> None:
        try:
            change = self._accept(self.box.draft)
        except BibError as error:
            self.refuse(str(error))
            if isinstance(error, SourceError):
                self.box.go_to(error.position)
        else:
            self.finish(change)
