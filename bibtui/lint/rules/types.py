"""Entry types that the styles do not know, or that do not fit the fields."""

from collections.abc import Iterator
from functools import lru_cache

from bibtui.core.edit import editing
from bibtui.core.model.datamodel import ENTRY_TYPES
from bibtui.core.model.entry_types import IMPLIED_TYPES, nearest_type
from bibtui.core.syntax.grammar import is_name
from bibtui.lint.checked_block import CheckedBlock
from bibtui.lint.counterparts import stand_in
from bibtui.lint.rewriting import rewriting
from bibtui.lint.rule import BlockProblem, Fix, block_rule, excerpt
from bibtui.lint.rules.dates import year_in_date
from bibtui.lint.spelling import nearest_spelling

# Entries through which REVTeX's and IEEE's styles take options.
_STYLE_CONTROLS = frozenset({"control", "ieeetranbstctl", "achemso-control"})
_ON_THE_WEB = ("online", "electronic", "www")
_TYPE_WORDS = {"candthesis": "Candidate thesis", "resreport": "Research report"}


@lru_cache(maxsize=256)
def _meant_type(written: str) -> str | None:
    """The biblatex type that an unknown word stands for."""
    if written in ENTRY_TYPES["biblatex"] or written in _STYLE_CONTROLS or not is_name(written):
        return None
    known = (*ENTRY_TYPES["bibtex"], *ENTRY_TYPES["biblatex"])
    return nearest_type(written, {}, "biblatex") or nearest_spelling(written, known)


def _retyping(checked: CheckedBlock, kind: str, new_type: str) -> Fix | None:
    """Give a work of this kind its new type, and its fields the names under which that type prints them."""
    fields, renames = checked.fields, dict[str, str]()
    wanted = [
        names[0]
        for names in ENTRY_TYPES[checked.dialect][new_type].required
        if not any(map(fields.get, names))
    ]
    texts: dict[str, str | None] = {}
    if checked.dialect == "bibtex":
        wanted.append("howpublished" if new_type == "misc" else "address")
        if "year" not in fields and (year := year_in_date(fields.get("date", ""))):
            texts["year"] = year
        if (said := fields.get("type")) in IMPLIED_TYPES:
            texts["type"] = None
        elif said in _TYPE_WORDS:
            texts["type"] = _TYPE_WORDS[said]
        elif kind == "thesis" and not said:
            texts["type"] = "Thesis"  # or the style would call it a PhD thesis
    for name in wanted:
        if name not in fields and (other := stand_in(name, fields)) and other not in renames:
            renames[other] = name
    if new_type == "misc" and kind not in ("misc", *_ON_THE_WEB) and "type" not in fields:
        texts["type"] = word = kind.replace("_", " ").capitalize()
        if (
            checked.dialect == "bibtex"
            and fields.get("number")
            and "howpublished" not in (*fields, *renames.values())
        ):
            texts["howpublished"] = f"{word} {fields['number']}"
    moved = "".join(f", and {new} for {old}" for old, new in renames.items())
    return rewriting(checked, f"Use @{new_type}{moved}", texts, renames, new_type)


@block_rule(
    "misspelt-type",
    "warning",
    """An entry's type is close to a standard one
    Styles print an entry of an unknown type as @misc, without its journal, book title or pages. Mendeley
    writes types such as @book_section. The fix takes the nearest type, and renames the fields to suit it.""",
    "@artcle{a, author = {Oru, Pia}, title = {Tides}, journal = {Bogs}, year = 2001}",
    structural=True,
    only_if=lambda shape: _meant_type(shape.type),
)
def misspelt_type(checked: CheckedBlock) -> Iterator[BlockProblem]:
    entry = checked.entry
    if kind := _meant_type(entry.type):
        meant = nearest_type(kind, checked.fields, checked.dialect) or "misc"
        message = f"no style knows @{entry.type}; did you mean @{meant}?"
        yield BlockProblem(checked.type_place(), message, _retyping(checked, kind, meant))


@block_rule(
    "unknown-type",
    "warning",
    """An entry's type is not one of the dialect's
    The standard styles warn, and print the entry as @misc, so that a @thesis loses its university. The fix
    takes the nearest type and renames the fields to suit it; for @misc, the field type keeps the old word. It
    is only a hint for a type such as @online, which many BibTeX styles have taken over from biblatex.""",
    "@blogpost{a, title = {Tides}}",
    structural=True,
    reads=(),
)
def unknown_type(checked: CheckedBlock) -> Iterator[BlockProblem]:
    written, dialect, fields = checked.entry.type, checked.dialect, checked.fields
    if written in ENTRY_TYPES[dialect] or written in _STYLE_CONTROLS:
        return
    if not is_name(written) or _meant_type(written):
        return
    nearest = nearest_type(written, fields, dialect)
    message = f"the standard {dialect} styles do not know @{excerpt(written)}, and print it as @misc"
    # Without a title it is no reference, but data for Biber, a glossary or some style.
    is_work = nearest not in (None, "misc") or ("title" in fields and written not in ("xdata", "set"))
    fix = _retyping(checked, written, nearest or _type_by_fields(checked)) if is_work else None
    yield BlockProblem(checked.type_place(), message, fix, severity="hint" if nearest == "misc" else None)


def _type_by_fields(checked: CheckedBlock) -> str:
    telling = {"journal": "article", "journaltitle": "article", "booktitle": "incollection"}
    return next((entry_type for name, entry_type in telling.items() if checked.fields.get(name)), "misc")


@block_rule(
    "chapter-as-book",
    "warning",
    """An @inbook has a booktitle, which BibTeX does not print
    To BibTeX, @inbook is some pages of a book by the same author, and its title is the book's. A chapter with
    a title of its own is an @incollection. Springer's exports have this.""",
    "@inbook{a, author = {Oru, Pia}, title = {Tides}, booktitle = {Bogs}, publisher = {Fen}, year = 2001}",
    dialects=("bibtex",),
    only_if=lambda shape: shape.type == "inbook",
)
def chapter_as_book(checked: CheckedBlock) -> Iterator[BlockProblem]:
    if is_chapter(checked):
        fix = Fix("Use @incollection", False, editing.set_type, checked.entry, "incollection")
        message = "the standard styles print no booktitle for @inbook; a chapter is an @incollection"
        yield BlockProblem(checked.type_place(), message, fix)


def is_chapter(checked: CheckedBlock) -> bool:
    """Whether it is an @inbook with a title besides that of its book."""
    if checked.entry.type != "inbook":
        return False
    title, book = checked.fields.get("title"), checked.fields.get("booktitle")
    return bool(title and book and title != book and checked.fields.get("author"))
