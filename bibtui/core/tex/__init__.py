"""TeX to Unicode and back, and folding for search. No function here raises on any string."""

from bibtui.core.tex.folding import fold, fold_german
from bibtui.core.tex.macros import TexMacros, read_macros
from bibtui.core.tex.render import Span, to_spans, to_unicode
from bibtui.core.tex.spelling import escape_text, to_tex
from bibtui.core.tex.typesetter import MAX_DEPTH

__all__ = [
    "MAX_DEPTH",
    "Span",
    "TexMacros",
    "escape_text",
    "fold",
    "fold_german",
    "read_macros",
    "to_spans",
    "to_tex",
    "to_unicode",
]
