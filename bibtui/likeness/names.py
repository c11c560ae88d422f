"""Whether two names are one person, and two lists the same people."""

import re
from collections.abc import Sequence
from typing import Literal, NamedTuple

from bibtui.core.model.datamodel import word_set
from bibtui.core.tex import TexMacros, fold
from bibtui.core.tex.names import Name, intended_names, split_names
from bibtui.likeness.words import is_slip, printed, without_umlauts, words_of

PeopleLikeness = Literal["same", "reordered", "partly", "different", "unknown"]

_ET_AL = re.compile(r",? et\.?[ ~]al\b\.?")
_LAST_FIRST = re.compile(r"([\w' -]++), ([\w. -]++)")
_INITIALS = re.compile(r"(?:[A-Z]\.?){1,3}")
_RUN_OF_INITIALS = re.compile(r"\b[A-Z]{2,3}\b")
_VOWELLESS = re.compile(r"\b(?:[A-Z]{2}|[B-DF-HJ-NP-TV-XZ]{3})\b")
# An initial of two letters, for one in Cyrillic or Greek.
_LONG_INITIAL = re.compile(r"\b([CKPSTZ](?=h)|Y(?=[au]))[ahu]\.")
_SUFFIXES = word_set("jr sr ii iii 2nd 3rd")
_PARTICLES = _SUFFIXES | word_set("van von der den ter ten de del della di da dos das du la le el al")
_NOT_NAMES = word_set("others anonymous anon unknown")
# Shorter names that are a letter apart are different ones: Chen and Cheng, Hang and Huang.
_SHORTEST_MISSPELT = 6
# A collaboration has thousands of authors, too many to try each against all.
_MANY = 100


class Person(NamedTuple):
    """The words of a name. An initial is a word of one letter."""

    family: tuple[str, ...]
    given: tuple[str, ...]


def compare_people(one: str, other: str, macros: TexMacros | None = None) -> PeopleLikeness:
    """How alike two lists of names in TeX are.

    - same: the same people in the same order, as far as a list that ends in "and others" goes
    - reordered: the same people in another order
    - partly: most of the shorter list is in the longer
    - unknown: one of them names nobody
    """
    ours, theirs = read_people(one, macros), read_people(other, macros)
    if len(ours) < len(theirs) and is_cut_short(one) and people_likeness(ours, theirs[: len(ours)]) == "same":
        return "same"
    if len(theirs) < len(ours) and is_cut_short(other):
        return compare_people(other, one, macros)
    return people_likeness(ours, theirs)


def is_cut_short(value: str) -> bool:
    """Whether a list of names says that there are more."""
    return value.rstrip("} ").endswith("others") or _ET_AL.search(value) is not None


def read_people(value: str, macros: TexMacros | None = None) -> tuple[Person, ...]:
    """The people in a list of names in TeX."""
    return tuple(filter(None, (read_person(value[start:end], macros) for start, end in split_names(value))))


def read_person(tex: str, macros: TexMacros | None = None) -> Person | None:
    """One name in TeX; None for "others", "Anonymous" and the like."""
    tex = _LONG_INITIAL.sub(r"\1.", _ET_AL.sub("", tex)).replace("Mc ", "Mc")
    plain = _LAST_FIRST.fullmatch(tex)  # the usual form, which needs no parsing
    name = Name(plain[2], "", plain[1]) if plain else next(intended_names(tex), Name())
    if name.jr and fold(name.first).rstrip(".") in _SUFFIXES:  # databases write `Lind, Ugo, Jr.`
        name = name._replace(first=name.jr)
    first, last = printed(name.first, macros), printed(f"{name.von} {name.last}", macros).strip()
    # In `Smith JH`, what BibTeX takes for the last name is the initials.
    if first and not first.isupper() and _INITIALS.fullmatch(name.last):
        first, last = name.last, f"{first} {printed(name.von, macros)}"
    if not first.istitle():
        first = (_VOWELLESS if last.isupper() else _RUN_OF_INITIALS).sub(lambda run: " ".join(run[0]), first)
    # dblp numbers its namesakes: Wei Wang 0001.
    family, given = ([word for word in words_of(part) if not word.isdigit()] for part in (last, first))
    if not family:
        family, given = given[-1:], given[:-1]
    return Person(tuple(family), tuple(given)) if family and "".join(family) not in _NOT_NAMES else None


