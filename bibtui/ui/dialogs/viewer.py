"""Text to read: a preview to accept, a diff, the help."""

from collections.abc import Mapping, Sequence

from textual.app import ComposeResult

from bibtui.ui.dialogs.dialog import Dialog
from bibtui.ui.widgets.pager import Pager, Paragraph


class Viewer(Dialog[str]):
    """The answer is one of the keys in `answers`; without any, the dialog can only be closed."""

    must_be_read = True

    def __init__(
        self, title: str, text: Sequence[Paragraph], answers: Mapping[str, str] | None = None
    ) -> None:
        super().__init__(title, "wide")
        self._answers = answers or {}
        self.pager = Pager(lambda: text, snug=True)
        self.pager.ask_height(len(text))

    def body(self) -> ComposeResult:
        yield self.pager

    def hints(self) -> Sequence[tuple[str, str]]:
        return [
            *self._answers.items(),
            ("escape", "cancel" if self._answers else "close"),
            ("down", "scroll"),
        ]

    def press(self, key: str) -> bool:
        if key in self._answers:
            self.finish(key)
        elif key in ("q", "?", "enter") and not self._answers:
            self.finish(None)
        else:
            self.pager.navigate("pagedown" if key == "space" else key)
        return True
