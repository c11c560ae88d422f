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


def test_two_letter_cases_of_one_key_and_citations_in_fields(tmp_path):
    (tmp_path / "r.bib").write_text("@misc{Oru19, note={In \\cite{b}}}\n@misc{b,}\n@misc{Lind,}\n")
    (tmp_path / "p.tex").write_text("\\cite{Oru19}\n\\cite{oru19,lind}\\bibliography{r}\n")
    done = run_bibtui("cited", "p.tex", "--format=json", cwd=tmp_path)
    assert json.loads(done.out) == [
        {"status": "miscased", "key": "oru19", "file": "p.tex", "line": 2, "nearest": "Oru19"}
    ]
    assert done.returncode == 1
    exported = run_bibtui("export", "r.bib", "--cited-in=p.tex", "--to=csl-json", cwd=tmp_path)
    assert [item["id"] for item in json.loads(exported.out)] == ["Oru19", "b", "Lind"]


def test_a_citation_that_is_never_closed_is_told(cited, tmp_path):
    done = cited("\\bibliography{refs}\\cite{lind}\n\\citep[p. 3]{oru2001, as \\emph{they} say.\n")
    assert "p.tex: a citation on line 2 is never closed, so its keys are not seen" in done.err
    assert run_bibtui("check", "p.tex", cwd=tmp_path).out.count("never closed") == 1
