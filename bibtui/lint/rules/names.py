"""Lists of names."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from bibtui.core.model.datamodel import NAME_FIELDS, word_set
from bibtui.core.syntax.grammar import unpaired_braces
from bibtui.core.tex.names import is_extended, last_first, parse_name, split_names, turned_round
from bibtui.core.text import Replacement
from bibtui.lint.rule import excerpt, value_rule
from bibtui.lint.rules.markup import has_html
from bibtui.lint.value import HIDDEN, Value, ValueProblem, mended

_NAMES = NAME_FIELDS - {"sortname", "shortauthor", "shorteditor", "holder"}
_ORGANISATION = (
    r"\b(?:Organi[sz]ation|Consortium|Collaboration|Association|Committee|Commission|Institute|Society|Council"
    r"|Foundation|University|Agency|Department|Ministry|Corporation|Laboratory|Team|Group)\b"
)
_AND = re.compile(r"\sand\s++")
_LAST_FIRST = re.compile(r"(?:[^\s~,;&]++,)?[^,;&]*+")
_ET_AL = r"(?i:\bet\.?[\s~]*+al(?:ii|ia)?\b\.?)"
_SUFFIX = r"(?i:[JS]n?r\.?|junior|senior|fils|p[eè]re|filho|neto|[2-9](?:nd|rd|th|d)\.?)|(?:II|III|IV)\.?"
_INITIALS = rf"(?:[A-Z{HIDDEN}]{{1,3}}+(?:\.[\s~-]*+|[\s~-]++|\Z))++"
_PARTICLES = word_set("van von de del della di da dos du la le el al ben st.")
# After a company's name, these are not initials.
_NOT_INITIALS = word_set("II III IV AG SA BV NV LLC PLC INC LTD USA UK EU AI WG")
_COMPANY = (
    r"(?i:\b(?:inc|ltd|llc|corp|co|gmbh|university|"
    r"institute|department|dept|ministry|society|committee|group|team)\b)"
)


class _Written(NamedTuple):
    """One name of a list, as written and with what stands in braces hidden."""

    start: int
    end: int
    text: str
    bare: str


def _names(value: Value) -> Iterator[_Written]:
    """The names, but for those in biblatex's extended form."""
    for start, end in split_names(value.text):
        text = value.text[start:end]
        if "=" not in text or not is_extended(text):
            yield _Written(start, end, text, value.unbraced[start:end])


def _roughly(value: Value) -> list[str]:
    """The names without regard to braces: a quick way to see that a list is in order."""
    return _AND.split(value.text.strip())


def _words(part: str) -> list[str]:
    return re.split(r"(?:\s|(?<!\\)~)+", part.strip())


def _is(pattern: str, part: str) -> bool:
    return re.fullmatch(pattern, part.strip()) is not None


def _comma_parts(name: _Written) -> list[str]:
    """What stands between a name's commas. BibTeX takes the comma of `\\,` for one, but no person does."""
    return re.split(r"(?<!\\),", name.bare.rstrip(", \t\r\n"))


