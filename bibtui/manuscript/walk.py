"""Following a manuscript from one file to all the files it names."""

import glob
import os
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

from bibtui.core.encoding import Encoding, readable
from bibtui.core.errors import FileError
from bibtui.core.storage.files import Signature, is_same_path, signature
from bibtui.core.syntax.grammar import LINE_BREAK
from bibtui.manuscript.facts import FileFacts, Include, KeySpan, Reader, WrittenFile
from bibtui.manuscript.locating import first_file, listed_folders, on_search_path
from bibtui.manuscript.manuscript_file import FORMATS, Format, ManuscriptFile, new_reader, read_text
from bibtui.manuscript.other_bibliographies import SUFFIXES, keys_in
from bibtui.manuscript.projects import book_chapters, project_file
from bibtui.manuscript.yaml_text import yaml_values

_PACKAGE_SUFFIXES = (".sty", ".cls")
_MOST_SEARCHES = 50
_MOST_MATCHES = 1000


@dataclass
class Allowance:
    """How much may still be read of files that are only looked into."""

    files: int = 200
    size: int = 4_000_000

    def spend(self, path: Path) -> None:
        size = (signature(path) or (0, 0))[1]
        if not self.files or size > self.size:
            raise FileError(f"{path} is too much to read")
        self.files, self.size = self.files - 1, self.size - size


class _Visit(NamedTuple):
    file: ManuscriptFile
    base: Path
    """The folder that its file names start from."""
    includes: Iterator[Include]


