"""Field values as a reader wants to see them."""

import re
from collections.abc import Mapping

from bibtui.core.model.datamodel import VENUE_FIELDS, is_verbatim
from bibtui.core.tex import TexMacros, to_unicode

_YEAR = re.compile(r"(?<!\d)\d{4}(?!\d)")
_EARLY_DATE = re.compile(r"-\d{4}(?=[-?~%])")
_SHORT_YEAR = re.compile(r"-?\d{1,4}(?!\d)")


def field_text(name: str, value: str, macros: TexMacros | None = None) -> str:
    """A value in Unicode. URLs, DOIs, paths and keys stay as written."""
    return value if is_verbatim(name) else to_unicode(value, macros)


def year_of(fields: Mapping[str, str]) -> int | None:
    """The year of publication, from `year` or biblatex's `date`."""
    for name in ("year", "date"):
        value = fields.get(name, "")
        if len(value) == 4 and value.isascii() and value.isdigit():
            return int(value)
        start = value.partition("/")[0]
        if len(start) <= 2 and _YEAR.search(value):  # a day or month, as in 03/04/2021
            start = ""
        if found := _SHORT_YEAR.fullmatch(start) or _EARLY_DATE.match(start) or _YEAR.search(value):
            return int(found[0])
    return None


def venue_of(fields: Mapping[str, str]) -> str:
    """Where the work appeared, still in TeX."""
    return next((fields[name] for name in VENUE_FIELDS if fields.get(name)), "")


def creators_of(fields: Mapping[str, str]) -> str:
    """The authors, else the editors, still in TeX."""
    return fields.get("author") or fields.get("editor") or ""
