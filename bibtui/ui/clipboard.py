"""The clipboards that a program on this machine can reach. A remote one takes the terminal's OSC 52."""

import os
import shutil
import subprocess
import sys
from collections.abc import Iterator, Sequence

from bibtui.core.encoding import readable

TIMEOUT_SECONDS = 4.0

# Reads its input as UTF-8, where PowerShell by itself would take the console's code page.
_POWERSHELL = [
    *("powershell.exe", "-NoProfile", "-NonInteractive", "-Command"),
    "Set-Clipboard -Value "
    "([IO.StreamReader]::new([Console]::OpenStandardInput(), [Text.Encoding]::UTF8).ReadToEnd())",
]


def copy_locally(text: str) -> bool:
    """Put `text` on the system clipboard and, inside tmux, in its buffer. True if either took it."""
    text = readable(text)
    in_tmux = bool(os.environ.get("TMUX")) and (
        # -w also passes the text to the outer terminal; tmux before 3.2 lacks it.
        _feed(["tmux", "load-buffer", "-w", "-"], text) or _feed(["tmux", "load-buffer", "-"], text)
    )
    return any(_feed(command, text) for command in _clipboard_commands(text)) or in_tmux


def _clipboard_commands(text: str) -> Iterator[list[str]]:
    if any(os.environ.get(name) for name in ("SSH_CONNECTION", "SSH_CLIENT", "SSH_TTY")):
        return  # this machine's clipboard is not the one the user sits at
    yield ["pbcopy"]
    if os.environ.get("WAYLAND_DISPLAY"):
        yield ["wl-copy"]
    if os.environ.get("DISPLAY"):
        yield ["xclip", "-selection", "clipboard"]
        yield ["xsel", "--clipboard", "--input"]
    # clip.exe copies a byte-order mark as part of the text, so it gets none and must guess that its input
    # is UTF-16. That is reliable only for a few ASCII letters or more. PowerShell is exact, but slow.
    if len(text) < 3 or not text.isascii():
        yield _POWERSHELL
    yield ["clip.exe"]


def _feed(command: Sequence[str], text: str) -> bool:
    program = shutil.which(command[0])
    if program is None:
        return False
    try:
        done = subprocess.run(
            [program, *command[1:]],
            input=text.encode("utf-16-le" if command[0] == "clip.exe" else "utf-8"),
            # xclip and wl-copy stay behind to serve the text, and would hold a pipe open.
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            # pbcopy reads its input in the locale's encoding.
            env={**os.environ, "LC_ALL": "en_US.UTF-8"} if sys.platform == "darwin" else None,
            timeout=TIMEOUT_SECONDS,
            start_new_session=True,
        )
    except (OSError, subprocess.TimeoutExpired):
        return False
    return done.returncode == 0
