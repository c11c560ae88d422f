import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bibtui.core.text import unpaired_braces
from bibtui.exchange.formats.characters import spell
from bibtui.exchange.formats.markup import from_markup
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
        r"In {$\mathrm{Mg}_{2}$}",
    ),
    ("Red\x1b[31m\n  line", "Red line"),
    ("ALL IN CAPITALS", "ALL IN CAPITALS"),
    (
        "In<math><msub><mi>YBa</mi><mn>2</mn></msub><msub><mi mathvariant='normal'>O</mi><mi>y</mi></msub>"
        "</math>thin films",
        r"In {$\mathrm{YBa}_{2}\mathrm{O}_{y}$} thin films",
    ),
    (
        'Spin-<m:math xmlns:m="x">\n <m:mfrac>\n <m:mn> 1 </m:mn> <m:mn>2</m:mn></m:mfrac></m:math> chains',
        r"Spin-{$\frac{1}{2}$} chains",
    ),
    (
        r"At $$\sqrt{s}&lt;7$$ <mml:math><mml:msqrt><mml:mi>s</mml:mi></mml:msqrt><mml:mo>&lt;</mml:mo>"
        "<mml:mn>7</mml:mn></mml:math> TeV",
        r"At {$\sqrt{s}<7$} {TeV}",
    ),
    (
        "Decay of<inline-formula><alternatives><tex-math>^{14}C</tex-math><math><mmultiscripts><mi>C</mi>"
        "<mprescripts/><none/><mn>14</mn></mmultiscripts></math></alternatives></inline-formula>, again",
        r"Decay of {${}^{14}C$}, again",
    ),
    (
        "Cold La<math><msub><mrow/><mn>2</mn></msub></math>Cu<math><msup><mrow/><mo>+</mo></msup></math>ions",
        r"Cold {La}{${}_{2}$}{Cu}{${}^{+}$} ions",
    ),
    (
        "The<math><mover><mi>ν</mi><mo>¯</mo></mover><mo>→</mo><msubsup><mi>K</mi><mi>S</mi><mo>′</mo>"
        "</msubsup><mfenced><mi>ℝ</mi><mtext>% up</mtext></mfenced></math>-mode",
        r"The {$\overline{\nu}\rightarrow K_{S}^{\prime}({\ensuremath{\mathbf{R}}},\mathrm{\%\ up})$}-mode",
    ),
    ("On 𝒩 ⩽ Ⅱ", r"On {{${\mathcal{N}}$}} {$\leq$} {{II}}"),
    ("If x ≲ 2 M☉", r"If x {\ensuremath{\stackrel{<}{\sim}}} 2 {M}{$\odot$}"),
    (r"As \documentclass{minimal}\begin{document}$$x^2$$\end{document} is", "As {$x^2$} is"),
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
    st.lists(
        st.sampled_from(
            [*"{}$\\ aB^_%<>α", "<i>", "</i>", "<sub>", "<math>", "</math>", "<msub>", "&#123;", "&#0;"]
        )
    ),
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


@pytest.mark.parametrize(
    ("text", "tex"),
    [
        ("Of Na<sup>+</sup> and He<sup>+</sup>", r"Of {Na}\textsuperscript{+} and {He}\textsuperscript{+}"),
        ("As In<sub>2</sub>Se or <sup>7</sup>Be", r"As {In}\textsubscript{2}{Se} or \textsuperscript{7}{Be}"),
        ("No Co(II) In Li-ion Cells", "No {Co}({II}) In {Li}-ion Cells"),
        ("Ca2+ and Sox2 in the 1990s", "{Ca2}+ and {Sox2} in the 1990s"),
    ],
)
def test_symbols_keep_their_capital(text, tex):
    assert from_markup(text, protect=True) == tex
