"""Where two long sequences differ, in close to linear time."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher
from typing import NamedTuple

# difflib is quadratic, so it gets only stretches with fewer pairs than this.
_SMALL = 40_000
# Long equal stretches are compared this many items at a time.
_STRIDE = 512


class Run(NamedTuple):
    """`old[old_start:old_end]` became `new[new_start:new_end]`."""

    old_start: int
    old_end: int
    new_start: int
    new_end: int


def changed_runs(old: Sequence[str], new: Sequence[str]) -> list[Run]:
    """Where the sequences differ, in order."""
    whole = _trim(old, new, Run(0, len(old), 0, len(new)))
    if whole is None:
        return []
    runs: list[Run] = []
    old_at, new_at = whole.old_start, whole.new_start
    anchors = _anchors(old, new, whole) if _pairs(whole) >= _SMALL else []
    for old_anchor, new_anchor in [*anchors, (whole.old_end, whole.new_end)]:
        if gap := _trim(old, new, Run(old_at, old_anchor, new_at, new_anchor)):
            runs += _refine(old, new, gap) if 1 < _pairs(gap) < _SMALL else [gap]
        old_at, new_at = old_anchor + 1, new_anchor + 1
    return runs


def unchanged(runs: Sequence[Run], old_length: int, new_length: int) -> Iterator[tuple[int, int]]:
    """The old and new index of each item that is in none of the runs."""
    old_at, new_at = 0, 0
    for old_start, old_end, new_start, new_end in [*runs, Run(old_length, 0, new_length, 0)]:
        yield from zip(range(old_at, old_start), range(new_at, new_start), strict=True)
        old_at, new_at = old_end, new_end


def _pairs(run: Run) -> int:
    return (run.old_end - run.old_start) * (run.new_end - run.new_start)


def _trim(old: Sequence[str], new: Sequence[str], run: Run) -> Run | None:
    old_start, old_end, new_start, new_end = run
    while min(old_end - old_start, new_end - new_start) > _STRIDE:
        if old[old_start : old_start + _STRIDE] == new[new_start : new_start + _STRIDE]:
            old_start, new_start = old_start + _STRIDE, new_start + _STRIDE
        elif old[old_end - _STRIDE : old_end] == new[new_end - _STRIDE : new_end]:
            old_end, new_end = old_end - _STRIDE, new_end - _STRIDE
        else:
            break
    while old_start < old_end and new_start < new_end and old[old_start] == new[new_start]:
        old_start, new_start = old_start + 1, new_start + 1
    while old_start < old_end and new_start < new_end and old[old_end - 1] == new[new_end - 1]:
        old_end, new_end = old_end - 1, new_end - 1
    return Run(old_start, old_end, new_start, new_end) if old_start < old_end or new_start < new_end else None


def _anchors(old: Sequence[str], new: Sequence[str], run: Run) -> list[tuple[int, int]]:
    """The longest in-order chain of items that stand once on each side (patience diff)."""
    old_counts = _counts(old, run.old_start, run.old_end)
    new_counts = _counts(new, run.new_start, run.new_end)
    places = {old[at]: at for at in range(run.old_start, run.old_end) if old_counts[old[at]] == 1}
    pairs = [
        (places[new[at]], at)
        for at in range(run.new_start, run.new_end)
        if new[at] in places and new_counts[new[at]] == 1
    ]
    return longest_rising(pairs)


def _counts(items: Sequence[str], start: int, end: int) -> Counter[str]:
    """In parts, as one long call would keep other threads waiting."""
    counts: Counter[str] = Counter()
    for at in range(start, end, _STRIDE):
        counts.update(items[at : min(at + _STRIDE, end)])
    return counts


def longest_rising(pairs: Sequence[tuple[int, int]]) -> list[tuple[int, int]]:
    """The longest subsequence of distinct pairs that is in order."""
    tails: list[tuple[int, int]] = []
    previous: dict[tuple[int, int], tuple[int, int] | None] = {}
    for pair in pairs:
        length = bisect_left(tails, pair)
        previous[pair] = tails[length - 1] if length else None
        tails[length : length + 1] = [pair]
    chain = []
    link = tails[-1] if tails else None
    while link:
        chain.append(link)
        link = previous[link]
    return chain[::-1]


def _refine(old: Sequence[str], new: Sequence[str], run: Run) -> list[Run]:
    matcher = SequenceMatcher(None, old[run.old_start : run.old_end], new[run.new_start : run.new_end], False)
    return [
        Run(run.old_start + old_start, run.old_start + old_end, run.new_start + start, run.new_start + end)
        for tag, old_start, old_end, start, end in matcher.get_opcodes()
        if tag != "equal"
    ]
