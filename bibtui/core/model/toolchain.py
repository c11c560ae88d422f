"""What will read a bibliography, as far as that is known."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal, get_args

from bibtui.core.model.datamodel import Dialect

Backend = Literal["bibtex", "biber", "pandoc", "typst"]
Engine = Literal["pdflatex", "xelatex", "lualatex"]
BACKENDS: tuple[Backend, ...] = get_args(Backend)
ENGINES: tuple[Engine, ...] = get_args(Engine)
_NAMES = {"bibtex": "BibTeX", "biber": "Biber", "pandoc": "Pandoc", "typst": "Typst"}
_NAMES |= {"pdflatex": "pdfLaTeX", "xelatex": "XeLaTeX", "lualatex": "LuaLaTeX"}


@dataclass(frozen=True)
class Toolchain:
    """None is unknown. A safe fix is safe on every toolchain that is still possible."""

    backend: Backend | None = None
    engine: Engine | None = None
    style: str | None = None
    """The .bst without its suffix, biblatex's style, or the CSL style."""
    folder: Path | None = None
    """Where the paper is built; None without a paper, when nothing below is known."""
    document_class: str | None = None
    base_class: str | None = None
    """The installed class that a class beside the paper builds on."""
    packages: frozenset[str] = frozenset()
    """Those that the paper, or a class or package beside it, loads."""
    font_encodings: frozenset[str] = frozenset()
    """Those given to `fontenc`."""
    commands: frozenset[str] = frozenset()
    """Those that the paper and its own files define, without the backslash."""
    shorthands: frozenset[tuple[str, str]] = frozenset()
    """Those of them that are defined once and take no argument, each with what it stands for."""
    characters: frozenset[str] = frozenset()
    """The Unicode characters that they set up."""
    chooses_fonts: bool = False
    """Whether they name a font for XeLaTeX or LuaLaTeX."""

    @property
    def dialect(self) -> Dialect | None:
        """The types and fields that it reads. Pandoc and Typst read those of both dialects."""
        if self.backend == "biber" or "biblatex" in self.packages:
            return "biblatex"
        return "bibtex" if self.backend == "bibtex" else None

    @property
    def takes_last_key(self) -> bool:
        """Whether a citation means the last entry with its key. To the other programs it is the first."""
        return self.backend == "pandoc"

    @property
    def label(self) -> str:
        """What is known of it, for a title: "pdfLaTeX + BibTeX, plainnat"."""
        programs = " + ".join(_NAMES[each] for each in (self.engine, self.backend) if each)
        style = self.style and self.style.rpartition("/")[2]
        return ", ".join(filter(None, (programs, style)))
