"""The rules and their fixes on real bibliographies, with BibTeX as the judge."""

from collections import Counter

import pytest

from bibtui.core import load, parse
from bibtui.core.model.database import Database
from bibtui.lint.engine import Linter
from tests.lint.helpers import fix_all, names, rules_for
from tests.oracle import read_with_bibtex, run_style
from tests.support import EXAMPLE, real_files, texlive_file


def addresses(document):
    return [(entry.key, entry.fields.get("url"), entry.fields.get("file")) for entry in document.entries]


@pytest.mark.parametrize("path", real_files())
def test_safe_fixes_add_no_bibtex_error_lose_no_entry_and_alter_no_address(path):
    document = load(path)
    original, before = document.to_bytes(), addresses(document)
    if not fix_all(document.database, rules_for(""), unsafe=False):
        assert document.to_bytes() == original
        return
    assert Counter(addresses(parse(document.to_bytes()))) == Counter(before)
    old, new = (
        read_with_bibtex(data, ["title"], names=["author"]) for data in (original, document.to_bytes())
    )
    assert len(new.errors) <= len(old.errors)
    assert len(new.warnings) <= len(old.warnings)
    assert {entry.key for entry in old.entries} <= {entry.key for entry in new.entries}


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        # BibTeX gives the same two warnings, for the entry that is a whole journal.
        ("xampl.bib", {"missing-field", "author-spelling"}),
        ("biblatex-examples.bib", {"unprotected-capitals"}),
        (
            "tugboat.bib",
            {
                "corporate-name",
                "doi-url",
                "name-initials",
                "page-backwards",
                "page-dash",
                "page-shortened",
                "repeated-field",
            }
            | {"unprotected-capitals", "proper-noun", "sentence-capital", "name-hyphen", "author-spelling"},
        ),
    ],
)
def test_good_files_come_out_nearly_silent(name, expected):
    document = load(texlive_file(name))
    findings = Linter(document.database, rules_for("")).all_findings()
    assert set(names(findings)) <= expected
    assert "error" not in {finding.severity for finding in findings}
    # Over forty years, TUGboat's authors did sign in several ways.
    assert (
        len([each for each in names(findings) if each not in ("doi-url", "author-spelling")])
        <= 2 + len(document.entries) // 200
    )


def test_after_its_fixes_bibtex_accepts_the_example_without_a_warning():
    document = parse(EXAMPLE.read_bytes())
    assert run_style(document.to_bytes()).errors
    assert fix_all(document.database, rules_for(""), unsafe=True) >= 10
    assert Linter(Database([document]), rules_for("")).all_findings() == []
    run = run_style(document.to_bytes())
    assert (run.errors, run.warnings) == ([], [])
