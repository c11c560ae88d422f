import pickle
import re
import subprocess
import unicodedata

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bibtui.core.tex import (
    MAX_DEPTH,
    Span,
    escape_text,
    fold,
    fold_german,
    read_macros,
    to_spans,
    to_tex,
    to_unicode,
)
from bibtui.core.tex.commands import KNOWN
from tests.support import require

PRINTED = {
    # Accents and letters
    r"Sol{\'\i}s Sol\'{\i}s Sol\'is Sol\'\i s Sol{\'{\i}}s Sol\' is": "Solís Solís Solís Solís Solís Solís",
    r"\`a\^a\~a\=a\u a\.a\"a\r a\H o\v s\d s\c c\k a\b b": "àâãāăȧäåőšṣçąḇ",
    r"\'{\^e} \d{\^e} \~{\^{o}} \t{oo} \v\j{} \a'e \accent19 e": "ế ệ ỗ o͡o ǰ é é",
    r"\~{}pia \^{} x\'": "~pia ^ x´",
    r"Bj\o rn {\L}uk Stra\ss e \AA{}s {\dj}{\TH}": "Bjørn Łuk Straße Ås đÞ",
    "e\u0301": "é",
    # Punctuation
    "1--2 --- a-{}-b": "1–2 — a--b",
    "``Moss'' `Pia's peat' Pia's ?`Si? !`Si!": "“Moss” ‘Pia's peat’ Pia's ¿Si? ¡Si!",
    r"R.~T.\ Oru\,Lind\ ": "R. T. Oru Lind",
    r"\& \% \# \_ \$ \{ \} \textbackslash{} \S3 \ldots": "& % # _ $ { } \\ §3 …",
    "50% R&D #1 a_b x^2": "50% R&D #1 a_b x^2",
    r"\enquote{a \mkbibquote{b}} \enquote*{c}": "“a ‘b’” ‘c’",
    "Moss [sic] [/b] [red] [open": "Moss [sic] [/b] [red] [open",
    " a\n\t b {} c ": "a b c",
    # Fonts, logos and layout
    r"{\em The} \textsc{Moss} \& \LaTeX{} book": "The Moss & LaTeX book",
    r"The \TeX book, \MF\ and \LaTeXe": "The TeXbook, METAFONT and LaTeX2ε",
    r"{\tt --help} --": "--help –",
    r"T\kern-.1667em\lower.5ex\hbox{E}\kern-.125emX": "TEX",
    r"a\hspace*{2em}b\hskip 1em plus 1fil c\\[2pt]d\\[sic] \hbox to 2cm{e}": "a b c d [sic] e",
    r"\raisebox{1pt}{a}\makebox[2cm]{b}\rule{1pt}{2pt}\hphantom{c}\kern2\fboxsep d": "ab d",
    r"Pub\-lish\/ing \char65\symbol{66}\char`\C": "Publishing ABC",
    r"\cite{oru} \cite[p.~3]{lind} \nth{2} \nth{12} \cs{par}": r"[oru] [lind, p. 3] 2nd 12th \par",
    r"\MakeUppercase{\o l}": "ØL",
    # Verbatim
    r"\url{https://example.org/~pia/a%20b--c_$}": "https://example.org/~pia/a%20b--c_$",
    r"\path|a~\b| \verb+{--+": r"a~\b {--",
    r"\href{https://example.org/~a--b}{M\"o}": "Mö (https://example.org/~a--b)",
    r"\href{a--b}{\url{a--b}}": "a--b",
    r"at~https://example.org/~a--b, example.org/\~pia": "at https://example.org/~a--b, example.org/~pia",
    # Math
    r"$\omega$ in Troms{\o}": "ω in Tromsø",
    r"H$_2$O at $10^{3}$ K": "H₂O at 10³ K",
    r"CO\textsubscript{2} 4\textsuperscript{th} \ensuremath{x^{-1}}_ \(y_i\) $$z^2$$": "CO₂ 4ᵗʰ x⁻¹_ yᵢ z²",
    r"$T_{N}$ $e^{\pi/2}$ $90^\circ$ $f'$ $x^\mathrm{2}$ $a^23$": "T_N e^(π/2) 90° f′ x² a²3",
    r"$a \times b$, $a\leq b$, $\alpha + \beta$, $O(n\log n)$": "a × b, a≤b, α + β, O(n log n)",
    r"$\frac{a+b}{2}$ $\frac12$ $\sqrt[3]{x}$ $\mathbb{R}^n$ $\not=$": "(a+b)/2 1/2 ³√x ℝⁿ ≠",
    r"$\left(x\right.$ $a\mbox{ b_c $d_1$}_2$ $a$$b_1$": "(x a b_c d₁₂ ab₁",
    "A $9 Lens": "A $9 Lens",
    "Big $$ deals": "Big $$ deals",
    # Unknown or broken
    r"{\AmSTeX} notes": "AmSTeX notes",
    r"\pkg{moss} \Moss{} and \Peat bog \opt[a]{b}": "moss Moss and Peat bog opt[a]b",
    "a} {b \\": "a} b \\",
}
PREAMBLE = r"""
    \newcommand{\noopsort}[1]{} \newcommand*\swap[2]{#2#1} \def\nine#1#2#3#4#5#6#7#8#9{#9#1}
    \DeclareRobustCommand{\hello}[2][Hi]{#1, #2} \renewcommand{\S}{Sec.} \def\both{\swap ab--}
    \providecommand{\LaTeX}{wrong} \providecommand{\swap}{wrong} \providecommand{\fen}{\emph{Fen}}
    \ifx \undefined \TeX \def \TeX {wrong} \fi \ifx \bog \undefined \def \bog {B{\"o}g} \fi
    \def\url#1{{\tt #1}} \def\site#1{\url{example.org/~#1}}
    \def\Logo{\setbox0=\hbox{L}\dimen0=\ht0 \box0} \def\jnl{\cite@it{x}} \def\until#1|{x}
    \def\loop{x\loop} \def\grow#1{\grow{#1#1}} \def\eat#1{\eat}
"""
MACROS = read_macros(PREAMBLE)
PIECES = [
    *"{{}}}$$^_~[]*|#1ae -'`\\\n\0\ud800\u0301éα–",
    *(r"\url", r"\href{a}", r"\swap", r"\hello", r"\loop", r"\fen", r"\site", r"\def", r"\newcommand", r"\x"),
]
any_tex = st.lists(st.sampled_from(PIECES) | st.sampled_from(sorted(KNOWN))).map("".join)
seeded = settings(derandomize=True, deadline=None, database=None, max_examples=200)


