"""The works that a search by title found, to choose one from."""

from collections.abc import Mapping, Sequence

from rich.text import Text

from bibtui.core.model.fields import creators_of, field_text, venue_of, year_of
from bibtui.core.tex.names import short_names
from bibtui.core.text import plural
from bibtui.exchange.catalogues.record import Record
from bibtui.exchange.catalogues.searching import Candidates
from bibtui.ui.dialogs.detailed_list import DETAIL_LINES, DetailedList
from bibtui.ui.text import fitted, joined, plain, spread
from bibtui.ui.theme import ThemeStyles
from bibtui.ui.widgets.line_list import LineList

_LONGEST = 1000


def _text(record: Record, name: str) -> str:
    return field_text(name, record.work.fields.get(name, "")[:_LONGEST])


def _title(record: Record) -> str:
    return ": ".join(filter(None, (_text(record, "title"), _text(record, "subtitle"))))


def _venue(record: Record) -> str:
    return field_text("journal", venue_of(record.work.fields)[:_LONGEST])


def _marks(record: Record, key: str | None, theme: ThemeStyles) -> list[Text]:
    marks = [
        (record.retraction, "retracted", theme.error),
        (record.concern, "concern raised", theme.warning),
        (record.is_preprint, "preprint", theme.warning),
        (key is not None, "in the library", theme.good),
    ]
    return [Text(word, style) for applies, word, style in marks if applies]


class _Rows(LineList, can_focus=False):
    """Two lines to a work."""

    def __init__(self, records: Sequence[Record], keys: Mapping[Record, str]) -> None:
        super().__init__()
        self._records, self._keys = records, keys

    @property
    def current(self) -> Record:
        return self._records[self.cursor // 2]

    def selectable(self, index: int) -> bool:
        return index % 2 == 0

    def extent(self, index: int) -> int:
        return 2

    def row(self, index: int, selected: bool) -> Text:
        record, theme = self._records[index // 2], self.theme
        if index % 2 == 0:
            left = joined(Text("▸ " if selected else "  "), plain(_title(record), "bold"))
            right = Text(", ").join(_marks(record, self._keys.get(record), theme))
        else:
            fields = record.work.fields
            facts = short_names(creators_of(fields), None), str(year_of(fields) or ""), _venue(record)
            left = plain("    " + " · ".join(filter(None, facts)), theme.muted)
            right = plain(record.source, theme.name)
        room = self.line_width - 1
        return spread(fitted(left, max(room - right.cell_len - 1, 1)), right, room)


class CandidateList(DetailedList[Record]):
    """`keys` has the key of each record that is in the library."""

    def __init__(self, text: str, found: Candidates, keys: Mapping[Record, str]) -> None:
        self._found, self._keys = found, keys
        self.list = _Rows(found.records, keys)
        super().__init__(f"Search: {text}", self.list, DETAIL_LINES - 1)

    def hints(self) -> Sequence[tuple[str, str]]:
        return [("enter", "choose"), ("escape", "change the words")]

    def opened(self) -> None:
        records, troubles = self._found
        self.list.set_count(2 * len(records))
        self.list.ask_height(2 * len(records), chrome=DETAIL_LINES + 8 + len(troubles))
        warnings = (plain(f"! {each}", self.theme.warning) for each in troubles)
        self.summary.update(Text("\n").join([Text(f"{plural(len(records), 'work')} found"), *warnings]))

    def describe(self) -> list[Text]:
        record, theme = self.list.current, self.theme
        facts = _venue(record), _text(record, "volume"), _text(record, "pages"), _text(record, "doi")
        lines = [
            plain(record.retraction and f"Retracted: {record.retraction}", theme.error),
            plain(record.concern, theme.warning),
            plain(f"Already there as {self._keys[record]}" if record in self._keys else "", theme.good),
            plain(_title(record), theme.heading),
            plain(_text(record, "author") or _text(record, "editor")),
            plain(" · ".join(filter(None, facts)), theme.muted),
        ]
        return [line for line in lines if line]

    def act(self, key: str) -> bool:
        if key == "enter":
            self.finish(self.list.current)
        return key == "enter"

    def clicked_again(self) -> None:
        self.finish(self.list.current)
