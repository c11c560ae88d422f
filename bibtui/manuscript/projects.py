"""The files in which Quarto and bookdown list a book's chapters and settings."""

import os
import re
from pathlib import Path

from bibtui.manuscript.locating import first_file
from bibtui.manuscript.yaml_text import yaml_values

_QUARTO = ("_quarto.yml", "_quarto.yaml")
_BOOKDOWN = "_bookdown.yml"
_BOOK = re.compile(r"^book:[^\n]*+\n((?:[ \t#][^\n]*+\n?|\r?\n)*+)", re.MULTILINE)
_CHAPTER = re.compile(
    r"""(?:^ *+-(?: ++(?:part|file|href):)?|^ *+(?:file|href):|[\[,]) *+["']?"""
    r"""([^\n"',\[\]#:]+\.(?:qmd|[Rr]?md))(?!\w)""",
    re.MULTILINE,
)


def project_file(chapter: Path) -> Path | None:
    """The settings of the project that a Markdown file belongs to."""
    folder = chapter.parent
    above = [Path(os.path.normpath(folder / ("../" * up))) for up in range(len(folder.absolute().parts))]
    return first_file([_BOOKDOWN], [folder]) or first_file(_QUARTO, above)


def book_chapters(project: Path, settings: str) -> list[Path]:
    """The chapters in order. A project that is no book has none: each of its files stands alone."""
    if project.name != _BOOKDOWN:
        return [project.parent / name for book in _BOOK.findall(settings) for name in _CHAPTER.findall(book)]
    if listed := yaml_values(settings, "rmd_files"):
        return [project.parent / name for name in listed]
    return sorted(project.parent.glob("[!_]*.[Rr]md"), key=lambda path: (path.stem != "index", path))
