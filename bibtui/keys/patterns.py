"""Key patterns in JabRef's notation, such as `[auth:lower][year]`."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property
from typing import NamedTuple
from unicodedata import category

from bibtui.core.model.datamodel import BIBLATEX_FIELDS, FIELD_SYNONYMS
from bibtui.core.model.fields import field_text, year_of
from bibtui.core.tex import TexMacros, fold, to_unicode
from bibtui.core.tex.names import intended_names
from bibtui.core.text import capitalised, suggest

DEFAULT_PATTERN = "[auth][year]"

_FUNCTION_WORDS = re.compile(
    "a|an|the|and|but|for|nor|or|so|yet|about|above|across|against|along|among|around|at|before|behind|below"
    "|beneath|beside|between|beyond|by|down|during|except|from|in|inside|into|like|near|of|off|on|onto|since"
    "|through|to|toward|under|until|up|upon|with|within|without",
    re.IGNORECASE,
)
_WORD = re.compile(r"[^\W_]++")
_QUOTED = r'"((?:[^"\\]|\\.)*+)"'
_MODIFIER = re.compile(
    rf":(?:regex\({_QUOTED},\s*{_QUOTED}\)|\(((?:[^()\[\]]|\[(?:[^\[\]]|\[[^\[\]]*+\])*+\])*+)\)|([^:\[\]]*+))"
)
_MARKER = re.compile(rf"\[([^:\[\]]*+)((?:{_MODIFIER.pattern})*+)\]")
_NOT_IN_KEY = re.compile(r"[^\w:./+-]")
_SEPARATORS = ":_-./"
_NUMBER = re.compile(r"[0-9]{1,4}")
_FOR_A_NUMBER = re.compile(r"(?<=[a-z])N(?![A-Za-z])|(?<=[0-9]_)M\Z")
_LONGEST_VALUE = 1000
_COUNTLESS = 1000


class PatternError(ValueError):
    """A key pattern cannot be understood."""


class _Person(NamedTuple):
    first: str
    von: str
    last: str


class _People(NamedTuple):
    names: list[_Person]
    total: int
    """With `and others`, more than any marker spells out."""

    def surnames(self, most: int | None = None, length: int | None = None, joint: str = "") -> str:
        return joint.join(person.last[:length] for person in self.names[:most])


class KeyMaterial:
    """An entry's fields, read for key making."""

    def __init__(self, fields: Mapping[str, str], entry_type: str, macros: TexMacros, *, latin: bool) -> None:
        """With `latin`, other scripts are transliterated. Accents are dropped either way."""
        self.fields, self.type, self._macros = fields, entry_type, macros
        self._plain = _in_latin_letters if latin else _unaccented

    def text(self, name: str) -> str:
        """A field in plain letters."""
        value = self.fields.get(name) or self.fields.get(FIELD_SYNONYMS.get(name, ""), "")
        return self._plain(field_text(name, value, self._macros)[:_LONGEST_VALUE])

    def people(self, name: str) -> _People:
        """The names in a field, each part as one word."""
        names = list(intended_names(self.fields.get(name, "")))
        people = [
            _Person(*("".join(_words(self._plain(to_unicode(part, self._macros)))) for part in each[:3]))
            for each in names
            if not each.is_others
        ]
        return _People(people, len(people) if len(people) == len(names) else _COUNTLESS)

    @cached_property
    def creators(self) -> _People:
        """The authors, else the editors, else a word that stands in for them."""
        for name in ("author", "editor"):
            if (people := self.people(name)).names:
                return people
        words = _significant(_words(self.text("organization") or self.text("title")))
        return _People([_Person("", "", capitalised(word)) for word in words[:1]], 1)

    @cached_property
    def title(self) -> list[str]:
        """The words of the title. Their capitals are kept, unless it has nothing else."""
        text = self.text("title")
        return _words(text.lower() if text.isupper() and text.count(" ") > 1 else text)

    @property
    def year(self) -> str:
        """The year's digits."""
        year = year_of(self.fields)
        return "" if year is None else str(abs(year))

    @property
    def pages(self) -> list[str]:
        """The page numbers, lowest first."""
        return sorted(re.findall(r"[0-9]+", self.text("pages")), key=int)

    @property
    def keywords(self) -> list[str]:
        """The keywords in order."""
        return re.split(r"\s*[,;]\s*", self.text("keywords"))


