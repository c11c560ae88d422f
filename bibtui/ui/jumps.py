"""The way back and forward through jumps in the table, as in a browser."""

from collections import deque
from typing import NamedTuple

from bibtui.core.model.blocks import Entry
from bibtui.library.search.facets import Facet

_MOST_PLACES = 100


class Place(NamedTuple):
    """An entry, with the search and filters under which it was seen."""

    entry: Entry | None
    query: str
    facets: frozenset[Facet]


class Jumps:
    """The places behind and ahead. Those whose entry has been deleted are passed over."""

    def __init__(self) -> None:
        self._behind: deque[Place] = deque(maxlen=_MOST_PLACES)
        self._ahead: deque[Place] = deque(maxlen=_MOST_PLACES)

    def leave(self, place: Place) -> None:
        """A jump starts here."""
        self._behind.append(place)
        self._ahead.clear()

    def back(self, here: Place) -> Place | None:
        """Where the last jump started."""
        return _step(self._behind, self._ahead, here)

    def forward(self, here: Place) -> Place | None:
        """Where `back` was last called."""
        return _step(self._ahead, self._behind, here)


def _step(towards: deque[Place], away: deque[Place], here: Place) -> Place | None:
    while towards:
        place = towards.pop()
        if place != here and place.entry and place.entry.document.holds(place.entry):
            away.append(here)
            return place
    return None
