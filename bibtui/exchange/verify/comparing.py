"""An entry beside one record: whether that is the work meant, and what a reader would mind."""

import re
from collections.abc import Callable, Sequence
from typing import Literal

from rapidfuzz.distance import Indel

from bibtui.core.model.datamodel import word_set
from bibtui.exchange.catalogues.record import Record
from bibtui.exchange.verify.reference import Reference, reference_in
from bibtui.likeness.differences import DISTINCTIVE_TITLE, LONG_TITLE, agree, title_length
from bibtui.likeness.matching import reason_to_match
from bibtui.likeness.names import Person, is_cut_short, is_one_person, people_likeness
from bibtui.likeness.pages import pages_likeness, read_pages
from bibtui.likeness.titles import read_title, title_likeness
from bibtui.likeness.venues import is_one_venue, read_venue
from bibtui.likeness.words import printed, words_of

Outcome = Literal["agrees", "differs", "unchecked"]
_PAPERS = {"article", "part", ""}
_BODIES = word_set(
    "collaboration consortium group team committee investigators network project initiative society "
    "association organization organisation council study program programme contributors"
)
_SMALL_WORDS = word_set("an the of on in for")
_NOTE = re.compile(r"(?<=.)\[.*")
_SUBTITLE = re.compile(r"(?<=.)(?::|\?|!|\. | [-–—]+ |—)")


def is_preprint(record: Record) -> bool:
    """By the source's word, or by what the record says."""
    return record.is_preprint or reference_in(record).is_preprint


def is_meant(ours: Reference, record: Record, *, by_doi: bool) -> bool:
    """Whether the entry is an attempt at this record's work, however garbled."""
    theirs = reference_in(record)
    one, other = ours.profile, theirs.profile
    people = people_likeness(one.people, other.people)
    same_people = people not in ("different", "unknown")
    if by_doi and not (one.title.words and other.title.words):
        return people != "different"
    likeness = "same" if _title(ours, record, by_doi) == "agrees" else title_likeness(one.title, other.title)
    same_page = agree(one.volume, other.volume) and agree(one.pages.first, other.pages.first)
    if by_doi:
        # A chapter may carry the DOI of its book, which is then another work.
        whole = {one.kind, other.kind} == {"book", "part"} and likeness != "same"
        return not whole and (
            likeness not in ("different", "sibling") or people == "same" or (same_page and same_people)
        )
    # A book is reviewed under its own title, and a thesis shares one with its author's paper.
    kinds = {one.kind, other.kind}
    if not (kinds <= _PAPERS or len(kinds) == 1 or (not one.kind and same_people)):
        return False
    if reason_to_match(one, other):
        return True
    same_venue, same_year = _venue(ours, record, by_doi) == "agrees", _year(ours, record, by_doi) == "agrees"
    length = title_length(one, other)
    if likeness in ("same", "misspelt"):
        if same_people:
            return length >= DISTINCTIVE_TITLE - (people == "same") or same_venue or same_year
        return length >= LONG_TITLE or (length >= DISTINCTIVE_TITLE and same_venue and same_year)
    if likeness in ("shortened", "reworded"):
        return (same_people and (same_venue or same_year or people == "same")) or (
            length >= LONG_TITLE
            and same_venue
            and same_year
            and _nearly(one.title.letters, other.title.letters)
        )
    return people == "same" and same_venue and same_year and (same_page or likeness == "sibling")


def _nearly(one: str, other: str) -> bool:
    return Indel.normalized_similarity(one, other) >= 0.85


def compare(ours: Reference, record: Record, *, by_doi: bool) -> dict[str, Outcome]:
    """The outcome for each role that the entry fills, but for the DOI, which other records bear on too."""
    return {role: check(ours, record, by_doi) for role, check in _CHECKS.items() if ours.field(role)}


def _outcome(same: bool) -> Outcome:
    return "agrees" if same else "differs"


def _title(ours: Reference, record: Record, by_doi: bool) -> Outcome:
    theirs, title = reference_in(record), ours.profile.title
    if not theirs.field("title"):
        return "unchecked"
    forms = [theirs.profile.title, *map(read_title, (theirs.fields["title"], *record.titles))]
    written = (theirs.tex("title"), theirs.fields["title"], *record.titles)
    if same := [
        text for text, form in zip(written, forms, strict=True) if title_likeness(title, form) == "same"
    ]:
        return _outcome(any(_same_small_words(ours.text("title"), printed(text)) for text in same))
    # Publishers often register a title without its subtitle.
    main = read_title(_SUBTITLE.split(ours.text("title"))[0])
    return "unchecked" if record.years and any(main.letters == form.letters for form in forms) else "differs"


