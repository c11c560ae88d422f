"""An entry beside one record: whether that is the work meant, and what a reader would mind."""

import re
from collections.abc import Callable
from functools import lru_cache

from rapidfuzz.distance import Indel

from bibtui.core.model.datamodel import word_set
from bibtui.core.tex import escape_text
from bibtui.exchange.catalogues.record import Record
from bibtui.exchange.verify.authors import compare_authors
from bibtui.exchange.verify.meetings import has_other_number, years_in
from bibtui.exchange.verify.reference import Reference, reference_in
from bibtui.exchange.verify.verdict import Outcome
from bibtui.likeness.differences import DISTINCTIVE_TITLE, LONG_TITLE, agree, title_length
from bibtui.likeness.matching import reason_to_match
from bibtui.likeness.names import people_likeness
from bibtui.likeness.pages import pages_likeness, read_pages
from bibtui.likeness.profile import Profile
from bibtui.likeness.titles import TitleLikeness, main_titles, read_title, title_likeness
from bibtui.likeness.venues import Venue, is_one_venue, may_be_short_for, read_venue
from bibtui.likeness.words import printed, without_umlauts, words_of

_PAPERS = {"article", "part", ""}
_SMALL_WORDS = word_set("an the of on in for")
_NOTE = re.compile(r"(?<=.)\[.*")
_CHAPTER_NUMBER = re.compile(r"(?:(?i:chapter) [0-9]+[.:]?|[0-9]{1,2}\.) ")
_LETTERED_VOLUME = re.compile(r"(?=.*[A-H])([A-H])? ?([1-9][0-9]*)([A-H])?")


def is_preprint(record: Record) -> bool:
    """By the source's word, or by what the record says."""
    return record.is_preprint or reference_in(record).is_preprint


def is_meant(ours: Reference, record: Record, *, by_doi: bool) -> bool:
    """Whether the entry is an attempt at this record's work, however garbled."""
    return _is_meant_by_doi(ours, record) if by_doi else _is_meant_by_title(ours, record)


def _title_likeness(ours: Reference, record: Record, by_doi: bool) -> TitleLikeness:
    theirs = reference_in(record).profile.title
    is_that_title = theirs.words and _title(ours, record, by_doi) != "differs"
    return "same" if is_that_title else title_likeness(ours.profile.title, theirs)


def _on_one_page(one: Profile, other: Profile) -> bool:
    return agree(one.volume, other.volume) and agree(one.pages.first, other.pages.first)


def _is_meant_by_doi(ours: Reference, record: Record) -> bool:
    theirs = reference_in(record)
    one, other = ours.profile, theirs.profile
    people = people_likeness(one.people, other.people)
    if not (one.title.words and other.title.words):
        return people != "different" or ours.field("author") != theirs.field("author")
    likeness = _title_likeness(ours, record, True)
    # A chapter may carry the DOI of its book, which is then another work.
    if {one.kind, other.kind} == {"book", "part"}:
        return likeness == "same"
    if likeness not in ("different", "sibling") or people == "same":
        return True
    return people in ("reordered", "partly") and _on_one_page(one, other)


def _is_meant_by_title(ours: Reference, record: Record) -> bool:
    one, other = ours.profile, reference_in(record).profile
    people = people_likeness(one.people, other.people)
    share_people = people not in ("different", "unknown")
    # A book is reviewed under its own title, and a thesis shares one with its author's paper.
    kinds = {one.kind, other.kind}
    if not (kinds <= _PAPERS or len(kinds) == 1 or (not one.kind and share_people)):
        return False
    if reason_to_match(one, other):
        return True
    likeness, length = _title_likeness(ours, record, False), title_length(one, other)
    venue_and_year = _venue(ours, record, False), _year(ours, record, False)
    has_both = venue_and_year == ("agrees", "agrees")
    if likeness == "same" and not (one.people or other.people) and "differs" not in venue_and_year:
        return True
    if likeness in ("same", "misspelt"):
        if share_people:
            return length >= DISTINCTIVE_TITLE - (people == "same") or "agrees" in venue_and_year
        return length >= LONG_TITLE or (length >= DISTINCTIVE_TITLE and has_both)
    if likeness in ("shortened", "reworded"):
        if people == "same" or (share_people and "agrees" in venue_and_year):
            return True
        return length >= LONG_TITLE and has_both and _nearly(one.title.letters, other.title.letters)
    return people == "same" and has_both and (likeness == "sibling" or _on_one_page(one, other))


def _nearly(one: str, other: str) -> bool:
    return Indel.normalized_similarity(one, other) >= 0.85


def compare(ours: Reference, record: Record, *, by_doi: bool) -> dict[str, Outcome]:
    """The outcome for each role that the entry fills, but for the DOI, which other records bear on too."""
    return {role: check(ours, record, by_doi) for role, check in _CHECKS.items() if ours.field(role)}


def _outcome(same: bool) -> Outcome:
    return "agrees" if same else "differs"


def _title(ours: Reference, record: Record, by_doi: bool) -> Outcome:
    theirs, title = reference_in(record), ours.text("title")
    if not theirs.field("title"):
        return "unchecked"
    whole = theirs.text("title")
    forms = [whole, *map(printed, (theirs.fields[theirs.field("title")], *record.titles))]
    forms += [whole[number.end() :]] if (number := _CHAPTER_NUMBER.match(whole)) else []
    if any(_is_one_title(title, form) for form in forms):
        return "agrees"
    # Subtitles are often dropped, but also invented, so it takes more to show that this is the work.
    is_placed = "agrees" in (_pages(ours, record, by_doi), _volume(ours, record, by_doi))
    if is_placed and any(_is_one_title(title, main) for main in main_titles(whole)):
        return "agrees"
    may_lack_it = is_placed or (record.years and (by_doi or ours.profile.kind == "book"))
    if may_lack_it and any(_is_one_title(main, whole) for main in main_titles(title)):
        return "unchecked"
    return "differs"


