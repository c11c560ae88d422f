import random
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bibtui.core.tex import read_macros
from bibtui.core.tex.names import (
    Name,
    display_names,
    is_extended,
    last_first,
    parse_name,
    parse_names,
    short_names,
    split_names,
    surname_key,
    turned_round,
)
from tests.oracle import read_with_bibtex, untie

AS_IN_BIBTEX = {
    "Pia Oru": ("Pia", "", "Oru", ""),
    "ter horn, Mila": ("Mila", "ter", "horn", ""),
    "Brakel, Jr., Otto": ("Otto", "", "Brakel", "Jr."),
    "van Oolen, Jr., Jan": ("Jan", "van", "Oolen", "Jr."),
    "{Moss and Peat, Ltd.}": ("", "", "{Moss and Peat, Ltd.}", ""),
    r"Pe\~{n}ol, R.~T.": ("R.~T.", "", r"Pe\~{n}ol", ""),
    "Jean-Paul Oru-Lind": ("Jean-Paul", "", "Oru-Lind", ""),
    "Pia Oru~Lind": ("Pia Oru", "", "Lind", ""),
    "Ana de La Vega y Oru Lind": ("Ana", "de La Vega y", "Oru Lind", ""),
    "Van der Oolen, Jan": ("Jan", "Van der", "Oolen", ""),
    "Ali al-Rafi": ("Ali", "al", "Rafi", ""),
    "Jan {van} Oolen": ("Jan {van}", "", "Oolen", ""),
    "Jan {V}an Oolen": ("Jan", "{V}an", "Oolen", ""),
    r"{\'E}mile {\'e}l Zadra": (r"{\'E}mile", r"{\'e}l", "Zadra", ""),
    r"{\O}y {\o}y Lind": (r"{\O}y", r"{\o}y", "Lind", ""),
    r"{\relax Th}omas Lind": (r"{\relax Th}omas", "", "Lind", ""),
    r"\v{S}imon Lind": ("", r"\v{S}imon", "Lind", ""),
    "Pia Oru,": ("Pia", "", "Oru", ""),
    "Oru, Jr., Pia, Mila": ("Pia Mila", "", "Oru", "Jr."),
    "Oru,, Pia": ("Pia", "", "Oru", ""),
    "  Pia\n\t Mila   Oru ": ("Pia Mila", "", "Oru", ""),
}
BEYOND_BIBTEX = {
    "Émile Zadra": ("Émile", "", "Zadra", ""),
    "Pia à Oru": ("Pia", "à", "Oru", ""),
    "Иван фон Линд": ("Иван", "фон", "Линд", ""),
    "山田 太郎": ("山田", "", "太郎", ""),
    "山a Oru": ("山a", "", "Oru", ""),
    "ʿAli ʿal Rafi": ("ʿAli", "ʿal", "Rafi", ""),
    "family=Oolen, given=Jan, prefix=van, useprefix=true": ("Jan", "van", "Oolen", ""),
    'given = Pia, "family=Moss, Ltd.", suffix="II"': ("Pia", "", "Moss, Ltd.", "II"),
    r"Family={Oru, Lind}, given=J\"org, given-i=J": (r"J\"org", "", "{Oru, Lind}", ""),
}
PIECES = [
    *("Pia", "Oru", "van", "de", "J.", "1", "'t", "others", "{Moss and, Peat}", "{van}", "{V}an", "{}"),
    *(r"{\'E}", r"{\'e}", r"{\O}", r"{\ss}", r"{\v{S}}", r"{\TeX}", r"\v", "{\\}", r"{{\o}}", r"{\relax a}"),
    *(" ", " ", " ", " ", " ", " ", "-", "~", ",", ", ", " and ", " AND ", "and"),
]


def random_values(count):
    rng = random.Random(2)
    return ["".join(rng.choices(PIECES, k=rng.randrange(14))) for _ in range(count)]


@pytest.mark.parametrize(("text", "parts"), (AS_IN_BIBTEX | BEYOND_BIBTEX).items())
def test_parts(text, parts):
    [name] = parse_names(text)
    assert untie(name) == untie(parts)
    assert is_extended(text) == ("=" in text)


