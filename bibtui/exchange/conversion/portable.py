"""Text that only Biber and biblatex can read, written for BibTeX and plain LaTeX."""

import re
from collections.abc import Callable

from bibtui.core.model.datamodel import word_set
from bibtui.core.tex import to_tex
from bibtui.core.tex.casing import group_end
from bibtui.core.tex.names import (
    intended_names,
    is_east_asian,
    is_extended,
    last_first,
    parse_name,
    split_names,
)
from bibtui.core.text import Replacement, capitalised, ordinal, replace
from bibtui.exchange.conversion.words import in_words
from bibtui.lint.latex.biblatex_commands import FONTS, SIGNS

_CITING = word_set("autocite Autocite parencite Parencite textcite Textcite footcite smartcite fullcite Cite")
_COMMANDS = FONTS | {"textnohyphenation": "mbox"} | dict.fromkeys(_CITING, "cite")
_AROUND = {"mkbibparens": "()", "mkbibbrackets": "[]", "mkbibacro": ("", "")}
_QUOTES = ("mkbibquote", "enquote", "textquote")
_OF_ARGUMENT: dict[str, Callable[[str], str]] = {
    "autocap": str,
    "bibstring": in_words,
    "biblstring": in_words,
    "bibsstring": in_words,
    "bibcpstring": lambda key: capitalised(in_words(key)),
    "mkbibordinal": lambda number: ordinal(number) if number.isdigit() else number,
    "RN": lambda number: f"{{\\uppercase\\expandafter{{\\romannumeral {number}}}}}",
    "Rn": lambda number: f"{{\\romannumeral {number}}}",
}
_DEEPEST = 50
_COMMAND = re.compile(r"\\(?:([A-Za-z]+)(\*?) *|.)")
_WORD = re.compile(r"(?:\\[A-Za-z]+ *|\\.|[^\s{}$~\\-])+|[{$]|.")
_SENTENCE_END = re.compile(r"[.?!]\W*[ ~]\Z")
_PROTECTED = re.compile(r"\{\{.*\}|(?<!\\.)\{[^\\{}](?:[^{}]|\{[^{}]*\})*\}")
# In a formula, or in the name of a command outside braces.
_CAPITAL_IN_TEX = re.compile(r"\$.*[A-Z].*\$|(?<!\{)\\[a-z]*[A-Z]")
_INITIAL = re.compile(r"(?<![^\s~.-])[^\W\0-\x7f][\u0300-\u036f]*")


def without_biblatex_commands(tex: str, depth: int = 0, in_quotes: bool = False) -> str:
    """`tex` with LaTeX's own means for `\\mkbibquote`, `\\hyphen`, `\\bibstring` and their like."""
    replacements: list[Replacement] = []
    position = 0
    while depth < _DEEPEST and (found := _COMMAND.search(tex, position)):
        name, (start, position) = found[1], found.span()
        if name in SIGNS:
            position += 2 * tex.startswith("{}", position)
            replacements.append(Replacement(start, position, SIGNS[name]))
        elif name in _COMMANDS:
            replacements.append(Replacement(start + 1, found.end(2), _COMMANDS[name]))
        elif (name in _AROUND or name in _QUOTES or name in _OF_ARGUMENT) and tex.startswith("{", position):
            end = group_end(tex, position)
            inner = without_biblatex_commands(
                tex[position + 1 : end - 1], depth + 1, in_quotes ^ (name in _QUOTES)
            )
            if name in _OF_ARGUMENT:
                text = _OF_ARGUMENT[name](inner)
            else:
                opening, closing = _AROUND.get(name) or ("`'" if in_quotes or found[2] else ("``", "''"))
                text = (
                    f"{opening}{braced(inner)}{closing}"  # the braces kept its capitals, and go on doing so
                )
            replacements.append(Replacement(start, position := end, text))
    return replace(tex, replacements)


def braced(tex: str) -> str:
    """In braces that keep its case. BibTeX takes a group that starts with a command for one letter."""
    return f"{{{{{tex}}}}}" if tex.startswith("\\") else f"{{{tex}}}"


def with_case_kept(tex: str, *, every_word: bool = False) -> str:
    """`tex` with braces around the capitals that BibTeX must not lower, such as those of an acronym."""
    replacements = []
    for start, end in _words(tex):
        before = tex[max(start - 4, 0) : start]
        is_spared = not start or before.endswith(": ")
        keeps_initial = not is_spared and (every_word or _SENTENCE_END.search(before) is not None)
        if _needs_braces(tex[start:end], is_spared, keeps_initial):
            replacements.append(Replacement(start, end, braced(tex[start:end])))
    return replace(tex, replacements)


def _needs_braces(word: str, is_spared: bool, keeps_initial: bool) -> bool:
    exposed = _PROTECTED.sub("_", word)
    if _CAPITAL_IN_TEX.search(exposed):
        return True
    letters = re.sub(r"\\[A-Za-z]{3,}|\\[A-Z](?=[ {])|\W", "", exposed)
    is_lone = len(letters) == 1 and letters != "A" and not is_spared  # as in vitamin C
    tail = letters if keeps_initial or is_lone else letters[1:]
    return tail != tail.lower()


def _words(tex: str) -> list[list[int]]:
    """Where each word starts and ends. A group or formula is not cut."""
    words: list[list[int]] = []
    position = 0
    while found := _WORD.match(tex, position):
        start, position = found.span()
        if found[0] == "{":
            position = group_end(tex, start)
        elif found[0] == "$":
            position = tex.find("$", position) + 1 or len(tex)
        elif found[0] in " ~-":
            continue
        if words and words[-1][1] == start:
            words[-1][1] = position
        else:
            words.append([start, position])
    return words


def bibtex_names(value: str) -> str:
    """Names that BibTeX splits, sorts and abbreviates rightly. Those that are right keep their text."""
    if value.isascii() and "=" not in value and "\\" not in value:
        return value
    spans = split_names(value)
    if len(spans) > 1 and re.fullmatch(r"\w+=\w+", first := value[: spans[0][1]]) and not is_extended(first):
        return bibtex_names(value[spans[1][0] :])  # an option for the whole list
    return replace(value, [Replacement(start, end, _bibtex_name(value[start:end])) for start, end in spans])


def _bibtex_name(text: str) -> str:
    meant = next(intended_names(text), None)
    if meant is None or is_east_asian(text):
        return text
    # Biber reads \"Ozge as a word with a capital; BibTeX needs the braces that the meant name has.
    if is_extended(text) or ("\\" in text and "".join(meant).count("{") > text.count("{")):
        text = last_first(meant)
    text = to_tex(text)
    first = parse_name(text).first
    if first.isascii() or "{" in first or is_east_asian(first) or text.count(first) != 1:
        return text
    # BibTeX would cut an initial that has no TeX spelling after its first byte.
    return text.replace(first, _INITIAL.sub(r"{\\relax \g<0>}", first))
