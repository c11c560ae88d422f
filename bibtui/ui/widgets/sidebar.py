"""Filters by file, group, keyword, read status, type and year, with counts."""

from collections.abc import Sequence

from rich.text import Text

from bibtui.core.text import printable
from bibtui.library.search.facets import Facet, FacetCount
from bibtui.library.view import View
from bibtui.ui.text import wrap
from bibtui.ui.widgets.line_list import LineList
from bibtui.ui.widths import fit

_HEADINGS = {
    "source": "Files",
    "groups": "Groups",
    "keywords": "Keywords",
    "readstatus": "Read status",
    "type": "Types",
}
_TIME = ("year", "decade")
_EIGHTHS = " ▏▎▍▌▋▊▉█"


class Sidebar(LineList):
    """Rows are headings, blank lines and filters."""

    BORDER_TITLE = "Filter"

    def __init__(self, view: View) -> None:
        super().__init__(id="sidebar")
        self._view = view
        self._rows: list[FacetCount | str] = []
        self._tallest = 1
        self._counted = False

    @property
    def facet(self) -> Facet | None:
        """The filter under the cursor."""
        row = self._rows[self.cursor] if self._rows else None
        return row.facet if isinstance(row, FacetCount) else None

    def show(self, counts: Sequence[FacetCount]) -> None:
        """Take new counts. Keywords come last, as there may be thousands."""
        facet, self._rows, kind = self.facet, [], None
        for each in sorted(counts, key=lambda each: each.facet.kind == "keywords"):
            if each.facet.kind != kind:
                kind = each.facet.kind
                self._rows += [""] * bool(self._rows) + [_HEADINGS.get(kind, "Years")]
            self._rows.append(each)
        self._tallest = max((each.entries for each in counts if each.facet.kind in _TIME), default=1) or 1
        self._counted = True
        self.set_count(len(self._rows))
        places = (
            at for at, row in enumerate(self._rows) if isinstance(row, FacetCount) and row.facet == facet
        )
        self.go(next(places, self.cursor))

    def selectable(self, index: int) -> bool:
        return index < len(self._rows) and isinstance(self._rows[index], FacetCount)

    def row(self, index: int, selected: bool) -> Text:
        row, theme = self._rows[index], self.theme
        if isinstance(row, str):
            return Text(f" {row}", theme.heading)
        count = f" {row.entries:,}"
        room = self.line_width - 3 - len(count)
        line = Text("▸" if selected else " ").append(
            "✓" if row.facet in self._view.facets else " ", theme.good
        )
        if row.facet.kind in _TIME:
            eighths = max(round(row.entries / self._tallest * max(self.line_width - 16, 1) * 8), 1)
            line.append(fit(row.label, 6)).append(
                fit("█" * (eighths // 8) + _EIGHTHS[eighths % 8], room - 6), theme.key
            )
        else:
            line.append(fit(printable(row.label), room))
        return line.append(count, theme.muted)

    def empty_lines(self) -> list[Text]:
        nothing = "Nothing matches." if self._view.filtered else "Add entries to filter them here."
        message = nothing if self._counted else "Counting…"
        return [Text(" ") + line for line in wrap(Text(message, self.theme.muted), self.line_width - 2)]
