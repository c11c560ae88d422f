"""What shows that two records are of different works.

Records of one work disagree too, through slips and the habits of databases. So one disagreement about the
place is forgiven, if the title is too long to recur by chance and the rest of the place agrees.
"""

from collections.abc import Collection

from rapidfuzz.distance import OSA

from bibtui.core.model.datamodel import word_set
from bibtui.likeness.names import people_likeness, share_a_surname
from bibtui.likeness.pages import pages_likeness
from bibtui.likeness.profile import Profile, kind_of
from bibtui.likeness.titles import title_likeness
from bibtui.likeness.venues import is_one_venue

# In main words. A title such as "Editorial" says nothing, and that of a recurring column is seldom long.
DISTINCTIVE_TITLE = 3
LONG_TITLE = 6

_YEARS_TO_PRINT = 3
# Letters and meeting abstracts share pages. Nothing else fits into a range this long.
_OWN_PAGES = 3
_MAKES_ANOTHER_WORK = word_set("edition version subtitle part chapter translator type")


def known_to_differ(one: Profile, other: Profile) -> str | None:
    """What shows that these are two works, such as "pages" or "translator"; None if nothing does."""
    if shared_identifier(one, other):
        return _differ_under_one_identifier(one, other)
    return _differ_in_version(one, other) or _differ_in_place(one, other) or _differ_in_content(one, other)


def may_differ(entry_type: str, one_sided: Collection[str]) -> str | None:
    """Of the fields that only one of two records has, one that may make it another work than the other.

    That is too little to keep them from being shown as duplicates, but enough not to drop one unasked.
    """
    telling = _MAKES_ANOTHER_WORK | {"volume"} if kind_of(entry_type) == "book" else _MAKES_ANOTHER_WORK
    return min(telling.intersection(one_sided), default=None)


def shared_identifier(one: Profile, other: Profile) -> str | None:
    """The name of an identifier that both have."""
    if one.doi and other.doi:
        return "DOI" if one.doi == other.doi else None
    if agree(one.arxiv_id, other.arxiv_id):
        return "arXiv id"
    return "PubMed id" if agree(one.pmid, other.pmid) else None


def agree(one: object, other: object) -> bool:
    """Whether both are known, and equal."""
    return bool(one) and one == other


