"""Building styled text from users' text. Nothing here interprets markup or lets a control through."""

import re
from collections.abc import Iterable, Sequence

from rich.cells import cell_len, set_cell_size
from rich.console import Console
from rich.style import Style
from rich.text import Text

from bibtui.core.display import printable
from bibtui.core.tex import fold, fold_german
from bibtui.ui.ink import Ink

_CONSOLE = Console()
_LINE_BREAK = re.compile(r"\r\n?|\n")
_SOURCE = re.compile(
    r"(?P<type>@\s*\w+)(?:\s*[{(]\s*(?P<key>[^\s,={}\"]+)(?=\s*(?:,|$)))?"
    r"|(?:^|(?<=[,{(]))\s*+(?P<name>[A-Za-z][\w.:+/-]*+)\s*+=(?:\s*+(?P<macro>[A-Za-z][\w.:+/-]*+))?"
    r"|^\s*+(?P<comment>%.*)"
    r"|(?P<tex>\\(?:[A-Za-z]+|.))"
    r"|(?P<sign>[{}\"#])"
)


def plain(text: str, style: Style | str = "") -> Text:
    """Users' text on one line."""
    return Text.assemble((printable(text), style), end="")


def fit(text: str, width: int) -> str:
    """Exactly `width` cells: padded, or cut with an ellipsis."""
    if width <= 0:
        return ""
    if text.isascii():
        return text.ljust(width) if len(text) <= width else text[: width - 1] + "…"
    return set_cell_size(text, width) if cell_len(text) <= width else set_cell_size(text, width - 1) + "…"


def fitted(text: Text, width: int) -> Text:
    """Like `fit`, for styled text."""
    text = text.copy()
    text.truncate(max(width, 1), overflow="ellipsis", pad=True)
    return text


def spread(left: Text, right: Text, width: int) -> Text:
    """One line with a part at each end; the left gives way."""
    return Text.assemble(fitted(left, width - right.cell_len - 1), " ", right) if right else left


def wrap(text: Text, width: int) -> list[Text]:
    """Lines of at most `width` cells."""
    if text.cell_len <= width and "\n" not in text.plain:
        return [text]
    return list(text.wrap(_CONSOLE, max(width, 2), overflow="fold"))


def hanging(label: Text, body: Text, width: int) -> list[Text]:
    """`body` wrapped beside `label`."""
    indent = Text(" " * label.cell_len)
    lines = wrap(body, width - label.cell_len)
    return [Text.assemble(indent if number else label, line) for number, line in enumerate(lines)]


def source_lines(source: str) -> list[str]:
    """Source text as printable lines."""
    return [printable(line.expandtabs(4)) for line in _LINE_BREAK.split(source)]


def highlight_source(line: str, ink: Ink) -> Text:
    """One printable line of BibTeX in colour."""
    styles = {"type": ink.heading, "key": Style(bold=True), "name": ink.name, "macro": ink.macro}
    styles |= {"comment": ink.muted, "tex": ink.good, "sign": ink.muted}
    text = Text(line, end="")
    for found in _SOURCE.finditer(line, 0, 5000):
        for group, style in styles.items():
            if found[group]:
                text.stylize(style, *found.span(group))
    return text


def match_spans(text: str, needles: Sequence[str]) -> list[tuple[int, int]]:
    """Where folded search terms stand in `text`."""
    if not needles:
        return []
    if text.isascii():
        return list(_occurrences(fold(text), needles))
    spans = []
    for folding in (fold, fold_german):
        parts = list(map(folding, text))
        origins = [at for at, part in enumerate(parts) for _ in part]
        spans += [(origins[a], origins[b - 1] + 1) for a, b in _occurrences("".join(parts), needles)]
    return spans


def _occurrences(folded: str, needles: Sequence[str]) -> Iterable[tuple[int, int]]:
    return (found.span() for needle in needles for found in re.finditer(re.escape(needle), folded))


def highlight(text: Text, needles: Sequence[str], ink: Ink) -> Text:
    """Mark the search's matches in `text`, and return it."""
    for start, end in match_spans(text.plain, needles):
        text.stylize(ink.match, start, end)
    return text