def _unaccented(text: str) -> str:
    return text if text.isascii() else "".join(map(_plain_letter, text))


def _in_latin_letters(text: str) -> str:
    text = _unaccented(text)
    if text.isascii():
        return text
    from anyascii import anyascii

    # Letter by letter, Greek ου would come out as "oy". Only words are spelt: a symbol would become its name.
    text = re.sub("(?<=[οΟ])[υύ]", "u", text)
    return re.sub(
        r"[^\0-\x7f]", lambda sign: anyascii(sign[0]) if category(sign[0])[0] in "LM" else " ", text
    )


def _plain_letter(letter: str) -> str:
    plain = fold(letter)
    return letter if not plain.isascii() else plain.capitalize() if letter.isupper() else plain


def _words(text: str) -> list[str]:
    return _WORD.findall(text.replace("'", ""))


def _significant(words: list[str]) -> list[str]:
    return [word for word in words if not _FUNCTION_WORDS.fullmatch(word)] or words


def _title_case(words: list[str]) -> str:
    return " ".join(
        word.lower() if place and _FUNCTION_WORDS.fullmatch(word) else capitalised(word)
        for place, word in enumerate(words)
    )


def _initials(text: str) -> str:
    return "".join(word[0] for word in text.split())


def _alpha(people: _People) -> str:
    if people.total == 1 and not people.names[0].von:
        return people.surnames(1, 3)
    shown = people.names if people.total <= 4 else people.names[:3]
    return "".join(person.von[:1] + person.last[:1] for person in shown) + "+" * (people.total > 4)


def _alpha_lni(people: _People) -> str:
    """As in the Lecture Notes in Informatics. `and others` counts as one name alone does."""
    return people.surnames(4, 1) if 1 < people.total == len(people.names) else people.surnames(1, 2)


def _shared_out(people: _People, length: int) -> str:
    share, extra = divmod(length, len(people.names))
    return "".join(person.last[: share + (place < extra)] for place, person in enumerate(people.names))


