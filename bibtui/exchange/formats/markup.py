"""Text from services and other formats, with its HTML-like markup, as TeX that compiles."""

import html
import re
from unicodedata import normalize

from bibtui.core.encoding import readable
from bibtui.core.model.datamodel import word_set
from bibtui.core.tex import escape_text, symbols, to_tex, to_unicode
from bibtui.core.text import unpaired_braces
from bibtui.exchange.formats import mathml
from bibtui.exchange.formats.characters import settable

_COMMANDS = {
    **dict.fromkeys(("i", "em", "italic"), r"\emph"),
    **dict.fromkeys(("b", "strong", "bold"), r"\textbf"),
    **dict.fromkeys(("sc", "scp"), r"\textsc"),
    **dict.fromkeys(("tt", "monospace"), r"\texttt"),
    **dict.fromkeys(("sub", "inf"), r"\textsubscript"),
    "sup": r"\textsuperscript",
}
_SPACING = ("p", "br", "div", "title", "sec", "li", "ul", "ol", "h1", "h2", "h3", "h4")
_NEUTRAL = (
    *("span", "u", "ovl", "font", "a", "tex-math", "formula", "tex", "roman", "underline", "xref"),
    *("named-content", "styled-content", "ext-link", "inline-graphic"),
)
_TAG_NAMES = "|".join([*_COMMANDS, *_SPACING, *_NEUTRAL])
# Only known names, and only real attributes: `a<b and c>d` is text.
_TAG = re.compile(
    rf"""<(/?)(?:(?:jats|mml):([\w-]++)|({_TAG_NAMES}))"""
    r"""((?: [\w:-]++ ?= ?(?:"[^"<]*+"|'[^'<]*+'))*+) ?(/?)>""",
    re.IGNORECASE,
)
_ENTITY = re.compile(r"&(?:amp;)?(#[0-9]{1,7}|#[xX][0-9a-fA-F]{1,6}|[A-Za-z][A-Za-z0-9]{1,30});")
_INVISIBLE = re.compile(
    r"\x1b\[[0-9;]*+m|[\x00-\x08\x0e-\x1f\x7f-\x9f\xad\u200b\u202a-\u202e\u2060-\u2069\ufe0e\ufe0f\ufeff]"
)
_MATH = re.compile(r"\$\$([^$\0]{1,500}+)\$\$|(?<!\\)\$(?! )([^$\0]{1,500}+)(?<![ \\])\$(?![0-9])")
_CONTROL_WORD = re.compile(r"\\([A-Za-z]+)")
# Beside the symbols, all that a formula may hold: nothing that reads a file or needs a package.
_MATH_WORDS = frozenset(
    {
        *("mathrm", "mathit", "mathbf", "mathsf", "mathtt", "mathcal", "rm", "it", "bf", "cal", "mbox"),
        *("textrm", "frac", "sqrt", "hat", "bar", "tilde", "vec", "dot", "overline", "widetilde", "left"),
        *("right", "log", "ln", "exp", "sin", "cos", "tan", "min", "max", "lim", "to", "le", "ge", "prime"),
        *(command.lstrip("\\") for command in symbols.PORTABLE_MATH),
    }
)
# The nearest that LaTeX has without amsmath and amssymb.
_STAND_INS = {"mathbb": r"\mathbf", "mathscr": r"\mathcal", "text": r"\mbox", "operatorname": r"\mathrm"}
_ANGLES = str.maketrans({"<": r"{\textless}", ">": r"{\textgreater}", "|": r"{\textbar}"})
# Publishers send a formula twice: as MathML, and beside that as TeX.
_TWIN = r"<(?:\w++:)?tex-math\b[^<>]*+>.{0,3000}?</(?:\w++:)?tex-math>|\$\$[^$]{1,500}+\$\$"
_TWIN_BEFORE = re.compile(rf"(?>{_TWIN}) ?(?=<(?:\w++:)?math\b)")
_MATHML = re.compile(rf"({mathml.FORMULA})(?: ?(?:{_TWIN}))?")
_WRAPPING = re.compile(
    r"</?(?:\w++:)?(?:inline-formula|alternatives)\b[^<>]*+>|<!\[CDATA\[|\]\]>"
    r"|\\documentclass.{0,1000}?\\begin ?\{document\}|\\end ?\{document\}"
)
_WORD = re.compile(r"[^\W_]++")
_ELEMENTS = word_set(
    "Li Ne Na Mg Si Cl Ar Ca Sc Ti Cr Mn Fe Ni Cu Zn Ga Ge Se Br Kr Rb Sr Zr Nb Mo Tc Ru Rh Pd Ag Cd Sn Sb "
    "Te Xe Cs Ba Ce Pr Nd Pm Sm Eu Gd Tb Dy Ho Er Tm Yb Lu Hf Ta Ir Pt Au Hg Tl Pb Po Rn Ra Th Pa Np Pu Al"
)
# A script, charge or valency makes a short word a symbol: Co(II), He<sup>+</sup>, <sup>7</sup>Be.
_SCRIPTED = re.compile(
    r"\b[A-Z][a-z]{1,2}(?=[+−⁺⁻\0]|\([IV]{1,4}\)| ?<(?:\w++:)?(?:su[bp]|inf)>)(?![^$]{0,500}+\$)"
    r"|(?:(?<=su[bp]>)|(?<=inf>)|(?<=\0))[A-Z][a-z]\b(?![^<]{0,50}+</(?:\w++:)?(?:su[bp]|inf)>)"
)
_DEEPEST = 20
_FORMULA_MARK = "\x00"  # which `plain` has taken out of the text


