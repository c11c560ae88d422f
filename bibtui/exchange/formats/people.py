"""Names as databases and services write them: "Lind UK", "LIND, UGO", "World Peat Organization"."""

import re

from bibtui.core.tex.names import Name, last_first
from bibtui.exchange.formats.json_values import Json, listed, text_of
from bibtui.exchange.formats.markup import from_markup, plain, without_entities

Person = dict[str, str]

_SUFFIX = re.compile(r"[JS]r\.?|[JS]nr\.?|II|III|IV|2nd|3rd|[4-9]th")
_BODY = re.compile(
    r"""(?ix)\b(?:organi[sz]ations?|consortium|collaborat(?:ion|ive|ors)|associa[tc]ion|committee|commission
    |institut(?:es?|ion|o)?|society|council|foundation|universit(?:y|ät|é|at|à)|universidade?|agency
    |department|ministry|corporation|laborator(?:y|ies)|team|group|administration|bureau|cent(?:er|re)s?
    |office|network|investigators|initiative|project|programm?e?|alliance|federation|union|nations|board|panel
    |services?|survey|study|trial|working|workgroup|task\ force|authority|government|coalition|college
    |hospital|academy|library|museum|company|associates|contributors|developers|gesellschaft|bundesamt
    |inc|ltd|llc|gmbh|corp|national|international|world\ bank)\b
    | (?-i:\ (?:of|for|on|the|&)\ |^The\ )"""
)
_NOBODY = re.compile(r"(?i)\[?(?:no authors?(?: name)?(?: available| listed)?|n/a|anonymous(?=\]))\]?|\W*")
_OTHERS = re.compile(r"(?i)et\.? al\.?|others")
# Library catalogues add the years of a life, and a role.
_CATALOGUED = re.compile(
    r"(?:,? \(?(?:[bd]\. )?[0-9]{4}-(?:[0-9]{4})?\)?"
    r"|, (?:author|editor|translator)| \((?i:eds?\.?|editor)\))+\.?\Z"
)
_MOST_INITIALS = 4


def split_people(text: str) -> list[Person]:
    """The CSL names on one line of an export, which may hold several."""
    people: list[Person] = []
    for part in map(str.strip, without_entities(text).split(";")):
        if not _NOBODY.fullmatch(part):
            people += map(split_name, _several(part) or [part])
    return people


def _several(text: str) -> list[str]:
    """The names in "Lind UK, Oru P" or "Lind, Ugo and Oru, Pia"; none if it may be one name."""
    if text.endswith(",") or _BODY.search(text.replace(" & ", " ")):
        return []
    halves = re.split(r",? (?:and|&) ", text)
    if len(halves) > 1 and all("," in half for half in halves):
        return [name for half in halves for name in _several(half) or [half]]
    pieces = re.split(r", (?:and |& )?| and | & ", text)
    givens = pieces[1::2]
    if len(pieces) > 3 and len(pieces) % 2 == 0 and all(_are_initials(each) for each in givens):
        return [f"{family}, {given}" for family, given in zip(pieces[::2], givens, strict=True)]
    whole = sum(_is_whole_name(each) or bool(_OTHERS.fullmatch(each)) for each in pieces)
    are_apart = len(pieces) > (2 if "," in text else 1) and all(" " in each for each in pieces)
    return pieces if whole > 1 or are_apart else []


def _is_whole_name(text: str) -> bool:
    """Whether it has both a surname and an initial, and so is not one side of "Last, First"."""
    words = text.split()
    return len(words) > 1 and any(map(_are_initials, words)) and not all(map(_are_initials, words))


def split_name(text: str) -> Person:
    """A CSL name from `Last, First, Jr`, `First von Last` or `Last FM`. A final comma marks a body's."""
    text = _CATALOGUED.sub("", plain(text)[:1000])
    head, _, rest = text.partition(",")
    if text.endswith(",") or _is_body(head.strip(), rest.strip()):
        return {"literal": text.rstrip(",")}
    if _OTHERS.fullmatch(text):
        return {"literal": "others"}
    if rest and not _SUFFIX.fullmatch(rest.strip()):
        return _last_name_first([part.strip() for part in text.split(",", 2)])
    words = text.replace(",", " ").split()
    suffix = words.pop() if len(words) > 2 and _SUFFIX.fullmatch(words[-1]) else ""
    end = len(words)
    while end > 1 and _are_initials(words[end - 1], beside=words[0]):
        end -= 1
    if end < len(words) and "." not in words[0]:
        return {"family": " ".join(words[:end]), "given": " ".join(words[end:]), "suffix": suffix}
    cut = next((index for index, word in enumerate(words) if index and word[0].islower()), len(words) - 1)
    return {"given": " ".join(words[:cut]), "family": " ".join(words[cut:]), "suffix": suffix}


