"""The papers that stand near the open files and load them, though they are not open themselves."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import cached_property, lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

from bibtui.core.errors import BibError
from bibtui.core.model.blocks import Entry
from bibtui.core.model.document import Document
from bibtui.core.storage.files import Signature, signature
from bibtui.core.storage.loading import from_file
from bibtui.manuscript import Manuscript
from bibtui.manuscript.nearby import papers_loading

if TYPE_CHECKING:
    from bibtui.lint.rule import Finding


def papers_beside(documents: Iterable[Document], opened: Manuscript | None) -> list[Manuscript]:
    """Those that load one of these files, and can be read."""
    known = {os.path.realpath(each.path) for each in opened.files} if opened else set()
    files = dict.fromkeys(each.path for each in documents if each.path and each.path.exists())
    papers = []
    for path in dict.fromkeys(paper for file in files for paper in papers_loading(file)):
        if os.path.realpath(path) not in known:
            with suppress(BibError):
                papers.append(Manuscript(path))
    return papers


class CitedKeyGuard:
    """Keeps fixes from taking away a key that one of `papers_beside` cites, as that would not follow."""

    def __init__(self, documents: Sequence[Document], opened: Manuscript | None) -> None:
        self._documents, self._opened = documents, opened
        self.spared: dict[str, Path] = {}
        """Each key so far, with a paper that cites it."""

    @cached_property
    def _cited(self) -> dict[str, Path]:
        papers = reversed(papers_beside(self._documents, self._opened))
        return {each.key.lower(): paper.path for paper in papers for each in paper.citations}

    def spares(self, finding: Finding) -> bool:
        """Whether its fix is to be left out. A safe one renames only what cannot be cited."""
        entry, fix = finding.block, finding.fix
        if finding.part != "key" or not isinstance(entry, Entry) or fix is None or fix.safe:
            return False
        with suppress(BibError):
            if entry.key.lower() in self._cited and entry.key in fix.change().renames:
                self.spared[entry.key] = self._cited[entry.key.lower()]
                return True
        return False


def keys_beside(documents: Sequence[Document], opened: Manuscript | None) -> dict[str, str]:
    """By lower-case key, the entries that papers read along with these files, each in a few words."""
    seen = {os.path.realpath(each.path) for each in documents if each.path}
    keys: dict[str, str] = {}
    for paper in filter(None, [opened, *papers_beside(documents, opened)]):
        keys |= {key.lower(): f"{paper.path} has it too" for key in paper.labels}
        for path in paper.bibliographies:
            if os.path.realpath(path) not in seen:
                seen.add(os.path.realpath(path))
                keys |= dict.fromkeys(
                    _keys_of(path, signature(path)), f"{paper.path} also reads it from {path}"
                )
    return keys


@lru_cache(maxsize=16)
def _keys_of(path: Path, _version: Signature) -> list[str]:
    try:
        return [entry.key.lower() for entry in from_file(Document, path).entries]
    except (BibError, OSError):
        return []
