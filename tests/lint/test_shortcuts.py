"""What a rule says it can be spared, in `passes` and `only_if`, it has nothing to say about."""

import re
from dataclasses import replace
from random import Random

import pytest

from bibtui.lint.engine import Linter
from bibtui.lint.rules import RULES
from bibtui.lint.value import Value
from tests.lint import generate
from tests.lint.helpers import described, open_database, rules_for

# For each field: how a value starts, its words, and what stands between them.
PARTS = {
    "author": (
        "Oru, ",
        "Pia Pia Ugo Lind Wei-ming Lind-Horn And Jr Sr II Junior M. J. JH ORU Et Al Of van Team Ministry",
        [" ", " ", " ", ", ", "-", " and Oru, ", "  and\n  Lind, ", " and ", "; "],
    ),
    "title": (
        "",
        "Moss moss of A D 3D 12 mRNA DNA {DNA} {M}oss {m}RNA {3}D peat. Why? {A}",
        [" ", " ", " ", "-", ": ", ", ", ""],
    ),
    "doi": ("10.1000/", "a 1 x_y (2) . , ; \\_ 10.1000 doi.org", ["", "", ".", "/", "-", " "]),
}


@pytest.mark.parametrize("rule", [rule for rule in RULES.values() if rule.passes], ids=repr)
def test_a_rule_finds_nothing_in_the_values_that_it_passes(rule):
    [field] = [field for field in PARTS if field in rule.fields]
    start, words, gaps = PARTS[field]
    random, passed = Random(0), 0
    for _ in range(4000):
        first, *rest = random.choices(words.split(), k=random.randint(1, 4))
        text = start + first + "".join(random.choice(gaps) + word for word in rest)
        if re.fullmatch(rule.passes, text):
            passed += 1
            value = Value(field, text, "braced", "bibtex")
            assert not (re.search(rule.trigger, text) and rule.check_value(value)), text
    assert passed > 300


@pytest.mark.parametrize("dialect", ["bibtex", "biblatex"])
def test_a_rule_finds_nothing_in_entries_of_other_shapes(dialect):
    rules = [rule for rule in rules_for("all") if rule.only_if]
    unspared = [replace(rule, only_if=None) for rule in rules]
    sources = [rule.example for rule in rules] + [generate.bibliography(Random(seed)) for seed in range(200)]
    for source in sources:
        database = open_database(source, dialect=dialect)
        found = [described(Linter(database, each).all_findings()) for each in (rules, unspared)]
        assert found[0] == found[1], source
