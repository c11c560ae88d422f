"""Capitals, braces and periods in titles."""

import re

from bibtui.core.model.datamodel import word_set
from bibtui.core.tex.casing import group_end
from bibtui.core.text import Replacement
from bibtui.lint.rule import excerpt, value_rule
from bibtui.lint.rules.characters import garbled
from bibtui.lint.rules.markup import ADDRESS, has_html
from bibtui.lint.value import HIDDEN, Value, ValueProblem, mended

_SMALL_WORDS = frozenset(
    {"the", "a", "an", "but", "for", "and", "or", "nor", "to", "from", "on", "in", "of", "at", "by", "with"}
)
_FOREIGN_SMALL_WORDS = word_set("de des du la le les et der die das und für zur di del y e")
_ABBREVIATIONS = word_set("al etc inc ltd co corp jr sr vs ed eds vol no st sp spp nov")
_ARGUMENT = re.compile(r"\\(?:[a-zA-Z]+|.)\s*\Z")
_LOWER_WORD = re.compile(r" [A-Z]?[a-z]{2}")
_INNER_CAPITAL = re.compile(r"[^\s{][A-Z]")
_SHALLOW_GROUP = re.compile(r"\{(?:[^{}]++|\{(?:[^{}]++|\{[^{}]*+\})*+\})*+\}")
_LETTER = "0-9A-Za-zÀ-ÖØ-öø-ɏ\u0300-\u03ff"
# A command takes along the word that may be its argument, unless it only switches the font.
_TOKEN = (
    rf"{ADDRESS}|(?P<logo>\\(?:[A-Za-z]*TeXe?)(?![a-zA-Z]))|\\(?:em|it|bf|sc|tt|sl|rm|sf)\b"
    rf"|\\[a-zA-Z]++\s*+[{_LETTER}]*+|\\[`'^~=.\"]\s*+[{_LETTER}]*+|\\.|[_^][{_LETTER}]*+"
    rf"|(?P<word>(?:[A-Z]\.){{2,}}+|[{_LETTER}]++(?:['’][A-Z][{_LETTER}]*+)?)"
)


def _is_in_capitals(value: Value) -> bool:
    """Whether the title is words in capitals, rather than a few acronyms."""
    if len(_LOWER_WORD.findall(value.text, 0, 200)) > 2:
        return False
    text = re.sub(r"\\[a-zA-Z]+", " ", value.prose)
    # A few small letters, as in a unit or a formula, do not change the picture.
    if sum(map(str.islower, text)) * 10 >= sum(map(str.isupper, text)):
        return False
    words = re.findall(r"[^\W\d_]{2,}", text)
    unprotected = text if _is_wrapped(value) else value.unbraced
    spoken = [
        word for word in re.findall(r"[^\W\d_]{4,}", unprotected) if re.search("[^B-DF-HJ-NP-TV-XZ]", word)
    ]
    has_small_word = any(word.lower() in _SMALL_WORDS for word in words)
    return (
        (len(words) >= 3 and has_small_word)
        or len(words) >= 6
        or (len(spoken) >= 2 and len("".join(spoken)) > 10)
    )


def _unprotected(value: Value) -> list[re.Match[str]]:
    """The words and logos that a style would spoil by lowering them."""
    return [
        token
        for token in re.finditer(_TOKEN, value.unbraced)
        if token["logo"] or (token["word"] and re.search("[A-Z]", token["word"][1:]))
    ]


@value_rule(
    "unprotected-capitals",
    "warning",
    """A word such as DNA or mRNA in a title is not in braces
    Many styles put titles in lower case, except for what stands in braces. They even turn \\LaTeX into
    \\latex, which is undefined. For biblatex, whose standard styles keep the case, this is a hint.""",
    "@misc{a, title = {Decay of mRNA in moss}}",
    fields={"title"},
    trigger=_INNER_CAPITAL.pattern,
)
def unprotected_capitals(value: Value) -> ValueProblem | None:
    # Most titles that have inner capitals have them in braces, which this shows quickly.
    if not _INNER_CAPITAL.search(_SHALLOW_GROUP.sub(" ", value.text)):
        return None
    words = _unprotected(value)
    if not words or _is_in_capitals(value) or value.odd_dollars or garbled(value.text) or has_html(value):
        return None
    braced = [Replacement(*word.span(), f"{{{word[0]}}}") for word in words]
    # TeX drops a space after a command, but not after a brace.
    safe = not any(word["logo"] and value.text[word.end() : word.end() + 1].isspace() for word in words)
    safe = safe and not re.fullmatch(r"[A-Z\s]{7,}", value.text)  # ERRATUM is no acronym
    shown = ", ".join(list(dict.fromkeys(excerpt(word[0]) for word in words))[:4])
    problem = mended(
        f"a style may put {shown} in lower case", f"Write {excerpt(braced[0].text)}", braced, safe=safe
    )
    return problem._replace(severity="hint") if value.dialect == "biblatex" else problem


@value_rule(
    "title-capitals",
    "warning",
    """A title or journal is written in capitals
    It prints so, or with every proper name in lower case. The fix capitalises each word; check the acronyms
    afterwards.""",
    "@misc{a, title = {THE GROWTH OF MOSS}}",
    fields={"title", "booktitle", "journal", "journaltitle"},
    trigger="[A-Z]{3}",
    whole=True,
)
def title_capitals(value: Value) -> ValueProblem | None:
    if not _is_in_capitals(value):
        return None
    message = f'"{excerpt(value.text)}" is all in capitals'
    if "\\" in value.prose.replace("\\&", "") or garbled(value.text):
        return value.problem(message)
    words = []
    text = value.prose if _is_wrapped(value) else value.unbraced
    first = re.search(rf"[\w{HIDDEN}]", text)
    for word in re.finditer(r"\w++(?:['’]\w++)?", text):
        opens = (first and word.start() == first.start()) or re.search(
            r"[:.?!]\s*\Z", text[max(word.start() - 40, 0) : word.start()]
        )
        if word[0].lower() in _SMALL_WORDS and not opens:
            words.append(Replacement(*word.span(), word[0].lower()))
        elif word[0].isupper() and not re.search(
            r"\d|\A[IVX]+\Z|\A[B-DF-HJ-NP-TV-XZ]+\Z|\A[DR]NA\Z", word[0]
        ):
            words.append(Replacement(*word.span(), word[0].capitalize()))
    words = [word for word in words if word.text != value.text[word.start : word.end]]
    return mended(message, "Capitalise each word", words, safe=False) if words else value.problem(message)


