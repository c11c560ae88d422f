"""Capitals in titles, with BibTeX as the judge of what prints."""

import re
import subprocess

import pytest

from bibtui.core import parse
from bibtui.core.model.toolchain import Toolchain
from bibtui.core.tex import to_unicode
from bibtui.core.tex.casing import change_case
from bibtui.lint.engine import Linter
from bibtui.lint.style_case import BST_STYLES
from tests.lint.helpers import fixed, lint, names, open_database, rules_for
from tests.oracle import read_with_bibtex, run_style
from tests.support import require

RULES = (
    "unprotected-capitals math-capitals lone-capital sentence-capital proper-noun lowercase-name title-braces"
)
# A title, and what a style that lowers titles prints once it is fixed.
SAFE = [
    (r"On $\Delta$ and $T_c$", r"On $\Delta$ and $T_c$"),
    (r"$L^p$ Bounds for \(O(N)\) and $\mathbb{R}$", r"$L^p$ bounds for \(O(N)\) and $\mathbb{R}$"),
    (r"On R\&D at AT\&T", r"On R\&D at AT\&T"),
    ("Moss in 3D at 5G", "Moss in 3D at 5G"),
    (r"The {\em DNA} of R{\'E}CITAL", r"The {\em DNA} of R{\'E}CITAL"),
    ("Is Moss Thirsty? A Survey", "Is moss thirsty? A survey"),
    ("``The Bog Is Dry'': ``Or Not''", "``The bog is dry'': ``Or not''"),
    ("(Almost) No Peat", "(Almost) no peat"),
    ("Hidden Markov Models of Peru's Bogs", "Hidden Markov models of Peru's bogs"),
    ("Monte Carlo Walks in South Africa", "Monte Carlo walks in South Africa"),
    (
        r"Non-Gaussian Schr{\"o}dinger and Poincar\'e Maps",
        r"Non-Gaussian Schr{\"o}dinger and Poincar\'e maps",
    ),
    ("Lie Groups and Green's Function", "Lie groups and Green's function"),
]
UNSAFE = [
    ("Vitamin A and What I Know of 3-D Moss", "Vitamin A and what I know of 3-D moss"),
    ("The Life of J. Moor", "The life of J. Moor"),
    ("On Jensen-Shannon and Semi-Markov Moss", "On Jensen-Shannon and semi-Markov moss"),
    ("Moss Lives! The Proof. Second Part", "Moss lives! The proof. Second part"),
    ("Growth rates of moss in the Ucayali basin", "Growth rates of moss in the Ucayali basin"),
    (r"Growth rates of moss near {\AA}land", r"Growth rates of moss near {\AA}land"),
    (r"Growth rates of wild {\it Bryum argenteum}", r"Growth rates of wild {\it Bryum argenteum}"),
    ("Zur Theorie der alten Moore", "Zur Theorie der alten Moore"),
    ("Hidden markov models of moss", "Hidden Markov models of moss"),
    ("{Bogs of Peru and the $t$-$J$ model}", "Bogs of Peru and the $t$-$J$ model"),
    ("{Old bogs of Ucayali? A look at vitamin D}", "Old bogs of Ucayali? A look at vitamin D"),
    (r"{The Bogs of {\AA}land: DNA at 5 \AA}", r"The Bogs of {\AA}land: DNA at 5 \AA"),
]


def entry(title, kind="article", key="a"):
    return f"@{kind}{{{key}, title = {{{title}}}}}\n"


@pytest.mark.parametrize(("cases", "unsafe"), [(SAFE, False), (UNSAFE, True)])
def test_after_the_fixes_bibtex_prints_the_capitals_that_matter(cases, unsafe):
    before = [entry(title, key=f"k{number}") for number, (title, _) in enumerate(cases)]
    after = "".join(fixed(each, RULES, unsafe=unsafe) for each in before)
    printed = [
        each.cased["title"]["t"] for each in read_with_bibtex(after.encode(), [], cased=["title"]).entries
    ]
    assert [re.sub("[{}]", "", each) for each in printed] == [re.sub("[{}]", "", want) for _, want in cases]
    if unsafe:
        assert [fixed(each, RULES, unsafe=False) for each in before] == before


def test_the_fix_for_double_braces_names_the_words_that_it_exposes():
    [finding] = lint(entry("{The Old Bogs of Ucayali and Peru}"), "title-braces")
    assert finding.fix.description.endswith("may then lower Old, Bogs, Ucayali")


