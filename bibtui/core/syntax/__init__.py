"""From text to where its parts stand: BibTeX's grammar, and the readers for it."""

from bibtui.core.syntax.value_reader import literal_kind, literal_text, read_pieces

__all__ = ["literal_kind", "literal_text", "read_pieces"]
