"""Reading BibTeX, CSL-JSON, RIS, MEDLINE and Crossref's records as works, and the first page of a PDF."""
