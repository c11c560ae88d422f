"""The difference between two texts, as patches or as a unified diff."""

import re
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise

from bibtui.core.model.changes import Patch
from bibtui.core.runs import Run, changed_runs

_LINE = re.compile(r"[^\n]*\n|[^\n]+")
_AT_ONCE = 100_000
_CONTEXT = 3
# The unchanged blocks on each side that are compared along with changed ones.
_MARGIN = 50


def patches_between(old: Sequence[str], new: Sequence[str]) -> list[Patch]:
    """The patches that turn the joined `old` into the joined `new`."""
    runs = changed_runs(old, new)
    starts = list(accumulate(map(len, old[: runs[-1].old_end]), initial=0)) if runs else []
    patches = []
    for run in runs:
        before, after = old[run.old_start : run.old_end], new[run.new_start : run.new_end]
        if len(before) == len(after):
            places = starts[run.old_start : run.old_end]
            patches += [Patch(*each) for each in zip(places, before, after, strict=True)]
        else:
            patches.append(Patch(starts[run.old_start], "".join(before), "".join(after)))
    return patches


def unified_diff(old: str, new: str, name: str) -> Iterator[str]:
    """The lines of a diff that `patch` applies, each with its line end."""
    return _headed(_hunks(old, new, 0, 0), name)


def _headed(lines: Iterator[str], name: str) -> Iterator[str]:
    if first := next(lines, None):
        yield from (f"--- {name}\n", f"+++ {name}\n", first)
        yield from lines


def _hunks(old: str, new: str, old_skipped: int, new_skipped: int) -> Iterator[str]:
    """For texts that stand behind so many lines."""
    old_lines, new_lines = _lines(old), _lines(new)
    hunks: list[list[Run]] = []
    for run in changed_runs(old_lines, new_lines):
        if hunks and run.old_start - hunks[-1][-1].old_end <= 2 * _CONTEXT:
            hunks[-1].append(run)
        else:
            hunks.append([run])
    for hunk in hunks:
        before = min(_CONTEXT, hunk[0].old_start)
        after = min(_CONTEXT, len(old_lines) - hunk[-1].old_end)
        position = hunk[0].old_start - before
        old_range = _line_range(old_skipped + position, old_skipped + hunk[-1].old_end + after)
        new_range = _line_range(
            new_skipped + hunk[0].new_start - before, new_skipped + hunk[-1].new_end + after
        )
        yield f"@@ -{old_range} +{new_range} @@\n"
        for run in hunk:
            yield from _signed(" ", old_lines[position : run.old_start])
            yield from _signed("-", old_lines[run.old_start : run.old_end])
            yield from _signed("+", new_lines[run.new_start : run.new_end])
            position = run.old_end
        yield from _signed(" ", old_lines[position : position + after])


def _lines(text: str) -> list[str]:
    """In parts, as one long call would keep other threads waiting."""
    lines, start = list[str](), 0
    while start < len(text):
        end = text.find("\n", start + _AT_ONCE) + 1 or len(text)
        lines += _LINE.findall(text, start, end)
        start = end
    return lines


def start_of_diff(old: Sequence[str], new: Sequence[str], name: str, blocks: int) -> Iterator[str]:
    """`unified_diff` of two files given as block texts. It is right for so many changed blocks at least."""
    runs, old_end, new_end = changed_runs(old, new), len(old), len(new)
    for number, run in enumerate(runs):
        if (size := max(run.old_end - run.old_start, run.new_end - run.new_start)) >= blocks:
            old_end, new_end = (
                min(run.old_start + blocks, run.old_end),
                min(run.new_start + blocks, run.new_end),
            )
            runs[number:] = [run._replace(old_end=old_end, new_end=new_end)]
            break
        blocks -= size
    return _headed(_in_windows(old[:old_end], new[:new_end], runs), name)


def _in_windows(old: Sequence[str], new: Sequence[str], runs: Sequence[Run]) -> Iterator[str]:
    """The hunks, found without splitting long unchanged stretches into lines."""
    old_at = new_at = old_line = new_line = 0
    edges = [Run(0, 0, 0, 0), *runs, Run(len(old), len(old), len(new), len(new))]
    for before, after in pairwise(edges):
        start, end = before.old_end + _MARGIN, after.old_start - _MARGIN
        margins = old[before.old_end : start], old[end : after.old_start]
        if start < end and min(map(_count_lines, margins)) > 2 * _CONTEXT:
            ours, theirs = "".join(old[old_at:start]), "".join(new[new_at : before.new_end + _MARGIN])
            yield from _hunks(ours, theirs, old_line, new_line)
            skipped = _count_lines(old[start:end])
            old_line, new_line = (
                old_line + ours.count("\n") + skipped,
                new_line + theirs.count("\n") + skipped,
            )
            old_at, new_at = end, after.new_start - _MARGIN
    yield from _hunks("".join(old[old_at:]), "".join(new[new_at:]), old_line, new_line)


def _count_lines(texts: Sequence[str]) -> int:
    return sum(text.count("\n") for text in texts)


def _line_range(start: int, end: int) -> str:
    return f"{start + (end > start)},{end - start}"


def _signed(sign: str, lines: Sequence[str]) -> Iterator[str]:
    for line in lines:
        if line.endswith("\n"):
            yield sign + line
        else:
            yield from (f"{sign}{line}\n", "\\ No newline at end of file\n")
