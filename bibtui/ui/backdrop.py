"""The screen behind a dialog, which Textual would draw anew several times while one opens."""

from collections.abc import Iterable
from functools import lru_cache
from typing import Any

from rich.segment import Segment
from rich.style import Style
from textual.color import Color
from textual.geometry import Region
from textual.renderables.background_screen import BackgroundScreen
from textual.screen import Screen
from textual.strip import Strip


class Backdrop:
    """A screen as it is seen through a translucent colour. Lines that stay the same are made once."""

    def __init__(self) -> None:
        self.is_stale = True
        self._made: dict[tuple[Color, tuple[Segment, ...]], Strip] = {}
        self._lines: list[Strip] = []

    def lines(self, screen: Screen[Any], veil: Color, crop: Region) -> list[Strip]:
        """As for `Widget.render_lines`."""
        if self.is_stale or crop.size != screen.size:
            # Textual has no public way to ask what a screen shows.
            keys = [(veil, tuple(line)) for line in screen._compositor.render_strips()]
            self._made = {key: self._made.get(key) or _veiled_line(*key) for key in keys}
            self._lines, self.is_stale = [self._made[key] for key in keys], False
        lines = self._lines + [Strip([])] * (crop.bottom - len(self._lines))
        return [lines[y].crop_extend(crop.x, crop.right, None) for y in crop.line_range]


def _veiled_line(veil: Color, segments: Iterable[Segment]) -> Strip:
    return Strip([Segment(text, _veiled(style, veil)) for text, style, _ in segments])


@lru_cache(maxsize=1024)
def _veiled(style: Style | None, veil: Color) -> Style | None:
    [segment] = BackgroundScreen.process_segments([Segment("", style)], veil)
    return segment.style