@pytest.mark.parametrize(
    ("others", "is_name"),
    [
        ("", False),
        (entry("Peat of the {Ucayali} Basin", key="b"), True),
        (entry("Peat in {U}cayali", key="b") + entry("Silt in {U}cayali", key="c"), True),
        ("@misc{b, abstract = {We took cores in Ucayali last year. Those from Ucayali were dry.}}", True),
        (entry("Peat of {Ucayali}", key="b") + entry("A model of ucayali growth", key="c"), False),
        (entry("Peat {Ucayali} {Growth} {Model}", key="b"), False),
        (entry("Zur Kunde der {Ucayali} und Moore", key="b"), False),
    ],
)
def test_the_library_shows_what_is_a_name(others, is_name):
    findings = lint(entry("The Moss of Ucayali and Its Growth") + others, "proper-noun")
    messages = [each.message for each in findings if each.block.key == "a"]
    assert messages == ["a style may put Ucayali in lower case"] * is_name


@pytest.mark.parametrize(
    ("toolchain", "dialect", "kind", "severity"),
    [
        (Toolchain(), "bibtex", "article", "warning"),
        (Toolchain(), "bibtex", "book", "hint"),
        (Toolchain("bibtex", style="plainnat"), "bibtex", "book", None),
        (Toolchain("bibtex", style="amsplain"), "bibtex", "book", "warning"),
        (Toolchain("bibtex", style="ACM-Reference-Format"), "bibtex", "article", None),
        (Toolchain("bibtex", style="my-own"), "bibtex", "article", "warning"),
        (Toolchain(), "biblatex", "article", "hint"),
        (Toolchain("biber", style="authoryear-comp"), "biblatex", "article", None),
        (Toolchain("biber", style="numeric"), "bibtex", "article", None),
        (Toolchain("biber", style="apa"), "biblatex", "book", "warning"),
    ],
)
def test_severity_follows_the_style_and_the_type(toolchain, dialect, kind, severity):
    database = open_database(entry("The DNA of Peru", kind), dialect=dialect)
    findings = Linter(database, rules_for(RULES), toolchain).all_findings()
    assert [each.severity for each in findings] == ([severity] * 2 if severity else [])


def test_biblatex_leaves_a_title_in_another_language_alone():
    source = "@article{a, title = {Zur Theorie der Moore}, langid = {german}}"
    assert (lint(source, RULES, "biblatex"), names(lint(source, RULES))) == ([], ["proper-noun"])


def test_a_booktitle_matters_only_to_a_style_that_lowers_it():
    database = open_database("@incollection{a, booktitle = {The DNA of Peru}}")
    assert Linter(database, rules_for(RULES)).all_findings() == []
    findings = Linter(database, rules_for(RULES), Toolchain("bibtex", style="apacite")).all_findings()
    assert names(findings) == ["unprotected-capitals", "proper-noun"]


def test_the_table_of_styles_is_what_bibtex_does():
    require("kpsewhich")
    found = subprocess.run(
        ["kpsewhich", *(f"{name}.bst" for name in BST_STYLES)], capture_output=True, text=True
    )
    installed = re.findall(r"([^/\n]+)\.bst$", found.stdout, re.MULTILINE)
    assert "plain" in installed
    kinds = "article book booklet inbook incollection inproceedings manual mastersthesis misc phdthesis"
    kinds = [*kinds.split(), "proceedings", "techreport", "unpublished"]
    source = "".join(
        f"@{kind}{{{kind}, author = {{Oru, Pia}}, title = {{Of Zq{kind}q}}, booktitle = {{Of Zb{kind}q}},"
        " journal = {J}, publisher = {P}, school = {S}, institution = {I}, note = {N}, year = 2001}\n"
        for kind in kinds
    )
    for name in installed:
        bbl, case = run_style(source.encode(), name).bbl, BST_STYLES[name]
        lowered = {kind for kind in kinds if f"zq{kind}q" in bbl}
        assert lowered == {kind for kind in kinds if case.severity("warning", "title", kind)}, name
        assert ("zbincollectionq" in bbl) == ("booktitle" in case.fields), name