def test_parts_keep_their_separators():
    assert parse_name("Oru-Lind, R.~T. J.-P.") == Name(first="R.~T. J.-P.", last="Oru-Lind")


def test_agrees_with_bibtex():
    values = [*AS_IN_BIBTEX, *random_values(4000)]
    source = "".join(f"@misc{{k{index}, author={{{value}}}}}\n" for index, value in enumerate(values))
    reading = read_with_bibtex(source.encode(), [], names=["author"])
    for value, entry in zip(values, reading.entries, strict=True):
        assert list(map(untie, parse_names(value))) == list(map(untie, entry.names["author"])), value


@pytest.mark.parametrize(
    ("value", "texts"),
    [
        (" Pia Oru AND\nUgo Lind ", ["Pia Oru", "Ugo Lind"]),
        ("{Moss and Peat} and Sand", ["{Moss and Peat}", "Sand"]),
        ("Oru and and Lind", ["Oru", "", "Lind"]),
        (" and Oru and ", ["and Oru and"]),
        ("Oru~and~Lind", ["Oru~and~Lind"]),
        (" ", []),
    ],
)
def test_spans(value, texts):
    assert [value[start:end] for start, end in split_names(value)] == texts


def test_others():
    names = parse_names("Oru and {others} and Pia others and others")
    assert [name.is_others for name in names] == [False, False, False, True]


@pytest.mark.parametrize("text", ["{family=Oru}", "E=mc2 Group", "Oru, given=Pia", r"T\=ane Oru"])
def test_an_equals_sign_alone_is_not_the_extended_form(text):
    assert not is_extended(text)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Jan van Oolen", "van Oolen, Jan"),
        ("Brakel, Jr., Otto", "Brakel, Jr., Otto"),
        ("others", "others"),
        ("Oru,and Pia", "Oru, {and Pia}"),
        ("family=Moss Society", "{Moss Society}"),
        ("family=van Oolen, given=Jan", "{van Oolen}, Jan"),
        ('family=Oru, "given=Pia, Mila"', "Oru, {Pia, Mila}"),
        ("family=Brakel, suffix=Jr.", "Brakel, Jr., {}"),
    ],
)
def test_last_first(text, expected):
    assert last_first(parse_name(text)) == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Ki-moon Ban", "Ban, Ki-moon"),
        ("Ali al-Rafi", "al-Rafi, Ali"),
        ("Jean-luc de la Tour", "de la Tour, Jean-luc"),
        (r"{\"O}zlem Sensoy", r"Sensoy, {\"O}zlem"),
        *(
            (same, same)
            for same in (
                "al-Hakim, Ali",
                "林 小苔",
                r"Jan \v{S}imon Lind",
                "{J}an Lind",
                "Émile Lind",
                "a, b, c, d",
            )
        ),
    ],
)
def test_turned_round(text, expected):
    assert turned_round(text) == expected


def test_turning_round_keeps_every_hyphen_and_word():
    for value in random_values(2000):
        for text in (value[start:end] for start, end in split_names(value)):
            before, after = (sorted(re.sub("[ ~,]", "", each)) for each in (text, turned_round(text)))
            assert before == after, text


def test_last_first_parses_back_to_the_same_parts():
    for value in random_values(2000):
        for name in parse_names(value):
            # A part that is or holds the word "and" gains braces.
            if "and" not in " ".join(name).split():
                assert parse_names(last_first(name)) == ([name] if any(name) else []), value


