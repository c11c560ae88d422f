"""Characters beyond ASCII: unspelt, garbled, invisible, or more than pdfLaTeX can set."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import replace

from bibtui.core.model.datamodel import KEY_FIELDS, NAME_FIELDS, is_verbatim
from bibtui.core.tex import to_tex
from bibtui.core.tex.names import parse_names
from bibtui.core.tex.spelling import spellings
from bibtui.core.text import Replacement
from bibtui.lint.checked_block import CheckedBlock
from bibtui.lint.latex import tables
from bibtui.lint.latex.letters import is_common_letter
from bibtui.lint.latex.setup import how_to_load, setup_of
from bibtui.lint.legacy_files import beyond_ascii, legacy_encoding
from bibtui.lint.respelling import respelt
from bibtui.lint.rule import BlockProblem, Severity, excerpt, value_rule
from bibtui.lint.rules.entries import ascii_key
from bibtui.lint.rules.markup import around
from bibtui.lint.value import HIDDEN, PRINTED, UNUSED, Value, ValueProblem, hide, mended

_TEXT = PRINTED | {UNUSED}
_OTHER_SCRIPT = "[\u0370-\u1cff\u1f00-\u1fff\u3040-\ud7ff\uf900-\ufaff\ufb1d-\ufdff]"
_GREEK = "[\u0370-\u03ff\u1f00-\u1fff]"
_NON_ASCII = r"[^\x00-\x7f]"
_CLUSTER = rf"(?s).[\u0300-\u036f]++|[^\x00-\x7f{HIDDEN}]"
_BABEL_SCRIPTS = "[\u0370-\u052f\u0590-\u06ff\u0e00-\u0e7f\u1ea0-\u1fffƠơƯư]"
# What the later bytes of a UTF-8 sequence look like in Windows-1252 or Latin-1.
_TAIL = "[\x80-\xbf€‚ƒ„…†‡ˆ‰Š‹ŒŽ‘’“”•–—˜™š›œžŸ]"
# Only the first bytes of common scripts: others, as in „Fuß“, are more often real text.
_GARBLED = (
    rf"(?:[ÂÃÄÅÌÎÏÐÑ]{_TAIL}|â{_TAIL}{{2}}|á[¸-»]{_TAIL}|ï[¬»¿]{_TAIL}|(?:[ã-í]{_TAIL}{{2}}){{2,}}+|ðŸ{_TAIL}{{2}})++"
    "|â€|\ufffd"
)
_INVISIBLE = "[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\xad\u200b-\u200f\u2028-\u202e\u2060-\u2069\ufeff]"
_SPACING_ACCENTS = {"¨": "\u0308", "´": "\u0301", "˜": "\u0303", "ˆ": "\u0302", "¸": "\u0327", "ˇ": "\u030c"}
# Windows-1252's marks that were read as Latin-1, and the places of TeX's ligatures in text from a PDF.
_WINDOWS_PUNCTUATION = {"\x91": "`", "\x92": "'", "\x93": "``", "\x94": "''", "\x96": "--", "\x97": "---"}
_LIGATURES = dict(
    zip("\x0b\x0c\x0e\x1b\x1c\x1d\x1e", ("ff", "fi", "ffi", "ff", "fi", "fl", "ffi"), strict=True)
)
_DIRECTION_OR_JOINER = "\u200c\u200d\u200e\u200f\u202a\u202b\u202c\u2066\u2067\u2068\u2069"
_SCRIPTS_THAT_NEED_THEM = "[\u0590-\u0dff\u1000-\u109f\u1780-\u18af\ufb1d-\ufdff\U0001f000-\U0001faff]"


def garbled(text: str) -> list[re.Match[str]]:
    """The stretches of `text` that are UTF-8 read in a legacy encoding, or lost."""
    if text.isascii():
        return []
    return [
        found
        for found in re.finditer(_GARBLED, text)
        # A word in capitals may end in Ã or Å before a closing quote.
        if not re.fullmatch("[A-Z]{2}.[’”»…](?![A-Z]).?", text[max(found.start() - 2, 0) : found.end() + 1])
    ]


def _decoded(text: str) -> str | None:
    try:
        return b"".join(each.encode("latin-1" if each <= "\xff" else "cp1252") for each in text).decode()
    except UnicodeError:
        return None


def _stops(value: Value, character: str) -> bool:
    """Whether pdfLaTeX stops at the character, or another engine leaves it out."""
    if value.setup.keeps_default_font:
        return value.setup.is_left_out(character)
    if character.isascii():
        return not character.isprintable() and character not in "\t\n\r\f"
    return not value.setup.can_set(character)


def named(character: str) -> str:
    """A character's code and name."""
    name = unicodedata.name(character, "control character").lower()
    return f"U+{ord(character):04X} ({name})"


