"""From text to where its parts stand: BibTeX's grammar, and the readers for it."""

from bibtui.core.syntax.value_reader import literal_kind, literal_text, literal_texts, read_pieces

__all__ = ["literal_kind", "literal_text", "literal_texts", "read_pieces"]
