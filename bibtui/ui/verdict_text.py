"""A verdict, and an entry beside its record."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rich.text import Text

from bibtui.core.model.blocks import Block, Entry
from bibtui.lint.verified import verified_in
from bibtui.ui.diffs import mark_differences, without_long_agreement
from bibtui.ui.text import fitted, plain
from bibtui.ui.theme import ThemeStyles

if TYPE_CHECKING:
    from bibtui.exchange.verify.verdict import Verification

_LABEL = 13
_LONGEST = 2000


def verification_of(block: Block) -> Verification | None:
    """The verdict on an entry as it is now, if it has been verified."""
    if not (answers := verified_in(block.document.database).answers.get(block)):
        return None
    from bibtui.exchange.verify.findings import Inquiry

    assert isinstance(answers, Inquiry) and isinstance(block, Entry)
    return answers.verification(block)


def verdict_line(result: Verification, theme: ThemeStyles) -> Text:
    """The verdict with its source, and what it leaves open."""
    sign, style = {
        "confirmed": ("✓", theme.good),
        "retracted": ("✗", theme.error),
        "unchecked": ("?", theme.muted),
    }.get(result.verdict, ("!", theme.warning))
    return plain(f"{sign} {result.verdict.replace('-', ' ').capitalize()}", style) + plain(
        f" ({result.grounds})", theme.muted
    )


def beside_record(entry: Entry, result: Verification, theme: ThemeStyles) -> list[tuple[Text, Text]]:
    """Each field that was compared, with the record's value under it unless the two read the same."""
    from bibtui.exchange.verify.reference import ROLES, reference_in, reference_of
    from bibtui.exchange.verify.verdict import PUBLISHED

    if result.record is None:
        return []
    ours, theirs = reference_of(entry), reference_in(result.record)
    wrong = {each.field for each in result.differences}
    is_another_version = any(each.role == PUBLISHED for each in result.differences)
    left_open = ours.fields if is_another_version else result.unchecked
    lines = []

    def label(text: Text) -> Text:
        return fitted(text, _LABEL - 1) + Text(" ")

    for role in (role for role in ROLES if ours.field(role) or theirs.field(role)):
        name, texts = ours.field(role), (ours.shown(role)[:_LONGEST], theirs.shown(role)[:_LONGEST])
        is_compared = name and texts[1] and name not in left_open and role != "number"
        sign = Text("✓ ", theme.good) if is_compared else Text("  ")
        if name in wrong:
            sign = Text("≠ ", theme.warning)
        own, other = map(plain, without_long_agreement(*texts) if name in wrong else texts)
        if name in wrong:
            mark_differences(own, other, (theme.removed, theme.added))
        lines.append(
            (label(sign + Text(name or theirs.field(role), theme.name)), own or Text("none", theme.muted))
        )
        if texts[0] != texts[1]:
            other.style = "" if name in wrong else theme.muted
            lines.append((label(Text("    record", theme.muted)), other or Text("none", theme.muted)))
    return lines
