"""biblatex's localisation keys in English, and the joining of titles and lists as its styles print them."""

import re
from collections.abc import Sequence

from bibtui.core.model.datamodel import word_set
from bibtui.core.tex.names import intended_names, split_names

_NATIONS = {"de": "German", "eu": "European", "fr": "French", "uk": "British", "us": "U.S."}
LANGUAGES = word_set(
    "american basque brazilian bulgarian catalan croatian czech danish dutch english estonian finnish french "
    "galician german greek hungarian italian japanese latin latvian lithuanian marathi norwegian polish "
    "portuguese romanian russian serbian slovak slovene spanish swedish turkish ukrainian"
)
STATES = {
    "inpreparation": "in preparation",
    "submitted": "submitted",
    "forthcoming": "forthcoming",
    "inpress": "in press",
    "prepublished": "pre-published",
}
KEYS = {
    "bathesis": "Bachelor's thesis",
    "mathesis": "Master's thesis",
    "phdthesis": "PhD thesis",
    "candthesis": "Candidate thesis",
    "resreport": "research report",
    "techreport": "technical report",
    "software": "computer software",
    "datacd": "data CD",
    "audiocd": "audio CD",
    "newseries": "new series",
    "oldseries": "old series",
    "patent": "patent",
    "patreq": "patent request",
    **{f"patent{code}": f"{nation} patent" for code, nation in _NATIONS.items()},
    **{f"patreq{code}": f"{nation} patent request" for code, nation in _NATIONS.items()},
    "countryde": "Germany",
    "countryep": "European Union",
    "countryeu": "European Union",
    "countryfr": "France",
    "countryuk": "United Kingdom",
    "countryus": "United States of America",
    **{f"lang{name}": name.capitalize() for name in LANGUAGES},
    **STATES,
}
_ENGLISH = re.compile(r"(?i)|(?:us|uk)?english|american|british|canadian|australian|newzealand|eng?(?:-.*)?")
_ENDS_IN_PUNCTUATION = re.compile(r"(?<!\\)[.,:;?!][}'”’]*\Z")


def in_words(key: str) -> str:
    """What a localisation key stands for. Any other text stays."""
    return KEYS.get(key, key)


def is_english(langid: str) -> bool:
    """Whether this `langid` is English, as none is."""
    return _ENGLISH.fullmatch(langid) is not None


def separator(before: str, mark: str) -> str:
    """What follows `before`: the mark and a space, or only the space after other punctuation."""
    return "" if not before else " " if _ENDS_IN_PUNCTUATION.search(before) else f"{mark} "


def joined(mark: str, *texts: str) -> str:
    """The texts that are not empty, with `separator` between them."""
    whole = ""
    for text in filter(None, texts):
        whole += separator(whole, mark) + text
    return whole


def with_commas(*texts: str) -> str:
    """The texts that are not empty, with commas between them."""
    return ", ".join(filter(None, texts))


def items_of(value: str) -> list[str]:
    """The items of a list such as `location`."""
    return [value[start:end] for start, end in split_names(value) if start < end]


def listed(items: Sequence[str]) -> str:
    """As in "A and B", "A, B, and C" or "A et al."."""
    if len(items) > 1 and items[-1] == "others":
        return f"{', '.join(items[:-1])} et~al."
    return f"{', '.join(items[:-1])}, and {items[-1]}" if len(items) > 2 else " and ".join(items)


def people(value: str) -> str:
    """A field of names as running text, still in TeX."""
    return listed([" ".join(filter(None, name)) for name in intended_names(value)])
