"""Commands that Biber turns into something at which LaTeX stops."""

import re
import unicodedata

from bibtui.core.model.datamodel import NAME_FIELDS
from bibtui.core.tex import symbols, to_tex, to_unicode
from bibtui.core.tex.names import parse_name
from bibtui.core.text import Replacement
from bibtui.lint.latex import tables
from bibtui.lint.latex.letters import built_letter, suits_every_engine
from bibtui.lint.respelling import is_initial
from bibtui.lint.rule import excerpt, value_rule
from bibtui.lint.rules.characters import named
from bibtui.lint.value import PRINTED, Value, ValueProblem, mended
from bibtui.lint.written_names import names_of

_ACCENT = r"""\\(?:[`'^~=."]|[uvHrcdbkh](?![A-Za-z]))"""
_DECODED = rf"""(?x)
      (?P<accent>{_ACCENT}) \s*+ (?P<brace>\{{)?
      (?P<letter>[A-Za-z] | \\(?:[ijoOlL]|ae|AE|aa|AA)(?![A-Za-z])
        | (?<=\{{){_ACCENT}\s*+(?:[A-Za-z]|\{{[A-Za-z]\}}))
      (?(brace)\}}|(?:(?<=\\[ij])(?:\{{\}}|\ ))?)
    | (?P<stranded>\\[uvHrcdbk]) (?=\{{)  # with more than a letter, it lands on the brace
    | \\(?P<symbol>[A-Za-z]++)"""

_LEADING_GROUP = re.compile(r"\{?(?P<group>\{(?P<command>\\[A-Za-z]*TeX)\})(?=[^}])")


def _lone_accent(value: Value) -> ValueProblem | None:
    """Biber takes the empty argument out of {\\^{}}, whatever the engine."""
    signs = {"^": r"{\textasciicircum}", "~": r"{\textasciitilde}"}
    found = re.finditer(r"\{\\([~^])\{\}\}", value.typeset)
    replacements = [Replacement(*each.span(), signs[each[1]]) for each in found]
    if not replacements:
        return None
    message = f"Biber leaves the accent in {value.text[slice(*replacements[0][:2])]} without an argument"
    problem = mended(message, f"Write {replacements[0].text}", replacements, safe=True)
    return problem._replace(severity="error", harm="printed")


def _group_as_initial(value: Value) -> ValueProblem | None:
    """From a surname such as {\\TeX}Guru, Biber makes an initial with a brace too many."""
    replacements = []
    for name in names_of(value):
        surname = parse_name(name.text).last
        if group := _LEADING_GROUP.match(surname):
            start = name.start + name.text.rfind(group[0]) + group.start("group")
            replacements.append(Replacement(start, start + len(group["group"]), group["command"] + "{}"))
    if not replacements:
        return None
    message = f"Biber cannot make an initial of {value.text[slice(*replacements[0][:2])]}, and LaTeX stops"
    problem = mended(message, f"Write {replacements[0].text}", replacements, safe=True)
    return problem._replace(severity="error")


def _as_biber_writes(found: re.Match[str]) -> str:
    """What Biber makes of an accent or symbol command."""
    if found["symbol"]:
        return tables.pairs(tables.BIBER, "decodes").get(found["symbol"], "")
    if found["stranded"]:
        return symbols.ACCENTS[found["stranded"]]
    return unicodedata.normalize("NFC", to_unicode(found["letter"]) + symbols.ACCENTS[found["accent"]])


def _respelt(value: Value, found: re.Match[str]) -> str | None:
    """A spelling that Biber makes something harmless of."""
    if not found["accent"]:
        return "\\$" if found["symbol"] == "textdollar" else None
    letter = to_unicode(found[0])
    if value.setup.can_set(letter):
        return to_tex(letter).strip("{}")
    return built_letter(letter, value.setup, is_initial=is_initial(value, found.start()))


@value_rule(
    "biber-accent",
    "warning",
    """Biber turns a command into a character that pdfLaTeX cannot set
    Biber writes accents as Unicode. From \\'{\\i} it makes a dotless i and a combining accent, at which
    pdfLaTeX stops; \\'i works with both BibTeX and Biber. Two accents on one letter fail too, and so does
    a surname that starts with a group such as {\\TeX}. It is an error where
    the paper or the engine is known.""",
    r"@misc{a, author = {Garc\'{\i}a, Ana}}",
    dialects=("biblatex",),
    fields=PRINTED,
    trigger=r"\\",
)
def biber_accent(value: Value) -> ValueProblem | None:
    setup = value.setup
    if not setup.is_biber:
        return None
    if (
        value.field in NAME_FIELDS
        and _LEADING_GROUP.search(value.text)
        and (problem := _group_as_initial(value))
    ):
        return problem
    made = [(found, _as_biber_writes(found)) for found in re.finditer(_DECODED, value.typeset)]
    spoilt = [
        (found, text)
        for found, text in made
        if text == "$" or not all(each.isascii() or setup.can_set(each) for each in text)
    ]
    if not spoilt or not setup.may_be_pdflatex:
        return _lone_accent(value)
    first, text = spoilt[0]
    message = f"Biber turns {excerpt(first[0])} into {named(text[-1])}, which stops pdfLaTeX"
    replacements = [Replacement(*found.span(), tex) for found, _ in spoilt if (tex := _respelt(value, found))]
    problem = ValueProblem(*first.span(), message)
    if replacements:
        safe = all(suits_every_engine(each.text, setup) for each in replacements)
        problem = mended(message, f"Write {replacements[0].text}", replacements, safe=safe)
    return problem._replace(severity="error" if setup.is_pdflatex else None, harm="printed")
