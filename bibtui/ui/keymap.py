"""Which key does what: the defaults, with the `[keys]` setting on top."""

import re

from bibtui.core.text import suggest
from bibtui.settings import Settings
from bibtui.ui.actions import ACTIONS, BY_ID, GIVING_WAY, MARKED_HINTS, PANE_CONTEXTS, Action

_LABELS = {
    "escape": "Esc",
    "pagedown": "PgDn",
    "pageup": "PgUp",
    "up": "↑",
    "down": "↓",
    "left": "←",
    "right": "→",
}
_NAMED = (
    "enter|escape|tab|space|backspace|delete|insert|home|end|pageup|pagedown|up|down|left|right|f[0-9]{1,2}"
)
_KEY = re.compile(rf"\S|(?:(?:ctrl|alt|shift)\+)*(?:{_NAMED})|(?:(?:ctrl|alt|shift)\+)+[a-z0-9]")
# In the search box these belong to the text, whatever they do in a list.
_TEXT_KEYS = ("space", "home", "end", "left", "right", "backspace", "delete", "ctrl+d", "ctrl+u")


def key_label(key: str) -> str:
    """A key as it is shown: `ctrl+s` is "Ctrl+S"."""
    if len(key) == 1:
        return key
    return "+".join(_LABELS.get(part, part.capitalize()) for part in key.split("+"))


class Keymap:
    """The keys of every action. Raises SettingsError for a wrong or clashing binding."""

    def __init__(self, settings: Settings) -> None:
        self.keys = {action.id: action.keys for action in ACTIONS}
        for name, written in settings.keys.items():
            if name not in BY_ID:
                raise settings.complain("keys", f"there is no action {name}{suggest(name, BY_ID)}")
            self.keys[name] = tuple(written.split())
            for key in self.keys[name]:
                if not _KEY.fullmatch(key):
                    raise settings.complain("keys", f"{name}: {key} is not a key; write x, X, ctrl+x or f2")
        users = {key for name in settings.keys for key in self.keys[name]}
        for name in GIVING_WAY - settings.keys.keys():
            self.keys[name] = tuple(key for key in self.keys[name] if key not in users)
        self._by_pane = {pane: self._bind(contexts, settings) for pane, contexts in PANE_CONTEXTS.items()}
        self._by_pane["search"] = {
            key: action
            for key, action in self._by_pane["search"].items()
            if len(key) > 1 and key not in _TEXT_KEYS
        }

    def _bind(self, contexts: tuple[str, ...], settings: Settings) -> dict[str, Action]:
        bound: dict[str, Action] = {}
        for action in (action for context in contexts for action in ACTIONS if action.context == context):
            for key in self.keys[action.id]:
                if bound.setdefault(key, action) is not action:
                    clash = (
                        f'{key} would be both {bound[key].id} and {action.id}; give one another key, or ""'
                    )
                    raise settings.complain("keys", clash)
        return bound

    def action(self, pane: str, key: str) -> Action | None:
        """What a key does in a pane."""
        return self._by_pane[pane].get(key)

    def label(self, action_id: str) -> str:
        """How to tell the user to run an action: its first key, else the way through the palette."""
        if keys := self.keys[action_id]:
            return key_label(keys[0])
        return f"“{BY_ID[action_id].title}” in the palette"

    def labels(self, action_id: str) -> str:
        """All of an action's keys."""
        return " ".join(map(key_label, self.keys[action_id]))

    def hints(self, pane: str, *, marked: bool = False) -> list[tuple[str, str]]:
        """Key and word for the footer: the pane's own first."""
        if marked and pane == "table":
            return [(self.keys[name][0], word) for name, word in MARKED_HINTS.items() if self.keys[name]]
        first_keys = {action: key for key, action in reversed(self._by_pane[pane].items())}
        hints = [(first_keys[action], action.hint) for action in reversed(first_keys) if action.hint]
        own = sum(1 for action in first_keys if action.hint and action.context == pane)
        back = [
            (key, "clear" if pane == "search" else "back") for key in self.keys["back"][:1] if pane != "table"
        ]
        if pane == "table":  # what a newcomer needs most must fit in 80 columns
            order = ["search", "fields", "add", "problems", "save", "quit", "commands", "source"]
            return sorted(hints, key=lambda hint: order.index(hint[1]) if hint[1] in order else len(order))
        return [*hints[: min(own, 4)], *back, *hints[min(own, 4) :]]
