"""Writing characters in TeX so that the reference prints as it did."""

import re
from collections.abc import Sequence
from itertools import accumulate
from unicodedata import normalize

from bibtui.core.tex import to_unicode
from bibtui.core.tex.casing import change_case
from bibtui.core.tex.spelling import spellings
from bibtui.core.text import Replacement
from bibtui.lint.value import UNUSED, Value

_GREEK_WORD = "[\u0370-\u03ff]{3}"
_TWO_ACCENTS = r"\{\\[bcd]\{\\(?:[^A-Za-z]|[uvHr]\{)"


def respelt(value: Value, wanted: Sequence[re.Match[str]]) -> tuple[list[Replacement], bool]:
    """TeX spellings for these stretches, and whether they print the same on every route."""
    for_biber, text = value.setup.may_be_biber, value.text
    places = {at for each in wanted for at in range(*each.span())}
    spelt = [each for each in spellings(text, for_biber=for_biber) if not places.isdisjoint(range(*each[:2]))]
    # A Greek word would become a row of math symbols, and an address must stay as it is.
    safe = not re.search(_GREEK_WORD, text) and not value.odd_dollars and not _in_address(value, spelt)
    # Biber puts the lower of two accents on the wrong letter.
    safe = safe and not (for_biber and any(re.match(_TWO_ACCENTS, each.text) for each in spelt))
    capitals = {each for each in spelt if each.text.startswith("{\\") and to_unicode(each.text).isupper()}
    if value.field not in ("title", UNUSED) or (not capitals and "{" not in text):
        return spelt, safe
    # BibTeX leaves the case of Å alone, but lowers {\AA} unless it stands in a second pair of braces.
    depths = list(accumulate(((each == "{") - (each == "}") for each in text), initial=0))
    exposed = {each for each in capitals if not depths[each.start] and not _opens_sentence(text, each.start)}
    spelt = [each._replace(text=f"{{{each.text}}}") if each in exposed else each for each in spelt]
    return spelt, safe and _kept_capitals(_applied(text, spelt)) >= _kept_capitals(text)


def _in_address(value: Value, spelt: Sequence[Replacement]) -> bool:
    addresses = {at for found in re.finditer(r"://\S*", value.typeset) for at in range(*found.span())}
    return any(each.start in addresses for each in spelt)


def _opens_sentence(text: str, at: int) -> bool:
    return at == 0 or bool(re.search(r":\s+\Z", text[max(at - 40, 0) : at]))


def _applied(text: str, replacements: Sequence[Replacement]) -> str:
    ends = [0, *(each.end for each in replacements)]
    pieces = (text[end : each.start] + each.text for end, each in zip(ends, replacements, strict=False))
    return "".join(pieces) + text[ends[-1] :]


def _kept_capitals(title: str) -> int:
    """How many capitals are left once a style has lowered the title."""
    return sum(map(str.isupper, normalize("NFKD", to_unicode(change_case(title, "t")))))
