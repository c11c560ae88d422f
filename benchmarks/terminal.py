"""Timing a program as a person sees it: in tmux, from the key to the text on the screen."""

import os
import shlex
import subprocess
import time
import uuid
from collections.abc import Callable, Sequence

from benchmarks.memory import PeakMemory

_PATIENCE = 180


class Terminal:
    """One program in a tmux server of its own, read over a control connection for quick answers."""

    def __init__(self, command: Sequence[str], size: tuple[int, int] = (160, 45)) -> None:
        self._server = ["tmux", "-u", "-f", os.devnull, "-L", f"bibtui-benchmark-{uuid.uuid4().hex}"]
        start = ["-C", "new-session", "-f", "no-output", "-x", str(size[0]), "-y", str(size[1]), "sh"]
        self._control = subprocess.Popen(
            [*self._server, *start],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            errors="replace",
        )
        self._reply()
        self._ask("set -s escape-time 0")
        self.launched = self._since = time.perf_counter()
        self._ask(f"respawn-pane -k {shlex.quote('exec ' + shlex.join(command))}")
        self._memory = PeakMemory(int(self._ask("display -p '#{pane_pid}'")))

    def __enter__(self) -> "Terminal":
        return self

    def __exit__(self, *error: object) -> None:
        self._memory.stop()
        subprocess.run([*self._server, "kill-server"], check=False)
        self._control.communicate()

    def _ask(self, command: str) -> str:
        assert self._control.stdin is not None
        print(command, file=self._control.stdin, flush=True)
        return self._reply()

    def _reply(self) -> str:
        assert self._control.stdout is not None
        lines: list[str] = []
        for line in self._control.stdout:
            if line.startswith("%begin"):
                lines = []
            elif line.startswith("%end"):
                return "".join(lines)
            elif line.startswith("%error"):
                break
            else:
                lines.append(line)
        raise RuntimeError(f"tmux failed: {''.join(lines)}")

    @property
    def screen(self) -> str:
        return self._ask("capture-pane -p")

    def press(self, *keys: str) -> None:
        """Send keys by their tmux names, and start the clock."""
        self._since = time.perf_counter()
        self._ask(f"send-keys {shlex.join(keys)}")

    def wait(self, wanted: str | Callable[[str], object]) -> float:
        """The seconds from the launch or the last keys until the screen shows what is wanted."""
        while True:
            screen = self.screen
            elapsed = time.perf_counter() - self._since
            if wanted in screen if isinstance(wanted, str) else wanted(screen):
                return elapsed
            if elapsed > _PATIENCE:
                raise TimeoutError(f"the screen never showed {wanted!r}:\n{screen}")
            time.sleep(max(0.002, elapsed / 100))  # looking takes processor time from the program

    def time(self, wanted: str | Callable[[str], object], *keys: str) -> float:
        """Let the screen rest, then time keys whose result is not on it yet."""
        time.sleep(0.3)
        if wanted in self.screen if isinstance(wanted, str) else wanted(self.screen):
            raise RuntimeError(f"{wanted!r} is on the screen before {keys}")
        self.press(*keys)
        return self.wait(wanted)

    @property
    def peak_megabytes(self) -> float:
        """So far, over the program and the processes that it has started."""
        return self._memory.megabytes
