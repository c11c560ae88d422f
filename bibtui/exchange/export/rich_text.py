"""TeX as the text of a CSL variable, with its markup, and in the letter case that CSL styles start from."""

import re
from collections.abc import Iterator

from bibtui.core.tex import TexMacros, commands, to_spans, to_unicode
from bibtui.core.tex.symbols import ACCENTS, SYMBOLS
from bibtui.core.tex.tokens import is_word, literal_dollars, tokenize
from bibtui.exchange.export.formulas import formula_text

# Noncharacters, which pass through the typesetter and mark where a stretch starts, by its kind, and ends.
_KEPT, _STRESSED, _SMALL_CAPITALS, _RAISED, _LOWERED, _END = "\ufdd0\ufdd1\ufdd2\ufdd3\ufdd4\ufdd5"
# Another stands for a formula, which is set apart from the text.
_FORMULA = "\ufdd6"
_MARKS = re.compile("[\ufdd0-\ufdd5]")
_NO_CASE = '<span class="nocase">'
_TAGS = {
    _SMALL_CAPITALS: ('<span style="font-variant:small-caps;">', "</span>"),
    _RAISED: ("<sup>", "</sup>"),
    _LOWERED: ("<sub>", "</sub>"),
}
_ARGUMENTS = {
    **dict.fromkeys((r"\textsc", r"\mkbibacro"), _SMALL_CAPITALS),
    **dict.fromkeys((r"\textsuperscript", r"\mkbibsuperscript"), _RAISED),
    r"\textsubscript": _LOWERED,
    # BibTeX keeps these capitals, as in the name of a species, though Pandoc does not.
    **dict.fromkeys((r"\emph", r"\textit", r"\mkbibemph", r"\mkbibitalic"), _STRESSED),
    **dict.fromkeys((r"\mkbibquote", r"\texttt", r"\mbox", r"\ensuremath"), _KEPT),
}
_TIE = re.compile(r"(?<!\\)(?:~|\\ )")
# A straight one at the edge of a word would be read as a quotation mark.
_APOSTROPHE = re.compile(r"(?<!\w)'|'(?!\w)")
_CHUNK = re.compile(r"[^\W_]+|\s+|.", re.DOTALL)
MARKUP = re.compile(r"<(/?)(?:i|b|su[pb]|span(?: [^<>]*)?)>")
_SEAM = re.compile(r"</i></b><b><i>|</i><i>|</b><b>")


def rich_text(tex: str, macros: TexMacros, *, in_sentence_case: bool = False) -> str:
    """With `in_sentence_case`, capitals outside braces are lowered, as a style can only raise them."""
    if "/~" not in tex and "\\url" not in tex:
        tex = _TIE.sub("\N{NO-BREAK SPACE}", tex)
    if "\\" not in tex and "$" not in tex and not (in_sentence_case and "{" in tex):
        text = _APOSTROPHE.sub("’", to_unicode(tex, macros))
        return _sentence_case(text) if in_sentence_case else text
    formulas: list[str] = []
    tokens = _without_formulas(tokenize(_MARKS.sub("", tex).replace(_FORMULA, "")), formulas)
    spans = to_spans("".join(_marked(tokens, macros)), macros)
    text = "".join(span.text for span in spans)
    has_new_commands = "\\" in text and text.count("\\") > to_unicode(tex, macros).count("\\")
    if has_new_commands or not _is_nested(text) or text.count(_FORMULA) != len(formulas):
        return to_unicode(tex, macros)  # a macro took the marks apart
    text = _APOSTROPHE.sub("’", text)
    text = _sentence_case(text) if in_sentence_case else text
    tags = dict(_tags(text, keeps_case=in_sentence_case))
    pieces, position = [], 0
    for span in spans:
        opening, closing = "<b>" * span.bold + "<i>" * span.italic, "</i>" * span.italic + "</b>" * span.bold
        for run in filter(None, re.split(f"({_MARKS.pattern})", text[position : position + len(span.text)])):
            pieces.append(tags[position] if position in tags else opening + run + closing)
            position += len(run)
    waiting = iter(_guarded(each) if in_sentence_case else each for each in formulas)
    return re.sub(_FORMULA, lambda _: next(waiting), _SEAM.sub("", "".join(pieces)))


def _without_formulas(tokens: list[str], formulas: list[str]) -> list[str]:
    """The tokens with `_FORMULA` for each simple formula, whose text is added to `formulas`."""
    left, done = [], 0
    for start, end, inside in _formulas(tokens):
        if text := formula_text(inside):
            left += [*tokens[done:start], _FORMULA]
            formulas.append(text)
            done = end + 1
    return left + tokens[done:]


