"""From text to where its parts stand: BibTeX's grammar, and the readers for it."""
