"""What separates the names of a list."""

import re

from bibtui.core.tex import fold, to_unicode
from bibtui.core.text import Replacement, unpaired_braces
from bibtui.lint.rule import excerpt, value_rule
from bibtui.lint.rules.markup import has_html
from bibtui.lint.rules.organisations import whole_organisation
from bibtui.lint.usage.given_names import GIVEN_NAMES
from bibtui.lint.value import HIDDEN, Value, ValueProblem, mended
from bibtui.lint.written_names import (
    COMPANY,
    PARTICLES,
    PRINTED_NAMES,
    SUFFIX,
    WrittenName,
    are_plain_names,
    comma_parts,
    looks_whole,
    matches,
    names_of,
    surname_and_initials,
    words_of,
)

# Names with no comma, or with one that has a single word on one side: a quick way to pass most lists.
_WORD = r"(?!and\s)[^\s~,;&]++"
_NAME = rf"{_WORD}(?:,(?:\s*+{_WORD}~?)*+|(?:[\s~]++{_WORD})*+(?:,\s*+{_WORD})?)"
_IN_ORDER = re.compile(rf"\s*+(?:{_NAME}(?:\s++and\s++|\s*+\Z))*+")
_BODY_OF = r"\b(?:Ministry|Department|Institute|Committee|Society|University)\s++(?:of|for|on)\s"
_ET_AL = r"(?i:\bet\.?[\s~]*+al(?:ii|ia)?\b\.?)"
# One word on each side, as in "Oru, and Pia", beside a name in the form "Last, First".
_CUT_NAME = (
    r"(?:,[^,]{1,80}?\sand\s++|\A(?=[^,]*+,[^,]*?\sand\s[^,]*?\sand\s[^,]++,))"
    r"[^\s,]++,\s++(?P<and>and\s++)(?!others)[^\s,]++(?=\s++and\s|\s*+\Z)"
)
_CHINESE_NAME = "[\u4e00-\u9fff]{2,4}"
_SEPARATOR = r"(?<!\\)[,;](?:\s++\\?&(?=\s))?|(?<=\s)\\?&(?=\s)"
_INITIALS = rf"(?:[A-Z{HIDDEN}]{{1,3}}+(?:\.[\s~-]*+|[\s~-]++|\Z))++"


@value_rule(
    "et-al",
    "warning",
    """A list of names has "et al."
    BibTeX takes it for part of a name. End the list with "and others", and the style prints its own form.""",
    "@misc{a, author = {Oru, Pia et al.}}",
    fields=PRINTED_NAMES,
    trigger=r"[Aa][Ll](?:\b|i[ai])",
    passes=are_plain_names,
)
def et_al(value: Value) -> ValueProblem | None:
    found = re.search(_ET_AL, value.prose)
    if found is None:
        return None
    message = f'"{excerpt(found[0])}" is read as part of a name; write "and others"'
    text, start, end = value.text, *found.span()
    if text[end:].strip() in ("}", "}.") and (
        opener := re.search(r"(?:\\[a-z]+)?\{(?:\\[a-z]+ )?\Z", text[:start][-20:])
    ):
        start, end = start - len(opener[0]), value.span[1]
    before = text[:start].rstrip(" \t\r\n~")
    names = re.sub(r"(?i)\sand\Z", "", before).rstrip(" \t\r\n,;")
    if text[end:].strip() or not names or unpaired_braces(names):
        return ValueProblem(*found.span(), message)
    gap = text[len(before) : start] if re.search(r"[\r\n]", text[len(before) : start]) else " "
    others = [Replacement(len(names), end, f"{gap}and others")]
    return mended(message, 'Write "and others"', others, safe=True)._replace(
        start=found.start(), end=found.end()
    )