# N and M stand for numbers. The editors' markers are spelt with `edtr` and `editor`.
_NAME_MARKERS: dict[str, Callable[..., str]] = {
    "auth": lambda people: people.surnames(1),
    "authN": lambda people, n: people.surnames(1, n),
    "authN_M": lambda people, n, m: "".join(person.last[:n] for person in people.names[m - 1 : m]),
    "authFirstFull": lambda people: people.names[0].von + people.names[0].last,
    "authForeIni": lambda people: people.names[0].first[:1],
    "authIniN": _shared_out,
    "authEtAl": lambda people: people.surnames(1) + "EtAl" if people.total > 2 else people.surnames(),
    "auth.etal": lambda people: (
        people.surnames(1) + ".etal" if people.total > 2 else people.surnames(joint=".")
    ),
    "auth.auth.ea": lambda people: people.surnames(2, joint=".") + ".ea" * (people.total > 2),
    "authshort": lambda people: (
        people.surnames(3, 1 if people.total > 1 else None) + "+" * (people.total > 3)
    ),
    "authors": lambda people: people.surnames() + "EtAl" * (people.total > len(people.names)),
    "authorsN": lambda people, n: people.surnames(n) + "EtAl" * (people.total > n),
    "authorsAlpha": _alpha,
    "authorsAlphaLNI": _alpha_lni,
    "authorIni": lambda people: people.surnames(1, 5) + people.surnames(length=1)[1:],
    "authorLast": lambda people: people.names[-1].last,
    "authorLastForeIni": lambda people: people.names[-1].first[:1],
}
_MARKERS: dict[str, Callable[..., str]] = {
    "year": lambda work: work.year,
    "shortyear": lambda work: work.year[-2:],
    "title": lambda work: _title_case(work.title),
    "fulltitle": lambda work: " ".join(work.title),
    "camel": lambda work: " ".join(map(capitalised, work.title)),
    "camelN": lambda work, n: " ".join(map(capitalised, work.title[:n])),
    "shorttitle": lambda work: _title_case(_significant(work.title)[:3]),
    "shorttitleINI": lambda work: _initials(_title_case(_significant(work.title)[:3])),
    "veryshorttitle": lambda work: _title_case(_significant(work.title)[:1]),
    "firstpage": lambda work: "".join(work.pages[:1]),
    "lastpage": lambda work: "".join(work.pages[-1:]),
    "pageprefix": lambda work: re.split("[0-9]", work.text("pages"))[0],
    "keywordN": lambda work, n: "".join(work.keywords[n - 1 : n]),
    "keywordsN": lambda work, n: " ".join(work.keywords[:n]),
    "keywords": lambda work: " ".join(work.keywords),
    "entrytype": lambda work: work.type.capitalize(),
}
_MODIFIERS: dict[str, Callable[..., str]] = {
    "lower": str.lower,
    "upper": str.upper,
    "abbr": _initials,
    "capitalize": str.title,
    "titlecase": lambda text: _title_case(text.split()),
    "sentencecase": str.capitalize,
    "camel": lambda text: " ".join(map(capitalised, _words(text))),
    "camelN": lambda text, n: " ".join(map(capitalised, _words(text)[:n])),
    "shorttitle": lambda text: " ".join(_significant(_words(text))[:3]),
    "veryshorttitle": lambda text: " ".join(_significant(_words(text))[:1]),
    "truncateN": lambda text, n: text[:n],
}


_Modifier = Callable[[str, KeyMaterial], str]


def _shape(name: str) -> tuple[str, list[int]]:
    """A name as the tables list it, and its numbers."""
    if letter := _FOR_A_NUMBER.search(name):
        raise PatternError(f"{name} needs a number in place of {letter[0]}")
    letters = iter("NM")
    return _NUMBER.sub(lambda _: next(letters, "?"), name), list(map(int, _NUMBER.findall(name)))


def _marker(name: str) -> Callable[[KeyMaterial], str]:
    shape, numbers = _shape(name)
    if shape in _MARKERS:
        return lambda work: _MARKERS[shape](work, *numbers)
    role = "author" if shape.startswith("pure") else "editor" if shape.startswith(("edtr", "editor")) else ""
    shape = shape.removeprefix("pure").replace("edtr", "auth").replace("editor", "author")
    spell = _NAME_MARKERS.get(shape.replace("authorsLast", "authorLast"))  # JabRef offers both spellings
    if spell:

        def names(work: KeyMaterial) -> str:
            people = work.people(role) if role else work.creators
            return spell(people, *numbers) if people.names else ""

        return names
    if name.isupper() or name.lower() in BIBLATEX_FIELDS:
        return lambda work: work.text(name.lower())
    advice = suggest(name, [*_NAME_MARKERS, *_MARKERS])
    raise PatternError(f"[{name}] is not a marker or a field in capitals{advice}")


