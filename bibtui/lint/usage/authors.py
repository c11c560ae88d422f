"""Which spellings in a library are one person."""

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import chain, combinations, permutations
from sys import intern
from typing import Any, NamedTuple

from bibtui.core.model.datamodel import word_set
from bibtui.core.tex import fold, fold_german, to_unicode
from bibtui.core.tex.accent_groups import with_accents_set
from bibtui.core.tex.names import parse_name
from bibtui.lint.usage.variants import Variant, choose_spellings

# So many people share these that two forms of a name prove nothing, however small the library.
_COMMON_SURNAMES = word_set(
    "wang li zhang liu chen yang huang zhao wu zhou xu sun ma zhu hu guo he lin gao luo zheng liang xie tang "
    "song han yu lu cheng jiang wei ye chang chan wong lee kim park choi jung kang cho nguyen tran le singh "
    "kumar sharma gupta patel khan ali ahmed sato suzuki tanaka takahashi smith johnson williams brown jones "
    "miller davis wilson taylor garcia rodriguez martinez lopez gonzalez silva santos muller schmidt ivanov"
)
# A surname that more first names than this go with counts as common too.
_FEW_PEOPLE = 2
# These bounds keep the time linear: spellings compared in pairs, and names taken from one list.
_MOST_RIVALS = 40
_MOST_AUTHORS = 30
_LONGEST_NAME = 100
_ACCENT = re.compile(r"\\(?:[uvHcdbkr](?![a-zA-Z]) ?|[^a-zA-Z])|[\\{}]")
_PLAIN_GIVEN = r"[A-Z][a-z]*+\.?(?: [A-Z][a-z]*+\.?)*"
_PLAIN_NAME = re.compile(rf"([A-Z][a-z]++), ({_PLAIN_GIVEN})|({_PLAIN_GIVEN}) ([A-Z][a-z]++)")
_GIVEN = re.compile(r"[^\s.~‐-]+")
_LETTERS = re.compile(r"[^\W\d_]")


class _Form(NamedTuple):
    """A name as it prints."""

    given: tuple[str, ...]
    surname: str
    suffix: str
    hyphens: int
    """How many join the given names."""


class Authors:
    """Counts the names in lists of authors, and tells which are forms of another."""

    def __init__(self) -> None:
        self._lists: dict[str, list[tuple[Any, str]]] = {}
        """For each name, the lists that have it, each after its holder."""
        self.surnames: dict[str, dict[str, str]] = {}
        """For each surname that there has been, its names, each with its first given name. See `_keys`."""

    def add(self, value: str, holder: object = None) -> None:
        """Count one list of names."""
        lists, listed = self._lists, (holder, value)
        for name in written_names(value):
            if (earlier := lists.get(name)) is not None:
                earlier.append(listed)
            else:
                lists[name] = [listed]
                surname, first = _keys(name)
                self.surnames.setdefault(surname, {})[name] = intern(first)

    def remove(self, value: str, holder: object = None) -> None:
        """Take back an `add`."""
        for name in written_names(value):
            self._lists[name].remove((holder, value))
            if not self._lists[name]:
                del self._lists[name], self.surnames[_keys(name)[0]][name]

    def holders(self, names: Iterable[str]) -> Iterator[Any]:
        """Those of the lists that have these names."""
        return (holder for name in names for holder, _ in self._lists.get(name, ()))

    def variants(self, surname: str) -> dict[str, Variant]:
        """The names with this surname for which the library has a better spelling, each with it."""
        by_first: dict[str, list[str]] = {}
        for name, first in self.surnames[surname].items():
            by_first.setdefault(first, []).append(name)
        if not surname or all(len(first) != 1 and len(group) == 1 for first, group in by_first.items()):
            return {}
        common = surname in _COMMON_SURNAMES or len({first[:1] for first in by_first}) > _FEW_PEOPLE
        by_initial: dict[str, list[list[str]]] = {}
        for first, group in by_first.items():
            by_initial.setdefault(first[:1], []).append(group)
        variants: dict[str, Variant] = {}
        for initial, groups in by_initial.items():
            # An initial may stand for any of the first names, so only then are these compared too.
            if (
                initial in by_first
                and len(everyone := [name for each in groups for name in each]) <= _MOST_RIVALS
            ):
                groups = [everyone]
            for group in groups:
                if initial and 1 < len(group) <= _MOST_RIVALS:
                    variants |= self._compare_rivals(group, common or len(by_initial[initial]) > _FEW_PEOPLE)
        return variants

    def _compare_rivals(self, names: list[str], common: bool) -> dict[str, Variant]:
        spellings: dict[_Form, list[str]] = {}
        for name in sorted(names, key=lambda each: (-len(self._lists[each]), each)):
            if form := _form(name):
                spellings.setdefault(form, []).append(name)
        counts = {form: sum(len(self._lists[name]) for name in each) for form, each in spellings.items()}
        covering: dict[_Form, list[_Form]] = {}
        for short, full in permutations(spellings, 2):
            if _covers(full, short) and (
                not _covers(short, full) or _rank(full, counts) > _rank(short, counts)
            ):
                covering.setdefault(short, []).append(full)
        fuller = {}
        for short, candidates in covering.items():
            # J. Smith may be John or Jane.
            if all(_names_agree(*pair) for pair in combinations(candidates, 2)):
                sure = [full for full in candidates if self._is_one(short, full, spellings, common)]
                if sure:
                    fuller[spellings[short][0]] = [spellings[full][0] for full in sure]
        forms = {each[0]: form for form, each in spellings.items()}
        chosen = choose_spellings(
            fuller,
            {name: counts[form] for name, form in forms.items()},
            lambda name: len(forms[name].given[0]) > 1,
        )
        return {name: variant for first, variant in chosen.items() for name in spellings[forms[first]]}

    def _lists_with(self, names: Iterable[str]) -> list[list[str]]:
        return [written_names(value) for name in names for _, value in self._lists[name]]

    def _is_one(self, short: _Form, full: _Form, spellings: dict[_Form, list[str]], common: bool) -> bool:
        """Whether there is more to go on than that one name could be short for the other."""
        lists = self._lists_with(spellings[short])
        if not set(spellings[full]).isdisjoint(chain.from_iterable(lists)):
            return False  # they wrote something together
        longer = len(short.given) == 1 and any(len(word) > 1 for word in full.given[1:])
        if longer and fold(full.surname) in _COMMON_SURNAMES:
            return False  # Ying Wu and Ying Nian Wu
        spelt_out = len(short.given[0]) > 1
        if not common and (spelt_out or len(short.given) > 1 or len(full.given[0]) == 1 == len(full.given)):
            return True
        own = {*spellings[short], *spellings[full]}
        ours, theirs = (
            {name for names in each for name in names[:_MOST_AUTHORS]} - own
            for each in (lists, self._lists_with(spellings[full]))
        )
        if any((key := _person(name)[0]) and key not in _COMMON_SURNAMES for name in ours & theirs):
            return True
        shared = {_person(name) for name in ours} & {_person(name) for name in theirs}
        return sum(1 if surname in _COMMON_SURNAMES else 2 for surname, _ in shared if surname) >= 2


