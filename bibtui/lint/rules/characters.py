"""Characters beyond ASCII: unspelt, garbled or invisible."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import replace

from bibtui.core.model.datamodel import KEY_FIELDS, is_verbatim
from bibtui.core.tex import to_tex
from bibtui.core.text import Replacement
from bibtui.lint.checked_block import CheckedBlock
from bibtui.lint.rule import BlockProblem, excerpt, value_rule
from bibtui.lint.value import HIDDEN, PRINTED, UNUSED, Value, ValueProblem, hide, mended

_TEXT = PRINTED | {UNUSED}
_LATIN = "[\xc0-\u024f\u1e00-\u1eff]"
_NON_ASCII = r"[^\x00-\x7f]"
# What the later bytes of a UTF-8 sequence look like in Windows-1252 or Latin-1.
_TAIL = "[\x80-\xbf€‚ƒ„…†‡ˆ‰Š‹ŒŽ‘’“”•–—˜™š›œžŸ]"
# Only the first bytes of common scripts: others, as in „Fuß“, are more often real text.
_GARBLED = (
    rf"(?:[ÂÃÄÅÌÎÏÐÑ]{_TAIL}|â{_TAIL}{{2}}|á[¸-»]{_TAIL}|ï[¬»¿]{_TAIL}|(?:[ã-í]{_TAIL}{{2}}){{2,}}+|ðŸ{_TAIL}{{2}})++"
    "|â€|\ufffd"
)
_INVISIBLE = "[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\xad\u200b-\u200f\u2028-\u202e\u2060-\u2069\ufeff]"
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


def _named(character: str) -> str:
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
    return problem if value.field in _TEXT else problem._replace(severity="hint")


@value_rule(
    "invisible-character",
    "warning",
    """A value holds a zero-width or control character
    These come with text copied from PDFs and web pages. They stop LaTeX, break links and defeat searches. The
    joiners and direction marks of scripts that need them are left alone. The fix is unsafe in a url, and for
    a control character, which may stand for a lost ligature.""",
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
    replacements = [Replacement(*each.span(), " " if each[0].isspace() else "") for each in found]
    in_address = (is_verbatim(value.field) and value.field != "doi") or (
        value.field == UNUSED and "/" in text
    )
    safe = not in_address and all(
        each[0] > "\x9f" and value.typeset[each.start()] != HIDDEN for each in found
    )
    after = text[: found[0].start()][-200:].split()[-1:]
    where = f'after "{after[0][-20:].replace(HIDDEN, "")}"' if after else "at the start"
    return mended(f"an invisible {_named(found[0][0])} stands {where}", "Remove it", replacements, safe=safe)


@value_rule(
    "non-ascii",
    "warning",
    """A printed field or a key holds a character beyond ASCII
    BibTeX works on bytes: it sorts such letters last, cannot change their case, and may cut one in half for
    an initial or a label. The fix writes the TeX spelling of the characters that have one. Switch the rule
    off if you use bibtexu or a Unicode engine.""",
    "@misc{a, author = {Gödel, Kurt}}",
    dialects=("bibtex",),
    fields=_TEXT | {"url", "doi"},
    trigger=_NON_ASCII,
)
def non_ascii(value: Value) -> ValueProblem | None:
    # Spelling garbled text in TeX would hide what it was; that and invisible characters have their own rules.
    text = hide(value.text, [found.span() for found in garbled(value.text)])
    foreign = rf"(?:(?!{_INVISIBLE})[^\x00-\x7f{HIDDEN}])"
    # With the letter that an accent belongs to, and the signs that a dash or quote could fuse with.
    runs = list(
        re.finditer(rf"[-`'!?]?(?:[A-Za-z](?=[\u0300-\u036f]))?{foreign}++(?:[-`']{foreign}*+)*+", text)
    )
    if not runs:
        return None
    characters = list(dict.fromkeys(each for run in runs for each in run[0] if not each.isascii()))
    shown = " ".join(
        each if unicodedata.category(each)[0] in "LNPS" else _named(each) for each in characters[:5]
    )
    more = f" and {len(characters) - 5} more" if len(characters) > 5 else ""
    message = f"{shown}{more} {'is' if len(characters) == 1 else 'are'} not ASCII"
    replacements = [Replacement(*run.span(), _spelling(value, run)) for run in runs]
    replacements = [each for each in replacements if each.text != text[each.start : each.end]]
    # In text of another script, spelling the odd quote or letter helps nobody.
    unspelt = [each for each in characters if not to_tex(each).isascii() and not unicodedata.combining(each)]
    if is_verbatim(value.field) or not replacements or not all(re.match(_LATIN, each) for each in unspelt):
        return ValueProblem(*runs[0].span(), message)
    # Greek words would be spelt as a row of math symbols.
    safe = not re.search("[\u0370-\u03ff]{3}", text) and not value.odd_dollars and not re.search("://", text)
    return mended(message, f"Write {excerpt(replacements[0].text)}", replacements, safe=safe)


def _spelling(value: Value, run: re.Match[str]) -> str:
    start, end = run.span()
    if value.typeset[start] == HIDDEN or value.text[start - 1 : start] == "\\":
        return run[0]
    if value.prose[start] != HIDDEN:
        return to_tex(run[0])
    return to_tex(f"${run[0]}$")[1:-1] + " " * value.text[end : end + 1].isalpha()


def _non_ascii_key(checked: CheckedBlock) -> Iterator[BlockProblem]:
    key = checked.entry.key
    if not key.isascii() and any(each.isalpha() and not each.isascii() for each in key):
        yield BlockProblem(
            checked.key_place(), f"the key {excerpt(key)} is not ASCII, which older LaTeX cannot cite"
        )


non_ascii = replace(non_ascii, check_block=_non_ascii_key)
