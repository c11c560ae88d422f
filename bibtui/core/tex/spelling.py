"""Unicode and plain text to TeX."""

import re
from functools import lru_cache
from unicodedata import normalize

from bibtui.core.tex import commands, symbols
from bibtui.core.tex.tokens import is_text, literal_dollars, tokenize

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
    "ﬀ": "ff",
    "ﬁ": "fi",
    "ﬂ": "fl",
    "ﬃ": "ffi",
    "ﬄ": "ffl",
}
_SPACES = {"\xa0": "~", "\u202f": r"\,", "\u2009": r"\,", "\u2002": " ", "\u2003": " ", "\xad": r"{\-}"}
_ABOVE, _BELOW, _LETTERS, _TEXT, _MATH = (
    {character: command for command, character in table.items()}
    for table in (
        symbols.ACCENTS_ABOVE,
        symbols.ACCENTS_BELOW | {r"\textcommabelow": "\u0326"},
        symbols.PORTABLE_LETTERS,
        symbols.PORTABLE_TEXT,
        symbols.PORTABLE_MATH | {"-": "−", r"{}^{\prime}": "′"},
    )
)
_SCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻", "₀₁₂₃₄₅₆₇₈₉₊₋"
_UNSCRIPT = str.maketrans("".join(_SCRIPTS), "0123456789+-" * 2)
_GREEK = "\u0370-\u03ff\u1f00-\u1fff"
_UNIT = re.compile(
    f"(?P<raised>[{_SCRIPTS[0]}]+)|(?P<lowered>[{_SCRIPTS[1]}]+)|(?P<greek>[{_GREEK}][{_GREEK}\u0300-\u036f]*)"
    "|.[\u0300-\u036f]+|[^\0-\x7f]"
)
_JOINING = {"--", "``", "''", "!`", "?`"}
_LONGEST_CLUSTER = 3


def escape_text(text: str) -> str:
    """TeX source, with balanced braces, that prints plain `text`; non-ASCII characters are left alone."""
    return text.translate(_ESCAPES)


def to_tex(text: str) -> str:
    """Spell non-ASCII characters as LaTeX without packages prints and BibTeX sorts them, or leave them."""
    if text.isascii():
        return text
    tokens = tokenize(text)
    has_math = not literal_dollars(tokens)
    pieces: list[str] = []
    outside: list[bool] = []
    math, display, previous = False, False, ""
    for token in tokens:
        if token == "{":
            outside.append(math)
            if previous in commands.TEXT_FONTS or previous in (r"\ensuremath", r"\hbox", r"\textrm"):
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
        previous = token
        pieces.append(_spell_run(token, math) if is_text(token) and not token.isascii() else token)
    return "".join(pieces)


def _spell_run(text: str, math: bool) -> str:
    pieces = []
    position = 0
    for match in _UNIT.finditer(text):
        pieces += [text[position : match.start()], _spell_unit(match, math) or match[0]]
        position = match.end()
    pieces = [piece for piece in (*pieces, text[position:]) if piece]
    for index in range(len(pieces) - 1):
        piece, following = pieces[index], pieces[index + 1][0]
        if not math and piece[-1] + following in _JOINING:
            pieces[index] += "{}"
        elif math and "\\" in piece and piece[-1].isalpha() and following.isalpha():
            pieces[index] += " "
    return "".join(pieces)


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
    if all(character in _MATH for character in unit):
        spelled = "".join(_MATH[character] for character in unit)
        # The braces keep a style's change of case away from the command.
        return spelled if math else f"{{${spelled}$}}"
    if unit in _SPACES:
        return _SPACES[unit]
    in_text = None if match["greek"] else _spell_in_text(unit)
    return f"{{\\mbox{{{in_text}}}}}" if math and in_text else in_text


@lru_cache(maxsize=2048)
def _spell_in_text(cluster: str) -> str | None:
    if cluster in _PUNCTUATION:
        return _PUNCTUATION[cluster]
    if command := _LETTERS.get(cluster) or _TEXT.get(cluster):
        return f"{{{command}}}"
    base, *marks = list(normalize("NFD", cluster))
    above = [_ABOVE[mark] for mark in marks if mark in _ABOVE]
    below = [_BELOW[mark] for mark in marks if mark in _BELOW]
    # TeX prints a second accent on the same side next to the letter, not on it.
    if len(above) > 1 or len(below) > 1 or len(above + below) != len(marks):
        return None
    if base not in _LETTERS and not (base.isascii() and base.isalpha()):
        return None
    spelled = "\\" + base if above and base in "ij" else _LETTERS.get(base, base)
    for accent in above + below:
        spelled = f"{accent}{{{spelled}}}" if accent[1].isalpha() else accent + spelled
    return f"{{{spelled}}}"
