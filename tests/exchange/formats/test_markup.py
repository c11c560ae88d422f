import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bibtui.core.syntax.grammar import unpaired_braces
from bibtui.exchange.formats.markup import from_markup, spell
from tests.exchange.helpers import added, typeset

TITLES = [
    ("DNA of <i>Bryum</i> &amp; mRNA", r"{DNA} of \emph{Bryum} \& {mRNA}"),
    (
        "Uptake of H<sub>2</sub>O &amp;amp; <sup>14</sup>C",
        r"Uptake of {H}\textsubscript{2}{O} \& \textsuperscript{14}{C}",
    ),
    ("A tale: A test of vitamin C in 3D", "A tale: A test of vitamin {C} in {3D}"),
    ("100% of #1 a_b ~ {x", r"100\% of \#1 a\_b \textasciitilde{} \textbraceleft{}x"),
    ("From $9 to $10", r"From \$9 to \$10"),
    ("When a<b and c>d", r"When a{\textless}b and c{\textgreater}d"),
    ("<i>Open <b>twice</i> and</b> <scp>never", r"\emph{Open \textbf{twice}} and \textsc{never}"),
    ('The <span class="nocase">Bayes</span> rule', "The {Bayes} rule"),
    ("The α-helix of Gödel", r"The {$\alpha$}-helix of Gödel"),
    (r"On $$\alpha_N$$ decay", r"On {$\alpha_N$} decay"),
    (r"On $\mathbb{R}^2$", r"On {$\mathbf{R}^2$}"),
    (r"See \input{secret}", r"See \textbackslash{}input\textbraceleft{}secret\textbraceright{}"),
    (
        "In <mml:math><mml:msub><mml:mi>Mg</mml:mi><mml:mn>2</mml:mn></mml:msub>"
        "<mml:annotation>Mg_2</mml:annotation></mml:math>",
        r"In Mg\textsubscript{2}",
    ),
    ("Red\x1b[31m\n  line", "Red line"),
    ("ALL IN CAPITALS", "ALL IN CAPITALS"),
]


@pytest.mark.parametrize(("text", "tex"), TITLES)
def test_titles(text, tex):
    assert from_markup(text, protect=True) == tex


def test_arxiv_titles_are_partly_tex():
    text = r"Schr\"odinger's 5% in $O(n)$ by $\input{x}$"
    assert from_markup(text, protect=True, has_tex=True) == r"Schrödinger's 5\% in {$O(n)$} by x"


def test_spelling_only_some_characters():
    assert spell("Łódź $α$ é", "Łźα") == r"{\L}ód{\'z} $\alpha$ é"


@given(
    st.lists(st.sampled_from([*"{}$\\ aB^_%<>α", "<i>", "</i>", "<sub>", "<mml:msub>", "&#123;", "&#0;"])),
    st.booleans(),
)
def test_braces_always_balance(pieces, has_tex):
    assert not unpaired_braces(from_markup("".join(pieces), protect=True, has_tex=has_tex))


@pytest.mark.parametrize("dialect", ["bibtex", "biblatex"])
def test_every_title_compiles(tmp_path, dialect):
    items = [
        {"title": text, "author": ["Łukasz Kühnel"], "issued": 1990 + n} for n, (text, _) in enumerate(TITLES)
    ]
    document = added("", json.dumps(items), dialect)
    assert len(document.entries) == len(TITLES)
    assert "{DNA} of" in typeset(tmp_path, document.to_bytes(), dialect)
