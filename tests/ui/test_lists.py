"""Authors, venues and keywords as lists, and journal abbreviations."""

import re

import pytest

from bibtui.core.errors import FileError
from bibtui.core.jobs import finish
from bibtui.core.public import parse
from bibtui.library.abbreviations import JournalList
from tests.ui.driver import running

A = r"""@string{jm = {J. Appl. Bryol.}}

@article{a, author = {M{\"u}ller, Pia and Lind, Ugo}, journal = {Journal of Applied Bryology},
  keywords = {bogs, Bog, peat}}

@article{b, author = {Pia Müller and others}, journal = jm, keywords = {peat; bogs}}
"""
B = r"""@article{c, author = {Lind, Ugo and Muller, P.}, journal = {Journal of Applied Bryology}}

@book{d, editor = {P. Mueller}, author = {Müller, Paul}, keywords = {Bog}}
"""


@pytest.fixture
def files(tmp_path):
    (a := tmp_path / "a.bib").write_text(A)
    (b := tmp_path / "b.bib").write_text(B)
    return a, b


def texts(files):
    return tuple(path.read_text() for path in files)


async def test_variants_follow_the_commonest_with_their_counts(files):
    async with running(*files) as app:
        await app.command("authors")
        rows = re.findall(r"(↳ )?(M\w+, P\S*|Lind, Ugo) +(\d)", app.screen)
    assert rows == [
        ("", "Müller, Pia", "2"),
        ("↳ ", "Muller, P.", "1"),
        ("↳ ", "Müller, Paul", "1"),
        ("↳ ", "Mueller, P.", "1"),
        ("", "Lind, Ugo", "2"),
    ]


async def test_unifying_an_author_spares_another_person_and_what_is_left_out(files):
    async with running(*files) as app:
        await app.command("authors")
        await app.press("ctrl+u")
        assert "3 changes" in app.screen
        await app.press("space", "enter", "ctrl+s")
    usual = r"M{\"u}ller, Pia"
    assert texts(files) == (A, B.replace("Muller, P.", usual).replace("P. Mueller", usual))


async def test_renaming_an_author_keeps_each_lists_name_order(files):
    async with running(*files) as app:
        await app.command("authors")
        await app.press("ctrl+r")
        await app.replace("Pia Oru", "enter", "enter", "escape", "ctrl+s")
    assert texts(files) == (A.replace(r"M{\"u}ller, Pia", "Oru, Pia").replace("Pia Müller", "Pia Oru"), B)


@pytest.mark.parametrize(
    ("kind", "typed", "keys"), [("authors", "pia", "ab"), ("authors", "mueller", "d"), ("venues", "", "ac")]
)
async def test_enter_shows_the_entries(files, kind, typed, keys):
    async with running(*files) as app:
        await app.command(kind)
        await app.type(typed, "enter")
        assert "".join(app.keys) == keys
        await app.press("[")
        assert len(app.keys) == 4


async def test_unifying_a_venue_changes_its_macro(files):
    async with running(*files) as app:
        await app.command("venues")
        await app.press("ctrl+u", "enter", "escape", "ctrl+s")
    assert texts(files) == (A.replace("J. Appl. Bryol.", "Journal of Applied Bryology"), B)


async def test_a_venue_becomes_a_macro_under_a_free_name(files):
    async with running(*files) as app:
        await app.command("venues")
        await app.press("ctrl+t")
        await app.replace("jm", "enter")
        await app.see("stands for J. Appl. Bryol. already")
        await app.press("ctrl+t", "enter", "enter", "escape", "ctrl+s")
    full = "{Journal of Applied Bryology}"
    a = A.replace(full, "jab").replace("@article{a", f"@string{{jab = {full}}}\n\n@article{{a")
    assert texts(files) == (a, B.replace(full, "jab"))


async def test_unified_keywords_are_not_doubled(files):
    async with running(*files) as app:
        await app.command("keywords")
        await app.press("ctrl+u", "enter", "escape", "ctrl+s")
    assert texts(files) == (A.replace("bogs, Bog,", "bogs,"), B.replace("{Bog}", "{bogs}"))


LIST = '"Journal of Applied Bryology","J. Appl. Bryol."\n"Journal of Applied Bryology & Co","J Appl Bryol"\n'


async def test_journals_are_abbreviated_and_expanded_asking_where_the_list_has_two(files):
    files[0].with_name("list.csv").write_text(LIST)
    files[0].with_name(".bibtui.toml").write_text('journal-list = "list.csv"')
    async with running(*files) as app:
        await app.command("abbreviate journal")
        await app.press("enter", "ctrl+s")
        short = tuple(text.replace("Journal of Applied Bryology", "J. Appl. Bryol.") for text in (A, B))
        assert texts(files) == short
        await app.command("expand")
        await app.press("down", "enter", "enter", "ctrl+s")
    assert texts(files) == tuple(
        text.replace("J. Appl. Bryol.", r"Journal of Applied Bryology \& Co") for text in short
    )


@pytest.mark.parametrize(
    "line",
    [
        '"The Bog, Fen; and Moor","Bog F."',
        '"Bog, Fen & Moor";"Bog F.";"BF"',
        "Bog, Fen and Moor;Bog F.;;",
        "Bog, Fen and Moor = Bog F.;BF",
        '"Bog Fen and Moor", "Bog F."',
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_jabrefs_formats(tmp_path, line, encoding):
    (path := tmp_path / "list.csv").write_text(f"# A note\r\n\r\n{line}\r\n", encoding=encoding, newline="")
    entries = parse(r"@article{a, journal = {{Bog}, fen \& moor}}").entries
    assert list(finish(JournalList(path, expand=False).choices(entries)).values()) == [["Bog F."]]


@pytest.mark.parametrize(("text", "cause"), [(None, "no such file"), ("Bogs\nFens\n", "no list of journals")])
def test_a_bad_list_is_named(tmp_path, text, cause):
    if text:
        (tmp_path / "list.csv").write_text(text)
    with pytest.raises(FileError, match=cause):
        JournalList(tmp_path / "list.csv", expand=False)


async def test_unifying_never_shortens_a_name(files):
    files[1].write_text(text := B.replace("Muller, P.", "Müller, Pia A."))
    async with running(*files) as app:
        await app.command("authors")
        await app.press("ctrl+u", "enter", "escape", "ctrl+s")
    assert files[1].read_text() == text.replace("P. Mueller", r"M{\"u}ller, Pia")


async def test_two_authors_of_one_entry_are_not_made_one(tmp_path):
    text = "@misc{a, author = {Wang, Li and Wang, L.}}\n@misc{b, author = {Wang, Li}}\n"
    (path := tmp_path / "a.bib").write_text(
        text + "@misc{c, author = {Wang, L.}}\n@misc{d, author = {Wang, Li}}\n"
    )
    async with running(path, size=(160, 35)) as app:
        await app.command("authors")
        await app.press("ctrl+u")
        assert "they are two people" in app.screen
        await app.press("enter", "ctrl+s")
    assert path.read_text() == text + "@misc{c, author = {Wang, Li}}\n@misc{d, author = {Wang, Li}}\n"


async def test_unifying_says_why_a_name_below_stays(tmp_path):
    (path := tmp_path / "a.bib").write_text("@misc{a, author = {Oru, Pia}}\n@misc{b, author = {Oru, Paul}}\n")
    async with running(path) as app:
        await app.command("authors")
        await app.press("ctrl+u")
        await app.see("Oru, Paul may be another author")
