"""A book's record, from Open Library."""

from urllib.parse import quote

from bibtui.core.errors import BibError
from bibtui.exchange.formats.csl import work_from_csl
from bibtui.exchange.formats.json_values import objects
from bibtui.exchange.lookup.service import Service
from bibtui.exchange.work import Work
from bibtui.settings import Settings

INTERVAL_SECONDS = 1.0


async def look_up_isbn(isbn: str, settings: Settings) -> Work:
    """The book with that ISBN, or BibError."""
    service = Service("Open Library", settings.lookup_openlibrary_url, INTERVAL_SECONDS, settings)
    path = f"/api/books.json?bibkeys=ISBN:{quote(isbn)}&jscmd=data"
    book = service.json_object(await service.get(path, "application/json")).get(f"ISBN:{isbn}")
    if not isinstance(book, dict) or not book.get("title"):
        raise BibError(f"Open Library has no book with ISBN {isbn}")
    work = work_from_csl(
        {
            "type": "book",
            "title": book["title"],
            "subtitle": book.get("subtitle"),
            "author": _names(book.get("authors")),
            "publisher": _names(book.get("publishers")),
            "publisher-place": _names(book.get("publish_places")),
            "issued": book.get("publish_date"),
            "ISBN": isbn,
        }
    )
    if "date" in work.fields:  # books are cited by year, and the catalogue's "January 1" is a filler
        work.fields["date"] = work.fields["date"][:4]
    return work


def _names(listed: object) -> list[object]:
    return [each.get("name") for each in objects(listed)]
