"""Citations in LaTeX, Markdown and Typst manuscripts."""

from bibtui.manuscript.manuscript_file import Citation, is_manuscript
from bibtui.manuscript.paper import Manuscript

__all__ = ["Citation", "Manuscript", "is_manuscript"]
