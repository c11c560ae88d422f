"""The ISBNs in a value that may list one for each binding, with remarks between them."""

import re

from bibtui.library.identifiers import clean_isbn

# Mendeley writes out the line break between two, as \r or $\backslash$n.
_ISBN = re.compile(r"(?:(?<![\w-])|(?<=[\\$][rn]))(?:97[89][- ]?)?(?:[0-9]-?){9}[0-9Xx](?![\w-])")


def first_isbn(text: str) -> str:
    """As it is written, even if its check digit is wrong; "" if there is none."""
    found = _ISBN.search(text)
    return found[0] if found else ""


def valid_isbns(text: str) -> list[str]:
    """The 10 or 13 characters of each whose check digit fits."""
    written = [*re.split("[,;(]", text), *_ISBN.findall(text)]
    return list(dict.fromkeys(filter(None, map(clean_isbn, written))))
