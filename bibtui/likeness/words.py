"""Text as words, without the accidents of spelling."""

import re

from rapidfuzz.distance import OSA

from bibtui.core.tex import TexMacros, fold, to_unicode

LONGEST_TEXT = 1000
GREEK = (
    *("alpha", "beta", "gamma", "delta", "epsilon", "zeta", "eta", "theta", "iota", "kappa", "lambda", "mu"),
    *("nu", "xi", "omicron", "pi", "rho", "sigma", "sigma", "tau", "upsilon", "phi", "chi", "psi", "omega"),
)

_MARKUP = re.compile(r"</?(?:i|b|em|sub|sup|inf|scp)>|&amp;")
_WORD = re.compile(r"[0-9]++|[^\W_0-9]++(?:\+\+|\#)?")
_SILENT = re.compile(r"'|(?<=[0-9])(?:st|nd|rd|th)\b")
_SYMBOL = re.compile("(?<![α-ω])[α-ω](?![α-ω])")
_UMLAUT = re.compile(r"(?<=[aou])e(?=.)")
_SHORTEST_SLIP = 5


def printed(tex: str, macros: TexMacros | None = None) -> str:
    """A value in Unicode, without the HTML that databases leave in it."""
    if tex.isascii() and tex.isalpha():  # as most parts of names are
        return tex[:LONGEST_TEXT]
    return _MARKUP.sub("", to_unicode(tex[:LONGEST_TEXT], macros)).replace("\xa0", " ")


def words_of(text: str) -> list[str]:
    """The words and numbers of printed text, without case, accents or punctuation. β is "beta"."""
    if text.isascii() and text.isalpha():
        return [text.lower()]
    text = fold(text)
    if not text.isascii():
        text = _SYMBOL.sub(lambda letter: f" {GREEK[ord(letter[0]) - ord('α')]} ", text)
    return _WORD.findall(_SILENT.sub("", text))


def without_umlauts(word: str) -> str:
    """A folded word in the form that Kühnel, Kuhnel and Kuehnel share."""
    return _UMLAUT.sub("", word)


def is_slip(one: str, other: str) -> bool:
    """Whether two words differ by a letter that is dropped or doubled, or two that have changed places.

    One letter in place of another is no slip, as it so often makes another word: nitrate and nitrite.
    Nor is a letter in front: typical and atypical.
    """
    short, long = (one, other) if len(one) <= len(other) else (other, one)
    if len(long) < _SHORTEST_SLIP or OSA.distance(one, other, score_cutoff=1) != 1 or not long.isalpha():
        return False
    return sorted(short) == sorted(long) if len(short) == len(long) else not long.endswith(short)


def are_in_order(some: str | tuple[str, ...], whole: str | tuple[str, ...]) -> bool:
    """Whether all these letters or words are in the whole, in this order."""
    rest = iter(whole)
    return all(each in rest for each in some)
