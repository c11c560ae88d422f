"""How alike two titles are."""

import re
from collections.abc import Iterable
from itertools import accumulate
from typing import Literal, NamedTuple

from rapidfuzz.distance import Indel

from bibtui.core.model.datamodel import word_set
from bibtui.core.tex import TexMacros
from bibtui.core.text import ORDINAL_WORDS
from bibtui.likeness.words import GREEK, is_slip, printed, without_umlauts, words_of

TitleLikeness = Literal["same", "misspelt", "shortened", "reworded", "sibling", "different"]

_LANGUAGE = (
    r"(?:(?:article )?in )?(?:[a-z]+(?:ese|ish|ian)|french|german|dutch|czech|slovak|slovene|greek|korean"
    r"|hebrew|arabic|icelandic|afrikaans|thai)"
)
# What Medline, Embase, CINAHL and the Cochrane Library put after a title. A long note may be cut off.
DATABASE_NOTE = re.compile(
    rf"\[(?:(?P<language>{_LANGUAGE}(?:, {_LANGUAGE})*)|[0-9]+(?: refs)?|references|review|letter|editorial"
    r"|corrected|(?:see )?comments?|(?:meeting |conference )?abstract(?: no\b[^\]]*)?|in process citation)\]"
    r"|\[(?:(?:published )?(?:errat|correction)\w* appears?|comment in"
    r"|(?:retract|republish|reprint|updat)\w* (?:in|from))\b.*"
    r"|\((?:(?:structured|provisional) abstract|author'?s transl|multiple letters|review|letter)\)"
    r"|(?:\.\.\.|…) ?[^.]+\. [0-9]{4}[^;]{0,12};[0-9]+.*",
    re.IGNORECASE,
)
# The ways to say that this only corrects or withdraws the work of that title. Web of Science and Embase
# just add where that work stands: `(vol 85, pg 553, 2010)`, `(Blood (2009) 360 (542-544))`.
_NOTICE = re.compile(
    r"^(?:(?:errat(?:um|a)|corrigend(?:um|a)|addendum)\b(?: to| for)?|retraction(?: note)?(?: to)?:"
    r"|(?:author |publisher )?correction(?: to\b|:))"
    r"|[(\[](?:errat(?:um|a)|corrigend(?:um|a)|correction)[)\]]"
    r"|\(vol\.? [0-9]+, (?:pg|art).*|\([^()]+\([0-9]{4}\),? [0-9]+.*",
    re.IGNORECASE,
)
_SUBTITLE = re.compile(r"(?<=.)(?:[:?!—]|\. | [-–]+ )(?=.)")
_UNCLOSED = re.compile(r"\([^)]*$")
_SECOND_TITLE = re.compile(r"([^\[\]]{15,})\[([^\[\]]{15,})\]\W*")
_SMALL_WORDS = word_set("a an the and of on in for")
_ENGLISH = word_set("the and of on for with to from")
_NOT_ENGLISH = word_set(
    "der die das des und zur zum von im bei le la les du et dans chez el los del en y il di "
    "della het van een da"
)
_NUMBERS = {
    word: str(number)
    for words in (
        "i ii iii iv v vi vii viii ix x xi xii xiii xiv xv xvi xvii xviii xix xx",
        "one two three four five six seven eight nine ten",
        " ".join(ORDINAL_WORDS),
    )
    for number, word in enumerate(words.split(), 1)
}
_BRITISH_S = re.compile(r"(?<=[iy])s(?=e|ation|ing)")
_ANSWERS = word_set(
    "erratum errata corrigendum correction corrections addendum retraction reply response rejoinder comment "
    "comments discussion supplement supplementary appendix revisited continued part"
)
# In a subtitle, these tell of a later or an earlier work on the same study.
_SEQUEL = re.compile(
    r"\b(?:follow ?up|replication|re ?(?:analysis|appraisal|assessment|examination|evaluation)|update[ds]?"
    r"|revisit\w+|reconsidered|(?:years?|decades?) (?:later|after|on)|(?:further|new|additional|final|"
    r"preliminary|interim) (?:results|evidence|data|findings|observations|report)|extension|protocol|sequel"
    r"|2 look|secondary analysis|extended (?:abstract|version)|critique|commentary|rebuttal|errat(?:um|a)"
    r"|corrigendum|addendum|reply|rejoinder|comments?|supplementary|part (?:[2-9]|[b-d]))\b"
)
_PREFIXES = word_set(
    "hyper hypo micro macro inter intra extra pre post peri sub super supra endo exo homo hetero mono uni bi "
    "multi poly over under non un in im de dis anti a ab ad fe wo"
)
_FEW_WORDS = 3
_MOST_SLIPS = 3
_MOST_UNSHARED = 12
_MOST_LETTERS = 0.85
_SHORTEST_CUT_OFF = 40


