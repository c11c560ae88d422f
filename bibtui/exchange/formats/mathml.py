"""MathML as a formula that LaTeX sets without packages."""

import re
from dataclasses import dataclass, field

from bibtui.core.tex import symbols

FORMULA = r"<(?:\w++:)?math(?:\s[^<>]*+)?>(?:[^<]++|<(?!/?(?:\w++:)?math[\s>]))*+</(?:\w++:)?math>"
_TAG = re.compile(r"""<(/?)(?:\w++:)?([a-z][\w-]*+)((?:\s++[\w:-]++ ?= ?(?:"[^"]*+"|'[^']*+'))*+) ?(/?)>""")
_ATTRIBUTE = re.compile(r"""([\w-]++) ?= ?["']([^"']*+)""")
_UNSEEN = ("annotation", "annotation-xml", "mphantom", "none")
_FONTS = {"normal": "mathrm", "bold": "mathbf", "bold-italic": "mathbf", "double-struck": "mathbf"}
_FONTS |= {"fraktur": "mathbf", "script": "mathcal", "sans-serif": "mathsf", "monospace": "mathtt"}
_ACCENTS = {
    sign: command
    for command, signs in {
        "overline": "¯‾―-−_\u0304\u0305",
        "hat": "^ˆ\u0302",
        "tilde": "~˜∼\u0303",
        "vec": "→\u20d7",
        "dot": "˙.\u0307",
        "ddot": "¨\u0308",
    }.items()
    for sign in signs
}
_ESCAPES = str.maketrans(
    {sign: "\\" + sign for sign in "&%#_$"}
    | {"{": r"\lbrace ", "}": r"\rbrace ", "\\": r"\backslash ", "^": r"\wedge ", "~": r"\sim "}
    | {"′": r"\prime ", "″": r"\prime\prime ", "°": r"{}^\circ ", "·": r"\cdot ", " ": r"\ "}
)
_DEEPEST = 40


@dataclass
class _Element:
    name: str
    attributes: dict[str, str] = field(default_factory=dict)
    children: list["_Element"] = field(default_factory=list)
    text: str = ""


def formula_of(mathml: str) -> str:
    """What goes between the dollars. Symbols stay in Unicode."""
    opened = [root := _Element("")]
    position = 0
    for tag in _TAG.finditer(mathml):
        opened[-1].text += mathml[position : tag.start()]
        position = tag.end()
        if tag[1]:
            del opened[max(len(opened) - (opened[-1].name == tag[2]), 1) :]
        elif len(opened) < _DEEPEST:
            opened[-1].children.append(element := _Element(tag[2], dict(_ATTRIBUTE.findall(tag[3]))))
            opened += [] if tag[4] else [element]
    # The space that ends a command is needed only before a letter.
    return re.sub(r"(?<!\\) (?![^\W\d_])", "", _tex(root))


def _tex(element: _Element) -> str:
    name = element.name
    if name in _UNSEEN:
        return ""
    if not element.children:
        return r"\," if name == "mspace" else _token(element)
    parts = [_tex(child) for child in element.children]
    first, second, third = [*parts, "", ""][:3]
    if name == "mover" and (accent := _ACCENTS.get(_all_text(element.children[-1]))):
        return f"\\{accent}{{{first}}}"
    if name in ("msub", "munder", "msubsup", "munderover"):
        return _base(first) + _scripts(second, third)
    if name in ("msup", "mover"):
        return _base(first) + _scripts("", second)
    if name == "mmultiscripts":
        names = [child.name for child in element.children]
        cut = names.index("mprescripts") if "mprescripts" in names else len(parts)
        before, after = parts[cut + 1 :], parts[1:cut]
        leading = _scripts("".join(before[::2]), "".join(before[1::2]))
        return (
            (leading and f"{{}}{leading}")
            + _base(first)
            + _scripts("".join(after[::2]), "".join(after[1::2]))
        )
    if name == "mfrac":
        return rf"\frac{{{first}}}{{{second}}}"
    if name == "mroot":
        return rf"\sqrt[{{{second}}}]{{{first}}}"
    if name == "msqrt":
        return rf"\sqrt{{{''.join(parts)}}}"
    if name == "mfenced":
        opener, closer = element.attributes.get("open", "("), element.attributes.get("close", ")")
        separator = element.attributes.get("separators", ",")[:1].translate(_ESCAPES)
        return opener.translate(_ESCAPES) + separator.join(parts) + closer.translate(_ESCAPES)
    return first if name == "semantics" else {"mtable": ";", "mtr": ","}.get(name, "").join(parts)


def _all_text(element: _Element) -> str:
    return element.text.strip() + "".join(map(_all_text, element.children))


def _token(element: _Element) -> str:
    text = element.text if element.name == "mtext" else element.text.strip()
    if f"\\{text}" in symbols.FUNCTIONS:
        return f"\\{text} "
    is_word = len(text) > 1 or element.name != "mi"
    font = _FONTS.get(element.attributes.get("mathvariant", "normal" if is_word else ""))
    if font == "mathcal" and not text.isupper():  # that font has only capitals
        font = None
    tex = text.translate(_ESCAPES)
    return f"\\{font}{{{tex}}}" if font and re.search("[A-Za-z]", text) else tex


def _base(tex: str) -> str:
    """Braces give scripts something to stand on, and keep them from meeting the base's own."""
    return tex if tex and not re.search(r"[\^_]", tex) else f"{{{tex}}}"


def _scripts(lower: str, upper: str) -> str:
    return (lower and f"_{{{lower}}}") + (upper and f"^{{{upper}}}")
