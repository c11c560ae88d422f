"""The commands that some LaTeX defines as a short piece of text, as in \\newcommand{\\R}{\\mathbb{R}}."""

import re
from collections import Counter
from collections.abc import Iterable

_SHORTHAND = re.compile(
    r"\\(?P<definer>newcommand|def|DeclareMathOperator)\*?\s*+\{?\\(?P<name>[A-Za-z]++)\}?\s*+"
    r"\{(?P<body>(?:[^{}]|\{(?:[^{}]|\{[^{}]{0,80}+\}){0,80}+\}){1,80}+)\}"
)


def shorthands_in(text: str, defined: Iterable[str]) -> frozenset[tuple[str, str]]:
    """Each name with its text. `defined` has the name of every definition; one that recurs is left out."""
    counts = Counter(defined)
    return frozenset(
        (each["name"], r"\mathop{}" if each["definer"] == "DeclareMathOperator" else each["body"])
        for each in _SHORTHAND.finditer(text)
        if counts[each["name"]] == 1
    )
