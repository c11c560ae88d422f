"""Asks the real pdfLaTeX, BibTeX and Biber what they accept, for bibtui/lint/latex/tables.txt."""
