"""A paper's own commands in a reference, judged by building the paper."""

import subprocess

import pytest

from tests.support import require, run_bibtui

DEFINITIONS = r"""
\usepackage{amsmath,amssymb,hyperref}
\newcommand{\reals}{\mathbb{R}} \def\vx{x_{1}} \newcommand*\plane{{\mathbb R}^2}
{\def\L{\mathcal{L}}} \DeclareMathOperator{\rank}{rank}
\newcommand{\either}{\ensuremath{\mathbb{N}}} \newcommand{\inline}{$\alpha$}
\newcommand{\word}{\textsc{Moss}} \newcommand{\later}{\alpha} \renewcommand{\later}{alpha}
\newcommand{\site}{\url{a_b}}
"""


def builds(folder):
    require("pdflatex")
    latex = ["pdflatex", "-draftmode", "-interaction=nonstopmode", "-halt-on-error"]
    commands = (latex, ["bibtex"], latex)
    return not any(
        subprocess.run([*each, "paper"], cwd=folder, capture_output=True).returncode for each in commands
    )


def write(folder, text, preamble=""):
    body = r"\cite{a}\bibliographystyle{plain}\bibliography{refs}"
    paper = rf"\documentclass{{article}}{DEFINITIONS}\begin{{document}}{body}\end{{document}}"
    (folder / "paper.tex").write_text(paper)
    (folder / "refs.bib").write_text(
        f"{preamble}@misc{{a, author = {{Oru, Pia}}, title = {{Moss {text}}}}}\n"
    )


def test_those_that_work_in_text_or_stand_in_math_are_left_alone(tmp_path):
    write(tmp_path, r"in \either, \inline, \word, \later, \site, {{\L}}, $\reals$ and $\rank \vx$")
    assert builds(tmp_path)
    assert run_bibtui("check", "paper.tex", cwd=tmp_path).stdout == b""


@pytest.mark.parametrize("text", [r"in \reals^3", r"on \plane, at \vx", r"of full \rank", r"in \ours"])
def test_one_that_needs_math_is_found_in_text_and_fixed(tmp_path, text):
    write(tmp_path, text, '@preamble{"\\newcommand{\\ours}{\\mathcal{O}}"}\n')
    assert not builds(tmp_path)
    assert b"outside math stops LaTeX" in run_bibtui("check", "paper.tex", cwd=tmp_path).stdout
    assert run_bibtui("check", "paper.tex", "--fix", cwd=tmp_path).returncode == 0
    (tmp_path / "paper.bbl").unlink()
    assert builds(tmp_path)


def test_hyperref_does_not_stand_in_for_babel(tmp_path):
    write(tmp_path, r"or \foreignlanguage{english}{peat}")
    assert not builds(tmp_path)
    assert rb"needs \usepackage{babel}" in run_bibtui("check", "paper.tex", cwd=tmp_path).stdout
