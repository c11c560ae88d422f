"""What only the person knows is asked, once, and no fix guesses it."""

import pytest

from bibtui.core.errors import EditError
from tests.lint.helpers import answered, fixed, lint, names
from tests.oracle import run_style


@pytest.mark.parametrize(
    "field",
    [
        *("journal=JBOG", "journal=jbog", "journal=Jbog", "booktitle=ICML", "publisher=pub-aw"),
        *("publisher=ACM", "series=Lncs", 'note=Procof # " Bogs"', "journal=prb", "booktitle=bogs2020"),
        *("journal=physreva", "journal=tocl"),
    ],
)
def test_no_fix_hides_an_undefined_macro(field):
    strings = '@string{pra="A"}\n@string{physrev="P"}\n@string{bogs2002="B"}\n'
    source = f"{strings}@misc{{a, {field}}}\n"
    [finding] = lint(source)
    assert (finding.severity, finding.fix) == ("error", None)
    assert finding.question
    assert fixed(source) == source


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("publisher=Springer", "publisher={Springer}"),
        ("journal=natrue", "journal=nature"),
        ("note=j_bog", "note=j-bog"),
    ],
)
def test_a_plain_word_or_a_slip_still_has_a_fix(before, after):
    strings = '@string{nature="Nature"}\n@string{j-bog="Bogs"}\n'
    assert fixed(f"{strings}@misc{{a, {before}}}") == f"{strings}@misc{{a, {after}}}"


def test_one_string_defines_a_macro_for_all_its_uses():
    first = "@misc{z, year={1}}\n\n% about a\n@misc{a, key={a}, note=JBOG}\n\n"
    second = "@misc{b, key={b}, note=jbog # { B}}\n"
    text = answered("Journal of Bogs", first, second, rule="undefined-macro")
    assert text == first.replace("% about", "@string{jbog = {Journal of Bogs}}\n\n% about") + second
    assert not [each for each in run_style(text.encode()).warnings if "undefined" in each]


@pytest.mark.parametrize(("answer", "raw"), [("JBOG", "{JBOG}"), ("jbot", "jbot")])
def test_the_offered_answers_take_the_words_place(answer, raw):
    source = '@string{jbot="Botany"}\n@misc{a, journal=JBOG}\n@misc{b, journal=JBOG}\n'
    assert answer in dict(lint(source)[0].question.offers)
    assert answered(answer, source, rule="undefined-macro") == source.replace("JBOG", raw)


def test_an_answer_that_would_break_the_file_is_refused():
    with pytest.raises(EditError, match="unbalanced"):
        lint("@misc{a, journal=JBOG}")[0].question.change("Bogs}")


@pytest.mark.parametrize("dialect", ["bibtex", "biblatex"])
def test_a_key_without_braces_is_an_error_with_a_safe_fix(dialect):
    source = "@misc{a, title={T}, crossref = BOGS}\n@misc{BOGS, title={U}}\n"
    assert [(each.rule.name, each.severity) for each in lint(source, "", dialect)] == [
        ("undefined-macro", "error")
    ]
    assert fixed(source, "", dialect, unsafe=False) == source.replace("= BOGS", "= {BOGS}")
    assert names(lint(fixed("@misc{a, title={T}, crossref = BOGS}", "", dialect), "", dialect)) == [
        "crossref-missing"
    ]


def test_a_missing_parent_is_asked_for_once_with_the_nearest_key_offered():
    source = "@misc{a, crossref={bogs2001}}\n@misc{b, crossref={Bogs2001}}\n@misc{bogs2002}\n"
    finding = lint(source, "crossref-missing")[0]
    assert "did you mean bogs2002?" in finding.message
    assert (finding.fix, finding.question.offers[0][0]) == (None, "bogs2002")
    assert answered("bogs2002", source, rule="crossref-missing").count("{bogs2002}") == 3
    with pytest.raises(EditError, match="no entry has the key fens"):
        finding.question.change("fens")


@pytest.mark.parametrize("slip", ["bogconf:2001", "bgoconf2001", "bogcnf2001", "obgconf2001"])
def test_a_mistyped_key_is_corrected(slip):
    others = "".join(f"@misc{{{stem}{year}}}\n" for stem in ("bogconf", "fen") for year in range(1900, 2100))
    source = f"@misc{{a, crossref={{{slip}}}}}\n{others}"
    assert fixed(source, "crossref-missing") == source.replace(slip, "bogconf2001")


XDATA = """@xdata{x, ids={alias}, title={T}, address={Oslo}, author={Oru and Lind}}
@book{b, ids={other}, title={B}}
"""


# Biber 2.18 resolves exactly the first five.
@pytest.mark.parametrize(
    ("field", "said", "meant"),
    [
        *((field, None, None) for field in ("crossref={other}", "xdata={alias}", "note={xdata=alias-title}")),
        ("location={xdata=x-location}", None, None),
        ("editor={Horn and xdata=x-author-2}", None, None),
        ("title={xdata=gone-title}", "no entry has the key gone", None),
        ("title={xdata=x-note}", "x has no note", None),
        ("author={xdata=x-author-3}", "has no item 3", None),
        ("note={xdata=x-author}", "a list of names", None),
        ("title={xdata=b-title}", "no @xdata entry", None),
        ("xdata={b}", "no @xdata entry", None),
        ("address={xdata=x-address}", "is location", "address={xdata=x-location}"),
        ("title={xdata=x-TITLE}", "is title", "title={xdata=x-title}"),
        ("title={xdata=X-title}", "another key", "title={xdata=x-title}"),
        ("xdata={x, X}", "another key", "xdata={x}"),
        ("crossref={Other}", "alias of b", "crossref={b}"),
    ],
)
def test_references_as_biber_follows_them(field, said, meant):
    source = f"@book{{a, {field}}}\n{XDATA}"
    found = [said in each.message for each in lint(source, "crossref-missing", "biblatex")]
    assert found == [True] * bool(said)
    assert fixed(source, "crossref-missing", "biblatex", unsafe=False) == source.replace(
        field, meant or field
    )


def test_bibtex_is_given_the_key_for_an_alias():
    source = "@misc{a, crossref={other}}\n@book{b, ids={other}}\n"
    assert fixed(source, "crossref-missing", unsafe=False) == source.replace("f={other}", "f={b}")
