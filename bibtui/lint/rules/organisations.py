"""Organisations in lists of names."""

import re

from bibtui.core.model.datamodel import word_set
from bibtui.core.text import Replacement
from bibtui.lint.rule import excerpt, value_rule
from bibtui.lint.value import HIDDEN, Value, ValueProblem, mended
from bibtui.lint.written_names import COMPANY, PRINTED_NAMES, WrittenName, names_of

_ORGANISATION = (
    r"\b(?:Organi[sz]ation|Consortium|Collaboration|Association|Committee|Commission|Institute|Society"
    r"|Council|Foundation|University|Agency|Department|Ministry|Corporation|Laboratory|Team|Group"
    r"|Administration|Bureau|Academy|Cent(?:er|re)s? for|Office (?:of|for))\b"
)
# Words that are far likelier in the name of a body than in a person's.
_OFFICIAL = word_set(
    "national international federal royal american european public human social rural urban foreign natural "
    "civil higher services affairs development research resources science sciences technology engineering "
    "health safety security policy education training energy industry trade studies statistics management "
    "protection control prevention change systems information communications medicine arts welfare"
)
_MOST_PIECES = 4


def whole_organisation(names: list[WrittenName], index: int) -> tuple[int, int] | None:
    """Where an organisation's name starts and ends, given the index of a piece; None if that cannot be told.

    BibTeX cuts a list at every "and", even that of "Department of Moss and Peat".
    """
    name, first, last = names[index], index, index
    while first and last - first < _MOST_PIECES and _belongs(names[first - 1]):
        first -= 1
    while last + 1 < len(names) and last - first < _MOST_PIECES and re.search(r" (?:of|for|on) ", name.bare):
        belongs = _belongs(names[last + 1])
        if belongs is None and not _is_place(name):
            return None
        if not belongs:
            break
        last += 1
    return names[first].start, names[last].end


def _belongs(piece: WrittenName) -> bool | None:
    """Whether a piece beside an organisation is part of its name; None if it may as well be a person."""
    words = piece.bare.split()
    if not words or words == ["others"] or HIDDEN in words[0][:1] or re.search(r"\b[A-Z]\.", piece.bare):
        return False
    if re.search(_ORGANISATION, piece.bare) or re.search(COMPANY, piece.bare) or piece.bare.isupper():
        return False
    if len(words) == 1 or not _OFFICIAL.isdisjoint(piece.bare.lower().split()):
        return True
    return False if "," in piece.bare else None


def _is_place(name: WrittenName) -> bool:
    return re.search(r"\bUniversity of [^,]*\Z", name.bare) is not None


@value_rule(
    "corporate-name",
    "warning",
    """An organisation's name is not in braces
    Its last word is taken for a surname, so this prints as "W. H. Organization" and is sorted under O, and an
    "and" in it makes two authors. The fix is unsafe because an organisation is told only by the words in its
    name. There is none where what follows "and" may be a person or the rest of the name.""",
    "@misc{a, author = {World Health Organization}}",
    fields=PRINTED_NAMES,
    trigger=_ORGANISATION.removeprefix(r"\b"),  # a pattern that starts with letters is found sooner
)
def corporate_name(value: Value) -> ValueProblem | None:
    names = list(names_of(value))
    bodies = [
        index
        for index, name in enumerate(names)
        if len(name.bare) < 200 and len(name.bare.split()) > 1 and re.search(_ORGANISATION, name.bare)
        if "," not in name.bare
    ]
    if not bodies:
        return None
    braced: list[Replacement] = []
    for index in bodies:
        span = whole_organisation(names, index)
        if span is None:
            name = names[index]
            message = f'"{excerpt(name.text)}" is split like a person\'s name; put all of its name in braces'
            return ValueProblem(name.start, name.end, message)
        start = braced.pop().start if braced and span[0] < braced[-1].end else span[0]
        braced.append(Replacement(start, span[1], f"{{{value.text[start : span[1]]}}}"))
    message = f'"{excerpt(braced[0].text[1:-1])}" is split like a person\'s name'
    return mended(message, f"Write {excerpt(braced[0].text)}", braced, safe=False)
