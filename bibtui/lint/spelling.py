"""Telling a slip of the fingers from another word."""

import re
from bisect import bisect_left
from collections.abc import Iterable, Sequence

from bibtui.core.model.changes import Outcome
from bibtui.core.model.database import Database

_SHORTEST = 4
_SHORTEST_NAME = 6
_REACH = 50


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


def is_same_name(written: str, known: str) -> bool:
    """Whether a key or macro name is so like a known one that it can hardly mean another.

    Names are often a letter or digit apart on purpose: pra and prb, physrev and physreva, bogs01 and bogs10.
    """
    written, known = (re.sub(r"[\W_]", "", name.lower()) for name in (written, known))
    if written == known:
        return bool(known)
    if len(known) < _SHORTEST_NAME or re.sub(r"\D", "", written) != re.sub(r"\D", "", known):
        return False
    if len(written) == len(known):
        return sorted(written) == sorted(known) and _is_slip(written, known)
    shorter, longer = sorted((re.sub(r"\d", "", name) for name in (written, known)), key=len)
    return _is_slip(written, known) and shorter not in longer


class NearKeys:
    """Finds the keys that are spelt nearly like one that no entry has."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._keys: dict[str, str] = {}
        self._orders: list[list[str]] = []

    def follow(self, outcome: Outcome) -> None:
        """Take in a change."""
        if outcome.reordered or outcome.old_keys:
            self._orders = []

    def near(self, key: str) -> list[str]:
        """The nearest first."""
        if not self._orders:
            self._keys = {entry.key.lower(): entry.key for entry in reversed(self._database.entries)}
            self._orders = [sorted(self._keys), sorted(each[::-1] for each in self._keys)]
        # A slip leaves the start or the end alone, so the key is close by in one of the two orders.
        candidates: set[str] = set()
        for order, step in zip(self._orders, (1, -1), strict=True):
            at = bisect_left(order, key.lower()[::step])
            candidates.update(each[::step] for each in order[max(at - _REACH, 0) : at + _REACH])
        return [self._keys[each] for each in similar_names(key.lower(), sorted(candidates))]


def similar_names(name: str, known: Sequence[str]) -> list[str]:
    """The few names that are most like this one, with any that surely means the same in front."""
    from rapidfuzz import fuzz, process

    found = process.extract(name[:200], known, scorer=fuzz.ratio, score_cutoff=75, limit=5)
    return sorted((each for each, _, _ in found), key=lambda each: not is_same_name(name, each))
