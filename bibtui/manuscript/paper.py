"""A manuscript as one whole: what it cites, and what its files would be with other keys."""

import hashlib
import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from bibtui.core.errors import FileError
from bibtui.core.model.toolchain import Backend, Toolchain
from bibtui.core.runs import changed_runs, unchanged
from bibtui.core.storage.files import signature
from bibtui.manuscript.file_tree import FileTree
from bibtui.manuscript.manuscript_file import FORMATS, Citation, ManuscriptFile, is_manuscript


@dataclass(eq=False, slots=True)
class CitationSite:
    """One citation, which stays the same object while the text around it is edited."""

    citation: Citation


class Rewrite(NamedTuple):
    """One file of the manuscript with other keys."""

    file: ManuscriptFile
    text: str
    keys: dict[CitationSite, str]
    """The key that each of its citations has in `text`."""


def digest_of(keys: Iterable[str]) -> str:
    """What tells whether a file still cites these keys, whatever has become of its prose."""
    return hashlib.sha256("\n".join(keys).encode(errors="replace")).hexdigest()[:16]


class Manuscript:
    """A main file with all it includes; `others` are further ones. BibError if one cannot be read."""

    cites_all: bool
    """Whether it asks for every entry, as `\\nocite{*}` does."""
    told_backend: Backend | None = None
    """The backend that the user has named, whatever the files say."""

    def __init__(self, path: Path, *others: Path) -> None:
        for main in (path, *others):
            if not is_manuscript(main):
                raise FileError(
                    f"{main} is not a manuscript: its name must end in one of {' '.join(FORMATS)}"
                )
        self.path, self._others = path, others
        self._sites: dict[Path, list[CitationSite]] = {}
        self.read()

    def read(self) -> None:
        """Read the files as they are now."""
        self._trees = trees = [FileTree(main) for main in (self.path, *self._others)]
        self.files = list(
            {os.path.realpath(each.path): each for tree in trees for each in tree.files}.values()
        )
        self.bibliographies = list(dict.fromkeys(path for tree in trees for path in tree.bibliographies))
        self.warnings = list(dict.fromkeys(warning for tree in trees for warning in tree.warnings))
        self.unreadable = [trouble for tree in trees for trouble in tree.unreadable]
        self.absent = [trouble for tree in trees for trouble in tree.absent]
        all_facts = [file.facts for file in self.files]
        self.cites_all = any(facts.cites_all for facts in all_facts)
        self._uses_bibtex = any(s.uses_bibtex for s in all_facts) and not any(s.uses_biber for s in all_facts)
        self.labels = {label for facts in all_facts for label in facts.labels}
        """The keys that reach something other than an entry of `bibliographies`."""
        self.labels.update(*(tree.other_keys for tree in trees))
        self.readings = [reading for tree in trees for reading in tree.readings]
        self._toolchain: Toolchain | None = None
        self._sites = {
            file.path: _continued(self._sites.get(file.path, []), list(file.citations()))
            for file in self.files
        }
        self.sites = [site for own in self._sites.values() for site in own]

    def add(self, path: Path) -> None:
        """Take in a further main file."""
        FileTree(path)  # raises before anything has changed
        self._others += (path,)
        self.read()

    @property
    def ignores_case(self) -> bool:
        """Whether BibTeX reads it, which alone takes `Key` and `key` for the same."""
        return self.told_backend == "bibtex" if self.told_backend else self._uses_bibtex

    def refresh(self) -> bool:
        """Read the files again if any has changed, and say whether one had."""
        if all(signature(path) == known for tree in self._trees for path, known in tree.stamps.items()):
            return False
        try:
            self.read()
        except FileError as error:  # an editor may be halfway through saving
            for tree in self._trees:
                tree.stamps.update({path: signature(path) for path in tree.stamps})
            self.warnings = [str(error)]
        return True

    @property
    def citations(self) -> list[Citation]:
        """File by file, in order."""
        return [site.citation for site in self.sites if site.citation.cites]

    @property
    def why_no_bibliography(self) -> str:
        """For an error, when `bibliographies` is empty."""
        return "; ".join(self.warnings) or f"{self.path} names no bibliography"

    @property
    def generated(self) -> bool:
        """Whether it is an .aux or .bcf file, whose citations a rename leaves alone."""
        return self.files[0].generated

    @property
    def toolchain(self) -> Toolchain:
        """What builds the paper."""
        if self._toolchain is None:
            from bibtui.manuscript.toolchain import toolchain_of

            self._toolchain = toolchain_of(self._trees[0])
        return self._toolchain

    def comparable(self, key: str) -> str:
        """A key in the form in which the paper's program compares it."""
        return key.lower() if self.ignores_case else key

    def sites_in(self, path: Path) -> list[CitationSite]:
        """The citations of one file."""
        return [site for site in self.sites if site.citation.path == path]

    def rewrites(self, key_for: Callable[[CitationSite], str]) -> list[Rewrite]:
        """The files that change if each citation gets this key. BibError if one cannot hold its key."""
        wanted = {site: key_for(site) for site in self.sites}
        rewrites = []
        for file in self.files:
            sites = self._sites[file.path]
            keys = [wanted.get(site, site.citation.key) for site in sites]
            if not file.generated and keys != [site.citation.key for site in sites]:
                own = {site: wanted[site] for site in sites if site in wanted}
                rewrites.append(Rewrite(file, file.renamed(keys), own))
        return rewrites


def _continued(old: Sequence[CitationSite], new: Sequence[Citation]) -> list[CitationSite]:
    """A site for each new citation: the old one with its key and the most text around it, else a new one."""
    sites = dict(zip(new, map(CitationSite, new), strict=True))
    left_old, left_new = list(old), list(new)
    marks: list[Callable[[Citation], str]] = [
        lambda each: f"{each.key} {each.context}",
        lambda each: f"{each.key} {each.before_and_after[1]}",
        lambda each: f"{each.key} {each.before_and_after[0]}",
        lambda each: each.key,
    ]
    for mark in marks:
        runs = changed_runs([mark(site.citation) for site in left_old], list(map(mark, left_new)))
        for old_at, new_at in unchanged(runs, len(left_old), len(left_new)):
            left_old[old_at].citation = left_new[new_at]
            sites[left_new[new_at]] = left_old[old_at]
        left_old = [site for run in runs for site in left_old[run.old_start : run.old_end]]
        left_new = [each for run in runs for each in left_new[run.new_start : run.new_end]]
    return [sites[citation] for citation in new]
