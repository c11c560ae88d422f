"""The container of the main screen's panes."""

from textual.widget import Widget


class Panes(Widget):
    """Its children cover it, so it is not worth drawing."""

    BLANK = True
