"""Deciding whether two records describe the same work: enough must agree, and nothing be known to differ."""

from rapidfuzz.distance import OSA

from bibtui.core.model.datamodel import word_set
from bibtui.likeness.differences import (
    DISTINCTIVE_TITLE,
    LONG_TITLE,
    agree,
    fill_same_pages,
    in_one_venue,
    known_to_differ,
    shared_identifier,
    title_length,
)
from bibtui.likeness.names import people_likeness
from bibtui.likeness.profile import Profile
from bibtui.likeness.titles import (
    TitleLikeness,
    may_be_translation,
    names_a_sequel,
    title_likeness,
    words_beyond,
)
from bibtui.likeness.words import are_in_order

_FEW_LETTERS = 2
_COLUMNS = word_set(
    "editorial editor preface foreword introduction letter message note new review comment commentary reply "
    "response discussion report column corner announcement obituary erratum errata correction abstract update"
)


def reason_to_match(one: Profile, other: Profile) -> str | None:
    """Why the two are the same work, or None if that is not likely."""
    if known_to_differ(one, other):
        return None
    if identifier := shared_identifier(one, other):
        return f"same {identifier}"
    if not (one.title.words and other.title.words):
        return None
    likeness = title_likeness(one.title, other.title)
    authors = bool(one.people and other.people)
    if one != other and not (_is_enough if authors else _is_enough_without_names)(one, other, likeness):
        return None
    if likeness == "different":
        return "same authors and pages"
    authors = authors and people_likeness(one.people, other.people) != "different"
    shared = [*["authors"] * authors, *["year"] * agree(one.year, other.year)]
    if not authors:
        shared += (
            ["page"] if agree(one.pages.first, other.pages.first) else ["URL"] * agree(one.url, other.url)
        )
    title = "same title" if likeness == "same" else "similar title"
    return f"{', '.join([title, *shared[:-1]])} and {shared[-1]}" if shared else None


def rests_on_main_title(one: Profile, other: Profile) -> bool:
    """Whether only one has a subtitle, and no identifier or page shows that it was just left out."""
    is_placed = shared_identifier(one, other) or _at_one_place(one, other)
    return not is_placed and title_likeness(one.title, other.title) == "shortened"


def _at_one_place(one: Profile, other: Profile) -> bool:
    same_book = not one.isbns.isdisjoint(other.isbns)
    return agree(one.pages.first, other.pages.first) or agree(one.url, other.url) or same_book


def _is_enough_without_names(one: Profile, other: Profile, likeness: TitleLikeness) -> bool:
    long = title_length(one, other) >= LONG_TITLE
    if likeness != "same":
        return likeness in ("misspelt", "shortened") and long and fill_same_pages(one, other)
    one_meeting = one.kind == "part" and agree(one.year, other.year)
    in_one_volume = (one_meeting or agree(one.volume, other.volume)) and in_one_venue(one, other)
    return (one.year == other.year and _at_one_place(one, other)) or (long and in_one_volume)


def _is_bare_copy(one: Profile, other: Profile) -> bool:
    """Whether just one says where in the same venue the work stands, and the title is not a column's."""
    is_bare = [not (each.volume or each.number or each.pages.first or each.day) for each in (one, other)]
    if is_bare[0] == is_bare[1] or any(word.removesuffix("s") in _COLUMNS for word in one.title.words):
        return False
    return in_one_venue(one, other) and people_likeness(one.people, other.people) == "same"


def _is_enough(one: Profile, other: Profile, likeness: TitleLikeness) -> bool:
    """The less alike the titles are, the more exactly the place must agree."""
    length, same_year = title_length(one, other), agree(one.year, other.year)
    if likeness in ("same", "misspelt"):
        whole = {one.kind, other.kind}.isdisjoint(("article", "part"))
        is_one = whole or _at_one_place(one, other) or (likeness == "same" and _is_bare_copy(one, other))
        return length >= DISTINCTIVE_TITLE or (same_year and is_one)
    same_volume = agree(one.volume, other.volume)
    if not (same_year or same_volume):
        return False
    people = people_likeness(one.people, other.people)
    if people == "different" and likeness != "shortened":
        return False
    if fill_same_pages(one, other):
        return likeness != "different" or may_be_translation(one.title, other.title)
    # Otherwise they may be two abstracts from one group, on one page and a word apart.
    same_page = agree(one.pages.first, other.pages.first)
    placed = same_page or (length >= DISTINCTIVE_TITLE and _at_one_place(one, other))
    if likeness == "shortened":
        listed_apart = one.url and one.url.partition("/")[0] == other.url.partition("/")[0]
        is_sequel = names_a_sequel(words_beyond(one.title, other.title))
        together = in_one_venue(one, other) and not (listed_apart or is_sequel)
        return placed or (together and length >= DISTINCTIVE_TITLE and people != "partly")
    short, long = sorted((one.title.words, other.title.words), key=len)
    if OSA.distance(one.title.letters, other.title.letters, score_cutoff=_FEW_LETTERS) <= _FEW_LETTERS:
        return placed or (length >= LONG_TITLE and same_volume and agree(one.number, other.number))
    return placed and likeness == "reworded" and are_in_order(short, long)