@value_rule(
    "mojibake",
    "warning",
    """Text was once read in the wrong encoding
    UTF-8 read as Windows-1252 turns ö into Ã¶, and the fix undoes that. Where only the replacement character
    is left, the letter must be typed again.""",
    "@misc{a, author = {GÃ¶del, Kurt}}",
    fields=_TEXT | {"abstract", "keywords"},
    trigger=_NON_ASCII,
)
def mojibake(value: Value) -> ValueProblem | None:
    stretches = garbled(value.typeset)
    if not stretches:
        return None
    meant = [(found, _decoded(found[0])) for found in stretches]
    replacements = [Replacement(*found.span(), text) for found, text in meant if text]
    if not replacements:
        problem = ValueProblem(
            *stretches[0].span(), f"a character was lost to a wrong encoding, leaving {stretches[0][0]}"
        )
    else:
        start, end, text = replacements[0]
        message = f"{excerpt(value.text[start:end])} is {excerpt(text)} read in the wrong encoding"
        problem = mended(message, f"Write {excerpt(text)}", replacements, safe=False)
    if value.field not in _TEXT:
        return problem._replace(severity="hint")
    if value.setup.is_pdflatex and any(_stops(value, each) for found in stretches for each in found[0]):
        return problem._replace(severity="error", harm="printed")
    return problem


@value_rule(
    "detached-accent",
    "warning",
    """An accent stands beside its letter
    Text that is copied from a PDF has M¨uller and Garc´ıa, and prints so. The fix puts the accent on the next
    letter, or writes an apostrophe for the ´ in O´Brien. It is unsafe because l´eau could be either.""",
    "@misc{a, author = {M¨uller, Pia}}",
    fields=_TEXT,
    trigger=f"[{''.join(_SPACING_ACCENTS)}]",
)
def detached_accent(value: Value) -> ValueProblem | None:
    text = hide(value.prose, [found.span() for found in garbled(value.text)])
    letters = []
    for found in re.finditer(rf"(?<!\\)([{''.join(_SPACING_ACCENTS)}])([A-Za-zı])", text):
        in_word = text[: found.start()][-1:].isalpha()
        marked = found[2].replace("ı", "i") + _SPACING_ACCENTS[found[1]]
        if is_common_letter(marked) and in_word != found[2].isupper():
            letter = unicodedata.normalize("NFC", marked)
            letters.append(
                Replacement(*found.span(), letter if value.dialect == "biblatex" else to_tex(letter))
            )
        elif found[1] == "´" and in_word:
            letters.append(Replacement(*found.span(1), "'"))
    if not letters:
        return None
    message = (
        f'the {text[letters[0].start]} in "{around(value.text, letters[0].start)}" stands beside the letters'
    )
    return mended(message, f"Write {letters[0].text}", letters, safe=False)