def _is_wrapped(value: Value) -> bool:
    text = value.text.strip(" \t\r\n")
    return text.startswith("{") and group_end(text, 0) == len(text)


@value_rule(
    "title-braces",
    "hint",
    """A whole title stands in double braces
    Exports do this to keep every capital, so the style cannot give the title its own case. The fix keeps
    braces only around words such as DNA; proper names may need them too. One word alone, and the form
    "{Title}", which people choose on purpose, are left alone.""",
    "@misc{a, title = {{The Growth of Moss in Bogs}}}",
    fields={"title"},
    trigger=r"\A\s*+\{(?!\\)",
    whole=True,
)
def title_braces(value: Value) -> ValueProblem | None:
    if value.kind != "braced" or not _is_wrapped(value):
        return None
    start, end = value.span
    inner = Value(value.field, value.text[start + 1 : end - 1], value.kind, value.dialect)
    protected = [] if _is_in_capitals(inner) else _unprotected(inner)
    if len(inner.unbraced.replace(HIDDEN, " ").split()) <= max(len(protected), 1):
        return None
    words = [
        Replacement(each.start() + start + 1, each.end() + start + 1, f"{{{each[0]}}}") for each in protected
    ]
    unwrapped = [Replacement(start, start + 1, ""), *words, Replacement(end - 1, end, "")]
    message = "the whole title is in braces, so no style can change its case"
    return mended(message, "Remove the outer braces", unwrapped, safe=False)


@value_rule(
    "title-period",
    "hint",
    """A title ends in a period
    The style adds its own punctuation, so this can print as ".," or inside the quotes. Common abbreviations
    are left alone, and the fix is unsafe if the title is one word or has other periods.""",
    "@misc{a, title = {The growth of moss.}}",
    fields={"title"},
    trigger=r"[a-z]\.\s*+\Z",
    whole=True,
)
def title_period(value: Value) -> ValueProblem | None:
    end = value.span[1]
    word = re.search(r"(?<![\w.\\])\w{2,}+\.\Z", value.prose[max(end - 60, 0) : end])
    if word is None or word[0][:-1].lower() in _ABBREVIATIONS:
        return None
    message = f'the title ends in a period, after "{word[0][:-1]}"'
    safe = len(value.text.split()) > 1 and not re.search(r"[A-Za-z]\.", value.prose[: end - 1])
    return mended(message, "Remove the period", [Replacement(end - 1, end, "")], safe=safe)


@value_rule(
    "journal-capitals",
    "hint",
    """A journal's name has words in lower case
    Styles print it as it is given, and English journals capitalise all but small words such as "of" and
    "the". The fix is unsafe because other languages have other habits.""",
    "@misc{a, title = {Tides}, journal = {Journal of applied bryology}}",
    default=False,
    fields={"journal", "journaltitle"},
    whole=True,
)
def journal_capitals(value: Value) -> ValueProblem | None:
    words = [
        word
        for word in re.finditer(rf"(?<!\S)[a-z][^\s{HIDDEN}]*+", value.unbraced)
        if word[0].islower() and not re.search(r"[/:@]\S|\.\w", word[0])
        if word[0] not in _SMALL_WORDS
        and word[0] not in _FOREIGN_SMALL_WORDS
        and not re.match(r"\w['’]", word[0])
    ]
    if not words or "arxiv" in value.text.lower():
        return None
    capitals = [Replacement(word.start(), word.start() + 1, word[0][0].upper()) for word in words]
    return mended(f'"{excerpt(words[0][0])}" is in lower case', "Capitalise the words", capitals, safe=False)


@value_rule(
    "lone-capital",
    "hint",
    """A single capital, as in "vitamin D", is not in braces
    A style that puts titles in lower case prints "vitamin d" and "37 °c". The fix is unsafe because the
    capital may be there only for title case.""",
    "@misc{a, title = {Moss as a source of vitamin D}}",
    dialects=("bibtex",),
    fields={"title"},
    trigger=r"[^A-Za-z{\\][B-HJ-Z](?![A-Za-z])",
)
def lone_capital(value: Value) -> ValueProblem | None:
    # Styles keep the first letter and one after a colon; A and I are mostly words, and "J." is an initial.
    candidates = re.finditer(
        rf"(?<=[\s~(°{HIDDEN}])(?<!:\s)[B-HJ-Z](?![{_LETTER}{HIDDEN}#\\]|\.\S|\. [A-Z])", value.unbraced
    )
    letters = [
        letter
        for letter in candidates
        if value.text[: letter.start()].strip()
        and not _ARGUMENT.search(value.text, max(letter.start() - 20, 0), letter.start())
    ]
    if not letters or _is_in_capitals(value) or value.odd_dollars or garbled(value.text) or has_html(value):
        return None
    braced = [Replacement(*letter.span(), f"{{{letter[0]}}}") for letter in letters]
    return mended(
        f"a style may put the {letters[0][0]} in lower case", f"Write {braced[0].text}", braced, safe=False
    )
