"""The picker that `bibtui` shows when it is not told which file to open."""

from collections.abc import Sequence
from pathlib import Path

from bibtui.settings import Settings
from bibtui.ui.dialogs.picker import Option, Picker
from bibtui.ui.key_dispatch import KeyDispatchApp


def _new_file(name: str) -> Path:
    path = Path(name).expanduser()
    return path if path.suffix else path.with_name(f"{path.name}.bib")


class Opener(KeyDispatchApp[Path]):
    """Exits with the chosen path, or None."""

    def __init__(self, settings: Settings, choices: Sequence[tuple[Path, str, str]]) -> None:
        super().__init__(settings)
        self._choices = choices

    def on_mount(self) -> None:
        self.start(self._choose)

    async def _choose(self) -> None:
        options = [Option(*choice) for choice in self._choices]
        picker = Picker("Open a bibliography", options, verb="open", invent=_new_file)
        self.exit(await self.show(picker, picker.answer))