@value_rule(
    "invisible-character",
    "error",
    """A value holds a zero-width or control character
    These come with text copied from PDFs and web pages. Most stop pdfLaTeX; otherwise it is a warning, as
    they break links and defeat searches. The joiners and direction marks of scripts that need them are left
    alone. A control character often stands for a quote, a dash or a ligature, which the fix writes;
    in a word, any other has no fix, as a letter was lost. The fix is unsafe in a url, and where it
    guesses.""",
    "@misc{a, title = {Ti\u200bdes}}",
    fields=_TEXT | KEY_FIELDS | {"doi", "url", "eprint"},
    trigger=_INVISIBLE,
)
def invisible_character(value: Value) -> ValueProblem | None:
    text = hide(value.text, [found.span() for found in garbled(value.text)])
    needed = _DIRECTION_OR_JOINER if re.search(_SCRIPTS_THAT_NEED_THEM, text) else ""
    found = [each for each in re.finditer(_INVISIBLE, text) if each[0] not in needed]
    if not found:
        return None
    replacements = [Replacement(*each.span(), _in_place_of(each)) for each in found]
    in_address = (is_verbatim(value.field) and value.field != "doi") or (
        value.field == UNUSED and "/" in text
    )
    safe = not in_address and all(_is_sure(each) and value.typeset[each.start()] != HIDDEN for each in found)
    after = text[: found[0].start()][-200:].split()[-1:]
    where = f'after "{after[0][-20:].replace(HIDDEN, "")}"' if after else "at the start"
    description = f"Write {replacements[0].text}" if replacements[0].text.strip() else "Remove it"
    problem = mended(
        f"an invisible {named(found[0][0])} stands {where}", description, replacements, safe=safe
    )
    if any("\x80" <= each[0] <= "\x9f" and _is_in_word(each) and not _in_place_of(each) for each in found):
        problem = problem._replace(repair=None)
    if value.field in PRINTED and value.setup.is_pdflatex and any(_stops(value, each[0]) for each in found):
        return problem._replace(harm="printed")
    return problem._replace(severity="warning")


def _is_in_word(found: re.Match[str]) -> bool:
    around_it = found.string[: found.start()][-1:] + found.string[found.end() :][:1]
    return len(around_it) == 2 and around_it.isalpha()


def _in_place_of(found: re.Match[str]) -> str:
    if found[0] in _LIGATURES and found.string[found.end() :][:1].islower():
        return _LIGATURES[found[0]]
    return _WINDOWS_PUNCTUATION.get(found[0], " " if found[0].isspace() else "")


def _is_sure(found: re.Match[str]) -> bool:
    """In a word, Windows' punctuation may as well be a letter of the Macintosh's encoding."""
    if found[0] not in _WINDOWS_PUNCTUATION:
        return found[0] > "\x9f"
    before, after = found.string[: found.start()][-1:], found.string[found.end() :][:2]
    return not (before + after[:1]).strip(" 0123456789") or (found[0] == "\x92" and after.rstrip() == "s")


def _visible(value: Value) -> str:
    """The typeset text without what is garbled or invisible, which have their own rules."""
    text = hide(value.typeset, [found.span() for found in garbled(value.text)])
    return re.sub(_INVISIBLE, HIDDEN, text)


def _listed(characters: list[str]) -> str:
    shown = " ".join(
        each if unicodedata.category(each)[0] in "LN" or each in "≤≥±×→←∞«»„“”‘’–—" else named(each)
        for each in characters[:5]
    )
    return shown + f" and {len(characters) - 5} more" * (len(characters) > 5)


def _unsettable(value: Value, text: str) -> list[re.Match[str]]:
    """The characters, each with its combining marks, that LaTeX cannot set."""
    if not (value.setup.may_be_pdflatex or value.setup.keeps_default_font) or value.field not in PRINTED:
        return []
    # Biber joins a letter and its marks into one character.
    form = (lambda cluster: unicodedata.normalize("NFC", cluster)) if value.setup.is_biber else str
    in_math = (
        _refused_in_math(value) if value.setup.may_be_pdflatex and value.prose != value.typeset else set()
    )
    return [
        cluster
        for cluster in re.finditer(_CLUSTER, text)
        if cluster.start() in in_math
        or any(_stops(value, each) for each in form(cluster[0]) if each != HIDDEN)
    ]


