"""Papers in which each `K` becomes a key of its own, and `no` is never cited.

Each is renamed and then given to the real program, which must cite just the new keys.
"""

import re
from itertools import count

import pytest

from bibtui.manuscript.file_tree import FileTree
from tests.manuscript.reading import cited, cited_by_latex, cited_by_pandoc, cited_by_typst, rename
from tests.support import ROOT

_DOCS = (ROOT / "docs" / "manuscripts.md").read_text(encoding="utf-8")
_TABLE = _DOCS.partition("### LaTeX's commands")[2].partition("###")[0]
DOCUMENTED = {
    package: re.findall(r"`(\\?[a-zA-Z]+)`", commands)
    for package, commands in re.findall(r"^\| ([a-z][\w -]+) \| (.*) \|$", _TABLE, re.MULTILINE)
}
PREAMBLES = {
    "natbib": r"\usepackage[numbers]{natbib}",
    "biblatex": r"\usepackage[mcite]{biblatex}",
    "csquotes": r"\usepackage[english]{babel}\usepackage{csquotes}",
    "apacite with natbib": r"\usepackage[natbibemu]{apacite}",
    "abntex2cite": r"\usepackage[alf]{abntex2cite}",
    "multibib": r"\usepackage{multibib}\newcites{own}{Mine}",
    "revtex4-2": "",
}
ARGUMENTS = {
    r"\cite": "[p.~{]}3]{K, K,% no,\n K}",
    r"\citep": "*[see][no]{K,K}",
    r"\citeA": "<no>[no]{K}",
    r"\citeaffixed": "{K}{no}",
    r"biblatex \citefield": "{K}{title}",
    r"jurabib \citefield": "{title}{K}",
    r"\citelist": "{K}{publisher}",
    r"biblatex \citename": "{K}{author}",
    r"\cites": "{K}{K,K}",
    r"\parencites": r"(no)(no)[no]{K}[no][]{K}\relax{no}",
    r"\autocites": "{K}[no]{K}",
    r"\footcitetexts": "{K}{K}",
    r"\volcite": "[no]{3}[45]{K}",
    r"\pvolcite": "{3}{K}",
    r"\tvolcites": "{3}{K}[no]{4}[5]{K}",
    r"\mcite": "{one,*K,*K,K}",
    r"\defbibentryset": r"{both}{K,K}\cite{both}",
    r"\textcquote": "[3]{K}[.]{no}",
    r"\blockcquote": "{K}{no}",
    r"\foreigntextcquote": "{english}[3]{K}{no}",
    r"\hyphenblockcquote": "{english}{K}{no}",
    r"\hybridblockcquote": "{english}{K}{no}",
    "displaycquote": "[3]{K} {no}",
    "foreigndisplaycquote": "{english}{K} no",
    r"\apud": "[no]{K}{K}",
    r"\apudonline": "{K}{K}",
}


def with_keys(files):
    numbers = count(1)
    files = {name: re.sub(r"\bK\b", lambda _: f"k{next(numbers)}", text) for name, text in files.items()}
    return files, {f"k{number}" for number in range(1, next(numbers))}


def check_latex(write, files):
    files, keys = with_keys(files)
    paper = write(files)
    assert set(cited(paper)) == keys
    rename(paper, lambda key: f"new:{key}" if key in keys or key == "no" else key)
    assert cited_by_latex(paper) == {f"new:{key}" for key in keys}
    return paper


def test_the_table_of_commands_is_found():
    assert {"cite", "biblatex", *PREAMBLES} <= DOCUMENTED.keys()
    documented = {command for commands in DOCUMENTED.values() for command in commands}
    assert {name.split()[-1] for name in ARGUMENTS} <= documented


@pytest.mark.parametrize("package", DOCUMENTED)
def test_each_documented_command(write, package):
    uses = []
    for name in DOCUMENTED[package]:
        arguments = ARGUMENTS.get(f"{package} {name}") or ARGUMENTS.get(name, "{K}")
        uses.append(name + arguments if name[0] == "\\" else rf"\begin{{{name}}}{arguments}\end{{{name}}}")
    document_class = package if package.startswith("revtex") else "article"
    preamble = rf"\documentclass{{{document_class}}}" + PREAMBLES.get(package, rf"\usepackage{{{package}}}")
    body = "\n\n".join(f"Text {use}." for use in uses)
    paper = check_latex(write, {"p.tex": f"{preamble}\\begin{{document}}{body}\\end{{document}}"})
    if package in ("natbib", "biblatex"):
        generated = paper.with_suffix(".bcf" if package == "biblatex" else ".aux")
        assert set(cited(generated)) == set(cited(paper))


