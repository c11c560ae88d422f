"""Text from services and other formats, with its HTML-like markup, as TeX that compiles."""

import html
import re
from collections.abc import Container
from unicodedata import normalize

from bibtui.core.encoding import readable
from bibtui.core.syntax.grammar import unpaired_braces
from bibtui.core.tex import escape_text, symbols, to_tex, to_unicode

_COMMANDS = {
    **dict.fromkeys(("i", "em", "italic"), r"\emph"),
    **dict.fromkeys(("b", "strong", "bold"), r"\textbf"),
    **dict.fromkeys(("sc", "scp"), r"\textsc"),
    **dict.fromkeys(("tt", "monospace"), r"\texttt"),
    **dict.fromkeys(("sub", "inf"), r"\textsubscript"),
    "sup": r"\textsuperscript",
}
_SPACING = ("p", "br", "div", "title", "sec", "li")
_NEUTRAL = ("span", "u", "ovl", "font", "a", "inline-formula", "alternatives", "tex-math", "formula", "tex")
_MATHML = ("math", "mi", "mn", "mo", "mrow", "msub", "msup", "mtext", "mstyle", "semantics", "annotation")
_TAG_NAMES = "|".join([*_COMMANDS, *_SPACING, *_NEUTRAL, *_MATHML])
# Only known names, and only real attributes: `a<b and c>d` is text.
_TAG = re.compile(
    rf"""<(/?)(?:(?:jats|mml):([\w-]++)|({_TAG_NAMES}))"""
    r"""((?: [\w:-]++ ?= ?(?:"[^"<]*+"|'[^'<]*+'))*+) ?(/?)>""",
    re.IGNORECASE,
)
_ENTITY = re.compile(r"&(?:amp;)?(#[0-9]{1,7}|#[xX][0-9a-fA-F]{1,6}|[A-Za-z][A-Za-z0-9]{1,30});")
_INVISIBLE = re.compile(
    r"\x1b\[[0-9;]*+m|[\x00-\x08\x0e-\x1f\x7f-\x9f\xad\u200b\u202a-\u202e\u2060-\u2069\ufeff]"
)
_MATH = re.compile(r"\$\$([^$]{1,500}+)\$\$|(?<!\\)\$(?! )([^$]{1,500}+)(?<![ \\])\$(?![0-9])")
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
# pdfLaTeX stops at these; a run of Greek letters is a word, and is left alone.
_SYMBOL = re.compile(r"(?<![\u0370-\u03ff])[\u0370-\u03ff]{1,2}(?![\u0370-\u03ff])|[\u2032\u2070-\u22ff]")
_GREEK_WORD = re.compile(r"[\u0370-\u03ff\u1f00-\u1fff]{3}")
_WORD = re.compile(r"[^\W_]++")
_DEEPEST = 20
_PRIVATE_USE = 0xF0000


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


def from_markup(text: str, *, protect: bool = False, has_tex: bool = False) -> str:
    """TeX for `text`. `protect` braces capitals that a style must not lower; `has_tex` is for arXiv."""
    text = plain(_ENTITY.sub(lambda entity: html.unescape(f"&{entity[1]};"), text))
    # In a title that is all capitals, a capital is no sign of a name.
    protect = protect and not (text.isupper() and text.count(" ") > 1)
    pieces: list[str] = []
    opened: list[tuple[str, bool]] = []  # each open tag, and whether it opened a brace
    arguments: list[int] = []  # per open tag, how many elements it has held
    position = 0

    def write(run: str) -> None:
        if not any(name == "annotation" for name, _ in opened):
            pieces.append(_run(run, protect and not any(braced for _, braced in opened), has_tex))

    for tag in _TAG.finditer(text):
        write(text[position : tag.start()])
        position, name = tag.end(), (tag[2] or tag[3]).lower()
        pieces.append(" " * (name in _SPACING))
        if tag[1]:
            while any(name == each for each, _ in opened):
                (closed, braced), _ = opened.pop(), arguments.pop()
                pieces.append("}" * braced)
                if closed == name:
                    break
        elif not tag[5] and name != "br" and len(opened) < _DEEPEST:
            if opened:
                arguments[-1] += 1
            is_script = bool(opened) and opened[-1][0] in ("msub", "msup") and arguments[-1] == 2
            opener = _opener(opened[-1][0][1:] if is_script else name, tag[4])
            pieces.append(opener)
            opened.append((name, bool(opener)))
            arguments.append(0)
    write(text[position:])
    tex = " ".join(("".join(pieces) + "}" * sum(braced for _, braced in opened)).split())
    return tex if _GREEK_WORD.search(tex) else spell(tex, set("".join(_SYMBOL.findall(tex))))


def _opener(name: str, attributes: str) -> str:
    if name in _COMMANDS:
        return _COMMANDS[name] + "{"
    if "small-caps" in attributes:
        return r"\textsc{"
    return "{" if "nocase" in attributes else ""


def _run(text: str, protect: bool, has_tex: bool) -> str:
    pieces = []
    position = 0
    for math in _MATH.finditer(text):
        formula = _CONTROL_WORD.sub(lambda word: _STAND_INS.get(word[1], word[0]), math[1] or math[2])
        if has_tex or len(formula) == 1 or re.search(r"[\\^_]", formula):
            pieces.append(_words(text[position : math.start()], protect, has_tex))
            position = math.end()
            if _is_portable(formula):
                pieces.append(f"{{${formula}$}}" if protect else f"${formula}$")
            else:
                pieces.append(_words(to_unicode(f"${formula}$"), protect, False))
    return "".join([*pieces, _words(text[position:], protect, has_tex)])


def _is_portable(formula: str) -> bool:
    return (
        not unpaired_braces(formula)
        and not re.search(r"(?<!\\)[%#&]|\^\^|[\\^_]$", formula)
        and _MATH_WORDS.issuperset(_CONTROL_WORD.findall(formula))
    )


def _words(text: str, protect: bool, has_tex: bool) -> str:
    if has_tex and re.search(r"[\\{~]", text):
        text = " " * text.startswith(" ") + to_unicode(text) + " " * text.endswith(" ")
    pieces = []
    position = 0
    for word in _WORD.finditer(text) if protect else ():
        is_article = word[0] == "A" and text[word.end() : word.end() + 1] == " "
        is_symbol = not any(map(str.islower, word[0])) and word[0][0].isupper() and not is_article
        if is_symbol or any(map(str.isupper, word[0][1:])):
            pieces += [escape_text(text[position : word.start()]), f"{{{word[0]}}}"]
            position = word.end()
    return "".join([*pieces, escape_text(text[position:])]).translate(_ANGLES)


def spell(tex: str, characters: Container[str]) -> str:
    """`tex` with TeX spellings for these characters, and for no others."""
    others = [each for each in set(tex) if not each.isascii() and each not in characters]
    if not others:
        return to_tex(tex)
    if not any(each in characters for each in set(tex)):
        return tex
    # Hide the other characters as private-use ones, which `to_tex` leaves alone. Converting in
    # pieces would lose track of where math starts.
    hidden = {ord(each): _PRIVATE_USE + index for index, each in enumerate(others)}
    return to_tex(tex.translate(hidden)).translate({code: original for original, code in hidden.items()})
