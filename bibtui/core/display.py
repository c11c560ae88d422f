"""Field values as a reader wants to see them."""

import re
from collections.abc import Mapping

from bibtui.core.datamodel import VENUE_FIELDS, is_verbatim
from bibtui.core.encoding import readable
from bibtui.core.tex import TexMacros, to_unicode

_YEAR = re.compile(r"(?<!\d)\d{4}(?!\d)")
_SHORT_YEAR = re.compile(r"-?\d{1,4}(?!\d)")
# Controls, and the bidirectional overrides that would reorder the text around a value.
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")


def printable(text: str, *, keep: str = "") -> str:
    """`text` with each character a terminal would obey as a visible one, but for those in `keep`."""
    if text.isprintable():
        return text
    return _CONTROL.sub(lambda found: found[0] if found[0] in keep else _picture(found[0]), readable(text))


def _picture(control: str) -> str:
    return chr(0x2400 + ord(control)) if control < " " else "\ufffd"


def plural(count: int, noun: str, nouns: str = "") -> str:
    """A count with its noun: "1 entry", "4,839 entries"."""
    if count == 1:
        return f"1 {noun}"
    return f"{count:,} {nouns or (noun[:-1] + 'ies' if noun.endswith('ry') else noun + 's')}"


def field_text(name: str, value: str, macros: TexMacros | None = None) -> str:
    """A value in Unicode. URLs, DOIs, paths and keys stay as written."""
    return value if is_verbatim(name) else to_unicode(value, macros)


def year_of(fields: Mapping[str, str]) -> int | None:
    """The year of publication, from `year` or biblatex's `date`."""
    for name in ("year", "date"):
        value = fields.get(name, "")
        if len(value) == 4 and value.isascii() and value.isdigit():
            return int(value)
        if found := _SHORT_YEAR.fullmatch(value.partition("/")[0]) or _YEAR.search(value):
            return int(found[0])
    return None


def venue_of(fields: Mapping[str, str]) -> str:
    """Where the work appeared, still in TeX."""
    return next((fields[name] for name in VENUE_FIELDS if fields.get(name)), "")


def creators_of(fields: Mapping[str, str]) -> str:
    """The authors, else the editors, still in TeX."""
    return fields.get("author") or fields.get("editor") or ""
