"""Letters that pdfLaTeX lacks, put together from its accents in a way that Biber leaves alone."""

from unicodedata import normalize

from bibtui.core.tex import symbols
from bibtui.lint.latex import tables
from bibtui.lint.latex.setup import Setup

_ABOVE, _BELOW = (
    {mark: command for command, mark in accents.items()}
    for accents in (symbols.ACCENTS_ABOVE, symbols.ACCENTS_BELOW)
)
_HORN, _HOOK = (symbols.DRAWN_MARKS[each] for each in (symbols.HORN, symbols.HOOK))
_UNSEEN = "\\vphantom"
_OWN_LETTERS = {letter: command for command, letter in symbols.PORTABLE_LETTERS.items()}


def built_letter(letter: str, setup: Setup, *, is_initial: bool = False) -> str | None:
    """The TeX for a letter such as ễ, ệ or ư, which starts with a command and belongs in braces."""
    base, *marks = list(normalize("NFD", letter))
    above, below = ([mark for mark in marks if mark in side] for side in (_ABOVE, _BELOW))
    drawn = [mark for mark in marks if mark in (_HORN, _HOOK)]
    if not marks or len(above + below + drawn) < len(marks) or len(below) > 1:
        return None
    # The old font encoding sets a second accent beside the first.
    if len(above) > (1 if setup.lacks_t1 else 2) or (base in "ij" and above):
        return None
    tex = base if base.isascii() and base.isalpha() else _OWN_LETTERS.get(base)
    if tex is None:
        return None
    tex = "\\i" if base == "i" and _HOOK in drawn else tex
    for mark in above + below:
        is_known = normalize("NFC", base + mark) in tables.words(tables.KERNEL, "characters")
        tex = _accented(tex, (_ABOVE | _BELOW)[mark], setup.may_be_biber and not (tex == base and is_known))
    if is_initial and setup.may_be_biber and tex.endswith(("{}}", "\\relax}")):
        tex = f"{_UNSEEN}{{{base}}}{tex}"  # or Biber would make an initial of the accent's command
    if _HORN in drawn:
        tex += symbols.HORN
    if _HOOK in drawn:
        tex += symbols.HIGH_HOOK if above or base.isupper() else symbols.HOOK
    return tex if tex.startswith("\\") else f"\\relax{{}}{tex}"  # in a name, Biber would print a space


def _accented(tex: str, accent: str, hidden: bool) -> str:
    """Biber overlooks an accent on more than one letter, unless its name is a letter: that needs \\a."""
    if not hidden:
        return f"{accent}{{{tex}}}" if accent[1].isalpha() or len(tex) > 1 else accent + tex
    padding = "\\relax" if tex[1:].isalpha() else "{}"
    command = f"\\a{{{accent[1]}}}" if accent[1].isalpha() else accent
    return f"{command}{{{tex}{padding}}}"


def is_common_letter(marked: str) -> bool:
    """Whether a letter takes this accent in a language of Western Europe, or with a háček."""
    letter = normalize("NFC", marked)
    return (
        len(letter) == 1
        and letter.isalpha()
        and (letter <= "ÿ" or (letter <= "ž" and marked[-1] == "\u030c"))
    )


def suits_every_engine(tex: str, setup: Setup) -> bool:
    """An imitated mark, or an initial without its accents, prints worse where the engine has the letter."""
    is_makeshift = any(part in tex for part in (*symbols.DRAWN_MARKS, _UNSEEN))
    return not is_makeshift or bool(setup.toolchain.engine or setup.has_paper)
