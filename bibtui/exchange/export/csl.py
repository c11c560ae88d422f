"""Writing CSL-JSON, from which Pandoc prints as it does from the .bib file."""

import json
import re
from collections.abc import Iterator, Sequence

from bibtui.core.model.blocks import Entry
from bibtui.core.model.inheritance import Inheritance, may_inherit
from bibtui.exchange.conversion.draft import draft_fields
from bibtui.exchange.export.items import CslItem, csl_item

# Pandoc takes a note that starts like "Accessed: May" for another variable, and does not print it.
_VARIABLE = re.compile(r"(?:[^\W\d]|-)+:")


def write_csl_json(entries: Sequence[Entry]) -> Iterator[str]:
    """A JSON array with one item to a line."""
    if not entries:
        yield "[]\n"
        return
    # Pandoc reads any .bib file as biblatex, where a parent's title becomes the book's.
    inheritance = Inheritance(entries[0].document.database, "biblatex")
    for number, entry in enumerate(entries, 1):
        item = _item(entry, inheritance)
        item.setdefault("id", f"item-{number}")
        yield (",\n" if number > 1 else "[\n") + json.dumps(item, ensure_ascii=False)
    yield "\n]\n"


def _with_macro_names(entry: Entry) -> dict[str, str]:
    """The fields that use a macro which is not defined, with its name in its place."""
    scope = entry.scope
    if all(scope.get(name) is not None for name in entry.macros_used()):
        return {}
    return {
        field.name: "".join((scope.get(text) if is_macro else None) or text for text, is_macro in field.parts)
        for field in draft_fields(entry)
        if any(is_macro and scope.get(text) is None for text, is_macro in field.parts)
    }


def _item(entry: Entry, inheritance: Inheritance) -> CslItem:
    fields = entry.document.resolved(entry) | _with_macro_names(entry)
    if may_inherit(entry, fields):
        fields |= {name: each.value for name, each in inheritance.of(entry).items()}
    item = csl_item(entry, fields, is_rich=True)
    # Styles print an archive, which is of use only for an id that no other variable holds.
    if "archive" in item and sum(item["archive_location"] in str(value) for value in item.values()) > 1:
        del item["archive"], item["archive_location"]
    if _VARIABLE.match(item.get("note", "")):
        item["note"] = f" {item['note']}"
    for people in (value for value in item.values() if isinstance(value, list)):
        for person in people:
            if person.get("family", "")[:1].islower():  # or Pandoc would cut a particle off al-Farabi
                person.setdefault("non-dropping-particle", "")
    return item