@value_rule(
    "empty-name",
    "error",
    """A list of names has an "and" or a comma too many
    A name that ends in a comma is an error to BibTeX, and Biber skips an entry that has an empty name or
    part of one. A name that starts with a comma crashes Biber.""",
    "@misc{a, author = {Pia Oru, and Ugo Lind}}",
    fields=PRINTED_NAMES,
    whole=True,
    passes=are_plain_names,
)
def empty_name(value: Value) -> ValueProblem | None:
    spaced = f" {' '.join(value.text.lower().split())} and "
    if ",," in spaced and value.setup.is_biber and (problem := _doubled_commas(value)):
        return problem
    if spaced.startswith(" ,") or " and ," in spaced:
        return _without_surname(value)
    if not (", and " in spaced or ",and " in spaced or " and and " in spaced or spaced.startswith(" and ")):
        return None
    stray = (
        r"(?i)(?<![\\,\s])\s*+,[,\s]*?(?=\s+and\s|\s*+\Z)|(?<=\s)and\s++(?=and\s)"
        r"|(?<!\s)\s++and(?=\s*+\Z)|\A\s*+and\s++(?=\S)"
    )
    found = list(re.finditer(stray, value.unbraced))
    if not found:
        return None
    comma = "," in found[0][0]
    message = "a name ends in a comma" if comma else 'an "and" has no name on one side'
    # The name that belongs beside a stray "and" may have been lost.
    safe = all("," in each[0] or each[0][0] in "aA" for each in found)
    safe = safe and not re.search(COMPANY, value.unbraced)  # whose own comma it may be
    safe = safe and not _is_list_of_surnames(value)
    if cut := list(re.finditer(_CUT_NAME, value.unbraced)):
        joins = [Replacement(*each.span("and"), "") for each in cut]
        return mended(message, 'Remove the "and" inside the name', joins, safe=False)
    removals = [Replacement(*each.span(), "") for each in found]
    problem = mended(message, "Remove the comma" if comma else 'Remove the "and"', removals, safe=safe)
    is_harmless = value.setup.is_biber and all("," in each[0] for each in found)
    return problem._replace(severity="warning") if is_harmless else problem


def _doubled_commas(value: Value) -> ValueProblem | None:
    doubled = re.finditer(r"(?<=[^\s,]),(,)(?=\s*+(?!and\s)[^\s,])", value.unbraced)
    commas = [Replacement(*each.span(1), "") for each in doubled]
    return (
        mended("Biber skips an entry for two commas in a row", "Remove one", commas, safe=True)
        if commas
        else None
    )


def _without_surname(value: Value) -> ValueProblem | None:
    commas = [
        Replacement(*each.span(1), "")
        for each in re.finditer(r"(?i)(?:\A|\sand\s)\s*+(,\s*+)", value.unbraced)
    ]
    if not commas:
        return None
    problem = mended("a name has nothing before its comma", "Remove the comma", commas, safe=False)
    return problem if value.setup.is_biber else problem._replace(severity="warning")


def _are_two_people(name: WrittenName, parts: list[str], neighbours_have_commas: bool) -> bool:
    """Tell "Pia Oru, Ugo Lind" from "Diez Orzas, Pedro Luis", which has the same shape."""
    if surname_and_initials(parts[0]) and surname_and_initials(parts[1]):
        given = fold(to_unicode(name.text[len(parts[0]) + 1 :][:200])).split()[:1]
        return GIVEN_NAMES.isdisjoint(given)  # Henriquez Q., Carlos A. has a second surname cut short
    if matches(_INITIALS, words_of(parts[1])[-1]):
        return False
    if looks_whole(parts[0]) and looks_whole(parts[1]):
        return True
    words = fold(to_unicode(name.text[:200])).replace(",", " ").split()
    if neighbours_have_commas or not words or words[-1] in GIVEN_NAMES:
        return False
    return words[0] in GIVEN_NAMES or (looks_whole(parts[0]) and not surname_and_initials(parts[0]))


def _may_be_body(text: str) -> bool:
    return (" of " in text or " for " in text or " on " in text) and re.search(_BODY_OF, text) is not None


def _is_list_of_surnames(value: Value) -> bool:
    """Whether it is like "Oru, Lind, and Horn", which without its last comma would pass for two people."""
    return (
        re.fullmatch(r"\s*+[^\s,.]{2,}+,\s++[^\s,.]{2,}+,\s++and\s++(?!others)[^\s,]++\s*+", value.unbraced)
        is not None
    )


