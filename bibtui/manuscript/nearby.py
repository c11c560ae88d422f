"""Finding the papers that stand beside a .bib file and load it."""

import os
from itertools import islice
from pathlib import Path

from bibtui.core.errors import BibError, FileError
from bibtui.core.storage.files import signature
from bibtui.manuscript.source import ManuscriptFile, is_manuscript
from bibtui.manuscript.tree import FileTree

_MOST_NAMES = 5000
_MOST_FILES = 200
_MOST_BYTES = 4_000_000
_USUAL_NAMES = ("main", "paper", "thesis", "manuscript", "index", "article")


def papers_loading(bib: Path) -> list[Path]:
    """The main files in the folder of `bib`, and in the one above, that load it: the likeliest first."""
    files_left, bytes_left = _MOST_FILES, _MOST_BYTES

    class Glance(FileTree):
        """A tree that asks no program, and shares one allowance with the others."""

        def _search(self, name: str, variable: str) -> None:
            return None

        def _read(self, path: Path) -> ManuscriptFile:
            nonlocal files_left, bytes_left
            size = (signature(path) or (0, 0))[1]
            if not files_left or size > bytes_left:
                raise FileError(f"{path} is too much to read")
            files_left, bytes_left = files_left - 1, bytes_left - size
            return super()._read(path)

    trees = []
    for path in _candidates(bib.parent) + _candidates(Path(os.path.normpath(bib.parent / ".."))):
        try:
            tree = Glance(path)
            if any(map(bib.samefile, tree.bibliographies)):
                trees.append(tree)
        except (BibError, OSError):
            continue
    parts = {os.path.realpath(source.path) for tree in trees for source in tree.sources[1:]}
    trees.sort(key=lambda tree: -sum(len(source.scan.mentions) for source in tree.sources))
    mains = dict.fromkeys(tree.sources[0].path for tree in trees)
    return [main for main in mains if os.path.realpath(main) not in parts]


def _candidates(folder: Path) -> list[Path]:
    try:
        with os.scandir(folder) as listing:
            paths = [folder / each.name for each in islice(listing, _MOST_NAMES) if each.is_file()]
    except (OSError, ValueError):
        return []
    paths = [path for path in paths if is_manuscript(path) and path.suffix.lower() not in (".aux", ".bcf")]
    return sorted(paths, key=lambda path: (path.stem.lower() not in _USUAL_NAMES, path))
