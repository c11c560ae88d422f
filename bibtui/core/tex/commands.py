"""Commands that do more than print a character: fonts, wrappers, spacing and LaTeX's own macros."""

from typing import NamedTuple

from bibtui.core.tex.symbols import ACCENTS, FUNCTIONS, JOURNALS, SYMBOLS, commands

ITALIC, BOLD, TYPEWRITER = 1, 2, 4
_ALL = ITALIC | BOLD | TYPEWRITER


class Font(NamedTuple):
    """A change of style: the bits to clear, then the bits to flip."""

    clear: int
    flip: int


class Macro(NamedTuple):
    """A definition. With a `default`, the first argument is optional and comes in square brackets."""

    arguments: int
    body: str
    default: str | None = None


def _table(*rows: tuple[str, Font]) -> dict[str, Font]:
    return {command: font for names, font in rows for command in commands(names)}


FONT_SWITCHES = _table(
    ("em", Font(0, ITALIC)),
    ("it sl slnine", Font(_ALL, ITALIC)),
    ("itshape slshape", Font(ITALIC, ITALIC)),
    ("bf", Font(_ALL, BOLD)),
    ("bfseries", Font(BOLD, BOLD)),
    ("tt", Font(_ALL, TYPEWRITER)),
    ("sltt", Font(_ALL, TYPEWRITER | ITALIC)),
    ("ttfamily", Font(TYPEWRITER, TYPEWRITER)),
    ("rm sf sc normalfont", Font(_ALL, 0)),
    ("upshape", Font(ITALIC, 0)),
    ("mdseries", Font(BOLD, 0)),
)
TEXT_FONTS = _table(
    ("emph mkbibemph", Font(0, ITALIC)),
    ("textit textsl mkbibitalic booktitle", Font(ITALIC, ITALIC)),
    ("textbf mkbibbold", Font(BOLD, BOLD)),
    ("texttt", Font(TYPEWRITER, TYPEWRITER)),
    ("textup", Font(ITALIC, 0)),
    ("textnormal", Font(_ALL, 0)),
    ("text mbox", Font(0, 0)),
)
MATH_FONTS = _table(
    ("mathit", Font(ITALIC, ITALIC)),
    ("mathbf boldsymbol bm pmb", Font(BOLD, BOLD)),
    ("ensuremath", Font(0, 0)),
)
# Their argument is text, even in math.
TEXT_ARGUMENTS = frozenset(
    commands(
        """emph textit textsl textbf texttt textup textnormal textrm textsf textsc textmd text mbox hbox fbox
        textsuperscript textsubscript mkbibemph mkbibitalic mkbibbold"""
    )
)

QUOTES = commands("enquote mkbibquote textquote")
SUPERSCRIPT_COMMANDS = commands("textsuperscript mkbibsuperscript sp")
SUBSCRIPT_COMMANDS = commands("textsubscript sb")
BLACKBOARD_COMMANDS = commands("mathbb Bbb")
UPPERCASE_COMMANDS = commands("uppercase MakeUppercase MakeTextUppercase")
LOWERCASE_COMMANDS = commands("lowercase MakeLowercase MakeTextLowercase")
# These read a dimension or a number that is not in braces.
KERNS = commands("kern mkern raise lower penalty spacefactor hskip vskip mskip")
CHARACTER_CODES = commands("char symbol unicode accent")
# The tests whose result is the same in any running text. Math mode is the one that varies.
CONDITIONS = {r"\iftrue": True, r"\iffalse": False, r"\ifhmode": True, r"\ifvmode": False, r"\ifmmode": False}
OTHER_CONDITIONS = commands(
    "if ifx ifcat ifnum ifdim ifodd ifcase ifdefined ifcsname ifinner ifvoid ifhbox ifvbox"
)
DELIMITER_SIZES = commands("left right middle")

MACROS = {
    command: macro
    for names, macro in (
        ("phantom hphantom vphantom label index hyphenation color selectlanguage", Macro(1, "")),
        ("fontfamily fontseries fontshape fontencoding noalign", Macro(1, "")),
        ("fontsize setlength", Macro(2, "")),
        ("rule", Macro(3, "", "")),
        ("hspace vspace begin end", Macro(1, " ")),
        ("linebreak", Macro(1, " ", "")),
        ("cs macro", Macro(1, r"\textbackslash{#1}")),
        ("tubissue", Macro(0, "TUGboat ")),
        ("nolinebreak", Macro(1, "", "")),
        ("raisebox textcolor colorbox foreignlanguage scalebox rotatebox", Macro(2, "{#2}")),
        ("makebox framebox", Macro(2, "{#2}", "")),
        ("parbox", Macro(3, "{#3}", "")),
        ("texorpdfstring TextOrMath", Macro(2, "{#1}")),
        ("discretionary", Macro(3, "{#3}")),
        ("mkbibparens", Macro(1, "(#1)")),
        ("mkbibbrackets", Macro(1, "[#1]")),
        ("footnote", Macro(1, " (#1)")),
        ("binom", Macro(2, "C(#1, #2)")),
        ("pmod", Macro(1, " (mod #1)")),
        ("bmod", Macro(0, " mod ")),
        ("bgroup begingroup", Macro(0, "{")),
        ("egroup endgroup", Macro(0, "}")),
    )
    for command in commands(names)
}
CITATIONS = commands("cite citep citet parencite textcite autocite")
BOXES = commands("hbox vbox")
FRACTIONS = commands("frac tfrac dfrac nicefrac sfrac")

# Journals are left out, so that a file's own fallback for one is shown.
KNOWN = frozenset(SYMBOLS.keys() - JOURNALS.keys()).union(
    *(ACCENTS, FUNCTIONS, FONT_SWITCHES, TEXT_FONTS, MATH_FONTS, QUOTES, MACROS, FRACTIONS),
    *(SUPERSCRIPT_COMMANDS, SUBSCRIPT_COMMANDS, BLACKBOARD_COMMANDS, UPPERCASE_COMMANDS, LOWERCASE_COMMANDS),
    *(KERNS, CHARACTER_CODES, DELIMITER_SIZES, CITATIONS, BOXES, CONDITIONS),
    commands("( ) [ ] \\ sqrt nth a else fi url path verb nolinkurl doi href"),
)
