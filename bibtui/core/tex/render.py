"""TeX to Unicode text, with or without its italics and bold."""

import re
from itertools import pairwise
from typing import NamedTuple

from bibtui.core.tex.commands import BOLD, ITALIC
from bibtui.core.tex.macros import TexMacros
from bibtui.core.tex.normal import compose
from bibtui.core.tex.tokens import TooComplexError
from bibtui.core.tex.typesetter import Typesetter, has_ligatures

_WHITE_SPACE = re.compile(r"[ \t\r\n]+")
_is_shallow = re.compile(r"(?:[^{}]++|\{(?:[^{}]++|\{[^{}]*+\})*+\})*+").fullmatch


class Span(NamedTuple):
    """A run of text in one style."""

    text: str
    italic: bool
    bold: bool


def to_unicode(tex: str, macros: TexMacros | None = None) -> str:
    """What `tex` prints, in NFC, with white space folded; as written if it is too complex to follow."""
    text = _fold_space(tex)
    if "\\" not in text and "$" not in text and not has_ligatures(text):
        if "{" not in text and "}" not in text:
            return compose(text.strip(" "))
        if _is_shallow(text):
            return _finish(text.replace("{", "").replace("}", ""))
    try:
        return _finish("".join(Typesetter(text, macros).run()))
    except TooComplexError:
        return compose(tex)


def to_spans(tex: str, macros: TexMacros | None = None) -> list[Span]:
    """The text of `to_unicode`, cut where italics or bold start and stop."""
    typesetter = Typesetter(_fold_space(tex), macros)
    try:
        pieces = typesetter.run()
    except TooComplexError:
        return [Span(compose(tex), False, False)]
    whole = _finish("".join(pieces))
    cuts: list[tuple[int, int]] = []
    position = 0
    for (start, style), (end, _) in pairwise([(0, 0), *typesetter.styles, (len(pieces), 0)]):
        text = compose(_WHITE_SPACE.sub(" ", "".join(pieces[start:end])))
        if not position or whole[position - 1 : position] == " ":
            text = text.lstrip(" ")
        style &= ITALIC | BOLD
        if text and position < len(whole) and (not cuts or cuts[-1][1] != style):
            cuts.append((position, style))
        position += len(text)
    return [
        Span(whole[start:end], bool(style & ITALIC), bool(style & BOLD))
        for (start, style), (end, _) in pairwise([*cuts, (len(whole), 0)])
    ]


def _finish(text: str) -> str:
    return compose(_fold_space(text).strip(" "))


def _fold_space(text: str) -> str:
    if "  " in text or "\n" in text or "\t" in text or "\r" in text:
        text = _WHITE_SPACE.sub(" ", text)
    return text
