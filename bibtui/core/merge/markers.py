"""Git's conflict markers: writing them around whole fields and units, and reading anyone's."""

import re
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

from bibtui.core.errors import BibError
from bibtui.core.merge.units import Unit
from bibtui.core.runs import changed_runs
from bibtui.core.syntax.grammar import LINE_BREAK
from bibtui.core.syntax.value_reader import CONFLICT_MARKER

_MARKER_LINE = re.compile(rf"({CONFLICT_MARKER})(?:\r\n?|\n)?")
# For each marker, those that may come before it. `>` also stands for the start of the file.
_FOLLOWS = {"<": ">", "|": "<", "=": "<|", ">": "="}


class Slot(NamedTuple):
    """One unit of a merged file, as it is if we win every conflict and if they do. None is no unit."""

    ours: str | None
    theirs: str | None
    gap: str
    one_work: bool = True
    """Whether two entries are versions of each other, so that their fields may be mixed."""


def marked(slots: Iterable[Slot], newline: str) -> str:
    """The text, with markers where the sides differ. Whichever side of each is kept, the syntax is whole."""
    texts: list[str] = []
    for ours, theirs, gap, one_work in slots:
        if ours == theirs:
            texts.append(f"{ours}{gap}")
            continue
        before = texts.pop() if texts else ""
        closed = before.rstrip(" \t")
        starts_line = not closed or closed.endswith(("\n", "\r"))
        indent = before[len(closed) :] if starts_line else ""
        texts.append(closed if starts_line else closed + newline)
        line_end = LINE_BREAK.search(gap)
        rest = gap[line_end.end() :] if line_end else ""
        sides = [[f"{indent}{text}{newline}"] if text else [] for text in (ours, theirs)]
        if not (ours and theirs):  # the blank lines after it go with it
            blank = rest.rstrip(" \t")
            sides, rest = [side and [*side, blank] for side in sides], rest[len(blank) :]
        elif one_work and _may_be_mixed(Unit(ours), Unit(theirs)):
            sides = [_rows(side[0]) for side in sides]
        texts.append("".join(_hunks(sides[0], sides[1], newline)) + rest)
    return "".join(texts)


def _may_be_mixed(ours: Unit, theirs: Unit) -> bool:
    frame = ("@type", "@key", "@around")
    if not (ours.sound_entry and theirs.sound_entry) or any(ours.parts[p] != theirs.parts[p] for p in frame):
        return False
    shared = [name for name in ours.fields if name in theirs.fields]
    in_order = shared == [name for name in theirs.fields if name in ours.fields]
    return in_order and ours.sound_entry.source[-1] == theirs.sound_entry.source[-1]


def _rows(text: str) -> list[str]:
    """An entry cut at each line end that is between two fields, after its key, or before its end."""
    entry = Unit(text).entry
    assert entry is not None
    syntax, offset = entry.syntax, text.index(entry.source)
    ends = [syntax.key_end, *(field.end for field in syntax.fields)]
    starts = [*(field.start for field in syntax.fields), syntax.end]
    breaks = (LINE_BREAK.search(text, offset + a, offset + b) for a, b in zip(ends, starts, strict=True))
    return [text[a:b] for a, b in pairwise([0, *(found.end() for found in breaks if found), len(text)])]


def _hunks(ours: list[str], theirs: list[str], newline: str) -> Iterator[str]:
    done = 0
    for start, end, their_start, their_end in changed_runs(ours, theirs):
        yield from ours[done:start]
        yield from (f"<<<<<<< ours{newline}", *ours[start:end], f"======={newline}")
        yield from (*theirs[their_start:their_end], f">>>>>>> theirs{newline}")
        done = end
    yield from ours[done:]


def has_markers(texts: Iterable[str]) -> bool:
    """Whether a conflict starts in one of these texts."""
    suspects = (text for text in texts if "<" in text and "<<<<<<<" in text)  # one sign is found faster
    return any(found[0][0] == "<" for text in suspects for found in _MARKER_LINE.finditer(text))


class Sides(NamedTuple):
    """A file with markers as it would be with one side of every conflict."""

    ours: str
    theirs: str
    base: str | None
    """Only the styles diff3 and zdiff3 show it."""
    disputed: str
    """Our side of all the conflicts, without the text around them."""
    labels: tuple[str, str]
    """What the first conflict calls the two sides."""


def read_sides(text: str) -> Sides:
    """Take the sides apart. Git may cut anywhere in an entry, so only the whole texts are sure to be .bib."""
    versions: dict[str, list[str]] = {"<": [], "|": [], "=": []}
    labels: dict[str, str] = {}
    disputed: list[str] = []
    state, done, opened = ">", 0, 0
    for found in _MARKER_LINE.finditer(text):
        sign = found[0][0]
        if state == ">" and sign in "=|":  # a rule in a comment
            continue
        if state not in _FOLLOWS[sign]:
            raise _misplaced(text, found.start(), f"this {sign * 7} is out of place")
        for each in versions.values() if state == ">" else [versions[state]]:
            each.append(text[done : found.start()])
        disputed += versions["<"][-1:] if state == "<" else []
        labels.setdefault(sign, found[1][8:])
        state, done, opened = sign, found.end(), found.start() if sign == "<" else opened
    if state != ">":
        raise _misplaced(text, opened, "this conflict has no >>>>>>>")
    ours, base, theirs = ("".join([*each, text[done:]]) for each in versions.values())
    names = (labels.get("<", ""), labels.get(">", ""))
    return Sides(ours, theirs, base if "|" in labels else None, "".join(disputed), names)


def _misplaced(text: str, position: int, trouble: str) -> BibError:
    line = len(LINE_BREAK.findall(text, 0, position)) + 1
    return BibError(f"line {line}: {trouble}; mend the markers in an editor")
