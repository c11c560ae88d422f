"""The parts of a title whose capitals matter, and that a style would put in lower case."""

import re
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from typing import NamedTuple

from bibtui.core.model.datamodel import word_set
from bibtui.core.tex import fold
from bibtui.core.tex.casing import change_case, group_end
from bibtui.core.text import Replacement
from bibtui.lint.rules.markup import ADDRESS
from bibtui.lint.usage import english
from bibtui.lint.usage.words import WordKind, is_sentence_case, sentence_case_clauses
from bibtui.lint.value import HIDDEN, PLAIN_ACCENT, Value

ABBREVIATIONS = word_set(
    "al etc inc ltd co corp jr sr vs ed eds edn vol no pp ff rev suppl st sp spp ssp subsp var nov "
    "approx resp dept univ prof proc conf hrsg aufl"
)
_SMALL = "[a-z0-9 ,()'/-]*+"
_NOT_SMALL = rf"[A-Z](?<![^ -].)[a-z]|\{{(?:[A-Za-z0-9]++|')\}}|: (?:A )?+|{PLAIN_ACCENT}"
is_plain_title = re.compile(rf"(?:A )?+{_SMALL}(?:(?:{_NOT_SMALL}){_SMALL})*+\??").fullmatch
"""Whether its capitals each start a word or stand in braces, so that most rules need not look at it."""
# Pads an accented letter to the length of its TeX. It is a combining mark, so folding drops it.
_PAD = "\u0301"
_LETTER = "0-9A-Za-zÀ-ÖØ-öø-ɏ\u0300-\u03ff"
_MARK = r"""\\(?:[`'^~=."]\ ?|[uvHcdbkr](?![a-zA-Z])\ ?)"""
_OWN_LETTER = r"\\(?P<{}>aa|AA|ae|AE|oe|OE|ss|[oOlLij])(?![a-zA-Z])"
_ACCENTED = re.compile(
    rf"\{{{_MARK}\{{?\\?(?P<a>[a-zA-Z])\}}?\}}|{_MARK}(?:\{{\\?(?P<b>[a-zA-Z])\}}|(?P<c>[a-zA-Z]))"
    rf"|\{{{_OWN_LETTER.format('d')}\}}|{_OWN_LETTER.format('e')}(?:\{{\}}|\ (?=[a-z]))"
)
# A command takes along the word that may be its argument, unless it only switches the font.
_TOKEN = re.compile(
    rf"{ADDRESS}|(?P<logo>\\(?:[A-Za-z]*TeXe?)(?![a-zA-Z]))|\\(?:em|it|bf|sc|tt|sl|rm|sf)\b"
    rf"|\\[a-zA-Z]++\s*+[{_LETTER}]*+|\\[`'^~=.\"]\s*+[{_LETTER}]*+|\\.|[_^][{_LETTER}]*+"
    rf"|(?P<word>(?:[A-Z]\.){{2,}}+|[A-Z]++(?:\\?&[A-Z]++)++s?+(?![a-z])|[{_LETTER}]++(?:['’][A-Z][{_LETTER}]*+)?)"
)
_FONT_GROUP = re.compile(r"\{\\(?:em|it|bf|sc|tt|sl|rm|sf|emph|text(?:it|bf|sc|tt|sl|rm|sf))(?![a-zA-Z])")
_MATH = re.compile(r"\\\(.{1,500}?\\\)|\\.|\$\$.+?\$\$|\$(?:[^$\\]|\\.)++\$", re.DOTALL)
_OPENERS = r"""(?:[`'"“‘«(\[¿¡]|\{[`'"“‘]{1,2}\})"""
_OPENING = re.compile(
    rf"(?:\A|(?P<colon>:)\s)\s*+{_OPENERS}{{1,4}}+\Z|(?P<end>[?!.])\s++{_OPENERS}{{0,4}}+\Z"
)
MAY_OPEN = re.compile(rf"(?:(?:\A|:\s)\s*+{_OPENERS}|[?!.]\s++){_OPENERS}{{0,4}}+(?:[A-Z]|\{{?\\)")
_ORDINARY_LETTER = re.compile(
    r"(?i)[nk]-\{?(?:gram|best|means|nearest|ary|fold|shot|dim)|e-(?:mail|comm|learn|book)"
)
# Programs that capitalise titles make 21ST, 1990S and Alzheimer'S, which lower case mends.
_RAISED_ENDING = re.compile(r"[0-9]*(?i:1st|2nd|3rd|[0-9]th|[0-9]{3}0s)|\w[a-z]*['’](?i:s|t|re|ll|ve)")
# The word after l' or d' may be a name, or have its capital for title case.
_AFTER_ELISION = re.compile(r"(?!O)\w[a-z]*['’][A-Z][^A-Z]+")
SCRIPT_SIGNS = "²³¹⁰-₎⊙☉⊕"
_SYMBOL = re.compile(r"[A-Z][a-z]?[0-9]*(?P<greek>[Α-ω][0-9]*)?")
_SCRIPT_AFTER = re.compile(rf"[{SCRIPT_SIGNS}]|\{{?(?:\$|\\\(|\\ensuremath|\\textsu(?:b|per)script)")
_SCRIPT_BEFORE = re.compile(
    rf"(?:[{SCRIPT_SIGNS}]|(?:(?<!\\)\$|\\\)|(?:script|ensuremath)\{{[^{{}}]*\}})\}}?)\Z"
)
_NUMBERED = word_set("part type vitamin hepatitis phase class group appendix series volume stage influenza")


