"""The sort order and layout that the app was left in, and earlier searches."""

import contextlib
import json
import os
from dataclasses import asdict, dataclass, field, fields
from pathlib import Path

from bibtui.core.text import printable
from bibtui.settings import state_folder

VERSION = 1
_MOST_FILES = 200
_MOST_SEARCHES = 100


@dataclass
class Remembered:
    """Kept in `view.json` in the state folder. It is a convenience, so a damaged file is just ignored."""

    sort: str = ""
    reverse: bool = False
    layout: str = "auto"
    sidebar: bool = False
    source: bool = False
    sorts: dict[str, str] = field(default_factory=dict)
    """By file, the column, with `-` in front for descending. While it is empty, `sort` holds for all."""

    def order_of(self, path: Path | None) -> tuple[str, bool]:
        """The column that a file was sorted by, or "", and whether in reverse."""
        if not self.sorts:
            return self.sort, self.reverse
        order = str(self.sorts.get(os.path.realpath(path), "")) if path else ""
        return order.removeprefix("-"), order.startswith("-")

    def note_order(self, path: Path | None, column: str, *, reverse: bool) -> None:
        """Remember how this file is sorted. Another window may have noted other files meanwhile."""
        if path:
            sorts, name = self.sorts | self.load().sorts, os.path.realpath(path)
            others = [each for each in sorts.items() if each[0] != name][-_MOST_FILES:]
            self.sorts = dict([*others, (name, "-" * reverse + column)])
            self.store()

    @classmethod
    def load(cls) -> "Remembered":
        """What was stored, with defaults for whatever is missing or wrong."""
        remembered = cls()
        with contextlib.suppress(OSError, ValueError, AttributeError):
            stored = json.loads((state_folder() / "view.json").read_bytes())
            for each in fields(cls):
                if type(stored.get(each.name)) is type(getattr(remembered, each.name)):
                    setattr(remembered, each.name, stored[each.name])
        return remembered

    def store(self) -> None:
        """Write it down, if the state folder allows."""
        _store("view.json", asdict(self))


def _store(name: str, content: dict[str, object]) -> None:
    with contextlib.suppress(OSError):
        state_folder().mkdir(mode=0o700, parents=True, exist_ok=True)
        (state_folder() / name).write_text(json.dumps({"version": VERSION, **content}))


def load_searches() -> list[str]:
    """The searches in `searches.json` in the state folder, the latest first. A damaged file has none."""
    try:
        stored = json.loads((state_folder() / "searches.json").read_bytes())["searches"]
    except (OSError, ValueError, LookupError, TypeError, RecursionError):
        return []
    return [printable(each) for each in stored if isinstance(each, str)] if isinstance(stored, list) else []


def store_search(text: str, known: list[str]) -> list[str]:
    """Put a search first, and return them all. Another window may have added some to the file."""
    searches = list(dict.fromkeys([text, *load_searches(), *known]))[:_MOST_SEARCHES]
    _store("searches.json", {"searches": searches})
    return searches
