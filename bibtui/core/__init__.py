"""Reading and writing .bib files. The names in `__all__` are the supported interface."""

from bibtui.core.errors import BibError
from bibtui.core.model.blocks import Entry
from bibtui.core.model.document import Problem
from bibtui.core.public import Document, load, parse
from bibtui.core.tex import to_unicode
from bibtui.core.tex.casing import change_case
from bibtui.core.tex.names import Name, parse_names

__all__ = [
    "BibError",
    "Document",
    "Entry",
    "Name",
    "Problem",
    "change_case",
    "load",
    "parse",
    "parse_names",
    "to_unicode",
]
