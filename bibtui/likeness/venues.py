"""Whether two names are one journal, or one series of meetings."""

import re
from functools import lru_cache
from typing import NamedTuple

from bibtui.core.model.datamodel import word_set
from bibtui.core.tex import TexMacros
from bibtui.likeness.preprints import names_preprint_server
from bibtui.likeness.words import are_in_order, printed, words_of

Words = tuple[str, ...]


# Embase names the meeting after the journal that printed its abstracts.
_NOT_THE_NAME = re.compile(r"\. ?Conference: .*| of the United States of America| U\.? ?S\.? ?A\.?$")
_BREAK = re.compile(
    r"[:;=()\[\]]|\s[-–—/]+\s|—|-(?=(?:[Tt]he|An?) )|(?<=[a-z]{7})\. (?=\w+ \w+ \w+)"
    r"| and (?:the )?(?=[0-9]+(?:st|nd|rd|th) )"  # two meetings that are held as one
)
# The letter belongs to the name, and what follows it is a subtitle.
_SERIES = re.compile(r"[:.,]? (?:Sect(?:ion)?|Ser(?:ies)?|Part|Pt)\.? ([A-H])\b")
_BARE_SERIES = re.compile(r"(\w\.? [B-H])(?= [A-Z]\w)")  # Medline's Phys Rev B Condens Matter
_ELIDED = re.compile(r"\b(?:[dl]|dell|nell|all)['’]", re.IGNORECASE)
# A word with two capitals that is no state or country, or what dblp puts before the year: `, MM 2017`.
_ACRONYM = re.compile(
    r"\b(?!USA\b|[A-Z]{2}\b)(?:[A-Z]|[a-z]{2})[a-z]*[A-Z][A-Za-z]*"
    r"|(?:^|(?<=, ))(?:[A-Z]{2}|[A-Z][a-z]{9,})(?= '?[0-9]{2,4}\b)"
)
# Medline gives a journal's English name in brackets, or after an equals sign.
_TRANSLATED = re.compile(r"(?:\[| = )([^\[\]=,]+)\]?$")
_SMALL_WORDS = word_set("a an the of on in for and at to de des du la le et di della der die fur fuer und")
_ORDINAL = re.compile(
    r"[0-9]+|(?:twenty|thirty|forty|fifty|sixty)|first|second|third|(?:four|fif|six|seven|eigh|nin|ten|eleven"
    r"|twelf|[a-z]+teen|[a-z]+tie)th"
)
_MEETING = word_set("proceedings proc conference conf symposium symp meeting congress workshop workshops")
_SOCIETIES = word_set("ieee acm cvf siam rsj ifip")
# Words that people leave out of a meeting's name, and that its acronym may or may not have a letter for.
_OPTIONAL = _MEETING | _SOCIETIES | word_set("annual annu international int intl joint advances adv chapter")
# With one of these, it is another publication than the main proceedings.
_SIDE_TRACKS = {
    **dict.fromkeys(("workshop", "workshops"), "workshop"),
    **dict.fromkeys(("companion", "adjunct"), "companion"),
    **dict.fromkeys(("extended", "ea"), "extended abstracts"),
    "findings": "findings",
    "blog": "blog posts",
    "tiny": "tiny papers",
}
_REGIONS = word_set("european asian british australasian nordic pacific")
_REGIONAL_ACRONYM = re.compile("[ae]c[a-z]{2}")
_INTERNATIONAL = word_set("international int intl")
_PERIODICALS = word_set("journal quarterly zeitschrift")
# Acronyms that have changed, or that the name does not spell.
_OTHER_NAMES = {
    "nips": "neurips",
    "sigkdd": "kdd",
    "sigchi": "chi",
    "thewebconf": "www",
    "web": "www",
    "world wide web": "www",
    "management data": "sigmod",
    "artificial intelligence statistics": "aistats",
    "human factors computing systems": "chi",
    "knowledge discovery data mining": "kdd",
    "research development information retrieval": "sigir",
    "association advancement artificial intelligence": "aaai",
    "vldb endowment": "pvldb",
}
_INTEREST_GROUP = re.compile("sig(?!nal)[a-z]{2,5}")
_LONGEST_NAME = 30
_DISTINCTIVE_WORDS = 3


class Venue(NamedTuple):
    """The name of a journal or of proceedings, without the year, number and place of the meeting."""

    names: tuple[Words, ...] = ()
    """The whole name, and then the parts that may stand for it."""
    acronyms: Words = ()
    is_meeting: bool = False
    tracks: frozenset[str] = frozenset()
    is_preprint: bool = False


def same_venue(one: str, other: str, macros: TexMacros | None = None) -> bool:
    """Whether two names in TeX are one venue, in full, abbreviated or as an acronym.

    The year and number of a meeting are not compared. Its workshops and Findings are other venues.
    """
    return is_one_venue(read_venue(one, macros), read_venue(other, macros))