def _separating_commas(name: WrittenName, neighbours_have_commas: bool) -> list[int] | None:
    """Which commas stand between people: an empty list if that cannot be told, None if none do."""
    parts = comma_parts(name)
    if len(parts) == 1 or (len(parts) <= 3 and any(matches(SUFFIX, part) for part in parts[1:])):
        return None
    if len(parts) == 3 and parts[1].strip() in ("", "V"):
        return None  # the place of the suffix, which ACM's exports leave empty
    if any(matches(SUFFIX, part) for part in parts[1:]):
        return []  # splitting would make a person of "Jr., PhD"
    several_words = [len(words_of(part)) > 1 and not matches(_INITIALS, part) for part in parts]
    if len(parts) == 2:
        return [0] if all(several_words) and _are_two_people(name, parts, neighbours_have_commas) else None
    if all(several_words) or all(matches(_CHINESE_NAME, part) for part in parts):
        return list(range(len(parts) - 1))
    surnames_first = all(matches(_INITIALS, part) for part in parts[1::2]) or not any(several_words[::2])
    return list(range(1, len(parts) - 1, 2)) if len(parts) % 2 == 0 and surnames_first else []


@value_rule(
    "name-separator",
    "warning",
    """Names are separated by commas, semicolons or &
    Only "and" separates names; a comma divides one name into last and first. With more than two commas it is
    an error, and so is the \\and of LaTeX's \\author. The fix writes "and" where the names seem to end, and
    is safe for an error that can be read in only one way. Put the name of a company in braces.""",
    "@misc{a, author = {Pia Oru, Ugo Lind, Mila Horn}}",
    fields=PRINTED_NAMES,
    trigger=r"[,;&~\xa0]|\\and",
    passes=are_plain_names,
)
def name_separator(value: Value) -> ValueProblem | None:
    if "\\and" in value.text and (problem := _latex_and(value)):
        return problem
    if ("~" in value.text or "\xa0" in value.text) and (problem := _tied_and(value)):
        return problem
    if (_IN_ORDER.fullmatch(value.text) and not _may_be_body(value.text)) or has_html(value):
        return None
    names = list(names_of(value))
    if _is_list_of_surnames(value) and names:
        signs = [_and_for(names[0], sign) for sign in re.finditer(",", names[0].bare)][:1]
        message = f'"{excerpt(names[0].text)}" is read as one name: a comma does not separate names'
        return mended(message, 'Separate the names with "and"', signs, safe=False) if signs else None
    with_commas = sum(len(comma_parts(name)) > 1 for name in names)
    problems = [
        problem for at in range(len(names)) if (problem := _check_separators(names, at, with_commas > 1))
    ]
    if not problems:
        return None
    repairs = sorted({each for one in problems if one.repair for each in one.repair.replacements})
    problem = next((problem for problem in problems if problem.repair), problems[0])
    parts = comma_parts(names[0])
    # A double surname may start with what is also a given name.
    if len(names) == 1 and len(parts) == 2 and "comma" in problem.message and not looks_whole(parts[0]):
        message = f'"{excerpt(names[0].text)}" is read as one person; if it is two, write "and"'
        return ValueProblem(problem.start, problem.end, message, severity="hint")
    safe = all(one.repair.safe for one in problems if one.repair)
    repair = problem.repair and problem.repair._replace(replacements=tuple(repairs), safe=safe)
    return problem._replace(repair=repair)


def _latex_and(value: Value) -> ValueProblem | None:
    commands = re.finditer(r"(?<=[^\s\\])(\s*+)\\and(?![A-Za-z])(\s*+)(?=\S)", value.unbraced)
    ands = [Replacement(*each.span(), f"{each[1] or ' '}and{each[2] or ' '}") for each in commands]
    if not ands:
        return None
    problem = mended("\\and does not separate names, and stops LaTeX", 'Write "and"', ands, safe=True)
    return problem._replace(severity="error", harm="printed")