def _refused_in_math(value: Value) -> set[int]:
    """Where letters stand in math that LaTeX makes with an accent which it refuses there."""
    boxed = (
        (each.start, re.match(r"\{\\mbox\{\{\\([A-Za-z]+|.)", each.text)) for each in spellings(value.text)
    )
    return {start for start, accent in boxed if accent and accent[1] in value.setup.text_only}


@value_rule(
    "unsupported-character",
    "error",
    """A character that LaTeX cannot set
    pdfLaTeX knows most Latin letters, but stops at Greek, math signs, thin spaces, combining accents and
    other scripts. The fix writes the TeX spelling of those that have one, and builds a letter such as ễ from
    its accents. It is a warning where the engine or a package is unknown, as for a biblatex file without its
    paper. XeLaTeX and LuaLaTeX silently leave out what their default font lacks, which is a warning if the
    paper chooses no other font. With Biber, a file that is not in UTF-8 is reported too.""",
    "@misc{a, title = {The α phase}}",
    fields=PRINTED,
    trigger=_NON_ASCII,
)
def unsupported_character(value: Value) -> ValueProblem | None:
    setup, text = value.setup, _visible(value)
    clusters = _unsettable(value, text)
    if not clusters:
        return None
    found = dict.fromkeys(each for cluster in clusters for each in cluster[0] if not each.isascii())
    characters = [each for each in found if _stops(value, each)] or list(found)
    message = f"{_listed(characters)} {'stops' if len(characters) == 1 else 'stop'} pdfLaTeX"
    replacements, safe = respelt(value, clusters, build=True)
    spelt = {at for each in replacements for at in range(each.start, each.end)}
    unspelt = [cluster[0][-1] for cluster in clusters if cluster.start() not in spelt]
    severity: Severity = "error" if setup.is_pdflatex else "warning"
    if setup.keeps_default_font:
        message = f"the default font has no {_listed(characters)}, which LaTeX leaves out"
        message += "; choose a font with \\setmainfont" * bool(unspelt)
    elif unspelt:
        needed = how_to_load(tables.providers("characters", unspelt[0]))
        message += f"; use {f'{needed}, ' * bool(needed)}LuaLaTeX or XeLaTeX"
    # With babel, the paper's languages bring their alphabets.
    has_babel = "babel.sty" in setup.files and setup.may_be_pdflatex
    if has_babel and unspelt and all(re.match(_BABEL_SCRIPTS, each) for each in characters):
        severity, message = "hint", f"{message}, unless babel loads the language"
    elif setup.has_paper and setup.unknown and setup.may_be_pdflatex:
        severity, message = "warning", message + setup.proviso
    # Text in another script keeps its own punctuation, and Greek text its letters.
    if re.search(_OTHER_SCRIPT, "".join(unspelt)):
        is_greek = re.search(_GREEK, "".join(unspelt))
        replacements = [each for each in replacements if "\\" in each.text and not is_greek]
    if not replacements:
        return ValueProblem(*clusters[0].span(), message, None, severity, "printed")
    problem = mended(message, f"Write {excerpt(replacements[0].text)}", replacements, safe=safe)
    return problem._replace(severity=severity, harm="printed")


unsupported_character = replace(unsupported_character, check_block=legacy_encoding, sieve=beyond_ascii)


