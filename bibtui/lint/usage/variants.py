"""What authors and venues share: choosing among the spellings of one thing."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

# A fuller spelling that is this many times rarer is the odd one out, and may well be a slip.
_RARE = 5


class Variant(NamedTuple):
    """The spelling that the library prefers to some other."""

    usual: str
    lossless: bool
    """Whether it says all that the other does."""


def choose_spellings(
    fuller: Mapping[str, Sequence[str]], counts: Mapping[str, int], is_complete: Callable[[str], bool]
) -> dict[str, Variant]:
    """What to write for each spelling that has a better one.

    `fuller` gives for each spelling those of the same thing that say at least as much, and has no cycle.
    A complete spelling gives way only to one that is not much rarer.
    """
    better: dict[str, str] = {}
    rare: dict[str, str] = {}
    for spelling in sorted(fuller, key=lambda each: (counts[each], each)):
        best = max(fuller[spelling], key=lambda each: (counts[each], len(each), each))
        if is_complete(spelling) and counts[spelling] > _RARE * counts[best]:
            rare[best] = spelling
        else:
            better[spelling] = best
    chosen = {spelling: Variant(usual, False) for spelling, usual in rare.items()}
    for spelling, usual in better.items():
        while usual in better:
            usual = better[usual]
        chosen[spelling] = Variant(usual, True)
    return chosen
