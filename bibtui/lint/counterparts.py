"""Fields that hold the same thing under the names of different types, dialects and exporters."""

from collections.abc import Mapping

_WHOLES = ("journal", "journaltitle", "booktitle", "howpublished")
_ISSUERS = ("school", "institution", "university", "publisher", "organization")
_PLACES = ("address", "location", "city")
COUNTERPARTS = (_WHOLES, _ISSUERS, _PLACES)
"""What they call the whole that a work is in, the body that issued it, and its place."""


def stand_in(name: str, fields: Mapping[str, str]) -> str | None:
    """The field that holds what belongs in `name`."""
    group = next((group for group in COUNTERPARTS if name in group), ())
    # A @misc has no other field for who issued it.
    others = (*_ISSUERS, *group) if name == "howpublished" else group
    return next((other for other in others if other != name and fields.get(other)), None)