class Walk:
    """The files that `main` leads to, as they were at one moment. FileError if it cannot be read."""

    def __init__(self, main: Path, allowance: Allowance | None = None) -> None:
        """With an `allowance`, no more is read than that, and no program is asked where files are."""
        self.main, self._allowance = main, allowance
        self.format = FORMATS[main.suffix.lower()]
        self.files: list[ManuscriptFile] = []
        self.bibliographies: list[Path] = []
        self.readings: list[set[Path]] = []
        """The sets of `bibliographies` that are read together: several, if chapters have their own."""
        self.warnings: list[str] = []
        self.unreadable: list[str] = []
        """The warnings about files that exist, and may hold citations."""
        self.absent: list[str] = []
        """The warnings about files that are named, and not there."""
        self.other_keys: set[str] = set()
        """Those of the bibliographies that are not among `bibliographies`."""
        self.stamps: dict[Path, Signature] = {}
        self.project_settings = ""
        """The text of `_quarto.yml` or `_bookdown.yml`."""
        self._readers: dict[Format, Reader] = {}
        self._visits: list[_Visit] = []
        self._seen: set[str] = set()
        self._searches_left = 0 if allowance else _MOST_SEARCHES
        self._project = project_file(main) if self.format == "markdown" else None
        self.chapters = self._read_project()
        """Those of the book that `main` belongs to. They are read if it is the first."""
        self.follow(main)
        if self.chapters and is_same_path(self.chapters[0], main):
            for chapter in self.chapters:
                self.follow(chapter)

    def holds(self, path: Path) -> bool:
        return os.path.realpath(path) in self._seen

    def follow(self, path: Path) -> None:
        """Read a file and those it includes, in the order in which the typesetter comes to them."""
        reading = self._open(path, self.main.parent, in_package=False)
        while reading:
            visit = reading[-1]
            if (include := next(visit.includes, None)) is None:
                reading.pop()
            elif found := self._find_include(include, visit.file.path, visit.base):
                reading += self._open(*found, in_package=visit.file.facts.is_package)

    def finish(self) -> None:
        """Settle what depends on all the files: the last citations, and the bibliographies."""
        for reader in self._readers.values():
            reader.finish()
            for trouble in reader.troubles:
                self.cannot_read(f"{self.main}: {trouble}")
        labels = {label for file in self.files for label in file.facts.labels}
        about_includes, self.warnings = self.warnings, []
        shared: set[Path] = set()
        for file, base, _ in self._visits:
            file.facts.key_spans[:] = _in_order(
                each for each in file.facts.key_spans if each.key not in labels
            )
            if file.facts.unclosed_citations:
                line = len(LINE_BREAK.findall(file.text, 0, min(file.facts.unclosed_citations))) + 1
                self.warnings.append(
                    f"{file.path}: a citation on line {line} is never closed, so its keys are not seen"
                )
            found = {
                name: self._add_bibliography(name, file.path, base) for name in file.facts.bibliographies
            }
            for names in file.facts.separate_lists:
                self.readings.append({path for name in names if (path := found[name])})
            own = Counter(file.facts.bibliographies) - Counter(chain(*file.facts.separate_lists))
            shared.update(filter(None, map(found.get, own)))
            for pattern in file.facts.bibliography_patterns:
                self._add_matching(pattern, file.path)
        if self._project:  # Quarto adds the project's files to the document's
            for name in yaml_values(self.project_settings, "bibliography"):
                self._add_bibliography(name, self._project, self.main.parent)
        self.readings.append(shared | set(self.bibliographies).difference(*self.readings))
        self.warnings = list(dict.fromkeys(self.warnings + about_includes))

    def _text(self, path: Path) -> tuple[str, Encoding]:
        if self._allowance:
            self._allowance.spend(path)
        self.stamps[path] = signature(path)
        return read_text(path)

    def _open(self, path: Path, base: Path, in_package: bool) -> list[_Visit]:
        """The visit to a file, or none if it was seen before or cannot be read."""
        if self.holds(path):
            return []
        self._seen.add(os.path.realpath(path))
        try:
            text, encoding = self._text(path)
        except FileError as error:
            if not self.files:
                raise
            self.cannot_read(str(error))
            return []
        facts = FileFacts(
            is_package=in_package or path.suffix in _PACKAGE_SUFFIXES,
            is_quarto=".qmd" in (path.suffix.lower(), self.main.suffix.lower()),
        )
        kind = FORMATS.get(path.suffix.lower(), self.format)
        if kind not in self._readers:
            self._readers[kind] = new_reader(kind)
        file = ManuscriptFile(path, text, encoding, facts)
        self.files.append(file)
        self._visits.append(_Visit(file, base, self._readers[kind].read(readable(text), facts)))
        return self._visits[-1:]

    def cannot_read(self, why: str) -> None:
        self.warnings.append(why)
        self.unreadable.append(why)

    def cannot_find(self, includer: Path, what: str) -> None:
        self.warnings.append(why := f"{includer}: cannot find {what}")
        self.absent.append(why)

    def _read_project(self) -> list[Path]:
        if self._project is None:
            return []
        try:
            self.project_settings = self._text(self._project)[0]
        except FileError as error:
            self.warnings.append(str(error))
        chapters = book_chapters(self._project, self.project_settings)
        return [chapter for chapter in chapters if os.path.isfile(chapter)]

    def _folders(self, name: str, includer: Path, base: Path) -> list[Path]:
        if self.format == "latex":
            return [base, self.main.parent, includer.parent]
        if self.format == "typst" and name.startswith("/"):  # from the project's folder
            return [self.main.parent, self.main.parent / "..", self.main.parent / "../.."]
        return [includer.parent, self.main.parent, base]

    def _expand(self, name: str) -> str:
        return name.lstrip("/") if self.format == "typst" else name.replace("\\jobname", self.main.stem)

    def _search(self, name: str, variable: str) -> Path | None:
        if "\\" in name:
            return None
        if found := first_file([name], listed_folders(variable, self.main.parent)):
            return found
        self._searches_left -= 1
        return on_search_path(name, self.main.parent) if self._searches_left >= 0 else None

    def _find_include(self, include: Include, includer: Path, base: Path) -> tuple[Path, Path] | None:
        name, folders = self._expand(include.name), self._folders(include.name, includer, base)
        if include.folder is not None:
            folders = [folder / include.folder for folder in folders]
        folders += [self.main.parent / folder for folder in include.also_in]
        is_package = name.endswith(_PACKAGE_SUFFIXES)
        names = [f"{name}.tex", name] if self.format == "latex" and not is_package else [name]
        for folder in dict.fromkeys(folders):
            if found := first_file(names, [folder]):
                return found, base if include.folder is None else folder
        if include.optional and (is_package or includer.suffix in _PACKAGE_SUFFIXES):
            found = first_file(names, listed_folders("TEXINPUTS", self.main.parent))
        else:
            self.stamps.update((folders[0] / each, signature(folders[0] / each)) for each in names)
            found = self._search(name, "TEXINPUTS") if self.format == "latex" else None
        if found:  # TeX's own files are no part of the manuscript
            return None if any("texmf" in part for part in found.parts) else (found, base)
        if not include.optional:
            self.cannot_find(includer, f"{include.name}, so its citations are not seen")
        return None

    def _add_bibliography(self, name: str, includer: Path, base: Path) -> Path | None:
        folders, name = self._folders(name, includer, base), self._expand(name)
        if name.lower().endswith(SUFFIXES):
            self.warnings.append(f"{includer}: the bibliography {name} is not a .bib file")
            if found := first_file([name], folders):
                with suppress(FileError):
                    self.other_keys.update(keys_in(self._text(found)[0], found.suffix.lower()))
            return None
        if includer.suffix.lower() in (".aux", ".bcf"):  # which may be in a build folder
            folders.append(includer.parent / "..")
        written = self._written_file(name)
        # Given no suffix, TeX's search would find a .tex file.
        may_search = not written and Path(name).suffix
        if found := first_file([name], folders) or (self._search(name, "BIBINPUTS") if may_search else None):
            if written and written.overwrites:
                self.warnings.append(f"{includer}: each run writes {name} anew, so changes to that are lost")
            return self._add_found(found)
        self.stamps[folders[0] / name] = signature(folders[0] / name)
        if written:
            self.other_keys.update(keys_in(written.text, ".bib"))
            self.warnings.append(f"{includer}: {name} is not checked until a run of LaTeX has written it")
        else:
            lacks_suffix = first_file([f"{name}.bib"], folders) is not None
            self.cannot_find(includer, f"the bibliography {name}" + f"; write {name}.bib" * lacks_suffix)
        return None

    def _written_file(self, name: str) -> WrittenFile | None:
        written = (each for file in self.files for each in file.facts.written_files.items())
        return next((file for own, file in written if self._expand(own) == name), None)

    def _add_matching(self, pattern: str, includer: Path) -> None:
        folder, pattern = self.main.parent, self._expand(pattern)
        names = glob.iglob(pattern.replace("\0", ""), root_dir=folder)  # noqa: PTH207 (it may be absolute)
        matches = [folder / name for name in sorted(islice(names, _MOST_MATCHES))]
        for match in filter(os.path.isfile, matches):
            self._add_found(match)
        if not matches:
            self.cannot_find(includer, f"the bibliography {pattern}")

    def _add_found(self, found: Path) -> Path:
        """Gives the name under which the file is listed."""
        if known := next(filter(found.samefile, self.bibliographies), None):
            return known
        self.bibliographies.append(found)
        return found


def _in_order(key_spans: Iterable[KeySpan]) -> list[KeySpan]:
    """Each once, though a macro may use an argument twice, and be used many times."""
    ordered = sorted(key_spans, key=lambda each: (each.start, each.cites))
    return list({(each.start, each.key): each for each in ordered}.values())
