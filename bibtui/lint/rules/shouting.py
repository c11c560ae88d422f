"""Telling words that are written in capitals from acronyms."""

import re

from bibtui.core.model.datamodel import word_set
from bibtui.core.tex.casing import group_end
from bibtui.lint.usage.english import COMMON_ENDING
from bibtui.lint.value import Value

MINOR_WORDS = word_set("the a an but for and or nor to from on in of at by with")
"""Those that title case leaves in lower case."""
FOREIGN_MINOR_WORDS = word_set("de des du la le les et der die das und für zur di del y e")
KNOWN_ACRONYMS = word_set("DNA RNA USA UK EU UN AI IEEE ACM SIAM NASA NATO HIV AIDS API CPU GPU MRI USSR")
VENUE_SPELLINGS = {
    each.lower(): each
    for each in word_set(
        "AAAI ACL ACM ACS AI AIDS APL BMC BMJ CHI CVF DNA EMBO FEBS HIV IBM IEEE IET JAMA JMIR MIS PLoS RNA "
        "RSC SIAM SIGCHI SIGCOMM SIGIR SIGKDD SIGMOD SIGOPS SIGPLAN USENIX VLDB"
    )
} | {"npj": "npj", "elife": "eLife"}
"""By their lower case, the words of venues' names that do not just start with a capital."""
# What journals put in capitals before a title.
_HEADINGS = word_set(
    "abstract addendum article book chapter comment editorial erratum errata foreword index invited keynote "
    "letter note notes obituary panel part poster preface reply report research review summary volume"
)
_LOWER_WORD = re.compile(r" [A-Z]?[a-z]{2}")
_CAPITALS = r"[A-ZÀ-ÖØ-Þ]"
_STRETCH = re.compile(rf"(?<!\w){_CAPITALS}{{2,}}+(?:[\s~,:&.0-9-]++{_CAPITALS}++(?![a-z]))*+")
_WHOLLY_BRACED = re.compile(r"(?<![\w}])\{[^{}]{2,}+\}(?![\w{])")
_TEX = re.compile(r"\\[A-Za-z]++ ?|\\.|[{}]")
_VOWEL = re.compile("[^B-DF-HJ-NP-TV-XZ]")
# Few acronyms are this long, or two that stand together.
_LONG_WORD, _LONG_PHRASE = 9, 10


def is_wrapped(value: Value) -> bool:
    """Whether one pair of braces holds the whole text."""
    text = value.text.strip(" \t\r\n")
    return text.startswith("{") and group_end(text, 0) == len(text)


def _speakable(words: list[str]) -> list[str]:
    return [word for word in words if len(word) > 3 and _VOWEL.search(word)]


def is_in_capitals(value: Value) -> bool:
    """Whether the title is words in capitals, rather than a few acronyms."""
    if len(_LOWER_WORD.findall(value.text, 0, 200)) > 2:
        return False
    text = re.sub(r"\\[a-zA-Z]+", " ", value.prose)
    # A few small letters, as in a unit or a formula, do not change the picture.
    if sum(map(str.islower, text)) * 10 >= sum(map(str.isupper, text)):
        return False
    words = re.findall(r"[^\W\d_]{2,}", text)
    spoken = _speakable(re.findall(r"[^\W\d_]+", text if is_wrapped(value) else value.unbraced))
    has_small_word = any(word.lower() in MINOR_WORDS for word in words)
    return (
        (len(words) >= 3 and has_small_word)
        or len(words) >= 6
        or (len(spoken) >= 2 and len("".join(spoken)) > _LONG_PHRASE)
    )


def has_shouted_words(value: Value) -> bool:
    """Whether some of the capitals outside braces may be ordinary words, as in "INVITED TALK: Moss"."""
    text = value.prose
    if re.fullmatch(r"[A-Z\s]{7,}", text):
        return True
    if "{" in text or "\\" in text:
        text = _TEX.sub("", _WHOLLY_BRACED.sub("_", text))
    return any(map(_is_prose, _STRETCH.findall(text)))


def _is_prose(stretch: str) -> bool:
    words = [word for word in re.findall(rf"{_CAPITALS}{{2,}}", stretch) if word not in KNOWN_ACRONYMS]
    spoken = _speakable(words)
    if any(
        len(word) >= _LONG_WORD
        or word.lower() in _HEADINGS
        or (len(word) > 6 and COMMON_ENDING.search(word.lower()))
        for word in spoken
    ):
        return True
    # Acronyms are often listed or joined by hyphens, but seldom follow each other like words.
    if not re.search(rf"{_CAPITALS}[\s~]++{_CAPITALS}", stretch):
        return False
    has_small_word = any(word.lower() in MINOR_WORDS or word.lower() in FOREIGN_MINOR_WORDS for word in words)
    return has_small_word or len("".join(spoken)) >= _LONG_PHRASE