def title_length(one: Profile, other: Profile) -> int:
    """How many main words the shorter title has. In Chinese or Japanese, two characters count as one."""
    return min(
        len(title.words) if title.letters[:1] < "\u3000" else max(len(title.words), len(title.letters) // 2)
        for title in (one.title, other.title)
    )


def fill_same_pages(one: Profile, other: Profile) -> bool:
    """Whether both take up one range of pages that no second work could share."""
    placed = one.pages.first != "1" or agree(one.number, other.number)
    return one.pages == other.pages and one.pages.length >= _OWN_PAGES and placed


def in_one_venue(one: Profile, other: Profile) -> bool:
    """Whether both name a venue, and it is the same."""
    return bool(one.venue.names) and (one.venue == other.venue or is_one_venue(one.venue, other.venue))


def _differ(one: object, other: object) -> bool:
    return one != other and bool(one and other)


def _differ_under_one_identifier(one: Profile, other: Profile) -> str | None:
    """An identifier outweighs slips, but it may be that of the book or supplement that holds both works."""
    if _differ(one.chapter, other.chapter):
        return "chapter"
    if {one.kind, other.kind} == {"book", "part"}:
        return "type"
    if (one.preprint or other.preprint) and agree(one.arxiv_id, other.arxiv_id):
        return None  # a paper may get another title on its way into print
    elsewhere = pages_likeness(one.pages, other.pages) == "different"
    if not (one.title.words and other.title.words):
        return "pages" if elsewhere else None
    likeness = title_likeness(one.title, other.title)
    if likeness in ("same", "misspelt", "shortened"):
        certain = likeness != "shortened" and title_length(one, other) >= DISTINCTIVE_TITLE
        return "pages" if elsewhere and not certain else None
    if likeness == "sibling" or people_likeness(one.people, other.people) == "different":
        return "title"
    reworded = likeness == "reworded" and "part" not in (one.kind, other.kind) and not elsewhere
    return None if reworded or (one.pages == other.pages and one.pages.length > 1) else "title"


def _differ_in_version(one: Profile, other: Profile) -> str | None:
    for name in ("doi", "arxiv_id", "pmid", "chapter", "edition"):
        if _differ(getattr(one, name), getattr(other, name)):
            return name
    if _differ(one.kind, other.kind):
        # Papers in proceedings are entered now as articles, now as parts of a book.
        same_place = agree(one.pages.first, other.pages.first) or in_one_venue(one, other)
        if {one.kind, other.kind} != {"article", "part"} or not same_place:
            return "type"
    if one.adapters and people_likeness(one.adapters, other.adapters) == "different":
        return "translator"
    if "book" in (one.kind, other.kind) and one.isbns and other.isbns and one.isbns.isdisjoint(other.isbns):
        return "isbn"
    # Where nothing was printed, the address is all the place there is.
    if not (one.kind or other.kind or one.pages.first):
        if _differ(one.eprint, other.eprint):
            return "eprint"
        if _differ(one.url, other.url) and not (one.preprint or other.preprint):
            return "url"
    return None


def _differ_in_place(one: Profile, other: Profile) -> str | None:
    long = title_length(one, other) >= LONG_TITLE
    same_volume, same_page = agree(one.volume, other.volume), agree(one.pages.first, other.pages.first)
    pinned = long and fill_same_pages(one, other)
    if _differ(one.year, other.year) and not (pinned and same_volume) and not _is_printed_later(one, other):
        return "year"
    if _differ_in_volume(one, other) and not (pinned and one.year == other.year):
        return "volume"
    if _differ_in_number(one, other) and not (pinned and same_volume):
        return "number"
    if not same_page and _differ_in_pages(one, other):
        return "pages"
    if _differ(one.day, other.day) and not (same_volume and same_page) and one.preprint == other.preprint:
        return "date"
    # A journal has more names than can be known: translated, former, or with its society's.
    named = one.venue.names and other.venue.names
    same_place = same_page or (long and same_volume and one.year == other.year)
    return "venue" if named and not (same_place or in_one_venue(one, other)) else None


def _is_printed_later(one: Profile, other: Profile) -> bool:
    """Whether the years may be those of a preprint or online version, and of the print."""
    gap = abs((one.year or 0) - (other.year or 0))
    if one.preprint != other.preprint:
        return gap <= _YEARS_TO_PRINT
    if gap > 1:
        return False
    if agree(one.volume, other.volume) and agree(one.pages.first, other.pages.first):
        return True
    ahead_of_print = bool(one.pages.first) != bool(other.pages.first) and in_one_venue(one, other)
    return title_length(one, other) >= LONG_TITLE and (ahead_of_print or agree(one.volume, other.volume))


def _differ_in_volume(one: Profile, other: Profile) -> bool:
    # Scopus puts the year where it knows no volume.
    dated = [each.volume == str(each.year) for each in (one, other)]
    return _differ(one.volume, other.volume) and not (dated[0] != dated[1] and one.year == other.year)


def _differ_in_number(one: Profile, other: Profile) -> bool:
    if not _differ(one.number, other.number):
        return False
    length, page = title_length(one, other), one.pages.first
    if length < DISTINCTIVE_TITLE or not {one.kind, other.kind} <= {"article", "part"}:
        return True
    if _is_article_number(one, other) or _is_article_number(other, one):
        return False
    signed = length >= LONG_TITLE and bool(one.people and other.people)
    same_page = agree(page, other.pages.first)
    # Where pages run on through a volume, they say all that the issue does. Columns keep to the first pages.
    if same_page and agree(one.volume, other.volume) and (signed or (page.isdigit() and len(page) > 2)):
        return False
    # A double issue or supplement has several names: 5, 5-6, 5 Suppl. 1, Suppl. 1, SI, May.
    ours, theirs = set(one.number.split(".")), set(other.number.split("."))
    alike = one.number.isalpha() != other.number.isalpha() or ours <= theirs or theirs <= ours
    return not (alike and (same_page or signed))


def _is_article_number(one: Profile, other: Profile) -> bool:
    """Whether the first has as its `number` what the second gives in place of pages."""
    return one.number == other.pages.first and one.pages.first in ("", "1") and len(one.number) > 2


def _differ_in_pages(one: Profile, other: Profile) -> bool:
    if not (one.pages.first and other.pages.first):
        return False
    length = title_length(one, other)
    if pages_likeness(one.pages, other.pages) != "different":
        return length < DISTINCTIVE_TITLE or (length < LONG_TITLE and not agree(one.volume, other.volume))
    # One lone number may be a meeting abstract's own, and the other its page. Two ranges are two instalments.
    lone = [each.pages.length <= 1 for each in (one, other)]
    slip = all(lone) or (any(lone) and OSA.distance(one.pages.first, other.pages.first) == 1)
    signed = length >= LONG_TITLE and people_likeness(one.people, other.people) in ("same", "reordered")
    return not (slip and signed and agree(one.volume, other.volume))


def _differ_in_content(one: Profile, other: Profile) -> str | None:
    if title_likeness(one.title, other.title) == "sibling":
        return "title"
    if people_likeness(one.people, other.people) != "different":
        return None
    # One database garbles names, and another puts the study group in their place.
    long = title_length(one, other) >= LONG_TITLE
    if long and fill_same_pages(one, other):
        return None
    near = agree(one.pages.first, other.pages.first) or (
        long and agree(one.year, other.year) and in_one_venue(one, other)
    )
    return None if near and share_a_surname(one.people[:1], other.people[:1]) else "author"
