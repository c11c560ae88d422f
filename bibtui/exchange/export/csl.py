"""Writing CSL-JSON, from which Pandoc prints as it does from the .bib file."""

import json
from collections.abc import Sequence

from bibtui.core.model.blocks import Entry
from bibtui.core.model.inheritance import Inheritance
from bibtui.exchange.export.items import CslItem, csl_item


def write_csl_json(entries: Sequence[Entry]) -> str:
    """A JSON array with one item to a line."""
    if not entries:
        return "[]\n"
    # Pandoc reads any .bib file as biblatex, where a parent's title becomes the book's.
    inheritance = Inheritance(entries[0].document.database, "biblatex")
    items = [_item(entry, inheritance) for entry in entries]
    for number, item in enumerate(items, 1):
        item.setdefault("id", f"item-{number}")
    lines = ",\n".join(json.dumps(item, ensure_ascii=False) for item in items)
    return f"[\n{lines}\n]\n"


def _item(entry: Entry, inheritance: Inheritance) -> CslItem:
    inherited = {name: each.value for name, each in inheritance.of(entry).items()}
    fields = entry.document.resolved(entry) | inherited
    item = csl_item(entry, fields, is_rich=True)
    # Styles print an archive, which is of use only for an id that no other variable holds.
    if "archive" in item and sum(item["archive_location"] in str(value) for value in item.values()) > 1:
        del item["archive"], item["archive_location"]
    return item
