"""An empty Textual app: no app built on Textual can start faster."""

from textual.app import App, ComposeResult
from textual.widgets import Static


class Floor(App[None]):
    def compose(self) -> ComposeResult:
        yield Static("The floor")


if __name__ == "__main__":
    Floor().run()
