"""One-line bars: styled text, and the key hints."""

from collections.abc import Callable, Sequence

from rich.text import Text
from textual import events
from textual.strip import Strip
from textual.widget import Widget

from bibtui.ui.key_dispatch import KeyScreen
from bibtui.ui.keymap import key_label
from bibtui.ui.text import plain, to_segments
from bibtui.ui.wait import Wait

_HINT_GAP = "  "


class Bar(Widget):
    """Draws whatever a function makes of the width. Refreshing it costs no layout."""

    ALLOW_SELECT = False

    def __init__(self, draw: Callable[[int], Text], id: str | None = None) -> None:
        super().__init__(id=id)
        self._draw = draw
        self._shown = Text()

    def render_line(self, y: int) -> Strip:
        self._shown = self._draw(self.size.width)
        return Strip(to_segments(self._shown, self.size.width, self.rich_style))

    def update(self) -> None:
        """Draw again if there is something else to show."""
        if self._draw(self.size.width) != self._shown:
            self.refresh()


class KeyHints(Bar):
    """The keys that work here, as many as fit, after a passing message. A click presses the key."""

    def __init__(self, hints: Callable[[], Sequence[tuple[str, str]]], id: str | None = None) -> None:
        super().__init__(self._draw_hints, id)
        self._hints = hints
        self._places: dict[str, range] = {}
        self.message = ""
        self.wait: Wait | None = None
        """A job that is shown in place of the message and the keys."""

    def _draw_hints(self, width: int) -> Text:
        assert isinstance(self.screen, KeyScreen)
        theme = self.screen.theme
        if self.wait:
            line, hints = self.wait.line(width, theme), [("escape", "cancel")] * self.wait.is_cancellable
        else:
            line, hints = plain(self.message, theme.good), [hint for hint in self._hints() if hint[1]]
        # Help leads to all the others, so it is the last to go.
        kept = [hint for hint in hints if hint[1] == "help"]
        room = width - line.cell_len - sum(len(f"{key_label(key)} {word}{_HINT_GAP}") for key, word in kept)
        shown = []
        for key, word in (hint for hint in hints if hint not in kept):
            room -= len(f"{key_label(key)} {word}{_HINT_GAP}")
            if room < (0 if line else -len(_HINT_GAP)):
                break
            shown.append((key, word))
        self._places = {}
        for key, word in shown + kept if line.cell_len < width - 10 else []:
            line.append(_HINT_GAP if line else "")
            start = line.cell_len
            line.append(key_label(key), theme.heading).append(f" {word}", theme.muted)
            self._places[key] = range(start, line.cell_len)
        return line

    def on_click(self, event: events.Click) -> None:
        place = event.get_content_offset(self)
        for key, cells in self._places.items():
            if place and place.x in cells:
                self.app.post_message(events.Key(key, key if len(key) == 1 else None))
