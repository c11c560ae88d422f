import subprocess
from itertools import pairwise

import pytest

from bibtui.core.errors import BibError
from bibtui.core.tex.citations import cited_keys, may_cite
from bibtui.manuscript import Manuscript
from bibtui.manuscript.file_tree import FileTree
from tests.support import require, run_bibtui


@pytest.fixture
def read(tmp_path):
    def read(name, text):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return Manuscript(tmp_path / name)

    return read


def keys(manuscript):
    return " ".join(citation.key for citation in manuscript.citations)


@pytest.mark.parametrize(
    ("text", "cited"),
    [
        (r"\cite{a, b}\citep*[see][p.~{]}3]{c} \Citet {d}", "a b c d"),
        ("\\cite{a,% old,\n  b}", "a b"),
        (r"\parencites(all)()[1]{a}[2][]{b,c} {\em not} \autocite{d}{not}", "a b c d"),
        (r"\textcites{a}{b} {some words}", "a b"),
        (r"\volcite[see]{3}[45]{a} \citefield{b}{title} \textcquote[3]{c}{text}", "a b c"),
        (r"\citeA<e.g.>{a} \onlinecite{b,*c} \nocite{d} \footfullcite{e} \mycite{f}", "a b c d e f"),
        (r"50\% \cite{a} \\% \cite{no}", "a"),
        (r"\verb|\cite{no}| \verb+%+ \url{http://x/%20} \lstinline{\cite{no}} \cite{a}", "a"),
        (r"\begin{verbatim}\cite{no}\end{verbatim}\begin{comment}\cite{no}\end{comment}\cite{a}", "a"),
        (r"\iffalse \ifx a \cite{no}\else\fi $\iff$ \cite{no}\else \cite{a}\fi \cite{b}", "a b"),
        (r"\let\ifdraft\iffalse \cite{a} \end{document} \cite{no}", "a"),
        (r"\newcommand{\see}[1]{\cite{#1}} \citestyle{nature} \setcitestyle{round} \citetext{no}", ""),
        (r"\cite{a} \bibitem[1]{a} \cite{b} \\cite{no}", "b"),
    ],
)
def test_latex(read, text, cited):
    assert keys(read("p.tex", text)) == cited


def test_a_citation_knows_its_place(read):
    manuscript = read("p.tex", "one\n  so \\cite{é, b} two\n\\nocite{*}")
    sides = (r"  so \cite{é, ", "} two\n")
    assert manuscript.citations[1] == ("b", manuscript.path, 2, 15, r"so \cite{é, b} two", True, sides)
    assert manuscript.cites_all


@pytest.mark.parametrize(
    ("text", "cited"),
    [
        (r"\newcommand{\rfc}[1]{\cite{rfc#1}}\rfc{791}", "rfc791"),
        (r"\ifanon\def\self#1{[anon]}\else\def\self#1{\cite{#1}}\fi\self{a}", "a"),
        (r"\def\self#1{\cite{#1}}\ifanon\renewcommand{\self}[1]{}\fi\self{a}", "a"),
        (r"\newcommand{\todo}[1]{#1}\iffinal\renewcommand{\todo}[1]{}\fi\todo{\cite{a}}", "a"),
        (r"\let\citet\relax\providecommand{\citep}[1]{#1}\citet{a}\citep[x][y]{b}", "a b"),
        (r"\renewcommand{\abstractname}{After \cite{a}}\newcommand{\unused}{\cite{no}}", "a"),
        (r"\def\again{\cite{a}\again\again}\again\def\x{\x}\cite{\x}", "a"),
        (r"\def\make#1{\def#1##1{\cite{##1}}}\make\mine\mine{a}", "a"),
        (r"\newenvironment{code}{\begin{verbatim}}{}\newcommand{\bye}{\end{document}}\cite{a}", "a"),
        (r"\defcitealias{no}{Paper I}\addtocategory{mine}{no}\mycite{find a file}\nociteown{a}", "a"),
        ("\\if0 \\cite{no}\\fi\\newcommand{\\broken}[1]{\\cite{a}", "a"),
    ],
)
def test_latex_macros(read, text, cited):
    assert keys(read("p.tex", text)) == cited


