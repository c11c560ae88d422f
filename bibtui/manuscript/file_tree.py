"""All the files of a manuscript, from any one of them."""

from pathlib import Path

from bibtui.core.errors import FileError
from bibtui.manuscript.nearby import main_file_of
from bibtui.manuscript.walk import Walk

_MOST_STEPS_UP = 3


class FileTree:
    """A manuscript's files as they were at one moment. FileError if `path` cannot be read."""

    def __init__(self, path: Path) -> None:
        walk = Walk(path)
        for _ in range(_MOST_STEPS_UP):
            main = main_file_of(walk)
            if main is None or main.samefile(walk.main):
                break
            try:
                walk = Walk(main)
            except FileError as error:
                walk.cannot_read(str(error))
                break
        walk.follow(path)  # in case the main file leaves it out for now
        walk.finish()
        self.main = walk.main
        """The file that is built: `path`, or the one that it is a chapter of."""
        self.files = walk.files
        """The main file comes first."""
        self.bibliographies = walk.bibliographies
        self.readings = walk.readings
        self.other_keys = walk.other_keys
        self.warnings = walk.warnings
        self.unreadable = walk.unreadable
        """The warnings about files that exist, and may hold citations."""
        self.absent = walk.absent
        """The warnings about files that are named, and not there."""
        self.stamps = walk.stamps
        self.project_settings = walk.project_settings
