"""Where one name ends and the next begins."""

import pytest

from tests.lint.helpers import fixed, lint, names
from tests.oracle import read_with_bibtex


def entry(author):
    return f"@misc{{a, title = {{Tides}}, author = {{{author}}}}}\n"


@pytest.mark.parametrize(
    "author",
    [
        "C. de Souza, José G.",
        "C. de Souza, Jos{\\'e} Guilherme and Oru, Pia",
        "Diez Orzas, Pedro Luís",
        "Diez Orzas, Pedro Luís and Mila Horn",
        "Henríquez Q., Carlos A.",
        "R. Fonollosa, José Adrián and Oru, Pia",
        "Miceli Barone, Antonio Valerio",
        "Rangarajan Sridhar, Vivek Kumar",
        "Maynard Smith, Ffion Wyn",
        "Oru,, Pia",
        "Oru, V, Pia M.",
    ],
)
def test_a_double_surname_is_one_person(author):
    assert lint(entry(author), "name-separator") == []


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("P. Oru, U. Lind", "P. Oru and U. Lind"),
        ("Pia Oru, Ugo Lind and Mila Horn", "Pia Oru and Ugo Lind and Mila Horn"),
        ("Oru, Pia~and Lind, Ugo", "Oru, Pia and Lind, Ugo"),
        ("Oru, Lind, and Horn", "Oru and Lind and Horn"),
        ("Department of Moss and Peat", "{Department of Moss and Peat}"),
        ("Food and Drug Administration", "{Food and Drug Administration}"),
        ("Oru, Pia and Moss and Peat Society", "Oru, Pia and {Moss and Peat Society}"),
        ("Department of Health and Human Services", "{Department of Health and Human Services}"),
        ("Ministry of Moss, Peat and Silt and Oru, P.", "{Ministry of Moss, Peat and Silt} and Oru, P."),
        ("Institute of Moss and Bog Society and others", "{Institute of Moss} and {Bog Society} and others"),
        ("Pia Oru and World Health Organization", "Pia Oru and {World Health Organization}"),
        ("Ki-moon Ban and al-Hakim, Ali", "Ban, Ki-moon and {al-Hakim}, Ali"),
    ],
)
def test_fixes(before, after):
    assert fixed(entry(before)) == entry(after)
    assert fixed(entry(before), unsafe=False).count(" and ") == entry(before).count(" and ")
    assert lint(fixed(entry(before), unsafe=False))


def test_two_full_names_with_a_comma_between_are_a_hint():
    assert [each.severity for each in lint(entry("John Smith, Jane Doe"))] == ["hint"]


def test_there_is_no_fix_where_an_organisation_may_end_or_go_on():
    [finding] = lint(entry("Department of Moss and Bog Oak"))
    assert (finding.rule.name, finding.fix) == ("corporate-name", None)


def test_turning_names_round_does_not_hide_an_organisation():
    source = entry("World Health Organization")
    assert names(lint(fixed(source, "all", unsafe=False))) == ["corporate-name"]


def test_bibtex_keeps_the_hyphens_after_the_fix():
    [read] = read_with_bibtex(
        fixed(entry("Ki-moon Ban and Ali al-Hakim")).encode(), [], names=["author"]
    ).entries
    assert read.names["author"] == [("Ki-moon", "", "Ban", ""), ("Ali", "", "{al-Hakim}", "")]


@pytest.mark.parametrize(
    ("before", "after"),
    [
        (r"Pia Oru\and Ugo Lind \and Horn, M.", "Pia Oru and Ugo Lind and Horn, M."),
        ("Oru, P., van Lind, U.-K. and Horn, M.", "Oru, P. and van Lind, U.-K. and Horn, M."),
        ("Oru, Pia; Lind, Ugo; Horn, Mila", "Oru, Pia and Lind, Ugo and Horn, Mila"),
        ("Ana Oru, Ugo Lind, M. Horn, & Bo Berg", "Ana Oru and Ugo Lind and M. Horn and Bo Berg"),
        ("Ana Oru, Ugo Lind, M. Horn, and Bo Berg", "Ana Oru and Ugo Lind and M. Horn and Bo Berg"),
        ("Wei Li, Bo Xu, Na Wu, Yu Ma, Le Du", "Wei Li and Bo Xu and Na Wu and Yu Ma and Le Du"),
    ],
)
def test_a_list_that_stops_the_build_and_has_one_reading_is_safely_mended(before, after):
    assert "error" in [each.severity for each in lint(entry(before))]
    assert fixed(entry(before), unsafe=False) == entry(after)


@pytest.mark.parametrize(
    "author",
    [
        "Diez Orzas, Pedro Luis, Miceli Barone, Antonio Valerio",
        "Ana Oru, Bog Institute, Fen Street, North Moor",
        "Ana Oru, 12 Fen Street, North Moor, Great Bog, New Land",
        "Oru, P., Jr., Lind, U., III",
    ],
)
def test_a_list_with_several_readings_is_not_safely_mended(author):
    assert fixed(entry(author), unsafe=False) == entry(author)


@pytest.mark.parametrize(("dialect", "severity"), [("bibtex", "warning"), ("biblatex", "error")])
def test_a_name_that_starts_with_a_comma_is_an_error_for_biber(dialect, severity):
    source = entry("Oru, Pia and , Ugo")
    assert [each.severity for each in lint(source, "empty-name", dialect)] == [severity]
    assert fixed(source, "empty-name", dialect) == entry("Oru, Pia and Ugo")


def test_an_empty_suffix_is_an_error_for_biber_alone():
    source = entry("Oru,, Pia and Lind,, Ugo")
    assert lint(source) == []
    assert fixed(source, "empty-name", "biblatex", unsafe=False) == entry("Oru, Pia and Lind, Ugo")