MACROS = {
    "p.tex": r"""
\documentclass{own}
\usepackage{natbib,verbatim,styles/short}
\title{On \early{K}}\author{}
\newcommand{\early}[1]{\cite{#1}}
\input{macros}
\begin{document}\maketitle
\see{K} \see[no]{K, K} \page{no}{K} \pagecite{no}{K} \both{K}{K} \twice{K} \nested{no}{K}
\plain{K}{no} \old{K} \delimited(no;K) \brackets[no]{K} \brackets{K} \tail[no]{K} \tailnote{K}
\xp{K} \xp*[no]{K} \xq<no>{no}{K} \starred*{K} \starred{K} \fallback \fallback[K] \bert{} \bert{no}
\cite{\keys} \fromclass{K} \frompackage{no}{K} \see[\see{K}]{K} \needcite{no} \hide{\cite{no}}
\begin{sourced}{K}text\end{sourced} \begin{draft}
\cite{no}
\end{draft}
\code{\cite{no}} \changes{K}{no} \renewcommand{\changes}[2]{#1\cite{#2}} \changes{no}{K}
\renewcommand{\changes}[2]{#1#2} \changes{no}{no}
\chap{one} \input{\folder/two} \input{three} \input parts/four
\begin{thebibliography}{9}
\bibitem[\protect\citeauthoryear{Oru and Lind}{Oru and Lind}{2000}]{own1} Text.
\bibitem[\protect\citename{Oru, }2000]{own2} Text.
\end{thebibliography}
\end{document}
""",
    "macros.tex": r"""
\newcommand{\see}[2][]{(see \citealp[#1]{#2})}
\newcommand*\page[2]% the page, and the key
  {\citep[p.~#1]{#2}}
\providecommand{\pagecite}[2]{\page{#1}{#2}}
\DeclareRobustCommand{\both}[2]{\cite{#1,#2}}
\newcommand{\twice}[1]{\citeauthor{#1}'s (\citeyear{#1})}
\newcommand{\nested}[2]{\textbf{\emph{\mbox{\textsf{\textrm{\later{#2}{#1}}}}}}}
\newcommand{\later}[2]{\see[#2]{#1}}
\def\plain#1#2{\cite{#1} #2}
\let\old\cite \renewcommand{\cite}[1]{[\old{#1}]}
\def\delimited(#1;#2){\citep[#1]{#2}}
\makeatletter
\def\brackets{\@ifnextchar[{\@brackets}{\@brackets[]}}
\def\@brackets[#1]#2{\citep[#1]{#2}}
\newcommand{\starred}{\@ifstar{\citet}{\citep}}
\def\input@path{{parts/}}
\makeatother
\newcommand{\tail}{\citep} \newcommand{\tailnote}{\citep[see][]}
\NewDocumentCommand{\xp}{s O{} m}{\IfBooleanTF{#1}{\citet}{\citep}[#2]{#3}}
\NewDocumentCommand\xq{d<> m m}{#2\citep{#3}}
\newcommand{\fallback}[1][K]{\cite{#1}}
\newcommand{\bert}{BERT~\cite{K}} \newcommand{\unused}{\see{no}}
\newcommand{\keys}{K, K} \newcommand{\code}[1]{\texttt{\detokenize{#1}}}
\newcommand{\needcite}[1]{\textbf{#1}} \newcommand{\hide}[1]{}
\newenvironment{sourced}[1]{\cite{#1}}{}
\newcommand{\excludecomment}[1]{\newenvironment{#1}{\comment}{\endcomment}}\excludecomment{draft}
\newcommand{\changes}[2]{\cite{#1}#2}
\newcommand{\chap}[1]{\input{parts/#1}} \def\folder{parts}
""",
    "own.cls": r"\LoadClass{article}\newcommand\fromclass[1]{\cite{#1}}",
    "styles/short.sty": r"\newcommand{\frompackage}[2]{\page{#1}{#2}}\def\spare{\cite{no}}\endinput",
    "parts/one.tex": r"\see{K}",
    "parts/two.tex": r"\see{K}",
    "parts/three.tex": r"\see{K}",
    "parts/four.tex": r"\see{K}",
}


def test_the_papers_own_macros(write):
    paper = check_latex(write, MACROS)
    assert FileTree(paper).warnings == []
    assert r"\unused}{\see{new:no}}" in paper.with_name("macros.tex").read_text()
    assert r"\spare{\cite{new:no}}" in (paper.parent / "styles" / "short.sty").read_text()
    assert r"\needcite{no} \hide{\cite{new:no}}" in paper.read_text()


def test_citing_commands_that_the_paper_declares_to_biblatex(write):
    paper = r"""\documentclass{article}\usepackage{biblatex}
        \DeclareCiteCommand*{\who}{}{\printnames{author}}{}{}\DeclareCiteCommand{\who}{}{}{}{}
        \DeclareMultiCiteCommand{\whos}{\who}{, }\newcommand{\all}{\whos(no)()}
        \begin{document}\who*[no]{K} \whos{K}[no]{K} \all{K}{K}.\end{document}"""
    check_latex(write, {"p.tex": paper})