def _modifier(written: re.Match[str]) -> _Modifier:
    expression, replacement, default, name = written.groups()
    if default is not None:
        if "[" in default:
            fallback = KeyPattern(default)
            return lambda text, work: text or fallback.expand(work)
        return lambda text, _: text or default
    if expression is not None:
        try:
            compiled = re.compile(expression.replace("\\\\", "\\"))
            template = re.sub(r"\$([0-9])", r"\\g<\1>", replacement.replace("\\", ""))
            compiled.sub(template, "")
        except (re.error, IndexError, OverflowError, RecursionError) as error:
            raise PatternError(f"{written[0]} is not a valid replacement: {error}") from None
        return lambda text, _: compiled.sub(template, text)
    shape, numbers = _shape(name.replace("_case", "") if name in ("lower_case", "upper_case") else name)
    if (modify := _MODIFIERS.get(shape.replace("_", ""))) is None:
        raise PatternError(f":{name} is not a modifier{suggest(name, _MODIFIERS)}")
    return lambda text, _: modify(text, *numbers)


class KeyPattern:
    """A pattern, read once. Raises PatternError if it is wrong."""

    def __init__(self, text: str) -> None:
        self._parts: list[tuple[str, Callable[[KeyMaterial], str], list[_Modifier]]] = []
        position = 0
        for marker in _MARKER.finditer(text):
            modifiers = [_modifier(each) for each in _MODIFIER.finditer(marker[2])]
            self._parts.append((_literal(text[position : marker.start()]), _marker(marker[1]), modifiers))
            position = marker.end()
        self._ending = _literal(text[position:])
        if not self._parts:
            raise PatternError(f"it has no marker in square brackets, as {DEFAULT_PATTERN} has")

    def expand(self, work: KeyMaterial) -> str:
        """The key for a work. It may be empty, or taken."""
        key = ""
        for before, marker, modifiers in self._parts:
            value = marker(work)
            for modify in modifiers:
                value = modify(value, work)
            value = _NOT_IN_KEY.sub("", value)
            # If a marker gives nothing, the separator in front of it is left out too.
            key += before + value if value else before.rstrip(_SEPARATORS)
        return (key + self._ending).strip(_SEPARATORS)


def trouble_with(pattern: str) -> str | None:
    """What is wrong with a pattern, if anything."""
    try:
        KeyPattern(pattern)
    except PatternError as error:
        return str(error)
    return None


def _literal(text: str) -> str:
    if bad := _NOT_IN_KEY.search(text):
        raise PatternError(
            "its square brackets do not pair up" if bad[0] in "[]" else f"a key cannot hold {bad[0]!r}"
        )
    return text


# In order of preference, where several explain a file equally well.
_HABITS = (
    *("auth", "auth:lower", "authEtAl", "auth.etal", "authors", "authors:lower", "auth:upper"),
    *("authorsAlpha", "auth3", "auth3:lower", "auth4", "auth4:lower", "year", "shortyear"),
    *("veryshorttitle", "veryshorttitle:lower", "shorttitle", "shorttitle:lower"),
    *("shorttitleINI", "shorttitleINI:lower", "firstpage"),
)
_MOST_MARKERS = 3
_LEAST_SHARE = 0.3


def infer_pattern(sample: Iterable[tuple[str, KeyMaterial]]) -> str | None:
    """The pattern that explains most of these keys, if it explains enough of them."""
    habits = {f"[{habit}]": KeyPattern(f"[{habit}]") for habit in _HABITS}
    votes: Counter[str] = Counter()
    size = 0
    for key, work in sample:
        size += 1
        values = {marker: value for marker, pattern in habits.items() if (value := pattern.expand(work))}
        votes.update(_explanations(key, values, _MOST_MARKERS))
    return next((best for best, count in votes.most_common(1) if count >= size * _LEAST_SHARE), None)


def _explanations(key: str, values: Mapping[str, str], most: int) -> Iterator[str]:
    for marker, value in values.items():
        if key.startswith(value):
            rest = key[len(value) :]
            if not rest or (len(rest) == 1 and rest.islower()):  # the letter added on a clash
                yield marker
            elif most > 1:
                joint = rest[0] if rest[0] in _SEPARATORS else ""
                for more in _explanations(rest[len(joint) :], values, most - 1):
                    yield marker + joint + more
