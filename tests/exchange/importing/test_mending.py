import json
from dataclasses import replace

import pytest

from bibtui.core import parse
from bibtui.library.library import Library
from bibtui.lint.engine import Linter
from bibtui.lint.selection import choose_rules
from tests.exchange.formats.test_medline import NBIB
from tests.exchange.helpers import OFFLINE, library_of, plan, typeset

PASTED = r"""@string{jj = "Moss & Peat"}
@article{a, author={Garc\'{\i}a, Ana and }, title={R&D at 5% for α_2 #1 in ℝ &amp; \beta ♀}, journal=jj,
  year=2020, abstract={50% of #moss}, keywords={5%}, url={http://example.org/a_b%20c&d}}"""
RECORD = {"title": "«Bogs» ≲ ☉ ℉ 𝔤 ‴\u2009①", "author": ["Garcı́a, Pia"], "issued": 2001, "keyword": "β & 5%"}


@pytest.mark.parametrize("dialect", ["bibtex", "biblatex"])
def test_what_is_added_builds_and_has_no_errors(tmp_path, dialect):
    library = library_of("", dialect)
    for source in (PASTED, json.dumps(RECORD), NBIB):
        library.apply(plan(library, source).change)
    findings = Linter(library.database, choose_rules()).all_findings()
    assert [each.message for each in findings if each.severity == "error"] == []
    printed = " ".join(typeset(tmp_path, library.documents[0].to_bytes(), dialect).split())
    assert r"Moss \& Peat" in printed and "[female sign]" in printed
    assert library.database.find("a").fields["url"] == "http://example.org/a_b%20c&d"


def test_what_is_mended_and_what_cannot_be_is_said():
    pasted = r"@misc{a, title={R&D ♀}} @misc{b, title={Мох}} @misc{c, title={\ce{H2O} by Wałęsa}}"
    assert [note.partition(";")[0] for note in plan(library_of(), pasted).notes] == [
        "mended unescaped-special in a",
        "wrote stand-ins for signs that LaTeX lacks in a",
        r"pdfLaTeX needs \usepackage[T1]{fontenc} for letters in c",
        "b: М о х stop pdfLaTeX",
        r"c: \ce needs \usepackage{mhchem}",
    ]


def test_a_unicode_engine_keeps_its_characters():
    library = Library([parse("")], replace(OFFLINE, engine="lualatex"), "biblatex")
    addition = plan(library, "@misc{a, title={α ♀ Мох}}")
    assert ("α ♀ Мох" in addition.preview, addition.notes) == (True, [])