@pytest.mark.parametrize(("tex", "text"), PRINTED.items())
def test_printed_text(tex, text):
    assert to_unicode(tex) == text
    assert "".join(span.text for span in to_spans(tex)) == text


def test_styles():
    assert to_spans(r" a \emph{b \emph{c} \textbf{\'e}} {\bf  f\it g}$\mathbf{x}^2$ ") == [
        Span("a ", False, False),
        Span("b ", True, False),
        Span("c", False, False),
        Span(" ", True, False),
        Span("é", True, True),
        Span(" ", False, False),
        Span("f", False, True),
        Span("g", True, False),
        Span("x", False, True),
        Span("²", False, False),
    ]


def test_a_style_round_a_script_is_kept():
    assert to_spans(r"\textit{H$_2$O}!") == [Span("H₂O", True, False), Span("!", False, False)]


@pytest.mark.parametrize(
    ("tex", "text"),
    [
        (r"{\noopsort{1973b}}1973", "1973"),
        (r"\swap{a}{\'e} \swap xy \nine123456789 \both", "éa yx 91 ba–"),
        (r"\hello{Pia} \hello[Bye]{Ugo} \S", "Hi, Pia Bye, Ugo Sec."),
        (r"\LaTeX, \TeX, \fen, \bog s", "LaTeX, TeX, Fen, Bögs"),
        (r"\swap{\o}{a} b \hello[\TeX]{\TeX} c", "aø b TeX, TeX c"),
        (r"\site{a--b}", "example.org/~a--b"),
        (r"\Logo, \jnl, \until", "Logo, jnl, until"),
    ],
)
def test_macros(tex, text):
    assert to_unicode(tex, MACROS) == text


@pytest.mark.parametrize(
    "tex", [r"\'e \loop", r"\grow{x}", r"\eat " + "x" * 50_000], ids=["loop", "grow", "eat"]
)
def test_endless_macros_are_shown_as_written(tex):
    assert to_unicode(tex, MACROS) == tex
    assert to_spans(tex, MACROS) == [Span(tex, False, False)]


def test_macros_are_values():
    assert {MACROS: 1}[read_macros(PREAMBLE)] == 1
    assert pickle.loads(pickle.dumps(MACROS)) == MACROS != read_macros("")


@pytest.mark.parametrize("opening", ["{", r"\emph{", r"\unknown{"])
def test_nesting_limit(opening):
    assert to_unicode(opening * MAX_DEPTH + "x" + "}" * MAX_DEPTH) == "x"
    too_deep = opening * (MAX_DEPTH + 1) + "x" + "}" * (MAX_DEPTH + 1)
    assert to_unicode(too_deep) == too_deep


