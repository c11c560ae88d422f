"""Asking the metadata services. This is the only part of bibtui that touches the network."""

from bibtui.exchange.lookup.arxiv import Preprint, look_up_arxiv
from bibtui.exchange.lookup.doi import look_up_doi
from bibtui.exchange.lookup.openlibrary import look_up_isbn
from bibtui.exchange.lookup.pubmed import look_up_pmid

__all__ = ["Preprint", "look_up_arxiv", "look_up_doi", "look_up_isbn", "look_up_pmid"]
