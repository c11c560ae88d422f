import json
import subprocess

import pytest

from bibtui.manuscript import Manuscript
from tests.support import require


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
    assert manuscript.citations[1] == ("b", manuscript.path, 2, 15, r"so \cite{é, b} two")
    assert manuscript.cites_all


MARKDOWN = """\
---
title: Bogs
nocite: |
  @n1, @n2
# not @yaml
---

As @a says [see @b:1, p. 3; -@c.d], or @{e+}. Ask pia@example.org, \\@no.

`@no` and ``a ` @no`` <!-- @no --> <https://example.org/@no> [link](https://example.org/@no) $x @no$

```python
@no
```

    @no

- item

    more on @f.

~~~~
~~~
@no
~~~~

It costs $5 [@g] or $6, a lone ` too.

The end (@h).
"""


def test_markdown(read):
    assert keys(read("p.md", MARKDOWN)) == "n1 n2 a b:1 c.d e+ f g h"


def test_pandoc_finds_the_same_citations(read):
    require("pandoc")
    manuscript = read("p.md", MARKDOWN)
    found = []
    tree = subprocess.run(["pandoc", "-t", "json", manuscript.path], capture_output=True, check=True).stdout
    json.loads(tree, object_hook=lambda node: found.append(node.get("citationId")))
    assert keys(manuscript).split() == list(filter(None, found))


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
    source = read("p.tex", rf"\documentclass{{article}}\begin{{document}}{body}\end{{document}}")
    subprocess.run(["pdflatex", "-interaction=batchmode", "p"], cwd=tmp_path, capture_output=True, check=True)
    for manuscript in (source, Manuscript(tmp_path / "p.aux")):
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