@lru_cache(maxsize=1024)
def _is_one_title(one: str, other: str) -> bool:
    """Of printed titles. Unlike the matcher of duplicates, this minds small words and slips."""
    a, b = (_words_that_count(text) for text in (one, other))
    letters = ["".join(words) for words in (a, b)]
    if not (one.isascii() and other.isascii()):
        letters = [*map(without_umlauts, letters)]
    titles = [read_title(escape_text(text)) for text in (one, other)]
    if letters[0] == letters[1] and a and "[" not in one + other:
        return True
    small = [[word for word in words if word in _SMALL_WORDS] for words in (a, b)]
    return small[0] == small[1] and title_likeness(*titles) == "same"


def _words_that_count(title: str) -> list[str]:
    words = [word for word in words_of(_NOTE.sub("", title)) if word != "and"]
    return words[1:] if words[:1] in (["a"], ["an"], ["the"]) else words


def _year(ours: Reference, record: Record, by_doi: bool) -> Outcome:
    theirs = reference_in(record)
    year, other = ours.profile.year, theirs.profile.year
    if year is None or other is None:
        return "unchecked"
    # Proceedings may come out the year after their meeting.
    if year == other or year in record.years or re.search(rf"\b{year}\b", theirs.fields.get("booktitle", "")):
        return "agrees"
    if ours.profile.kind == "book" and not by_doi:
        return "unchecked"  # it may be another edition
    if record.years or theirs.profile.kind != "article":
        return "differs"
    # A source with one year to a work has that online or that in print. Without a volume, it is the first.
    if theirs.profile.volume:
        may_be_both = abs(year - other) == 1 and ours.profile.volume == theirs.profile.volume
    else:
        may_be_both = year == other + 1 and not theirs.profile.pages.first
    return "unchecked" if may_be_both else "differs"


def _venue(ours: Reference, record: Record, by_doi: bool) -> Outcome:
    theirs = reference_in(record)
    if ours.is_preprint or is_preprint(record):
        return "agrees" if ours.is_preprint and is_preprint(record) else "unchecked"
    names = [each for each in (theirs.profile.venue, *map(read_venue, record.venues)) if each.names]
    if not (names and ours.profile.venue.names):
        return "unchecked"
    name, others = ours.text("venue"), [theirs.text("venue"), *map(printed, record.venues)]
    own, names = [ours.profile.venue, *_with_series(ours)], names + _with_series(theirs)
    if any(is_one_venue(one, other) for one in own for other in names):
        return _meeting(ours, record, others)
    # Where the volume or the pages are right, an abbreviation need not follow any rule.
    place = _volume(ours, record, by_doi), _pages(ours, record, by_doi)
    if theirs.profile.kind != "article" or "agrees" not in place or "differs" in place:
        return "differs"
    may_be_it = any(may_be_short_for(name, each) or may_be_short_for(each, name) for each in others)
    return "unchecked" if may_be_it else "differs"


def _with_series(reference: Reference) -> list[Venue]:
    """The journal with the letter that physicists give to its volume: Phys. Rev., B12."""
    letter = _lettered(reference)[0].upper()
    return [read_venue(f"{reference.tex('venue')} {letter}", reference.macros)] if letter else []


def _lettered(reference: Reference) -> tuple[str, str]:
    """The letter of a series in the volume, if there is one, and the volume without it."""
    found = _LETTERED_VOLUME.fullmatch(reference.text("volume"))
    # Some write the issue with the volume, as in 12(3).
    return (found[1] or found[3], found[2]) if found else ("", reference.profile.volume.split(".")[0])


def _meeting(ours: Reference, record: Record, others: list[str]) -> Outcome:
    """Of two names for one series, whether they mean the same meeting."""
    name, theirs = ours.text("venue"), reference_in(record).profile
    if has_other_number(name, " ; ".join(others)):
        return "differs"
    years, named = years_in(name), years_in(" ".join(others))
    published = {year % 100 for year in (theirs.year, *record.years) if year}
    if not (years and (named or published)) or years & (named | published):
        return "agrees"
    # Proceedings may come out the year after their meeting.
    may_be_late = not named and any((year + 1) % 100 in published for year in years)
    return "unchecked" if may_be_late and _pages(ours, record, False) == "agrees" else "differs"


def _volume(ours: Reference, record: Record, by_doi: bool) -> Outcome:
    theirs = reference_in(record)
    if not (ours.profile.volume and theirs.profile.volume):
        return "unchecked"
    (letter, volume), (other_letter, other) = _lettered(ours), _lettered(theirs)
    # JHEP and its like have the year as volume, and are cited by the month: 05, or 1905.
    if other == str(theirs.profile.year) and (issue := theirs.profile.number):
        return _outcome(volume in (other, issue, f"{other[2:]}{issue:0>2}".lstrip("0")))
    return _outcome(volume == other and (letter == other_letter or not (letter and other_letter)))


def _pages(ours: Reference, record: Record, by_doi: bool) -> Outcome:
    pages = ours.profile.pages
    if record.article_number and pages.first == read_pages(record.article_number).first:
        return "agrees"
    likeness = pages_likeness(pages, reference_in(record).profile.pages)
    return "unchecked" if likeness == "unknown" else _outcome(likeness == "same")


_CHECKS: dict[str, Callable[[Reference, Record, bool], Outcome]] = {
    "title": _title,
    "author": lambda ours, record, _: compare_authors(ours, reference_in(record)),
    "year": _year,
    "venue": _venue,
    "volume": _volume,
    "pages": _pages,
}
