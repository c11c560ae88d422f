"""The app."""

from textual.screen import Screen

from bibtui.library.library import Library
from bibtui.ui.key_dispatch import KeyDispatchApp
from bibtui.ui.keymap import Keymap
from bibtui.ui.workspace import Workspace


class BibtuiApp(KeyDispatchApp[None]):
    """Shows one library. Raises SettingsError if the theme, a key or a rule in the settings is wrong."""

    def __init__(self, library: Library) -> None:
        super().__init__(library.settings)
        if library.settings.rules_select or library.settings.rules_ignore:
            library.linter  # noqa: B018 (a wrong name is better told before the screen is taken over)
        self.library = library
        self._keymap_in_use = Keymap(library.settings)

    def get_default_screen(self) -> Screen[None]:
        self.workspace = Workspace(self.library, self._keymap_in_use)
        return self.workspace

    def on_unmount(self) -> None:
        if journal := self.workspace.upkeep.journal:
            journal.close()
