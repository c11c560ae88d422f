"""Reading BibTeX, CSL-JSON and RIS as works."""
