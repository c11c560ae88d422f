import re
import subprocess

import pytest

from bibtui.core.model.toolchain import Toolchain
from bibtui.manuscript import Manuscript
from bibtui.manuscript.file_tree import FileTree
from bibtui.manuscript.toolchain import toolchain_of
from tests.manuscript.reading import cited_by_latex
from tests.support import require

ARTICLE = "\\documentclass{article}\n"


@pytest.fixture
def toolchain(write):
    return lambda files: toolchain_of(FileTree(write(files)))


@pytest.mark.parametrize(
    ("text", "backend", "style", "dialect"),
    [
        (r"\cite{a}", None, None, None),
        (r"\bibliographystyle{plain}\bibliography{r} % \usepackage{biblatex}", "bibtex", "plain", "bibtex"),
        (r"\usepackage{amsmath,biblatex}\bibliography{r}", "biber", "numeric", "biblatex"),
        ("\\usepackage[style = {apa}, % backend=bibtex,\n]{biblatex}", "biber", "apa", "biblatex"),
        (r"\usepackage[backend=bibtex8,bibstyle=ieee,style=apa]{biblatex}", "bibtex", "ieee", "biblatex"),
        (
            r"\PassOptionsToPackage{backend=bibtex}{biblatex}\usepackage{biblatex}",
            "bibtex",
            "numeric",
            "biblatex",
        ),
        (r"\bibliography{r}\printbibliography", "biber", None, "biblatex"),
        (r"\def\st{alpha}\newcommand{\refs}{\bibliographystyle{\st}}\refs", "bibtex", "alpha", "bibtex"),
        (
            r"\ifa\bibliographystyle{plain}\else\bibliographystyle{alpha}\fi\bibliography{r}",
            "bibtex",
            None,
            "bibtex",
        ),
        (r"\ifa\usepackage{biblatex}\else\bibliographystyle{plain}\fi\bibliography{r}", None, None, None),
    ],
)
def test_backend_and_style(toolchain, text, backend, style, dialect):
    found = toolchain({"p.tex": ARTICLE + text})
    assert (found.backend, found.style, found.dialect) == (backend, style, dialect)


@pytest.mark.parametrize(
    ("text", "latexmkrc", "engine"),
    [
        ("% \\usepackage{fontspec}", "", None),
        ("% !TEX program = xelatex", "$pdf_mode = 1;", "xelatex"),
        ("%!TeX TS-program = LuaLaTeXmk\n\\usepackage{fontspec}", "", "lualatex"),
        ("% !TeX program = txs:///pdflatex/[--shell-escape]", "", "pdflatex"),
        ("% !TEX program = latexmk", "", None),
        ("% arara: bibtex\n% arara: lualatex", "", "lualatex"),
        (r"\usepackage{fontspec}", "$pdf_mode = 1;", "xelatex"),
        (r"\usepackage{unicode-math,luacode}", "", "lualatex"),
        (r"\ifxetex\usepackage{fontspec}\else\usepackage[T1]{fontenc}\fi", "", None),
        (r"\iftoggle{x}{\usepackage{fontspec}}{}", "", None),
        (r"\newif\ifx\ifpdf\usepackage{cmap}\fi\usepackage{xeCJK}", "", "xelatex"),
        ("", "# $pdf_mode = 5;\n$pdf_mode = 4; # lua", "lualatex"),
        ("", "$pdf_mode = 1;\n$pdflatex = 'xelatex %O %S';", "xelatex"),
        ("", "$pdf_mode = 1;", "pdflatex"),
    ],
)
def test_engine(toolchain, text, latexmkrc, engine):
    found = toolchain({"p.tex": ARTICLE + text, ".latexmkrc": latexmkrc})
    assert found.engine == engine
    assert "fontspec" not in found.packages or engine in ("xelatex", "lualatex")


