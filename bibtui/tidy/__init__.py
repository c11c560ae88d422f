"""Tidying whole files: `format` changes the layout alone, and `clean` normalises the content."""

from bibtui.tidy.formatting import format_change

__all__ = ["format_change"]
