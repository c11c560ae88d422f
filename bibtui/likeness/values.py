"""Whether two values of a field say the same, and which says more."""

import re
from collections.abc import Callable
from functools import cache
from typing import Literal

from rapidfuzz.distance import Indel

from bibtui.core.model.datamodel import KEY_FIELDS, NAME_FIELDS, is_verbatim, word_set
from bibtui.core.tex import TexMacros, fold, to_unicode
from bibtui.likeness.names import compare_people, read_people
from bibtui.likeness.pages import pages_likeness, read_pages
from bibtui.likeness.profile import read_label
from bibtui.likeness.titles import read_title, title_likeness
from bibtui.likeness.venues import same_venue
from bibtui.likeness.words import are_in_order, words_of

Agreement = Literal["same", "fuller", "conflict"]

# Reference managers and catalogues write these by themselves, for each copy of a record.
_STAMP = re.compile(
    r"owner|timestamp|bibdate|biburl|bibsource|added-at|urldate|(?:creation|modification)date"
    r"|date-(?:added|modified)|(?:inter|intra)hash"
)
_NOTES = re.compile(
    r"abstract|annote|annotation|comments?|review|remarks?|acknowledge?ment|groups?|tags?|file|pdf|bdsk-.*"
    r"|mendeley-.*|citeulike-.*|local-url|keyword|rank(?:ing)?|priority|readstatus"
)
_SCHEME = re.compile(r"^https?://(?:www\.)?|/$")
_VENUES = word_set("journal journaltitle booktitle series eventtitle school institution organization")
# These are often given in part: Springer for Springer-Verlag, Cambridge for Cambridge, MA.
_OFTEN_PARTIAL = word_set("publisher address location school institution organization")
_SAME_ABSTRACT = 0.9
_LONGEST_ABSTRACT = 5000


def is_stamp(name: str) -> bool:
    """Whether a field says only when, where or by whom the record was made."""
    return _STAMP.fullmatch(name) is not None


@cache
def is_about_the_record(name: str) -> bool:
    """Whether a field is a stamp or a reader's note. Two records of one work may differ in these."""
    return is_stamp(name) or _NOTES.fullmatch(name) is not None


def compare_values(name: str, ours: str, theirs: str, macros: TexMacros | None = None) -> Agreement:
    """How their value of a field stands to ours. It is "same" if it is another spelling, or says less."""
    if ours == theirs or is_stamp(name):
        return "same"
    if is_verbatim(name):
        one, other = (
            each.lower() if name in KEY_FIELDS else _SCHEME.sub("", each) for each in (ours, theirs)
        )
        return "same" if one == other else "conflict"
    compare = _people if name in NAME_FIELDS else _BY_FIELD.get(name, _text)
    agreement = compare(ours, theirs, macros)
    if agreement == "conflict" and name in _VENUES and same_venue(ours, theirs, macros):
        return "same"
    if agreement == "conflict" and name in _OFTEN_PARTIAL:
        short, long = sorted((tuple(_words(each, macros)) for each in (ours, theirs)), key=len)
        return "same" if are_in_order(short, long) else "conflict"
    return agreement


def _words(tex: str, macros: TexMacros | None) -> list[str]:
    return [word for word in words_of(to_unicode(tex, macros)) if word not in ("and", "the")]


def _fuller_if(more: bool) -> Agreement:
    return "fuller" if more else "same"


def _text(ours: str, theirs: str, macros: TexMacros | None) -> Agreement:
    one, other = (_words(each, macros) or [fold(each)] for each in (ours, theirs))
    return "same" if "".join(one) == "".join(other) else "conflict"


def _title(ours: str, theirs: str, macros: TexMacros | None) -> Agreement:
    one, other = read_title(ours, macros), read_title(theirs, macros)
    likeness = title_likeness(one, other)
    if likeness == "shortened":
        return _fuller_if(len(other.letters) > len(one.letters))
    return "same" if likeness in ("same", "misspelt") else "conflict"


def _people(ours: str, theirs: str, macros: TexMacros | None) -> Agreement:
    one, other = read_people(ours, macros), read_people(theirs, macros)
    likeness = compare_people(ours, theirs, macros)
    if likeness not in ("same", "unknown"):
        return "conflict"
    spelt_out = [sum(len(word) > 1 for each in side for word in each.given) for side in (one, other)]
    # A name that is turned round or split wrongly only seems to have more given names.
    alike = all(a.family == b.family for a, b in zip(one, other, strict=False))
    return _fuller_if(
        len(other) > len(one) or (len(other) == len(one) and alike and spelt_out[1] > spelt_out[0])
    )


def _pages(ours: str, theirs: str, macros: TexMacros | None) -> Agreement:
    one, other = read_pages(ours), read_pages(theirs)
    if pages_likeness(one, other) != "same":
        return _text(ours, theirs, macros)
    return _fuller_if(not one.last and other.length > 1)


def _label(ours: str, theirs: str, macros: TexMacros | None) -> Agreement:
    letters = [
        {word for word in _words(each, macros) if word in ("a", "b", "c", "d")} for each in (ours, theirs)
    ]
    same = read_label(ours, macros) == read_label(theirs, macros) and letters[0] == letters[1]
    return "same" if same else "conflict"


def _abstract(ours: str, theirs: str, macros: TexMacros | None) -> Agreement:
    one, other = ("".join(_words(each[:_LONGEST_ABSTRACT], macros)) for each in (ours, theirs))
    if one in other or other in one:
        return _fuller_if(len(other) > len(one))
    return "same" if Indel.normalized_similarity(one, other) >= _SAME_ABSTRACT else "conflict"


def _language(ours: str, theirs: str, macros: TexMacros | None) -> Agreement:
    short, long = sorted((fold(ours), fold(theirs)), key=len)
    return "same" if long.startswith(short) and (len(short) <= 3 or short == long) else "conflict"


_BY_FIELD: dict[str, Callable[[str, str, TexMacros | None], Agreement]] = {
    "title": _title,
    "pages": _pages,
    "abstract": _abstract,
    "language": _language,
    **dict.fromkeys(("volume", "number", "issue", "edition", "chapter"), _label),
}