@pytest.mark.parametrize(
    ("text", "tex"),
    [
        ("Gödel Łuk Solís Šťč ệ", r"G{\"o}del {\L}uk Sol{\'i}s {\v{S}}{\v{t}}{\v{c}} {\d{\^e}}"),
        ("Go\u0308del", r"G{\"o}del"),
        ("1–2—3\xa04 –- “‘a’”", "1--2---3~4 --{}- ``{}`a'{}''"),
        ("α-helix H₂O", r"{$\alpha$}-helix H{\textsubscript{2}}O"),
        ("$αx ≤ é$ β", r"$\alpha x \leq {\mbox{{\'e}}}$ {$\beta$}"),
        (r"$$α$$ \(β\) \ensuremath{γ} δ", r"$$\alpha$$ \(\beta\) \ensuremath{\gamma} {$\delta$}"),
        (r"$α$$β$ $\text{γ}$", r"$\alpha$$\beta$ $\text{{$\gamma$}}$"),
        (r"R&D \emph{é} \url{é}", r"R&D \emph{{\'e}} \url{é}"),
        ("苔 мой λόγος λογος ą ī ℝ", "苔 мой λόγος λογος ą ī ℝ"),
        ("ế 𝒩 ⩽ Ⅱ ⅓，", r"ế {${\mathcal{N}}$} {$\leq$} {II} {$\frac{1}{3}$}{,}"),
        (r"$2^{\textrm{ème}}$ \relaxﬁ", r"$2^{\textrm{{\`e}me}}$ \relax fi"),
    ],
)
def test_to_tex(text, tex):
    assert to_tex(text) == tex


def spelled_characters():
    return [chr(code) for code in range(0x80, 0x3000) if to_tex(chr(code)).isascii()]


def test_spellings_read_back():
    def plain(text):
        return unicodedata.normalize("NFKC", text).replace("⁄", "/").strip()

    characters = spelled_characters()
    assert len(characters) > 500
    changed = {c for c in characters if plain(to_unicode(to_tex(c))) != plain(c)}
    # These have no command of their own, and are written as their doubles.
    assert changed == set("\xad℠‐‑‒―⁃’‛‟ʼʻʿʾ−ʹ∕∣⩽⩾≦≧∆∊∶★☉◦˚⨉⨯✕⁎≔οΑΒΕΖΗΙΚΜΝΟΡΤΧ")


def test_spellings_compile_without_packages(tmp_path):
    require("pdflatex")
    lines = [to_tex(f"a{c}b $a{c}b$") for c in [*spelled_characters(), "ﬁ"]] + [escape_text("\\{}&%#_$~^")]
    body = "\n\n".join(lines)
    assert body.isascii()
    (tmp_path / "all.tex").write_text(
        f"\\documentclass{{article}}\\begin{{document}}\n{body}\n\\end{{document}}"
    )
    command = ["pdflatex", "-interaction=nonstopmode", "-draftmode", "all.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, check=False)
    log = (tmp_path / "all.log").read_text(errors="replace")
    assert re.findall(r"(?m)^!.*|Missing character.*|.*invalid in math mode", log) == []
    assert done.returncode == 0


@seeded
@given(st.text("\\{}&%#_$~^aé"))
def test_escaped_text_prints_itself(text):
    escaped = escape_text(text)
    assert to_unicode(escaped) == text
    assert not set("{}") & set(escaped.replace("{}", ""))


@pytest.mark.parametrize(
    ("text", "folded"),
    [
        ("Kühnel Ku\u0308hnel", "kuhnel kuhnel"),
        ("ØŁßẞÆŒĐıİÞǿ", "olssssaeoediitho"),
        ("1–2—“a” ‘b’\xa0ﬁ\xad", "1-2-\"a\" 'b' fi"),
        ("H₂O 10⁻³ ℝ", "h2o 10-3 r"),
        ("ΛΌΓΟΣ λόγος", "λογοσ λογοσ"),
        ("한글 がパ 苔 कि", "한글 がパ 苔 कि"),
    ],
)
def test_fold(text, folded):
    assert fold(text) == folded


def test_fold_german():
    assert fold_german("Kühnel ÄÖ Søå é") == "kuehnel aeoe soeaa e"


@seeded
@given(st.text(), st.text())
def test_folding_goes_character_by_character(left, right):
    assert fold(left + right) == fold(left) + fold(right)
    assert fold_german(left + right) == fold_german(left) + fold_german(right)


@seeded
@given(any_tex, any_tex)
def test_any_text_converts(tex, preamble):
    for macros in (None, MACROS, read_macros(preamble)):
        text = to_unicode(tex, macros)
        assert unicodedata.is_normalized("NFC", text)
        assert "".join(span.text for span in to_spans(tex, macros)) == text
    spelled = to_tex(tex)
    assert spelled.count("{") - spelled.count("}") == tex.count("{") - tex.count("}")


def test_a_character_code_in_hexadecimal():
    assert to_unicode(r"1\unicode{x2013}2") == "1–2"
