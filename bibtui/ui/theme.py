"""The themes, and the text styles that the line-drawn widgets take from them."""

import os
from collections.abc import Mapping
from typing import Literal

from rich.style import Style
from textual.color import Color
from textual.theme import Theme

THEMES = (
    Theme(
        name="bibtui-dark",
        primary="#7aa2f7",
        secondary="#bb9af7",
        accent="#7dcfff",
        warning="#e0af68",
        error="#f7768e",
        success="#9ece6a",
        foreground="#d5d9e8",
        background="#16181f",
        surface="#1e212b",
        panel="#282c3a",
    ),
    Theme(
        name="bibtui-light",
        primary="#2f5fc4",
        secondary="#7b3fb8",
        accent="#0a7187",
        warning="#b06a00",
        error="#c4273e",
        success="#2f7d32",
        foreground="#24272f",
        background="#fbfaf7",
        surface="#f1efe9",
        panel="#e4e1d8",
        dark=False,
    ),
)
# For NO_COLOR. Any theme that is not ANSI would paint a background of its own.
COLOURLESS_THEME = "ansi-dark"
SEVERITY_SIGNS: dict[Literal["error", "warning", "hint"], str] = {"error": "✗", "warning": "!", "hint": "·"}


def default_theme() -> str:
    """Light if the terminal says that its background is."""
    return (
        "bibtui-light" if os.environ.get("COLORFGBG", "").rpartition(";")[2] in ("7", "15") else "bibtui-dark"
    )


class ThemeStyles:
    """Named styles for one theme. Whatever colour tells, a sign or an attribute tells too."""

    def __init__(self, variables: Mapping[str, str]) -> None:
        background, foreground = Color.parse(variables["background"]), Color.parse(variables["foreground"])
        native = background.ansi is not None

        def text(name: str) -> Style:
            return Style(color=Color.parse(variables[name if native else f"text-{name}"]).rich_color)

        def wash(name: str, strength: float, without_colour: str) -> Style:
            if native:
                return Style.parse(without_colour)
            return Style(bgcolor=background.blend(Color.parse(variables[name]), strength).rich_color)

        self.muted = Style(dim=True) if native else Style(color=background.blend(foreground, 0.66).rich_color)
        self.key = text("primary")
        self.name = text("accent")
        self.macro = text("secondary")
        self.good = text("success")
        self.heading = self.key + Style(bold=True)
        self.severity = {"error": text("error"), "warning": text("warning"), "hint": self.muted}
        self.error, self.warning = self.severity["error"], self.severity["warning"]
        self.match = wash("warning", 0.35, "none") + Style(bold=True, underline=True)
        self.cursor = wash("primary", 0.28, "reverse")
        self.resting_cursor = wash("foreground", 0.09, "bold")
        self.added, self.removed = (
            wash("success", 0.3, "bold underline"),
            wash("error", 0.3, "bold underline"),
        )
