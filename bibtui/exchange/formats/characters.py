"""Which characters pdfLaTeX can set with no package, and what stands in for those that it cannot."""

import re
from collections.abc import Container
from unicodedata import category, decomposition, name, normalize

from bibtui.core.tex import escape_text, to_tex
from bibtui.lint.latex import tables

# Symbols that LaTeX lacks, under the one of its own that is the same sign in another shape.
_LOOK_ALIKES = {
    other: symbol
    for symbol, others in {
        "•": "●⚫▪■◆⦁",
        "⋆": "☆✩✰",
        "⋄": "◊◇",
        "→": "➔➝➜➞",
        "⇒": "⇨",
        "⇌": "⇄⇆⇋",
        "∼": "∽∾〜",
        "⊙": "☉⨀",
        "⊗": "⨂",
        "⊕": "⨁",
        "∅": "⌀",
        "△": "▵",
        "∇": "▽",
        "°": "˚",
        "®": "Ⓡ",
        "/": "⧸",
        "κ": "ϰ",
        "β": "ϐ",
        "ε": "ɛ",
        "'": "ꞌʾ",
        "`": "ʿ",
        "-": "˗",
    }.items()
    for other in others
}
_FORMULAS = {"≲": r"\stackrel{<}{\sim}", "≳": r"\stackrel{>}{\sim}", "≰": r"\not\leq", "≱": r"\not\geq"}
_GREEK_WORD = re.compile(r"[\u0370-\u03ff]{5}|[\u0370-\u03ff][ά-ΰϊ-ώ]|[ά-ΰϊ-ώ\u1f00-\u1fff][\u0370-\u03ff]")
_QUOTES = dict.fromkeys("«„《", "``") | dict.fromkeys("»》", "''") | {"‹": "`", "‚": "`", "›": "'"}
_PRIVATE_USE = 0xF0000


def unsettable(text: str) -> list[str]:
    """The characters at which pdfLaTeX stops."""
    if text.isascii():
        return []
    known = tables.words(tables.KERNEL, "characters")
    return [each for each in dict.fromkeys(text) if not each.isascii() and each not in known]


def settable(tex: str) -> str:
    """`tex` with TeX for the symbols that stop pdfLaTeX. Words of other scripts, even Greek ones, stay."""
    if "ı" in tex:  # what is left of TeX's \'\i in publishers' records
        tex = normalize("NFC", re.sub("ı(?=[\u0300-\u036f])", "i", tex))
    lacking = unsettable(tex)
    if _GREEK_WORD.search(tex):
        lacking = [each for each in lacking if not "\u0370" <= each <= "\u03ff"]
    # Latin letters are left to the file's dialect. Those that pdfLaTeX lacks, Biber would turn back.
    lacking = [each for each in lacking if not ("\xc0" <= each <= "\u024f" or "\u1e00" <= each <= "\u1eff")]
    if not lacking:
        return tex
    tex = tex.translate({ord(each): _LOOK_ALIKES[each] for each in lacking if each in _LOOK_ALIKES})
    tex = spell(tex, {*lacking, *unsettable("".join(_LOOK_ALIKES.get(each, "") for each in lacking))})
    for character in unsettable(tex):
        if formula := _formula(character):
            tex = tex.replace(character, rf"{{\ensuremath{{{formula}}}}}")
    return tex


def with_signs_replaced(tex: str, known: Container[str]) -> str:
    """The last resort, for signs that are not `known` and have no TeX: plainer ones, or their names.

    Text in another script is left as it is, since it needs another engine anyway.
    """
    lacking = [each for each in unsettable(tex) if each not in known]
    letters = [each for each in lacking if category(each) in ("Lu", "Ll", "Lo")]
    if any(not name(each, "").startswith("LATIN") for each in letters):
        return tex
    return tex.translate({ord(each): _plainer(each) for each in lacking if each not in letters})


def _plainer(sign: str) -> str:
    from anyascii import anyascii

    if sign in _QUOTES:
        return _QUOTES[sign]
    if not unsettable(plain := settable(escape_text(normalize("NFKC", sign)))):
        return plain
    if category(sign)[0] == "S" or category(sign) in ("Co", "Cn"):
        return f"[{name(sign, '?').lower()}]"
    return escape_text(anyascii(sign))


def _formula(character: str) -> str | None:
    """Bold stands in for the double-struck and black letters, as it did before those were in type."""
    plain = normalize("NFKC", character)
    if decomposition(character).startswith("<font>") and category(character)[0] in "LN":
        return rf"\mathbf{{{plain}}}" if plain.isascii() else to_tex(f"${plain}$").strip("$")
    return _FORMULAS.get(character)


def spell(tex: str, characters: Container[str]) -> str:
    """`tex` with TeX spellings for these characters, and for no others."""
    others = [each for each in set(tex) if not each.isascii() and each not in characters]
    if not others:
        return to_tex(tex)
    if not any(each in characters for each in set(tex)):
        return tex
    # Hide the other characters as private-use ones, which `to_tex` leaves alone. Converting in
    # pieces would lose track of where math starts.
    hidden = {ord(each): _PRIVATE_USE + index for index, each in enumerate(others)}
    return to_tex(tex.translate(hidden)).translate({code: original for original, code in hidden.items()})
