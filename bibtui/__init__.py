"""A terminal bibliography manager. The supported Python interface is `bibtui.core`."""

__version__ = "0.1.0"