def read_venue(tex: str, macros: TexMacros | None = None) -> Venue:
    """A venue's name, ready to be compared many times."""
    text = _ELIDED.sub("", _SERIES.sub(r" \1:", _NOT_THE_NAME.sub("", printed(tex, macros))))
    text = _BARE_SERIES.sub(r"\1:", text)
    words = words_of(text)
    dated = "journal" not in words and any(len(each) == 4 and each.isdigit() for each in words)
    is_meeting = dated or not _MEETING.isdisjoint(words)
    pieces = _BREAK.split(text.replace(",", ";") if is_meeting else text)
    parts = [part for piece in pieces if (part := _name(piece))]
    if not parts:
        return Venue()
    whole = tuple(word for part in parts for word in part)
    named = [
        part for part in parts[1:] if not _MEETING.isdisjoint(part) and _core(part) not in ((), ("online",))
    ]
    named += [part for each in _TRANSLATED.findall(text) if len(part := _name(each)) > 2]
    stated = [] if text.isupper() and len(whole) > 3 else words_of(" ".join(_ACRONYM.findall(text)))
    if not is_meeting and " " in text:  # the BMC of BMC Neurology is not its name
        stated = [each for each in stated if (each,) in map(_core, parts)]
    names = tuple(dict.fromkeys((whole, parts[0], *named)))
    stated += [_OTHER_NAMES[core] for name in names if (core := " ".join(_core(name))) in _OTHER_NAMES]
    return Venue(
        names,
        tuple(dict.fromkeys(_OTHER_NAMES.get(each, each) for each in stated if each not in _SOCIETIES)),
        is_meeting,
        frozenset(_SIDE_TRACKS[word] for word in words if word in _SIDE_TRACKS),
        names_preprint_server(text),
    )


def _name(text: str) -> Words:
    words = words_of(text)[:_LONGEST_NAME]
    # A last "A" is a series, as in Physical Review A.
    kept = [word for word in words[:-1] if word not in _SMALL_WORDS] + words[-1:]
    return tuple(word for word in kept if not _ORDINAL.fullmatch(word) and word not in ("the", "of", "on"))


def _core(name: Words) -> Words:
    return tuple(word for word in name if word not in _OPTIONAL and word not in _SIDE_TRACKS)


@lru_cache(maxsize=4096)
def is_one_venue(one: Venue, other: Venue) -> bool:
    """As `same_venue`, for names that have been read."""
    if not (one.names and other.names):
        return False
    if one.is_preprint and other.is_preprint:
        return True
    if one.tracks != other.tracks:
        # A workshop may go by its own acronym, but the workshops of a conference are not that conference.
        side, plain = (one, other) if one.tracks else (other, one)
        bare = "".join(_core(plain.names[0]))
        return side.tracks == {"workshop"} and not plain.tracks and _is_own_acronym(bare, side)
    if one.names[0] == other.names[0]:
        return True
    if one.is_meeting and other.is_meeting and one.acronyms and one.acronyms[:1] == other.acronyms[:1]:
        if not one.tracks and (_shares_subject(one, other) or _shares_subject(other, one)):
            return True
    elif _have_other_hosts(one, other) or _have_other_hosts(other, one):
        return False
    return _goes_by(one, other) or _goes_by(other, one)


def _shares_subject(one: Venue, other: Venue) -> bool:
    """Whether a meeting's name, if it is more than its acronym, has a word of the other's."""
    subject = [word for word in _core(one.names[:2][-1]) if word not in one.acronyms]
    words = [word for word in _core(other.names[0]) if word not in other.acronyms]
    return len(subject) < 2 or not words or any(_is_cut(a, b) for a in subject for b in words)


def _have_other_hosts(one: Venue, other: Venue) -> bool:
    """ACM's journal is not IEEE's of the same name, nor the European conference the International one."""
    ours, theirs = set(one.names[0]), set(other.names[0])
    if not (one.is_meeting or other.is_meeting):
        return bool(ours & _SOCIETIES and theirs & _SOCIETIES) and not ours & theirs & _SOCIETIES
    is_regional = bool(theirs & _REGIONS) or any(map(_REGIONAL_ACRONYM.fullmatch, other.acronyms))
    return is_regional and bool(ours & _INTERNATIONAL) and not (theirs & _INTERNATIONAL or ours & _REGIONS)


def _is_own_acronym(word: str, workshop: Venue) -> bool:
    hosts = {name[at - 1] for name in workshop.names for at, each in enumerate(name) if each in _SIDE_TRACKS}
    is_one_of_many = "workshops" in workshop.names[0] and not word.endswith("w")
    return workshop.acronyms[:1] == (word,) and word not in hosts and not is_one_of_many


