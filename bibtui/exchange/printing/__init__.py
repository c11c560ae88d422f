"""References as a real style prints them: a .bst through BibTeX, a .csl through Pandoc."""
