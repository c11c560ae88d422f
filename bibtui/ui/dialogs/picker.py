"""Choosing from a list that narrows as you type."""

from collections.abc import Callable, Mapping, Sequence
from typing import Generic, NamedTuple, TypeVar, cast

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


class Options(Generic[Choice]):
    """A picker's options, ready to be searched. Making very many ready takes a while."""

    def __init__(self, options: Sequence[Option[Choice]], *, search_notes: bool = True) -> None:
        self.all = options
        self._labels = [f" {fold(each.label)}" for each in options]
        notes = (fold(each.note) * search_notes for each in options)
        self._texts = [f"{label} {note}" for label, note in zip(self._labels, notes, strict=True)]

    def matching(self, words: Sequence[str]) -> list[Option[Choice]]:
        """Those that hold all the folded words: first a label that is just these, then one that starts so."""
        if not words:
            return list(self.all)
        labels, texts, typed = self._labels, self._texts, f" {' '.join(words)}"
        found: Sequence[int] = range(len(texts))
        for word in words:
            found = [at for at in found if word in texts[at]]
        at_word_starts = found
        for start in (f" {word}" for word in words):
            at_word_starts = [at for at in at_word_starts if start in labels[at]]
        starting = [at for at in at_word_starts if labels[at].startswith(typed)]
        exact = [at for at in starting if labels[at] == typed]
        return list(map(self.all.__getitem__, dict.fromkeys([*exact, *starting, *at_word_starts, *found])))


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
        options: Sequence[Option[Choice]] | Options[Choice],
        *,
        verb: str = "choose",
        start: int = 0,
        invent: Callable[[str], Choice] | None = None,
        extra: Extra[Choice] | None = None,
        on_move: Callable[[Choice], None] | None = None,
        wide: bool = False,
    ) -> None:
        super().__init__(title, "top wide" if wide else "top")
        self._options = options if isinstance(options, Options) else Options(options, search_notes=not invent)
        self._verb, self._start = verb, start
        self._invent, self._extra, self._on_move = invent, extra or {}, on_move
        self._typed = ""
        self.box = LineBox(placeholder="Type a name" if invent else "Type to narrow the list")
        self.rows: OptionRows[Choice | None] = OptionRows("Nothing matches. Backspace widens the list.")
        self.rows.ask_height(min(len(self._options.all) + bool(invent), _MOST_ROWS), chrome=10)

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

    def on_unmount(self) -> None:
        # A closed screen is a reference cycle, and may be kept for long.
        self.app.free_later(self._options, self.rows.options)
        self._options, self.rows.options = Options([]), []

    def _matching(self, words: Sequence[str]) -> list[Option[Choice | None]]:
        typed = " ".join(words)
        found = cast("list[Option[Choice | None]]", self._options.matching(words))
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
        options: Sequence[Option[Choice]] | Options[Choice],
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
        self.rows.ask_height(min(len(self._options.all) + bool(heading), 2 * _MOST_ROWS), chrome=10)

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
