"""Unicode and plain text to TeX."""

import re
from collections.abc import Iterator
from functools import lru_cache
from unicodedata import decomposition, name, normalize

from bibtui.core.tex import commands, symbols
from bibtui.core.tex.tokens import ENDS_IN_COMMAND, is_text, literal_dollars, tokenize
from bibtui.core.text import Replacement

# BibTeX counts the braces of \{ and \} too, so those are spelled as words.
_ESCAPES = str.maketrans(
    {sign: "\\" + sign for sign in "&%#_$"}
    | {
        "\\": r"\textbackslash{}",
        "{": r"\textbraceleft{}",
        "}": r"\textbraceright{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
    }
)
_PUNCTUATION = {
    "–": "--",
    "—": "---",
    "‐": "-",
    "‑": "-",
    "‒": "--",
    "―": "---",
    "‘": "`",
    "’": "'",
    "“": "``",
    "”": "''",
    "ʼ": "'",
    "ʻ": "`",
    "ʿ": "`",
    "ʾ": "'",
    "‛": "`",
    "‟": "``",
    "⁃": "-",
    "。": ".",
    "、": "{,}",
    "ﬀ": "ff",
    "ﬁ": "fi",
    "ﬂ": "fl",
    "ﬃ": "ffi",
    "ﬄ": "ffl",
}
# In braces, the comma of a thin space does not split a name.
_SPACES = dict.fromkeys("\u2006\u2009\u200a\u202f", r"{\,}") | {"\xa0": "~", "\u2007": "~", "\xad": r"{\-}"}
_ANGLES = str.maketrans({"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"})
# Symbols that have no command of their own in LaTeX, with the one that prints them or their double.
_MATH_DOUBLES = {
    "−": "-",
    "′": r"{}^{\prime}",
    "″": r"{}^{\prime\prime}",
    "ʹ": r"{}^{\prime}",
    "∕": "/",
    "∣": r"\mid",
    "⩽": r"\leq",
    "⩾": r"\geq",
    "≦": r"\leq",
    "≧": r"\geq",
    "∆": r"\Delta",
    "∊": r"\in",
    "∶": ":",
    "★": r"\star",
    "☉": r"\odot",
    "◦": r"\circ",
    "˚": r"{}^{\circ}",
    "⨉": r"\times",
    "⨯": r"\times",
    "✕": r"\times",
    "⁎": r"\ast",
    "≔": ":=",
    "ο": "o",
    "ϒ": r"\Upsilon",
    **{greek: rf"\mathrm{{{latin}}}" for greek, latin in zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧ", "ABEZHIKMNOPTX", strict=True)},
}
# By a word of the character's name. None needs a package.
_MATH_FONTS = {
    "DOUBLE-STRUCK": None,
    "FRAKTUR": None,
    "BLACK-LETTER": None,
    "SCRIPT": "mathcal",
    "MONOSPACE": "mathtt",
    "SANS-SERIF": "mathsf",
    "BOLD": "mathbf",
}
_ABOVE, _BELOW, _LETTERS, _TEXT, _MATH = (
    {character: command for command, character in table.items()}
    for table in (
        symbols.ACCENTS_ABOVE,
        symbols.ACCENTS_BELOW | {r"\textcommabelow": "\u0326"},
        symbols.PORTABLE_LETTERS,
        symbols.PORTABLE_TEXT,
        symbols.PORTABLE_MATH,
    )
)
_MATH |= _MATH_DOUBLES
_SCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻", "₀₁₂₃₄₅₆₇₈₉₊₋"
_UNSCRIPT = str.maketrans("".join(_SCRIPTS), "0123456789+-" * 2)
_GREEK = "\u0370-\u03ff\u1f00-\u1fff"
_UNIT = re.compile(
    f"(?P<raised>[{_SCRIPTS[0]}]+)|(?P<lowered>[{_SCRIPTS[1]}]+)|(?P<greek>[{_GREEK}][{_GREEK}\u0300-\u036f]*)"
    "|.[\u0300-\u036f]+|[^\0-\x7f]"
)
_JOINING = {"--", "``", "''", "!`", "?`"}
_ACCENT_ON_DOTLESS = re.compile(r"\\.\{?\\[ij]\}")
_LONGEST_CLUSTER = 3


def escape_text(text: str) -> str:
    """TeX source, with balanced braces, that prints plain `text`; non-ASCII characters are left alone."""
    return text.translate(_ESCAPES)


def to_tex(text: str, *, for_biber: bool = True) -> str:
    """Spell non-ASCII characters as LaTeX without packages prints and BibTeX sorts them, or leave them.

    Biber turns an accent on \\i into two characters that pdfLaTeX cannot set, so the few letters that have
    no other spelling, such as ī, are spelt only if `for_biber` is off.
    """
    pieces: list[str] = []
    position = 0
    for start, end, spelt in spellings(text, for_biber=for_biber):
        pieces += (text[position:start], spelt)
        position = end
    return "".join(pieces) + text[position:]


def spellings(text: str, *, for_biber: bool = True) -> Iterator[Replacement]:
    """The replacements that `to_tex` makes. Any of them can be made without the others."""
    if text.isascii():
        return
    last = Replacement(-1, -1, "")
    for start, end, math in _text_runs(text):
        for unit in _UNIT.finditer(text, start, end):
            spelt = _spell_unit(unit, math)
            if not spelt or (for_biber and _ACCENT_ON_DOTLESS.search(spelt)):
                continue
            before = last.text if last.end == unit.start() else text[max(unit.start() - 40, 0) : unit.start()]
            after = text[unit.end() : unit.end() + 1]
            last = Replacement(*unit.span(), _gap(before, spelt, math) + spelt + _gap(spelt, after, math))
            yield last


def _gap(before: str, after: str, math: bool) -> str:
    """What keeps two pieces from running together as one command, dash or quote."""
    if after[:1].isascii() and after[:1].isalpha():
        return " " if ENDS_IN_COMMAND.search(before) else ""
    return "{}" if not math and before[-1:] + after[:1] in _JOINING else ""


def _text_runs(text: str) -> Iterator[tuple[int, int, bool]]:
    """The stretches between commands and braces that are not all ASCII, each with whether it is in math."""
    tokens = tokenize(text)
    has_math = not literal_dollars(tokens)
    outside: list[bool] = []
    math, display, previous, position = False, False, "", 0
    for token in tokens:
        if token == "{":
            outside.append(math)
            if previous in commands.TEXT_ARGUMENTS or previous == r"\ensuremath":
                math = previous == r"\ensuremath"
        elif token == "}":
            math = outside.pop() if outside else math
        elif token == "$" and has_math:
            # The second sign of an opening or closing $$ changes nothing.
            if previous == "$" and (math or display):
                display = math
            else:
                math = not math
        elif token in ("\\(", "\\)", "\\[", "\\]"):
            math = token in ("\\(", "\\[")
        elif is_text(token) and not token.isascii():
            yield position, position + len(token), math
        previous = token if token.strip() else previous
        position += len(token)


def _spell_unit(match: re.Match[str], math: bool) -> str | None:
    unit = match[0]
    if match["raised"] or match["lowered"]:
        sign, command = ("^", "textsuperscript") if match["raised"] else ("_", "textsubscript")
        digits = "{" + unit.translate(_UNSCRIPT) + "}"
        return "{}" + sign + digits if math else f"{{\\{command}{digits}}}"
    if not match["greek"]:
        if len(unit) > _LONGEST_CLUSTER:
            return None
        unit = normalize("NFC", unit)
    # A Greek word with any letter that math lacks stays whole.
    if len(unit) > 2 and not _MATH_DOUBLES.keys().isdisjoint(unit):
        return None
    formula = [_in_math(character) for character in unit]
    if all(formula) and (math or unit not in _TEXT):
        spelled = "".join(map(str, formula))
        # The braces keep a style's change of case away from the command.
        return spelled if math else f"{{${spelled}$}}"
    if unit in _SPACES:
        return _SPACES[unit]
    in_text = None if match["greek"] else _spell_in_text(unit)
    if math and unit in "‐‑–":
        return "-"
    return f"{{\\mbox{{{in_text}}}}}" if math and in_text else in_text


@lru_cache(maxsize=2048)
def _in_math(character: str) -> str | None:
    if character in _MATH:
        return _MATH[character]
    letter, described = normalize("NFKC", character), name(character, "")
    if not decomposition(character).startswith("<font>"):
        return None
    font = next((font for word, font in _MATH_FONTS.items() if word in described), "")
    if font is None or (font == "mathcal" and not letter.isupper()):
        return None
    if not letter.isascii():
        return None if font else _MATH.get(letter)
    return f"{{\\{font}{{{letter}}}}}" if font else letter


@lru_cache(maxsize=2048)
def _spell_in_text(cluster: str) -> str | None:
    if cluster in _PUNCTUATION:
        return _PUNCTUATION[cluster]
    if command := _LETTERS.get(cluster) or _TEXT.get(cluster):
        return f"{{{command}}}"
    if len(cluster) == 1 and (plain := _compatible(cluster)):
        return plain
    base, *marks = list(normalize("NFD", cluster))
    above = [_ABOVE[mark] for mark in marks if mark in _ABOVE]
    below = [_BELOW[mark] for mark in marks if mark in _BELOW]
    # TeX prints a second accent on the same side next to the letter, not on it.
    if not marks or len(above) > 1 or len(below) > 1 or len(above + below) != len(marks):
        return None
    if base not in _LETTERS and not (base.isascii() and base.isalpha()):
        return None
    # LaTeX drops the dot of an i by itself under these four accents.
    is_dotless = above and base in "ij" and not (base == "i" and above[0][1] in "'`^\"")
    spelled = "\\" + base if is_dotless else _LETTERS.get(base, base)
    for index, accent in enumerate(above + below):
        spelled = f"{accent}{{{spelled}}}" if index or accent[1].isalpha() else accent + spelled
    return f"{{{spelled}}}"


def _compatible(character: str) -> str | None:
    """The spelling of a character that is only another form of plain ones, such as Ⅱ, ⅓ or a wide comma."""
    kind, plain = decomposition(character).partition(" ")[0], normalize("NFKC", character)
    if kind == "<fraction>" and re.fullmatch(r"\d+⁄\d+", plain):
        return "{{$\\frac{{{}}}{{{}}}$}}".format(*plain.split("⁄"))
    if not plain.isascii() or kind not in ("<compat>", "<wide>", "<small>", "<super>", "<sub>"):
        return None
    if kind in ("<super>", "<sub>"):
        return f"{{\\text{kind[1:-1]}script{{{plain}}}}}"
    # Braces keep a comma from splitting a name, a quote from ending the value, and capitals as they are.
    escaped = escape_text(plain).translate(_ANGLES)
    return escaped if plain == " " or plain.islower() or plain.isdigit() else f"{{{escaped}}}"
