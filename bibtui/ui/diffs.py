"""Changes drawn as diffs, with the words that differ marked."""

import re
from collections.abc import Iterable, Sequence
from itertools import accumulate, islice

from rich.style import Style
from rich.text import Text

from bibtui.core.model.changes import Change
from bibtui.core.runs import changed_runs
from bibtui.core.text import plural, printable
from bibtui.library.review import block_title
from bibtui.ui.text import plain, source_lines
from bibtui.ui.theme import ThemeStyles

_WORD = re.compile(r"\w+|.", re.DOTALL)
_INVISIBLE = re.compile(r"[\xa0\xad\u2000-\u200f\u202f\u2060\ufeff]")
_MOST_BLOCKS = 300
_MOST_LINES = 5000
_WIDEST_LINE = 2000
_WIDEST_CONTEXT = 100
_CONTEXT = 30


def visible(text: str) -> str:
    """With a sign for each character that takes no ink."""
    return _INVISIBLE.sub("␣", text)


def _signed(sign: str, line: str, theme: ThemeStyles) -> Text:
    most = _WIDEST_CONTEXT if sign == " " else _WIDEST_LINE
    line = visible(line[:most] + "…" * (len(line) > most))
    return Text(f"{sign} {line}", {"-": theme.error, "+": theme.good}.get(sign, theme.muted), end="")


def mark_differences(one: Text, other: Text, styles: tuple[Style, Style], start: int = 0) -> None:
    """Style the words in which two texts differ, from `start` on."""
    words = [_WORD.findall(text.plain, start) for text in (one, other)]
    edges = [list(accumulate(map(len, each), initial=start)) for each in words]
    for a, b, c, d in changed_runs(*words):
        one.stylize(styles[0], edges[0][a], edges[0][b])
        other.stylize(styles[1], edges[1][c], edges[1][d])


def without_long_agreement(one: str, other: str) -> tuple[str, str]:
    """Two texts, with an ellipsis for the middle of each long stretch that they share."""
    words = [_WORD.findall(text) for text in (one, other)]
    sides, at = (list[str](), list[str]()), 0
    for a, b, c, d in [*changed_runs(*words), (len(words[0]), len(words[0]), 0, 0)]:
        same = "".join(words[0][at:a])
        if len(same) > 3 * _CONTEXT:
            same = f"{same[:_CONTEXT].rpartition(' ')[0]} … {same[-_CONTEXT:].partition(' ')[2]}"
        sides[0].extend((same, *words[0][a:b]))
        sides[1].extend((same, *words[1][c:d]))
        at = b
    return "".join(sides[0]), "".join(sides[1])


def _replaced(old: Sequence[str], new: Sequence[str], theme: ThemeStyles) -> list[Text]:
    if len(old) == len(new):
        pairs = list(map(without_long_agreement, old[:_MOST_LINES], new))
        old, new = [pair[0] for pair in pairs], [pair[1] for pair in pairs]
    before = [_signed("-", line, theme) for line in old[:_MOST_LINES]]
    after = [_signed("+", line, theme) for line in new[:_MOST_LINES]]
    if len(old) == len(new):
        for removed, added in zip(before, after, strict=True):
            mark_differences(removed, added, (theme.removed, theme.added), start=2)
    return before + after


def block_diff(old: str, new: str, theme: ThemeStyles, *, compact: bool = False) -> list[Text]:
    """The lines that differ between two texts. `compact` leaves out indents and alignment."""
    old_lines, new_lines = (source_lines(text.rstrip()) if text.strip() else [] for text in (old, new))
    lines = []
    for a, b, c, d in changed_runs(old_lines, new_lines):
        sides = [old_lines[a:b], new_lines[c:d]]
        squeezed = [[re.sub(r" {2,}", " ", line.strip(" ")) for line in side] for side in sides]
        before, after = squeezed if compact and squeezed[0] != squeezed[1] else sides
        lines += _replaced(before, after, theme)
    return lines


def change_diff(change: Change, theme: ThemeStyles) -> list[Text]:
    """What a change would do, entry by entry."""
    previews = change.previews()
    several_files = len({block.document for block, _ in previews}) > 1
    lines = []
    for block, text in previews[:_MOST_BLOCKS]:
        if differing := block_diff(block.text, text, theme):
            where = f"  {block.document.name}" if several_files else ""
            lines += [
                plain(block_title(block), theme.heading) + plain(where, theme.muted),
                *differing,
                Text(),
            ]
    if len(previews) > _MOST_BLOCKS:
        lines.append(Text(f"… and {plural(len(previews) - _MOST_BLOCKS, 'more entry')}", theme.muted))
    return lines or [Text("Only white space between entries changes.", theme.muted)]


def unified_lines(diff: Iterable[str], theme: ThemeStyles) -> list[Text]:
    """A unified diff in colour."""
    lines: list[Text] = []
    old: list[str] = []
    new: list[str] = []
    shown = list(islice(diff, _MOST_LINES + 1))
    for number, raw in enumerate([*shown[:_MOST_LINES], ""]):
        line = printable(raw.rstrip("\r\n").expandtabs(4))
        is_header = line.startswith("--- ") and "".join(shown[number + 1 : number + 2]).startswith("+++ ")
        ends_header = line.startswith("+++ ") and shown[number - 1].startswith("--- ")
        if line[:1] in ("-", "+") and not is_header and not ends_header:
            (old if line[0] == "-" else new).append(line[1:])
            continue
        lines += _replaced(old, new, theme)
        old, new = [], []
        if is_header:
            lines.append(Text(line[4:], theme.heading))
        elif hunk := re.match(r"@@ \S+ \+(\d+)", line):
            lines.append(Text(f"from line {hunk[1]}", theme.name))
        elif raw and not ends_header:
            lines.append(_signed(" ", line[1:], theme))
    if len(shown) > _MOST_LINES:
        lines.append(Text("… and more", theme.muted))
    return lines
