"""Deciding whether two profiles describe the same work."""

import re
from collections.abc import Sequence
from typing import Literal

from rapidfuzz.distance import OSA

from bibtui.library.duplicates.profile import Profile

Likeness = Literal["same", "close", "loose", "different"]

# Words that make a title the name of another work, however like the first it is.
_SEQUEL = re.compile(
    r"[0-9]+|errat(?:um|a)|corrigend(?:um|a)|corrections?|addend(?:um|a)|reply|response|rejoinder|comments?"
    r"|retraction|retracted|supplement(?:ary)?|appendix|revisited|contind|part|update|abstract|review"
)
_DISTINCTIVE_WORDS = 3
_YEARS_TO_PRINT = 3


def reason_to_match(one: Profile, other: Profile) -> str | None:
    """Why the two are the same work, or None if that is not likely."""
    if one.doi and one.doi == other.doi:
        return "same DOI" if _share_identifier(one, other) else None
    if _differ(one.doi, other.doi) or _differ(one.arxiv_id, other.arxiv_id):
        return None
    if one.arxiv_id and one.arxiv_id == other.arxiv_id:
        return "same arXiv id" if one.preprint or other.preprint or _share_identifier(one, other) else None
    if not (one.title and other.title) or contradict(one, other):
        return None
    likeness = _likeness(one, other)
    if likeness == "different":
        return None
    authors = _same_people(one.surnames, other.surnames)
    if not authors and one.surnames and other.surnames:
        return None
    same_page = bool(one.page) and one.page == other.page
    if not same_page and _namesakes(one, other):
        return None
    same_place = same_page or any(a and a == b for a, b in ((one.url, other.url), (one.isbn, other.isbn)))
    same_year = one.year is not None and one.year == other.year
    distinctive = min(len(one.title), len(other.title)) >= _DISTINCTIVE_WORDS
    if likeness == "loose":
        enough = authors and same_year and (same_page or (distinctive and same_place))
    elif authors:
        whole = one.kind not in ("article", "part") and other.kind not in ("article", "part")
        enough = distinctive or (same_year and (same_place or whole))
    else:
        enough = likeness == "same" and same_place and (same_year or one.year == other.year)
    if not enough and one != other:
        return None
    shared = ["title", *["authors"] * authors, *["year"] * same_year, *["page"] * (same_page and not authors)]
    listed = " and ".join(filter(None, [", ".join(shared[:-1]), shared[-1]]))
    return f"{'same' if likeness == 'same' else 'similar'} {listed}" if len(shared) > 1 else None


def _share_identifier(one: Profile, other: Profile) -> bool:
    """Whether an identifier names both works, and not the book or issue that holds them."""
    if _differ(one.chapter, other.chapter) or {one.kind, other.kind} == {"book", "part"}:
        return False
    if not (one.title and other.title):
        return not _differ(one.page, other.page)
    if (likeness := _likeness(one, other)) != "different":
        distinctive = min(len(one.title), len(other.title)) >= _DISTINCTIVE_WORDS
        return (distinctive and likeness != "loose") or not _differ(one.page, other.page)
    same_pages = bool(one.last_page) and (one.page, one.last_page) == (other.page, other.last_page)
    if not _same_people(one.surnames, other.surnames) or _sequels(one.title) != _sequels(other.title):
        return False
    shared = len(set(one.title) & set(other.title)) / len({*one.title, *other.title})
    return (same_pages and one.page != one.last_page) or (
        shared >= 0.6 and "part" not in (one.kind, other.kind) and not _differ(one.page, other.page)
    )


def _differ(one: str, other: str) -> bool:
    return one != other and bool(one and other)


def contradict(one: Profile, other: Profile) -> bool:
    """Whether the two appeared in different places or at different times."""
    if one.year is not None and other.year is not None and one.year != other.year:
        same_place = one.volume and one.page and (one.volume, one.page) == (other.volume, other.page)
        # Online first, in print the year after.
        allowed = _YEARS_TO_PRINT if one.preprint != other.preprint else 1 if same_place else 0
        if abs(one.year - other.year) > allowed:
            return True
    return (
        _differ(one.page, other.page)
        or _differ(one.volume, other.volume)
        or _differ(one.number, other.number)
        or _differ(one.doi, other.doi)
        or _differ(one.chapter, other.chapter)
        or _differ(one.edition, other.edition)
        or _differ(one.day, other.day)
        or (_differ(one.kind, other.kind) and not _mistyped(one, other))
        or (
            not one.page
            and not one.kind
            and not other.kind
            and _differ(one.url, other.url)
            and not one.preprint
        )
        or not _same_venue(one, other)
    )


def _mistyped(one: Profile, other: Profile) -> bool:
    """Papers in a numbered series are entered now as articles, now as parts of a book."""
    return {one.kind, other.kind} == {"article", "part"} and bool(one.page) and one.page == other.page


def _same_venue(one: Profile, other: Profile) -> bool:
    if one.venue == other.venue or not (one.venue and other.venue):
        return True
    if one.page and one.page == other.page:
        return True
    short, long = sorted((one.venue, other.venue), key=lambda words: len("".join(words)))
    rest = iter(long)
    abbreviated = all(any(full.startswith(word[:3]) for full in rest) for word in short)
    initials = "".join(word[0] for word in long)
    return abbreviated or any(len(word) > 2 and (word in initials) for word in short if word.isalpha())


def _namesakes(one: Profile, other: Profile) -> bool:
    """Whether the first authors share a surname, but no initial."""
    known = bool(one.initials and other.initials)
    return known and one.surnames[0] == other.surnames[0] and set(one.initials).isdisjoint(other.initials)


def _same_people(one: Sequence[str], other: Sequence[str]) -> bool:
    """Whether most of the shorter list is in the longer, which may be cut short or in another order."""
    short, long = sorted((one, other), key=len)
    found = sum(any(_misspelt(name, each) for each in long) for name in short)
    return found * 2 > len(short)


def _misspelt(one: str, other: str) -> bool:
    """Whether two words are the same but for a slip of the hand."""
    length = min(len(one), len(other))
    allowed = 0 if length < 4 else 1 if length < 9 else 2
    return one == other or OSA.distance(one, other, score_cutoff=allowed) <= allowed


def _sequels(words: Sequence[str]) -> list[str]:
    return [word for word in words if _SEQUEL.fullmatch(word)]


def _likeness(one: Profile, other: Profile) -> Likeness:
    if one.letters == other.letters:
        return "same"
    short, long = sorted((one.title, other.title), key=len)
    if _sequels(short) != _sequels(long):
        return "different"
    if len(short) == len(long):
        unlike = [(a, b) for a, b in zip(short, long, strict=True) if a != b]
        # A prefix makes another word: linear and nonlinear, TeX and LaTeX.
        slips = all(_misspelt(a, b) and not _prefixed(a, b) for a, b in unlike)
        if slips and len(unlike) <= 2:
            return "close"
    rest = iter(long)
    words_lost = len(short) * 3 >= len(long) * 2 and all(word in rest for word in short)
    shortened = long[: len(short)] == short
    return "loose" if shortened or words_lost or _misspelt(one.letters, other.letters) else "different"


def _prefixed(one: str, other: str) -> bool:
    return one.endswith(other) or other.endswith(one)