def without_controls(text: str) -> str:
    """`text` without colour codes, control characters and invisible marks."""
    return _INVISIBLE.sub("", text)


def plain(text: str) -> str:
    """`text` on one line, in NFC, without control characters."""
    return normalize("NFC", " ".join(without_controls(readable(text)).split()))


def verbatim(text: str) -> str:
    """An address or path that a field can hold: BibTeX counts braces even there."""
    text = plain(text)
    return text.replace("{", "%7B").replace("}", "%7D") if unpaired_braces(text) else text


def without_entities(text: str) -> str:
    """`text` with the characters that `&amp;` and the like stand for, even if it was escaped twice."""
    return _ENTITY.sub(lambda entity: html.unescape(f"&{entity[1]};"), text)


def from_markup(text: str, *, protect: bool = False, has_tex: bool = False) -> str:
    """TeX for `text`. `protect` braces capitals that a style must not lower; `has_tex` is for arXiv."""
    text, formulas = _without_mathml(plain(without_entities(text)).replace("‐", "-"))
    # In a title that is all capitals, a capital is no sign of a name.
    protect = protect and not (text.isupper() and text.count(" ") > 1)
    pieces: list[str] = []
    opened: list[tuple[str, bool]] = []  # each open tag, and whether it opened a brace
    position = 0

    def write(run: str) -> None:
        pieces.append(_run(run, protect and not any(braced for _, braced in opened), has_tex))

    text = _SCRIPTED.sub(_kept_in_case, text) if protect else text
    for tag in _TAG.finditer(text):
        write(text[position : tag.start()])
        position, name = tag.end(), (tag[2] or tag[3]).lower()
        pieces.append(" " * (name in _SPACING))
        if tag[1]:
            while any(name == each for each, _ in opened):
                closed, braced = opened.pop()
                pieces.append("}" * braced)
                if closed == name:
                    break
        elif not tag[5] and name != "br" and len(opened) < _DEEPEST:
            pieces.append(opener := _opener(name, tag[4]))
            opened.append((name, bool(opener)))
    write(text[position:])
    tex = " ".join(("".join(pieces) + "}" * sum(braced for _, braced in opened)).split())
    return settable(re.sub(_FORMULA_MARK, lambda _: formulas.pop(0), tex) if formulas else tex)


def _kept_in_case(word: re.Match[str]) -> str:
    return f'<span class="nocase">{word[0]}</span>'


