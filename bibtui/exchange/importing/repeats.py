"""Which incoming works are in the library already, or come twice."""

from collections.abc import Hashable, Mapping, Sequence
from pathlib import Path

from bibtui.core.errors import BibError
from bibtui.core.model.blocks import Entry
from bibtui.core.model.document import Document
from bibtui.exchange.attachments import with_attachment
from bibtui.exchange.conversion.draft import DraftField
from bibtui.exchange.work import Work
from bibtui.library.duplicates import DuplicateIndex
from bibtui.library.duplicates.index import Shelves
from bibtui.library.library import Library
from bibtui.settings import Settings

Duplicates = list[tuple[Entry, str]]


def index_for(library: Library, works: Sequence[Work]) -> DuplicateIndex:
    """An index that can be asked about these works."""
    return DuplicateIndex(library, [(work.type, work.resolved()) for work in works])


def find_repeats(
    works: Sequence[Work], index: DuplicateIndex
) -> tuple[dict[Work, Duplicates], dict[Work, Work]]:
    """Each work's duplicates in the library, and the first of each work that comes again."""
    duplicates: dict[Work, Duplicates] = {}
    repeats: dict[Work, Work] = {}
    earlier = Shelves[Work]()
    copies: dict[Hashable, Work] = {}  # a copy may say too little to be matched
    for work in works:
        fields = work.resolved()
        profile = index.profile(work.type, fields)
        duplicates[work] = index.matching(profile, fields, work.key)
        first = copies.setdefault((work.type, work.key.lower(), frozenset(work.fields.items())), work)
        if first is work:
            first = next((matches[0] for matches, _ in earlier.matches(profile)), work)
        if first is work:
            earlier.items_with(profile).append(work)
        else:
            repeats[work] = repeats.get(first, first)
    return duplicates, repeats


class LaterPdfs:
    """The PDFs of new works that came earlier in the import. The first one's entry links to them."""

    def __init__(
        self,
        document: Document,
        settings: Settings,
        duplicates: Mapping[Work, Duplicates],
        repeats: Mapping[Work, Work],
    ) -> None:
        self._document, self._settings = document, settings
        self._pdfs: dict[Work, list[tuple[Work, Path]]] = {}
        for work, first in repeats.items():
            if work.attachment and not duplicates[work]:
                self._pdfs.setdefault(first, []).append((work, work.attachment))

    def attached(
        self, work: Work, values: list[DraftField], keys: Mapping[Work, str], notes: list[str]
    ) -> list[DraftField]:
        """The values with the PDFs of the work's repeats that are not added themselves. Adds to `notes`."""
        own = next((each for each in values if each.name == "file"), None)
        text = before = own.text if own else ""
        seen = {work.attachment.resolve()} if work.attachment else set()
        for repeat, path in self._pdfs.get(work, ()):
            if repeat not in keys and path.resolve() not in seen:
                seen.add(path.resolve())
                try:
                    text = with_attachment(text, path, self._document, self._settings, keys[work])
                    notes.append(f"{path.name} is attached to {keys[work]}")
                except BibError as error:
                    notes.append(str(error))
        if text == before:
            return values
        return [*(each for each in values if each is not own), DraftField("file", text)]