def written_names(value: str) -> list[str]:
    """The names of a list whose white space is folded. An "and" in braces leaves unusable pieces."""
    return value.split(" and ")


def surnames_in(values: Iterable[str]) -> set[str]:
    """Those whose `variants` may have changed as these lists came or went."""
    return {_keys(name)[0] for value in values for name in written_names(value)}


def family(name: str) -> str:
    """The surname and first initial, which all forms of one person's name share."""
    surname, first = _keys(name)
    return surname and f"{surname} {first[:1]}"


def says_all_of(name: str, other: str) -> bool:
    """Whether `other` may be the same person's name, and has no initial or accent more."""
    one, two = _form(name), _form(other)
    return bool(one and two and _covers(one, two))


def _bare(text: str) -> str:
    text = fold(_ACCENT.sub("", text) if "\\" in text or "{" in text else text)
    return text.replace("ae", "a").replace("oe", "o").replace("ue", "u")


def _keys(name: str) -> tuple[str, str]:
    """The last word of the surname and the first given name, without accents. Quicker than parsing."""
    if len(name) > _LONGEST_NAME or name == "others":
        return "", ""
    last, comma, first = _bare(name).replace("~", " ").partition(",")
    first = first.rpartition(",")[2].lstrip() if comma else last.rpartition(" ")[0]
    first = first.partition(" ")[0].partition(".")[0].partition("-")[0]
    return last.replace("-", " ").rpartition(" ")[2], first


@lru_cache(maxsize=4096)
def _person(name: str) -> tuple[str, str]:
    """What is compared of a co-author. With a common surname, an initial is not enough."""
    surname, first = _keys(name)
    return surname, first if surname in _COMMON_SURNAMES else first[:1]


def _form(name: str) -> _Form | None:
    if name.count("{") != name.count("}") or name.count(",") > 2 or "=" in name.replace("\\=", ""):
        return None
    if "et al" in name.replace("~", " "):
        return None  # another spelling would drop the other authors
    if plain := _PLAIN_NAME.fullmatch(name):
        first, von, last, suffix = plain[2] or plain[3], "", plain[1] or plain[4], ""
    else:
        first, von, last, suffix = (
            part and to_unicode(with_accents_set(part, None)) for part in parse_name(name)
        )
    given, surname = tuple(_GIVEN.findall(first)), f"{von} {last}".strip().replace("\xa0", " ")
    if not given or not all(map(_LETTERS.match, given)) or not surname:
        return None
    if len(given) == 1 and given[0].isupper() and len(given[0]) <= 3:
        given = tuple(given[0])
    return _Form(given, surname, suffix.rstrip("."), first.count("-"))


def _rank(form: _Form, counts: dict[_Form, int]) -> tuple[bool, int, _Form]:
    """The order among forms that say the same."""
    return form.surname[1:] != form.surname[1:].upper() and not form.surname.islower(), counts[form], form


def _spells(full: str, short: str) -> bool:
    """Whether `short` is `full`, perhaps with some accents dropped or written as ae, oe and ue."""
    full, short = full.lower().replace("-", " "), short.lower().replace("-", " ")
    if full == short or full.isascii():
        return full == short
    if len(full) == len(short) and all(b in (a, fold(a)) for a, b in zip(full, short, strict=True)):
        return True
    return short in (fold(full), fold_german(full))


def _covers(full: _Form, short: _Form) -> bool:
    """Whether `full` says all that `short` does."""
    if full.suffix != short.suffix or len(short.given) > len(full.given):
        return False
    rest = full.given[len(short.given) :]
    # Wei Li is not short for Wei-Ming Li.
    if rest and len(short.given[-1]) > 1 and full.hyphens > short.hyphens:
        return False
    for whole, part in zip(full.given, short.given, strict=False):
        if whole != part and not _spells(whole if len(part) > 1 else whole[0], part):
            return False
    return full.surname == short.surname or _spells(full.surname, short.surname)


def _names_agree(one: _Form, other: _Form) -> bool:
    """Whether no given name of one contradicts the other's."""
    return all(
        _bare(a) == _bare(b) or (min(len(a), len(b)) == 1 and _bare(a)[:1] == _bare(b)[:1])
        for a, b in zip(one.given, other.given, strict=False)
    )
