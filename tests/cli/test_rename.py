import re

import pytest

from tests.support import run_bibtui

FILES = {
    "refs.bib": "@misc{c, crossref={old}}\n@misc{old, year=1}\n",
    "p.tex": "\\input{one}\n",
    "one.tex": "\\cite{c,old}\n",
    "p.md": "[@old]\n",
    "p.aux": "\\citation{old}\n",
}


@pytest.fixture
def rename(tmp_path):
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)

    def rename(*arguments):
        done = run_bibtui("rename", "refs.bib", *arguments, cwd=tmp_path)
        texts = {name: (tmp_path / name).read_text() for name in FILES}
        return done, {name: text for name, text in texts.items() if text != FILES[name]}

    return rename


def test_references_and_citations_follow(rename):
    done, changed = rename("old", "new", "--tex", "p.tex", "--tex", "p.md", "--tex", "one.tex")
    assert done.returncode == 0
    assert changed == {name: FILES[name].replace("old", "new") for name in ("refs.bib", "one.tex", "p.md")}


def test_diff_writes_nothing(rename):
    done, changed = rename("old", "new", "--tex", "p.tex", "--diff")
    assert (done.returncode, changed) == (0, {})
    assert {"+@misc{new, year=1}", "--- one.tex", "+\\cite{c,new}"} <= set(done.out.splitlines())


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["old", "C"], "taken by c"),
        (["olf", "new"], "did you mean old"),
        (["old", "new", "--tex", "gone.tex"], "no such file"),
        (["old", "new", "--tex", "p.aux"], "give the .tex file"),
        (["old", "new", "--tex", "p.md", "--tex", "p.tex"], "read-only"),
    ],
)
def test_a_refusal_changes_nothing(rename, tmp_path, arguments, cause):
    (tmp_path / "one.tex").chmod(0o444)
    done, changed = rename(*arguments)
    assert (done.returncode, changed) == (2, {})
    assert cause in done.err


def test_the_papers_other_files_count(tmp_path):
    texts = {
        "a.bib": "@misc{smith, year=1776}\n",
        "b.bib": "@misc{smith2020, crossref={smith}}\n",
        "p.tex": "\\cite{smith,smith2020}\\bibliography{b,a}\n",
        "c.bib": "@misc{smith, year=1999}\n",
        "q.tex": "\\cite{smith}\\bibliography{c,a}\n",
    }
    for name, text in texts.items():
        (tmp_path / name).write_text(text)

    def rename(new):
        done = run_bibtui("rename", "a.bib", "smith", new, "--tex", "p.tex", "--tex", "q.tex", cwd=tmp_path)
        return done, {
            name: now for name, text in texts.items() if (now := (tmp_path / name).read_text()) != text
        }

    done, changed = rename("smith2020")
    assert (done.returncode, changed) == (2, {})
    assert "taken by smith2020 at b.bib:1" in done.err
    done, changed = rename("adam")
    assert changed == {name: re.sub(r"smith\b", "adam", texts[name]) for name in ("a.bib", "b.bib", "p.tex")}
    assert "q.tex takes smith from c.bib" in done.err
