"""The difference between two texts, as patches or as a unified diff."""

import re
from collections.abc import Iterator, Sequence
from itertools import accumulate

from bibtui.core.model.changes import Patch
from bibtui.core.runs import Run, changed_runs

_LINE = re.compile(r"[^\n]*\n|[^\n]+")
_AT_ONCE = 100_000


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


def unified_diff(old: str, new: str, name: str, context: int = 3) -> Iterator[str]:
    """The lines of a diff that `patch` applies, each with its line end."""
    old_lines, new_lines = _lines(old), _lines(new)
    hunks: list[list[Run]] = []
    for run in changed_runs(old_lines, new_lines):
        if hunks and run.old_start - hunks[-1][-1].old_end <= 2 * context:
            hunks[-1].append(run)
        else:
            hunks.append([run])
    if hunks:
        yield from (f"--- {name}\n", f"+++ {name}\n")
    for hunk in hunks:
        before = min(context, hunk[0].old_start)
        after = min(context, len(old_lines) - hunk[-1].old_end)
        position = hunk[0].old_start - before
        old_range = _line_range(position, hunk[-1].old_end + after)
        yield f"@@ -{old_range} +{_line_range(hunk[0].new_start - before, hunk[-1].new_end + after)} @@\n"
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
    old_end = new_end = None
    for run in changed_runs(old, new):
        if (size := max(run.old_end - run.old_start, run.new_end - run.new_start)) >= blocks:
            old_end, new_end = (
                min(run.old_start + blocks, run.old_end),
                min(run.new_start + blocks, run.new_end),
            )
            break
        blocks -= size
    return unified_diff("".join(old[:old_end]), "".join(new[:new_end]), name)


def _line_range(start: int, end: int) -> str:
    return f"{start + (end > start)},{end - start}"


def _signed(sign: str, lines: Sequence[str]) -> Iterator[str]:
    for line in lines:
        if line.endswith("\n"):
            yield sign + line
        else:
            yield from (f"{sign}{line}\n", "\\ No newline at end of file\n")
