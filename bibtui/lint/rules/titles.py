"""Capitals, braces and periods in titles."""

import re

from bibtui.core.tex.casing import change_case
from bibtui.core.text import Replacement, replace
from bibtui.lint.rule import excerpt, value_rule
from bibtui.lint.rules.characters import garbled
from bibtui.lint.rules.shouting import (
    FOREIGN_MINOR_WORDS,
    KNOWN_ACRONYMS,
    MINOR_WORDS,
    VENUE_SPELLINGS,
    is_in_capitals,
    is_wrapped,
)
from bibtui.lint.rules.title_words import ABBREVIATIONS, Title, is_plain_title
from bibtui.lint.usage.english import COMMON_ENDING
from bibtui.lint.value import HIDDEN, Value, ValueProblem, mended

# Two consonants with which no word starts, as in WTO.
_ODD_START = r"(?![BCFGP][LR]|[DTW]R|[CGPRTW]H|S[CHKLMNPQTW]|[DT]W|KN|PS|ZW)[B-DF-HJ-NP-TV-XZ]{2}"
# Words that make a name of the capitalised word before or after them.
_PLACE_NAME = (
    r"[A-Z]\w+ (?:Sea|Ocean|River|Islands?|Bay|Gulf|Valley|Basin|Mountains|Desert|Peninsula)\b"
    r"|\b(?:Lake|Mount|Cape|Gulf of|Bay of|San|Santa|Saint) [A-Z]\w+"
    r"|[A-Z]\w+ (?:de|del|da|do|von|van) [A-Z]\w+"
)
_COMMAND = r"\\[a-zA-Z]+"


@value_rule(
    "title-capitals",
    "warning",
    """A title or journal is written in capitals
    It prints so, or with every proper name in lower case. The fix capitalises each word; check the acronyms
    afterwards.""",
    "@misc{a, title = {THE GROWTH OF MOSS}}",
    fields={"title", "booktitle", "journal", "journaltitle"},
    trigger="[A-Z][A-Z][A-Z]",
    whole=True,
)
def title_capitals(value: Value) -> ValueProblem | None:
    if not is_in_capitals(value):
        return None
    message = f'"{excerpt(value.text)}" is all in capitals'
    if "\\" in value.prose.replace("\\&", "") or garbled(value.text):
        return value.problem(message)
    words = []
    text = value.prose if is_wrapped(value) else value.unbraced
    first = re.search(rf"[\w{HIDDEN}]", text)
    for word in re.finditer(r"\w++(?:['’]\w++)?", text):
        opens = (first and word.start() == first.start()) or re.search(
            r"[:.?!]\s*\Z", text[max(word.start() - 40, 0) : word.start()]
        )
        if word[0].lower() in MINOR_WORDS and not opens:
            words.append(Replacement(*word.span(), word[0].lower()))
        elif word[0].isupper() and not _is_acronym(word):
            words.append(Replacement(*word.span(), word[0].capitalize()))
    words = [word for word in words if word.text != value.text[word.start : word.end]]
    return (
        mended(message, "Capitalise each word, including any acronym that is not known", words, safe=False)
        if words
        else value.problem(message)
    )


def _is_acronym(word: re.Match[str]) -> bool:
    start, end = word.span()
    in_parentheses = word.string[start - 1 : start] + word.string[end : end + 1] == "()" and len(word[0]) <= 5
    unspeakable = re.search(r"\d|\A[IVX]+\Z|\A[B-DF-HJ-NP-TV-XZ]+\Z", word[0])
    is_country = word[0] == "US" and re.search(r"(?:\A|THE\s)\Z", word.string[:start][-4:])
    has_odd_start = len(word[0]) <= 4 and re.match(_ODD_START, word[0])
    return word[0] in KNOWN_ACRONYMS or in_parentheses or bool(unspeakable or is_country or has_odd_start)