@pytest.mark.parametrize(
    ("value", "full", "short"),
    [
        ("", "", ""),
        (r"G{\"o}del, Kurt", "Kurt Gödel", "Gödel"),
        (r"Kurt G\"odel and Hans Hahn", "Kurt Gödel and Hans Hahn", "Gödel, Hahn"),
        (
            "van Oolen, Jan and Pia Oru and Ugo Lind",
            "Jan van Oolen, Pia Oru and Ugo Lind",
            "van Oolen et al.",
        ),
        ("Ugo Lind and others", "Ugo Lind et al.", "Lind et al."),
        ("Brakel, Jr., Otto", "Otto Brakel Jr.", "Brakel"),
        ("family=Oolen, given=Jan, prefix=van, useprefix=true", "Jan van Oolen", "van Oolen"),
        (r"Pe\~{n}ol, R.~T.", "R. T. Peñol", "Peñol"),
        ("Oru and and Lind", "Oru and Lind", "Oru, Lind"),
        # BibTeX cuts these inside a command.
        (r"Juan Mu\~noz", "Juan Muñoz", "Muñoz"),
        (r"Fran\c cois Lind and Bj\o rn Oru", "François Lind and Bjørn Oru", "Lind, Oru"),
        (r"\v{S}imon Lind and Kj\o Oru", "Šimon Lind and Kjø Oru", "Lind, Oru"),
        (r"R.\,T.\ Lind", "R. T. Lind", "Lind"),
        (r"Ana Ko\ifmmode \check{s}\else \v{s}\fi{}ir", "Ana Košir", "Košir"),
        (r"\ifmmode \mbox{\c{S}}\else \c{S}\fi{}ule Oru", "Şule Oru", "Oru"),
        # BibTeX finds a particle in these.
        ("Ki-moon Ban and al-Hakim, Ali", "Ki-moon Ban and Ali al-Hakim", "Ban, al-Hakim"),
        (
            "Ali ibn al-Rafi and Hee-seung van Oolen",
            "Ali ibn al-Rafi and Hee-seung van Oolen",
            "ibn al-Rafi, van Oolen",
        ),
        ("Puig-i-Oru, Pia and J.-c. Lind", "Pia Puig-i-Oru and J.-c. Lind", "Puig-i-Oru, Lind"),
        (r"{\"O}zlem Sensoy and {\c{C}}a{\u{g}}lar Oru", "Özlem Sensoy and Çağlar Oru", "Sensoy, Oru"),
        (r"{{\"O}}zlem Sensoy and {J}an van Oolen", "Özlem Sensoy and Jan van Oolen", "Sensoy, van Oolen"),
        # The family name comes first, except in a foreign name spelt in katakana.
        ("林 小苔 and 山田, 太郎", "林 小苔 and 山田 太郎", "林, 山田"),
        ("김 민수 and 森\u3000ゆかり", "김 민수 and 森 ゆかり", "김, 森"),
        ("ピア オル and {中国 科学院}", "ピア オル and 中国 科学院", "オル, 中国 科学院"),
    ],
)
def test_display(value, full, short):
    assert (display_names(value), short_names(value)) == (full, short)


def test_display_uses_the_files_macros():
    macros = read_macros(r"\newcommand{\noopsort}[1]{}")
    value = r"Jan {\noopsort{Oolen}}van Oolen"
    assert display_names(value, macros) == "Jan van Oolen"
    assert short_names(r"{\noopsort{a}}Oru, Pia", macros) == "Oru"


def test_sorting():
    ordered = ["Zoe Lind", "Zoe Lind and Al Oru", "Lind Oru, Al", r"Al {\"O}berg", "oberg, Bo", "Al Øst"]
    keys = [surname_key(value) for value in ordered]
    assert keys == sorted(set(keys))


def test_thousands_of_authors():
    value = " and ".join(f"Oru{index}, Pia" for index in range(5000))
    assert [name.last for name in parse_names(value)] == [f"Oru{index}" for index in range(5000)]
    assert short_names(value) == "Oru0 et al."


@settings(derandomize=True, deadline=None, database=None)
@given(st.lists(st.sampled_from([*PIECES, *'{}\\"=\n\0\ud800é', "family="])).map("".join))
def test_any_text_is_read(value):
    names = parse_names(value)
    assert names == [parse_name(value[start:end]) for start, end in split_names(value)]
    shown = [display_names(value), short_names(value), surname_key(value), *map(last_first, names)]
    assert not any("\n" in text for text in shown)


@pytest.mark.parametrize(
    "value", ["Oru, Pia M.", "Pia Oru-Lind and Lind, U. and J.-P. Horn and Berg, A", "Pia And Oru"]
)
def test_plain_names_sort_as_they_do_when_parsed(value):
    assert surname_key(value) == surname_key(value.replace(" ", "  "))
