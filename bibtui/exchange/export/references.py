"""Readable author-year references, in plain text and Markdown."""

import re
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from bibtui.core.model.blocks import Entry
from bibtui.core.tex.names import is_east_asian
from bibtui.core.text import capitalised, printable
from bibtui.exchange.export.items import PARTS, CslItem, csl_item, surname, with_own_titles
from bibtui.exchange.links import arxiv_page, doi_page, quoted

_MOST_NAMES = 20
_MARKDOWN_SIGN = re.compile(r"[\\`*_{}\[\]<>#|~^$@]|&(?! )|:(?=[\w+-]++:)")
_LIST_MARKER = re.compile(r"^(?:[-+:=(]|\w+[.)](?= |$))")


class _Run(NamedTuple):
    text: str
    style: Literal["plain", "italic", "link"] = "plain"


def formatted_reference(entry: Entry) -> str:
    """The entry as one line of plain text."""
    return printable("".join(run.text for run in _runs(entry)).strip())


def write_text(entries: Sequence[Entry]) -> Iterator[str]:
    """The references, with blank lines between them."""
    for number, entry in enumerate(entries):
        yield "\n" * bool(number) + formatted_reference(entry) + "\n"


def write_markdown(entries: Sequence[Entry]) -> Iterator[str]:
    """The references as a list."""
    lines = ("".join(map(_markdown, _runs(entry))).strip() for entry in entries)
    # What starts like a list item would become a list inside the list.
    escaped = (_LIST_MARKER.sub(lambda found: f"{found[0][:-1]}\\{found[0][-1]}", line) for line in lines)
    return (f"- {line}\n" for line in escaped)


def _markdown(run: _Run) -> str:
    if run.style == "link" and re.match("(?i)https?://", run.text):
        return f"<{quoted(run.text)}>"
    text = _MARKDOWN_SIGN.sub(r"\\\g<0>", printable(run.text))
    return f"*{text.strip()}*" if run.style == "italic" else text


def _runs(entry: Entry) -> Iterator[_Run]:
    item = with_own_titles(csl_item(entry))
    year = _years(item.get("issued", {})) or item.get("status", "n.d.")
    creators = _people(item.get("author", [])) or _editors(item)
    container = item.get("container-title")
    title = [_Run(item["title"], "plain" if container else "italic")] if "title" in item else []
    # A work without an author goes by its title.
    sentences = [[*([_Run(creators)] if creators else title or [_Run(entry.key)]), _Run(f" ({year})")]]
    sentences += [title if creators else [], list(_venue(item))]
    details = list(_details(item))
    for sentence in filter(None, [*sentences, *([_Run(detail)] for detail in details if detail)]):
        yield from sentence
        yield _Run(" " if sentence[-1].text.endswith((".", "?", "!")) else ". ")
    if "DOI" in item:
        yield _Run(doi_page(item["DOI"]), "link")
    elif "URL" in item or "archive" in item:
        yield _Run(item.get("URL") or arxiv_page(item["archive_location"]), "link")


def _years(date: CslItem) -> str:
    years = dict.fromkeys(end[0] for end in date.get("date-parts", ()))
    return "–".join(f"{-year} BC" if year < 0 else str(year or "") for year in years) or date.get(
        "literal", ""
    )


def _details(item: CslItem) -> Iterator[str]:
    kind, edition = item["type"], item.get("edition", "")
    if "main-title" in item:
        is_numbered = "volume" in item and kind not in PARTS
        yield f"Vol. {item['volume']} of {item['main-title']}" if is_numbered else item["main-title"]
    if kind not in PARTS and "author" in item and "editor" in item and not kind.startswith("article"):
        yield _editors(item)
    if "translator" in item:
        yield f"{_people(item['translator'])} (Trans.)"
    if edition:
        yield f"Edition {edition}" if edition.isdigit() else f"{edition.removesuffix(' edition')} edition"
    genre = capitalised(item.get("genre", {"report": "Technical report", "patent": "Patent"}.get(kind, "")))
    yield f"{genre} {item.get('number', '')}".strip() if kind in ("report", "patent") else genre
    if kind == "speech":
        yield ", ".join(item[name] for name in ("event", "event-place") if name in item)
    if not kind.startswith("article"):
        yield ", ".join(item[name] for name in ("publisher", "publisher-place") if name in item)
    if "original-date" in item:
        yield f"First published {_years(item['original-date'])}"
    if kind in ("manuscript", "speech", "document"):
        yield item.get("note", "")


def _venue(item: CslItem) -> Iterator[_Run]:
    if "container-title" not in item:
        return
    is_part = item["type"] in PARTS
    if is_part:
        yield _Run(f"In {_editors(item)}, " if "author" in item and "editor" in item else "In ")
    yield _Run(item["container-title"], "italic")
    numbers = item.get("volume", "") + (f"({item['issue']})" if "issue" in item else "")
    pages = item.get("page", "").replace("-", "–")
    if is_part:
        numbers = numbers and f"vol. {numbers}"
        pages = pages and f"{'pp.' if '–' in pages else 'p.'} {pages}"
    yield from (_Run(f", {each}") for each in (numbers, pages) if each)


def _editors(item: CslItem) -> str:
    editors = item.get("editor", [])
    return f"{_people(editors)} ({'Eds.' if len(editors) > 1 else 'Ed.'})" if editors else ""


def _people(people: list[CslItem]) -> str:
    names = [_person(person) for person in people[: _MOST_NAMES + 1]]
    if len(names) > _MOST_NAMES or (len(names) > 1 and names[-1] == "others"):
        return f"{', '.join(names[:-1])}, et al."
    return f"{', '.join(names[:-1])}, & {names[-1]}" if len(names) > 1 else "".join(names)


def _person(person: CslItem) -> str:
    if is_east_asian(whole := f"{surname(person)} {person.get('given', '')}".strip()):
        return whole  # these scripts have no initials
    words = re.findall(r"(-?)([^\W\d_])[^\s.-]*+", person.get("given", ""))
    initials = "".join(f"{hyphen or ' '}{letter}." for hyphen, letter in words).strip()
    return ", ".join(filter(None, (surname(person), initials, person.get("suffix"))))
