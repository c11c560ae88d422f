"""Converting entries between BibTeX and biblatex, so that the real styles print the same facts."""