def _tied_and(value: Value) -> ValueProblem | None:
    ands = [
        Replacement(*each.span(), re.sub("[~\xa0]", " ", each[0]))
        for each in re.finditer(r"(?<!\\)[~\s]and[~\s]", value.unbraced)
        # With a tie on each side, it may be meant to keep a company in one piece.
        if re.search("[~\xa0]", each[0]) and (each[0] != "~and~" or value.unbraced.count(",") > 1)
    ]
    message = 'beside a tie or no-break space, "and" does not separate names'
    return mended(message, "Write plain spaces", ands, safe=False) if ands else None


def _sure_separators(name: WrittenName) -> list[re.Match[str]]:
    """The signs between people, if BibTeX stops at this list and it can be read in only one way."""
    text = name.bare.rstrip(", \t\r\n")
    signs, parts = list(re.finditer(_SEPARATOR, text)), [each.strip() for each in re.split(_SEPARATOR, text)]
    if name.bare.count(",") < 3 or re.search(COMPANY, text) or not all(map(_may_be_personal, parts)):
        return []
    are_initials = [matches(_INITIALS, part) for part in parts]
    are_pairs = (
        len(parts) % 2 == 0 and all(sign[0] == "," for sign in signs[::2]) and not any(are_initials[::2])
    )
    if are_pairs and (all(are_initials[1::2]) or all(";" in sign[0] for sign in signs[1::2])):
        return signs[1::2]
    if any(are_initials) or not all(len(words_of(part)) > 1 for part in parts):
        return []
    # An odd number of parts cannot be pairs of a double surname and two given names.
    whole = sum(looks_whole(part) or fold(words_of(part)[0]) in GIVEN_NAMES for part in parts[::2])
    return signs if whole == len(parts[::2]) or (len(parts) % 2 and len(parts) > 3) else []


def _may_be_personal(part: str) -> bool:
    """Whether it is a few capitalised words, as all or half of a person's name is."""
    words = [word for word in words_of(part) if word not in PARTICLES]
    is_plain = all(re.fullmatch(r"(?![a-z])[^\d(@:/]+", word) for word in words)
    return is_plain and 0 < len(words) <= 4 and not matches(SUFFIX, part)


def _check_separators(
    names: list[WrittenName], index: int, neighbours_have_commas: bool
) -> ValueProblem | None:
    name = names[index]
    signs = list(re.finditer(r"(?<!\\);(?=\s*+\S)|(?:,\s++|(?<=\s))\\?&(?=\s)", name.bare))
    what = "a semicolon" if signs and signs[0][0] == ";" else "&"
    # "Ministry of Agriculture, Fisheries" has the shape of "Last, First".
    is_body = "," in name.bare and re.search(_BODY_OF, name.bare.partition(",")[0])
    if sure := _sure_separators(name):
        signs, what = sure, {",": "a comma", ";": "a semicolon"}.get(sure[0][0], "&")
    elif not signs and not is_body:
        chosen = _separating_commas(name, neighbours_have_commas)
        if chosen is None:
            return None
        commas = list(re.finditer(r"(?<!\\),", name.bare))
        signs, what = [commas[index] for index in chosen], "a comma"
    message = f'"{excerpt(name.text)}" is read as one name: {what} does not separate names'
    if is_body or (re.search(COMPANY, name.bare) and not re.search(r"\b[A-Z]\.", name.bare)):
        message = f'"{excerpt(name.text)}" is split like a person\'s name; an organisation needs braces'
        problem = ValueProblem(name.start, name.end, message)
        if span := whole_organisation(names, index):
            braces = [Replacement(span[0], span[0], "{"), Replacement(span[1], span[1], "}")]
            problem = mended(message, "Put it in braces", braces, safe=False)
    elif signs:
        ands = [_and_for(name, sign) for sign in signs]
        problem = mended(message, 'Separate the names with "and"', ands, safe=bool(sure))
    else:
        problem = ValueProblem(name.start, name.end, message)
    return problem._replace(severity="error") if len(comma_parts(name)) > 3 else problem


def _and_for(name: WrittenName, sign: re.Match[str]) -> Replacement:
    start, end = sign.span()
    before = "" if name.text[start - 1 : start].isspace() else " "
    after = "" if name.text[end : end + 1].isspace() else " "
    return Replacement(name.start + start, name.start + end, f"{before}and{after}")
