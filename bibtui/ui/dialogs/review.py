"""The list in which every change to many entries is seen, and thinned out, before it is made."""

from collections.abc import Callable, Sequence
from itertools import filterfalse
from typing import Generic, NamedTuple

from rich.cells import cell_len
from rich.style import Style
from rich.text import Text

from bibtui.core.model.blocks import Block, Entry
from bibtui.core.text import plural, printable, some_of
from bibtui.library.file_names import short_name
from bibtui.library.review import Difference, Part, Proposal, Value, block_title, consequences, folded
from bibtui.library.search.columns import cells
from bibtui.ui.dialogs.detailed_list import ALL_LEFT_OUT, DETAIL_LINES, DetailedList
from bibtui.ui.diffs import visible
from bibtui.ui.text import fit_key, fitted, joined, plain
from bibtui.ui.theme import ThemeStyles
from bibtui.ui.widgets.line_list import LineList
from bibtui.ui.widths import fit

_MOST_DIFFERENCES = 20
_LONGEST = 300
_WIDEST_NAME = 24
_SAMPLE = 500


class _Row(NamedTuple, Generic[Value]):
    """Parts that are alike, one of them once they are unfolded, or a block that cannot be changed."""

    block: Block
    parts: Sequence[Part[Value]]
    reason: str = ""
    is_member: bool = False
    """Whether it stands under an unfolded row."""


def _side(lead: str, words: str, trail: str, style: Style, theme: ThemeStyles) -> Text:
    words = visible(words[:_LONGEST] + "…" * (len(words) > _LONGEST))
    return joined(plain(lead, theme.muted), plain(words, style), plain(trail, theme.muted))


