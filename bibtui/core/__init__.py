"""Reading and writing .bib files. The names in `__all__` are the supported interface."""

from bibtui.core.blocks import Entry
from bibtui.core.casing import change_case
from bibtui.core.document import Document, Problem, load, parse
from bibtui.core.errors import BibError
from bibtui.core.names import Name, parse_names
from bibtui.core.tex import to_unicode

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
