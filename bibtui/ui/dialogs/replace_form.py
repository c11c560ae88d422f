"""Asking what to find, and what to put in its place."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from rich.text import Text
from textual.app import ComposeResult
from textual.containers import Horizontal
from textual.widgets import Static

from bibtui.ui.dialogs.dialog import Answer, Dialog
from bibtui.ui.text import plain
from bibtui.ui.widgets.line_box import LineBox


@dataclass
class ReplaceDraft:
    """What the form holds. It is kept, so that the next one starts from it."""

    old: str = ""
    new: str = ""
    field: str = ""
    regex: bool = False
    scope: int = 0


class ReplaceForm(Dialog[Answer]):
    """`accept` makes the answer once `draft` is filled in, or raises BibError."""

    def __init__(self, draft: ReplaceDraft, scopes: Sequence[str], accept: Callable[[], Answer]) -> None:
        super().__init__("Find and replace", "top form")
        self._draft, self._scopes, self._accept = draft, scopes, accept
        self._boxes = {
            "Find": LineBox(draft.old),
            "Replace": LineBox(draft.new, "TeX text, or nothing"),
            "In field": LineBox(draft.field, "all that hold text; or one, such as author, url or key"),
        }
        self._options = Static()

    def body(self) -> ComposeResult:
        for label, box in self._boxes.items():
            yield Horizontal(Static(label, classes="label"), box)
        yield self._options

    def hints(self) -> Sequence[tuple[str, str]]:
        scope = [("ctrl+o", "entries")] * (len(self._scopes) > 1)
        return [("enter", "review"), ("tab", "next"), ("ctrl+t", "regex"), *scope, ("escape", "cancel")]

    def opened(self) -> None:
        for box in self._boxes.values():
            box.select_all()
        self.set_focus(self._boxes["Find"])
        self._show_options()

    def _show_options(self) -> None:
        how = "A regular expression" if self._draft.regex else "Text, however its accents are spelt,"
        self._options.update(
            Text("\n") + plain(f"{how} in {self._scopes[self._draft.scope]}", self.theme.muted)
        )

    def text_changed(self) -> None:
        self._draft.old, self._draft.new, self._draft.field = (box.value for box in self._boxes.values())
        self.refuse("")

    def press(self, key: str) -> bool:
        draft, boxes = self._draft, list(self._boxes.values())
        step = {"tab": 1, "down": 1, "shift+tab": -1, "up": -1}.get(key)
        if key == "enter" and self.focused is boxes[0] and not draft.new:
            step = 1  # else a quick Enter would offer to delete every match
        if step:
            at = boxes.index(self.focused) if isinstance(self.focused, LineBox) else 0
            self.set_focus(boxes[(at + step) % len(boxes)])
        elif key == "enter":
            self.attempt(self._accept)
        elif key == "ctrl+t":
            draft.regex = not draft.regex
        elif key == "ctrl+o":
            draft.scope = (draft.scope + 1) % len(self._scopes)
        else:
            return False
        self._show_options()
        return True
