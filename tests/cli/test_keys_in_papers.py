"""Keys that mean different things in different parts of a paper."""

import pytest

from tests.support import run_bibtui

ALPHA, BETA = "@misc{%s, title = {Alpha}}\n", "@misc{%s, title = {Beta}}\n"
SEPARATE = {
    "chapterbib": {
        "p.tex": r"\usepackage{chapterbib}\include{c1}\include{c2}",
        "c1.tex": r"\cite{k}\bibliography{a}",
        "c2.tex": r"\cite{k}\bibliography{b}",
    },
    "refsection": {
        "p.tex": r"\addbibresource{a.bib}\cite{k}\begin{refsection}[b.bib]\cite{k}\end{refsection}"
    },
    "bibunits": {"p.tex": r"\cite{k}\putbib[a] \cite{k}\putbib[b]"},
}


@pytest.fixture
def run(tmp_path):
    def run(texts, *arguments):
        for name, text in texts.items():
            (tmp_path / name).write_text(text)
        done = run_bibtui(*arguments, cwd=tmp_path)
        now = {name: (tmp_path / name).read_text() for name in texts}
        return done, {name: text for name, text in now.items() if text != texts[name]}

    return run


@pytest.mark.parametrize("paper", SEPARATE.values(), ids=SEPARATE)
@pytest.mark.parametrize("second", [ALPHA, BETA])
def test_separate_bibliographies_may_share_a_key_or_a_work(run, paper, second):
    texts = {"a.bib": ALPHA % "k", "b.bib": second % "k", **paper}
    done, changed = run(
        texts, "check", "p.tex", "--fix", "--unsafe-fixes", "--select", "duplicate-key,duplicate-entry"
    )
    assert (done.returncode, done.out, changed) == (0, "", {})


@pytest.mark.parametrize("paper", SEPARATE.values(), ids=SEPARATE)
def test_such_a_key_is_not_renamed_in_the_other_bibliographys_citations(run, paper):
    done, changed = run(
        {"a.bib": ALPHA % "k", "b.bib": BETA % "k", **paper}, "rename", "a.bib", "k", "x", "--tex", "p.tex"
    )
    assert (done.returncode, changed) == (2, {})
    assert "b.bib is a separate bibliography" in done.err


def test_files_that_are_read_together_may_not_share_a_key(run):
    texts = {"a.bib": ALPHA % "k", "b.bib": BETA % "k", "p.tex": r"\cite{k}\bibliography{a,b}"}
    assert "[duplicate-key]" in run(texts, "check", "p.tex")[0].out


TWINS = {"a.bib": ALPHA % "smith" + BETA % "Smith", "p.tex": r"\cite{smith} \cite{Smith}\bibliography{a}"}


@pytest.mark.parametrize(
    ("arguments", "cited"),
    [
        (["check", "p.tex", "--fix"], None),
        (["check", "p.tex", "--fix", "--unsafe-fixes"], r"\cite{smith} \cite{Smithb}"),
        (["rename", "a.bib", "Smith", "beta", "--tex", "p.tex"], r"\cite{smith} \cite{beta}"),
        (["rename", "a.bib", "smith", "alpha", "--tex", "p.tex"], r"\cite{alpha} \cite{Smith}"),
    ],
)
def test_of_two_keys_that_differ_in_case_each_keeps_its_citations(run, arguments, cited):
    assert run(TWINS, *arguments)[1].get("p.tex") == (cited and cited + r"\bibliography{a}")


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("p.typ", '= H <intro>\n@intro @k\n#bibliography("a.bib")'),
        ("p.tex", r"\addbibresource{a.bib}\defbibentryset{intro}{k}\cite{intro}"),
    ],
)
def test_a_name_that_the_paper_defines_is_taken(run, name, text):
    done, changed = run({"a.bib": ALPHA % "k", name: text}, "rename", "a.bib", "k", "intro", "--tex", name)
    assert (done.returncode, changed) == (2, {})
    assert "has a label of that name" in done.err


def test_rename_warns_of_citations_that_it_captures_or_leaves_behind(run):
    texts = {
        "a.bib": ALPHA % "k",
        "p.tex": r"\cite{k,ghost}\bibliography{a}",
        "q.tex": r"\cite{k}\bibliography{a}",
    }
    done, changed = run(texts, "rename", "a.bib", "k", "ghost", "--tex", "p.tex")
    assert list(changed) == ["a.bib", "p.tex"]
    assert "p.tex already cites ghost" in done.err
    assert "q.tex cites k too" in done.err


@pytest.mark.parametrize(("backend", "failing"), [("bibtex", "old"), ("biber", "oru19")])
def test_the_backend_flag_decides_how_keys_match(run, backend, failing):
    texts = {
        "a.bib": "@misc{Oru19, title = {Moss}, ids = {old}}\n",
        "p.tex": r"\cite{old,oru19}\bibliography{a}",
    }
    done, _ = run(
        texts, "check", "p.tex", "--backend", backend, "--select", "missing-citation,miscased-citation"
    )
    [line] = done.out.splitlines()
    assert f" {failing}" in line
