"""Following a manuscript from its main file to all the files it names."""

import os
from pathlib import Path

from bibtui.core.encoding import readable
from bibtui.core.errors import FileError
from bibtui.core.storage.files import Signature, signature
from bibtui.manuscript.latex import scan_latex
from bibtui.manuscript.locating import first_file, on_search_path
from bibtui.manuscript.markdown import bibliographies_in_yaml, scan_markdown
from bibtui.manuscript.scan import Include
from bibtui.manuscript.source import READERS, ManuscriptFile, read_text

_OTHER_BIBLIOGRAPHIES = (".json", ".yaml", ".yml", ".ris", ".xml")
_QUARTO_PROJECT = "_quarto.yml"
_MOST_SEARCHES = 50


class FileTree:
    """A manuscript's files as they were at one moment. FileError if the main one cannot be read."""

    def __init__(self, main: Path) -> None:
        self._main = main
        self._reader = READERS[main.suffix.lower()]
        self._searches = 0
        self.sources: list[ManuscriptFile] = []
        self.bibliographies: list[Path] = []
        self.warnings: list[str] = []
        self.unreadable: list[str] = []
        """The warnings about files that exist, and may hold citations."""
        self.stamps: dict[Path, Signature] = {}
        self._follow()
        if not self.bibliographies and self._reader is scan_markdown:
            self._read_quarto_project()
        self.warnings = list(dict.fromkeys(self.warnings))

    def _follow(self) -> None:
        seen: set[str] = set()
        waiting = [(self._main, self._main.parent)]
        while waiting:
            path, base = waiting.pop()
            if (real := os.path.realpath(path)) in seen:
                continue
            seen.add(real)
            try:
                source = self._read(path)
            except FileError as error:
                if not self.sources:
                    raise
                self.warnings.append(str(error))
                self.unreadable.append(str(error))
                continue
            self.sources.append(source)
            for name in source.scan.bibliographies:
                self._add_bibliography(name, path, base)
            found = [self._find_include(include, path, base) for include in source.scan.includes]
            waiting += filter(None, reversed(found))

    def _read(self, path: Path) -> ManuscriptFile:
        self.stamps[path] = signature(path)
        text, encoding = read_text(path)
        return ManuscriptFile(
            path, text, encoding, READERS.get(path.suffix.lower(), self._reader)(readable(text))
        )

    def _folders(self, includer: Path, base: Path) -> list[Path]:
        folders = [base, self._main.parent, includer.parent]
        return folders if self._reader is scan_latex else folders[::-1]

    def _expand(self, name: str) -> str:
        if self._main.suffix.lower() == ".typ":  # where a leading slash is the project's folder
            return name.lstrip("/")
        return name.replace("\\jobname", self._main.stem).replace("\\string", "")

    def _search(self, name: str, variable: str) -> Path | None:
        self._searches += 1
        if self._searches > _MOST_SEARCHES or "\\" in name:
            return None
        return on_search_path(name, variable, self._main.parent)

    def _find_include(self, include: Include, includer: Path, base: Path) -> tuple[Path, Path] | None:
        name, folders = self._expand(include.name), self._folders(includer, base)
        if include.folder is not None:
            folders = [folder / include.folder for folder in folders]
        names = [f"{name}.tex", name] if self._reader is scan_latex else [name]
        for folder in folders:
            if found := first_file(names, [folder]):
                return found, base if include.folder is None else folder
        self.stamps.update((folders[0] / each, signature(folders[0] / each)) for each in names)
        if self._reader is scan_latex and (found := self._search(name, "TEXINPUTS")):
            # TeX's own files are no part of the manuscript.
            return None if any("texmf" in part for part in found.parts) else (found, base)
        if not include.optional:
            self.warnings.append(f"{includer}: cannot find {include.name}, so its citations are not seen")
        return None

    def _add_bibliography(self, name: str, includer: Path, base: Path) -> None:
        if name.lower().endswith(_OTHER_BIBLIOGRAPHIES):
            self.warnings.append(f"{includer}: the bibliography {name} is not a .bib file")
            return
        name, folders = self._expand(name), self._folders(includer, base)
        if includer.suffix.lower() in (".aux", ".bcf"):  # which may be in a build folder
            folders.append(includer.parent / "..")
        found = first_file([name], folders) or self._search(name, "BIBINPUTS")
        if found is None:
            self.stamps[folders[0] / name] = signature(folders[0] / name)
            self.warnings.append(f"{includer}: cannot find the bibliography {name}")
        elif not any(found.samefile(known) for known in self.bibliographies):
            self.bibliographies.append(found)

    def _read_quarto_project(self) -> None:
        folder = self._main.parent
        if project := first_file([_QUARTO_PROJECT], [folder, *folder.absolute().parents]):
            self.stamps[project] = signature(project)
            try:
                for name in bibliographies_in_yaml(read_text(project)[0]):
                    self._add_bibliography(name, project, folder)
            except FileError as error:
                self.warnings.append(str(error))