@value_rule(
    "et-al",
    "warning",
    """A list of names has "et al."
    BibTeX takes it for part of a name. End the list with "and others", and the style prints its own form.""",
    "@misc{a, author = {Oru, Pia et al.}}",
    fields=_NAMES,
    trigger=r"[Aa][Ll](?:\b|i[ai])",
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
    A name that ends in a comma is an error to BibTeX, and Biber skips an entry that has an empty name.""",
    "@misc{a, author = {Pia Oru, and Ugo Lind}}",
    fields=_NAMES,
    trigger=r"(?i),\s*+(?:and\s|\Z)|\band\s++and\s|\band\s*+\Z|\A\s*+and\s",
    whole=True,
)
def empty_name(value: Value) -> ValueProblem | None:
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
    safe = safe and not re.search(_COMPANY, value.unbraced)  # whose own comma it may be
    removals = [Replacement(*each.span(), "") for each in found]
    return mended(message, "Remove the comma" if comma else 'Remove the "and"', removals, safe=safe)


def _looks_whole(part: str) -> bool:
    """Whether this is surely a person's whole name: it has initials before or after a surname."""
    words = _words(part)
    initials = [_is(r"(?:[A-Z]\.-?)+", word) for word in words]
    return (any(initials[:-1]) and not initials[-1]) or _surname_and_initials(part) is not None


def _separating_commas(name: _Written, neighbours_have_commas: bool) -> list[int] | None:
    """Which commas stand between people: an empty list if that cannot be told, None if none do."""
    parts = _comma_parts(name)
    if len(parts) == 1 or (len(parts) <= 3 and any(_is(_SUFFIX, part) for part in parts[1:])):
        return None
    several_words = [len(_words(part)) > 1 and not _is(_INITIALS, part) for part in parts]
    if len(parts) == 2:
        capitalised = all(word[:1].isupper() and word.lower() not in _PARTICLES for word in _words(parts[0]))
        ends_in_initial = _is(_INITIALS, _words(parts[1])[-1])
        likely = _looks_whole(parts[0]) or (
            capitalised and not neighbours_have_commas and not ends_in_initial
        )
        return [0] if all(several_words) and likely else None
    if all(several_words):
        return list(range(len(parts) - 1))
    surnames_first = all(_is(_INITIALS, part) for part in parts[1::2]) or not any(several_words[::2])
    return list(range(1, len(parts) - 1, 2)) if len(parts) % 2 == 0 and surnames_first else []


@value_rule(
    "name-separator",
    "warning",
    """Names are separated by commas, semicolons or &
    Only "and" separates names; a comma divides one name into last and first. With more than two commas it is
    an error. The fix writes "and" where the names seem to end. Put the name of a company in braces.""",
    "@misc{a, author = {Pia Oru, Ugo Lind, Mila Horn}}",
    fields=_NAMES,
    trigger="[,;&]",
)
def name_separator(value: Value) -> ValueProblem | None:
    if all(map(_LAST_FIRST.fullmatch, _roughly(value))) or has_html(value):
        return None
    names = list(_names(value))
    with_commas = sum(len(_comma_parts(name)) > 1 for name in names)
    problems = [problem for name in names if (problem := _check_separators(name, with_commas > 1))]
    if not problems:
        return None
    repairs = [each for problem in problems if problem.repair for each in problem.repair.replacements]
    problem = next((problem for problem in problems if problem.repair), problems[0])
    parts = _comma_parts(names[0])
    # "Pia Oru, Ugo Lind" has the very shape of "Vargas Llosa, Mario Pedro".
    if len(names) == 1 and len(parts) == 2 and "comma" in problem.message and not _looks_whole(parts[0]):
        message = f'"{excerpt(names[0].text)}" is read as one person; if it is two, write "and"'
        return ValueProblem(problem.start, problem.end, message, severity="hint")
    return problem._replace(repair=problem.repair and problem.repair._replace(replacements=tuple(repairs)))


def _check_separators(name: _Written, neighbours_have_commas: bool) -> ValueProblem | None:
    signs = list(re.finditer(r"(?<!\\);(?=\s*+\S)|(?:,\s++|(?<=\s))\\?&(?=\s)", name.bare))
    what = "a semicolon" if signs and signs[0][0] == ";" else "&"
    if not signs:
        chosen = _separating_commas(name, neighbours_have_commas)
        if chosen is None:
            return None
        commas = list(re.finditer(r"(?<!\\),", name.bare))
        signs, what = [commas[index] for index in chosen], "a comma"
    message = f'"{excerpt(name.text)}" is read as one name: {what} does not separate names'
    if re.search(_COMPANY, name.bare) and not re.search(r"\b[A-Z]\.", name.bare):
        message = f'"{excerpt(name.text)}" is split like a person\'s name; an organisation needs braces'
        braces = [Replacement(name.start, name.start, "{"), Replacement(name.end, name.end, "}")]
        problem = mended(message, "Put it in braces", braces, safe=False)
    elif signs:
        ands = [_and_for(name, sign) for sign in signs]
        problem = mended(message, 'Separate the names with "and"', ands, safe=False)
    else:
        problem = ValueProblem(name.start, name.end, message)
    return problem._replace(severity="error") if len(_comma_parts(name)) > 3 else problem


def _and_for(name: _Written, sign: re.Match[str]) -> Replacement:
    start, end = sign.span()
    before = "" if name.text[start - 1 : start].isspace() else " "
    after = "" if name.text[end : end + 1].isspace() else " "
    return Replacement(name.start + start, name.start + end, f"{before}and{after}")


@value_rule(
    "name-suffix",
    "warning",
    """Jr. or III stands in the wrong place
    The only form with a suffix is "Last, Jr., First". In any other, it is taken for the first or last
    name.""",
    "@misc{a, author = {Brakel, Otto, Jr.}}",
    fields=_NAMES,
    trigger=r"[JS]r\b|I[IV]\b",
)
def name_suffix(value: Value) -> ValueProblem | None:
    wrong = []
    for name in _names(value):
        ending = re.search(r"(?<![\s,~])(?:\s*+,\s*+|[\s~]++)([JS]r\.?|II|III|IV)\Z", name.bare)
        if ending is None or name.bare[: ending.start()].count(",") > 1 or re.search(r"[;&\\]", name.bare):
            continue
        parts = parse_name(name.text[: ending.start()])
        if parts.first:
            wrong.append(Replacement(name.start, name.end, last_first(parts._replace(jr=ending[1]))))
    return _rewritten(value, wrong, "has its suffix taken for a first or last name")


def _rewritten(
    value: Value, names: list[Replacement], trouble: str, *, safe: bool = False
) -> ValueProblem | None:
    if not names:
        return None
    start, end, new = names[0]
    return mended(f'"{excerpt(value.text[start:end])}" {trouble}', f"Write {excerpt(new)}", names, safe=safe)


def _surname_and_initials(bare: str) -> tuple[int, str] | None:
    """Where the surname of "Smith JH" or "Smith J.H." ends, and the initials."""
    words = bare.split()
    initials: list[str] = []
    while len(words) > 1 and _is(r"[A-Z](?:-?[A-Z]){0,2}\.?|(?:[A-Z]\.-?){1,4}", words[-1]):
        initials.insert(0, words.pop())
    letters = "".join(initials)
    if not letters or letters.rstrip(".") in _NOT_INITIALS or not re.search(rf"[a-z{HIDDEN}]", words[-1]):
        return None
    # Before the surname may stand only particles, or a second surname.
    if sum(word[0].isupper() and word.lower() not in _PARTICLES for word in words) > 2 or "." in "".join(
        words
    ):
        return None
    return bare.rindex(words[-1], 0, bare.rindex(initials[0]) + 1) + len(words[-1]), letters


def _spelt_out(initials: str) -> str:
    return re.sub(r"([A-Z])\.?(-?)", lambda letter: f"{letter[1]}.{letter[2] or ' '}", initials).strip()


@value_rule(
    "name-initials",
    "warning",
    """Initials are written as in "Smith JH"
    Without a comma the last word is the surname, so this prints as "S. JH". After a comma, initials without
    periods count as one first name, and all but the first are lost when a style abbreviates.""",
    "@misc{a, author = {Smith JH and Oru P}}",
    fields=_NAMES,
    trigger=r"[A-Z]\.?(?:\s++(?i:and)\s|\s*+\Z)",
)
def name_initials(value: Value) -> ValueProblem | None:
    if all("," in name and name.endswith(".") and "{" not in name for name in _roughly(value)):
        return None
    wrong, swapped = [], []
    names = list(_names(value))
    # Beside names written in full, "Apu V" is how that person signs.
    in_full = any(
        _is(r"[A-Z][^\s,]*+(?:\s++[^\s,]++)*?\s++[A-Z][a-z][^\s,]*+", name.bare[:200]) for name in names
    )
    for name in names:
        parts = name.bare.split(",")
        if re.search(r"[;&]", name.bare) or len(name.bare) > 200 or re.search(_COMPANY, name.bare):
            continue
        if len(parts) == 1 and not in_full and (found := _surname_and_initials(name.bare)):
            surname, initials = name.text[: found[0]], found[1]
        elif len(parts) == 2 and _is("[A-Z]{2,3}", parts[1]) and not _is(_SUFFIX, parts[1]):
            surname, initials = name.text[: len(parts[0])], parts[1].strip()
            if surname.isupper() or (len(_words(surname)) > 1 and _looks_whole(surname)):
                continue
        else:
            continue
        wrong.append(Replacement(name.start, name.end, f"{surname}, {_spelt_out(initials)}"))
        swapped.append(len(parts) == 1)
    trouble = "has its initials taken for " + ("the surname" if swapped[:1] == [True] else "one first name")
    problem = _rewritten(value, wrong, trouble)
    if problem and len(names) == 1 and _is(r"[^,]+, [A-Z]\.", wrong[0].text):
        return problem._replace(severity="hint")
    return problem


@value_rule(
    "name-capitals",
    "warning",
    """A name is written in capitals
    Styles print names as they are given. One word alone, or a name in braces, is taken for an acronym.""",
    "@misc{a, author = {ORU, PIA}}",
    fields=_NAMES,
    trigger="[A-Z]{3}",
)
def name_capitals(value: Value) -> ValueProblem | None:
    wrong = []
    for name in _names(value):
        if HIDDEN in name.bare or "\\" in name.bare or _surname_and_initials(name.bare[:200]):
            continue
        parts = parse_name(name.text)
        surname = parts.last if "," in name.bare or name.bare.isupper() or len(parts.last) > 3 else ""
        if (
            parts.first
            and surname.isupper()
            and re.search(r"[^\W\d_]{3}", surname)
            and not _is(_SUFFIX, surname)
        ):
            if "," not in name.bare and len(_words(parts.first)) > 2:
                continue  # a body such as "Joint Technical Committee of ISO"
            if re.sub(r"[^\W\d_]{2,}", _capitalised, surname) != surname:
                new = re.sub(r"[^\W\d_]{2,}", _capitalised, name.text)
                wrong.append(Replacement(name.start, name.end, new))
    return _rewritten(value, wrong, "prints in capitals")


def _capitalised(found: re.Match[str]) -> str:
    word = found[0]
    initials = len(word) <= 3 and not re.search("[AEIOUY]", word) and word != "NG"
    if not word.isupper() or initials or word in ("II", "III", "IV"):
        return word
    return "Mc" + word[2:].capitalize() if word.startswith("MC") else word.capitalize()


@value_rule(
    "extended-name",
    "error",
    """A name is in biblatex's family=..., given=... form
    BibTeX prints the labels as part of the name, or stops at the commas. The fix is unsafe if it drops an
    option such as useprefix.""",
    "@misc{a, author = {family=Oolen, given=Jan, prefix=van}}",
    dialects=("bibtex",),
    fields=_NAMES,
    trigger="=",
)
def extended_name(value: Value) -> ValueProblem | None:
    spans = [(start, end) for start, end in split_names(value.text) if is_extended(value.text[start:end])]
    names = [Replacement(start, end, last_first(parse_name(value.text[start:end]))) for start, end in spans]
    options = re.search(
        r"(?i)(?<![\w-])(?!family\b|given\b|prefix\b|suffix\b)[\w-]++\s*+=|\"", value.unbraced
    )
    safe = not options and all(
        parse_name(new) == parse_name(value.text[start:end]) for start, end, new in names
    )
    return _rewritten(
        value, names, "is in a form that only Biber reads", safe=safe and all(n.text for n in names)
    )


@value_rule(
    "name-order",
    "hint",
    """An author is not written as "Last, First"
    Both orders mean the same to BibTeX, but with the comma it is plain to see where the surname starts.""",
    "@misc{a, author = {Jan van Oolen}}",
    default=False,
    fields={"author"},
    whole=True,
)
def name_order(value: Value) -> ValueProblem | None:
    # Turning round a name that is misread would make the mistake look meant.
    misread = (et_al, empty_name, name_separator, name_suffix, name_initials)
    if any(rule.check_value and rule.check_value(value) for rule in misread):
        return None
    names = []
    for name in _names(value):
        if (
            "," not in name.bare
            and "$" not in name.text
            and (new := turned_round(name.text)).count(",") > name.text.count(",")
        ):
            names.append(Replacement(name.start, name.end, new))
    return _rewritten(value, names, 'is not in the order "Last, First"', safe=True)


@value_rule(
    "corporate-name",
    "warning",
    """An organisation's name is not in braces
    Its last word is taken for a surname, so this prints as "W. H. Organization" and is sorted under O. The
    fix is unsafe because an organisation is told only by the words in its name.""",
    "@misc{a, author = {World Health Organization}}",
    fields=_NAMES,
    trigger=_ORGANISATION,
)
def corporate_name(value: Value) -> ValueProblem | None:
    bodies = [
        name
        for name in _names(value)
        if len(name.bare) < 200
        and len(name.bare.split()) > 1
        and "," not in name.bare
        and re.search(_ORGANISATION, name.bare)
    ]
    if not bodies:
        return None
    braced = [Replacement(name.start, name.end, f"{{{name.text}}}") for name in bodies]
    message = f'"{excerpt(bodies[0].text)}" is split like a person\'s name'
    return mended(message, f"Write {excerpt(braced[0].text)}", braced, safe=False)
