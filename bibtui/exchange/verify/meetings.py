"""Whether two names for one series of meetings mean different ones of it."""

import re

from bibtui.core.model.macros import MONTHS

_YEAR = re.compile(r"(?<![0-9])(?:19|20)([0-9]{2})(?![0-9])|(?:['’‘]|(?<=[A-Z]{3})-?)([0-9]{2})\b")
_MONTH = "|".join(MONTHS)
_DAY = re.compile(
    rf"(?i)\b(?:{_MONTH})[a-z]*\.? [0-9]+(?:st|nd|rd|th)|[0-9]+(?:st|nd|rd|th) (?:of )?(?:{_MONTH})"
)
_STEMS = {
    stem: number
    for number, stem in enumerate(
        ["fir", "seco", "thi", "four", "fif", "six", "seven", "eigh", "nin", "ten", "eleven", "twel"], 1
    )
}
_TENS = {"twent": 20, "thirt": 30, "fort": 40, "fift": 50, "sixt": 60, "sevent": 70}
_ORDINAL = re.compile(
    rf"\b(?:([0-9]+) ?(?:st|nd|rd|th)|({'|'.join(_TENS)})ieth"
    rf"|(?:({'|'.join(_TENS)})y[ -]?)?({'|'.join(_STEMS)})(?:st|nd|rd|f?th|(r?teenth)))\b"
)
# As in Advances in Neural Information Processing Systems 33, which was the 34th meeting.
_VOLUME_IN_NAME = re.compile(r"(?i)\Aadv\w*\.? [^0-9:,(]+ ([0-9]{1,2})(?![\w-])")
_SECTIONS = re.compile(r"(?i)\b(?:long|short)(?= papers)|\bdemo(?=nstrations|s\b)|\btutorial|\bindustry")


def has_other_number(name: str, others: str) -> bool:
    """Whether both number the meeting or name a section of its proceedings, but not alike."""
    for read in (_ordinals, _volumes, _sections):
        ours, theirs = read(name), read(others)
        if ours and theirs and ours.isdisjoint(theirs):
            return True
    return False


def years_in(name: str) -> set[int]:
    """The years in a name, without their century: 2019, CHI '19, AAAI-19."""
    return {int(long or short) for long, short in _YEAR.findall(name)}


def _ordinals(name: str) -> set[object]:
    return {
        int(digits or 0) + _TENS.get(whole or tens, 0) + _STEMS.get(unit, 0) + 10 * bool(teen)
        for digits, whole, tens, unit, teen in _ORDINAL.findall(_DAY.sub("", name).lower())
    }


def _volumes(name: str) -> set[object]:
    return set(_VOLUME_IN_NAME.findall(name))


def _sections(name: str) -> set[object]:
    return {each.lower() for each in _SECTIONS.findall(name)}