@value_rule(
    "non-ascii",
    "warning",
    """A printed field or a key holds a character beyond ASCII
    BibTeX works on bytes: it sorts such letters last, cannot change their case, and may cut one in half for
    an initial or a label. It is an error where the paper's style does that, or the file is not in UTF-8. The
    fix writes the TeX spelling of the characters that have one that Biber reads too. Switch the rule off if
    you use bibtexu.""",
    "@misc{a, author = {Gödel, Kurt}}",
    dialects=("bibtex",),
    fields=_TEXT | {"url", "doi"},
    trigger=_NON_ASCII,
)
def non_ascii(value: Value) -> ValueProblem | None:
    setup = value.setup
    if not setup.is_latex:
        return None
    text = value.text if is_verbatim(value.field) else _visible(value)
    unsettable = _unsettable(value, text)
    text = re.sub(_INVISIBLE, HIDDEN, hide(text, [cluster.span() for cluster in unsettable]))
    clusters = [cluster for cluster in re.finditer(_CLUSTER, text) if cluster[0][0] != HIDDEN]
    if not clusters:
        return None
    characters = list(
        dict.fromkeys(each for cluster in clusters for each in cluster[0] if not each.isascii())
    )
    message = f"{_listed(characters)} {'is' if len(characters) == 1 else 'are'} not ASCII"
    problem = ValueProblem(*clusters[0].span(), message)
    # In text of another script, spelling the odd quote or letter helps nobody.
    letters = set(re.findall(_OTHER_SCRIPT, value.text))
    if not is_verbatim(value.field) and all(to_tex(each).isascii() for each in letters):
        replacements, safe = respelt(value, clusters)
        if replacements:
            problem = mended(message, f"Write {excerpt(replacements[0].text)}", replacements, safe=safe)
    if value.field in NAME_FIELDS and setup.style and (cut := _cut_initial(value.text, setup.style)):
        message = f"the style cuts the {cut} in half to make an initial, which stops LaTeX"
        return problem._replace(message=message, severity="error", harm="printed")
    if value.field == "author" and "alpha" in (setup.style or "") and (cut := _cut_label(value.text)):
        message = f"the style cuts a letter of {cut} in half to make a label, which stops LaTeX"
        return problem._replace(message=message, severity="error" if setup.may_be_pdflatex else None)
    return problem._replace(harm="bytes") if value.field in PRINTED and setup.may_be_pdflatex else problem


def _cut_initial(names: str, style: str) -> str:
    """The first letter of a given name that is several bytes, if the style makes initials."""
    if not tables.words(style, "shortens"):
        return ""
    words = (word for name in parse_names(names) for word in re.split(r"[\s~-]+", name.first))
    return next((word[0] for word in words if not word[:1].isascii()), "")


def _cut_label(names: str) -> str:
    """The surname that an alpha style cuts badly: it takes three bytes of one, or the first of several."""
    people = parse_names(names)
    surnames = [f"{name.von} {name.last}".strip() for name in people[: 4 if len(people) == 4 else 3]]
    words = [word for surname in surnames for word in re.split(r"[\s~-]+", surname)]
    if len(words) == 1:
        return words[0] if "{" not in words[0] and _is_cut(words[0], 3) else ""
    return next((word for word in words if _is_cut(word, 1)), "")


def _is_cut(text: str, size: int) -> bool:
    """Whether the first `size` bytes end inside a letter."""
    return text.encode(errors="replace")[:size].decode(errors="replace").endswith("\ufffd")


def _non_ascii_key(checked: CheckedBlock) -> Iterator[BlockProblem]:
    key = checked.entry.key
    if key.isascii() or checked.toolchain.backend in ("pandoc", "typst"):
        return
    setup, encoding = setup_of(checked.toolchain, checked.dialect), checked.block.document.encoding
    message = f"the key {excerpt(key)} is not ASCII"
    # With no name to go by, natbib's and the alpha styles take a label from the first three bytes.
    has_name = any(checked.database.resolved(checked.entry).get(name) for name in ("author", "editor", "key"))
    is_cut = not has_name and _is_cut(key, 3)
    if setup.is_pdflatex and is_cut and re.search(r"nat\.|alpha|\A\Z", setup.style or ""):
        message += ", and is cut in half for a label"
        yield BlockProblem(checked.key_place(), message, ascii_key(checked.entry), severity="error")
    elif setup.is_pdflatex and encoding.name != "utf-8" and "inputenc.sty" not in setup.files:
        message += f", and LaTeX stops at a file in {encoding.label}"
        yield BlockProblem(checked.key_place(), message, ascii_key(checked.entry), severity="error")
    elif any(each.isalpha() and not each.isascii() for each in key):
        yield BlockProblem(checked.key_place(), f"{message}, which older LaTeX cannot cite")


non_ascii = replace(non_ascii, check_block=_non_ascii_key, sieve=beyond_ascii)
