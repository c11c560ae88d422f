import json

import pytest

from tests.support import run_bibtui


@pytest.fixture
def cited(tmp_path):
    (tmp_path / "refs.bib").write_text("@misc{oru2001, crossref={p}}\n@misc{lind,}\n@misc{p,}\n")

    def cited(text, *arguments):
        (tmp_path / "p.tex").write_text(text)
        return run_bibtui("cited", "p.tex", *arguments, cwd=tmp_path)

    return cited


def test_missing_keys_fail(cited):
    done = cited("\\bibliography{refs}\n\\cite{oru2001,lnid}")
    assert done.returncode == 1
    assert done.out.splitlines() == [
        "p.tex:2:15: missing lnid; did you mean lind?",
        "refs.bib:2:1: unused lind",
    ]


def test_unused_keys_do_not(cited):
    done = cited(r"\cite{oru2001}", "--bib", "refs.bib", "--format", "json")
    assert done.returncode == 0
    assert json.loads(done.out) == [
        {"status": "unused", "key": "lind", "file": "refs.bib", "line": 2, "nearest": None}
    ]


@pytest.mark.parametrize(
    ("text", "cause"),
    [("", "names no bibliography"), (r"\bibliography{gone}", "cannot find the bibliography")],
)
def test_without_a_bibliography_it_cannot_run(cited, text, cause):
    done = cited(text)
    assert done.returncode == 2
    assert cause in done.err
