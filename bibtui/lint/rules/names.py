"""How each name of a list is written."""

import re

from bibtui.core.tex.names import is_extended, last_first, parse_name, split_names, turned_round
from bibtui.core.text import Replacement, replace
from bibtui.lint.rule import value_rule
from bibtui.lint.rules import name_lists, organisations
from bibtui.lint.value import HIDDEN, Value, ValueProblem, substitutions
from bibtui.lint.written_names import (
    COMPANY,
    PRINTED_NAMES,
    SUFFIX,
    are_plain_names,
    looks_whole,
    matches,
    names_of,
    rewritten,
    roughly_split,
    surname_and_initials,
    words_of,
)


@value_rule(
    "name-suffix",
    "warning",
    """Jr. or III stands in the wrong place
    The only form with a suffix is "Last, Jr., First". In any other, it is taken for the first or last
    name.""",
    "@misc{a, author = {Brakel, Otto, Jr.}}",
    fields=PRINTED_NAMES,
    trigger=r"[JSI](?:r|(?<=I)[IV])\b",
    passes=are_plain_names,
)
def name_suffix(value: Value) -> ValueProblem | None:
    wrong = []
    for name in names_of(value):
        ending = re.search(r"(?<![\s,~])(?:\s*+,\s*+|[\s~]++)([JS]r\.?|II|III|IV)\Z", name.bare)
        if ending is None or name.bare[: ending.start()].count(",") > 1 or re.search(r"[;&\\]", name.bare):
            continue
        parts = parse_name(name.text[: ending.start()])
        if parts.first:
            wrong.append(Replacement(name.start, name.end, last_first(parts._replace(jr=ending[1]))))
    return rewritten(value, wrong, "has its suffix taken for a first or last name")


def _is_in_order(name: str) -> bool:
    """A quick test for "Last, First", where First does not end in two capitals."""
    return "," in name and not name.startswith("{") and not (name[-2:].isalpha() and name[-2:].isupper())


def _spelt_out(initials: str) -> str:
    return re.sub(r"([A-Z])\.?(-?)", lambda letter: f"{letter[1]}.{letter[2] or ' '}", initials).strip()


@value_rule(
    "name-initials",
    "warning",
    """Initials are written as in "Smith JH"
    Without a comma the last word is the surname, so this prints as "S. JH". After a comma, initials without
    periods count as one first name, and all but the first are lost when a style abbreviates.""",
    "@misc{a, author = {Smith JH and Oru P}}",
    fields=PRINTED_NAMES,
    trigger=r"[A-Z]\.?(?:\s++(?i:and)\s|\s*+\Z)",
    passes=are_plain_names,
)
def name_initials(value: Value) -> ValueProblem | None:
    if all(_is_in_order(name) for name in roughly_split(value)):
        return None
    wrong, swapped = [], []
    names = list(names_of(value))
    # Beside names written in full, "Apu V" is how that person signs.
    in_full = any(
        matches(r"[A-Z][^\s,]*+(?:\s++[^\s,]++)*?\s++[A-Z][a-z][^\s,]*+", name.bare[:200]) for name in names
    )
    for name in names:
        parts = name.bare.split(",")
        if re.search(r"[;&]", name.bare) or len(name.bare) > 200 or re.search(COMPANY, name.bare):
            continue
        if len(parts) == 1 and not in_full and (found := surname_and_initials(name.bare)):
            surname, initials = name.text[: found[0]], found[1]
        elif len(parts) == 2 and matches("[A-Z]{2,3}", parts[1]) and not matches(SUFFIX, parts[1]):
            surname, initials = name.text[: len(parts[0])], parts[1].strip()
            if surname.isupper() or (len(words_of(surname)) > 1 and looks_whole(surname)):
                continue
        else:
            continue
        wrong.append(Replacement(name.start, name.end, f"{surname}, {_spelt_out(initials)}"))
        swapped.append(len(parts) == 1)
    trouble = "has its initials taken for " + ("the surname" if swapped[:1] == [True] else "one first name")
    problem = rewritten(value, wrong, trouble)
    if problem and len(names) == 1 and matches(r"[^,]+, [A-Z]\.", wrong[0].text):
        return problem._replace(severity="hint")
    return problem


