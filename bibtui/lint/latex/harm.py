"""A fault does harm only where the style prints it, and that depends on the entry's type."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

from bibtui.core.model.datamodel import DATE_FIELDS, FIELD_ALIASES
from bibtui.lint.latex import tables
from bibtui.lint.latex.setup import Setup
from bibtui.lint.rule import Severity
from bibtui.lint.style_case import style_case

if TYPE_CHECKING:
    from bibtui.core.model.blocks import Entry
    from bibtui.lint.value import ValueProblem

_USUAL_STYLE = "plainnat.bst"
_STANDARD_BIBLATEX = re.compile(r"(?:numeric|alphabetic|authoryear|authortitle|verbose)(?:-\w+)?")
# These print in citations and labels, if not in the list.
_IN_CITATIONS = DATE_FIELDS | {
    "year",
    "month",
    "label",
    "shorthand",
    "shorttitle",
    "shortauthor",
    "shorteditor",
}
# Entries of these types pass their fields on to others, which may print them.
_PARENT = re.compile(r"(?:mv)?(?:book|proceedings|collection|reference)|periodical")


def _style_of(setup: Setup) -> tuple[str, bool]:
    """The style to go by, and whether it is the paper's own."""
    if setup.is_biblatex:
        return tables.BIBLATEX, bool(_STANDARD_BIBLATEX.fullmatch(setup.toolchain.style or ""))
    if setup.style and tables.is_known(setup.style):
        return setup.style, True
    return _USUAL_STYLE, False


def unprinted(setup: Setup, kind: str, field: str) -> Severity | None:
    """The most that a fault in this field weighs, if the style leaves the field out of this type."""
    style, is_own = _style_of(setup)
    printed = tables.words(style, kind)
    if setup.is_biblatex:
        field = "title" if field in _IN_CITATIONS else FIELD_ALIASES.get(field, field)
    if not printed or field in printed or (_PARENT.fullmatch(kind) and field.startswith("book")):
        return None
    if _PARENT.fullmatch(kind) and any(
        field in tables.words(style, each) for each in ("inbook", "inproceedings")
    ):
        return None
    return "hint" if is_own else "warning"


def by_harm(
    problem: ValueProblem, severity: Severity, entry: Entry, field: str, setup: Setup
) -> ValueProblem | None:
    """The problem as it bears on this entry; None if it does not."""
    if problem.harm == "bytes":
        encoding = entry.document.encoding
        is_legacy = encoding.name != "utf-8" or encoding.stray_bytes
        if not is_legacy or "inputenc.sty" in setup.files or unprinted(setup, entry.type, field):
            return problem
        message = f"{problem.message}, and LaTeX stops at a file in {encoding.label}"
        return problem._replace(message=message, severity="error")
    if problem.harm == "lowered":
        case = style_case(setup.toolchain, "bibtex")
        if field not in case.fields or entry.type in case.spared:
            return None
        return problem._replace(severity="warning") if setup.style and case.guessed else problem
    if severity == "error" and (lesser := unprinted(setup, entry.type, field)):
        styles = "this style does" if lesser == "hint" else "most styles do"
        message = (
            f"{problem.message} where it is printed, but {styles} not print the {field} of @{entry.type}"
        )
        return problem._replace(message=message, severity=lesser)
    return problem
