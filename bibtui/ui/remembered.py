"""The sort order and layout that the app was left in."""

import contextlib
import json
from dataclasses import asdict, dataclass, fields

from bibtui.settings import state_folder

VERSION = 1


@dataclass
class Remembered:
    """Kept in `view.json` in the state folder. It is a convenience, so a damaged file is just ignored."""

    sort: str = ""
    reverse: bool = False
    layout: str = "auto"
    sidebar: bool = False
    source: bool = False

    @classmethod
    def load(cls) -> "Remembered":
        """What was stored, with defaults for whatever is missing or wrong."""
        remembered = cls()
        with contextlib.suppress(OSError, ValueError, AttributeError):
            stored = json.loads((state_folder() / "view.json").read_bytes())
            for each in fields(cls):
                if type(stored.get(each.name)) is type(each.default):
                    setattr(remembered, each.name, stored[each.name])
        return remembered

    def store(self) -> None:
        """Write it down, if the state folder allows."""
        with contextlib.suppress(OSError):
            state_folder().mkdir(mode=0o700, parents=True, exist_ok=True)
            (state_folder() / "view.json").write_text(json.dumps({"version": VERSION, **asdict(self)}))
