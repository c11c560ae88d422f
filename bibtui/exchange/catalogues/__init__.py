"""Where records of works are found, by DOI or by title: the services, and trusted .bib files."""
