"""An app that takes keys strictly in order, and runs flows that ask questions in dialogs.

Textual delivers a key to whichever widget has the focus when the key arrives, and runs bindings
later. In a burst, as over SSH, `/knuth` would then reach the table, where `u` undoes. Here each key
is finished, dialogs opened and focus moved, before the next is looked at.
"""

from __future__ import annotations

import asyncio
import os
from collections import deque
from collections.abc import Awaitable, Callable, Sequence
from typing import Any, ClassVar, Protocol, TypeVar, runtime_checkable

from textual import events, getters
from textual.app import App
from textual.screen import Screen
from textual.theme import BUILTIN_THEMES

from bibtui.core.errors import BibError
from bibtui.core.jobs import Runner, releasing
from bibtui.core.text import printable, suggest
from bibtui.settings import Settings
from bibtui.ui.background import SLICE, let_keys_in
from bibtui.ui.theme import COLOURLESS_THEME, THEMES, ThemeStyles, default_theme

Result = TypeVar("Result")
Answer = TypeVar("Answer")
Flow = Callable[[], Awaitable[object]]
Typed = events.Key | events.Paste
_Press = events.MouseDown | events.MouseUp
CANCEL_KEYS = ("escape", "ctrl+q", "ctrl+c")


def now() -> float:
    """The time, by the clock that keys are stamped with."""
    return events.Event().time


@runtime_checkable
class Typeable(Protocol):
    """A widget that can be typed into."""

    def type_text(self, text: str) -> None:
        """Put text in place of the selection."""