def _formulas(tokens: list[str]) -> Iterator[tuple[int, int, list[str]]]:
    """The first and last index of each formula, and what stands between its delimiters."""
    closers = {r"\(": r"\)", r"\ensuremath": "}"} | ({} if literal_dollars(tokens) else {"$": "$"})
    start, depth, closer = 0, 0, ""
    for at, token in enumerate(tokens):
        depth += (token == "{") - (token == "}")
        if not closer:
            start, depth, closer = at, 0, closers.get(token, "")
            if closer == "}" and tokens[at + 1 : at + 2] != ["{"]:
                closer = ""
        elif token == closer and not depth:
            yield start, at, tokens[start + 1 + (closer == "}") : at]
            closer = ""


def _guarded(formula: str) -> str:
    """Safe from a style's title case."""
    has_small_letter = any(map(str.islower, MARKUP.sub("", formula)))
    return f"{_NO_CASE}{formula}</span>" if has_small_letter else formula


def _marked(tokens: list[str], macros: TexMacros) -> Iterator[str]:
    """The TeX with marks around each formula, and inside each group that is not a command's argument."""
    has_math, in_math = not literal_dollars(tokens), False
    groups: list[tuple[str, int]] = []  # what ends each open group, and the arguments that follow it
    arguments, kind = 0, ""
    for token, following in zip(tokens, [*tokens[1:], ""], strict=False):
        if token == "$" and has_math:
            in_math = not in_math
            yield _KEPT + token if in_math else token + _END
        elif in_math:
            yield token
        elif token == "{":
            if not arguments:
                kind = _SMALL_CAPITALS if following in (r"\sc", r"\scshape") else _KEPT * (following != "}")
            groups.append((_END if kind else "", max(arguments - 1, 0)))
            yield token + kind
            arguments, kind = 0, ""
        elif token == "}":
            end, arguments = groups.pop() if groups else ("", 0)
            yield end + token
        elif token.strip():
            arguments = _count_arguments(token, macros)
            kind = _ARGUMENTS.get(token, "") if following == "{" else ""
            yield "" if kind in _TAGS else token
        else:
            yield token


def _count_arguments(token: str, macros: TexMacros) -> int:
    if macro := macros.definitions.get(token) or commands.MACROS.get(token):
        return macro.arguments
    return int(token not in SYMBOLS and (is_word(token) or token in ACCENTS))


def _is_nested(text: str) -> bool:
    depth = 0
    for mark in _MARKS.findall(text):
        if (depth := depth + (-1 if mark == _END else 1)) < 0:
            return False
    return not depth


def _tags(text: str, *, keeps_case: bool) -> Iterator[tuple[int, str]]:
    """The tag for the mark at each position. Braces get one only if title case could change them."""
    starts: list[int] = []
    for mark in _MARKS.finditer(text):
        if mark[0] != _END:
            starts.append(mark.start())
            continue
        start = starts.pop()
        tags = _TAGS.get(text[start], ("", ""))
        if text[start] == _KEPT and keeps_case and all(text[each] != _KEPT for each in starts):
            tags = (_NO_CASE, "</span>") if _needs_guard(text, start, mark.start()) else tags
        yield from zip((start, mark.start()), tags, strict=True)


def _needs_guard(text: str, start: int, end: int) -> bool:
    """Whether the braces hold a word in lower case, or cut one such as le{A}rning or {WMT}19."""
    inner = _MARKS.sub("", text[start:end])
    starts_inside = text[start - 1 : start].isalnum()
    if any(word[0].islower() for word in re.findall(r"[^\W_]+", inner)[starts_inside:]):
        return True
    following = _MARKS.sub("", text[end : end + 4])[:1]
    return (starts_inside and inner[:1].isupper()) or (inner[-1:].isupper() and following.isdigit())


def _sentence_case(text: str) -> str:
    """As Pandoc reads a title: only a plain word with one leading capital is lowered. The length stays."""
    pieces = []
    depth, starts_sentence, after_stop = 0, True, False
    for chunk in _CHUNK.findall(text):
        if _MARKS.match(chunk):
            depth += -1 if chunk == _END else 1
        elif chunk.isalnum() or chunk == _FORMULA:
            if not depth and chunk.isalpha() and chunk[1:] == chunk[1:].lower():
                first = chunk[0].upper() if starts_sentence else chunk[0].lower()
                chunk = (first if len(first) == 1 else chunk[0]) + chunk[1:]
            starts_sentence = after_stop = False
        elif chunk in ".?!:":
            starts_sentence, after_stop = False, True
        elif chunk.isspace() or chunk in "-/–—":
            starts_sentence, after_stop = after_stop and chunk.isspace(), False
        pieces.append(chunk)
    return "".join(pieces)
