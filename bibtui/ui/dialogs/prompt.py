"""Asking for a piece of text, with suggestions, and keeping the draft if it is refused."""

from collections.abc import Callable, Sequence

from rich.text import Text
from textual.app import ComposeResult
from textual.geometry import Region

from bibtui.core.edit import editing
from bibtui.core.errors import EditError
from bibtui.library.completion import Suggestion
from bibtui.ui.dialogs.dialog import Answer, Dialog
from bibtui.ui.dialogs.picker import Option, OptionRows
from bibtui.ui.text import plain
from bibtui.ui.widgets.bars import Bar
from bibtui.ui.widgets.line_list import LineList
from bibtui.ui.widgets.text_box import TextBox

_NEW_LINE_KEYS = ("ctrl+j", "shift+enter", "alt+enter")
_NARROWEST = 56


def required(check: Callable[[str], None] = editing.check_text) -> Callable[[str], str]:
    """An `accept` for text that may not be empty, and that `check` does not refuse: by default, TeX."""

    def accept(typed: str) -> str:
        if not typed.strip():
            raise EditError("type something, or press Esc")
        check(typed.strip())
        return typed.strip()

    return accept


class Offers(OptionRows[Suggestion]):
    """The suggestions under a box. Tab takes one, and so does Enter once the arrows have chosen it."""

    def __init__(self) -> None:
        super().__init__()
        self.display = False

    def offer(self, offers: Sequence[Suggestion]) -> None:
        """Show these, or with none go away."""
        self.show([Option(offer, offer.label, offer.note) for offer in offers])
        self.display = bool(offers)
        self.styles.height = len(offers)
        self.tentative = True

    def take_key(self, key: str, complete: Callable[[Suggestion], None]) -> bool:
        """Says whether the key was meant for the suggestions."""
        if (offer := self.current) is None:
            return False
        if key == "tab" or (key == "enter" and not self.tentative):
            complete(offer.value)
        elif key in ("up", "down"):
            self.move(0 if self.tentative else 1 if key == "down" else -1)
            self.tentative = False
        else:
            return False
        return True


class Prompt(Dialog[Answer]):
    """`accept` makes the answer from the text, or raises BibError. With `over`, it opens in that place."""

    def __init__(
        self,
        title: str,
        accept: Callable[[str], Answer],
        draft: str = "",
        *,
        placeholder: str = "",
        suggest: Callable[[str], Sequence[Suggestion]] = lambda text: (),
        describe: Callable[[str], str] | None = None,
        over: Region | None = None,
    ) -> None:
        super().__init__(title, "in-place" if over else "top")
        self._accept, self._suggest, self._describe, self._over = accept, suggest, describe, over
        self.box = TextBox(draft, placeholder=placeholder)
        self._typed = self.box.draft
        self.cancelled_before: Suggestion | None = None
        self.saving = False
        """Whether it was accepted with the key that saves."""
        self._description = ""
        self._description_bar = Bar(self._draw_description)
        self._description_bar.display = describe is not None
        self.offers = Offers()

    def body(self) -> ComposeResult:
        yield self.box
        yield self._description_bar
        yield self.offers

    def _draw_description(self, width: int) -> Text:
        return plain(self._description, self.theme.muted)

    def hints(self) -> Sequence[tuple[str, str]]:
        return [
            ("enter", "accept"),
            ("escape", "cancel"),
            *([("tab", "complete")] if self.offers.count else []),
        ]

    def opened(self) -> None:
        self.set_focus(self.box)
        self.box.move_cursor(self.box.document.end)
        self._update(suggesting=not self._typed)
        if self.cancelled_before:
            self._offer([self.cancelled_before])

    def on_mount(self) -> None:
        if self._over:
            screen = self.app.size
            width = min(max(self._over.width + 2, _NARROWEST), screen.width)
            self.frame.styles.width = width
            self.frame.styles.offset = (
                max(min(self._over.x - 1, screen.width - width), 0),
                max(self._over.y - 1, 0),
            )

    def text_changed(self) -> None:
        if self.box.draft != self._typed:
            self.refuse("")
            self._update(suggesting=True)

    def _update(self, *, suggesting: bool) -> None:
        self._typed = self.box.draft
        self._offer(self._suggest(self._typed) if suggesting and self.box.cursor_at_end_of_text else ())

    def _offer(self, offers: Sequence[Suggestion]) -> None:
        self.offers.offer(offers)
        self._description = self._describe(self._typed) if self._describe else ""
        self._description_bar.refresh()
        self.key_hints.refresh()

    def press(self, key: str) -> bool:
        if self.offers.take_key(key, self.complete) or key == "tab":
            return True
        if key in ("enter", "ctrl+s"):
            self.saving = key == "ctrl+s"
            self.attempt(lambda: self._accept(self.box.draft))
        elif key in _NEW_LINE_KEYS:
            self.box.type_text("\n")
            self.text_changed()
        else:
            return False
        return True

    def complete(self, suggestion: Suggestion) -> None:
        """Take a suggestion."""
        self.box.set_draft(suggestion.text)
        self._update(suggesting=suggestion.text.endswith("/"))

    def on_line_list_clicked(self, event: LineList.Clicked) -> None:
        event.stop()
        if offer := self.offers.current:
            self.complete(offer.value)
