"""Telling a slip of the fingers from another word."""

from collections.abc import Iterable

_SHORTEST = 4


def nearest_spelling(word: str, known: Iterable[str]) -> str | None:
    """The first known word that is one slip away: a letter added, dropped, changed or swapped."""
    return next((each for each in known if _is_slip(word, each)), None)


# Written out because nearly every file has a few unknown names, and importing RapidFuzz for them would
# cost more than checking a small file.
def _is_slip(word: str, meant: str) -> bool:
    if abs(len(word) - len(meant)) > 1 or word == meant:
        return False
    if sorted(word) == sorted(meant) and len(word) > 2:
        places = [at for at in range(len(word)) if word[at] != meant[at]]
        return len(places) == 2 and places[1] - places[0] <= 2
    # Short words are one letter away from too many others.
    if len(meant) < _SHORTEST or (len(meant) == _SHORTEST and len(word) == _SHORTEST):
        return False
    at = next((at for at, pair in enumerate(zip(word, meant, strict=False)) if pair[0] != pair[1]), None)
    if at is None:
        return True
    return word[at + (len(word) >= len(meant)) :] == meant[at + (len(word) <= len(meant)) :]
