import pytest

from bibtui.manuscript.file_tree import FileTree
from tests.manuscript.reading import cited

BOOK = r"\documentclass{book}\begin{document}\cite{m}%s\bibliography{refs}\end{document}"


def names(paths):
    return [path.name for path in paths]


@pytest.mark.parametrize(
    ("text", "found"),
    [
        (r"\begin{bibunit}\putbib[a,b]\end{bibunit}", "a b"),
        (r"\defaultbibliography{a}\putbib", "a"),
        (r"\begin{btSect}[plain]{a}\end{btSect}", "a"),
        (r"\newcites{own,web}{Mine,Web}\bibliographyown{a}\bibliographyweb{b}", "a b"),
        (r"\addbibresource[label=x]{a.bib}\begin{refsection}[x, b.bib]", "a b"),
        (r"\newrefsection[b.bib]\begin{refsection} [a.bib]", "b a"),
        (r"\addbibresource[glob]{*.bib}", "a b"),
        (r"\addbibresource[datatype=bibtex, glob=true]{su?/[cd].bib}", "c"),
        (r"\def\shelf{sub}\newcommand{\refs}[1]{\bibliography{\shelf/#1}}\refs{c}", "c"),
        (r"\newcommand{\unused}{\bibliography{b}}\bibliography{a}", "a"),
    ],
)
def test_latex_bibliographies(write, text, found):
    tree = FileTree(write({"p.tex": text, "a.bib": "", "b.bib": "", "sub/c.bib": ""}))
    assert ([path.stem for path in tree.bibliographies], tree.warnings) == (found.split(), [])


def test_a_pattern_that_matches_nothing_is_reported(write):
    tree = FileTree(write({"p.tex": r"\addbibresource[glob]{*.bib}"}))
    [warning] = tree.warnings
    assert tree.absent == [warning]
    assert warning.endswith("cannot find the bibliography *.bib")


@pytest.mark.parametrize(
    ("head", "inclusion"),
    [
        ("% !TEX root = ../../thesis.tex\n", r"\include{a/b/one}"),
        ("%!TeX root=../../thesis\r\n", ""),
        ('%%% TeX-master: "../../thesis"\n', ""),
        (r"\documentclass[../../thesis]{subfiles}", r"\subfile{a/b/one}"),
        ("% !TEX root = ../part.tex\n", r"\input{a/part}"),
        ("", r"\input{a/part}"),
        ("% !TEX root = moved.tex\n", r"\import{a/b/}{one}"),
    ],
)
def test_a_chapter_finds_its_main_file(write, tmp_path, head, inclusion):
    chapter = write(
        {
            "a/b/one.tex": head + r"\cite{c}",
            "a/part.tex": r"\input{a/b/one}",
            "main.tex": BOOK % "% \\input{a/b/one}\n",
            "thesis.tex": BOOK % inclusion,
            "refs.bib": "",
        }
    )
    tree = FileTree(chapter)
    assert (tree.main, tree.warnings) == (tmp_path / "thesis.tex", [])
    assert (cited(chapter), names(tree.bibliographies)) == (["m", "c"], ["refs.bib"])


@pytest.mark.parametrize("text", [r"\cite{c}", r"\documentclass{article}\cite{c}"])
def test_a_file_that_nothing_includes_stands_alone(write, text):
    paper = write({"one.tex": text, "main.tex": BOOK % ""})
    assert (FileTree(paper).main, cited(paper)) == (paper, ["c"])


def test_a_main_file_that_is_not_there_is_reported(write):
    [warning] = FileTree(write({"one.tex": "% !TEX root = gone.tex"})).warnings
    assert warning.endswith("cannot find its main file gone.tex")


def test_files_that_name_each_other_as_main(write):
    paper = write({"a.tex": "% !TEX root = b.tex\n\\cite{a}", "b.tex": "% !TEX root = a.tex\n\\cite{b}"})
    assert sorted(cited(paper)) == ["a", "b"]


@pytest.mark.parametrize(
    "files",
    [
        {"ch/one.typ": "@c", "book.typ": '@m #include "ch/one.typ"\n#bibliography("refs.bib")'},
        {"_one.qmd": "@c", "book.qmd": "---\nbibliography: refs.bib\n---\n@m\n\n{{< include _one.qmd >}}"},
        {
            "ch/one.qmd": "@c, as @thm-bog has it",
            "index.qmd": "@m\n\n::: {#thm-bog}\n:::",
            "notes.qmd": "@no",
            "_quarto.yml": "book:\n  chapters:\n    - index.qmd\n    - part: One\n      chapters:\n"
            '        - "ch/one.qmd"\nbibliography: refs.bib\n',
        },
        {"01.Rmd": "@c", "index.Rmd": "---\nbibliography: refs.bib\n---\n@m", "_bookdown.yml": ""},
    ],
)
def test_chapters_in_other_formats(write, files):
    chapter = write(files | {"refs.bib": ""})
    tree = FileTree(chapter)
    assert (tree.main.name, cited(chapter)) == (list(files)[1], ["m", "c"])
    assert (names(tree.bibliographies), tree.warnings) == (["refs.bib"], [])


def test_knitr_children(write):
    paper = "```{r, child=c('a.Rmd', \"b.Rmd\")}\n```\n\n```{r}\n#| child: c.Rmd\n```\n"
    assert cited(write({"p.Rmd": paper, "a.Rmd": "@a", "b.Rmd": "@b", "c.Rmd": "@c"})) == ["a", "b", "c"]


def test_a_long_chain_of_includes(write):
    files = {f"{number}.tex": rf"\input{{{number + 1}}}" for number in range(1500)}
    assert cited(write({"p.tex": BOOK % r"\input{0}", **files, "1500.tex": r"\cite{a}"})) == ["m", "a"]
