"""Replies on disk, one file to a question, so that a run that was cut short goes on where it was."""

import hashlib
import json
import os
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

from bibtui.settings import cache_folder

_DAY = 24 * 60 * 60
# A work can be retracted any day, and one that is missing today may be registered tomorrow.
FOUND_SECONDS, EMPTY_SECONDS = 7 * _DAY, _DAY


class ReplyCache:
    """A cache that cannot be read or written only makes the run slower."""

    def __init__(self) -> None:
        self._folder = cache_folder() / "replies"

    def _path(self, question: str) -> Path:
        return self._folder / f"{hashlib.sha256(ascii(question).encode()).hexdigest()[:32]}.json"

    def get(self, question: str) -> list[Any] | None:
        """The items of the reply, unless there is none or it has expired."""
        path = self._path(question)
        try:
            age, items = time.time() - path.stat().st_mtime, json.loads(path.read_bytes())
        except (OSError, ValueError, RecursionError):
            return None
        is_fresh = abs(age) < (FOUND_SECONDS if items else EMPTY_SECONDS)
        return items if is_fresh and isinstance(items, list) else None

    def put(self, question: str, items: list[Any]) -> None:
        """Keep a reply. One that is half written is not JSON, and so counts as none."""
        with suppress(OSError):
            self._folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            self._path(question).write_text(json.dumps(items), encoding="ascii")

    def prune(self) -> None:
        """Delete the replies that have expired."""
        with suppress(OSError), os.scandir(self._folder) as files:
            for file in files:
                if file.name.endswith(".json") and time.time() - file.stat().st_mtime > FOUND_SECONDS:
                    Path(file).unlink()