@pytest.mark.parametrize(
    ("before", "after", "safe"),
    [
        ('The "dead" moss of "old bogs".', "The ``dead'' moss of ``old bogs''.", True),
        ('{"}Dead{"} moss of the bog', "{``}Dead{''} moss of the bog", True),
        ("The ''dead'' moss", "The ``dead'' moss", True),
        ('The "M\\"uller" moss', "The ``M\\\"uller'' moss", True),
        ("The 'bog's end' moss", "The `bog's end' moss", False),
        ('Das "tote" Moos', "Das ``tote'' Moos", False),
        ("Moss : a history of the bogs", "Moss: a history of the bogs", True),
        ("Moos\n   : eine Geschichte", "Moos: eine Geschichte", False),
    ],
)
def test_punctuation(before, after, safe):
    rules = "straight-quotes space-before-colon"
    assert fixed(entry(before), rules) == entry(after)
    assert fixed(entry(before), rules, unsafe=False) == entry(after if safe else before)


def test_a_period_that_may_end_an_abbreviated_name_is_not_removed_as_safe():
    source = entry("Growth of Bryum argenteum Hedw.")
    assert fixed(source, "title-period", unsafe=False) == source != fixed(source, "title-period")


def test_a_title_in_capitals_keeps_its_acronyms():
    after = fixed(entry("THE IEEE GUIDE TO PEAT DEPTH RADAR (PEDRA)"), "title-capitals")
    assert "The IEEE Guide to Peat Depth Radar (PEDRA)" in to_unicode(after)


@pytest.mark.parametrize(
    "title",
    [
        "On Ga₂O₃, Hα and 5 M⊙",
        r"On Ga$_2$O$_3$, Ly$\alpha$, $^{14}$C and 5 M$_\odot$",
        "On Bi<sub>2</sub>Te<sub>3</sub> at 5 μM",
        r"On R\&D, Q\&A and F\# at AT\&T",
        r"On \AA ngstr\"om and {\O}rsted",
        r"{On \AA ngstr\"om and Ga₂O₃}",
    ],
)
def test_symbols_and_accented_names_keep_their_capitals_through_all_fixes(title):
    after = parse(fixed(f"@misc{{a, title = {{{title}}}}}")).entries[0].fields["title"]
    assert to_unicode(change_case(after, "t")) == to_unicode(after)


@pytest.mark.parametrize("title", [r"Using \LaTeX", r"On $\Re x$"])
def test_a_command_that_lower_case_destroys_is_reported_once(title):
    assert names(lint(f"@misc{{a, title = {{{title}}}}}")) == ["lowercased-command"]


@pytest.mark.parametrize(
    "title",
    [
        "MOSSES OF THE NORTHERN BOGSBased on samples that a society of walkers has kindly collected",
        "A note on the report that was published as PEAT AND SILT IN LAKES by the survey",
        "INVITED TALK: How moss has come to cover the northern bogs",
        "MULTI-LEVEL MORPHOLOGY: A case study of the mosses in northern bogs",
        "The {F}INITE {S}TRING and what it has to say about moss",
        "Book Reviews: LES MOUSSES and other works that were received",
        "NO TITLE",
        "EDITORIAL: What has become of the bogs",
        "Minutes of the meeting on moss and peat, PROCEEDINGS",
        "Un modulateur et un étage l'Utilisant",
    ],
)
def test_no_safe_fix_keeps_a_stretch_of_prose_in_capitals(title):
    assert names(lint(entry(title), "unprotected-capitals")) == ["unprotected-capitals"]
    assert fixed(entry(title), "unprotected-capitals", unsafe=False) == entry(title)


@pytest.mark.parametrize(
    "title",
    [
        "The NASA MODIS view",
        "On XML, JSON and HTML",
        "At JEP-TALN-RECITAL",
        "On {IEEE} INFOCOM",
        "On O'Toole",
    ],
)
def test_acronyms_that_stand_together_are_still_safely_braced(title):
    assert lint(fixed(entry(title), "unprotected-capitals", unsafe=False), "unprotected-capitals") == []


def test_capitals_that_a_program_has_raised_are_left_for_the_style_to_lower():
    assert lint(entry("The 21ST Year Of Oru'S Bog In The 1990S"), "unprotected-capitals") == []


def test_no_fix_protects_a_command_that_is_defined_only_in_lower_case():
    source = entry(r"On $\Beta$ sheets and $\Delta$")
    assert fixed(source, RULES) == entry(r"On $\Beta$ sheets and {$\Delta$}")
    assert "undefined-command" in names(lint(source))
