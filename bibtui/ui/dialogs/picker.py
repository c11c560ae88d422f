"""Choosing from a list that narrows as you type."""

from collections.abc import Callable, Mapping, Sequence
from typing import Generic, NamedTuple, TypeVar

from rich.style import Style
from rich.text import Text
from textual.app import ComposeResult

from bibtui.core.tex import fold
from bibtui.ui.dialogs.dialog import Dialog
from bibtui.ui.text import fitted, highlight, plain, spread
from bibtui.ui.widgets.bars import KeyHints
from bibtui.ui.widgets.line_box import LineBox
from bibtui.ui.widgets.line_list import LineList

Choice = TypeVar("Choice")
Extra = Mapping[str, tuple[str, Callable[[Choice | None], Choice]]]
_MOST_ROWS = 22


class Option(NamedTuple, Generic[Choice]):
    """A row: `note` stands at the right, and is searched too."""

    value: Choice
    label: str
    note: str = ""


class OptionRows(LineList, Generic[Choice], can_focus=False):
    """Options, with what was typed highlighted."""

    def __init__(self, empty: str = "") -> None:
        super().__init__()
        self.options: Sequence[Option[Choice]] = []
        self._words: Sequence[str] = []
        self._empty = empty
        self.heading = ""
        self.tentative = False
        """Whether the cursor only shows what Tab would take, and Enter would not."""

    @property
    def current(self) -> Option[Choice] | None:
        """The option under the cursor."""
        return self.options[self.cursor] if self.options else None

    def show(self, options: Sequence[Option[Choice]], words: Sequence[str] = ()) -> None:
        """Take other options, and start at the first."""
        self.options, self._words = options, words
        self.set_count(len(options))
        self.go(0)

    def header(self) -> Text:
        return plain(f"  {self.heading}", self.theme.muted)

    def row(self, index: int, selected: bool) -> Text:
        _, label, note = self.options[index]
        left = Text("▸ " if selected and not self.tentative else "  ") + highlight(
            plain(label[:300]), self._words, self.theme
        )
        right = plain(note[:300], self.theme.muted)
        most = max(self.line_width // 3, self.line_width - left.cell_len - 3)
        return spread(left, fitted(right, most) if right.cell_len > most else right, self.line_width - 1)

    def cursor_style(self) -> Style | None:
        return self.theme.resting_cursor if self.tentative else self.theme.cursor

    def empty_lines(self) -> list[Text]:
        return [Text(f"  {self._empty}", self.theme.muted)]


class Picker(Dialog[Choice]):
    """`invent` makes a value of text that is no option; `extra` are keys with answers of their own."""

    def __init__(
        self,
        title: str,
        options: Sequence[Option[Choice]],
        *,
        verb: str = "choose",
        start: int = 0,
        invent: Callable[[str], Choice] | None = None,
        extra: Extra[Choice] | None = None,
        on_move: Callable[[Choice], None] | None = None,
        wide: bool = False,
    ) -> None:
        super().__init__(title, "top wide" if wide else "top")
        self._options, self._verb, self._start = options, verb, start
        self._invent, self._extra, self._on_move = invent, extra or {}, on_move
        self._typed = ""
        self.box = LineBox(placeholder="Type a name" if invent else "Type to narrow the list")
        self.rows: OptionRows[Choice | None] = OptionRows("Nothing matches. Backspace widens the list.")
        self.rows.ask_height(min(len(options) + bool(invent), _MOST_ROWS), chrome=10)

    def body(self) -> ComposeResult:
        yield self.box
        yield self.rows

    def hints(self) -> Sequence[tuple[str, str]]:
        return [
            ("enter", self._verb),
            *((key, word) for key, (word, _) in self._extra.items()),
            ("escape", "close"),
        ]

    def opened(self) -> None:
        self.set_focus(self.box)
        self.rows.show(self._matching([]))
        self.rows.go(self._start)

    def _matching(self, words: Sequence[str]) -> list[Option[Choice | None]]:
        typed = " ".join(words)

        def rank(option: Option[Choice | None]) -> tuple[bool, bool, bool]:
            label = fold(option.label)
            return (
                label != typed,
                not label.startswith(typed),
                not all(f" {word}" in f" {label}" for word in words),
            )

        found: list[Option[Choice | None]] = [
            Option(*option)
            for option in self._options
            if all(
                word in fold(option.label if self._invent else f"{option.label} {option.note}")
                for word in words
            )
        ]
        found.sort(key=rank)
        if self._invent and typed and not (found and fold(found[0].label) == typed):
            found.append(Option(None, self._typed.strip(), "new"))
        return found

    def text_changed(self) -> None:
        if self.box.value != self._typed:
            self._typed = self.box.value
            words = fold(self._typed).split()
            self.rows.show(self._matching(words), words)
            self.refuse("")
            self._moved()

    def _moved(self) -> None:
        if self._on_move and (option := self.rows.current) and option.value is not None:
            self._on_move(option.value)

    def press(self, key: str) -> bool:
        option = self.rows.current
        if key == "enter":
            self._accept()
        elif key in self._extra:
            self.attempt(lambda: self._extra[key][1](option.value if option else None))
        elif key in ("up", "down", "pageup", "pagedown", "tab", "shift+tab"):
            self.rows.navigate({"tab": "down", "shift+tab": "up"}.get(key, key))
            self._moved()
        else:
            return False
        return True

    def _accept(self) -> None:
        option, invent = self.rows.current, self._invent
        if option and option.value is not None:
            self.finish(option.value)
        elif option and invent:
            self.attempt(lambda: invent(option.label))

    def on_line_list_clicked(self, event: LineList.Clicked) -> None:
        event.stop()
        self._accept()


class EditingPicker(Picker[Choice]):
    """A list that comes back after each change that it starts. So the key that saves has to work in it."""

    def __init__(
        self,
        title: str,
        options: Sequence[Option[Choice]],
        verbs: Mapping[str, str],
        *,
        start: int,
        heading: str = "",
        extra: Extra[Choice] | None = None,
        wide: bool = False,
    ) -> None:
        """`verbs` has Enter and the other keys that choose a row. `heading` stands above the labels."""
        super().__init__(title, options, verb=verbs["enter"], start=start, extra=extra, wide=wide)
        self._verbs = {key: verb for key, verb in verbs.items() if key != "enter"}
        self.pressed = "enter"
        """The key that closed it, unless that was Esc."""
        self.rows.heading, self.rows.header_lines = heading, bool(heading)
        self.rows.ask_height(min(len(options) + bool(heading), 2 * _MOST_ROWS), chrome=10)

    def body(self) -> ComposeResult:
        yield from super().body()
        if self._verbs:
            yield KeyHints(lambda: list(self._verbs.items()))
            self.key_hints.styles.margin = 0

    def hints(self) -> Sequence[tuple[str, str]]:
        return [*super().hints(), ("ctrl+s", "save")]

    def press(self, key: str) -> bool:
        if key == "ctrl+s":
            self.pressed = key
            self.finish(None)
        elif key not in self._verbs:
            return super().press(key)
        elif option := self.rows.current:
            self.pressed = key
            self.finish(option.value)
        return True
