"""Every rule's example and its remedy, built with the real pdfLaTeX through BibTeX and Biber."""

import re
from pprint import pformat

import pytest

from benchmarks.building import ROUTES
from bibtui.core import parse
from bibtui.lint.engine import Linter
from bibtui.lint.manual import remedy
from bibtui.lint.rules import RULES
from tests.lint.helpers import open_database
from tests.support import require


def source(text):
    """The text as a file, with an entry to print if it has none."""
    return (text + "\n" + "@misc{z, note = {Last}}\n" * (not parse(text).entries)).encode()


def findings(rule, route):
    """What the rule says for the very paper that is built."""
    database = open_database(source(rule.example), dialect=route.dialect)
    return Linter(database, [rule], route.toolchain).all_findings()


def applies(rule, route):
    # The limits are bibtui's own, and no program's.
    return rule.name != "over-limit" and bool(findings(rule, route))


def is_safe(rule):
    return "(safe fix)" in remedy(rule).heading


@pytest.fixture(scope="module", params=ROUTES)
def built(request, tmp_path_factory):
    """The route, and by rule the builds of its example and remedy. A safe fix is tried on both routes."""
    for program in ("pdflatex", request.param):
        require(program)
    route = ROUTES[request.param]
    rules = [rule for rule in RULES.values() if applies(rule, route) or is_safe(rule)]
    builder = route(tmp_path_factory.mktemp(request.param))
    examples = builder.build([source(rule.example) for rule in rules])
    remedies = builder.build([source(remedy(rule).text) for rule in rules])
    return route, dict(zip(rules, zip(examples, remedies, strict=True), strict=True))


def words(build):
    return set(re.findall(r"\w+", build.printed.lower()))


def test_severity_follows_the_build(built):
    route, builds = built
    wrong = {}
    for rule, (example, mended) in builds.items():
        if applies(rule, route):
            is_error = any(finding.severity == "error" for finding in findings(rule, route))
            if is_error and not (example.errors or example.dropped or words(mended) != words(example)):
                wrong[rule.name] = f"an error, but it prints {example.printed!r}"
            if not is_error and example.errors:
                wrong[rule.name] = f"no error, but {example.errors[0]}"
    assert not wrong, pformat(wrong)


def test_every_remedy_builds(built):
    route, builds = built
    failing = {
        rule.name: mended.errors[0]
        for rule, (example, mended) in builds.items()
        if mended.errors and (applies(rule, route) or not example.errors)
    }
    assert not failing, pformat(failing)
    assert sum(bool(example.errors) for example, _ in builds.values()) > 20
