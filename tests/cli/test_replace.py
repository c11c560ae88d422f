"""`bibtui replace`."""

import pytest

from tests.support import run_bibtui

TEXTS = {
    "a.bib": '@string{jm = "Journal of Moss"}\r\n@string{jb = jm # " B"}\r\n@string{spare = "Moss"}\r\n',
    "b.bib": r"""@article{Moss1, author = {M{\"u}ller, Pia}, title = "Moss", journal = jb, year = 2001,
  url = {http://moss.example/Moss}}
@misc{two, author = {Müller, Ugo}, title = {Peat}, crossref = {Moss1}, note = {See \cite{Moss1}}}
""",
    "p.tex": "\\cite{Moss1}\\bibliography{a,b}\n",
}


@pytest.fixture
def replace(tmp_path):
    def run(*arguments, files=("a.bib", "b.bib")):
        for name, text in TEXTS.items():
            (tmp_path / name).write_bytes(text.encode())
        done = run_bibtui("replace", *files, *arguments, cwd=tmp_path)
        now = {name: (tmp_path / name).read_bytes().decode() for name in TEXTS}
        return done, {name: text for name, text in now.items() if text != TEXTS[name]}

    return run


def edited(name, *pairs):
    text = TEXTS[name]
    for old, new in pairs:
        text = text.replace(old, new)
    return {name: text}


def test_text_is_found_through_tex(replace):
    done, changed = replace("Müller", "Lind")
    assert changed == edited("b.bib", (r"M{\"u}ller", "Lind"), ("Müller", "Lind"))
    assert (done.returncode, done.err) == (0, "bibtui: replaced it in 2 values\n")


def test_a_macro_changes_at_its_definition_and_keys_and_addresses_stay(replace):
    _, changed = replace("Moss", "Bog")
    assert changed == edited("a.bib", ("of Moss", "of Bog")) | edited("b.bib", ('"Moss"', '"Bog"'))


@pytest.mark.parametrize(
    ("arguments", "pair"),
    [
        (["Moss", "Bog", "--field", "URL"], ("/Moss}", "/Bog}")),
        (["Moss", 'A "bog"', "--field", "title"], ('"Moss"', '{A "bog"}')),
        (["Müller", "Lind", "--query", "peat -key:moss"], ("Müller", "Lind")),
        ([r"^(\d\d)01$", r"\g<1>02", "--regex"], ("2001", "2002")),
        (["2001", "in press"], ("2001", "{in press}")),
    ],
)
def test_options(replace, arguments, pair):
    assert replace(*arguments)[1] == edited("b.bib", pair)


def test_references_and_citations_follow_a_key(replace):
    _, changed = replace("Moss", "Bog", "--field", "key", files=["p.tex"])
    assert changed == edited("b.bib", ("Moss1", "Bog1")) | edited("p.tex", ("Moss1", "Bog1"))


@pytest.mark.parametrize(
    ("arguments", "reason", "expected"),
    [
        (
            ["^(Peat|(Moss))$", r"{\1\2", "--regex"],
            "b.bib:3: left two as it is: title: unbalanced braces",
            {},
        ),
        (["two", "moss1", "--field", "key"], "the key moss1 is taken", {}),
        (
            ["^M.*|^t", "x", "--field", "key", "--regex"],
            "",
            edited("b.bib", ("Moss1", "x"), ("{two", "{xwo")),
        ),
        (["^.+", "x", "--field", "key", "--regex"], "cannot both get", edited("b.bib", ("Moss1", "x"))),
    ],
)
def test_what_would_break_an_entry_is_left_out_with_the_reason(replace, arguments, reason, expected):
    done, changed = replace(*arguments)
    assert (changed, done.returncode) == (expected, int(bool(reason)))
    assert reason in done.err


def test_diff_writes_nothing(replace):
    done, changed = replace("Peat", "Silt", "--diff")
    assert "title = {Silt}" in done.out
    assert not changed


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["", "x"], "nothing to find"),
        (["(", "x", "--regex"], "regular expression"),
        (["a", r"\2", "--regex"], "invalid group reference"),
        (["a", "b", "--field", "a b"], "not a legal field name"),
    ],
)
def test_bad_input(replace, arguments, cause):
    done, changed = replace(*arguments)
    assert (done.returncode, changed) == (2, {})
    assert cause in done.err


@pytest.mark.parametrize("new", ["Peat & Moss", "5% Peat", "$Peat", "Peat_1", "Peat #1"])
def test_a_bare_sign_of_tex_is_left_out_with_the_reason(replace, new):
    done, changed = replace("Peat", new)
    assert (done.returncode, changed, "would stop LaTeX or cut the text: write \\" in done.err) == (
        1,
        {},
        True,
    )


@pytest.mark.parametrize("new", [r"Peat \& Moss", "Peat$_1$", r"\url{a_b%20}"])
def test_such_a_sign_may_stand_where_tex_takes_it(replace, new):
    assert replace("Peat", new)[1] == edited("b.bib", ("Peat", new))
