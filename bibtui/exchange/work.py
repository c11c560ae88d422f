"""A work on its way into a library, before it has a key, a dialect or a layout."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from bibtui.core.errors import BibError
from bibtui.core.model.blocks import Entry
from bibtui.core.model.macros import MONTHS
from bibtui.core.text import some_of

ISO_DATE = re.compile(r"(-?[0-9]{4})(?:-(0[1-9]|1[0-2])(?:-(0[1-9]|[12][0-9]|3[01]))?)?")
MONTH_MACROS = tuple(MONTHS)
_MOST_UNREAD = 40

LeaveOut = Callable[[str], None]
"""Is told why a record cannot be read. If it returns, reading goes on with the next."""


@dataclass(eq=False)
class Work:
    """A draft. Its values are TeX; its type and field names are biblatex's unless it has an `entry`."""

    type: str
    fields: dict[str, str]
    key: str = ""
    """The key it would like to keep."""
    entry: Entry | None = None
    """The BibTeX it was read from, in a document that belongs to no library."""
    notes: list[str] = field(default_factory=list)
    """What the user should know of how it was read."""
    unread: list[str] = field(default_factory=list)
    """The tags or variables of its record that no field was made of."""
    attachment: Path | None = None
    """The file that it was found in, which its entry is to link to."""

    def resolved(self) -> dict[str, str]:
        """The fields, with those inherited in the text it came from."""
        return self.entry.document.resolved(self.entry) if self.entry else self.fields


def refuse(reason: str) -> None:
    """The `LeaveOut` for all or nothing."""
    raise BibError(reason)


def note_unread(works: list[Work], lead: str) -> list[Work]:
    """The works of one file, of which the first now says what was not read of any."""
    if names := sorted({name for work in works for name in work.unread}):
        works[0].notes.append(f"{lead} {some_of(names, _MOST_UNREAD)}")
    return works


def month_number(text: str) -> int | None:
    """The month that `9`, `sep`, `Sept.` or `September` names."""
    word = text.strip().rstrip(".").lower()
    if re.fullmatch("0?[1-9]|1[0-2]", word):
        return int(word)
    names = enumerate(MONTHS.values(), 1)
    return next((number for number, name in names if len(word) > 2 and name.lower().startswith(word)), None)


def date_parts(date: str) -> list[int]:
    """The year, month and day of an ISO date, as far as it has them; nothing for other text."""
    found = ISO_DATE.fullmatch(date)
    return [int(part) for part in found.groups() if part] if found else []


def iso_date(parts: list[int]) -> str:
    """The inverse of `date_parts`."""
    return "-".join(f"{part:0{4 + (part < 0) if index == 0 else 2}}" for index, part in enumerate(parts))


def first_of(fields: Mapping[str, str], *names: str) -> str:
    """The value of the first of these fields that has one."""
    for name in names:
        if value := fields.get(name):
            return value
    return ""
