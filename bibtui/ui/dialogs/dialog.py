"""What all dialogs share: a framed box with a title, a line for a refusal, and key hints."""

import asyncio
from collections.abc import Callable, Sequence
from typing import ClassVar, Generic, Self, TypeVar

from rich.text import Text
from textual.app import ComposeResult
from textual.containers import Vertical
from textual.geometry import Region
from textual.strip import Strip
from textual.widgets import Static

from bibtui.core.errors import BibError
from bibtui.ui.backdrop import Backdrop
from bibtui.ui.key_dispatch import CANCEL_KEYS, KeyScreen, Typed
from bibtui.ui.text import plain
from bibtui.ui.widgets.bars import KeyHints
from bibtui.ui.widgets.line_list import LineList

Answer = TypeVar("Answer")


class Dialog(KeyScreen, Generic[Answer]):
    """Esc always cancels, and the answer is then None."""

    must_be_read: ClassVar[bool] = False
    """Whether its answer depends on what it shows, so that a key typed at a progress bar cannot give it."""

    def __init__(self, title: str, classes: str = "") -> None:
        self._backdrop = Backdrop()
        super().__init__(classes=classes)
        self.frame = Vertical(classes="frame")
        self.frame.border_title = plain(title[:200])
        self.refusal = Static(classes="refusal")
        self.refusal.display = False
        self.key_hints = KeyHints(self.hints)
        self.ignored: Sequence[Typed] = ()
        self.answer: asyncio.Future[Answer | None] = asyncio.get_running_loop().create_future()

    def compose(self) -> ComposeResult:
        with self.frame:
            yield from self.body()
            yield self.refusal
            yield self.key_hints

    def refresh(
        self, *regions: Region, repaint: bool = True, layout: bool = False, recompose: bool = False
    ) -> Self:
        self._backdrop.is_stale |= repaint
        return super().refresh(*regions, repaint=repaint, layout=layout, recompose=recompose)

    def render_lines(self, crop: Region) -> list[Strip]:
        return self._backdrop.lines(self.app.screen_stack[0], self.styles.background, crop)

    def on_resize(self) -> None:
        for rows in self.query(LineList):
            rows.refit()

    def body(self) -> ComposeResult:
        """The widgets between the title and the hints."""
        raise NotImplementedError

    def hints(self) -> Sequence[tuple[str, str]]:
        """The keys to show."""
        raise NotImplementedError

    def cancels(self, key: str) -> bool:
        """Whether a key means "leave". With a selection, Ctrl+C copies."""
        selected = getattr(self.focused, "selected_text", "")
        return key in CANCEL_KEYS and not (key == "ctrl+c" and selected)

    def keeps(self, event: Typed) -> bool:
        return event in self.ignored

    def take_key(self, key: str) -> bool:
        if self.cancels(key):
            self.finish(None)
            return True
        return self.press(key)

    def press(self, key: str) -> bool:
        """Act on any other key, or return False to leave it to the text box."""
        return False

    def finish(self, answer: Answer | None) -> None:
        """Close, and let the flow go on."""
        if not self.answer.done():
            self.app.hold_keys()
            self.answer.set_result(answer)

    def attempt(self, make_answer: Callable[[], Answer]) -> None:
        """Finish with an answer, or show why there is none and stay open with the draft."""
        try:
            answer = make_answer()
        except BibError as error:
            self.refuse(str(error))
        else:
            self.finish(answer)

    def refuse(self, reason: str) -> None:
        """Show a reason under the draft, or with "" remove it."""
        if reason or self.refusal.display:
            self.refusal.update(Text("✗ ") + plain(reason[:600]))
            self.refusal.display = bool(reason)
