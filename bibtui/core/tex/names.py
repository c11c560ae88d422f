"""Lists of names, and their forms for display.

There are two readings. `parse_names` splits as BibTeX's `format.name$` does, even where that is wrong:
it takes the "moon" of "Ki-moon Ban" for a particle, and drops the hyphen. `intended_names` splits as the
writer meant, and is the one to show, export or make keys of.
"""

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import islice
from typing import NamedTuple
from unicodedata import category

from bibtui.core.tex import TexMacros, fold, to_unicode
from bibtui.core.tex.casing import group_end
from bibtui.core.text import Replacement, replace

_WHITE = " \t\r\n"
_WHITE_RUN = re.compile(f"[{_WHITE}]+")
_AND = re.compile(rf"\{{|(?<=[{_WHITE}])[aA][nN][dD](?=[{_WHITE}])")
_SEPARATOR = re.compile(r"\{|[ ~,-]+")
_SEPARATOR_BUT_HYPHEN = re.compile(r"\{|(?:(?<!-)[ ~]|,)[ ~,]*")
_COMMA_OR_QUOTE = re.compile(r'\{|,|(?<!\\)"')
_NOT_ASCII = re.compile(r"[^\0-\x7f]")
_COMMAND_NAME = re.compile(r"[^\0-@\[-`{-\x7f]*")
_LETTER_COMMANDS = {"i", "j", "oe", "OE", "ae", "AE", "aa", "AA", "o", "O", "l", "L", "ss"}
_EXTENDED_PART = re.compile(r"([a-zA-Z][a-zA-Z-]*+) ?= ?(.*)", re.DOTALL)
_EXTENDED_KEYS = ("given", "prefix", "family", "suffix")
# Accents and letters outside braces, which BibTeX cuts in two (Mu\~noz) or takes for lower case (\v{S}).
_LOOSE_LETTER = re.compile(
    r"""\{|\\(?:[`'^~=."] ?|[uvHcdbkr](?![a-zA-Z]) ?)(?:\{\\?[a-zA-Z]\}|\\[ij]\b(?: (?=[a-z]))?|[a-zA-Z])"""
    r"|\\(?:aa|AA|ae|AE|oe|OE|ss|[oOlLij])\b(?: (?=[a-z]))?|\\~\{\}|\\-|\\\\"
)
_TEX_SPACE = re.compile(r"(?<!\\)\\[, ]")
# The Physical Review journals export š as `\ifmmode \check{s}\else \v{s}\fi{}`.
_MATH_OR_TEXT = re.compile(r"\\ifmmode\b.{0,60}?\\else\b ?(.{0,60}?)\\fi\b(?:\{\}| (?=[a-z]))?")
# BibTeX splits a name at these, so turning it round would part a command from what follows it.
_FRAGILE = re.compile(r"\{|\\[~ ,-]|\\[a-zA-Z]++\s|\\if|\$")
_HAN_AND_HANGUL = "\u3005-\u3007\u3400-\u9fff\uac00-\ud7af\uf900-\ufaff\U00020000-\U0003ffff"
_KANA = "\u3041-\u30ff"
# Katakana alone spells a foreign name, which keeps its own order.
_EAST_ASIAN = f"(?=.*[{_HAN_AND_HANGUL}\u3041-\u3096])[{_HAN_AND_HANGUL}{_KANA}\\s{{}}~]++"
_LONGEST_CACHED = 200
# Capitalised ASCII words, as "Last, First" or "First Last". Most names are, and need no parsing.
_PLAIN_WORD = r"(?!(?i:and)\b)[A-Z][A-Za-z.]*+(?:-[A-Z][A-Za-z.]*+)*+"
_PLAIN_NAME = re.compile(r"({0}), ({0}(?: {0})*+)|({0}(?: {0})*) ({0})".format(_PLAIN_WORD))  # noqa: UP032


class Name(NamedTuple):
    """The four parts of a name, still in TeX; an absent part is empty."""

    first: str = ""
    von: str = ""
    last: str = ""
    jr: str = ""

    @property
    def is_others(self) -> bool:
        """Whether this is the `others` that stands for "et al."."""
        return self == ("", "", "others", "")


