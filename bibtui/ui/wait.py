"""A job that the user waits for. Esc cancels it, and other keys are kept for its end."""

import math
import time
from typing import Any

from rich.text import Text
from textual import events

from bibtui.core.jobs import UNKNOWN, Runner
from bibtui.core.text import plural
from bibtui.ui.background import SLICE, let_keys_in, unseen_by_collector
from bibtui.ui.key_dispatch import CANCEL_KEYS, Typed
from bibtui.ui.text import plain
from bibtui.ui.theme import ThemeStyles
from bibtui.ui.widths import fit

# Many jobs are short. For them a bar would only flash.
_WITHOUT_BAR = 0.4
_WIDEST_BAR, _RUNNING_MARK = 40, 8
_HINT, _FIGURE, _WORDS = len("  Esc cancel"), len(" 100%"), len("  100 keys wait")


class Wait:
    """An Esc that was typed before `cancellable_from` is kept like any other key."""

    def __init__(self, title: str, runner: Runner[Any], cancellable_from: float) -> None:
        self._title, self._runner, self._cancellable_from = title, runner, cancellable_from
        self._started = time.monotonic()
        self._cancelled = False
        self.kept: list[Typed] = []

    @property
    def is_cancellable(self) -> bool:
        """Whether Esc would stop it now."""
        return self._cancellable_from < math.inf and not self._cancelled

    def line(self, width: int, theme: ThemeStyles) -> Text:
        """What runs, how far it is, and what has become of the keys."""
        waiting = plural(len(self.kept), "key waits", "keys wait") if self.kept else ""
        words = " " + "; ".join(filter(None, ["Stopping" * self._cancelled, waiting]))
        room = width - _HINT - _FIGURE - len(words.rstrip())
        line = plain(fit(self._title, max(min(room - 1, width // 2), 1)).rstrip(" …") + "…", theme.warning)
        if time.monotonic() - self._started > _WITHOUT_BAR:
            spare = width - _HINT - _FIGURE - _WORDS - line.cell_len  # the same whatever keys come
            line.append(self._bar(min(spare, _WIDEST_BAR), theme))
        return line.append(words.rstrip())

    def _bar(self, width: int, theme: ThemeStyles) -> Text:
        done, width = self._runner.progress, max(width, 0)
        if done == UNKNOWN:
            filled = min(_RUNNING_MARK, width)
            start, figure = int(time.monotonic() * 30) % (width - filled + 1), ""
        else:
            start, filled, figure = 0, round(width * min(done, 1)), f" {done:4.0%}"
        rest = "─" * (width - start - filled)
        return Text.assemble(
            " " * bool(width),
            ("─" * start, theme.muted),
            ("━" * filled, theme.key),
            (rest, theme.muted),
            figure,
        )

    def keep(self, event: Typed) -> None:
        """Take a key."""
        if (
            event.time >= self._cancellable_from
            and isinstance(event, events.Key)
            and event.key in CANCEL_KEYS
        ):
            self._cancelled, self.kept = True, []  # they were meant for what the job would have brought
        else:
            self.kept.append(event)

    async def work(self) -> None:
        """Run the job between keys, until it has ended or is cancelled."""
        runner = self._runner
        while not runner.done:
            await let_keys_in()
            if self._cancelled and not runner.busy:
                return
            with unseen_by_collector():
                runner.run_for(0 if self._cancelled else SLICE)