class KeyDispatchApp(App[Result]):
    """The base of every app here: it hands keys to `KeyScreen`s, and runs one flow at a time."""

    CSS_PATH = "app.tcss"
    ENABLE_COMMAND_PALETTE = False
    TITLE = "bibtui"
    NOTIFICATION_TIMEOUT: ClassVar[float] = 8

    def __init__(self, settings: Settings) -> None:
        # Without this, Textual would turn colours into greys, which is not what NO_COLOR asks.
        super().__init__(ansi_color=True if "NO_COLOR" in os.environ else None)
        for theme in THEMES:
            self.register_theme(theme)
        known = [*(theme.name for theme in THEMES), *BUILTIN_THEMES]
        if settings.theme and settings.theme not in known:
            raise settings.complain(
                "theme", f"there is no theme {settings.theme}{suggest(settings.theme, known)}"
            )
        theme_name = COLOURLESS_THEME if self.no_color else settings.theme or default_theme()
        if self.available_themes[theme_name].ansi or not self.available_themes[theme_name].dark:
            self.theme = theme_name
        else:  # only the colours differ from Textual's start, and assigning would draw everything twice
            self.set_reactive(App.theme, theme_name)
            self.stylesheet.set_variables(self.get_css_variables())
        self._warned = False
        self._styles_by_theme: dict[str, ThemeStyles] = {}
        self._flows: deque[Flow] = deque()
        self._typed: deque[Typed] = deque()
        self.last_typed = self._dropped_until = 0.0
        self._typed_into: KeyScreen | None = None
        """A screen that has not yet been told of the last characters, as more may follow at once."""
        self._ready_for_keys = asyncio.Event()
        self._ready_for_keys.set()

    @property
    def theme_styles(self) -> ThemeStyles:
        """The text styles of the current theme."""
        if self.theme not in self._styles_by_theme:
            self._styles_by_theme[self.theme] = ThemeStyles(self.current_theme.to_color_system().generate())
        return self._styles_by_theme[self.theme]

    @property
    def busy(self) -> bool:
        """Whether a flow is under way."""
        return bool(self._flows)

    @property
    def has_typed(self) -> bool:
        """Whether keys have come that a flow holds up."""
        return bool(self._typed)

    @property
    def has_keys_waiting(self) -> bool:
        """Whether more may have been typed already."""
        return bool(self._typed or self.message_queue_size)

    async def on_event(self, event: events.Event) -> None:
        if isinstance(event, Typed) and not event.is_forwarded:
            self._typed.append(event)
            self.last_typed = event.time
            await self._take_typed()
        elif not (
            isinstance(event, _Press) and isinstance(self.screen, KeyScreen) and self.screen.ignores(event)
        ):
            await super().on_event(event)

    def take_later(self, typed: Sequence[Typed]) -> None:
        """Keys that a screen has kept go to the next one, before any that came after them."""
        self._typed.extendleft(reversed(typed))
        self.call_later(self._take_typed)

    def drop_typed(self) -> None:
        """Forget the keys that wait, here or in Textual's queue."""
        self._dropped_until = now()

    async def _take_typed(self) -> None:
        while await self._ready_for_keys.wait() and self._typed:
            if not self._ready_for_keys.is_set():  # they were held again before this got its turn
                continue
            screen, event = self.screen, self._typed.popleft()
            if event.time < self._dropped_until or not isinstance(screen, KeyScreen) or screen.keeps(event):
                continue
            if isinstance(event, events.Key):
                await self._press(screen, event)
            elif isinstance(screen.focused, Typeable):
                screen.focused.type_text(event.text)
                screen.text_changed()
            else:
                self.take_paste(event.text)

    def take_paste(self, text: str) -> None:
        """Text was pasted while no text box had the focus."""

    async def _press(self, screen: KeyScreen, event: events.Key) -> None:
        typed = (
            event.character if event.is_printable and not event.key.startswith(("ctrl+", "alt+")) else None
        )
        if self._warned and event.key == "escape":
            self._warned = False
            self.clear_notifications()
        if not typed:
            self._tell_of_text()
        box = screen.focused
        if screen.take_key(typed if typed and typed != " " else event.key) or not isinstance(box, Typeable):
            return
        if typed:
            box.type_text(typed)
            self._typed_into = screen
            self.call_later(self._tell_of_text)  # after the keys that wait
            return
        if (bound := screen.active_bindings.get(event.key)) and bound.node is box:
            await self.run_action(bound.binding.action, bound.node)
        screen.text_changed()

    def _tell_of_text(self) -> None:
        screen, self._typed_into = self._typed_into, None
        if screen:
            screen.text_changed()

    def start(self, flow: Flow) -> None:
        """Run a flow, after those that are under way. A BibError from it becomes a message."""
        if self.return_code is not None:  # a key typed ahead has quit
            return
        self._flows.append(flow)
        if len(self._flows) == 1:
            self._ready_for_keys.clear()
            self.run_worker(self._run_flows())

    async def _run_flows(self) -> None:
        try:
            while self._flows:
                try:
                    await self._flows[0]()
                except BibError as error:
                    self.warn(str(error))
                self._flows.popleft()
        finally:
            self._ready_for_keys.set()

    async def show(self, dialog: KeyScreen, answer: asyncio.Future[Answer]) -> Answer:
        """Within a flow: keep a dialog open until it has its answer."""
        await self.push_screen(dialog)
        dialog.opened()
        if not answer.done():
            self.release_keys()
        result = await answer
        with self.batch_update():  # or the screen is drawn twice: uncovered, and once the dialog is gone
            await self.pop_screen()
        return result

    def release_keys(self) -> None:
        """Within a flow: the screen is ready for keys."""
        self._ready_for_keys.set()

    def hold_keys(self) -> None:
        """Within a flow: keys wait until it asks again or ends."""
        self._ready_for_keys.clear()

    def free_later(self, *large: object) -> None:
        """Hold these until the caller has let go of them, and then free them a little at a time."""
        runner = Runner(releasing(list(large)))

        async def free() -> None:
            while not runner.run_for(SLICE):
                await let_keys_in()

        self.run_worker(free())

    def warn(self, message: str) -> None:
        """Say why something was refused or failed."""
        if self._warned:
            self.clear_notifications()
        self._warned = True
        self.notify(printable(message[:1000], keep="\n"), severity="warning", markup=False)


class KeyScreen(Screen[None]):
    """A screen that the app gives keys to."""

    AUTO_FOCUS = ""
    ALLOW_SELECT = False

    app: getters.app[KeyDispatchApp[Any]] = getters.app(KeyDispatchApp)

    @property
    def theme(self) -> ThemeStyles:
        """The text styles of the current theme."""
        return self.app.theme_styles

    def keeps(self, event: Typed) -> bool:
        """Whether the screen drops this, or puts it aside for `take_later`."""
        return False

    def ignores(self, event: events.MouseEvent) -> bool:
        """Whether a click here is to do nothing."""
        return False

    def take_key(self, key: str) -> bool:
        """Act on a key, or return False to leave it to the focused text box."""
        raise NotImplementedError

    def text_changed(self) -> None:
        """The focused text box may hold something else now."""

    def opened(self) -> None:
        """The screen is mounted, and about to get keys."""