def people_likeness(one: Sequence[Person], other: Sequence[Person]) -> PeopleLikeness:
    """As `compare_people`, for whole lists that have been read."""
    if not (one and other):
        return "unknown"
    if len(one) == len(other) and all(map(is_one_person, one, other)):
        return "same"
    short, long = (one, other) if len(one) <= len(other) else (other, one)
    rest = list(long)
    for person in short:
        near = rest if len(rest) <= _MANY else [each for each in rest if each.family[-1] == person.family[-1]]
        if twin := next((each for each in near if is_one_person(person, each)), None):
            rest.remove(twin)
    if not rest:
        return "reordered"
    return "partly" if (len(long) - len(rest)) * 2 > len(short) else "different"


def is_one_person(one: Person, other: Person) -> bool:
    """Whether two names may be one person: with initials, turned round, or split at another word."""
    if one == other:
        return True
    if without_umlauts("".join(one.family)) == without_umlauts("".join(other.family)):
        return _may_be_one(one.given, other.given)
    if "".join(one.given + one.family) == "".join(other.given + other.family):
        return True
    # Databases split a name at the wrong word, or turn it round. So a word of one's family name may stand
    # anywhere in the other, if the remaining words agree.
    for a, b in ((one, other), (other, one)):
        for word, twin in _shared_surnames(a, b):
            ours, theirs = _without(a, word), _without(b, twin)
            if twin in b.family and _may_be_one(a.given, b.given) and _is_part(a.family, b.family):
                return True
            if ours and theirs and _may_be_one(ours, theirs):
                return True
    return False


def share_a_surname(one: Sequence[Person], other: Sequence[Person]) -> bool:
    """Whether anyone's family name is in the other list, whatever the rest of the name."""
    return any(_shared_surnames(a, b) or _shared_surnames(b, a) for a in one for b in other)


def _shared_surnames(one: Person, other: Person) -> list[tuple[str, str]]:
    return [
        (word, twin)
        for word in one.family
        if len(word) > 1 and (word not in _PARTICLES or len(one.family) == 1)
        for twin in other.family + other.given
        if _same_word(word, twin)
    ]


def _is_part(one: tuple[str, ...], other: tuple[str, ...]) -> bool:
    """Whether one family name is the other, or a part of it: Biebuyck and Biebuyck-Gouge."""
    short, long = sorted((one, other), key=len)
    return all(word in _PARTICLES or any(_same_word(word, each) for each in long) for word in short)


def _without(person: Person, word: str) -> list[str]:
    words = list(person.given + person.family)
    words.remove(word)
    return [each for each in words if each not in _PARTICLES] or words


def _same_word(one: str, other: str) -> bool:
    return one == other or (max(len(one), len(other)) >= _SHORTEST_MISSPELT and is_slip(one, other))


def _may_be_one(one: Sequence[str], other: Sequence[str]) -> bool:
    """Whether each given name of the shorter side is on the other, perhaps as an initial or cut short."""
    if without_umlauts("".join(one)) == without_umlauts("".join(other)):
        return True
    short, long = sorted((one, other), key=len)
    rest = list(long)
    for word in sorted(short, key=len, reverse=True):
        twin = word if word in rest else next((each for each in rest if _stands_for(word, each)), None)
        if twin is None:
            return False
        rest.remove(twin)
    return True


def _stands_for(one: str, other: str) -> bool:
    short, long = sorted((one, other), key=len)
    # Chris is Christopher, but Yu is not Yue, nor Jian Jiang.
    cut = len(short) == 1 or (len(short) > 2 and len(long) - len(short) > 1)
    return (cut and long.startswith(short)) or _same_word(one, other)
