import subprocess
from pathlib import Path

import pytest

from bibtui.manuscript.nearby import papers_loading


@pytest.fixture
def papers(tmp_path, monkeypatch):
    def papers(bib, files):
        for name, text in {bib: "", **files}.items():
            (tmp_path / "project" / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / "project" / name).write_text(text)
        monkeypatch.chdir(tmp_path / "project")
        monkeypatch.setattr(subprocess, "run", lambda *_, **__: pytest.fail("ran a program"))
        return [path.as_posix() for path in papers_loading(Path(bib))]

    return papers


def test_the_paper_with_most_citations_comes_first(papers):
    files = {
        "abstract.tex": r"\documentclass{article}\cite{a}\bibliography{refs}",
        "thesis.tex": r"\documentclass{book}\input{one}\input{back}\input{absent}",
        "one.tex": r"\cite{a,b,c}",
        "back.tex": r"\bibliography{refs}",
        "talk.md": "---\nbibliography: refs.bib\n---\n@a @b",
        "other.tex": r"\documentclass{article}\cite{a}\bibliography{other}",
        "thesis.aux": r"\citation{a}\bibdata{refs}",
        "binary.tex": "\0",
    }
    assert papers("refs.bib", files) == ["thesis.tex", "talk.md", "abstract.tex"]


def test_the_folder_above_is_looked_at(papers):
    files = {"p.typ": '#bibliography("bib/refs.bib")', "q.typ": '#bibliography("refs.bib")', "refs.bib": ""}
    assert papers("bib/refs.bib", files) == ["p.typ"]


def test_a_crowded_folder_is_not_read_whole(papers):
    files = {f"{number}.tex": r"\bibliography{refs}" for number in range(300)}
    found = papers("refs.bib", files | {"main.tex": r"\bibliography{refs}"})
    assert found[0] == "main.tex"
    assert len(found) <= 200


def test_no_such_folder(tmp_path):
    assert papers_loading(tmp_path / "absent" / "refs.bib") == []
