"""Resolving markers as a person does by hand, written apart from the product's own reader."""

import re

from bibtui.core import parse

HUNK = re.compile(r"^<<<<<<< .*?\n(.*?)^=======\r?\n(.*?)^>>>>>>> .*?\n", re.DOTALL | re.MULTILINE)


def hunks(text):
    return HUNK.findall(text)


def taking(side, text):
    """`side` is 0 for ours or 1 for theirs, or a function that gives one for each conflict."""
    return HUNK.sub(lambda hunk: hunk[1 + (side() if callable(side) else side)], text)


def entry(key, kind="article", **fields):
    return (
        f"@{kind}{{{key},\n" + "".join(f"  {name} = {{{value}}},\n" for name, value in fields.items()) + "}\n"
    )


def bib(*units):
    return "\n".join(units)


def works(text):
    document = parse(text)
    assert document.problems == []
    assert len({each.key for each in document.entries}) == len(document.entries)
    return {each.key: each.fields for each in document.entries}
