"""Filling in a new entry."""

from collections.abc import Sequence
from typing import Literal

from rich.text import Text
from textual.app import ComposeResult
from textual.containers import Horizontal, VerticalScroll
from textual.widgets import Static

from bibtui.core.errors import BibError
from bibtui.core.model.changes import Change
from bibtui.core.model.datamodel import NAME_FIELDS
from bibtui.library.completion import Suggestion, reading_of, suggest_values
from bibtui.library.file_names import short_name
from bibtui.library.new_entry import FieldError, NewEntry
from bibtui.ui.dialogs.dialog import Dialog
from bibtui.ui.dialogs.prompt import Offers
from bibtui.ui.text import plain
from bibtui.ui.widgets.bars import Bar
from bibtui.ui.widgets.line_box import LineBox
from bibtui.ui.widgets.line_list import LineList

Request = Literal["field", "type"]
_REQUESTS: dict[str, Request] = {"ctrl+n": "field", "ctrl+t": "type"}
_STEPS = {"tab": 1, "down": 1, "enter": 1, "shift+tab": -1, "up": -1}
_KEY = ""
_CHROME = 11
_WIDEST_LABEL = 16


class EntryForm(Dialog[Change | Request]):
    """The answer is the change that adds the entry, or what the user wants to choose before going on."""

    def __init__(self, draft: NewEntry, start: str | None = None) -> None:
        super().__init__(f"New {draft.type} in {short_name(draft.document)}", "top form entry")
        self._draft, fields = draft, draft.fields()
        self._boxes = {
            name: LineBox(draft.values.get(name, ""), _placeholder(name, required=required))
            for name, required in fields.items()
        }
        self._boxes[_KEY] = LineBox(draft.key)
        self._start = next(iter(self._boxes)) if start is None else start
        self._rows = VerticalScroll(can_focus=False)
        self._label_width = min(max(map(len, ["key", *fields])), _WIDEST_LABEL) + 1
        self._key_bar = Horizontal(self._label("key"), self._boxes[_KEY])
        self._reading = Bar(self._draw_reading)
        self._offers, self._offered_for = Offers(), self._start
        self._offers.styles.margin = (0, 0, 0, self._label_width - 1)

    def _label(self, name: str) -> Static:
        label = Static(plain(name), classes="label")
        label.styles.width = self._label_width
        return label

    def body(self) -> ComposeResult:
        with self._rows:
            yield from (Horizontal(self._label(name), box) for name, box in self._boxes.items() if name)
            yield self._offers
        yield self._key_bar
        yield self._reading

    def hints(self) -> Sequence[tuple[str, str]]:
        tab = "complete" if self._offers.count else "next"
        return [
            ("ctrl+s", "add"),
            ("tab", tab),
            ("ctrl+n", "other field"),
            ("ctrl+t", "type"),
            ("escape", "cancel"),
        ]

    def on_resize(self) -> None:
        self._rows.styles.max_height = max(self.app.size.height - _CHROME, 1)

    def opened(self) -> None:
        self.on_resize()
        self._go(self._start)

    @property
    def _name_in_focus(self) -> str:
        return next((name for name, box in self._boxes.items() if box is self.focused), self._start)

    def _go(self, name: str) -> None:
        box = self._boxes[name]
        self.set_focus(box, scroll_visible=False)
        box.cursor_position = len(box.value)
        self.call_after_refresh(box.scroll_visible, animate=False, immediate=True)
        self._offer(())
        try:
            filled = any(self._draft.values.values())
            self._boxes[_KEY].placeholder = self._draft.generated_key() if filled else "made from the fields"
        except BibError as error:
            self.refuse(str(error))

    def on_descendant_focus(self) -> None:
        if self._offers.count and self._offered_for != self._name_in_focus:  # a click in another box
            self._offer(())

    def _offer(self, offers: Sequence[Suggestion]) -> None:
        self._offered_for = self._name_in_focus
        self._offers.offer(offers)
        if offers and isinstance(row := self._boxes[self._offered_for].parent, Horizontal):
            self._rows.move_child(self._offers, after=row)
            self.call_after_refresh(self._offers.scroll_visible, animate=False, immediate=True)
        self._reading.refresh()
        self.key_hints.refresh()

    def _draw_reading(self, width: int) -> Text:
        draft, name = self._draft, self._name_in_focus
        shown = reading_of(draft.library, name, draft.value(name)) if name else ""
        as_typed = draft.values.get(name, "")[:400].strip()
        return plain(f"→ {shown}" * (shown != as_typed), self.theme.muted)

    def text_changed(self) -> None:
        draft, name = self._draft, self._name_in_focus
        box = self._boxes[name]
        if name == _KEY:
            draft.key = box.value
        elif box.value != draft.values.get(name, ""):
            draft.values[name] = box.value
            typing = box.value and box.cursor_position == len(box.value)
            self._offer(
                suggest_values(draft.library, draft.document, name, box.value, as_source=False)
                if typing
                else ()
            )
        self.refuse("")

    def press(self, key: str) -> bool:
        names, name = list(self._boxes), self._name_in_focus
        if self._offers.take_key(key, self._complete):
            return True
        if key == "ctrl+s" or (key, name) == ("enter", _KEY):
            self._add()
        elif key in _STEPS:
            self._go(names[(names.index(name) + _STEPS[key]) % len(names)])
        elif key in _REQUESTS:
            self.finish(_REQUESTS[key])
        else:
            return False
        return True

    def _complete(self, suggestion: Suggestion) -> None:
        name = self._name_in_focus
        self._boxes[name].set_text(suggestion.text)
        self._draft.values[name] = suggestion.text
        if suggestion.is_source:
            self._draft.macros.add((name, suggestion.text))
        self._offer(())

    def _add(self) -> None:
        try:
            self.finish(self._draft.change())
        except BibError as error:
            self._go(error.name if isinstance(error, FieldError) else self._name_in_focus)
            self.refuse(str(error))

    def on_line_list_clicked(self, event: LineList.Clicked) -> None:
        event.stop()
        if offer := self._offers.current:
            self._complete(offer.value)


def _placeholder(name: str, *, required: bool) -> str:
    return f"required{': Last, First and Last, First' * (name in NAME_FIELDS)}" * required
