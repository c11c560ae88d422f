"""A short cut past the typesetter for the usual TeX in names: letters like {\\'e}, each in its own group."""

import re
from functools import lru_cache

from bibtui.core.tex.macros import TexMacros
from bibtui.core.tex.render import to_unicode
from bibtui.core.tex.symbols import commands

_LETTERS = "o O l L ss aa AA ae AE oe OE i &"
_BASE = r"(?:[a-zA-Z]|\\i)"
# After a slash, \~ stands for a home folder.
_GROUP = re.compile(
    rf"""\{{\\(?:(?:['"`^=.]|(?<![/{{}}]..)~|[uvHcdbkr](?=\{{))(?:{_BASE}|\{{{_BASE}\}})"""
    rf"|{_LETTERS.replace(' ', '|')})\}}"
)
_COMMANDS = commands(f"""' " ` ^ = . ~ u v H c d b k r {_LETTERS}""")


def with_accents_set(tex: str, macros: TexMacros | None) -> str:
    """TeX that prints the same, and has no commands left if these were its only ones."""
    if "\\" not in tex or "$" in tex or (macros and not macros.definitions.keys().isdisjoint(_COMMANDS)):
        return tex
    simpler = _GROUP.sub(lambda group: _set(group[0]), tex)
    return tex if "\\" in simpler else simpler


@lru_cache(maxsize=1024)
def _set(group: str) -> str:
    return f"{{{to_unicode(group)}}}"