def _is_body(head: str, rest: str) -> bool:
    """Whether a name, cut at its first comma, is a body's. "Team, Pia" and "Board JA" are people."""
    words = head.split()
    if len(words) == 1 and rest:
        return bool(re.fullmatch(r"(?i)(?:inc|ltd|llc)\.?", rest) or (" " in rest and _BODY.search(rest)))
    if (len(words) == 2 and _are_initials(words[1], beside=words[0])) or re.match(r"\w\.", head):
        return False
    return bool(_BODY.search(f"{head} {rest}") or re.search(r"[0-9](?!nd|rd|th)", head))


def _last_name_first(parts: list[str]) -> Person:
    if len(parts) == 3 and _SUFFIX.fullmatch(parts[1]):  # in BibTeX's order
        parts = [parts[0], parts[2], parts[1]]
    person = dict(zip(("family", "given", "suffix"), parts, strict=False))
    for part in ("family", "given"):
        name, _, last = person[part].rpartition(" ")
        if name and _SUFFIX.fullmatch(last) and "suffix" not in person:
            person |= {part: name, "suffix": last}
    return person


def _are_initials(text: str, beside: str = "") -> bool:
    """Beside a name in capitals, three letters with a vowel are a name too."""
    letters = re.sub(r"[. -]", "", text)
    if not (letters.isalpha() and letters.isupper()) or len(letters) > _MOST_INITIALS:
        return False
    longest = max(map(len, re.split(r"[. -]", text)))
    is_speakable = bool(re.search("[AEIOUY]", letters)) or not letters.isascii()
    return longest <= 2 or not is_speakable or (longest == 3 and not beside.isupper())


def _given_names(given: str, family: str) -> str:
    """With each initial a word of its own, since styles shorten "U.K." and "UK" to "U."."""
    words = []
    for word in given.split():
        if _are_initials(word, beside=family if word == given else given):
            parts = (" ".join(f"{letter}." for letter in each if letter != ".") for each in word.split("-"))
            words.append("-".join(parts))
        else:
            words.append(_out_of_capitals(word))
    return " ".join(words)


def _out_of_capitals(name: str) -> str:
    def capitalised(word: re.Match[str]) -> str:
        text = word[0][0] + word[0][1:].replace("İ", "i").lower()
        return f"Mc{text[2:].capitalize()}" if text.startswith("Mc") else text

    return re.sub(r"[^\W\d_]{2,}", lambda word: capitalised(word) if word[0].isupper() else word[0], name)


def written_names(people: object, *, has_tex: bool = False) -> str:
    """A BibTeX list of CSL names, which may be given as text."""
    split = (split_people(each) if isinstance(each, str) else [each] for each in listed(people))
    names = [_written(person, has_tex) for each in split for person in each if isinstance(person, dict)]
    return " and ".join(filter(None, names))


def _written(person: Json, has_tex: bool) -> str:
    def part(name: str) -> str:
        text = text_of(person, name).strip(",; ").replace("‐", "-")
        return "" if _NOBODY.fullmatch(text) else text

    def tex(text: str) -> str:
        return from_markup(text, has_tex=has_tex)

    given, family = part("given"), part("family")
    # CSL puts a family name in double quotes if it is not to be searched for a particle.
    if is_whole := bool(re.fullmatch('"[^"]+"', family)):
        family = family[1:-1].strip()
    von = f"{part('dropping-particle')} {part('non-dropping-particle')}".strip()
    if not (given and family):
        whole = tex(_with_particle(von, family) or part("literal") or part("name") or given)
        return whole if whole.isalpha() or not whole else f"{{{whole}}}"
    given, family = _given_names(given, family), _with_particle(von, _out_of_capitals(family))
    # BibTeX takes the words in lower case for the particle, wherever the source put them.
    if not is_whole:
        von = particles[0].strip() if (particles := re.match(r"(?:[a-z']++ )++", family)) else ""
    return last_first(Name(*map(tex, (given, von, family[len(von) :], part("suffix")))))


def _with_particle(particle: str, family: str) -> str:
    """No space follows d' or al-."""
    return particle + family if particle.endswith(("'", "’", "-")) else f"{particle} {family}".strip()
