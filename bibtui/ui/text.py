"""Building styled text from users' text. Nothing here interprets markup or lets a control through."""

import re
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from itertools import pairwise

from rich.cells import cell_len
from rich.console import Console
from rich.segment import Segment
from rich.style import Style
from rich.text import Span, Text

from bibtui.core.syntax.grammar import LINE_BREAK
from bibtui.core.tex import fold, fold_german
from bibtui.core.text import printable
from bibtui.ui.theme import ThemeStyles
from bibtui.ui.widths import fit

_CONSOLE = Console()
_CJK = "\u2e80-\u9fff\uf900-\ufaff\uff00-\uffef\U00020000-\U0003ffff"
_UNSPACED = re.compile(f"[{_CJK}]")
_CLOSING = (
    "\u3001\u3002\u300d\u300f\u300b\uff01\uff09\uff0c\uff1a\uff1b\uff1f,.}"  # which no line starts with
)
_UNBREAKABLE = re.compile(f"(?:[{_CJK}]|[^ {_CJK}]+)[{_CLOSING}]* *| +")
_SOURCE = re.compile(
    r"(?P<type>@\s*\w+)(?:\s*[{(]\s*(?P<key>[^\s,={}\"]+)(?=\s*(?:,|$)))?"
    r"|(?:^|(?<=[,{(]))\s*+(?P<name>[A-Za-z][\w.:+/-]*+)\s*+=(?:\s*+(?P<macro>[A-Za-z][\w.:+/-]*+))?"
    r"|^\s*+(?P<comment>%.*)"
    r"|(?P<tex>\\(?:[A-Za-z]+|.))"
    r"|(?P<sign>[{}\"#])"
)


def plain(text: str, style: Style | str = "") -> Text:
    """Users' text on one line."""
    text = printable(text)
    return Text(text, end="", spans=[Span(0, len(text), style)] if style and text else None)


def fitted(text: Text, width: int) -> Text:
    """Like `fit`, for styled text."""
    text = text.copy()
    text.truncate(max(width, 1), overflow="ellipsis", pad=True)
    return text


def to_segments(text: Text, width: int, base: Style) -> list[Segment]:
    """One line of exactly `width` cells. Rich's own rendering is general, and several times slower."""
    characters = fit(text.plain, width)
    base += _style(text.style)
    edges = sorted(
        {0, len(characters), *(min(edge, len(characters)) for span in text.spans for edge in span[:2])}
    )
    styles = [base] * len(edges)
    for start, end, style in text.spans:
        for at in range(bisect_left(edges, start), min(bisect_left(edges, end), len(edges))):
            styles[at] += _style(style)
    parts = zip(pairwise(edges), styles, strict=False)
    return [Segment(characters[start:end], style) for (start, end), style in parts]


def _style(style: Style | str) -> Style:
    return Style.parse(style) if isinstance(style, str) else style


def spread(left: Text, right: Text, width: int) -> Text:
    """One line with a part at each end; the left gives way."""
    return Text.assemble(fitted(left, width - right.cell_len - 1), " ", right) if right else left


def wrap(text: Text, width: int) -> list[Text]:
    """Lines of at most `width` cells."""
    if text.cell_len <= width and "\n" not in text.plain:
        return [text]
    characters = text.plain
    if width > 1 and characters.isascii() and "\n" not in characters:  # as Rich does it, but quicker
        starts = [line.start() for line in re.finditer(rf".{{1,{width}}}(?: +|$)|.{{{width}}}", characters)]
        lines = list(text.divide(starts[1:]))
        for line in lines:
            line.rstrip()
        return lines
    if "\n" not in characters and _UNSPACED.search(characters):
        return _wrap_unspaced(text, max(width, 2))
    return list(text.wrap(_CONSOLE, max(width, 2), overflow="fold"))


def _wrap_unspaced(text: Text, width: int) -> list[Text]:
    """Chinese and Japanese may break after any character. Rich would take a whole sentence for a word."""
    starts, used, at = [], 0, 0
    for word in _UNBREAKABLE.findall(text.plain):
        for piece in word if cell_len(word.rstrip(" ")) > width else [word]:
            if used and used + cell_len(piece.rstrip(" ")) > width and piece != " ":
                starts.append(at)
                used = 0
            used, at = used + cell_len(piece), at + len(piece)
    lines = list(text.divide(starts))
    for line in lines:
        line.rstrip()
    return lines


def wrap_at_most(text: Text, width: int, most: int) -> list[Text]:
    """Like `wrap`, with an ellipsis in place of the lines that are too many."""
    lines = wrap(text, width)
    return (
        lines
        if len(lines) <= most
        else [*lines[: most - 1], fitted(joined(lines[most - 1], Text(" …")), width)]
    )


def fit_key(key: str, width: int) -> str:
    """Like `fit`, but cut in the middle: keys tend to differ at the end."""
    if len(key) <= width or width < 8 or not key.isascii():
        return fit(key, width)
    return f"{key[: width - 1 - width // 3]}…{key[-(width // 3) :]}"


def hanging(label: Text, body: Text, width: int) -> list[Text]:
    """`body` wrapped beside `label`."""
    indent = Text(" " * label.cell_len)
    lines = wrap(body, width - label.cell_len)
    return [joined(indent if number else label, line) for number, line in enumerate(lines)]


def joined(*parts: Text) -> Text:
    """The parts in a row, each in its own style."""
    spans, start = [], 0
    for part in parts:
        end = start + len(part)
        spans += [Span(start, end, part.style)] * bool(part.style) + [span.move(start) for span in part.spans]
        start = end
    return Text("".join(part.plain for part in parts), spans=spans)


def source_lines(source: str) -> list[str]:
    """Source text as printable lines."""
    return [printable(line.expandtabs(4)) for line in LINE_BREAK.split(source)]


def highlight_source(line: str, theme: ThemeStyles) -> Text:
    """One printable line of BibTeX in colour."""
    styles = {"type": theme.heading, "key": Style(bold=True), "name": theme.name, "macro": theme.macro}
    styles |= {"comment": theme.muted, "tex": theme.good, "sign": theme.muted}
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


def highlight(text: Text, needles: Sequence[str], theme: ThemeStyles) -> Text:
    """Mark the search's matches in `text`, and return it."""
    for start, end in match_spans(text.plain, needles):
        text.stylize(theme.match, start, end)
    return text