class Title(NamedTuple):
    """A title without the notes that databases add."""

    words: tuple[str, ...]
    letters: str
    """The words run together."""
    is_notice: bool
    """Whether the work is an erratum or the like of the one that has these words."""
    language: Literal["english", "other", "translated", ""]
    versions: tuple[str, ...]
    """The letters of each half of a title that is given in two languages."""


def read_title(tex: str, macros: TexMacros | None = None) -> Title:
    """A title, ready to be compared many times."""
    text = printed(tex, macros).strip()
    translated = text.startswith("[")
    if "[" in text or "(" in text or ";" in text:
        translated |= any(note["language"] for note in DATABASE_NOTE.finditer(text))
        text = DATABASE_NOTE.sub("", text).strip() or text
    rest, notices = _NOTICE.subn("", text)
    if notices:  # where the corrected work stands may be cut off
        rest = _UNCLOSED.sub("", rest)
    all_words = words_of(rest) or words_of(text)
    words = main_words(all_words)
    if "[" in rest and (halves := _SECOND_TITLE.fullmatch(rest)):
        both = tuple("".join(main_words(words_of(half))) for half in halves.groups())
        return Title(words, "".join(words), bool(notices), "translated", both)
    language = "translated" if translated else _language(all_words)
    return Title(words, "".join(words), bool(notices), language, ())


def main_titles(text: str) -> list[str]:
    """The title up to each place where a subtitle may begin."""
    return [text[: found.start()] for found in _SUBTITLE.finditer(text)]


def main_words(words: list[str]) -> tuple[str, ...]:
    """The words without the small ones, and with numbers as digits."""
    # A last "A" is the name of a part or series, not an article.
    kept = [word for word in words[:-1] if word not in _SMALL_WORDS] + words[-1:]
    return tuple([_NUMBERS.get(word, word) for word in kept])


def _language(words: list[str]) -> Literal["english", "other", ""]:
    if not _ENGLISH.isdisjoint(words):
        return "english"
    return "" if _NOT_ENGLISH.isdisjoint(words) and all(map(str.isascii, words)) else "other"


def names_a_sequel(words: Iterable[str]) -> bool:
    """Whether the main words that only one title has make it a follow-up, a reply or the like."""
    return _SEQUEL.search(" ".join(words)) is not None


def words_beyond(one: Title, other: Title) -> list[str]:
    """The subtitle or heading that only the longer title has."""
    return _words_beyond(*sorted((one, other), key=lambda title: len(title.letters))) or []


def may_be_translation(one: Title, other: Title) -> bool:
    """Whether the two may be one title in two languages, or two translations of it."""
    languages = {one.language, other.language}
    return "translated" in languages or languages == {"english", "other"}


def title_likeness(one: Title, other: Title) -> TitleLikeness:
    """How alike two titles are.

    - same: but for case, accents, punctuation, small words, the way numbers are written and databases' notes
    - misspelt: but for a slip or two, or British spelling
    - shortened: one lacks the other's subtitle, or a heading in front
    - reworded: most words are shared
    - sibling: alike, but the difference names another work: part II, an erratum, hypo- for hyper-
    """
    if not (one.words and other.words):
        return "different"
    likeness = "same" if one.letters == other.letters else _likeness_of_words(one, other)
    return "sibling" if likeness != "different" and one.is_notice != other.is_notice else likeness


