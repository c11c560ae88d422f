"""Writing RIS."""

import re
from collections.abc import Iterator, Sequence

from bibtui.core.model.blocks import Entry
from bibtui.exchange.export.items import CslItem, csl_item, surname, with_own_titles
from bibtui.exchange.formats.markup import plain
from bibtui.exchange.formats.ris import RIS_NAMES, RIS_TAGS, RIS_TYPES
from bibtui.exchange.work import first_of

# What is written, though reading has no use for it or takes it for something more general.
_TYPES = {
    "article-magazine": "MGZN",
    "article-newspaper": "NEWS",
    "review": "JOUR",
    "entry-encyclopedia": "ENCYC",
    "speech": "UNPB",
    "graphic": "ART",
    "song": "SOUND",
    "motion_picture": "MPCT",
    "legal_case": "CASE",
    "personal_communication": "PCOMM",
}
_MORE_TAGS = {
    "title-short": "ST",
    "container-title-short": "J2",
    "number-of-volumes": "NV",
    "original-title": "OP",
}


def write_ris(entries: Sequence[Entry]) -> Iterator[str]:
    """One record for each entry, with the CRLF line ends that the format prescribes."""
    for number, entry in enumerate(entries):
        tags = _tags(with_own_titles(csl_item(entry)))
        lines = [f"{tag}  - {plain(value)}\r\n" for tag, value in tags if value]
        yield "".join(["\r\n" * bool(number), *lines, "ER  - \r\n"])


def _tags(item: CslItem) -> Iterator[tuple[str, str]]:
    yield "TY", _TYPES.get(item["type"]) or RIS_TYPES.get(item["type"], ("GEN",))[0]
    yield "ID", item.get("id", "")
    for role, tags in RIS_NAMES.items():
        yield from ((tags[0], _name(person)) for person in item.get(role, ()))
    item["issue"] = first_of(item, "issue", "number", "collection-number")
    item["collection-title"] = ". ".join(
        item[name] for name in ("main-title", "collection-title") if name in item
    )
    yield from ((tags[0], item.get(name, "")) for name, tags in RIS_TAGS.items())
    yield from ((tag, item.get(name, "")) for name, tag in _MORE_TAGS.items() if name not in RIS_TAGS)
    issued = item.get("issued", {})
    yield "PY", f"{issued['date-parts'][0][0]:04}" if "date-parts" in issued else issued.get("literal", "")
    yield "DA", _date(issued) if "season" in issued or len(issued.get("date-parts", [[]])[0]) > 1 else ""
    yield "Y2", _date(item["accessed"]) if "accessed" in item else ""
    pages = item.get("page", "")
    yield from zip(
        ("SP", "EP"), pages.split("-") if re.fullmatch("[^-,]+-[^-,]+", pages) else [pages], strict=False
    )
    yield from (("SN", item.get(name, "")) for name in ("ISBN", "ISSN"))
    yield from (("KW", keyword.strip()) for keyword in re.split("[,;]", item.get("keyword", "")))
    yield "N1", item.get("note", "")


def _name(person: CslItem) -> str:
    if "literal" in person:  # the comma keeps a body's name from being split
        return person["literal"] if person["literal"] == "others" else f"{person['literal']},"
    return ", ".join((surname(person), person.get("given", ""), person.get("suffix", ""))).rstrip(", ")


def _date(date: CslItem) -> str:
    if "date-parts" not in date:
        return str(date["literal"])
    year, month, day = [*(f"{part:02}" for part in date["date-parts"][0]), "", ""][:3]
    return f"{year}/{month}/{day}/{date.get('season', '')}"