def test_a_chapter_of_a_paper_with_its_own_class_and_package(toolchain, tmp_path):
    files = {
        "parts/one.tex": r"\def\inchapter{x}",
        "main.tex": r"""\documentclass[11pt]{own}\usepackage[review]{acl}\usepackage[T2A, T1]{fontenc}
            \DeclareUnicodeCharacter{03B1}{$\alpha$}\newunicodechar{≤}{$\le$}\DeclareMathOperator*{\argmax}{x}
            % \newcommand{\commented}{}
            \begin{document}\input{parts/one}\bibliographystyle{plain}\bibliography{r}\end{document}""",
        "own.cls": r"""\LoadClass{article}\RequirePackage{url}\let\second\url\def\own@inner{}
            \DeclareOption{biblatex}{\RequirePackage{biblatex}\bibliographystyle{other}}""",
        "acl.sty": r"""\RequirePackage{natbib}\renewcommand\cite{\citep}\NewDocumentCommand\apj{}{ApJ}
            \expandafter\def\csname built\endcsname{}\bibliographystyle{acl_natbib}""",
    }
    assert toolchain(files) == Toolchain(
        backend="bibtex",
        style="acl_natbib",
        folder=tmp_path,
        document_class="own",
        base_class="article",
        packages=frozenset({"acl", "fontenc", "natbib", "url"}),
        font_encodings=frozenset({"T1", "T2A"}),
        commands=frozenset({"inchapter", "argmax", "second", "cite", "apj", "built"}),
        shorthands=frozenset({("inchapter", "x"), ("argmax", r"\mathop{}")}),
        characters=frozenset("\N{GREEK SMALL LETTER ALPHA}≤"),
    )


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("p.md", "@a", ("pandoc", None, None)),
        ("p.md", "---\ncsl: apa.csl\npdf-engine: lualatex\n---\n", ("pandoc", "lualatex", "apa.csl")),
        ("p.md", "    csl: apa.csl\n", ("pandoc", None, None)),
        (
            "p.Rmd",
            "---\nbiblio-style: apalike\noutput:\n  pdf_document:\n"
            "    citation_package: natbib\n    latex_engine: xelatex\n---\n",
            ("bibtex", "xelatex", "apalike"),
        ),
        ("p.typ", '#set bibliography(style: "apa")\n#bibliography("r.bib")', ("typst", None, "apa")),
        ("p.aux", r"\bibstyle{plain}\bibdata{r}", ("bibtex", None, "plain")),
        ("p.aux", r"\abx@aux@refcontext{nty}\bibstyle{biblatex}\bibdata{p-blx,r}", ("bibtex", None, None)),
        ("p.aux", r"\abx@aux@cite{0}{a}", ("biber", None, None)),
        ("p.bcf", "<bcf:citekey>a</bcf:citekey>", ("biber", None, None)),
    ],
)
def test_other_formats(toolchain, name, text, expected):
    found = toolchain({name: text})
    assert (found.backend, found.engine, found.style) == expected


def test_a_quarto_project(toolchain):
    found = toolchain({"p.qmd": "@a", "_quarto.yml": "format:\n  pdf:\n    cite-method: biblatex\n"})
    assert (found.backend, found.dialect) == ("biber", "biblatex")


@pytest.mark.parametrize("document_class", ["{revtex4-2}", "[aip,jcp]{revtex4-2}", "{jmlr}"])
def test_the_style_that_an_installed_class_sets(toolchain, tmp_path, document_class):
    require("kpsewhich")
    body = r"\begin{document}\title{T}\author{A}\cite{a}\bibliography{r}\end{document}"
    found = toolchain({"p.tex": rf"\documentclass{document_class}{body}"})
    cited_by_latex(tmp_path / "p.tex")
    assert [found.style] == re.findall(r"\\bibstyle\{(.*)\}", (tmp_path / "p.aux").read_text())


def test_nothing_that_a_paper_names_is_run(toolchain, monkeypatch):
    programs, run = [], subprocess.run

    def note(command, **options):
        programs.append(command[0])
        return run(command, **options)

    monkeypatch.setattr(subprocess, "run", note)
    paper = "% !TEX program = ./xelatex\n% !BIB program = ./bib\n" + ARTICLE + r"\bibliography{r}"
    assert toolchain({"p.tex": paper, "latexmkrc": "system('./make');"}).engine == "xelatex"
    assert all("kpsewhich" in program for program in programs)


def test_a_manuscript_follows_a_change_of_toolchain(write):
    manuscript = Manuscript(write({"p.tex": ARTICLE + r"\bibliographystyle{plain}"}))
    assert manuscript.toolchain is manuscript.toolchain
    write({"p.tex": ARTICLE + r"\usepackage{biblatex}"})
    assert manuscript.refresh()
    assert manuscript.toolchain.backend == "biber"