class _Word(NamedTuple):
    separator: str  # the first character between this word and the one before
    text: str


def parse_names(value: str) -> list[Name]:
    """The names in a field such as `author`."""
    return [parse_name(value[start:end]) for start, end in _name_spans(value)]


def split_names(value: str) -> list[tuple[int, int]]:
    """Where each name starts and ends in `value`, without the white space around it."""
    return list(_name_spans(value))


def parse_name(text: str) -> Name:
    """One name, in any of BibTeX's three forms or biblatex's extended one."""
    return _parse_cached(text) if len(text) <= _LONGEST_CACHED else _parse(text)


def is_extended(text: str) -> bool:
    """Whether one name is in biblatex's `family=..., given=...` form."""
    return _extended_parts(_WHITE_RUN.sub(" ", text)) is not None


def intended_names(value: str) -> Iterator[Name]:
    """The names in a field that are not empty, each split as its writer meant."""
    return filter(any, (_intended(value[start:end]) for start, end in _name_spans(value)))


def is_east_asian(text: str) -> bool:
    """Whether a name, or a part of one, is Chinese, Japanese or Korean in its own script."""
    # The pattern is slow to compile, so it waits until such a character turns up.
    return not text.isascii() and max(text) > "\u3000" and re.fullmatch(_EAST_ASIAN, text) is not None


@lru_cache(maxsize=16384)
def turned_round(text: str, *, for_bibtex: bool = True) -> str:
    """One written name as `von Last, Jr, First`; unchanged if that would lose or alter anything."""
    if is_extended(text) or is_east_asian(text) or any(_outside_braces(_FRAGILE, text)):
        return text
    name = _parse(text, _SEPARATOR_BUT_HYPHEN)
    turned = _join_last_first(name)
    reads_back = len(split_names(turned)) == 1 and _parse(turned, _SEPARATOR_BUT_HYPHEN) == name
    # BibTeX's misreading of a name such as `\v{S}imon Lind` must not be written down as if it were meant.
    misread = "{" in text and _surname(_intended(text), None) != _surname(name, None)
    if for_bibtex and not text.isascii():
        # BibTeX takes Émile for a particle and prints it whole. As a first name it would be cut to one byte.
        misread |= len(_parse(_NOT_ASCII.sub("?", text), _SEPARATOR_BUT_HYPHEN).first) != len(name.first)
    lossless = turned.count("-") == text.count("-") and len(_words(text)[1]) == _count_commas(text)
    return turned if reads_back and lossless and not misread else text


def last_first(name: Name) -> str:
    """The name as `von Last, Jr, First`, with braces added only where it would split differently."""
    plain = _join_last_first(name)
    if parse_names(plain) == [name] or not any(name):
        return plain
    # Without a first name there is no comma to hold the last name together.
    spaced = " ".join(filter(None, (name.first, name.von, name.last)))
    if parse_names(spaced) == [name]:
        return spaced
    first, von, last, jr = (f"{{{part}}}" if _needs_braces(part) else part for part in name)
    if parse_name(_join_last_first(Name(first, von, last, jr))).last != last:
        last = f"{{{last}}}"
    return _join_last_first(Name(first, von, last, jr))


def display_names(value: str, macros: TexMacros | None = None) -> str:
    """All the names for reading: "Jan van Oolen, Pia Oru and Ugo Lind", or "Ugo Lind et al."."""
    names = list(intended_names(value))
    more = len(names) > 1 and names[-1].is_others
    shown = [_full_name(name, macros) for name in (names[:-1] if more else names)]
    if more:
        return ", ".join(shown) + " et al."
    return " and ".join([", ".join(shown[:-1]), shown[-1]]) if len(shown) > 1 else "".join(shown)


