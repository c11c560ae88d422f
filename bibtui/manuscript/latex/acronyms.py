"""The citations of the acro package, as in `\\DeclareAcronym{svm}{short=SVM, cite=cortes}`."""

import re

from bibtui.core.tex.citations import braced_arguments, listed_keys
from bibtui.manuscript.latex.passage import Passage

_NOTES = r"(?:\[[^\]]*+\]\s*+){0,2}"
_CITE = re.compile(
    rf"(?:\A|,)\s*+cite\s*+=\s*+(?:(?:\{{\s*+)?{_NOTES}\{{([^{{}}]*+)\}}|\{{?{_NOTES}([^,{{}}]*+))"
)
_USE = re.compile(r"\\[iI]?[aA]c(?:[aslf]?p?|ite)\*?\s*+(?:\[[^\]]*+\])?\s*+\{([^{}]++)\}")


class Acronyms:
    """An acronym's keys follow a rename, and are cited if the paper uses it."""

    def __init__(self) -> None:
        self._declared: list[tuple[str, Passage]] = []
        self._used: set[str] = set()

    def note_uses(self, text: str) -> None:
        """Look through one file."""
        self._used.update(map(str.strip, _USE.findall(text)))

    def declare(self, passage: Passage, position: int) -> None:
        """Read the arguments of a `\\DeclareAcronym` that ends here."""
        arguments = braced_arguments(passage.text, position)
        (_, name), (start, options) = next(arguments, (0, "")), next(arguments, (0, ""))
        if found := _CITE.search(options):
            first, last = found.span(found.lastindex or 0)
            self._declared.append((name.strip(), passage.part(start + first, start + last)))

    def record_keys(self) -> None:
        """Once all files are read."""
        for name, keys in self._declared:
            for _, first, last in listed_keys(keys.text, "cite"):
                keys.record_key(first, last, name in self._used)
