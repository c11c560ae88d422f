"""The profiles of a library's entries, with their identifiers and what they inherit."""

from collections.abc import Iterable, Iterator, Mapping

from bibtui.core.model.blocks import Entry
from bibtui.core.model.inheritance import may_inherit
from bibtui.library.identifiers import arxiv_id_of, doi_of
from bibtui.library.isbn_lists import valid_isbns
from bibtui.likeness.profile import Identifiers, Profile, Profiler

_NOT_WORKS = ("xdata", "set")
_NOT_INHERITED = ("doi", "url", "eprint", "pmid")


def identifiers_of(fields: Mapping[str, str]) -> Identifiers:
    """A work's identifiers, wherever they are written."""
    found = valid_isbns(fields["isbn"]) if "isbn" in fields else ()
    isbns = frozenset(isbn[-10:-1] for isbn in found)  # the digits that both lengths share
    return Identifiers((doi_of(fields) or "").lower(), arxiv_id_of(fields) or "", isbns)


def profile_of(profiler: Profiler, entry_type: str, fields: Mapping[str, str]) -> Profile:
    """The profile of a work, with its identifiers."""
    return profiler.profile(entry_type.lower(), fields, identifiers_of(fields))


def with_inherited(entry: Entry, own: dict[str, str]) -> dict[str, str]:
    """An entry's own fields and its parents', but for the identifiers, which are the parents' alone."""
    if not may_inherit(entry, own):
        return own
    inherited = entry.document.database.inherited(entry)
    return own | {name: each.value for name, each in inherited.items() if name not in _NOT_INHERITED}


def works_in(entries: Iterable[Entry], profiler: Profiler) -> Iterator[tuple[Entry, Profile, dict[str, str]]]:
    """Each entry that describes a work, with its profile and its own fields."""
    for entry in entries:
        if entry.type not in _NOT_WORKS and not entry.commented:
            own = entry.fields
            yield entry, profile_of(profiler, entry.type, with_inherited(entry, own)), own
