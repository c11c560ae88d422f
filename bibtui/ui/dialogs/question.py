"""A question with one key for each answer."""

from collections.abc import Mapping, Sequence

from rich.text import Text
from textual.app import ComposeResult
from textual.widgets import Static

from bibtui.core.text import printable
from bibtui.ui.dialogs.dialog import Dialog


class Question(Dialog[str]):
    """The answer is the key that was pressed."""

    must_be_read = True

    def __init__(self, title: str, message: str, answers: Mapping[str, str], cancel: str = "cancel") -> None:
        super().__init__(title)
        self._message, self._answers, self._cancel = message, answers, cancel

    def body(self) -> ComposeResult:
        yield Static(Text(printable(self._message[:1500], keep="\n")), classes="message")

    def hints(self) -> Sequence[tuple[str, str]]:
        return [*self._answers.items(), ("escape", self._cancel)]

    def press(self, key: str) -> bool:
        if key in self._answers:
            self.finish(key)
        return True
