"""Taking a database's habits out of a value, so that it reads as a reference would."""

import re

from bibtui.core.model.datamodel import word_set
from bibtui.core.text import end_in_full
from bibtui.likeness.titles import DATABASE_NOTE

_PLACEHOLDER = re.compile(
    r"(?i)null|none|no|undefined|n[/.]?a\.?|n\.? ?p(?:ag)?\.?|unpaginated|\(?no pagination(?: specified)?\)?"
    r"|(?:e?pub(?:lish)? )?ahead[ -]of[ -]print|early (?:access|view)|online first|in press|tb[ad]|pp|\W*"
)
_NUMBER_LABEL = re.compile(r"(?i)(?:vol(?:ume)?|no|nr|n[°º]|issue|pp?)(?:\. ?| )(?=[0-9])")
_PAGE_DASH = re.compile(r"(?<=\w) ?[-‐‑–—−]+ ?(?=\w)")
_PAGE_RANGE = re.compile(r"([A-Za-z]{0,2})([1-9][0-9]{0,4})--([0-9]{1,4})")
_ISSN = re.compile(r"(?<![\w-])([0-9]{4})-?([0-9]{3}[0-9Xx])(?![\w-])")
# Three digits are a direction in a crystal: Si [111].
_LAST_NOTE = re.compile(r"(?<=\S)(?:(?<=\.)| )(?!\[[0-9]{3}\])(\[[^\[\]]++\]?|\(author'?s transl\))\.?\Z")
_LONGEST_NOTE = 300
_OTHER_NOTE = re.compile(
    r"(?i)\[(?:electronic resource|internet|online|news|interview|case reports?|dissertation|poster)\]"
)
_ABBREVIATIONS = word_set("al etc inc ltd co corp jr sr vs ed eds sp spp nov gen var subsp")
_SMALL_WORDS = word_set("a an and as at by for from in of on or the to with de des du et la le der und für")
# The names that babel and biblatex have for them, then what exports write.
_LANGUAGES = {
    word: names.split()[0]
    for names in (
        *("english en eng", "ngerman german de ger deu", "french fr fre fra", "spanish es spa"),
        *("italian it ita", "portuguese pt por", "dutch nl dut nld", "russian ru rus", "polish pl pol"),
        *("czech cs cze ces", "swedish sv swe", "danish da dan", "norsk norwegian no nb nor", "greek el gre"),
        *("finnish fi fin", "hungarian hu hun", "turkish tr tur", "chinese zh chi zho", "korean ko kor"),
        *("japanese ja jpn", "catalan ca cat", "croatian hr hrv", "ukrainian uk ukr", "latin la lat"),
        *("american en-us", "british en-gb", "brazilian pt-br", "naustrian de-at"),
    )
    for word in names.split()
}


def number(text: str) -> str:
    """A volume, issue or page without the word for it, which styles add. A placeholder is nothing."""
    label = _NUMBER_LABEL.match(text)
    return "" if _PLACEHOLDER.fullmatch(text) else text[label.end() if label else 0 :]


def pages(text: str) -> str:
    """Pages with TeX's dash. MEDLINE's 240-3 is 240--243, and 7-7 is 7."""
    text = "--".join(filter(None, map(number, _PAGE_DASH.split(number(text)))))
    if not text.strip("0-"):
        return ""
    if short := _PAGE_RANGE.fullmatch(text):
        prefix, first, last = short.groups()
        whole = end_in_full(first, last)
        text = f"{prefix}{first}--{prefix}{whole}" if int(whole) >= int(first) else text
    first, _, last = text.partition("--")
    return first if first == last else text


def issn_in(text: str) -> str:
    """The first ISSN, with its hyphen."""
    found = _ISSN.search(text)
    return f"{found[1]}-{found[2].upper()}" if found else ""


def without_notes(title: str) -> str:
    """A title without what a database puts after it: `[References].`, `[French]`, `[Review] [12 refs]`."""
    while (note := _LAST_NOTE.search(title, max(len(title) - _LONGEST_NOTE, 0))) and (
        DATABASE_NOTE.match(note[1]) or _OTHER_NOTE.fullmatch(note[1])
    ):
        title = title[: note.start()].rstrip(": ")
    return without_full_stop(title)


def without_full_stop(title: str) -> str:
    """A title without the full stop that databases end it with. An abbreviation keeps its own."""
    word = re.search(r"(?:(?<![\w.])(\w\w++)|[)\]>'\"’”0-9])\.\s*+\Z", title[-60:])
    return title.rstrip()[:-1] if word and (word[1] or "").lower() not in _ABBREVIATIONS else title


def journal_name(name: str, short: str) -> str:
    """A name in capitals or MEDLINE's lower case, as it is printed. Its abbreviation shows the acronyms."""
    spellings = {word.lower(): word for word in re.findall(r"\w{2,}", short)}
    if not spellings or (name.isupper() and short.isupper()):
        return name

    def recased(word: re.Match[str]) -> str:
        lower = word[0].lower()
        if lower in _SMALL_WORDS and word.start() and name[word.end() : word.end() + 1] == " ":
            return lower
        if not (name.isupper() or word[0].islower()):
            return word[0]
        return spellings.get(lower) or word[0].capitalize()

    return re.sub(r"[^\W\d_]++(?:['’]\w++)?", recased, name)


def thesis_genre(degree: str) -> str:
    """The kind of thesis that a degree such as "Master of Science (MSc)" or "Ph.D." is given for."""
    if re.search(r"(?i:master)|\bM\.? ?(?:Sc|S|A|Phil|Eng|Ed)\b", degree):
        return "Master's thesis"
    return "PhD thesis" if re.search(r"(?i)\bph\.? ?d\b|\bd\.? ?phil\b|doctor", degree) else degree


def language_id(language: str) -> str:
    """biblatex's `langid` for a language's name or code, if it is a common one."""
    code = language.lower().replace("_", "-")
    return _LANGUAGES.get(code) or _LANGUAGES.get(re.split(r"\W", code)[0], "")
