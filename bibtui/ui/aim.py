"""Where the table's cursor is to go, while a search or sort has not yet brought that row."""

from dataclasses import dataclass, field

from bibtui.core.model.blocks import Entry
from bibtui.library.view import View


@dataclass
class Aim:
    """To `entry`, or to `row` if that is not shown, and then on by each of `moves`.

    So keys end on the same entry however long the search takes.
    """

    entry: Entry | None
    row: int
    moves: list[int] = field(default_factory=list)

    def row_in(self, view: View) -> int | None:
        """None while the rows found so far cannot tell."""
        if view.sorting:
            return None
        row, rows = self.row, view.rows
        if self.entry is not None and rows[row : row + 1] != [self.entry]:
            try:
                row = rows.index(self.entry)
            except ValueError:
                if not view.complete:
                    return None
        for move in (0, *self.moves):
            if row + move >= len(rows) and not view.complete:
                return None
            row = max(min(row + move, len(rows) - 1), 0)
        return row