def _same_small_words(one: str, other: str) -> bool:
    """The matcher of duplicates passes over them. In a reference, only an article in front may go."""
    a, b = ([word for word in words_of(_NOTE.sub("", text)) if word != "and"] for text in (one, other))
    small = [[word for word in words[1:] if word in _SMALL_WORDS] for words in (a, b)]
    return small[0] == small[1] or "".join(a) == "".join(b)


def _author(ours: Reference, record: Record, by_doi: bool) -> Outcome:
    theirs = reference_in(record)
    # A source may know a book's editors as its authors, but a chapter's editors did not write it.
    if ours.field("author") != theirs.field("author") and ours.profile.kind != "book":
        return "unchecked"
    # A group may stand beside its members, or in their place.
    one, other = ([each for each in side.people if not _is_body(each)] for side in (ours, theirs))
    if not (one and other):
        return "agrees" if people_likeness(ours.people, theirs.people) == "same" else "unchecked"
    if len(other) < len(one) and is_cut_short(theirs.tex("author")):
        one = one[: len(other)]
    elif len(one) < len(other) and is_cut_short(ours.tex("author")):
        if _are_among(one, other):
            return "agrees"
        other = other[: len(one)]
    if len(one) != len(other):
        return "differs"
    unlike = [(a, b) for a, b in zip(one, other, strict=True) if not is_one_person(a, b)]
    # Among others who are right, Katie Oru may well be Katherine Oru.
    if 0 < len(unlike) <= (len(one) + 7) // 10 and all(_may_be_nickname(*pair) for pair in unlike):
        return "unchecked"
    return _outcome(not unlike)


def _may_be_nickname(one: Person, other: Person) -> bool:
    return one.family == other.family and "".join(one.given)[:2] == "".join(other.given)[:2]


def _is_body(person: Person) -> bool:
    return not _BODIES.isdisjoint(person.family + person.given)


def _are_among(some: Sequence[Person], everyone: Sequence[Person]) -> bool:
    """Whether they are the first author and others, in order."""
    rest = iter(everyone)
    return is_one_person(some[0], everyone[0]) and all(any(is_one_person(a, b) for b in rest) for a in some)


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
    # A source with one year to a work does not know the year online.
    in_volume = theirs.profile.kind == "article" and agree(ours.profile.volume, theirs.profile.volume)
    return "unchecked" if in_volume and not record.years and abs(year - other) == 1 else "differs"


def _venue(ours: Reference, record: Record, by_doi: bool) -> Outcome:
    theirs, venue = reference_in(record), ours.profile.venue
    if ours.is_preprint or is_preprint(record):
        return "agrees" if ours.is_preprint and is_preprint(record) else "unchecked"
    names = [each for each in (theirs.profile.venue, *map(read_venue, record.venues)) if each.names]
    if not (names and venue.names):
        return "unchecked"
    if any(is_one_venue(venue, each) for each in names):
        return "agrees"
    # Where the volume and page are right, an abbreviation need not follow any rule.
    at_one_place = _volume(ours, record, by_doi) == _pages(ours, record, by_doi) == "agrees"
    return _outcome(at_one_place and any(_may_abbreviate(venue.names[0], each.names[0]) for each in names))


def _may_abbreviate(one: Sequence[str], other: Sequence[str]) -> bool:
    return len(one) == len(other) and all(
        a.startswith(b) or b.startswith(a) for a, b in zip(one, other, strict=True)
    )


def _volume(ours: Reference, record: Record, by_doi: bool) -> Outcome:
    one, other = ours.profile, reference_in(record).profile
    if not (one.volume and other.volume):
        return "unchecked"
    # Some write the issue with the volume, as in 12(3).
    return _outcome(one.volume.split(".")[0] == other.volume.split(".")[0])


def _pages(ours: Reference, record: Record, by_doi: bool) -> Outcome:
    pages = ours.profile.pages
    if record.article_number and pages.first == read_pages(record.article_number).first:
        return "agrees"
    likeness = pages_likeness(pages, reference_in(record).profile.pages)
    return "unchecked" if likeness == "unknown" else _outcome(likeness == "same")


_CHECKS: dict[str, Callable[[Reference, Record, bool], Outcome]] = {
    "title": _title,
    "author": _author,
    "year": _year,
    "venue": _venue,
    "volume": _volume,
    "pages": _pages,
}
