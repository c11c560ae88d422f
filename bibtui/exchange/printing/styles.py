"""Finding a style's file. Its name goes no further: the programs are given a copy under a fixed one."""

import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from bibtui.core.model.datamodel import Dialect
from bibtui.core.model.toolchain import Toolchain
from bibtui.exchange.printing.running import PrintError, find_program
from bibtui.library.library import Library
from bibtui.manuscript.locating import first_file, listed_folders, on_search_path

DEFAULT_STYLE = "plain"
_MOST_BYTES = 4_000_000
_ADDRESS = re.compile(r"[a-zA-Z][\w+.-]+://")
_CSL_FOLDERS = ("~/.local/share/pandoc/csl", "~/.pandoc/csl", "~/.csl")
_installed: dict[tuple[str, Path], Path] = {}


class Style(NamedTuple):
    """A .bst or .csl file."""

    name: str
    is_csl: bool
    content: bytes
    set_by_class: bool = False
    """Whether the paper leaves the style to its class, which may then give it options."""


class StyleChoice(NamedTuple):
    """What a library says about its style, which a thread may read."""

    toolchain: Toolchain
    folders: Sequence[Path]
    set_by_class: bool = False

    @classmethod
    def of(cls, library: Library) -> "StyleChoice":
        """The folders are the paper's, then those of the .bib files."""
        paper, toolchain = library.manuscript, library.toolchain
        beside = [document.path.parent for document in library.documents if document.path]
        folders = list(dict.fromkeys(filter(None, [toolchain.folder, *beside]))) or [Path()]
        is_named = not paper or library.settings.style or any(file.facts.styles for file in paper.files)
        return cls(toolchain, folders, not is_named)

    def bst(self, dialect: Dialect) -> Style:
        """The style that BibTeX prints a file's references in. Raises PrintError if there is none."""
        if self.toolchain.backend in ("pandoc", "typst"):
            raise PrintError(f"not {self.toolchain.backend.title()}'s")
        if (self.toolchain.dialect or dialect) == "biblatex":
            raise PrintError("not biblatex's")
        find_program("BibTeX")
        return self.named(self.toolchain.style or DEFAULT_STYLE, [".bst"])

    def named(self, name: str, suffixes: Sequence[str] = (".bst", ".csl")) -> Style:
        """The style with this name or path: in one of the folders, else where TeX or Pandoc keeps styles."""
        if _ADDRESS.match(name):
            raise PrintError("a style cannot be a URL", f"download {name} and give the file")
        has_suffix = name.lower().endswith(tuple(suffixes))
        for file in [name] if has_suffix else [name + suffix for suffix in suffixes]:
            if path := _locate(file, self.folders):
                return Style(Path(file).stem, file.lower().endswith(".csl"), _read(path), self.set_by_class)
        wanted = name if has_suffix else f"{name}{' or '.join(suffixes)}"
        places = ", ".join(dict.fromkeys(map(os.path.abspath, self.folders)))
        raise PrintError(f"{wanted} is not found", f"it is neither in {places} nor installed")


def _locate(file: str, folders: Sequence[Path]) -> Path | None:
    if file.lower().endswith(".csl"):
        shared = [Path(os.path.expanduser(folder)) for folder in _CSL_FOLDERS]
    else:
        shared = listed_folders("BSTINPUTS", folders[0])
    if path := first_file([os.path.expanduser(file)], [*folders, *shared]):
        return path
    # Asking TeX takes longer than running BibTeX does.
    path = _installed.get((file, folders[0]))
    if not (path and path.is_file()) and (path := on_search_path(file, folders[0])):
        _installed[file, folders[0]] = path
    return path


def _read(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(_MOST_BYTES + 1)
    except OSError as error:
        raise PrintError(f"{path.name} cannot be read", error.strerror or str(error)) from error
    if len(content) > _MOST_BYTES:
        raise PrintError(f"{path.name} is too large", f"a style may have {_MOST_BYTES:,} bytes")
    return content