def _goes_by(short: Venue, full: Venue) -> bool:
    """Whether `short` is a way to write `full`."""
    bare = [_OTHER_NAMES.get(word, word) for word in _core(short.names[0])]
    if bare and bare[0] in full.acronyms and (len(bare) == 1 or set(bare) <= set(full.acronyms)):
        return True
    if _abbreviates(short.names[0], full.names[0], frozenset()):
        return True
    if not (short.is_meeting or full.is_meeting):
        # J. Phys. A: General is J. Phys. A, but not J. Phys. A: Mathematical.
        pairs = [(short.names[0], name) for name in full.names]
        pairs += [(name, full.names[0]) for name in short.names[1:]]
        return any(_abbreviates(a, b, _SOCIETIES) for a, b in pairs) or _is_acronym_of(short, full)
    # Machine Learning is a journal, and not the International Conference on Machine Learning.
    least = 1 if short.is_meeting == full.is_meeting else _DISTINCTIVE_WORDS
    cores = [core for core in map(_core, short.names) if len(core) >= least]
    return any(_abbreviates(a, b, _OPTIONAL) for a in cores for b in full.names) or _is_acronym_of(
        short, full
    )


def _is_acronym_of(short: Venue, full: Venue) -> bool:
    core = _core(short.names[0])
    candidates = core if len(core) == 1 else () if full.acronyms else short.acronyms[:1]
    is_meeting = full.is_meeting or short.is_meeting or full.names[0][0] in ("advances", "adv")
    optional = _OPTIONAL if is_meeting else _SOCIETIES
    names = [name for name in full.names if len(_core(name)) > 1]
    return any(len(word) > 2 and _spells(word, name, optional) for word in candidates for name in names)


def _abbreviates(short: Words, full: Words, optional: frozenset[str]) -> bool:
    """Whether the words are those of `full`, some of them cut short."""
    short, full = (tuple(word for word in name if word not in optional) for name in (short, full))
    if "".join(short) == "".join(full):
        return bool(short)
    # A name of one word is never abbreviated: Gene is not Genetics. A last letter names a series.
    if len(short) != len(full) or len(short) < 2:
        return False
    if len(short[-1]) == 1 and full[-1] not in (short[-1], *_PERIODICALS):
        return False
    return all(_is_cut(a, b) or (_is_cut(b, a) and len(b) > 1) for a, b in zip(short, full, strict=True))


def _is_cut(short: str, word: str) -> bool:
    """Whether a word is the start of another, or a contraction such as Natl or Jpn."""
    contracted = short[0] == word[0] and set(short[2:]).isdisjoint("aeiou") and len(short) in (3, 4)
    return word.startswith(short) or (contracted and are_in_order(short, word))


def _spells(acronym: str, name: Words, optional: frozenset[str]) -> bool:
    """Whether the acronym is made of the starts of the words: ICML, NeurIPS, COLING."""
    ends = {0}
    for word in name:
        reached = {
            end + length
            for end in ends
            for length in range(1, min(len(word), 4) + 1)
            if acronym.startswith(word[:length], end)
        }
        reached |= {end + 1 for end in reached if acronym[end:-1].startswith("o")}  # the "of" in STOC
        ends = reached | ends if word in optional or _INTEREST_GROUP.fullmatch(word) else reached
    return len(acronym) in ends


def may_be_short_for(short: str, full: str) -> bool:
    """Whether one journal's printed name could be another's, cut down by no rule: ApJ, Bioinform.

    So many names pass this that it takes other evidence, such as the volume, to go by it.
    """
    ours, theirs, letters = read_venue(short).names, read_venue(full).names, "".join(words_of(short))
    if not (ours and theirs):
        return False
    if " " not in short and sum(map(str.isupper, short)) > 1:
        return any(_could_spell(letters, name) for name in theirs)
    # It may lack a sponsor's acronym, as in AAPG Bulletin, or a subtitle.
    unsponsored = " ".join(word for word in full.split() if not word.isupper() or len(word) == 1)
    if letters in ("".join(words_of(each)) for each in (full, unsponsored, full.split(". ")[0])):
        return True
    return ("." in short or " " in short) and any(_could_be_cut(ours[0], name) for name in theirs)


def _could_spell(letters: str, name: Words) -> bool:
    starts = (at for at, word in enumerate(name) if word[0] == letters[:1])
    return name[-1][0] in letters and any(are_in_order(letters, "".join(name[at:])) for at in starts)


def _could_be_cut(short: Words, full: Words) -> bool:
    """Words may be left out in the middle, but one at the end names another journal."""
    short, full = (name[:-1] if name[2:] and name[-1] in ("j", "journal") else name for name in (short, full))
    if len(short) < _DISTINCTIVE_WORDS and len(short) != len(full):
        return False
    ends_alike = short[-1] == full[-1] or (len(short[-1]) > 1 and _is_cut(short[-1], full[-1]))
    middle = iter(full[1:-1])
    in_order = all(any(_is_cut(word, each) for each in middle) for word in short[1:-1])
    return ends_alike and _is_cut(short[0], full[0]) and in_order
