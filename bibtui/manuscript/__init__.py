"""Citations in LaTeX, Markdown and Typst manuscripts."""

from bibtui.manuscript.paper import Manuscript, MissingKey
from bibtui.manuscript.source import Citation, is_manuscript

__all__ = ["Citation", "Manuscript", "MissingKey", "is_manuscript"]