def _without_mathml(text: str) -> tuple[str, list[str]]:
    """The text with a mark in place of each MathML formula, and the formulas in TeX."""
    formulas: list[str] = []

    def marked(found: re.Match[str]) -> str:
        if not (formula := mathml.formula_of(found[1])):
            return ""
        formulas.append(f"{{{to_tex(f'${formula}$')}}}")
        before, after = text[max(found.start() - 20, 0) : found.start()], text[found.end() : found.end() + 5]
        left, right = _gaps(before, formula, after)
        return " " * left + _FORMULA_MARK + " " * right

    if "<" in text or "\\documentclass" in text:
        text = _TWIN_BEFORE.sub("", _WRAPPING.sub("", text))
        return _MATHML.sub(marked, text), formulas
    return text, formulas


def _gaps(before: str, formula: str, after: str) -> tuple[bool, bool]:
    """Whether a space was lost on either side. Scripts alone, as in YBa₂Cu₃, are part of a word."""
    if formula.startswith("{}") and re.fullmatch(r"\{\}(?:[_^]\{(?:[^{}]|\{[^{}]*+\})*+\})++", formula):
        is_isotope = re.search(r"(?<!\S)[a-z]{2,}\Z", before) and re.match("[A-Z]", after)
        return bool(is_isotope), bool(re.match("[a-z]|[A-Z][a-z]{2}", after))
    return bool(re.search(r"[\w,;:]\Z", before)), bool(re.match(r"(?!th\b)\w", after))


def _opener(name: str, attributes: str) -> str:
    if name in _COMMANDS:
        return _COMMANDS[name] + "{"
    if "small-caps" in attributes:
        return r"\textsc{"
    return "{" if "nocase" in attributes else ""


def _run(text: str, protect: bool, has_tex: bool) -> str:
    pieces = []
    position = 0
    text = re.sub(r"\\\(([^$\0]{1,500}?)\\\)", r"$$\1$$", text)
    for math in _MATH.finditer(text):
        formula = _CONTROL_WORD.sub(lambda word: _STAND_INS.get(word[1], word[0]), math[1] or math[2])
        if has_tex or len(formula) == 1 or re.search(r"[\\^_]", formula):
            pieces.append(_words(text[position : math.start()], protect, has_tex))
            position = math.end()
            if _is_portable(formula):
                spelt = to_tex(f"${formula.strip()}$")
                pieces.append(f"{{{spelt}}}" if protect else spelt)
            else:
                pieces.append(_words(to_unicode(f"${formula}$"), protect, False))
    return "".join([*pieces, _words(text[position:], protect, has_tex)])


def _is_portable(formula: str) -> bool:
    return (
        bool(formula.strip())
        and not unpaired_braces(formula)
        and not re.search(r"(?<!\\)[%#&]|\^\^|\\[()\[\]\\]|[\\^_] ?$", formula)
        and _MATH_WORDS.issuperset(_CONTROL_WORD.findall(formula))
    )


def _words(text: str, protect: bool, has_tex: bool) -> str:
    if _FORMULA_MARK in text:
        return _FORMULA_MARK.join(_words(part, protect, has_tex) for part in text.split(_FORMULA_MARK))
    if has_tex and re.search(r"[\\{~]", text):
        text = " " * text.startswith(" ") + to_unicode(text) + " " * text.endswith(" ")
    pieces = []
    position = 0
    for word in _WORD.finditer(text) if protect else ():
        is_article = word[0] == "A" and text[word.end() : word.end() + 1] == " "
        is_symbol = not any(map(str.islower, word[0])) and word[0][0].isupper() and not is_article
        is_symbol |= word[0] in _ELEMENTS or (word[0].istitle() and any(map(str.isdigit, word[0])))
        if is_symbol or any(map(str.isupper, word[0][1:])):
            pieces += [escape_text(text[position : word.start()]), f"{{{word[0]}}}"]
            position = word.end()
    return "".join([*pieces, escape_text(text[position:])]).translate(_ANGLES)
