"""From BibTeX's types and fields to biblatex's."""

import re

from bibtui.core.model.datamodel import BIBTEX_FIELDS, TYPE_ALIASES
from bibtui.core.model.entry_types import IMPLIED_TYPES
from bibtui.core.tex import to_unicode
from bibtui.core.text import ordinal_number, replace
from bibtui.exchange.conversion import dates
from bibtui.exchange.conversion.draft import Draft
from bibtui.exchange.conversion.target import MODERN_NAMES, Target
from bibtui.exchange.conversion.words import items_of, separator


def convert(draft: Draft, target: Target, *, is_classic: bool) -> None:
    """Use biblatex's names. If the entry was written for BibTeX, also mend what the two read differently."""
    if is_classic:
        _keep_meaning(draft)
        for index, field in enumerate(draft.fields):
            if "\\" in field.text and field.name in BIBTEX_FIELDS:
                draft.rewrite(index, _with_bibers_accents)
    if draft.type in TYPE_ALIASES and draft.type not in target.types:
        implied = next((word for word, kind in IMPLIED_TYPES.items() if kind == draft.type), "")
        draft.type = TYPE_ALIASES[draft.type]
        draft.put("type", draft["type"] or implied, after="title")
    for old, new in MODERN_NAMES.items():
        if old not in target.classic_names:
            draft.rename(old, new)
        elif old != "school" or "thesis" in draft.type:
            draft.rename(new, old)
    date = dates.read_date(draft["date"])
    if "year" not in target.classic_names:
        dates.to_date(draft)
    elif date and date.end is None and not date.is_rough and len(date.start) < 3 and date.start[1:] < [13]:
        dates.to_year(draft, prints_day=False, keeps_date=False)


def _with_bibers_accents(tex: str) -> str:
    """Respell the accents that Biber would turn into characters at which pdfLaTeX stops."""
    from bibtui.lint.rules.biber import biber_accent
    from bibtui.lint.value import Value

    assert biber_accent.check_value
    problem = biber_accent.check_value(Value("title", tex, None, "biblatex"))
    return replace(tex, problem.repair.replacements) if problem and problem.repair else tex


def _keep_meaning(draft: Draft) -> None:
    if draft.type == "inbook" and not draft["booktitle"]:  # its title is the book's
        draft.type = "book"
    if TYPE_ALIASES.get(draft.type, draft.type) == "online" and draft["howpublished"]:
        draft.type = "misc"  # as @online does not print that field
    if draft.type == "book" and draft["editor"] and not draft["author"]:
        draft.type = "collection"
    if draft.type in ("book", "collection", "incollection", "inbook") and draft["type"] and draft["chapter"]:
        # As in "Section 1.2", where biblatex can only say "chapter".
        part = f"{draft.take('type')}~{draft.take('chapter')}"
        draft.extend("note", separator(draft["note"], ".") + part)
    if draft["address"] and draft["location"]:  # as the ACM gives the place of a conference
        draft.rename("location", "venue")
    for index, field in enumerate(draft.fields):
        # biblatex cuts these into lists. A macro is left, as the standard styles join them again.
        if (
            field.name in ("address", "publisher", "institution", "school", "organization")
            and not field.parts
        ):
            draft.rewrite(index, lambda text: " {and} ".join(items_of(text)))
    if edition := to_unicode(draft["edition"], draft.macros).lower():
        if (number := ordinal_number(edition) or edition.removesuffix(".")).isdecimal():
            draft.put("edition", number)
        elif not re.search(r"\b(?:ed|edn|edition|aufl|auflage|éd)\b", edition):
            draft.extend("edition", " edition")  # biblatex adds the word only to a number
    # BibTeX falls back on `key` for want of names, but Biber would sort by it before all else.
    if draft["author"] or draft["editor"]:
        draft.leave_out("key")
    elif draft["key"]:
        draft.rename("key", "label")