def short_names(value: str, macros: TexMacros | None = None) -> str:
    """Surnames for a table column: "Gödel", "Gödel, Hahn", or "van Oolen et al." for more."""
    names = list(islice(intended_names(value), 3))
    if len(names) == 3 or (len(names) == 2 and names[1].is_others):
        return _surname(names[0], macros) + " et al."
    return ", ".join(_surname(name, macros) for name in names)


def surname_key(value: str, macros: TexMacros | None = None) -> str:
    """A key that sorts lists by the surname as shown, then first names, of their first three names."""
    # Control characters sort before any letter, so "Lind, Ugo" comes before "Lind Oru, Pia".
    plain = [*map(_PLAIN_NAME.fullmatch, value.split(" and ", 3)[:3])]
    if all(plain):
        return "\x01".join(
            [f"{name[1] or name[4]}\x02{name[2] or name[3]}" for name in plain if name]
        ).lower()
    return "\x01".join(
        fold(f"{_surname(name, macros)}\x02{to_unicode(name.first, macros)}")
        for name in islice(intended_names(value), 3)
    )


def _outside_braces(pattern: re.Pattern[str], text: str) -> Iterator[re.Match[str]]:
    """Matches at brace level 0 of a pattern that also matches an opening brace."""
    position = 0
    while match := pattern.search(text, position):
        if match[0] == "{":
            position = group_end(text, match.start())
        else:
            position = match.end()
            yield match


def _name_spans(value: str) -> Iterator[tuple[int, int]]:
    # BibTeX trims a field before it looks for "and".
    start = len(value) - len(value.lstrip(_WHITE))
    value = value.rstrip(_WHITE)
    for match in _outside_braces(_AND, value):
        if match.start() > start:
            yield _trimmed(value, start, match.start())
            start = match.end()
    if value:
        yield _trimmed(value, start, len(value))


def _trimmed(value: str, start: int, end: int) -> tuple[int, int]:
    text = value[start:end].lstrip(_WHITE)
    start = end - len(text)
    return start, start + len(text.rstrip(_WHITE))


def _parse(text: str, separators: re.Pattern[str] = _SEPARATOR) -> Name:
    text = _WHITE_RUN.sub(" ", text)
    if (parts := _extended_parts(text)) is not None:
        return Name(*(parts.get(key, "") for key in _EXTENDED_KEYS))
    words, commas = _words(text, separators)
    if commas:
        von_start, last_end = 0, commas[0]
        von_end = _von_end(words, 0, last_end)
        first, jr = words[commas[-1] :], words[last_end : commas[-1]]
    else:
        last_end = len(words)
        von_start = next((index for index in range(last_end - 1) if _is_von(words[index].text)), -1)
        if von_start >= 0:
            von_end = _von_end(words, von_start, last_end)
        else:
            von_start = max(last_end - 1, 0)
            while von_start and words[von_start].separator == "-":
                von_start -= 1
            von_end = von_start
        first, jr = words[:von_start], []
    return Name(_join(first), _join(words[von_start:von_end]), _join(words[von_end:last_end]), _join(jr))


_parse_cached = lru_cache(maxsize=16384)(_parse)


def _words(text: str, separators: re.Pattern[str] = _SEPARATOR) -> tuple[list[_Word], list[int]]:
    """The words, and how many come before each of the first two commas; BibTeX ignores other commas."""
    text = text.rstrip(" ~,-")
    words: list[_Word] = []
    commas: list[int] = []
    position, separator = 0, " "
    for match in _outside_braces(separators, text):
        if match.start() > position:
            words.append(_Word(separator, text[position : match.start()]))
        commas += [len(words)] * match[0].count(",")
        position, separator = match.end(), match[0][0].replace(",", " ")
    if position < len(text):
        words.append(_Word(separator, text[position:]))
    return words, commas[:2]


def _join(words: list[_Word]) -> str:
    return "".join([separator + text for separator, text in words])[1:]


def _von_end(words: list[_Word], start: int, last_end: int) -> int:
    """The von part runs to the last lower-case word, but leaves one word for the last name."""
    return next((end for end in range(last_end - 1, start, -1) if _is_von(words[end - 1].text)), start)


