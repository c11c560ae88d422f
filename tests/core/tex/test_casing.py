import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bibtui.core.tex.casing import change_case
from tests.oracle import read_with_bibtex

CASES = [
    ("A {GPU} Tale: Of Cats", "A {GPU} tale: Of cats", "a {GPU} tale: of cats", "A {GPU} TALE: OF CATS"),
    ("Bogs:Fens. Moss", "Bogs:fens. moss", "bogs:fens. moss", "BOGS:FENS. MOSS"),
    (r"{\"O}l {\"O}l: {\"O}l", r"{\"O}l {\"o}l: {\"O}l", r"{\"o}l {\"o}l: {\"o}l", r"{\"O}L {\"O}L: {\"O}L"),
    (r"x {\AE}{\ss}{\i }{\o}", r"x {\ae}{\ss}{\i }{\o}", r"x {\ae}{\ss}{\i }{\o}", r"X {\AE}{SS}{I}{\O}"),
    (
        r"A {\em Bog} {{\em Fen}}",
        r"A {\em bog} {{\em Fen}}",
        r"a {\em bog} {{\em Fen}}",
        r"A {\em BOG} {{\em Fen}}",
    ),
    (r"On \TeX", r"On \tex", r"on \tex", r"ON \TEX"),
    ("Über Éire é", "Über Éire é", "Über Éire é", "ÜBER ÉIRE é"),
    ("{A}B: {C} D", "{A}b: {C} d", "{A}b: {C} d", "{A}B: {C} D"),
]
PIECES = [
    *("a", "B", "Moss", " ", " ", ":", ": ", ".", "-", "~", "é", "É", "1", "\\", "\\TeX", '\\"', "\\v "),
    *("\\i", "\\j ", "\\ss", "\\ss ", "\\o", "\\O", "\\AA", "\\oe", "\\L", "\\l "),
]


def random_text(rng, depth=0):
    pieces = []
    for _ in range(rng.randrange(7 - 2 * depth)):
        if depth < 3 and rng.random() < 0.3:
            pieces.append(
                "{" + rng.choice(["", "\\", rng.choice(PIECES)]) + random_text(rng, depth + 1) + "}"
            )
        else:
            pieces.append(rng.choice(PIECES))
    return "".join(pieces)


@pytest.mark.parametrize(("text", "title", "lower", "upper"), CASES)
def test_modes(text, title, lower, upper):
    assert [change_case(text, mode) for mode in "tluTLU"] == [title, lower, upper] * 2


@pytest.mark.parametrize("mode", ["", "x", "tl", "title"])
def test_unknown_mode_is_refused_with_the_choices(mode):
    with pytest.raises(ValueError, match=r"'t'.*'l'.*'u'"):
        change_case("Moss", mode)


def test_agrees_with_bibtex():
    rng = random.Random(1)
    titles = [case[0] for case in CASES] + [random_text(rng) for _ in range(3000)]
    source = "".join(f"@misc{{k{index}, title={{{title}}}}}\n" for index, title in enumerate(titles))
    reading = read_with_bibtex(source.encode(), [], cased=["title"])
    assert len(reading.entries) == len(titles)
    for entry in reading.entries:
        assert {mode: change_case(entry.fields["title"], mode) for mode in "tlu"} == entry.cased["title"]


@settings(derandomize=True, deadline=None, database=None)
@given(st.lists(st.sampled_from([*PIECES, "{", "}", "{\\", "\ud800", "\0"])).map("".join))
def test_lowering_changes_nothing_but_case_even_with_unbalanced_braces(text):
    assert change_case(text, "t").lower() == change_case(text, "l").lower() == text.lower()
    assert change_case(text, "u").count("{") == text.count("{")
