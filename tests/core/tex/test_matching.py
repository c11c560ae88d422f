import pytest
from hypothesis import given
from hypothesis import strategies as st

from bibtui.core.tex.matching import Replacer
from bibtui.core.text import replace, unpaired_braces


def replaced(tex, old, new, **options):
    return replace(tex, Replacer(old, new, **options).in_tex(tex, protect=True))


@pytest.mark.parametrize(
    "spelling",
    ["Müller", "Mu\u0308ller", r"M{\"u}ller", r"M\"uller", r"M\"{u}ller", r"M{\"{u}}ller", r"M\" uller"],
)
@pytest.mark.parametrize("typed", ["Müller", r"M{\"u}ller"])
def test_an_accent_is_found_however_either_side_spells_it(spelling, typed):
    assert replaced(f"A. {spelling}, Mullers", typed, "Lind") == "A. Lind, Mullers"


@pytest.mark.parametrize(
    ("tex", "old", "new", "expected"),
    [
        (r"Garc{\'\i}a, Garc\'{\i}a, Garc\'\i a", "García", "G", "G, G, G"),
        (r"Fran\c cois, Fran\c{c}ois", "François", "F", "F, F"),
        (r"Stra\ss e, Stra{\ss}e, Stra\ss{}e", "Straße", "S", "S, S, S"),
        ("of\n   the~North", "of the North", "up", "up"),
        ("10-20, 30--40", "-", "--", "10--20, 30--40"),
        (r"A & B \& C", "&", r"\&", r"A \& B \& C"),
        (r"\emph{ember} em", "em", "X", r"\emph{Xber} X"),
        (r"\textit{a} \textitalic{b}", r"\textit", r"\emph", r"\emph{a} \textitalic{b}"),
        (r"moss \url{moss.org} \cite[p. 3]{moss}", "moss", "peat", r"peat \url{moss.org} \cite[p. 3]{moss}"),
        (r"\url{a} \url{b}", r"\url{a}", "x", r"x \url{b}"),
        (r"\url{a}", r"\url", r"\path", r"\path{a}"),
        ("on {B}ayes rule", "Bayes", "Laplace", "on {Laplace} rule"),
        ("on {Bayes} rule", "Bayes", "Laplace", "on {Laplace} rule"),
        ("{New York} Times", "York Times", "age", "{New age}"),
        (r"\emph{Sphagnum} moss", "Sphagnum moss", "peat", r"\emph{peat}"),
        ("BERT and {BERT}", "BERT", "{BERT}", "{BERT} and {BERT}"),
        ("BERT and {BERT}", "{BERT}", "it", "BERT and it"),
        (r"\LaTeX-like", "-", "is", r"\LaTeX islike"),
        ("a-b", "-", r"\textendash", r"a\textendash{}b"),
        (
            "{Peat Organization} and Lind, U.",
            "Organization and Lind",
            "Board and Lind",
            "{Peat Board} and Lind, U.",
        ),
        (r"\emph{Sphagnum} moss", "Sphagnum moss", "Sphagnum peat", r"\emph{Sphagnum} peat"),
        (r"\emph{Sphagnum} moss", "Sphagnum moss", "Sphagnum bog moss", r"\emph{Sphagnum} bog moss"),
        ("in {New York} Times", "in New", "of Old", "of {Old York} Times"),
        (r"Oru \& Sons, Oru & Sons", "Oru & Sons", "P. Oru & Sons", r"P. Oru \& Sons, P. Oru & Sons"),
        (r"a 5\% rise, \$5", "5% rise, $5", "6% rise, $7", r"a 6\% rise, \$7"),
        (r"Gau\ss-Newton", "-", "", r"Gau\ss{}Newton"),
        (r"\LaTeX-like", "-", " ", r"\LaTeX{} like"),
        (
            r"Bog https://x.org/Bog, \ref{Bog} \verb|Bog|",
            "Bog",
            "F",
            r"F https://x.org/Bog, \ref{Bog} \verb|Bog|",
        ),
        ("see http://x.org/Bog", "x.org", "y.org", "see http://y.org/Bog"),
        ("moss Moss", "moss", r"\1", r"\1 Moss"),
    ],
)
def test_text(tex, old, new, expected):
    assert replaced(tex, old, new) == expected


@pytest.mark.parametrize(
    ("tex", "old", "new", "expected"),
    [
        ("vol. 12, vol. 3", r"vol\. (\d+)", r"\1", "12, 3"),
        ("Proc. of\n  the ACL", "of the", "of", "Proc. of ACL"),
        ("2001", ".*", "X", "X"),
        ("Tides", "^", "On ", "On Tides"),
        ("Tides.", r"\.$", "", "Tides"),
        ("Bog www.x.org/Bog", "Bog", "Fen", "Fen www.x.org/Bog"),
        ("Tides", "$", "!", "Tides!"),
        (r"{\it a} b", r"\{\\it (\w+)\}", r"\\emph{\1}", r"\emph{a} b"),
        (r"See \cite{See}", "See", "Cf.", r"Cf. \cite{See}"),
        (r"See \cite{b} now.", r"^(.*)\.$", r"\1", r"See \cite{b} now"),
    ],
)
def test_regular_expressions(tex, old, new, expected):
    assert replaced(tex, old, new, regex=True) == expected


_BALANCED = st.recursive(
    st.sampled_from(["a", "B", " ", r"\"u", r"{\"u}", r"\emph", "-"]),
    lambda inner: st.lists(inner, max_size=5).map("".join) | inner.map("{%s}".__mod__),
)


@given(_BALANCED, st.text("aBü ", min_size=1, max_size=3), st.sampled_from(["", "X", "{X}", "a X", "B a "]))
def test_plain_text_never_unbalances_the_braces(tex, old, new):
    assert not unpaired_braces(replaced(tex, old, new))
