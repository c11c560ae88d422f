"""Names as databases and services write them: "Lind UK", "LIND, UGO", "World Peat Organization"."""

import re

from bibtui.core.tex.names import Name, last_first
from bibtui.exchange.formats.bodies import BODY, LEGAL_FORM, reads_as_body
from bibtui.exchange.formats.bylines import GENERATION, names_in
from bibtui.exchange.formats.json_values import Json, listed, text_of
from bibtui.exchange.formats.markup import from_markup, plain, without_entities

Person = dict[str, str]

_NOBODY = re.compile(r"(?i)\[?(?:no authors?(?: name)?(?: available| listed)?|n/a|anonymous(?=\]))\]?|\W*")
_OTHERS = re.compile(r"(?i)et\.? al\.?|others")
# Surnames as short as a run of initials.
_SHORT_SURNAME = re.compile(
    r"[CSZ]H[AEIOU]|[B-DF-HJ-NP-TW-Z][AEIOU][AEIOUN]|[KL]IM|[LNT]AM"
    r"|[DFGHLQSWXYZ]U|[JLNQXY]I|[GHLY]E|MA|NG|[HK]O|ITO|ABE|ONO"
)
_MOST_INITIALS = 4


def split_people(text: str) -> list[Person]:
    """The CSL names on one line of an export, which may hold several."""
    people: list[Person] = []
    for part in names_in(plain(without_entities(text))):
        if not _NOBODY.fullmatch(part):
            people += map(split_name, _several(part) or [part])
    return people


def _several(text: str) -> list[str]:
    """The names in "Lind UK, Oru P" or "Lind, Ugo and Oru, Pia"; none if it may be one name."""
    if text.endswith(",") or BODY.search(text.replace(" & ", " ")):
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
    text = text[:1000]
    head, _, rest = text.partition(",")
    if text.endswith(",") or _is_body(head.strip(), rest.strip()):
        return {"literal": text.rstrip(",")}
    if _OTHERS.fullmatch(text):
        return {"literal": "others"}
    if rest and not GENERATION.fullmatch(rest.strip()):
        return _last_name_first([part.strip() for part in text.split(",", 2)])
    words = text.replace(",", " ").split()
    suffix = words.pop() if len(words) > 2 and GENERATION.fullmatch(words[-1]) else ""
    if start := _surname_in_capitals(words):
        return {"family": " ".join(words[:start]), "given": " ".join(words[start:]), "suffix": suffix}
    end = len(words)
    while end > 1 and _are_initials(words[end - 1], beside=words[0]):
        end -= 1
    if end < len(words) and "." not in words[0]:
        return {"family": " ".join(words[:end]), "given": " ".join(words[end:]), "suffix": suffix}
    cut = next((index for index, word in enumerate(words) if index and word[0].islower()), len(words) - 1)
    return {"given": " ".join(words[:cut]), "family": " ".join(words[cut:]), "suffix": suffix}


def _surname_in_capitals(words: list[str]) -> int:
    """How many words of "WANG Xiaoming" or "DE LA TOUR Anne" are the surname. "JA Smith" has none."""
    count = next((index for index, word in enumerate(words) if not word.isupper()), 0)
    capitals = words[:count]
    if not capitals or "." in "".join(capitals) or not words[count][0].isupper():
        return 0
    is_name = _SHORT_SURNAME.fullmatch(capitals[-1]) or not _are_initials(capitals[-1])
    return count if is_name else 0


def _is_body(head: str, rest: str) -> bool:
    """Whether a name, cut at its first comma, is a body's. "Team, Pia" and "Board JA" are people."""
    words = head.split()
    if len(words) == 1 and rest:
        return bool(LEGAL_FORM.fullmatch(rest) or (" " in rest and BODY.search(rest)))
    if not rest and reads_as_body(head):
        return True
    if len(words) == 2 and _are_initials(words[1], beside=words[0]):
        return False
    if re.match(r"\w\.", head) and not re.match(r"U\. ?[SKN]\. \w\w+ ", head):
        return False
    return bool(BODY.search(f"{head} {rest}") or re.search(r"[0-9](?!nd|rd|th)", head))


def _last_name_first(parts: list[str]) -> Person:
    if len(parts) == 3 and GENERATION.fullmatch(parts[1]):  # in BibTeX's order
        parts = [parts[0], parts[2], parts[1]]
    person = dict(zip(("family", "given", "suffix"), parts, strict=False))
    for part in ("family", "given"):
        name, _, last = person[part].rpartition(" ")
        if name and GENERATION.fullmatch(last) and "suffix" not in person:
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
