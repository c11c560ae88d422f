"""Simple formulas as CSL's rich text, set as Pandoc sets them: italic variables, scripts, spaced signs."""

import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import suppress

from bibtui.core.tex import to_unicode
from bibtui.core.tex.symbols import ACCENTS, FUNCTIONS, SYMBOLS
from bibtui.core.tex.tokens import is_text

_THIN, _MEDIUM, _THICK = "\N{SIX-PER-EM SPACE}\N{FOUR-PER-EM SPACE}\N{THREE-PER-EM SPACE}"
_GAPS = dict.fromkeys("+−±∓×÷⋅·∘∪∩⊕⊗∧∨", _MEDIUM) | dict.fromkeys("=<>≤≥≠≈∼≃≅≡≪≫∝∈∉⊂⊆⊃⊇→←↔⇒⇔↦", _THICK)
_SIGNS = {"-": "−", "'": "′", "~": " ", r"\epsilon": "ϵ", r"\phi": "ϕ", r"\,": _THIN, r"\!": ""}
_MOST_TOKENS = 150  # which bounds the depth of the recursion
_SCRIPTS = {"^": "sup", "_": "sub"}
_PROSE = (r"\text", r"\textrm", r"\mbox")
_UPRIGHT = (r"\mathrm", r"\operatorname", *_PROSE)
_ITALIC = (r"\emph", r"\textit", r"\mathit")
_ALPHABETS = {r"\mathbb": "DOUBLE-STRUCK", r"\mathcal": "SCRIPT", r"\mathscr": "SCRIPT"}
_FONTS = {*_UPRIGHT, *_ITALIC, *_ALPHABETS}


class _NotSimpleError(Exception):
    """The formula needs more than a line of text can show, as a fraction does."""


def formula_text(tokens: Sequence[str]) -> str | None:
    """The formula without its delimiters, or None if it is not simple."""
    if len(tokens) > _MOST_TOKENS:
        return None
    with suppress(_NotSimpleError):
        # A script takes one character of a run of text.
        single = (each for token in tokens for each in (token if is_text(token) else [token]))
        return _group(single, "", is_spaced=True).replace("</i><i>", "").strip() or None
    return None


def _group(tokens: Iterator[str], font: str, *, is_spaced: bool) -> str:
    text, depth = "", 0
    for token in tokens:
        if token == "}":
            break
        if token == r"\rm":
            font = _UPRIGHT[0]
        elif tag := _SCRIPTS.get(token):
            text += f"<{tag}>{_argument(tokens, font)}</{tag}>"
        elif token in FUNCTIONS:
            text = f"{text.rstrip(_THIN)}{_THIN * text.endswith(('>', _THIN))}{token[1:]}{_THIN}"
        elif token in _FONTS:
            text += _argument(tokens, token)
        elif token in ACCENTS:
            text += _accented(_argument(tokens, font), ACCENTS[token])
        elif token == "{":
            text += _group(tokens, font, is_spaced=is_spaced and not depth)
        else:
            for sign in _signs(token, font):
                depth += (sign in "([") - (sign in ")]" and depth > 0)
                gap = _GAPS.get(sign, "") if is_spaced and text and not depth else ""
                text += gap + _in_font(sign, font) + gap
    return text


def _argument(tokens: Iterator[str], font: str) -> str:
    token = next((each for each in tokens if each.strip()), "")
    if token in _FONTS:
        return _argument(tokens, token)
    return _group(tokens if token == "{" else iter([token]), font, is_spaced=False)


def _accented(text: str, accent: str) -> str:
    letter = text.removeprefix("<i>").removesuffix("</i>")
    if len(letter) != 1:
        raise _NotSimpleError
    return letter + accent if letter == text else f"<i>{letter}{accent}</i>"


def _signs(token: str, font: str) -> str:
    if token == "$":  # another formula, inside a text inside this one
        raise _NotSimpleError
    if not token.startswith("\\"):
        return token if font in _PROSE else _SIGNS.get(token, token.strip())
    if token not in SYMBOLS and token not in _SIGNS:
        raise _NotSimpleError
    return _SIGNS[token] if token in _SIGNS else to_unicode(f"${token}$") or " "


def _in_font(sign: str, font: str) -> str:
    if font in _ALPHABETS and sign.isascii() and sign.isalpha():
        case = "CAPITAL" if sign.isupper() else "SMALL"
        # Unicode has the commonest of them among its letterlike symbols, under shorter names.
        for prefix in ("MATHEMATICAL ", ""):
            with suppress(KeyError):
                return unicodedata.lookup(f"{prefix}{_ALPHABETS[font]} {case} {sign.upper()}")
    return f"<i>{sign}</i>" if font in ("", *_ITALIC) and sign.isalpha() and sign < "\u0400" else sign
