"""`bibtui rules`."""

import json

from bibtui.lint.rules import ALL_RULES
from tests.support import ROOT, run_bibtui


def test_lists_every_rule():
    lines = [line.split() for line in run_bibtui("rules").out.splitlines() if line.startswith("  ")]
    assert [line[:2] for line in lines] == [[rule.name, rule.severity] for rule in ALL_RULES.values()]


def test_explains_one_with_its_example_and_fix():
    out = run_bibtui("rules", "page-dash").out
    assert out.startswith("page-dash: A page range is not written with --\nhint, bibtex only\n")
    assert out.index("{173-198}") < out.index("Use instead (safe fix)") < out.index("{173--198}")


def test_json():
    [rule] = json.loads(run_bibtui("rules", "name-order", "--format", "json").out)
    assert (rule["name"], rule["default"], rule["dialects"]) == ("name-order", False, ["bibtex", "biblatex"])
    assert rule["instead"] != rule["example"] and rule["instead"].startswith("@")


def test_an_unknown_rule_names_the_nearest():
    done = run_bibtui("rules", "mojibak")
    assert (done.returncode, done.err) == (2, "bibtui: no rule mojibak; did you mean mojibake?\n")


def test_the_docs_page_is_current():
    page = run_bibtui("rules", "--format", "markdown", env={"PYTHONUTF8": "1"}).out
    advice = "run `bibtui rules --format markdown > docs/rules.md`"
    assert page == (ROOT / "docs" / "rules.md").read_text(encoding="utf-8"), advice
