"""Printed references as text on the screen."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rich.style import Style
from rich.text import Text

from bibtui.ui.diffs import mark_differences
from bibtui.ui.text import joined, plain
from bibtui.ui.theme import ThemeStyles

if TYPE_CHECKING:
    from bibtui.exchange.printing.excerpt import Printed

_MOST_CHARACTERS = 3000
_CONTEXT = 25


def reference_text(printed: Printed) -> Text:
    """With its italics and bold."""
    parts = (plain(text, Style(italic=italic, bold=bold)) for text, italic, bold in printed.spans)
    return joined(*parts)[:_MOST_CHARACTERS]


def caption(printed: Printed) -> str:
    """Which style it is in, and why if that is not the paper's."""
    if printed.style is None:
        return f"built-in style: {printed.reason}"
    return f"{'roughly ' * printed.rough}in {printed.style} style"


def comparison_lines(before: Printed, after: Printed, theme: ThemeStyles, *, is_error: bool) -> list[Text]:
    """A reference before and after a fix, cut so that the changed words are in sight."""
    where = f"in {after.style}" if after.style else "in the built-in style"
    if before.spans == after.spans:
        # With an error there may be no PDF at all, which the words alone do not show.
        return [plain(f"{'Has the same words' if is_error else 'Prints the same'} {where}", theme.muted)]
    old, new = reference_text(before), reference_text(after)
    mark_differences(old, new, (theme.removed, theme.added))
    head = tail = 0
    if old.plain != new.plain:
        head = _shared_start(old.plain, new.plain)
        tail = _shared_start(old.plain[head:][::-1], new.plain[head:][::-1])
    label = plain(f"{where}: ", theme.muted)
    return [
        joined(Text("- ", theme.error), label, _around_change(old, head, tail)),
        joined(Text("+ ", theme.good), label, _around_change(new, head, tail)),
    ]


def _shared_start(one: str, other: str) -> int:
    pairs = enumerate(zip(one, other, strict=False))
    return next((at for at, (mine, theirs) in pairs if mine != theirs), min(len(one), len(other)))


def _around_change(text: Text, head: int, tail: int) -> Text:
    """`head` and `tail` characters are unchanged."""
    start = text.plain.rfind(" ", 0, max(head - _CONTEXT, 0)) + 1
    end = text.plain.find(" ", len(text) - tail + _CONTEXT)
    return joined(Text("… " * (start > 0)), text[start : end if end > 0 else None], Text(" …" * (end > 0)))
