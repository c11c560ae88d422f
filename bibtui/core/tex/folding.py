"""Reducing Unicode text to the form in which it is searched and sorted."""

import re
from unicodedata import category, normalize

# Accents, and Hebrew and Arabic vowel points. The marks of kana and Indic scripts spell other letters.
_OPTIONAL_MARKS = re.compile(
    "[\u0300-\u036f\u1ab0-\u1aff\u1dc0-\u1dff\u20d0-\u20ff\ufe00-\ufe0f\ufe20-\ufe2f"
    "\u0591-\u05bd\u05bf\u05c1\u05c2\u05c7\u064b-\u065f\u0670]"
)
_PLAIN = str.maketrans(
    dict(zip("øłđðħŧıȷŋəɨʉƒ", "olddhtijneiuf", strict=True))
    | {"æ": "ae", "œ": "oe", "þ": "th", "⁄": "/", "∼": "~"}
    | dict.fromkeys("‐‑‒–—―−", "-")
    | dict.fromkeys("‘’‚‛‹›′ʹʻʼʾʿ´", "'")
    | dict.fromkeys("“”„‟«»″ʺ", '"')
)
_GERMAN = str.maketrans(
    dict(zip("äöüøåÄÖÜØÅ\u212b", ["ae", "oe", "ue", "oe", "aa"] * 2 + ["aa"], strict=True))
)


class _Folded(dict[int, str]):
    """A translation table that works out each character when it is first met."""

    def __missing__(self, code: int) -> str:
        if category(chr(code)) == "Cf":  # soft hyphens, joiners and other invisible characters
            folded = ""
        else:
            bare = _OPTIONAL_MARKS.sub("", normalize("NFKD", chr(code).translate(_PLAIN)))
            bare = _OPTIONAL_MARKS.sub("", normalize("NFKD", bare.casefold()))
            folded = normalize("NFC", bare.translate(_PLAIN))
        self[code] = folded
        return folded


_FOLDED = _Folded()

_GERMAN_LETTER = re.compile(f"[{''.join(map(chr, _GERMAN))}]")
_NOT_ASCII = re.compile(r"[^\x00-\x7f]+")


def fold(text: str) -> str:
    """Text without case, accents or typographic variants; `fold(a + b) == fold(a) + fold(b)`."""
    return (text if text.isascii() else _NOT_ASCII.sub(_fold_run, text)).lower()


def _fold_run(run: re.Match[str]) -> str:
    return run[0].translate(_FOLDED)


def fold_german(text: str) -> str:
    """Like `fold`, but ä, ö, ü, ø and å become ae, oe, ue, oe and aa."""
    return fold(text.translate(_GERMAN) if has_german_spelling(text) else text)


def has_german_spelling(text: str) -> bool:
    """Whether `fold_german` may differ from `fold`."""
    return not text.isascii() and _GERMAN_LETTER.search(text) is not None
