"""Which panes the main screen shows, and how it stacks them."""

from typing import NamedTuple

from textual.geometry import Size

LAYOUTS = {"auto": "to suit the width", "side": "side by side", "stacked": "stacked", "table": "table alone"}
_SIDE_BY_SIDE_FROM = 110
_THREE_PANES_FROM = 40
_SIDEBAR_WIDTH = 27


class Layout(NamedTuple):
    """`classes` are those that `app.tcss` sizes the panes by."""

    shows_entry: bool
    shows_problems: bool
    classes: dict[str, bool]


def arrange(size: Size, chosen: str, focused: str, *, problems_open: bool, sidebar: bool) -> Layout:
    """Without room for three stacked panes, the entry and the problems take turns."""
    narrow = size.width - _SIDEBAR_WIDTH * sidebar < _SIDE_BY_SIDE_FROM
    stacked = chosen == "stacked" or (chosen != "side" and narrow)
    crowded = stacked and size.height < _THREE_PANES_FROM
    problems = problems_open and (focused == "problems" or not crowded)
    entry = focused == "fields" or not (chosen == "table" or (crowded and problems))
    focus = {"in-fields": focused == "fields", "in-problems": focused == "problems"}
    return Layout(entry, problems, {"narrow": narrow, "stacked": stacked, **focus})
