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
