"""The review list of an import: a row for each incoming work, and for what could not be read."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from rich.cells import cell_len
from rich.style import Style
from rich.text import Text

from bibtui.core.model.fields import field_text
from bibtui.core.text import plural, printable
from bibtui.exchange.importing.adding import Addition, PlannedEntry
from bibtui.exchange.importing.merging import Incoming, Merger, Status, tally
from bibtui.exchange.importing.offers import Offer
from bibtui.exchange.work import Work
from bibtui.library.file_names import short_name
from bibtui.ui.dialogs.detailed_list import ALL_LEFT_OUT, DETAIL_LINES, DetailedList
from bibtui.ui.diffs import mark_differences, without_long_agreement
from bibtui.ui.text import fit_key, fitted, highlight_source, joined, plain, source_lines
from bibtui.ui.theme import ThemeStyles
from bibtui.ui.widgets.line_list import LineList
from bibtui.ui.widgets.pager import Paragraph
from bibtui.ui.widths import fit

_ORDER: tuple[Status, ...] = ("conflict", "adds", "new", "twice", "there")
_STATUS_WIDTH = 9
_WIDEST_KEY = 24
_LONGEST = 2000
_SHORT = 12
_SAMPLE = 500
_MOST_DETAIL_LINES = 16
_CHROME = 9


class Remark(NamedTuple):
    """A row that is no work: what was left out and why, or the notes on the whole import."""

    word: str
    lines: Sequence[str]


def import_rows(
    incoming: Sequence[Incoming], notes: Sequence[str], left_out: Sequence[str]
) -> list[Incoming | Remark]:
    """What needs a decision comes first, and what changes nothing last."""
    works = sorted(incoming, key=lambda each: (_ORDER.index(each.status), not _asides(each)))
    return [
        *[Remark("notes", notes)] * bool(notes),
        *(Remark("left out", [each]) for each in left_out),
        *works,
    ]


def entry_lines(source: str, theme: ThemeStyles) -> list[Text]:
    """An entry's text, as it would be written."""
    return [highlight_source(line[:_LONGEST], theme) for line in source_lines(source)]


def _names(offers: Sequence[Offer]) -> str:
    return ", ".join(offer.name for offer in offers)


def _in_short(conflict: Offer) -> str:
    values = conflict.ours or "none", conflict.theirs.text
    return f"{conflict.name} {' ≠ '.join(values)}" if max(map(len, values)) <= _SHORT else conflict.name


def _reworded(incoming: Incoming) -> list[Offer]:
    return [each for each in incoming.offers if each.kind == "reworded" and not incoming.settled]


def _asides(incoming: Incoming) -> list[str]:
    """What to know of a work that is there, besides what it changes."""
    reworded = _reworded(incoming)
    asides = [incoming.refusal, f"their key is {incoming.their_key}" * bool(incoming.their_key)]
    return [*filter(None, asides), *[f"{_names(reworded)} worded otherwise"] * bool(reworded)]


def _style(status: Status, theme: ThemeStyles) -> Style:
    return theme.warning if status == "conflict" else theme.good if status in ("new", "adds") else theme.muted