def test_keys_that_a_macro_builds_are_renamed_only_where_they_can_be(write):
    paper = write({"p.tex": r"\def\rfc#1{\cite{rfc#1}}\def\two#1{\cite{#1a,#1b}}\rfc{1}\two{x}"})
    [file] = FileTree(paper).files

    def renamed(**new):
        return file.renamed([new.get(each.key, each.key) for each in file.citations()])

    assert renamed(rfc1="rfc22", xa="ya", xb="yb").endswith(r"\rfc{22}\two{y}")
    with pytest.raises(BibError, match="builds the key as rfc…, so it cannot cite postel"):
        renamed(rfc1="postel")
    with pytest.raises(BibError, match="several keys from x"):
        renamed(xa="ya")


def test_macros_that_explode_are_given_up_with_a_warning(write):
    names = [f"\\m{letter}" for letter in "abcdefghijklmnopqrst"]
    text = "".join(rf"\def{name}{{{inner * 9}}}" for name, inner in pairwise(names))
    paper = write({"p.tex": rf"{text}\def{names[-1]}{{\cite{{a}}}}{names[0]}\cite{{b}}"})
    tree = FileTree(paper)
    assert [citation.key for citation in tree.files[0].citations()] == ["a", "b"]
    assert "expand to too much text" in tree.unreadable[0]


@pytest.mark.parametrize(
    "text",
    [r"\Citet{a}", r"\apud{a}{a}", r"\begin{displaycquote}{a}", r"\bibentry{a}", r"\defbibentryset{s}{a}"],
)
def test_the_quick_test_lets_each_family_of_commands_through(text):
    assert {each.key for each in cited_keys(text)} == {"a"}
    assert may_cite(text.lower())


def test_captions_of_code_chunks_cite(read):
    text = """\
```{r bog, fig.cap="From [@a]", echo=FALSE}
x@no
kable(x, caption = 'After @b')
```

```{python}
#| label: fig-bog
#| fig-cap: |
#|   From @c, and
#|   note: @d
#| fig-alt: "@no"
#| fig-subcap:
#|   - "@e"
@no
def f(): ...
```

```r
#| fig-cap: "@no"
```
"""
    assert keys(read("p.qmd", text)) == "a b c d e"


@pytest.mark.parametrize(
    ("name", "cited"), [("p.md", "sol-gel2019 fig-wasp sec:2001"), ("p.qmd", "sol-gel2019 sec:2001")]
)
def test_a_key_may_look_like_a_label(read, name, cited):
    text = "@sol-gel2019 @fig-wasp @sec:2001 @sec:one @sol-one @Sol-one\n\n::: {#sol-one}\n:::\n"
    assert keys(read(name, text)) == cited


def test_references_in_the_header_are_not_missing(read):
    assert keys(read("p.md", "---\nreferences:\n- id: own\n  title: T\n---\n@own @a")) == "a"


def test_markdown_labels_are_not_citations(read):
    manuscript = read(
        "p.qmd", "(@good) An example.\n\nSee (@good), @fig-bog, @tbl:peat, @a and \\citep{b}.\n"
    )
    assert keys(manuscript) == "a b"


@pytest.mark.parametrize(
    "value", ['[a.bib, "b c.bib"]', "\n  - a.bib # main\n  - 'b c.bib'", "\n- a.bib\n- b c.bib"]
)
def test_markdown_bibliographies(read, tmp_path, value):
    for name in ("a.bib", "b c.bib"):
        (tmp_path / name).touch()
    manuscript = read("p.Rmd", f"---\nbibliography: {value}\nnocite: '@*'\n---\n")
    assert [path.name for path in manuscript.bibliographies] == ["a.bib", "b c.bib"]
    assert manuscript.cites_all
    assert not manuscript.warnings


def test_a_quarto_project_names_the_bibliography(read, tmp_path):
    (tmp_path / "_quarto.yml").write_text("bibliography: refs.bib\n")
    (tmp_path / "refs.bib").touch()
    (tmp_path / "_part.qmd").write_text("@b")
    manuscript = read("p.qmd", "@a\n\n{{< include _part.qmd >}}\n")
    assert (keys(manuscript), manuscript.bibliographies) == ("a b", [tmp_path / "refs.bib"])


