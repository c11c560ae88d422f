"""A job that the user waits for. Esc cancels it, and other keys are kept for its end."""

import math
import time
from typing import Any

from textual import events

from bibtui.core.jobs import Runner
from bibtui.core.text import plural
from bibtui.ui.background import SLICE, hide_from_collector, let_keys_in
from bibtui.ui.key_dispatch import CANCEL_KEYS, Typed


class Wait:
    """An Esc that was typed before `cancellable_from` is kept like any other key."""

    def __init__(self, runner: Runner[Any], cancellable_from: float) -> None:
        self.runner, self._cancellable_from = runner, cancellable_from
        self._cancelled = False
        self.kept: list[Typed] = []

    @property
    def is_cancellable(self) -> bool:
        """Whether Esc would stop it now."""
        return self._cancellable_from < math.inf and not self._cancelled

    @property
    def words(self) -> str:
        """What has become of the keys."""
        waiting = plural(len(self.kept), "key waits", "keys wait") if self.kept else ""
        return "; ".join(filter(None, ["Stopping" * self._cancelled, waiting]))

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

    async def work(self, seconds: float = math.inf) -> bool:
        """Run the job between keys for so long at most. Says whether it has ended, or is cancelled."""
        runner, deadline = self.runner, time.perf_counter() + seconds
        while time.perf_counter() < deadline:
            hide_from_collector()
            await let_keys_in()
            if (self._cancelled and not runner.busy) or runner.run_for(0 if self._cancelled else SLICE):
                return True
        return False