def _likeness_of_words(one: Title, other: Title) -> TitleLikeness:
    short, long = (one, other) if len(one.letters) <= len(other.letters) else (other, one)
    if short.letters in long.versions:
        return "shortened"
    if (extra := _words_beyond(short, long)) is not None:
        return "sibling" if _name_other_works([], extra, long) else "shortened"
    ours, theirs = _unshared(short.words, long.words), _unshared(long.words, short.words)
    if min(len(ours), len(theirs)) > _MOST_UNSHARED:
        return "different"
    slips = {a: b for a in ours for b in theirs if _is_respelling(a, b) and not _are_opposed(a, b)}
    if len(slips) <= _MOST_SLIPS and tuple(slips.get(word, word) for word in short.words) == long.words:
        return "misspelt"
    ours = [word for word in ours if word not in slips]
    theirs = [word for word in theirs if word not in slips.values()]
    shared = len(short.words) - len(ours)
    most = shared * 3 >= len(short.words) * 2 and shared * 2 >= len(long.words)
    if not most and Indel.normalized_similarity(short.letters, long.letters) < _MOST_LETTERS:
        return "different"
    return "sibling" if _name_other_works(ours, theirs, long) else "reworded"


def _words_beyond(short: Title, long: Title) -> list[str] | None:
    """The rest of the long title, if it starts or ends with the short one."""
    size = len(short.letters)
    if long.letters.startswith(short.letters):
        ends = list(accumulate(map(len, long.words)))
        # Databases cut long titles off anywhere, and run subtitles on without a space.
        if size in ends or (size >= _SHORTEST_CUT_OFF and short.letters[-1].isalpha()):
            return [word for word, end in zip(long.words, ends, strict=True) if end - len(word) >= size]
    elif long.letters.endswith(short.letters):
        starts = list(accumulate(map(len, long.words), initial=0))
        if len(long.letters) - size in starts:
            return list(long.words[: starts.index(len(long.letters) - size)])
    return None


def _unshared(words: tuple[str, ...], others: tuple[str, ...]) -> list[str]:
    rest, unshared = list(others), []
    for word in words:
        if word in rest:
            rest.remove(word)
        else:
            unshared.append(word)
    return unshared


def _is_respelling(one: str, other: str) -> bool:
    short, long = sorted((one, other), key=len)
    if is_slip(short, long):
        return long[:-1] != short or long[-1] in "es"  # Indiana is not Indian
    if without_umlauts(short) == without_umlauts(long) or (long in GREEK and short == long[0]):
        return True
    return len(long) > 4 and _american(short) == _american(long)


def _american(word: str) -> str:
    return _BRITISH_S.sub("z", word).replace("our", "or").replace("ae", "e").replace("oe", "e")


def _are_opposed(one: str, other: str) -> bool:
    """Whether the words differ in a prefix alone: hypertension and hypotension, linear and nonlinear."""
    return not _stems(one).isdisjoint(_stems(other))


def _stems(word: str) -> set[str]:
    return {word} | {word[end:] for end in range(1, 7) if word[:end] in _PREFIXES and word[end + 2 :]}


def _name_other_works(ours: list[str], theirs: list[str], long: Title) -> bool:
    """Whether the words that two like titles do not share are there to tell them apart."""
    if any(_are_opposed(a, b) for a in ours for b in theirs):
        return True
    labels = [
        [word for word in side if word.isdigit() or len(word) == 1 or word in GREEK]
        for side in (ours, theirs)
    ]
    if all(labels):
        return True
    # In a long subtitle, a number or a word such as "response" is just a word.
    few = [word for side in (ours, theirs) if len(side) <= _FEW_WORDS for word in side]
    telling = few + [word for word in theirs if word == "part" or (word == long.words[0] and word.isalpha())]
    return any(word in _ANSWERS or word in ("non", "not") or _is_label(word) for word in telling)


def _is_label(word: str) -> bool:
    # A first part often goes without its number, and a lone 1 may be a footnote's mark. An s is a possessive.
    return (word.isdigit() or (len(word) == 1 and word.isascii())) and word not in ("1", "s")
