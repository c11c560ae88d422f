"""What a rule says it can be spared, in `passes`, `trigger` and `only_if`, it has nothing to say about."""

import re
from dataclasses import replace
from itertools import product
from pathlib import Path
from random import Random
from string import ascii_lowercase

import pytest

from bibtui.core.model.toolchain import Toolchain
from bibtui.lint.engine import Linter
from bibtui.lint.rules import RULES
from bibtui.lint.triggers import Triggers
from bibtui.lint.value import Value
from tests.lint import generate
from tests.lint.helpers import described, open_database, rules_for

# For each field: how a value starts, its words, and what stands between them.
ACCENTS = r"""{\'e} M{\"u}ller Garc{\'\i}a Mu{\~n}oz Fran{\c{c}}ois {\'E}va D{\'w}y J{\"u} L{\`a}-Bas"""
PARTS = {
    "author": (
        "Oru, ",
        "Pia Pia Pia Ugo Ugo Lind Wei-ming Lind-Horn McLind And Jr Sr II Junior M. J. JH ORU Et Al Etal "
        f"Of van Team Ministry {ACCENTS}",
        [" ", " ", " ", ", ", "-", " and Oru, ", "  and\n  Lind, ", " and Lind Horn, ", " and ", "; "],
    ),
    "title": (
        "",
        "Moss Moss moss moss of A D 3D 12 mRNA DNA {DNA} {M}oss {m}RNA {3}D peat. Why? {A} Oru{'}s {'} "
        f"'Tis 'tis (Bog) (bog Part markov {ACCENTS}",
        [" ", " ", " ", " ", "-", ": ", ", ", "", "/", " - "],
    ),
    "doi": ("10.1000/", "a 1 x_y (2) . , ; \\_ 10.1000 doi.org é", ["", "", ".", "/", "-", " "]),
    "pages": (
        "",
        "0 1 2 3 4 5 6 8 9 07 12 56 99 345 872 1000 ² ٣ iv S4",
        ["", "", "", "--", "--", "--", "--", "-", ", "],
    ),
}
BUILDS = [
    ("bibtex", Toolchain()),
    ("bibtex", Toolchain("bibtex", "pdflatex", "alpha", Path())),
    ("biblatex", Toolchain("biber", "pdflatex", "apa", Path())),
]


@pytest.mark.parametrize("field", PARTS)
def test_no_rule_finds_anything_in_a_value_that_is_passed(field):
    rules = [rule for rule in RULES.values() if rule.check_value and field in rule.fields]
    [passes] = {rule.passes for rule in rules} - {None}
    (start, words, gaps), random, triggers = PARTS[field], Random(0), Triggers(rules)
    choices = (random.choices(words.split(), k=random.randint(1, 4)) for _ in range(9000))
    texts = {start + first + "".join(random.choice(gaps) + word for word in rest) for first, *rest in choices}
    passed = sorted(filter(passes, texts))
    assert len(passed) > 300
    if field in ("author", "title"):
        accents = (f"Oru, P{{\\{mark}{letter}}}a" for mark in "'`^\"~=." for letter in ascii_lowercase)
        passed += filter(passes, accents)
    for text, (dialect, toolchain) in product(passed, BUILDS):
        value, tried = Value(field, text, "braced", dialect, toolchain), triggers.rules_for(text)
        for rule in rules:
            if rule not in tried and dialect in rule.dialects and re.search(rule.trigger, text):
                assert not rule.check_value(value), (rule, text)


@pytest.mark.parametrize(
    ("rule", "texts"),
    [
        (
            "straight-quotes",
            ["'Moss'", "a 'moss' b", "a--'moss'", "{'moss'}", "''moss''", '{"}moss{"}', '("a")'],
        ),
        ("title-braces", ["{The Growth of Moss}", " {The Growth\n of {Moss}}\n"]),
    ],
)
def test_a_trigger_lets_through_what_its_rule_finds(rule, texts):
    for text in texts:
        assert RULES[rule].check_value(Value("title", text, "braced", "bibtex")), text
        assert RULES[rule] in Triggers([RULES[rule]]).rules_for(text), text


@pytest.mark.parametrize("dialect", ["bibtex", "biblatex"])
def test_a_rule_finds_nothing_in_entries_of_other_shapes(dialect):
    rules = [rule for rule in rules_for("all") if rule.only_if]
    unspared = [replace(rule, only_if=None) for rule in rules]
    sources = [rule.example for rule in rules] + [generate.bibliography(Random(seed)) for seed in range(200)]
    for source in sources:
        database = open_database(source, dialect=dialect)
        found = [described(Linter(database, each).all_findings()) for each in (rules, unspared)]
        assert found[0] == found[1], source
