"""Running the user's own editor. The command comes from the environment alone, never from a settings file."""

import os
import shlex
import shutil
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

from textual.app import App, SuspendNotSupported

from bibtui.core.encoding import decode


def run_editor(app: App[Any], source: str) -> tuple[str, str]:
    """The edited text, and what went wrong, if anything."""
    windows = sys.platform == "win32"
    setting = os.environ.get("VISUAL") or os.environ.get("EDITOR") or ("notepad" if windows else "vi")
    with ExitStack() as stack:
        path = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="bibtui-")), "entry.bib")
        stack.enter_context(_signals_left_to_the_editor())
        with suppress(SuspendNotSupported):
            stack.enter_context(app.suspend())
        try:
            path.write_bytes(f"{source}\n".encode())
            status = subprocess.run([*editor_command(setting, windows=windows), str(path)]).returncode
            return decode(path.read_bytes())[0], _failure(setting, status)
        except (OSError, ValueError) as error:
            cause = getattr(error, "strerror", None) or error
            return source, f"Cannot run {setting}: {cause}. Set $VISUAL or $EDITOR to your editor."


def editor_command(setting: str, *, windows: bool) -> list[str]:
    """The program and arguments that a value of $EDITOR names."""
    if program := shutil.which(setting):  # a path with spaces often comes without quotes
        return [program]
    words = shlex.shlex(setting, posix=True)
    words.whitespace_split, words.commenters = True, ""
    if windows:
        # A backslash separates folders, and an apostrophe may be part of a folder's name.
        words.escape = ""
        words.quotes = "\"'" if setting.startswith("'") else '"'
    program, *arguments = list(words) or [setting]
    # Windows finds `code.cmd` under the name `code` only through this search.
    return [shutil.which(program) or program, *arguments]


def _failure(setting: str, status: int) -> str:
    if -status in list(signal.Signals):
        return f"{setting} was interrupted ({signal.Signals(-status).name})."
    return f"{setting} ended with status {status}." if status else ""


@contextmanager
def _signals_left_to_the_editor() -> Iterator[None]:
    """Let Ctrl+C and Ctrl+\\ interrupt only the editor, though the terminal signals both programs."""
    # A handler that does nothing, because the editor would inherit SIG_IGN.
    handlers: dict[str, Any] = dict.fromkeys(("SIGINT", "SIGQUIT", "SIGBREAK"), lambda *_: None)
    # Ctrl+Z suspends both. Textual's handler would stop the app even with no shell there to resume it.
    handlers["SIGTSTP"] = signal.SIG_DFL
    with ExitStack() as stack:
        for name, handler in handlers.items():
            if number := getattr(signal, name, None):
                stack.callback(signal.signal, number, signal.signal(number, handler))
        yield