def _in_short(difference: Difference, width: int, theme: ThemeStyles) -> Text:
    """Before and after on one line, with as much around them as fits."""
    _, lead, old, new, trail = difference
    if not (lead or trail or (old and new)):
        return joined(
            Text("+ " if new else "− "),
            _side("", old or new, "", theme.added if new else theme.removed, theme),
        )
    half = (width - 3) // 2
    room = max(half - max(cell_len(old), cell_len(new)), 0)
    lead = _near_end(lead, max(room // 2, room - cell_len(trail)))
    trail = _near_end(trail[::-1], room - cell_len(lead))[::-1]
    before = fitted(_side(lead, old, trail, theme.removed, theme), half)
    return joined(before, Text(" → "), _side(lead, new, trail, theme.added, theme))


def _near_end(text: str, room: int) -> str:
    """The end of `text` that fits, in whole words if it has any."""
    if cell_len(text) <= room:
        return text
    part = text[max(len(text) - room + 1, 0) :]
    while part and cell_len(part) >= room:
        part = part[1:]
    return f"…{part.partition(' ')[2] if ' ' in part.strip() else part}" if room > 0 else ""


def _gist(block: Block) -> str:
    if isinstance(block, Entry):
        return " · ".join(filter(None, cells(block, ("author", "year", "title"))))
    return " ".join(block.source[:_LONGEST].split())


class Overview(NamedTuple, Generic[Value]):
    """What the list shows at first, and the parts that have `consequences`."""

    rows: list[_Row[Value]]
    grave: list[Part[Value]]


def overview_of(proposal: Proposal[Value]) -> Overview[Value]:
    """For a large proposal this takes a while."""
    rows = [_Row(group[0].block, group) for group in folded(proposal.parts)]
    rows += [_Row(block, (), reason=reason) for block, reason in proposal.refused]
    return Overview(rows, [part for part in proposal.parts if part.deletes or part.new_keys])


class _Rows(LineList, Generic[Value], can_focus=False):
    def __init__(self, proposal: Proposal[Value], rows: list[_Row[Value]]) -> None:
        super().__init__()
        self.rows: list[_Row[Value] | int] = [*rows]
        """Under an unfolded row, each of its parts is just its number, as there may be very many."""
        self._cautions = len(proposal.cautions)
        self.left_out: set[Part[Value]] = set()
        names = [self._title(row) for row in rows[:_SAMPLE]]
        self._name_width = max(
            map(cell_len, names + [block_title(each.block) + "  " for each in proposal.parts[:_SAMPLE]])
        )
        self._field_width = max(len(self._field(row)) for row in rows[:_SAMPLE])

    @property
    def current(self) -> _Row[Value]:
        return self._at(self.cursor)

    def _at(self, index: int) -> _Row[Value]:
        if not isinstance(row := self.rows[index], int):
            return row
        part = self._at(index - row - 1).parts[row]
        return _Row(part.block, [part], is_member=True)

    def is_unfolded(self, index: int) -> bool:
        return self.rows[index + 1 : index + 2] == [0]

    def unfold(self) -> None:
        parts, after = self.current.parts, self.cursor + 1
        if len(parts) > 1 and not self.is_unfolded(self.cursor):
            self.rows[after:after] = range(len(parts))
            self.rebuild()
            self.move(1)

    def fold(self) -> None:
        row = self.rows[self.cursor]
        head = self.cursor - row - 1 if isinstance(row, int) else self.cursor
        if self.is_unfolded(head):
            del self.rows[head + 1 : head + 1 + len(self._at(head).parts)]
            self.rebuild()
            self.go(head)

    def toggle(self, parts: Sequence[Part[Value]]) -> None:
        if self.left_out.issuperset(parts):
            self.left_out.difference_update(parts)
        else:
            self.left_out.update(parts)
        self.redraw()

    def rebuild(self) -> None:
        self.set_count(len(self.rows))
        self.ask_height(len(self.rows), chrome=DETAIL_LINES + 9 + 2 * self._cautions)

    @staticmethod
    def _title(row: _Row[Value]) -> str:
        return (
            f"› {len(row.parts):,} alike"
            if len(row.parts) > 1
            else "  " * row.is_member + block_title(row.block)
        )

    @staticmethod
    def _field(row: _Row[Value]) -> str:
        part = row.parts[0] if row.parts else None
        return (
            part.differences[0].field
            if part and part.differences and not (part.deletes or part.new_keys)
            else ""
        )

    def row(self, index: int, selected: bool) -> Text:
        row, theme = self._at(index), self.theme
        out = len(self.left_out.intersection(row.parts)) if self.left_out else 0
        box = " ✗ " if row.reason else "[ ]" if out == len(row.parts) else "[-]" if out else "[x]"
        name_width, field_width = (
            min(self._name_width, self.line_width // 4, _WIDEST_NAME),
            min(self._field_width, 10),
        )
        name = self._title(row).replace("›", "⌄") if self.is_unfolded(index) else self._title(row)
        line = joined(
            Text("▸" if selected else " "),
            Text(f"{box} ", theme.error if row.reason else theme.muted if out else theme.good),
            Text(fit_key(printable(name), name_width) + " ", "bold" if len(row.parts) > 1 else theme.key),
            Text(fit(printable(self._field(row)), field_width) + " " if field_width else "", theme.name),
        )
        what = self._what(row, self.line_width - line.cell_len - 1)
        return joined(line, Text(what.plain, theme.muted) if row.parts and out == len(row.parts) else what)

    def _what(self, row: _Row[Value], width: int) -> Text:
        theme = self.theme
        if row.reason:
            return plain(f"left out: {row.reason}", theme.muted)
        part = row.parts[0]
        if part.deletes:
            stays = dict.fromkeys(part.citations[key] for key in part.deletes if key in part.citations)
            keeps = f", keeps {some_of(list(stays))}" * bool(stays)
            return plain(
                f"deletes {some_of(list(part.deletes)) or 'the entry'}{keeps}", theme.error + Style(bold=True)
            )
        if part.new_keys:
            return plain(f"renames {', '.join(map(' → '.join, part.new_keys.items()))}", theme.warning)
        if not part.differences:
            return plain(part.summary) or Text("white space only", theme.muted)
        more = f"  +{len(part.differences) - 1}" * (len(part.differences) > 1)
        return joined(_in_short(part.differences[0], width - len(more), theme), Text(more, theme.muted))


class Review(DetailedList[list[Part[Value]]]):
    """The answer is the parts that are taken. `more` gives further lines about a part."""

    def __init__(
        self,
        proposal: Proposal[Value],
        overview: Overview[Value],
        more: Callable[[Part[Value]], Sequence[Text]],
    ) -> None:
        self._proposal, self._grave, self._more = proposal, overview.grave, more
        self.list = _Rows(proposal, overview.rows)
        super().__init__(proposal.title, self.list)

    def hints(self) -> Sequence[tuple[str, str]]:
        if not self._proposal.parts:
            return [("escape", "close")]
        row = self.list.current
        folding = [("left", "fold")] if row.is_member or self.list.is_unfolded(self.list.cursor) else []
        folding = folding or [("right", "show each")] * (len(row.parts) > 1)
        return [
            ("enter", "apply"),
            ("space", "leave out"),
            *folding,
            ("escape", "cancel"),
            ("*", "all or none"),
        ]

    def opened(self) -> None:
        self.list.rebuild()
        self._sum_up()

    def on_unmount(self) -> None:
        # A closed screen is a reference cycle, and may be kept for long.
        self.app.free_later(self._proposal, self.list.rows)
        del self._proposal
        self.list.rows, self.list.left_out, self._grave = [], set(), []

    def _taken(self) -> list[Part[Value]]:
        return list(filterfalse(self.list.left_out.__contains__, self._proposal.parts))

    def _sum_up(self) -> None:
        left_out, total, theme = self.list.left_out, len(self._proposal.parts), self.theme
        count = f"{total - len(left_out):,} of " * bool(left_out) + plural(total, "change")
        grave = filterfalse(left_out.__contains__, self._grave)
        facts = [Text(count), *(plain(each, theme.warning) for each in consequences(grave))]
        if refused := len(self._proposal.refused):
            facts.append(Text(f"{refused:,} cannot be made (at the end)", theme.error))
        cautions = (plain(f"! {each}", theme.warning) for each in self._proposal.cautions)
        self.summary.update(Text("\n").join([Text(" · ", theme.muted).join(facts), *cautions]))

    def describe(self) -> list[Text]:
        row, theme = self.list.current, self.theme
        if not row.parts:
            return [plain(f"{block_title(row.block)} is left as it is: {row.reason}")]
        part, places = row.parts[0], [block_title(each.block) for each in row.parts[:2]]
        several_files = len(row.block.document.database.documents) > 1 and len(places) == 1
        others = f" and {len(row.parts) - 2:,} more" * (len(row.parts) > 2)
        where = ", ".join(places) + others + f" in {short_name(row.block.document)}" * several_files
        lines = [joined(plain(where, theme.heading), plain(f"  {part.note}", theme.muted))]
        if part.deletes:
            source = " ".join(row.block.source[: 4 * _LONGEST].split())
            lines.append(_side("- ", source, "", theme.error, theme))
        elif part.summary:
            lines += [plain(_gist(each.block)) for each in row.parts[:_MOST_DIFFERENCES]]
        for _, lead, old, new, trail in part.differences[:_MOST_DIFFERENCES]:
            for sign, words, style in (("- ", old, theme.removed), ("+ ", new, theme.added)):
                if lead or words or trail:
                    lines.append(joined(Text(sign), _side(lead, words, trail, style, theme)))
        return [*lines, *self._more(part)]

    def act(self, key: str) -> bool:
        rows = self.list
        if key == "enter":
            if taken := self._taken():
                self.finish(taken)
            else:
                self.refuse(ALL_LEFT_OUT)
        elif key in ("space", "*"):
            rows.toggle(rows.current.parts if key == "space" else self._proposal.parts)
            rows.move(int(key == "space"))
            self.refuse("")
            self._sum_up()
        elif key in ("right", "l"):
            rows.unfold()
        elif key in ("left", "h"):
            rows.fold()
        else:
            return False
        return True

    def clicked_again(self) -> None:
        self.list.toggle(self.list.current.parts)
        self._sum_up()
