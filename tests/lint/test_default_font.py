"""What XeLaTeX leaves out of a reference, as its default font lacks it."""

import re
import subprocess

import pytest

from bibtui.core.model.toolchain import Toolchain
from bibtui.lint.latex.setup import Setup
from tests.support import require, run_bibtui

ENTRY = "@article{a, author = {Oru, Pia}, title = {%s}, journal = {Bogs}, year = 2001}\n"
BY_BIBTEX = "", r"\bibliographystyle{plain}\bibliography{refs}", "bibtex"
BY_BIBER = r"\usepackage{biblatex}\addbibresource{refs.bib}", r"\printbibliography", "biber"


def write_paper(folder, preamble, body):
    text = rf"\documentclass{{article}}{preamble}\begin{{document}}{body}\end{{document}}"
    (folder / "paper.tex").write_text(f"% !TEX program = xelatex\n{text}\n", "utf-8")


def left_out(folder, *programs):
    require("xelatex")
    latex = ["xelatex", "-no-pdf", "-interaction=nonstopmode"]
    for command in (latex, *(each for program in programs for each in ([program], latex))):
        subprocess.run([*command, "paper"], cwd=folder, capture_output=True, check=True)
    return set(re.findall("Missing character: There is no (.) ", (folder / "paper.log").read_text("utf-8")))


def test_every_character_that_is_blamed_is_left_out(tmp_path):
    setup = Setup(Toolchain("bibtex", "xelatex", "plain", tmp_path, "article"), "bibtex")
    blamed = set(filter(setup.is_left_out, map(chr, [*range(0xA1, 0x530), *range(0x1E00, 0x2800)])))
    write_paper(tmp_path, "", "\n\n".join(blamed))
    assert blamed <= left_out(tmp_path)
    assert blamed >= set("αЖ≤") and blamed.isdisjoint("éőễΩ")


@pytest.mark.parametrize("route", [BY_BIBTEX, BY_BIBER], ids=["bibtex", "biber"])
def test_the_safe_fix_brings_the_signs_back(tmp_path, route):
    preamble, listing, program = route
    require(program)
    write_paper(tmp_path, rf"\usepackage{{fontspec}}{preamble}", rf"\cite{{a}}{listing}")
    (tmp_path / "refs.bib").write_text(ENTRY % "The α phase at ≤ 4 bar", "utf-8")
    assert left_out(tmp_path, program) == {"α", "≤"}
    done = run_bibtui("check", "paper.tex", cwd=tmp_path)
    assert "warning: the default font has no α ≤, which LaTeX leaves out" in done.stdout.decode()
    assert run_bibtui("check", "paper.tex", "--fix", cwd=tmp_path).returncode == 0
    assert left_out(tmp_path, program) == set()


@pytest.mark.parametrize(
    ("preamble", "is_reported"),
    [
        (r"\usepackage{fontspec,amsmath}", True),
        ("\\usepackage{fontspec}% \\setmainfont{Noto Serif}\n", True),
        (r"\usepackage{fontspec}\setmainfont{Noto Serif}", False),
        (r"\usepackage{babel}\babelfont{rm}{Noto Serif}", False),
        (r"\usepackage{libertinus}", False),
    ],
)
def test_nothing_is_said_if_the_paper_may_have_another_font(tmp_path, preamble, is_reported):
    write_paper(tmp_path, preamble, rf"\cite{{a}}{BY_BIBTEX[1]}")
    (tmp_path / "refs.bib").write_text(ENTRY % "Мох", "utf-8")
    done = run_bibtui("check", "paper.tex", "--select", "unsupported-character", cwd=tmp_path)
    assert ("choose a font with \\setmainfont" in done.stdout.decode()) == is_reported
    assert done.returncode == is_reported
