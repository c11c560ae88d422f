"""Citations in LaTeX, Markdown and Typst manuscripts."""

from bibtui.manuscript.paper import Manuscript
from bibtui.manuscript.source import Citation, is_manuscript

__all__ = ["Citation", "Manuscript", "is_manuscript"]