class _Rows(LineList, can_focus=False):
    def __init__(self, rows: Sequence[Incoming | Remark], planned: Mapping[Work, PlannedEntry]) -> None:
        super().__init__()
        self.rows, self._planned = rows, planned
        keys = (self.key(row) for row in rows[:_SAMPLE] if isinstance(row, Incoming))
        self._key_width = min(max(map(cell_len, keys), default=0), _WIDEST_KEY)

    @property
    def current(self) -> Incoming | Remark:
        return self.rows[self.cursor]

    def key(self, incoming: Incoming) -> str:
        if incoming.entry and not incoming.separate:
            return incoming.entry.key
        return self.key_of(incoming.work)

    def key_of(self, work: Work) -> str:
        return self._planned[work].key if work in self._planned else work.key

    def row(self, index: int, selected: bool) -> Text:
        row, theme = self.rows[index], self.theme
        pointer = Text("▸" if selected else " ")
        if isinstance(row, Remark):
            sign, style = (" · ", theme.muted) if row.word == "notes" else (" ✗ ", theme.error)
            lead = Text(f"{sign} {fit(row.word, _STATUS_WIDTH)}", style)
            return joined(pointer, lead, plain("; ".join(row.lines)[:_LONGEST], theme.muted))
        is_taken = row.has_effect and not row.left_out
        box = "[x]" if is_taken else "[ ]" if row.has_effect else " ! " if row.conflicts else " = "
        style = theme.muted if row.left_out and row.has_effect else _style(row.status, theme)
        line = joined(
            pointer,
            Text(f"{box} {fit(row.status, _STATUS_WIDTH)}", style),
            Text(
                fit_key(printable(self.key(row)), min(self._key_width, self.line_width // 4)) + " ", theme.key
            ),
            Text(" · ", theme.muted).join(self._facts(row)),
        )
        return fitted(line, self.line_width - 1)

    def _facts(self, row: Incoming) -> list[Text]:
        theme, work = self.theme, row.work
        title = field_text("title", work.fields.get("title", "")[:300])
        if row.status == "new":
            is_renamed = work.entry and work.key not in ("", self.key(row))
            facts = [plain(f"their key is {work.key}", theme.warning)] * bool(is_renamed)
            facts += [Text("as a separate entry", theme.warning)] * row.separate
            return [*facts, plain(title, theme.muted if row.left_out else "")]
        facts = [plain(f"the same work as {self.key_of(row.first)}")] if row.first else []
        if row.conflicts:
            facts.append(plain(", ".join(map(_in_short, row.conflicts)), theme.warning))
        if gains := row.gains:
            facts.append(
                plain(", ".join("+" * (each.ours is None) + each.name for each in gains), theme.added)
            )
        if row.attachment:
            facts.append(plain(f"attaches {row.attachment.name}", theme.added))
        return [*facts, *map(plain, _asides(row)), plain(title, theme.muted)]


class ImportReview(DetailedList[str]):
    """The answer is "apply", or "compare" or "separate" for the work at `list.cursor`."""

    def __init__(
        self,
        title: str,
        merger: Merger,
        rows: Sequence[Incoming | Remark],
        plan: Addition,
        start: int,
        height: int,
    ) -> None:
        self._merger, self._start = merger, start
        self._planned = {item.work: item for item in plan.items}
        self.list = _Rows(rows, self._planned)
        spare = height - _CHROME - 1
        self._detail_lines = min(max(spare - len(rows), spare // 3, DETAIL_LINES), _MOST_DETAIL_LINES)
        self._has_aliases = any(each.alias for each in merger.incoming)
        super().__init__(title, self.list, self._detail_lines)

    def hints(self) -> Sequence[tuple[str, str]]:
        row, hints = self.list.current, [("enter", "apply")]
        if isinstance(row, Incoming):
            hints += [("space", "take" if row.left_out else "leave out")] * row.has_effect
            if row.offers and not row.separate:
                hints.append(("right", "settle" if row.conflicts else "compare"))
            if row.entry or row.first:
                hints.append(("A", "do not add" if row.separate else "add separately"))
        return [*hints, ("escape", "cancel"), ("*", "all or none"), ("J", "scroll details")]

    def opened(self) -> None:
        self.list.set_count(len(self.list.rows))
        self.list.ask_height(len(self.list.rows), chrome=self._detail_lines + _CHROME + self._has_aliases)
        self.list.go(self._start)
        self.follow_cursor()
        self._sum_up()

    def _sum_up(self) -> None:
        theme, incoming = self.theme, self._merger.incoming
        kept = [each for each in incoming if not (each.left_out and each.has_effect)]
        facts = [Text(words, _style(status, theme)) for status, words in tally(kept).items()]
        failed = sum(isinstance(row, Remark) and row.word != "notes" for row in self.list.rows)
        if left_out := failed + len(incoming) - len(kept):
            facts.append(Text(f"{left_out:,} left out", theme.error if failed else theme.muted))
        lines = [Text(" · ", theme.muted).join(facts)]
        if self._has_aliases:
            keys = plural(sum(bool(each.alias) for each in kept), "key")
            box = "[x]" if self._merger.keeps_their_keys else "[ ]"
            lines.append(
                Text.assemble(f"{box} Keep their {keys} citable, through ids (", ("i", theme.key), ")")
            )
        self.summary.update(Text("\n").join(lines))

    def describe(self) -> Sequence[Paragraph]:
        row, theme = self.list.current, self.theme
        if isinstance(row, Remark):
            return [plain(line) for line in row.lines]
        if row.status == "new":
            return entry_lines(self._planned[row.work].source, theme)
        if row.entry is None:
            return [plain(f"It came earlier in this import, as {self.list.key_of(row.first or row.work)}.")]
        document = row.entry.document
        where = row.entry.key + f" in {short_name(document)}" * (len(document.database.documents) > 1)
        waits = ". It stays as it is until you settle this" * bool(row.conflicts and not row.attachment)
        lines = [
            joined(
                plain(f"Already there as {where}", theme.heading),
                plain(f"  {row.reason}{waits}", theme.muted),
            )
        ]
        if row.their_key:
            lines.append(plain(f"Their citations use the key {row.their_key}.", theme.warning))
        lines += [plain(row.refusal, theme.warning)] * bool(row.refusal)
        if row.attachment:
            lines.append(plain(f"+ attaches {row.attachment}", theme.added))
        shown = [each for each in row.offers if each.taken or not row.settled]
        width = max((cell_len(each.name) for each in shown), default=0)
        return [*lines, *(line for offer in shown for line in self._offer_lines(offer, width))]

    def _offer_lines(self, offer: Offer, width: int) -> list[Paragraph]:
        theme = self.theme
        signs, styles = ("-", "+"), (theme.removed, theme.added)
        if not offer.taken:
            signs, styles = ("ours  ", "theirs"), (Style() if offer.kind == "conflict" else theme.muted,) * 2
        texts = without_long_agreement((offer.ours or "")[:_LONGEST], offer.theirs.text[:_LONGEST])
        ours, theirs = (plain(text or "(none)", style) for text, style in zip(texts, styles, strict=True))

        def label(name: str, sign: str) -> Text:
            return joined(plain(fit(name, width) + " ", theme.name), Text(f"{sign} ", theme.muted))

        if offer.ours is None and offer.taken:
            return [(label(offer.name, signs[1]), theirs)]
        mark_differences(ours, theirs, (Style(underline=True),) * 2)
        return [(label(offer.name, signs[0]), ours), (label("", signs[1]), theirs)]

    def act(self, key: str) -> bool:
        row, merger = self.list.current, self._merger
        work = row if isinstance(row, Incoming) else None
        if key == "enter":
            self._apply()
        elif key in ("right", "l") and work and work.offers and not work.separate:
            self.finish("compare")
        elif key == "A" and work and (work.entry or work.first):
            self.finish("separate")
        elif key == "space":
            self._toggle([work] if work else [])
            self.list.move(1)
        elif key == "*":
            self._toggle(merger.incoming)
        elif key == "i" and self._has_aliases:
            merger.keeps_their_keys = not merger.keeps_their_keys
            self._toggle([])
        else:
            return False
        return True

    def _apply(self) -> None:
        incoming = self._merger.incoming
        changing = [
            each for each in incoming if each.has_effect or (each.alias and self._merger.keeps_their_keys)
        ]
        if any(not each.left_out for each in changing):
            self.finish("apply")
        elif changing:
            self.refuse(ALL_LEFT_OUT)
        elif any(each.conflicts for each in incoming):
            self.refuse("only conflicts are left: → settles one, A adds it separately, Esc cancels")
        else:
            self.finish("apply")

    def _toggle(self, works: Sequence[Incoming]) -> None:
        changing = [each for each in works if each.has_effect]
        leave_out = not all(each.left_out for each in changing)
        for each in changing:
            each.left_out = leave_out
        self.list.redraw()
        self.refuse("")
        self._sum_up()

    def clicked_again(self) -> None:
        row = self.list.current
        if isinstance(row, Incoming) and row.has_effect:
            self._toggle([row])
        else:
            self.act("right")