def test_typst(read, tmp_path):
    (tmp_path / "refs.bib").touch()
    (tmp_path / "part.typ").write_text("= Part <part>\n@h")
    manuscript = read(
        "p.typ",
        '#import "@preview/x:1.0": y\n#show: y.with(mail: "@no", abstract: [See @a.])\n'
        '= Bogs <intro>\nIn @intro and @part she said, "see @b:1[p. 3]". #cite(<c>, form: "prose")\n'
        '#cite(label("d/e")) word@f pia@example.org \\@no `@no` // @no\n/* /* @no */ @no */\n'
        '```\n@no\n```\nhttps://example.org/@no @g\n#include "part.typ"\n'
        '#bibliography(("refs.bib",), style: "apa", full: true)\n',
    )
    assert keys(manuscript) == "a b:1 c d/e f g h"
    assert (manuscript.bibliographies, manuscript.warnings) == ([tmp_path / "refs.bib"], [])
    assert manuscript.cites_all


def test_what_latex_writes_reads_like_the_source(read, tmp_path):
    require("pdflatex")
    (tmp_path / "refs.bib").touch()
    (tmp_path / "part.tex").write_text(r"\cite[3]{c}")
    body = r"\cite{a, b} \include{part} \bibliographystyle{plain}\bibliography{refs}"
    file = read("p.tex", rf"\documentclass{{article}}\begin{{document}}{body}\end{{document}}")
    subprocess.run(["pdflatex", "-interaction=batchmode", "p"], cwd=tmp_path, capture_output=True, check=True)
    for manuscript in (file, Manuscript(tmp_path / "p.aux")):
        assert (keys(manuscript), manuscript.bibliographies) == ("a b c", [tmp_path / "refs.bib"])


def test_what_biblatex_writes(read, tmp_path):
    (tmp_path / "refs.bib").touch()
    control = read(
        "p.bcf",
        '<bcf:bibdata section="0">\n<bcf:datasource type="file" datatype="bibtex">refs.bib</bcf:datasource>\n'
        '</bcf:bibdata>\n<bcf:section number="0">\n<bcf:citekey order="1">a&amp;b</bcf:citekey>\n'
        '<bcf:citekey type="set" members="c,d">s</bcf:citekey>\n<bcf:citekey order="2">s</bcf:citekey>\n'
        '<bcf:citekey nocite="1">*</bcf:citekey>\n</bcf:section>\n',
    )
    assert (keys(control), control.bibliographies) == ("a&b c d", [tmp_path / "refs.bib"])
    assert control.cites_all
    assert keys(read("p.aux", "\\abx@aux@cite{0}{a}\n\\abx@aux@cite{b}\n\\bibcite{a}{1}\n")) == "a b"


def test_the_bcf_that_biblatex_really_writes(read, tmp_path):
    require("pdflatex")
    (tmp_path / "refs.bib").touch()
    preamble = r"\documentclass{article}\usepackage{biblatex}\addbibresource{refs.bib}"
    paper = read(
        "p.tex", preamble + r"\begin{document}\textcite{moss}\parencites{peat}[3]{fen,bog}\end{document}"
    )
    subprocess.run(["pdflatex", "-halt-on-error", "p"], cwd=tmp_path, check=True, capture_output=True)
    for each in (paper, Manuscript(tmp_path / "p.bcf")):
        assert [citation.key for citation in each.citations] == ["moss", "peat", "fen", "bog"]
        assert each.bibliographies == [tmp_path / "refs.bib"]


def test_a_key_that_is_only_named_follows_a_rename_and_is_not_cited(write, tmp_path):
    text = r"\newcommand{\unused}{\cite{%s,gone}}\defcitealias{%s}{I}\bibliography{refs}"
    write({"p.tex": text % ("a", "a"), "refs.bib": "@misc{a, title={T}}\n"})
    assert run_bibtui("cited", "p.tex", cwd=tmp_path).out == "refs.bib:1:1: unused a\n"
    assert run_bibtui("rename", "refs.bib", "a", "b", "--tex", "p.tex", cwd=tmp_path).returncode == 0
    assert (tmp_path / "p.tex").read_text() == text % ("b", "b")
