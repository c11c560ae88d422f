"""The repair of broken syntax keeps every word in its field, or is not offered."""

import pytest

from bibtui.core import parse
from tests.lint.helpers import fixed, lint
from tests.oracle import read_with_bibtex

KEYS = [
    ("Lind, U.2011", "LindU.2011"),
    ("Lind, U. 2011", "LindU.2011"),
    ("Lind,2011", "Lind2011"),
    ("Lind, Ugo 2011", "LindUgo2011"),
    ("van Aal, U., & Oru, P.2011", "vanAalU.OruP.2011"),
]


@pytest.mark.parametrize(("key", "joined"), KEYS)
@pytest.mark.parametrize("gap", [" ", "\n  "])
def test_a_key_with_a_comma_is_offered_a_repair_and_the_title_stays(key, joined, gap):
    source = f"@misc{{{key},{gap}title={{Silt}}}}\n"
    assert parse(source).entries[0].fields == {"title": "Silt"}
    assert [(each.rule.name, each.fix.safe) for each in lint(source)] == [("space-in-key", False)]
    assert fixed(source) == source.replace(key, joined)


@pytest.mark.parametrize(
    "fields",
    [
        "check this",
        "note={N}, U.2011",
        "note = 1,000",
        "note = “Moss, peat”",
        "author = {Oru} and {Lind}",
        "author = {Oru}\n  and {Lind}",
        "note = {Moss} where n = 3",
        "note = {Moss}; n = 3",
        "note = {Moss} Part 2",
        "note = {Moss}, Vol 2",
        "note = 50% done\n",
        "note = year=2001",
    ],
)
def test_stray_words_are_not_buried(fields):
    source = f"@misc{{a, {fields}, title={{Silt}}}}\n"
    assert "error" in {each.severity for each in lint(source)}
    assert fixed(source) == source


MENDED = [
    ("year 2011", "year = 2011"),
    ("note={N} shelf={B4}", "note={N}, shelf={B4}"),
    ("note={N},\n shelf: {B4}", "note={N},\n shelf = {B4}"),
    ("url = http://a.org/a%20b", "url = {http://a.org/a%20b}"),
    ("url = http://a.org/b", "url = {http://a.org/b}"),
    ("month = jan 5", "month = jan # { 5}"),
    ("note = jan { issue}", "note = jan # { issue}"),
    ("note = Moss {B}", "note = {Moss {B}}"),
    ("note == {Moss}", "note ={Moss}"),
    ("note={Ren\\{'e}", "note={Ren\\'e}"),
    ('note={M{\\"uller and Lind}', 'note={M{\\"u}ller and Lind}'),
    ('note={M\\"{uller and Lind}', 'note={M\\"{u}ller and Lind}'),
    ('note="Fran{\\c cois"', 'note="Fran{\\c c}ois"'),
    ("note={The \\{ sign}", "note={The {\\textbraceleft} sign}"),
    ("note={Of $\\{x$}", "note={Of ${\\lbrace}x$}"),
    ('note="The \\} sign"', 'note="The {\\textbraceright} sign"'),
    ("note={The \\} sign}", "note={The {\\textbraceright} sign}"),
    ("note={The sign \\}}", "note={The sign {\\textbraceright}}"),
    ("note={Moss} of {Peru}}", "note={Moss of {Peru}}"),
    ("note={Moss}, Part 2}", "note={Moss, Part 2}"),
]


@pytest.mark.parametrize(("before", "after"), MENDED)
def test_mended(before, after):
    assert fixed(f"@misc{{a, {before}, title={{Silt}}}}\n") == f"@misc{{a, {after}, title={{Silt}}}}\n"


def test_bibtex_reads_the_title_after_each_repair():
    sources = [f"@misc{{k{n}, {before}, title={{Silt}}}}\n" for n, (before, _) in enumerate(MENDED)]
    run = read_with_bibtex("".join(map(fixed, sources)).encode(), ["title"])
    assert run.errors == []
    assert [entry.fields["title"] for entry in run.entries] == ["Silt"] * len(MENDED)


def test_closing_a_file_that_may_be_cut_short_is_unsafe():
    assert [each.fix.safe for each in lint("@misc{a, note = {N}, volume = 20")] == [False]
    assert [each.fix.safe for each in lint("@misc{a, note = {N}, volume = 20\n")] == [True]


def test_a_parent_is_not_moved_behind_a_value_that_would_swallow_it():
    source = '@book{p, year=2001}\n@misc{b, note="{N"}\n@misc{c, crossref={p}}\n'
    assert fixed(source, unsafe=False) == source
    assert [entry.key for entry in parse(fixed(source)).entries] == ["b", "c", "p"]