class Word(NamedTuple):
    """A span of a title, and its text with plain letters in place of TeX's accents."""

    start: int
    end: int
    text: str
    sure: bool = True
    """Whether its capitals surely matter."""


class Title:
    """A title as a style that changes case sees it."""

    def __init__(self, value: Value) -> None:
        self.value = value
        self.text = value.text

    @cached_property
    def exposed(self) -> str:
        """The text with math and what braces protect hidden. Braces around one accent protect nothing."""
        unbraced = self.value.unbraced
        if "\\" not in self.text:
            return unbraced
        letters = list(unbraced)
        depth = position = 0
        for found in _ACCENTED.finditer(self.value.prose):
            start, end = found.span()
            depth += self.text.count("{", position, start) - self.text.count("}", position, start)
            position = start
            if not depth and found[0].count("{") == found[0].count("}"):
                letter = found[found.lastgroup or 0][0]
                letters[start:end] = (letter.lower() if found["b"] else letter).ljust(end - start, _PAD)
        return "".join(letters)

    @cached_property
    def _tokens(self) -> list[re.Match[str]]:
        return list(_TOKEN.finditer(self.exposed))

    @cached_property
    def words(self) -> list[Word]:
        """The words outside braces."""
        return [Word(*token.span(), token[0].replace(_PAD, "")) for token in self._tokens if token["word"]]

    @cached_property
    def _is_romance(self) -> bool:
        return not english.ROMANCE.isdisjoint(self.exposed.split())

    def is_spared(self, word: Word) -> bool:
        """Whether BibTeX keeps its first letter: at the very start, or after a colon and a space."""
        before = self.text[max(word.start - 80, 0) : word.start]
        stripped = before.rstrip()
        opens = not stripped or (stripped.endswith(":") and stripped != before)
        return opens and self.text[word.start] != "\\"

    def groups(self) -> Iterator[Word]:
        """Groups such as {\\em Bryum}. BibTeX takes each for one accented letter, and lowers all of it."""
        position = 0
        while (start := self.text.find("{", position)) >= 0:
            position = group_end(self.text, start)
            group = Word(start, position, self.text[start:position])
            is_argument = re.search(r"(?:\\[a-zA-Z]+\s*|[}\]])\Z", self.text[max(start - 30, 0) : start])
            if not _FONT_GROUP.match(group.text) or self.value.prose[start] != "{" or is_argument:
                continue
            if change_case(group.text, "l") != group.text and not self.is_spared(group):
                yield group

    def acronyms(self) -> list[Word]:
        """Words with a capital after their first letter, logos, and groups that have such words."""
        words = [
            word._replace(sure=not _AFTER_ELISION.fullmatch(word.text))
            for word in self.words
            if re.search("[A-Z]", word.text[1:])
            if self.text[word.start] != "\\" and not _RAISED_ENDING.fullmatch(word.text)
        ]
        if "\\" in self.text:
            words += [Word(*token.span(), token[0]) for token in self._tokens if token["logo"]]
            words += [group for group in self.groups() if re.search(r"(?<![\\\w])\w+?[A-Z]", group.text)]
        return sorted(words)

    def formulas(self) -> list[Word]:
        """Math that has capitals, in letters or in commands, outside braces."""
        formulas = []
        depth = position = 0
        for found in _MATH.finditer(self.value.typeset):
            start, end = found.span()
            depth += self.text.count("{", position, start) - self.text.count("}", position, start)
            position, math = start, self.text[start:end]
            whole = len(math) > 2 and not depth and math.count("{") == math.count("}")
            if whole and HIDDEN not in found[0] and change_case(math, "l") != math:
                formulas.append(Word(start, end, math))
        return formulas

    def symbols(self) -> list[Word]:
        """Short words that are one with a formula or a script, as in Hα, M$_\\odot$ and Ga₂O₃."""
        text = self.value.typeset
        return [
            word
            for word in self.words
            if (symbol := _SYMBOL.fullmatch(word.text)) and not self.is_spared(word)
            if symbol["greek"]
            or _SCRIPT_AFTER.match(text, word.end)
            or _SCRIPT_BEFORE.search(text, max(word.start - 40, 0), word.start)
        ]

    def lone_capitals(self) -> list[Word]:
        """Single capitals. One that is joined to a word, as in X-ray, may be there for title case."""
        letters = []
        starts = {word.start for word in (*self.sentence_starts(), *self.symbols())}
        for index, word in enumerate(self.words):
            if len(word.text) > 1 or not "A" <= word.text <= "Z" or word.end - word.start > 1:
                continue
            before, after = (
                self.exposed[max(word.start - 2, 0) : word.start],
                self.exposed[word.end : word.end + 3],
            )
            if (
                self.is_spared(word)
                or word.start in starts
                or not re.search(rf"(?:[\s~(°/&{HIDDEN}]|\d-)\Z", before)
            ):
                continue
            previous = self.words[index - 1].text.lower() if index else ""
            is_article = word.text == "A" and previous not in _NUMBERED and not before.endswith("&")
            is_ordinary = _ORDINARY_LETTER.match(self.text, word.start)
            if not is_article and not is_ordinary and not re.match(rf"[{HIDDEN}#]|\\(?![&#])|\.\S", after):
                letters.append(word._replace(sure=not re.match(r"-[A-Za-z]", after)))
                # The surname after an initial.
                letters += [
                    each
                    for each in self.words[index + 1 : index + 2]
                    if self.text[word.end : each.start] in (". ", ".~") and each.text[1:].islower()
                    if "A" <= each.text[0] <= "Z"
                ]
        return letters

    def sentence_starts(self) -> list[Word]:
        """Capitalised words that start a sentence, where BibTeX does not see that."""
        starts = []
        for index, word in enumerate(self.words if MAY_OPEN.search(self.text) else ()):
            if not "A" <= word.text[0] <= "Z" or word.text[1:] != word.text[1:].lower():
                continue
            if self.text[word.start - 2 : word.start - 1].isalpha():
                continue
            opening = _OPENING.search(self.text, max(word.start - 40, 0), word.start)
            if opening is None or (opening["end"] and self.exposed[opening.start()] == HIDDEN):
                continue
            previous = self.words[index - 1] if index else Word(0, 0, "")
            if opening["end"] == "." and not _ends_sentence(previous, opening.start()):
                continue
            # After Yahoo! or an abbreviation, the sentence goes on.
            if opening["end"] != "!" or previous.text.lower() not in ("yahoo", "jeopardy"):
                starts.append(word._replace(sure=opening["end"] in (None, "?")))
        return starts

    def names(self, kinds: Mapping[str, WordKind]) -> list[Word]:
        """Proper nouns. `kinds` says what the library takes each capitalised word for."""
        if english.is_german(self.exposed):
            kinds = dict.fromkeys((word.text for word in self.words), "name")
        clauses = self._deliberate(kinds)
        phrases = [range(*found.span()) for found in english.PHRASES.finditer(self.exposed)]
        starts = {word.start for word in self.sentence_starts()}
        names = []
        for run in self._capitalised_runs:
            free = [word for word in run if not self.is_spared(word) and word.start not in starts]
            chosen, free_starts = {}, {word.start for word in free}
            for index, word in enumerate(run):
                key = fold(word.text)
                if key in english.NAMES or any(word.start in phrase for phrase in phrases[:20]):
                    chosen[index] = word
                elif kinds.get(word.text) == "name" or (
                    word.text not in kinds and (key in english.LIKELY_NAMES or self._starts_with_accent(word))
                ):
                    chosen[index] = word._replace(sure=False)
                if index in chosen and key in english.PLACES:
                    chosen |= _rest_of_place(run, index)
            for index in [at for at in chosen if fold(run[at].text) in english.PEOPLE]:
                chosen = self._partners(run, index, kinds) | chosen
            # After an acronym or a name, as in "{NLP} Leaderboards", a capital is mostly habit.
            before = self.exposed[max(run[0].start - 30, 0) : run[0].start].split()[-1:]
            for index, word in enumerate(run if "".join(before)[:1].islower() else ()):
                if any(word.start in clause[2:] for clause in clauses) and not _is_common(word, kinds):
                    chosen.setdefault(index, word._replace(sure=False))
            names += [chosen[index] for index in sorted(chosen) if run[index].start in free_starts]
        acronyms = {word.start for word in self.acronyms()} if "{\\" in self.text else ()
        for group in self.groups():
            first = fold(re.sub(r"\\[a-zA-Z]+|[{}]", " ", group.text)).split()[:1]
            if group.start not in acronyms and (clauses or not english.NAMES.isdisjoint(first)):
                names.append(group._replace(sure=False))
        return sorted(names)

    def _starts_with_accent(self, word: Word) -> bool:
        """English has hardly any common word that starts like Ångström, which BibTeX lowers if it is TeX."""
        return self.text[word.start] in "{\\" and not self._is_romance

    def _partners(self, run: list[Word], index: int, kinds: Mapping[str, WordKind]) -> dict[int, Word]:
        """The other person of a pair such as Jensen-Shannon, given the one who is known."""
        return {
            at: run[at]._replace(sure=False)
            for at in (index - 1, index + 1)
            if 0 <= at < len(run) and self.text[run[min(at, index)].end] == "-"
            if not _is_common(run[at], kinds) and run[at].text.lower() not in english.BESIDE_PEOPLE
        }

    def _deliberate(self, kinds: Mapping[str, WordKind]) -> list[range]:
        """The clauses in sentence case in which no ordinary word has a capital."""
        if self._is_romance:
            return []  # there, ordinary words cannot be told by their endings
        ordinary = [word.start for run in self._capitalised_runs for word in run if _is_common(word, kinds)]
        return [
            clause
            for clause in sentence_case_clauses(self.exposed)[:20]
            if not any(
                start in clause and self.text[clause.start : start].strip(" `'{}") for start in ordinary
            )
        ]

    @cached_property
    def _capitalised_runs(self) -> list[list[Word]]:
        runs: list[list[Word]] = []
        for word in self.words:
            if "A" <= word.text[0] <= "Z" and word.text.isalpha() and word.text[1:].islower():
                if HIDDEN in self.exposed[max(word.start - 1, 0) : word.end + 1].strip():
                    continue  # part of a longer word
                if runs and self.text[runs[-1][-1].end : word.start].strip() in ("", "-", "--", "~"):
                    runs[-1].append(word)
                else:
                    runs.append([word])
        return runs

    def all_that_matter(self) -> list[Word]:
        """Everything whose capitals should stay, as far as the title alone shows."""
        parts = [*self.acronyms(), *self.formulas(), *self.symbols(), *self.lone_capitals()]
        parts += [*self.sentence_starts(), *self.names({}), *self.groups()]
        if is_sentence_case(self.exposed):
            parts += [word for run in self._capitalised_runs for word in run if not self.is_spared(word)]
        return sorted({part.start: part for part in parts}.values())

    def braced(self, words: Iterable[Word]) -> list[Replacement]:
        """The replacements that protect these parts."""
        return [
            Replacement(word.start, word.end, protected(self.text[word.start : word.end])) for word in words
        ]


def protected(text: str) -> str:
    """`text` in braces. Text that starts with a backslash needs two pairs, unless it is a logo."""
    twice = text.startswith("\\") and not re.fullmatch(r"\\[A-Za-z]*TeXe?", text)
    return "{{" + text + "}}" if twice else "{" + text + "}"


def _ends_sentence(word: Word, period: int) -> bool:
    if word.end != period or word.text.lower() in ABBREVIATIONS:
        return False
    return re.fullmatch(r"[A-Za-z][a-z]{3,}|[IVX]{2,}|[0-9]+", word.text) is not None


def _is_common(word: Word, kinds: Mapping[str, WordKind]) -> bool:
    if word.text in kinds:
        return kinds[word.text] == "common"
    key = word.text.lower()
    return len(key) < 4 or key in english.SMALL_WORDS or english.COMMON_ENDING.search(key) is not None


def _rest_of_place(run: list[Word], index: int) -> dict[int, Word]:
    """The words such as South and Ocean beside a place's name."""
    sides = ((index - 1, english.BEFORE_PLACE), (index + 1, english.AFTER_PLACE))
    return {at: run[at] for at, words in sides if 0 <= at < len(run) and run[at].text.lower() in words}