@value_rule(
    "title-braces",
    "hint",
    """A whole title stands in double braces
    Exports do this to keep every capital, so the style cannot give the title its own case. The fix keeps
    braces around acronyms, math and names, and says which other words may lose their capital. One word
    alone, and the form "{Title}", which people choose on purpose, are left alone.""",
    "@misc{a, title = {{The Growth of Moss in Bogs}}}",
    fields={"title"},
    trigger=r"\A\s*+\{(?!\\)(?s:.*)\}\s*+\Z",
    whole=True,
    about_case=True,
)
def title_braces(value: Value) -> ValueProblem | None:
    if value.kind != "braced" or not is_wrapped(value):
        return None
    start, end = value.span
    inner = Value(value.field, value.text[start + 1 : end - 1], value.kind, value.dialect)
    title = Title(inner)
    kept = [] if is_in_capitals(inner) else title.all_that_matter()
    taken = {at for word in kept for at in range(word.start, word.end)}
    capitalised = [word for word in title.words if word.text[0].isupper() and not title.is_spared(word)]
    # In title case a capital shows nothing, except in the name of a place.
    if not any(
        len(word.text) > 3 and word.text.islower() and word.text not in MINOR_WORDS for word in title.words
    ):
        places = {at for place in re.finditer(_PLACE_NAME, title.exposed) for at in range(*place.span())}
        capitalised = [word for word in capitalised if word.start in places]
    kept = sorted([*kept, *(word for word in capitalised if word.start not in taken)])
    if len(inner.unbraced.replace(HIDDEN, " ").split()) <= max(len(kept), 1):
        return None
    message = "the whole title is in braces, so no style can change its case"
    braced = title.braced(kept)
    new = replace(inner.text, braced)
    if re.findall(_COMMAND, change_case(new, "t")) != re.findall(_COMMAND, new) or inner.odd_dollars:
        return ValueProblem(start, start + 1, message)  # the braces keep a command from being lowered
    starts = {word.start for word in kept}
    exposed = [
        word.text
        for word in title.words
        if word.text[0].isupper() and word.start not in starts and not title.is_spared(word)
    ]
    losing = f"; a style may then lower {excerpt(', '.join(exposed), 80)}" if exposed else ""
    words = [Replacement(first + start + 1, last + start + 1, text) for first, last, text in braced]
    unwrapped = [Replacement(start, start + 1, ""), *words, Replacement(end - 1, end, "")]
    return mended(message, f"Remove the outer braces{losing}", unwrapped, safe=False)


@value_rule(
    "title-period",
    "hint",
    """A title ends in a period
    The style adds its own punctuation, so this can print as ".," or inside the quotes. Common abbreviations
    are left alone, and the fix is unsafe if the title is one word, has other periods,
    or ends in a short name.""",
    "@misc{a, title = {The growth of moss.}}",
    fields={"title"},
    trigger=r"\.(?<=[a-z]\.)\s*+\Z",
    whole=True,
    passes=is_plain_title,
)
def title_period(value: Value) -> ValueProblem | None:
    end = value.span[1]
    word = re.search(r"(?<![\w.\\])\w{2,}+\.\Z", value.prose[max(end - 60, 0) : end])
    if word is None or word[0][:-1].lower() in ABBREVIATIONS:
        return None
    message = f'the title ends in a period, after "{word[0][:-1]}"'
    safe = len(value.text.split()) > 1 and not re.search(r"[A-Za-z]\.", value.prose[: end - 1])
    # A short capitalised word may be an abbreviation, as in "Bryum argenteum Hedw." or "Pasadena, Calif.".
    safe = safe and (word[0].islower() or len(word[0]) > 7 or bool(COMMON_ENDING.search(word[0][:-1])))
    return mended(message, "Remove the period", [Replacement(end - 1, end, "")], safe=safe)


@value_rule(
    "journal-capitals",
    "hint",
    """A journal's name has words in lower case
    Styles print it as it is given, and English journals capitalise all but small words such as "of" and
    "the". The fix is unsafe because other languages have other habits.""",
    "@misc{a, title = {Tides}, journal = {Journal of applied bryology}}",
    default=False,
    fields={"journal", "journaltitle"},
    whole=True,
)
def journal_capitals(value: Value) -> ValueProblem | None:
    words = [
        word
        for word in re.finditer(rf"(?<!\S)[a-z][^\s{HIDDEN}]*+", value.unbraced)
        if word[0].islower() and not re.search(r"[/:@]\S|\.\w", word[0])
        if VENUE_SPELLINGS.get(word[0]) != word[0]
        if word[0] not in MINOR_WORDS
        and word[0] not in FOREIGN_MINOR_WORDS
        and not re.match(r"\w['’]", word[0])
    ]
    if not words or "arxiv" in value.text.lower():
        return None
    capitals = [
        Replacement(*word.span(), VENUE_SPELLINGS.get(word[0]) or word[0][0].upper() + word[0][1:])
        for word in words
    ]
    return mended(f'"{excerpt(words[0][0])}" is in lower case', "Capitalise the words", capitals, safe=False)
