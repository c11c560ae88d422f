"""Commands that do not survive the cutting of a name into words."""

import re

from bibtui.core.tex import symbols
from bibtui.core.text import Replacement
from bibtui.lint.latex.letters import is_common_letter
from bibtui.lint.rules.markup import around
from bibtui.lint.value import Value, ValueProblem, mended
from bibtui.lint.written_names import PARTICLES

_BEFORE_SPACE = re.compile(
    r"""\\(?:(?P<accent>[cvuHkrdb])\s++(?P<letter>[A-Za-z])
    | (?P<sign>['`^"])\\i\s++(?=\w)
    | (?<!\\.\\)(?P<own>ss|ae|oe|aa|AE|OE|AA|[oOlLi])\s++(?=\w))""",
    re.VERBOSE,
)


def cut_command(value: Value) -> ValueProblem | None:
    """The first kind of such trouble in a list of names."""
    text = value.text
    return (
        (_accent_on_nothing(value) if "{}" in text else None)
        or (_space_in_name(value) if ".\\" in text else None)
        or (_command_before_space(value) if _BEFORE_SPACE.search(text) else None)
    )


def _accent_on_nothing(value: Value) -> ValueProblem | None:
    """In a name, \\"{}o can only mean ö."""
    found = list(re.finditer(r"""\\(['"`^~])\{\}([A-Za-z])""", value.prose))
    if not found or not value.setup.is_latex:
        return None
    spelt = [Replacement(*each.span(), f"{{\\{each[1]}{each[2]}}}") for each in found]
    safe = all(is_common_letter(each[2] + symbols.ACCENTS["\\" + each[1]]) for each in found)
    problem = mended(
        f"the accent in {found[0][0]} stands beside its letter", f"Write {spelt[0].text}", spelt, safe=safe
    )
    # Biber takes this ~ for a space between two names.
    stops = value.setup.is_biber and any(each[1] == "~" for each in found)
    return problem._replace(severity=None if stops else "warning", harm="printed")


def _space_in_name(value: Value) -> ValueProblem | None:
    """A name is cut at the space of `\\ ` and the comma of `\\,`, which leaves a stray backslash."""
    found = list(re.finditer(r"(?<=\.)\\(?:,\s*+(?=\S)|\s++(?=and\s|[A-Z]\.))", value.unbraced))
    if not found or not value.setup.is_latex:
        return None
    spaces = [Replacement(*each.span(), each[0].lstrip("\\,") or " ") for each in found]
    message = f'the name is cut behind the backslash in "{around(value.text, found[0].start())}"'
    problem = mended(message, "Write a plain space", spaces, safe=True)
    stops = value.setup.is_biber and re.search(r"\.\\(?:,|\s+and\s)", value.unbraced)
    return problem if stops else problem._replace(severity="warning")


def _command_before_space(value: Value) -> ValueProblem | None:
    """BibTeX takes the space that ends a command for the end of a word, as in Bj\\o rn."""
    found = list(_BEFORE_SPACE.finditer(value.unbraced))
    if not found or not value.setup.is_latex or value.setup.is_biber:
        return None
    braced = [_braced(each) for each in found]
    message = f'BibTeX cuts the name at the space in "{around(value.text, found[0].start())}"'
    return mended(message, f"Write {braced[0].text}", braced, safe=True)._replace(severity="warning")


def _braced(found: re.Match[str]) -> Replacement:
    if found["accent"]:
        return Replacement(*found.span(), f"{{\\{found['accent']}{{{found['letter']}}}}}")
    command = f"{{\\{found['sign']}i}}" if found["sign"] else f"{{\\{found['own']}}}"
    word = re.split(r"[\s,]", found.string[found.end() :][:30])[0]
    goes_on = word[0].islower() and word != "and" and word not in PARTICLES
    return Replacement(
        found.start(), found.end() if goes_on else found.start() + len(found[0].rstrip()), command
    )
