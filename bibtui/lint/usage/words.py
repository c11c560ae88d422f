"""Which words a library writes with a capital where it has the choice."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Literal

from bibtui.lint.usage.english import COMMON_ENDING, GERMAN, LIKELY_NAMES, NAMES, SMALL_WORDS

WordKind = Literal["name", "common"]

_NOT_SMALL = f"(?=[a-z]{{3}})(?!(?:{'|'.join(sorted(SMALL_WORDS))})(?![a-z]))"
_LOWER = re.compile(rf"[ -]{_NOT_SMALL}([a-z]++)(?![{{\\])")
LOWER_WORD = re.compile(rf" {_NOT_SMALL}")
"""A word that title case would capitalise."""
# Only a capital with no other beside it counts: in "Random Fields", neither word is a name by itself.
_ALONE = re.compile(r" ([A-Z][a-z]{2,}+)(?![\w{\\-]| \{?[A-Z])")
_BRACED = re.compile(r"\{[A-Z]\}?[a-z]{2}")
_BRACED_LETTER = re.compile(r" \{([A-Z])\}([a-z]{2,}+)(?![\w{\\-])")
_BRACED_WORD = re.compile(r"\{(?<![\w}-]\{)([A-Z][a-z]{2,}+)\}(?!\w)")
_BRACED_RUN = re.compile(r"\{[A-Z]\}?[a-z]*+\}?(?:[ -](?:of |for |on )?\{[A-Z]\}?[a-z]++\}?)++")
_CAPITALISED = re.compile(r" (?<![:.?!] )[A-Z][a-z]{2}")
_CLAUSE_END = re.compile(r"[:.?!]\s|[()\[\]]|\s-+\s")
_LONGEST_TEXT = 5000
# How much more often a name has its capital than not.
_CLEARLY = 10


class Words:
    """Counts how words are written in titles and abstracts."""

    def __init__(self) -> None:
        self._lower: Counter[str] = Counter()
        self._capital: Counter[str] = Counter()

    def add(self, text: str) -> None:
        """Count the words of one text."""
        lower, capital = _read(text)
        for word in lower:
            self._lower[word] += 1
        for word in capital:
            self._capital[word] += 1

    def remove(self, text: str) -> None:
        """Take back an `add`."""
        lower, capital = _read(text)
        self._lower.subtract(lower)
        self._capital.subtract(capital)

    def affected(self, texts: Iterable[str]) -> Iterator[str]:
        """The words whose `kind` may have changed as these texts came or went."""
        for text in texts:
            for words in _read(text):
                yield from map(str.capitalize, words)

    def kind(self, word: str) -> WordKind | None:
        """What a capitalised word is taken for; None if the library does not show it."""
        word = word.lower()
        if word in NAMES:
            return "name"
        lower, capital = self._lower[word], self._capital[word]
        if lower * _CLEARLY > capital or word in SMALL_WORDS:
            return "common"
        if len(word) < 4:
            return None
        needed = 0 if word in LIKELY_NAMES else 4 if COMMON_ENDING.search(word) else 2
        return "name" if capital >= needed else None


def is_sentence_case(text: str) -> bool:
    """Whether so many words are in lower case that each capital must have a reason."""
    lower = len(LOWER_WORD.findall(text))
    return lower >= 2 and lower >= 2 * len(_CAPITALISED.findall(text))


def sentence_case_clauses(text: str) -> list[range]:
    """Where the text is in sentence case. A subtitle or a translation may differ from the rest."""
    starts = [0, *(found.end() for found in _CLAUSE_END.finditer(text))]
    spans = zip(starts, [*starts[1:], len(text)], strict=True)
    return [range(start, end) for start, end in spans if is_sentence_case(text[start:end])]


def _read(text: str) -> tuple[list[str], list[str]]:
    """The words in lower case, and those with a capital on purpose. One wholly in braces is given twice."""
    text = text[:_LONGEST_TEXT]
    lower = _LOWER.findall(text)
    capital = []
    if "{" in text and _BRACED.search(text):
        alone = _BRACED_RUN.sub("", text)
        capital = [(first + rest).lower() for first, rest in _BRACED_LETTER.findall(alone)]
        capital += [word.lower() for word in _BRACED_WORD.findall(alone)] * 2
    if len(lower) >= 2 and _ALONE.search(text):
        for clause in sentence_case_clauses(text):
            capital += [
                word[1].lower()
                for word in _ALONE.finditer(text, clause.start, clause.stop)
                if text[max(word.start() - 20, 0) : word.start()].rpartition(" ")[2].islower()
            ]
    return lower, capital if not capital or GERMAN.isdisjoint(lower) else []
