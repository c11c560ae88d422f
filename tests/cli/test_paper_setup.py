"""How a paper asks for its references, held against a real build."""

import json
import subprocess

import pytest

from tests.support import require, run_bibtui
from tests.ui.driver import running

BIB = "@book{a, author = {Oru, Pia}, title = {Moss}, publisher = {Fen}, year = 2001}\n"
NATBIB, PLAIN, PLAINNAT = (
    r"\usepackage{natbib}",
    r"\bibliographystyle{plain}",
    r"\bibliographystyle{plainnat}",
)
PAPERS = {
    "no style": ("", r"\cite{a}", "there is no \\bibliographystyle"),
    "a misspelt style": ("", r"\cite{a}\bibliographystyle{plian}", "plian.bst is neither"),
    "two styles": (PLAINNAT + NATBIB, r"\cite{a}" + PLAIN, "calls a second one an error"),
    "no natbib": ("", r"\citep[p. 3]{a}" + PLAIN, "\\citep is undefined"),
    "no biblatex": (NATBIB, r"\autocite{a}" + PLAINNAT, "\\autocite is undefined"),
    "both packages": (NATBIB + r"\usepackage{biblatex}", r"\cite{a}", "cannot both"),
    "no authors": (r"\usepackage[numbers]{natbib}", r"\citet{a}" + PLAIN, "(author?)"),
    "sound": (NATBIB, r"\citet{a}" + PLAINNAT, ""),
    "its own command": (r"\newcommand{\citep}{\cite}", r"\citep{a}" + PLAIN, ""),
    "one of two styles": ("", rf"\cite{{a}}\ifdim1pt>2pt{PLAINNAT}\else{PLAIN}\fi", ""),
}


@pytest.fixture
def paper(tmp_path):
    def write(preamble, body):
        (tmp_path / "r.bib").write_text(BIB)
        document = rf"\begin{{document}}{body}\bibliography{{r}}\end{{document}}"
        (tmp_path / "p.tex").write_text(rf"\documentclass{{article}}{preamble}{document}")
        return tmp_path / "p.tex"

    return write


def builds(folder):
    latex = ["pdflatex", "-draftmode", "-interaction=nonstopmode", "-halt-on-error", "p"]
    for command in (latex, ["bibtex", "p"], latex, latex):
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
        if done.returncode:
            return False
    return "Author undefined" not in done.stdout


@pytest.mark.parametrize(("preamble", "body", "message"), PAPERS.values(), ids=PAPERS)
def test_a_paper_has_a_problem_just_if_it_fails(paper, preamble, body, message):
    require("pdflatex")
    path = paper(preamble, body)
    found = json.loads(run_bibtui("check", path, "--select", "paper-setup", "--format", "json").out)
    assert [message in each["message"] for each in found] == [True] * bool(message)
    assert builds(path.parent) == (not message)


def test_a_class_that_may_set_the_style_is_trusted(paper):
    path = paper("", r"\citep{a}")
    path.write_text(path.read_text().replace("{article}", "{moss-letters}"))
    assert run_bibtui("check", path).returncode == 0


def test_a_resource_without_its_suffix_is_named(paper):
    path = paper(r"\usepackage{biblatex}\addbibresource{r}", r"\cite{a}")
    assert "cannot find the bibliography r; write r.bib [unread-file]" in run_bibtui("check", path).out


async def test_the_app_does_not_say_no_problems(paper):
    async with running(paper("", r"\cite{a}")) as app:
        assert ("(set-up: m)" in app.screen, "no problems" in app.screen) == (True, False)
        await app.type("m")
        await app.type("warning", "enter")
        assert "there is no \\bibliographystyle" in app.screen