@value_rule(
    "name-capitals",
    "warning",
    """A name is written in capitals
    Styles print names as they are given. One word alone, or a name in braces, is taken for an acronym.""",
    "@misc{a, author = {ORU, PIA}}",
    fields=PRINTED_NAMES,
    trigger="[A-Z][A-Z][A-Z]",
    passes=are_plain_names,
)
def name_capitals(value: Value) -> ValueProblem | None:
    wrong = []
    for name in names_of(value):
        if HIDDEN in name.bare or "\\" in name.bare or surname_and_initials(name.bare[:200]):
            continue
        parts = parse_name(name.text)
        surname = parts.last if "," in name.bare or name.bare.isupper() or len(parts.last) > 3 else ""
        if (
            parts.first
            and surname.isupper()
            and re.search(r"[^\W\d_]{3}", surname)
            and not matches(SUFFIX, surname)
        ):
            if "," not in name.bare and len(words_of(parts.first)) > 2:
                continue  # a body such as "Joint Technical Committee of ISO"
            if re.sub(r"[^\W\d_]{2,}", _capitalised, surname) != surname:
                new = re.sub(r"[^\W\d_]{2,}", _capitalised, name.text)
                wrong.append(Replacement(name.start, name.end, new))
    return rewritten(value, wrong, "prints in capitals")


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
    fields=PRINTED_NAMES,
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
    return rewritten(
        value, names, "is in a form that only Biber reads", safe=safe and all(n.text for n in names)
    )


@value_rule(
    "name-hyphen",
    "warning",
    """BibTeX cuts a name at its hyphen
    It takes a word in lower case for a particle such as "van", so Ki-moon Ban is cited as "moon Ban" and
    al-Hakim loses the hyphen. Put the surname first, or if the hyphen is in it, put it in braces.""",
    "@misc{a, author = {Ki-moon Ban}}",
    dialects=("bibtex",),
    fields=PRINTED_NAMES,
    trigger=r"-(?:[a-z][^\s,]{0,60}+\s++(?!and\s)|(?<=\b[a-z]{2}-)|(?<=\b[a-z]{3}-))",
    passes=are_plain_names,
)
def name_hyphen(value: Value) -> ValueProblem | None:
    wrong = []
    for name in names_of(value):
        parts = parse_name(name.text) if "-" in name.bare and len(name.text) < 200 else None
        if not parts or not parts.von or "".join(parts).count("-") == name.text.count("-"):
            continue
        if surname := re.search(r"(?<![^\s~])[a-z]++-[^\s~,]++(?=,|\Z)", name.bare):
            start, end = surname.span()
            new = f"{name.text[:start]}{{{name.text[start:end]}}}{name.text[end:]}"
        else:
            new = turned_round(name.text)
        if "".join(parse_name(new)).count("-") == name.text.count("-") and new != name.text:
            wrong.append(Replacement(name.start, name.end, new))
    return rewritten(value, wrong, "is cut at its hyphen")


@value_rule(
    "name-bracket",
    "warning",
    """A surname holds a ] that is not in braces
    Author-year styles put the surname between square brackets for LaTeX, so the label ends early and its rest
    prints as junk. Web of Science exports [Anonymous].""",
    "@misc{a, author = {[Anonymous]}}",
    dialects=("bibtex",),
    fields={"author", "editor"},
    trigger=r"\]",
)
def name_bracket(value: Value) -> ValueProblem | None:
    wrong = [
        Replacement(name.start, name.end, replace(name.text, substitutions(r"\]", name.bare, "{]}")))
        for name in names_of(value)
        if "]" in parse_name(name.bare).last and "\\]" not in name.bare
    ]
    return (
        rewritten(value, wrong, "ends the citation's label early", safe=True)
        if value.setup.is_latex
        else None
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
    of_list = (name_lists.et_al, name_lists.empty_name, name_lists.name_separator)
    misread = (*of_list, organisations.corporate_name, name_suffix, name_initials)
    if any(rule.check_value and rule.check_value(value) for rule in misread):
        return None
    names = []
    for name in names_of(value):
        if (
            "," not in name.bare
            and "$" not in name.text
            and (new := turned_round(name.text)).count(",") > name.text.count(",")
        ):
            names.append(Replacement(name.start, name.end, new))
    return rewritten(value, names, 'is not in the order "Last, First"', safe=True)
