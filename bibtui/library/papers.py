"""Opening a manuscript or a further file beside the files, and keeping up with the manuscript."""

from __future__ import annotations

import os
from pathlib import Path
from typing import TYPE_CHECKING

from bibtui.core.edit import references
from bibtui.core.jobs import finish
from bibtui.core.model.document import Document
from bibtui.core.storage.files import is_same_path
from bibtui.library.library import Library, open_documents

if TYPE_CHECKING:
    from bibtui.manuscript import Manuscript


def open_manuscript(library: Library, manuscript: Manuscript) -> None:
    """Follow this paper, and open the other files that it loads. BibError, and no change, if that fails."""
    known = {os.path.realpath(each.path): each for each in library.documents if each.path}
    paths = [path for path in manuscript.bibliographies if os.path.realpath(path) not in known]
    new = open_documents(paths, library.documents[0].encoding_override)
    known |= {os.path.realpath(each.path): each for each in new if each.path}
    loaded = [known[os.path.realpath(path)] for path in manuscript.bibliographies]
    _read_together(library, list(dict.fromkeys([*loaded, *library.documents])), manuscript)


def open_file(library: Library, path: Path) -> Document:
    """Read this file too, if it is not open yet. BibError, and no change, if that fails."""
    documents = library.documents
    if known := next((each for each in documents if each.path and is_same_path(each.path, path)), None):
        return known
    [new] = open_documents([path], documents[0].encoding_override, create=True)
    library.opened_apart.add(new)
    # A file of nothing but macros is of use only to those that are read after it.
    leads = new.database.strings and not new.entries
    _read_together(library, [new, *documents] if leads else [*documents, new], library.manuscript)
    return new


def _read_together(library: Library, documents: list[Document], manuscript: Manuscript | None) -> None:
    new = [document for document in documents if document not in library.documents]
    for key in library.renames.new_keys:
        for document in new:
            if key in document and (entry := library.database.first_with_key(key)):
                from bibtui.library.outside import KeyTakenError

                raise KeyTakenError(document, entry)
    library.read_together(documents, manuscript)
    if new and library.renames.mapping:
        _follow_earlier_renames(library, new)


def _follow_earlier_renames(library: Library, new: list[Document]) -> None:
    # If a new file has the old key itself, its references may mean that entry, so they stay.
    pending = library.renames.mapping
    mapping = {old: key for old, key in pending.items() if not any(old in document for document in new)}
    library.renames.go_on_with(mapping, {})
    new_key, commands = references.by_mapping(mapping), references.referrers(library.database, mapping)
    edits = [edit for each in commands if each.document in new for edit in references.redirect(each, new_key)]
    finish(library.taking_in(finish(library.database.preparing_edits(edits, {}))))


def refresh_manuscript(library: Library) -> bool:
    """Catch up with the paper on disk, and say whether it had changed."""
    if not (manuscript := library.manuscript):
        return False
    before = manuscript.bibliographies, manuscript.readings, manuscript.toolchain
    if not manuscript.refresh():
        return False
    library.follow_citations()
    if (manuscript.bibliographies, manuscript.readings, manuscript.toolchain) != before:
        open_manuscript(library, manuscript)
    return True


def papers_left_behind(library: Library) -> dict[Path, list[str]]:
    """Papers near the files that load them and are not open, with the renamed keys that they cite."""
    renamed = {old.lower() for old, new in library.renames.mapping.items() if old != new}
    if not renamed:
        return {}
    from bibtui.library.neighbours import papers_beside

    holders = [entry.document for key in library.renames.new_keys for entry in library.database.with_key(key)]
    citing = {
        paper.path: [each.key for each in paper.citations if each.key.lower() in renamed]
        for paper in papers_beside(holders, library.manuscript)
    }
    return {path: list(dict.fromkeys(keys)) for path, keys in citing.items() if keys}


def add_paper(library: Library, path: Path) -> None:
    """Let this paper's citations follow too."""
    from bibtui.manuscript import Manuscript

    if library.manuscript:
        library.manuscript.add(path)
    open_manuscript(library, library.manuscript or Manuscript(path))


def close_manuscript(library: Library) -> None:
    """Leave the paper as it is on disk."""
    library.renames.forget()
    library.read_together(library.documents, None)


def is_loaded_by_manuscript(library: Library, document: Document) -> bool:
    """Whether the paper reads this very file, and so would not see it under another name."""
    path, manuscript = document.path, library.manuscript
    return bool(path and manuscript and any(is_same_path(path, each) for each in manuscript.bibliographies))
