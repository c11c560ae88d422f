"""A manuscript as one whole: what it cites, and renaming that."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from pathlib import Path

from bibtui.core.errors import BibError, FileError
from bibtui.core.merge.diffing import unified_diff
from bibtui.core.model.toolchain import Toolchain
from bibtui.core.storage import files
from bibtui.core.storage.files import signature
from bibtui.manuscript.source import READERS, Citation, ManuscriptFile, is_manuscript
from bibtui.manuscript.tree import FileTree


class Manuscript:
    """A main file with all it includes. Raises BibError if that file cannot be read."""

    citations: list[Citation]
    """File by file, in order."""
    cites_all: bool
    """Whether it asks for every entry, as `\\nocite{*}` does."""

    def __init__(self, path: Path) -> None:
        if not is_manuscript(path):
            raise FileError(f"{path} is not a manuscript: its name must end in one of {' '.join(READERS)}")
        self.path = path
        self._half_renamed: dict[tuple[Path, str], str] = {}
        """The former text of each file that a failed rename wrote and could not put back."""
        self._read()

    def _read(self) -> None:
        tree = self._tree = FileTree(self.path, self._half_renamed)
        scans = [source.scan for source in tree.sources]
        self.bibliographies: list[Path] = tree.bibliographies
        self.warnings: list[str] = tree.warnings
        self.cites_all = any(scan.cites_all for scan in scans)
        self._ignores_case = any(s.uses_bibtex for s in scans) and not any(s.uses_biber for s in scans)
        self._labels = {label for scan in scans for label in scan.labels}
        self.citations = [
            citation
            for source in tree.sources
            for citation in source.citations()
            if citation.key not in self._labels
        ]
        self._grouped: tuple[dict[str, str], dict[str, list[Citation]]] | None = None

    @property
    def generated(self) -> bool:
        """Whether it is an .aux or .bcf file, whose citations a rename leaves alone."""
        return self._tree.sources[0].generated

    @property
    def toolchain(self) -> Toolchain:
        """What builds the paper."""
        scans = [source.scan for source in self._tree.sources]
        if any(scan.uses_biber for scan in scans):
            return Toolchain("biber", folder=self.path.parent)
        return Toolchain(
            "bibtex" if any(scan.uses_bibtex for scan in scans) else None, folder=self.path.parent
        )

    def refresh(self) -> bool:
        """Read the files again if any has changed, and say whether one had."""
        stamps = self._tree.stamps
        if all(signature(path) == known for path, known in stamps.items()):
            return False
        try:
            self._read()
        except FileError as error:  # an editor may be halfway through saving
            stamps.update({path: signature(path) for path in stamps})
            self.warnings = [str(error)]
        return True

    def comparable(self, key: str) -> str:
        return key.lower() if self._ignores_case else key

    def new_keys(self, renames: Mapping[str, str]) -> dict[str, str]:
        """What each cited key becomes."""
        loose = {self.comparable(old): new for old, new in renames.items()}
        keys = {citation.key for citation in self.citations}
        return {key: renames.get(key) or loose.get(self.comparable(key), key) for key in keys}

    def by_key(self, pending: Mapping[str, str]) -> dict[str, list[Citation]]:
        if self._grouped is None or self._grouped[0] != pending:
            new_keys = self.new_keys(pending)
            self._grouped = (dict(pending), {})
            for citation in self.citations:
                self._grouped[1].setdefault(self.comparable(new_keys[citation.key]), []).append(citation)
        return self._grouped[1]

    def citations_of(self, keys: Iterable[str], pending: Mapping[str, str]) -> list[Citation]:
        """Where these keys are cited, once the `pending` renames are written."""
        by_key = self.by_key(pending)
        return [citation for key in keys for citation in by_key.get(self.comparable(key), ())]

    def _rewritten(self, mapping: Mapping[str, str]) -> list[tuple[ManuscriptFile, str]]:
        new_keys = self.new_keys(mapping)
        editable = [source for source in self._tree.sources if not source.generated]
        texts = [(source, source.renamed(lambda key: new_keys.get(key, key))) for source in editable]
        half_renamed = {path for path, _ in self._half_renamed}
        return [
            (source, text) for source, text in texts if text != source.text or source.path in half_renamed
        ]

    def preview_rename(self, mapping: Mapping[str, str]) -> list[str]:
        """What `rename` would do, as the lines of a unified diff, each with its line end."""
        self.refresh()
        return [
            line
            for source, text in self._rewritten(mapping)
            for line in unified_diff(source.text, text, str(source.path))
        ]

    def check_rename(self, mapping: Mapping[str, str]) -> list[Path]:
        """The files that `rename` would write. Raises BibError if it could not."""
        self._read()
        for trouble in self._tree.unreadable:
            raise FileError(f"{trouble}; no citation was renamed")
        paths = [source.path for source, _ in self._rewritten(mapping)]
        for path in paths:
            if not path.stat().st_mode & 0o222 or not os.access(path, os.W_OK):
                raise FileError(f"cannot write {path}: the file is read-only; no citation was renamed")
            if not os.access(path.resolve().parent, os.W_OK):
                raise FileError(f"cannot write {path}: its folder is read-only; no citation was renamed")
        return paths

    def rename(self, mapping: Mapping[str, str]) -> None:
        """Change cited keys in the files as they are on disk now: in all, or with BibError in none."""
        self.check_rename(mapping)
        written: list[tuple[ManuscriptFile, str]] = []
        try:
            for source, text in self._rewritten(mapping):
                self._write(source, text)
                written.append((source, text))
        except BibError:
            for source, text in written:
                self._put_back(source, text)
            raise
        self._half_renamed.clear()
        self._read()

    def _write(self, source: ManuscriptFile, text: str) -> None:
        expected = [source.text, *(held for path, held in self._half_renamed if path == source.path)]

        def check() -> None:
            if not any(files.holds(source.path, [source.encoding.encode(each)]) for each in expected):
                raise FileError(f"{source.path} changed while its citations were being renamed: try again")

        files.write_atomically(source.path, [source.encoding.encode(text)], check)

    def _put_back(self, source: ManuscriptFile, text: str) -> None:
        # Noted first: should this fail too, a retry must not swap the same keys a second time.
        self._half_renamed[source.path, text] = source.text
        try:
            self._write(source, source.text)
        except BibError:
            return
        del self._half_renamed[source.path, text]
