"""Citations in LaTeX, Markdown and Typst manuscripts."""

from bibtui.library.manuscript.paper import Manuscript, MissingKey
from bibtui.library.manuscript.source import Citation, is_manuscript
from bibtui.library.manuscript.usage import cited_entries, unused_entries

__all__ = ["Citation", "Manuscript", "MissingKey", "cited_entries", "is_manuscript", "unused_entries"]
