"""Writing CSL-JSON."""

import json
from collections.abc import Sequence

from bibtui.core.model.blocks import Entry
from bibtui.core.tex import TexMacros, to_spans, to_unicode
from bibtui.exchange.export.items import csl_item


def write_csl_json(entries: Sequence[Entry]) -> str:
    """A JSON array with one item to a line."""
    items = [csl_item(entry, _rich_text) for entry in entries]
    for number, item in enumerate(items, 1):
        item.setdefault("id", f"item-{number}")
    lines = ",\n".join(json.dumps(item, ensure_ascii=False) for item in items)
    return f"[\n{lines}\n]\n" if items else "[]\n"


def _rich_text(tex: str, macros: TexMacros) -> str:
    if "\\" not in tex:
        return to_unicode(tex, macros)
    pieces = []
    for text, italic, bold in to_spans(tex, macros):
        text = f"<i>{text}</i>" if italic else text
        pieces.append(f"<b>{text}</b>" if bold else text)
    return "".join(pieces)
