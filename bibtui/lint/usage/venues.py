"""Which spellings in a library are one journal, or one volume of proceedings."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import permutations
from typing import NamedTuple

from bibtui.core.model.datamodel import word_set
from bibtui.core.tex import fold, to_unicode
from bibtui.lint.usage.variants import Variant, choose_spellings

_SMALL_WORDS = word_set("the of on in for and at to de des du la le et der die fur und")
_ORDINALS = "first second third fourth fifth sixth seventh eighth ninth tenth eleventh twelfth".split()  # noqa: SIM905
_NUMBERS = {word: str(number) for number, word in enumerate(_ORDINALS, 1)}
# Abbreviations that are not the start of their word.
_CONTRACTIONS = {"natl": "national", "intl": "international", "jpn": "japan", "mgmt": "management"}
_WORD = re.compile(r"(\d+)(?:st|nd|rd|th)?|([^\W\d_]+[+#]*)(\.?)")
_ACRONYM_AT_END = re.compile(r" \(([A-Z]{3,})\)\Z")
_MOST_RIVALS = 40
_LONGEST_NAME = 400


class _Form(NamedTuple):
    """A venue's name as it prints."""

    text: str
    words: tuple[str, ...]
    """Folded, without "the" and without an acronym at the end."""
    main: tuple[str, ...]
    """The words that an abbreviation would keep, each with its period."""
    key: str
    """Their initials, and any numbers in full: the same for all forms of one venue."""


class Venues:
    """Counts the values of one field, and tells which are forms of another."""

    def __init__(self) -> None:
        self._counts: Counter[str] = Counter()
        self._by_key: dict[str, list[str]] = {}
        self._variants: dict[str, dict[str, Variant]] = {}

    def add(self, value: str) -> None:
        """Count one value."""
        self._variants.clear()
        if value not in self._counts:
            self._by_key.setdefault(_form(value).key, []).append(value)
        self._counts[value] += 1

    def remove(self, value: str) -> None:
        """Take back an `add`."""
        self._variants.clear()
        self._counts[value] -= 1
        if not self._counts[value]:
            del self._counts[value]
            self._by_key[_form(value).key].remove(value)

    def affected(self, values: Iterable[str]) -> Iterator[str]:
        """The values whose `variant` may have changed as these came or went."""
        for value in values:
            yield value
            yield from self._by_key.get(_form(value).key, ())

    def variant(self, value: str) -> Variant | None:
        """The better spelling of a venue, if the library has one."""
        key = _form(value).key
        rivals = self._by_key.get(key, ())
        if len(rivals) < 2 or not key:
            return None
        if key not in self._variants:
            self._variants[key] = self._compare(rivals) if len(rivals) <= _MOST_RIVALS else {}
        return self._variants[key].get(value)

    def _compare(self, values: Iterable[str]) -> dict[str, Variant]:
        spellings: dict[_Form, list[str]] = {}
        for value in sorted(values, key=lambda each: (-self._counts[each], each)):
            spellings.setdefault(_form(value), []).append(value)
        counts = {each[0]: sum(map(self._counts.__getitem__, each)) for each in spellings.values()}

        def rank(form: _Form) -> tuple[object, ...]:
            accents = sum(not each.isascii() for each in form.text if each.isalpha())
            return -_miscased(form), accents, counts[spellings[form][0]], form

        covering: dict[_Form, list[_Form]] = {}
        for short, full in permutations(spellings, 2):
            if rank(full) > rank(short) if full.words == short.words else _abbreviates(short, full):
                covering.setdefault(short, []).append(full)
        fuller = {}
        for short, candidates in covering.items():
            longest = [
                each for each in candidates if not any(_abbreviates(each, other) for other in candidates)
            ]
            # Sci. Educ. may be Science Education, or Science and Education.
            if len({each.words for each in longest}) == 1:
                fuller[spellings[short][0]] = [spellings[each][0] for each in longest]
        chosen = choose_spellings(fuller, counts, lambda value: not _miscased(_form(value)))
        return {value: variant for first, variant in chosen.items() for value in spellings[_form(first)]}


def family(value: str) -> str:
    """What all forms of one venue's name share."""
    return _form(value).key


def may_be_one(value: str, other: str) -> bool:
    """Whether two names of one `family` have the same words, or one abbreviates the other."""
    one, two = _form(value), _form(other)
    return one.words == two.words or _abbreviates(one, two) or _abbreviates(two, one)


@lru_cache(maxsize=4096)
def _form(value: str) -> _Form:
    if len(value) > _LONGEST_NAME:
        return _Form(value, (), (), "")
    text = to_unicode(value).replace("\xa0", " ")
    if len(text) >= 4 and text.isalpha() and text.isupper():
        return _Form(text, (fold(text),), (), fold(text))
    acronym = _ACRONYM_AT_END.search(text)
    name = text[: acronym.start()] if acronym else text
    if acronym and not _has_letters("".join(word[0] for word in name.upper().split()), acronym[1]):
        name = text
    found = _WORD.findall(fold(name).replace("&", " and "))
    words = [(number or _NUMBERS.get(word, word), period) for number, word, period in found if word != "the"]
    main = tuple(word + period for word, period in words if word not in _SMALL_WORDS)
    key = "".join(f" {word.rstrip('.')} " if word[0].isdigit() else word[0] for word in main)
    return _Form(text, tuple(word for word, _ in words), main, key)


def _has_letters(word: str, letters: str) -> bool:
    """Whether the letters are in the word, in this order."""
    rest = iter(word)
    return all(letter in rest for letter in letters)


def _miscased(form: _Form) -> int:
    """How many words lack their capital, or if the whole name is in capitals, how many it has."""
    words = re.findall(r"(?<!-)[^\W\d_]{4,}", form.text)
    if form.text.isupper() and len(form.words) > 1:
        return len(words) + 1
    return sum(word.islower() and word not in ("with", "from") for word in words)


def _is_short(form: _Form) -> bool:
    """Whether it lacks small words, as abbreviations do."""
    return len(form.main) == len(form.words)


def _abbreviates(short: _Form, full: _Form) -> bool:
    """Whether the words of `short` are those of `full`, some of them cut short."""
    if not short.main or not full.main:  # an acronym has the key of the name that it stands for
        return bool(full.main) and len(full.main) >= 4 and not any(word.endswith(".") for word in full.main)
    if len(short.main) != len(full.main) or len(short.main) < 2:
        return False
    cut = [
        (a, b.rstrip("."))
        for a, b in zip(short.main, full.main, strict=True)
        if a.rstrip(".") != b.rstrip(".")
    ]
    for word, whole in cut:
        stem = word.rstrip(".")
        # A lone letter mostly names a series, as in Physical Review E.
        lone = len(stem) == 1 and stem not in "jz" and (word == stem or word == short.main[-1])
        if lone or not whole.startswith(_CONTRACTIONS.get(stem, stem)) or len(whole) <= len(stem):
            return False
    if not cut or not _SMALL_WORDS.intersection(short.words) <= set(full.words):
        return False
    # Without periods, as PubMed writes it, one word cut short may be another word: Gene and Genetics.
    bare = [(word, whole) for word, whole in cut if not word.endswith(".")]
    clear = sum(len(whole) - len(word) > 2 for word, whole in bare) > 1 or ("j", "journal") in bare
    return not bare or (clear and _is_short(short))
