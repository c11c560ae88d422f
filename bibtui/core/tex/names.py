"""Lists of names, split as BibTeX's `format.name$` splits them, and their forms for display."""

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import islice
from typing import NamedTuple
from unicodedata import category

from bibtui.core.tex import TexMacros, fold, to_unicode
from bibtui.core.tex.casing import group_end

_WHITE = " \t\r\n"
_WHITE_RUN = re.compile(f"[{_WHITE}]+")
_AND = re.compile(rf"\{{|(?<=[{_WHITE}])[aA][nN][dD](?=[{_WHITE}])")
_SEPARATOR = re.compile(r"\{|[ ~,-]+")
_COMMA_OR_QUOTE = re.compile(r'\{|,|(?<!\\)"')
_COMMAND_NAME = re.compile(r"[^\0-@\[-`{-\x7f]*")
_LETTER_COMMANDS = {"i", "j", "oe", "OE", "ae", "AE", "aa", "AA", "o", "O", "l", "L", "ss"}
_EXTENDED_PART = re.compile(r"([a-zA-Z][a-zA-Z-]*+) ?= ?(.*)", re.DOTALL)
_EXTENDED_KEYS = ("given", "prefix", "family", "suffix")
# Accents and letters outside braces, which BibTeX cuts in two (Mu\~noz) or takes for lower case (\v{S}).
_LOOSE_LETTER = re.compile(
    r"""\\(?:[`'^~=."] ?|[uvHcdbkr](?![a-zA-Z]) ?)(?:\{\\?[a-zA-Z]\}|\\[ij]\b(?: (?=[a-z]))?|[a-zA-Z])"""
    r"|\\(?:aa|AA|ae|AE|oe|OE|ss|[oOlLij])\b(?: (?=[a-z]))?|\\~\{\}|\\-|\\\\"
)
_TEX_SPACE = re.compile(r"(?<!\\)\\[, ]")
_LONGEST_CACHED = 200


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
    names = list(_readable_names(value))
    more = len(names) > 1 and names[-1].is_others
    shown = [_full_name(name, macros) for name in (names[:-1] if more else names)]
    if more:
        return ", ".join(shown) + " et al."
    return " and ".join([", ".join(shown[:-1]), shown[-1]]) if len(shown) > 1 else "".join(shown)


def short_names(value: str, macros: TexMacros | None = None) -> str:
    """Surnames for a table column: "Gödel", "Gödel, Hahn", or "van Oolen et al." for more."""
    names = list(islice(_readable_names(value), 3))
    if len(names) == 3 or (len(names) == 2 and names[1].is_others):
        return _surname(names[0], macros) + " et al."
    return ", ".join(_surname(name, macros) for name in names)


def surname_key(value: str, macros: TexMacros | None = None) -> str:
    """A key that sorts lists by the surname as shown, then first names, of their first three names."""
    # Control characters sort before any letter, so "Lind, Ugo" comes before "Lind Oru, Pia".
    return "\x01".join(
        fold(f"{_surname(name, macros)}\x02{to_unicode(name.first, macros)}")
        for name in islice(_readable_names(value), 3)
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


def _parse(text: str) -> Name:
    text = _WHITE_RUN.sub(" ", text)
    if (parts := _extended_parts(text)) is not None:
        return Name(*(parts.get(key, "") for key in _EXTENDED_KEYS))
    words, commas = _words(text)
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


def _words(text: str) -> tuple[list[_Word], list[int]]:
    """The words, and how many come before each of the first two commas; BibTeX ignores other commas."""
    text = text.rstrip(" ~,-")
    words: list[_Word] = []
    commas: list[int] = []
    position, separator = 0, " "
    for match in _outside_braces(_SEPARATOR, text):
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
    # Modifier letters, as in ʿAbd, are passed over like the apostrophes they resemble.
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


def _readable_names(value: str) -> Iterator[Name]:
    """The names that are not empty, split as their author meant even where BibTeX cuts an accent."""
    for start, end in _name_spans(value):
        text = value[start:end]
        if "\\" in text:
            text = _LOOSE_LETTER.sub(r"{\g<0>}", _TEX_SPACE.sub(" ", text))
        if any(name := parse_name(text)):
            yield name


def _surname(name: Name, macros: TexMacros | None) -> str:
    return to_unicode(f"{name.von} {name.last}" if name.von else name.last or name.first, macros)


def _full_name(name: Name, macros: TexMacros | None) -> str:
    parts = (to_unicode(part, macros) for part in name)
    return " ".join(filter(None, parts))
