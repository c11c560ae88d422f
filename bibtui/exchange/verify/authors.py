"""An entry's list of names beside a record's. This is stricter than the search for duplicates."""

import re

from bibtui.core.model.datamodel import word_set
from bibtui.core.tex.names import display_names
from bibtui.core.text import some_of
from bibtui.exchange.verify.reference import Reference
from bibtui.exchange.verify.verdict import Outcome
from bibtui.likeness.names import Person, is_cut_short, is_one_person, people_likeness

_GROUPS = word_set(
    "collaboration consortium group team committee investigators network project initiative society "
    "association organization organisation council study program programme contributors"
)
_COMMON = _GROUPS | word_set("the of for and on")
# Fewer people than this are cited by their names.
_TEAM = 7
# Familiar forms that are not the start of the name. Each comes before the start that it stands for.
_FAMILIAR = (
    "abby:abig andy:andr becky:rebec beth:eli betsy:eli bill:will bob:rob charlie:charles chuck:charles "
    "dave:david dick:richard drew:andrew hank:henry harry:henry jack:john jake:jacob jim:james jimmy:james "
    "joe:jos kate:kat kate:cat katie:kat katie:cat larry:la liz:eli maggie:marg meg:marg mike:mich "
    "misha:mi nate:nath nick:nic nick:nik peggy:marg pete:peter rick:richard sasha:ale steve:ste sue:sus "
    "ted:edw ted:theo tom:thom tony:ant zach:za zack:za"
)
_FULL_NAMES = [pair.split(":") for pair in _FAMILIAR.split()]
_DIMINUTIVE = re.compile(r"(\w{2,}?(\w))\2?(?:y|ie)")
_SYLLABLE = (
    "(?:[zcs]h|[b-df-hj-np-tw-z])(?:[iu]?a(?:ng|[ino])?|[iu]?e(?:ng|[inr])?|i?ong|ou|u?[io]|in|ing|i?u|un)"
)
_FEW_NAMES = 3


def compare_authors(ours: Reference, theirs: Reference) -> Outcome:
    """Whether the entry has the record's people, in their order."""
    # A source may know a book's editors as its authors, but a chapter's editors did not write it.
    if ours.field("author") != theirs.field("author") and ours.profile.kind != "book":
        return "unchecked"
    if theirs.people and not ours.people:
        return "differs"
    # A group may stand beside its members, or in their place.
    one, other = ([each for each in side.people if not _is_group(each)] for side in (ours, theirs))
    if not (one and other):
        return _compare_groups(ours, theirs, len(other))
    if len(other) < len(one) and is_cut_short(theirs.tex("author")):
        one = one[: len(other)]
    if len(one) < len(other) and is_cut_short(ours.tex("author")):
        # A long list may be cut in the middle, as APA's is.
        keeps_last = len(one) >= _TEAM and _is_same(one[-1], other[-1])
        other = other[: len(one) - keeps_last] + other[-1:] * keeps_last
    return "agrees" if len(one) == len(other) and all(map(_is_same, one, other)) else "differs"


def _compare_groups(ours: Reference, theirs: Reference, members: int) -> Outcome:
    """Where one side names no person. The record names so many `members`."""
    if people_likeness(ours.people, theirs.people) == "same":
        return "agrees"
    if not (ours.people and theirs.people and all(map(_is_group, ours.people))):
        return "unchecked"
    one, other = (
        {word for each in side.people if _is_group(each) for word in each.given + each.family} - _COMMON
        for side in (ours, theirs)
    )
    may_be_theirs = members >= _TEAM or is_cut_short(theirs.tex("author")) or _may_be_acronym(theirs)
    return "unchecked" if one & other or (may_be_theirs and not other) else "differs"


def _may_be_acronym(reference: Reference) -> bool:
    return any(len(each.given + each.family) == 1 for each in reference.people[:1])


def _is_group(person: Person) -> bool:
    return not _GROUPS.isdisjoint(person.family + person.given)


def _is_same(one: Person, other: Person) -> bool:
    if one.family != other.family or not (one.given and other.given):
        return is_one_person(one, other)
    a, b = one.given[0], other.given[0]
    if is_one_person(one, other):
        short, long = sorted((one.given, other.given), key=lambda names: len(names[0]))
        return len(short) > 1 or not _is_another_name(short[0], long[0])
    return _is_familiar(a, b) or _is_familiar(b, a)


def _is_another_name(short: str, long: str) -> bool:
    """Chris is short for Christopher, but Daniel is not for Daniela, nor Wei for Weiming."""
    if len(short) == 1 or not long.startswith(short):
        return False
    rest = long.removeprefix(short)
    return rest == "a" or all(re.fullmatch(_SYLLABLE, each) for each in (short, rest))


def _is_familiar(name: str, full: str) -> bool:
    """Whether it is as Bill is to William, or Danny to Daniel."""
    stem = _DIMINUTIVE.fullmatch(name)
    starts = [start for each, start in _FULL_NAMES if each == name] + ([stem[1]] if stem else [])
    return len(full) > len(name) - 1 and full.startswith(tuple(starts))


def how_authors_differ(ours: Reference, theirs: Reference) -> str:
    """Two long lists of names do not show that at a glance. Empty where the lists must tell."""
    if len(ours.names) + len(theirs.names) <= _FEW_NAMES:
        return ""
    missing = "" if is_cut_short(ours.tex("author")) else _only_in(theirs, ours)
    extra = _only_in(ours, theirs)
    if facts := ", and ".join(filter(None, [missing and f"lacks {missing}", extra and f"adds {extra}"])):
        return f"the list of names {facts}"
    is_reordered = people_likeness(ours.people, theirs.people) == "reordered"
    return "the list of names is in another order than the record" if is_reordered else ""


def _only_in(one: Reference, other: Reference) -> str:
    names = [name for person, name in one.names if not (_is_group(person) or _name_in(other, person))]
    return some_of([display_names(name, one.macros) for name in names], _FEW_NAMES) if names else ""


def corrected_authors(ours: Reference, theirs: Reference) -> str:
    """The record's names, in the entry's spelling where it has them, as that may be the fuller one."""
    names = [_name_in(ours, person) or name for person, name in theirs.names]
    if is_cut_short(theirs.tex("author")):
        names.append("others")
    return " and ".join(names)


def _name_in(reference: Reference, person: Person) -> str:
    """How one side writes someone's name; empty if it lacks them."""
    exact = (name for each, name in reference.names if each == person)
    return next(exact, "") or next((name for each, name in reference.names if _is_same(each, person)), "")
