"""Quick looks at an entry, for work that visits all of a large library and needs little of each.

A value is *literal* if it is one piece of ASCII text without TeX commands or math. Each word that it prints
then stands in the entry's text, at most with braces inside, and can be looked for without reading any field.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache

from bibtui.core.encoding import readable
from bibtui.core.model.blocks import Entry
from bibtui.core.model.inheritance import may_inherit
from bibtui.core.model.macros import Scope
from bibtui.core.model.xdata import may_use_xdata
from bibtui.core.syntax.fast_path import LOWER_CASE, plain_field, read_value
from bibtui.core.syntax.grammar import PLAIN_FIELD, unliteral_field

Fields = tuple[tuple[str, str], ...]


def sample_of(entries: Sequence[Entry], most: int) -> Sequence[Entry]:
    """So many entries at most, from all over the list."""
    return entries[:: len(entries) // most + 1]


def resolved_value(entry: Entry, name: str) -> str:
    """One of the entry's own or inherited values, or ""."""
    lower = entry.text.lower()
    if entry.irregular is None and "xdata" not in lower:
        value = plain_field(entry.text, name, entry.scope.read) if name in lower else ""
        if value or "crossref" not in lower:
            return value
    return entry.document.resolved(entry).get(name, "")


def resolved_names(entry: Entry) -> Iterable[str]:
    """The names of the entry's own and inherited fields."""
    if entry.irregular is None and not may_inherit(entry, names := entry.field_names()):
        return names
    return entry.document.resolved(entry)


def unliteral_fields(entry: Entry) -> Fields:
    """Among these are all values that are inherited or not literal. So may be repeats, which do not count."""
    if entry.irregular is None:
        fields = _unless_inheriting(tuple(unliteral_field().findall(entry.text)), entry.scope)
        if fields is not None:
            return fields
    return tuple(entry.document.resolved(entry).items())


@lru_cache(maxsize=256)  # often it is just the month
def _unless_inheriting(found: Fields, scope: Scope) -> Fields | None:
    fields = []
    for written, raw in found:
        if written:
            name, value = LOWER_CASE[written], read_value(readable(raw), scope.read)
            if name in ("crossref", "xdata") or may_use_xdata(value):
                return None
            fields.append((name, value))
    return tuple(fields)


def bare_text(entry: Entry) -> str:
    """The entry's text in lower case, without braces. It has each word of a literal value or an ASCII key."""
    return entry.text.lower().replace("{", "").replace("}", "")


def words_with_commands(entry: Entry, bare: str) -> list[str] | None:
    """Given the `bare_text`: the runs between white space that have a backslash.

    None if more than these and lone macros may keep a value from being literal, or if one may be inherited.
    """
    text = entry.text
    if (
        entry.irregular
        or not text.isascii()
        or "$" in text
        or "#" in text
        or "crossref" in bare
        or "xdata" in bare
    ):
        return None
    if (first := text.find("\\")) < 0:
        return []
    stretch = text[text.rfind(" ", 0, first) + 1 : text.find(" ", text.rfind("\\"))]
    return [word for word in stretch.split() if "\\" in word]


def fields_that_spell(entry: Entry, word: str) -> Iterator[str]:
    """The names of the literal values that have the word, and perhaps of others."""
    for name, raw in PLAIN_FIELD.findall(entry.text.lower()) if entry.irregular is None else ():
        if word in raw or ("{" in raw and word in raw.replace("{", "").replace("}", "")):
            yield LOWER_CASE[name]
