"""Fields that the styles do not read, as their names are wrong or unknown."""

from collections.abc import Iterator
from functools import lru_cache

from bibtui.core.edit import editing
from bibtui.core.model.blocks import Entry
from bibtui.core.model.changes import Edit
from bibtui.core.model.datamodel import BIBLATEX_FIELDS, BIBTEX_FIELDS, BOOKKEEPING, Dialect, word_set
from bibtui.core.syntax.grammar import is_name
from bibtui.lint.checked_block import CheckedBlock
from bibtui.lint.rewriting import removal, rewriting
from bibtui.lint.rule import BlockProblem, Fix, block_rule, excerpt, has_any
from bibtui.lint.spelling import nearest_spelling

_WIDELY_KNOWN = frozenset({"url", "doi", "pmc", "pmid", "keywords", "issn", "isbn", "eprint"}) | BOOKKEEPING
_KNOWN: dict[Dialect, frozenset[str]] = {
    "bibtex": BIBTEX_FIELDS | _WIDELY_KNOWN,
    "biblatex": BIBLATEX_FIELDS | _WIDELY_KNOWN,
}
# Names that other tools and styles use on purpose, though they are a letter away from a standard one.
_DELIBERATE = frozenset(
    {
        *("fjournal", "ajournal", "xjournal", "eissn", "e-issn", "eisbn", "e-isbn", "lccn", "pmcid", "issnl"),
        *(
            "notes",
            "annotate",
            "keyword",
            "files",
            "urls",
            "rating",
            "edited",
            "issued",
            "review",
            "reviewer",
        ),
        *("collation", "nation", "section", "editora", "dates", "data", "state", "name", "node", "vote"),
        *("auditor", "paper", "papers", "editing", "published", "adress-l", "copyright", "creator", "titre"),
    }
)
_CANDIDATES = (*sorted(BIBTEX_FIELDS), *sorted(BIBLATEX_FIELDS - BIBTEX_FIELDS))
_MISPLACED = ("issue", "city", "location", "websites")
_PUBLISHED_SOMEWHERE = word_set("book inbook incollection booklet manual mastersthesis phdthesis techreport")


def _renaming(entry: Entry, index: int, name: str) -> list[Edit]:
    return editing.rename_field(entry, entry.syntax.fields[index], name)


@lru_cache(maxsize=1024)
def meant_field(name: str) -> str | None:
    """The standard field that `name` is a slip for."""
    if name in BIBLATEX_FIELDS or name in _WIDELY_KNOWN or name in _DELIBERATE or not is_name(name):
        return None
    meant = nearest_spelling(name, _CANDIDATES)
    # A prefix or a number switches a field off, or makes room for a second: xnote, _url, url2.
    if meant and ((name[1:] == meant and name[0] != meant[0]) or not name[-1].isalpha()):
        return None
    return meant


@block_rule(
    "misspelt-field",
    "warning",
    """A field's name is one slip away from a standard one
    Styles silently pass over fields they do not know. Nothing is reported if the entry also has the field
    that is spelt right.""",
    "@misc{a, title = {Tides}, jounral = {Bogs}}",
    only_if=lambda shape: any(map(meant_field, shape.fields)),
    reads=(),
)
def misspelt_field(checked: CheckedBlock) -> Iterator[BlockProblem]:
    for name, indexes in checked.indexes.items():
        if (meant := meant_field(name)) and meant not in checked.fields:
            fix = Fix(f"Rename to {meant}", False, _renaming, checked.entry, indexes[0], meant)
            yield BlockProblem(
                checked.name_place(indexes[0]), f"no style reads {name}; did you mean {meant}?", fix
            )


@block_rule(
    "misplaced-field",
    "warning",
    """A field has a reference manager's name, which the styles do not read
    Mendeley writes issue for number, city for address and websites for url. Nothing is reported if the entry
    also has the field that is read.""",
    "@article{a, author = {Oru, Pia}, title = {Tides}, journal = {Bogs}, volume = 3, issue = 2, year = 2001}",
    only_if=has_any(*_MISPLACED),
)
def misplaced_field(checked: CheckedBlock) -> Iterator[BlockProblem]:
    for name in _MISPLACED:
        if name in checked.fields and (meant := _proper_name(name, checked)):
            fix = rewriting(checked, f"Rename to {meant}", None, {name: meant})
            trouble = "is for a season or a title" if name in _KNOWN[checked.dialect] else "is not printed"
            yield BlockProblem(
                checked.name_place(checked.indexes[name][0]), f"{name} {trouble}; this is the {meant}", fix
            )


def _proper_name(name: str, checked: CheckedBlock) -> str | None:
    fields, entry_type, is_bibtex = checked.fields, checked.entry.type, checked.dialect == "bibtex"
    if name == "issue":
        is_number = "number" not in fields and entry_type == "article" and fields[name]
        return "number" if is_number and (is_bibtex or fields[name].isdigit()) else None
    if name == "websites":
        return "url" if "url" not in fields and len(fields[name].split()) == 1 else None
    if name not in _MISPLACED or not fields[name] or "address" in fields or entry_type in ("article", "misc"):
        return None
    if name == "location":
        # Biber reads it, and for a conference ACM's styles take it for the place of the meeting.
        is_unread = is_bibtex and checked.toolchain.backend == "bibtex"
        return "address" if is_unread and entry_type in _PUBLISHED_SOMEWHERE else None
    return None if "location" in fields else "address" if is_bibtex else "location"


@block_rule(
    "unknown-field",
    "hint",
    """A field that the dialect's standard styles do not know
    Such fields are harmless, and other styles and tools rely on many of them. The fix removes the field with
    its content. Besides the standard fields, url, doi, eprint, isbn, issn, pmid, pmc and keywords count as
    known.""",
    "@misc{a, title = {Tides}, shelf = {B4}}",
    default=False,
)
def unknown_field(checked: CheckedBlock) -> Iterator[BlockProblem]:
    known = _KNOWN[checked.dialect]
    for index, reading in enumerate(checked.readings):
        # `author+an` annotates a field for Biber.
        if reading.name.partition("+")[0] not in known and not (
            meant_field(reading.name) or _proper_name(reading.name, checked)
        ):
            fix = Fix(
                f'Remove the field, and its "{excerpt(reading.value)}"',
                False,
                removal,
                checked.entry,
                [index],
            )
            message = f"{excerpt(reading.name)} is not a standard {checked.dialect} field"
            yield BlockProblem(checked.name_place(index), message, fix)
