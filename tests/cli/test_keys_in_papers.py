"""Keys that mean different things in different parts of a paper."""

import subprocess

import pytest

from bibtui.core import parse
from tests.support import require, run_bibtui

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


def printed_by_pandoc(folder):
    require("pandoc")
    return subprocess.run(
        ["pandoc", "-C", "-t", "plain", "m.md"], cwd=folder, capture_output=True, check=True
    ).stdout


IN_TWO_FILES = {
    "a.bib": ALPHA % "k",
    "b.bib": BETA % "k",
    "m.md": "---\nbibliography: [a.bib, b.bib]\n---\n@k\n",
}
IN_ONE_FILE = {"a.bib": ALPHA % "k" + BETA % "k", "m.md": "---\nbibliography: a.bib\n---\n@k\n"}


@pytest.mark.parametrize(
    ("texts", "command"),
    [
        (IN_TWO_FILES, "rename a.bib k x --tex m.md"),
        (IN_TWO_FILES, "rename b.bib k x --tex m.md"),
        (IN_TWO_FILES, "check m.md --fix --unsafe-fixes --select duplicate-key"),
        (IN_ONE_FILE, "check m.md --fix --unsafe-fixes --select duplicate-key"),
    ],
)
def test_pandoc_takes_the_last_entry_with_a_key(run, tmp_path, texts, command):
    assert "Pandoc prints this one in its place" in run(texts, "check", "m.md")[0].out
    before = printed_by_pandoc(tmp_path)
    done, changed = run(texts, *command.split())
    assert (done.returncode, b"Beta" in before) == (0, True)
    assert changed
    assert printed_by_pandoc(tmp_path) == before


BESIDE = {"a.bib": ALPHA % "x", "b.bib": BETA % "Oru2020", "p.tex": r"\cite{Oru2020}\bibliography{a,b}"}


def test_a_new_key_avoids_those_of_the_other_files_of_a_paper_nearby(run):
    ris = "TY  - BOOK\nAU  - Oru, Pia\nTI  - Silt\nPY  - 2020\nER  - \n"
    assert run(BESIDE | {"n.ris": ris}, "add", "a.bib", "n.ris")[0].out == "Oru2020a\n"


@pytest.mark.parametrize(
    "command", [["rename", "a.bib", "x", "oru2020"], ["add", "a.bib", "@misc{oru2020, title={C}}"]]
)
def test_a_given_key_that_such_a_file_has_gets_a_warning(run, command):
    done, _ = run(BESIDE, *command)
    assert "the key oru2020 will be there twice: p.tex also reads it from b.bib" in done.err


@pytest.mark.parametrize("checked", ["a.bib", "q.tex"])
def test_fixes_leave_a_key_that_another_paper_cites(run, checked):
    texts = {"a.bib": ALPHA % "a" + ALPHA % "b" + ALPHA % "c", "p.tex": r"\cite{b}\bibliography{a}"}
    texts["q.tex"] = r"\nocite{*}\bibliography{a}"
    done, changed = run(texts, "check", checked, "--fix", "--unsafe-fixes", "--select", "duplicate-entry")
    assert changed == {"a.bib": ALPHA % "a" + ALPHA % "b"}
    assert "b is not renamed or removed, as p.tex cites it" in done.err


def _markdown(other):
    return f"---\nbibliography: [a.bib, {other}]\n---\n@k @lee\n"


EMBEDDED = "\\begin{filecontents*}%s{\\jobname.bib}\n@misc{lee, title={L}}\n\\end{filecontents*}\n"
ELSEWHERE = {
    "json": {"m.md": _markdown("z.json"), "z.json": '[{"type": "book", "id": "lee"}]'},
    "yaml": {"m.md": _markdown("z.yaml"), "z.yaml": "references:\n- type: book\n  id: lee\n"},
    "ris": {"m.md": _markdown("z.ris"), "z.ris": "TY  - BOOK\nID  - lee\nER  - \n"},
    "hayagriva": {"m.typ": '@k @lee #bibliography(("a.bib", "z.yml"))', "z.yml": "lee:\n  type: book\n"},
    "filecontents": {"p.tex": EMBEDDED % "" + r"\cite{k,lee}\bibliography{\jobname,a}"},
}


@pytest.mark.parametrize("paper", ELSEWHERE.values(), ids=ELSEWHERE)
def test_a_key_in_a_bibliography_that_is_not_opened_is_neither_missing_nor_free(run, paper):
    texts, main = {"a.bib": ALPHA % "k", **paper}, next(iter(paper))
    assert run(texts, "cited", main)[0].out == ""
    done, changed = run(texts, "rename", "a.bib", "k", "lee", "--tex", main)
    assert (done.returncode, changed, "the key lee is taken" in done.err) == (2, {}, True)


@pytest.mark.parametrize(("option", "is_lost"), [("[overwrite]", True), ("", False)])
def test_a_file_that_each_run_writes_anew_gets_a_warning(run, option, is_lost):
    texts = {"p.bib": ALPHA % "lee", "p.tex": EMBEDDED % option + r"\cite{lee}\bibliography{p}"}
    assert ("each run writes p.bib anew" in run(texts, "check", "p.tex")[0].out) == is_lost


def test_a_copy_for_bibtex_serves_an_alias_that_a_field_cites(run):
    bib = "@misc{a, title={A}, date={2001}, note={See \\cite{old}}}\n@misc{b, ids={old}, title={B}}\n"
    texts = {"r.bib": bib, "p.tex": r"\addbibresource{r.bib}\cite{a}"}
    done, _ = run(texts, "export", "p.tex", "--to", "bib", "--as", "bibtex")
    assert parse(done.out)["old"].fields["title"] == "B"