def _is_von(word: str) -> bool:
    """Whether the first letter is lower case. Groups are skipped, except special characters."""
    position = 0
    while position < len(word):
        if word[position] == "{":
            end = group_end(word, position)
            if word.startswith("\\", position + 1) and position + 3 < len(word):
                return _special_is_lower(word[position + 2 : end])
            position = end
        elif _decides_case(word[position]):
            return word[position].islower()
        else:
            position += 1
    return False


def _special_is_lower(special: str) -> bool:
    command = _COMMAND_NAME.match(special)
    name = command[0] if command else ""
    if name in _LETTER_COMMANDS:
        return name.islower()
    return next(filter(_decides_case, special[len(name) :]), "").islower()


def _decides_case(character: str) -> bool:
    # A modifier letter, as in ʿAbd, has no case and stands for an apostrophe, so the next letter decides.
    return character.isalpha() and category(character) != "Lm"


def _extended_parts(text: str) -> dict[str, str] | None:
    if "=" not in text:
        return None
    pieces = []
    position, quoted = 0, False
    for match in _outside_braces(_COMMA_OR_QUOTE, text):
        if match[0] == '"':
            quoted = not quoted
        elif not quoted:
            pieces.append(text[position : match.start()])
            position = match.end()
    parts: dict[str, str] = {}
    for piece in filter(None, map(_unquote, [*pieces, text[position:]])):
        if not (part := _EXTENDED_PART.fullmatch(piece)):
            return None
        parts[part[1].lower()] = _unquote(part[2])
    return parts if any(key in parts for key in _EXTENDED_KEYS) else None


def _unquote(text: str) -> str:
    text = text.strip(" ")
    return text[1:-1].strip(" ") if len(text) > 1 and text[0] == text[-1] == '"' else text


def _join_last_first(name: Name) -> str:
    surname = f"{name.von} {name.last}" if name.von else name.last
    if name.jr:
        # BibTeX drops a comma at the end, and would then read the Jr part as the first name.
        return f"{surname}, {name.jr}, {name.first or '{}'}"
    return f"{surname}, {name.first}" if name.first else surname


def _needs_braces(part: str) -> bool:
    return len(_words(part)[1]) > 0 or len(split_names(f"x {part} x")) > 1


def _count_commas(text: str) -> int:
    return sum(match[0].count(",") for match in _outside_braces(_SEPARATOR, text))


def _intended(text: str) -> Name:
    return _intended_cached(text) if len(text) <= _LONGEST_CACHED else _intended_cached.__wrapped__(text)


@lru_cache(maxsize=16384)
def _intended_cached(text: str) -> Name:
    if is_east_asian(text):  # the family name comes first
        family, *given = text.split(maxsplit=1)
        if family.count("{") == family.count("}"):
            return Name(first="".join(given), last=family)
    if "\\" in text:
        text = _TEX_SPACE.sub(" ", _MATH_OR_TEXT.sub(r"\1", text))
        loose = _outside_braces(_LOOSE_LETTER, text)
        text = replace(text, [Replacement(*each.span(), f"{{{each[0]}}}") for each in loose])
    name = _parse(text, _SEPARATOR_BUT_HYPHEN)
    if text.startswith("{") and name.von and not name.first and not _count_commas(text):
        # BibTeX passes over a group to find a word's case, and so takes {J}ohn or {Ö}zlem for a particle.
        words = _words(name.von, _SEPARATOR_BUT_HYPHEN)[0]
        end = next((at for at, word in enumerate(words) if to_unicode(word.text)[:1].islower()), len(words))
        return name._replace(first=_join(words[:end]), von=_join(words[end:]))
    return name


def _surname(name: Name, macros: TexMacros | None) -> str:
    return to_unicode(f"{name.von} {name.last}" if name.von else name.last or name.first, macros)


def _full_name(name: Name, macros: TexMacros | None) -> str:
    first, von, last, jr = (to_unicode(part, macros) for part in name)
    parts = (last, first, jr) if not von and is_east_asian(last + first) else (first, von, last, jr)
    return " ".join(filter(None, parts))
