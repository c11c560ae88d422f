"""Unicode normalization in linear time."""

from itertools import pairwise
from unicodedata import combining, normalize

_STRIDE = 256
_LONGEST_REAL_RUN = 32


def compose(text: str) -> str:
    """The NFC form of `text`. Absurd runs of combining marks are cut, as sorting them is quadratic."""
    if text.isascii():
        return text
    if len(text) <= _STRIDE:
        return normalize("NFC", text)
    cuts = [
        end
        for end in range(_STRIDE, len(text), _STRIDE)
        if all(combining(normalize("NFD", mark)[0]) for mark in text[end - _LONGEST_REAL_RUN : end])
    ]
    return "".join(normalize("NFC", text[start:end]) for start, end in pairwise([0, *cuts, len(text)]))
