"""Running a style, which is a program that anyone may have written, within bounds."""

import math
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from bibtui.core.errors import BibError
from bibtui.core.jobs import UNKNOWN, Job

_LAUNCH = Path(__file__).with_name("launch.py")
_MESSAGES = "messages.txt"
_STEP_SECONDS = 0.005


class PrintError(BibError):
    """Why references cannot be printed in a style. `brief` says it in a few words."""

    def __init__(self, brief: str, more: str = "") -> None:
        super().__init__(f"{brief}: {more}" if more else brief)
        self.brief = brief


class Bounds(NamedTuple):
    """How long a run may take, and how many bytes it may write to any one file."""

    seconds: float
    size: int


class Finished(NamedTuple):
    """What a run left."""

    status: int
    output: str
    messages: str


def find_program(name: str) -> str:
    """Where BibTeX or Pandoc is."""
    if found := shutil.which(name.lower()):
        return os.path.abspath(found)
    raise PrintError(f"{name} is not installed")


def run(
    command: Sequence[str], files: Mapping[str, bytes], output: str, bounds: Bounds, style: str
) -> Job[Finished]:
    """Run a command in a temporary folder that holds `files`. Closing the job ends the program."""
    if os.name == "posix":
        limits = (os.getpid(), math.ceil(bounds.seconds) + 1, bounds.size + 1)
        command = [sys.executable, "-I", "-S", str(_LAUNCH), *map(str, limits), *command]
    try:
        with tempfile.TemporaryDirectory(prefix="bibtui-print-") as name:
            folder = Path(name)
            for file, data in files.items():
                (folder / file).write_bytes(data)
            with (folder / _MESSAGES).open("wb") as messages:
                process = subprocess.Popen(
                    command, cwd=folder, stdin=subprocess.DEVNULL, stdout=messages, stderr=messages
                )
            try:
                yield from _watch(process, folder, files, bounds, style)
            finally:
                process.kill()
                process.wait()
            return Finished(process.returncode, _text(folder / output), _text(folder / _MESSAGES))
    except OSError as error:
        raise PrintError(f"{style} cannot be run", error.strerror or str(error)) from error


def _watch(
    process: subprocess.Popen[bytes], folder: Path, inputs: Mapping[str, bytes], bounds: Bounds, style: str
) -> Job[None]:
    deadline = time.monotonic() + bounds.seconds
    while True:
        ended = process.poll() is not None
        if any(file.stat().st_size > bounds.size for file in folder.iterdir() if file.name not in inputs):
            raise PrintError(f"{style} writes too much", f"it was stopped at {bounds.size:,} bytes")
        if ended:
            return
        if time.monotonic() > deadline:
            raise PrintError(f"{style} takes too long", f"it was stopped after {bounds.seconds:.0f} seconds")
        time.sleep(_STEP_SECONDS)
        yield UNKNOWN


def _text(path: Path) -> str:
    # BibTeX works on bytes, and may cut a letter in two when it makes an initial.
    return path.read_bytes().decode(errors="replace") if path.exists() else ""
