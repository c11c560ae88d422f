"""Writing characters in TeX so that the reference prints as it did."""

import re
from collections.abc import Sequence
from itertools import accumulate
from unicodedata import normalize

from bibtui.core.model.datamodel import NAME_FIELDS
from bibtui.core.tex import to_tex, to_unicode
from bibtui.core.tex.casing import change_case
from bibtui.core.tex.spelling import spellings
from bibtui.core.text import Replacement, replace
from bibtui.lint.latex.letters import built_letter, suits_every_engine
from bibtui.lint.value import UNUSED, Value

_GREEK_WORD = "[\u0370-\u03ff]{3}"
_DOTLESS_I = re.compile(r"(?:\{\\i\}|(?<!\{)\\i|ı)\Z")
_AMS_SYMBOLS = {
    "≲": r"\lesssim",
    "≳": r"\gtrsim",
    "✓": r"\checkmark",
    "□": r"\square",
    "∴": r"\therefore",
    **{letter: rf"\mathbb{{{normalize('NFKC', letter)}}}" for letter in "ℂℍℕℙℚℝℤ𝔸𝔼𝔽𝕂𝕊𝕋"},
}
_BESIDE_LETTER = re.compile(r"[¨´˜ˆ¸ˇ](?:[A-Za-zı]|(?<=[A-Za-z].))")


def respelt(
    value: Value, wanted: Sequence[re.Match[str]], *, build: bool = False
) -> tuple[list[Replacement], bool]:
    """TeX spellings for these stretches, and whether they print the same on every route.

    With `build`, letters that have no usual spelling are put together from their parts.
    """
    for_biber, text = value.setup.may_be_biber, value.text
    places = {at for each in wanted for at in range(*each.span())}
    spelt = [each for each in spellings(text, for_biber=for_biber) if not places.isdisjoint(range(*each[:2]))]
    # Spelling the mark in M¨uller would keep it beside its letter for good.
    spelt = [each for each in spelt if not _BESIDE_LETTER.match(text, each.start)]
    spelt = [_with_space(value, each) for each in spelt]
    if build:
        spelt = _with_built_letters(value, wanted, spelt)
    if not spelt:
        return [], True
    # A Greek word would become a row of math symbols, and an address must stay as it is.
    safe = not re.search(_GREEK_WORD, text) and not value.odd_dollars and not _in_address(value, spelt)
    safe = safe and all(suits_every_engine(each.text, value.setup) for each in spelt)
    # In a list of names, a wide comma may be meant to divide one name, or to separate two.
    safe = safe and not (value.field in NAME_FIELDS and any(text[each.start] in "，、；" for each in spelt))
    capitals = {each for each in spelt if each.text.startswith("{\\") and to_unicode(each.text).isupper()}
    if value.field not in ("title", UNUSED) or (not capitals and "{" not in text):
        return spelt, safe
    # BibTeX leaves the case of Å alone, but lowers {\AA} unless it stands in a second pair of braces.
    depths = list(accumulate(((each == "{") - (each == "}") for each in text), initial=0))
    exposed = {each for each in capitals if not depths[each.start] and not _opens_sentence(text, each.start)}
    spelt = [each._replace(text=f"{{{each.text}}}") if each in exposed else each for each in spelt]
    return spelt, safe and _kept_capitals(replace(text, spelt)) >= _kept_capitals(text)


def _with_space(value: Value, spelt: Replacement) -> Replacement:
    """Wide punctuation brings its own space, which the plain sign needs written out."""
    before, sign, after = (
        value.text[max(at, 0) : at + 1] for at in (spelt.start - 1, spelt.start, spelt.end)
    )
    if sign in "，、" and value.field in NAME_FIELDS:
        spelt = spelt._replace(text=",")
    if (
        sign in "，、。；：？！）"
        and (after.isalnum() or after in ("\\", "{"))
        and not (before + after).isdigit()
    ):
        return spelt._replace(text=spelt.text + " ")
    return spelt._replace(text=" " + spelt.text) if sign == "（" and before.isalpha() else spelt


def _with_built_letters(
    value: Value, wanted: Sequence[re.Match[str]], spelt: Sequence[Replacement]
) -> list[Replacement]:
    setup, by_start = value.setup, {each.start: each for each in spelt}
    for cluster in wanted:
        start, letter = cluster.start(), normalize("NFC", cluster[0])
        usual = by_start.get(start)
        if value.formula_at(start):
            continue
        # Google Scholar and text from PDFs put a combining accent behind a dotless i.
        if dotless := _DOTLESS_I.search(value.text, max(start - 3, 0), start + 1):
            accented = to_tex("i" + cluster[0][1:], for_biber=setup.may_be_biber)
            if len(cluster[0]) > 1 and accented.isascii():
                by_start[start] = Replacement(dotless.start(), cluster.end(), accented)
                continue
        if value.text[start - 1 : start] == "\\":
            continue
        if not usual and letter in _AMS_SYMBOLS and "amssymb.sty" in setup.files:
            by_start[start] = Replacement(*cluster.span(), f"{{${_AMS_SYMBOLS[letter]}$}}")
        if setup.can_set(letter):
            if usual is None and letter != cluster[0]:
                by_start[start] = Replacement(*cluster.span(), letter)
            continue
        # Biber turns the usual spelling back into the letter.
        if (setup.may_be_biber or not usual) and (
            tex := built_letter(letter, setup, is_initial=is_initial(value, start))
        ):
            by_start[start] = Replacement(*cluster.span(), f"{{{tex}}}")
    return sorted(by_start.values())


def is_initial(value: Value, at: int) -> bool:
    """Whether a word of a name starts here, or with the brace before."""
    before = value.text[max(at - 2, 0) : at].removesuffix("{")
    return value.field in NAME_FIELDS and before[-1:] in ("", " ", "\n", "\t", "-", "~", ",")


def _in_address(value: Value, spelt: Sequence[Replacement]) -> bool:
    addresses = {at for found in re.finditer(r"://\S*", value.typeset) for at in range(*found.span())}
    return any(each.start in addresses for each in spelt)


def _opens_sentence(text: str, at: int) -> bool:
    return at == 0 or bool(re.search(r":\s+\Z", text[max(at - 40, 0) : at]))


def _kept_capitals(title: str) -> int:
    """How many capitals are left once a style has lowered the title."""
    return sum(map(str.isupper, normalize("NFKD", to_unicode(change_case(title, "t")))))
