"""biblatex's references to one field of an @xdata entry, as in `author = {xdata=key-author}`."""

import re
from collections.abc import Callable, Iterator

from bibtui.core.tex.names import split_names

# It is a whole value, or a whole item of a list. As hyphens divide it, the key cannot hold one.
_REFERENCE = re.compile(
    r"(?:\A\s*+|(?<=\sand\s)\s*+)xdata=(?P<key>[^\s-]++)-(?P<field>[^\s-]++)(?:-(?P<item>[0-9]{1,9}))?"
    r"(?=\s*+\Z|\s++and\s)",
    re.IGNORECASE,
)


def may_use_xdata(text: str) -> bool:
    """A quick test, for a value or a whole entry."""
    return "=" in text and ("data=" in text or "DATA=" in text or "Data=" in text)


def xdata_references(value: str) -> Iterator[re.Match[str]]:
    """Each reference in a value, with the groups `key`, `field` and `item`."""
    return _REFERENCE.finditer(value) if may_use_xdata(value) else iter(())


def with_xdata(value: str, look_up: Callable[[str, str], str | None]) -> str:
    """The value with each reference replaced by what `look_up` gives for its key and field."""

    def text_for(reference: re.Match[str]) -> str:
        text = look_up(reference["key"], reference["field"].lower())
        if text is not None and reference["item"]:
            items = {number: text[start:end] for number, (start, end) in enumerate(split_names(text), 1)}
            text = items.get(int(reference["item"]))
        return reference[0] if text is None else text

    return _REFERENCE.sub(text_for, value)