MARKDOWN = """\
---
title: "Bogs # after @K"
abstract: |
    As @K shows # and @K

    More on @K.
nocite: |
  @K, @K
# not @no
---

As @K says [see @K, p. 3; -@K], or @{K}. Ask pia@no.org, \\@no. @K's view, @K [p. 3] (@K).

If x<y [@K] and y>w, or a <b and @K> c. <span title="@no">@K</span> <pia@no.org> <https://example.org/@no>

`@no` and ``a ` @no`` <!-- @no --> [link @K](https://example.org/(a)/@no "@no") [text]{title="@no"}

Let $x @no$ and $x
@no y$ and $$ @no $$ be. It costs $5 [@K] or $6, a lone ` too.

```python
@no
```

    @no

- item

    more on @K.

        @no

    1.  inner

        more on @K

> Quoted
>
>     @no

Raw \\textbf{@raw}, and a line that starts with
(@K) is no example.

@no. An example, see (@no).

~~~~
~~~
@no
~~~~

[site]: /people/@no

A note.[^1] An inline one.^[From @K.] *@K* and ![From @K](x.png){width=50%}.

[^1]: See @K.

    And @K.

| a | b |
|---|---|
| @K | [@K] |

> Quoted [@K]: @K: @K; @K-- @K... An open <!-- and @K

```
never closed @K
"""


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
@pytest.mark.parametrize("form", ["sol-{}", "{}+", "-{}", "a--{}", "é/{}:x", "{}.", "a&{}", "fig:{}"])
def test_markdown(write, form, line_end):
    files, keys = with_keys({"p.md": MARKDOWN.replace("\n", line_end)})
    paper = write(files)
    assert sorted(cited(paper)) == sorted(keys)
    rename(paper, form.format)
    assert sorted(cited_by_pandoc(paper)) == sorted(cited(paper)) == sorted(map(form.format, keys))


TYPST = {
    "p.typ": """\
#import "lib.typ": prose, by-name, many, summary, paged as on-page
#set heading(numbering: "1")
#let template(mail: "", abstract: [], body) = [#abstract #body]
#show: template.with(mail: "@no", abstract: [See @K.])
= Bogs <intro>
In @intro she said, "see @K[p. 3, after @K]". #cite(<K>, form: "prose") #cite(label("K")) #ref(<K>)
word@K \\@no `@no` // @no
/* /* @no */ @no */ @K; @K(2020) @K. @K[p. 3](x) @K[p. 4].Next
```
@no
```
https://example.org/@no (https://example.org)@K
#figure([x], caption: [On $(0,1]$, after @K]) $[0, 1) "@no" #[@K] // $ @no
$ "@K"
#if true [@K] else [none] "@K" #for each in (1,) [@K] "@K" #context [@K] "@K"
#link("https://example.org/@no")[@K] #"@no" #box[@K]; "@K" #table(columns: 2, [@K], $(1]$)[@K]
#{ let text = "@no"; [@K]; cite(<K>) }
#prose(<K>) #by-name("no", "K") #many(<K>, <K>) #on-page(<K>, "no") #summary
#include "parts/one.typ"
#bibliography(("refs.bib",), title: "no", style: "apa")
""",
    "lib.typ": """\
#let prose = cite.with(form: "prose")
#let by-name(note, key) = [#note #prose(label(key))]
#let many(..keys) = keys.pos().map(cite).join()
#let paged(key, page) = {
  cite(key, supplement: page)
}
#let summary = [After @K.]
""",
    "parts/one.typ": '#import "/lib.typ": *\n#prose(<K>)\n#include "two.typ"',
    "parts/two.typ": "@K",
}


@pytest.mark.parametrize("form", ["new:{}", "a/{}", "{}.", "é+{}"])
def test_typst(write, form):
    files, keys = with_keys(TYPST)
    paper = write(
        files | {"refs.bib": "".join(f"@misc{{{form.format(key)}, title={{T}}}}\n" for key in keys)}
    )
    assert sorted(cited(paper)) == sorted(keys)
    rename(paper, form.format)
    assert sorted(cited_by_typst(paper)) == sorted(cited(paper)) == sorted(map(form.format, keys))
    tree = FileTree(paper)
    assert (tree.bibliographies, tree.warnings) == ([paper.with_name("refs.bib")], [])


def test_acronyms_cite_once_they_are_used(write):
    declarations = r"""
    \DeclareAcronym{a}{short=A, cite=K, long=aa} \DeclareAcronym{b}{short=B, long=bb, cite = {K,K}}
    \DeclareAcronym{c}{short=C, long=cc, cite={[see][3]{K}}} \DeclareAcronym{d}{short=D, long=dd, cite=no}
    """
    body = r"\Ac{a} \acf{b} \acsp{c} \hyperlink{cite.no}{here}"
    paper = rf"\documentclass{{article}}\usepackage{{natbib,hyperref,acro}}{declarations}"
    check_latex(write, {"p.tex": rf"{paper}\begin{{document}}{body}\end{{document}}"})
