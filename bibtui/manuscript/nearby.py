"""Finding the main files that stand near a .bib file or a chapter, and use it."""

import os
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from bibtui.core.errors import BibError
from bibtui.core.storage.files import is_same_path
from bibtui.manuscript.locating import first_file
from bibtui.manuscript.manuscript_file import FORMATS
from bibtui.manuscript.walk import Allowance, Walk

_ROOT_COMMENT = re.compile(
    r"""^\ufeff?[ \t]*+%++ *+! *+TEX ++root *+= *+"?([^"\r\n]++)""", re.I | re.MULTILINE
)
_EMACS_MASTER = re.compile(r'^%++ *+TeX-master: *+"([^"\r\n]++)"', re.MULTILINE)
_SUBFILES = re.compile(r"^[^%\r\n]*?\\documentclass\s*+\[([^\[\]]++)\]\s*+\{subfiles\}", re.MULTILINE)
_MOST_NAMES = 5000
_USUAL_NAMES = ("main", "paper", "thesis", "manuscript", "index", "article")


def papers_loading(bib: Path) -> list[Path]:
    """The main files in the folder of `bib`, and in the one above, that load it: the likeliest first."""
    allowance, papers = Allowance(), []
    for walk in _walks(_manuscripts_around(bib, levels=2), allowance):
        try:
            walk.finish()
            if any(map(bib.samefile, walk.bibliographies)):
                papers.append(walk)
        except OSError:
            continue
    papers.sort(key=lambda walk: -sum(len(file.facts.key_spans) for file in walk.files))
    return [walk.main for walk in _outermost(papers)]


def main_file_of(chapter: Walk) -> Path | None:
    """The file that this one is a part of: the one it names, or else one nearby that includes it."""
    path = chapter.main
    if chapter.files[0].generated:
        return None
    if chapter.format == "latex":
        if declared := _declared_main(chapter):
            return declared
        if _has_class(chapter):
            return None
    elif any(is_same_path(each, path) for each in chapter.chapters):
        return chapter.chapters[0]
    elif any(file.facts.bibliographies for file in chapter.files):
        return None
    others = [
        other
        for other in _manuscripts_around(path, levels=3)
        if FORMATS[other.suffix.lower()] == chapter.format and not chapter.holds(other)
    ]
    including = [walk for walk in _walks(others, Allowance()) if walk.holds(path)]
    mains = [walk.main for walk in _outermost(including) if _has_class(walk) or walk.format != "latex"]
    return mains[0] if mains else None


def _declared_main(chapter: Walk) -> Path | None:
    path, text = chapter.main, chapter.files[0].text
    for pattern in (_ROOT_COMMENT, _SUBFILES, _EMACS_MASTER):
        if found := pattern.search(text):
            name = found[1].strip().replace("\\", "/")
            main = first_file([f"{name}.tex", name], [path.parent])
            if main and FORMATS.get(main.suffix.lower()) == "latex":
                plain = Path(os.path.normpath(main))  # which differs if `..` leaves a linked folder
                return plain if is_same_path(plain, main) else main
            if not _has_class(chapter):
                chapter.cannot_find(path, f"its main file {name}")
    return None


def _has_class(walk: Walk) -> bool:
    """Whether it is a whole LaTeX document. One of the standalone class may be a figure in another."""
    packages = (package for file in walk.files for package in file.facts.packages)
    return any(each.is_class and each.name not in ("subfiles", "standalone") for each in packages)


def _walks(paths: list[Path], allowance: Allowance) -> Iterator[Walk]:
    """A look at each file that no earlier one includes."""
    read: set[str] = set()
    for path in paths:
        if os.path.realpath(path) not in read:
            try:
                walk = Walk(path, allowance)
            except (BibError, OSError):
                continue
            read.update(os.path.realpath(file.path) for file in walk.files)
            yield walk


def _outermost(walks: list[Walk]) -> list[Walk]:
    return [walk for walk in walks if not any(other.holds(walk.main) for other in walks if other is not walk)]


def _manuscripts_around(path: Path, levels: int) -> list[Path]:
    """Those in the folder of `path` and the ones above. Usual names come first, as not all may be read."""
    paths: list[Path] = []
    for folder in (Path(os.path.normpath(path.parent / ("../" * up))) for up in range(levels)):
        try:
            with os.scandir(folder) as listing:
                names = [each.name for each in islice(listing, _MOST_NAMES) if each.is_file()]
        except (OSError, ValueError):
            continue
        suffixes = FORMATS.keys() - {".aux", ".bcf"}
        paths += [folder / name for name in sorted(names) if Path(name).suffix.lower() in suffixes]
    return sorted(paths, key=lambda each: each.stem.lower() not in _USUAL_NAMES)
