"""The review list, and the changes to many entries that end in it."""

import re

import pytest

from tests.ui.driver import running

DASHES = "".join(f"@misc{{k{n}, title={{T{n}}}, pages={{1-{n}}}}}\n" for n in range(2, 6))
A = r"""@string{jm = {Journal of Müller}}

@article{one,
  author  = {M{\"u}ller, Pia},
  journal = jm,
  issue   = {3},
}
"""
B = """@misc{two, author = {Müller, Ugo}, issue = 4, number = 5}

@misc{three, title = {Silt}, issue = {7}, number = {7}}
"""


@pytest.fixture
def bib(tmp_path):
    def write(text, name="refs.bib"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return write


async def test_identical_fixes_are_one_row_and_one_of_them_can_be_left_out(bib):
    async with running(path := bib(DASHES)) as app:
        await app.press("l", "F")
        assert "4 alike" in app.screen
        assert re.search(r"\{1-2\} +→ \{1--2\}", app.screen)
        await app.press("right", "down", "space")
        assert "3 of 4 changes" in app.screen
        await app.press("enter")
        assert "✓ Applied 3 page-dash fixes in the whole library; 1 left out" in app.screen
        await app.press("ctrl+s")
        assert path.read_text() == DASHES.replace("1-", "1--").replace("1--3", "1-3")
        await app.press("u", "ctrl+s")
    assert path.read_text() == DASHES


async def test_nothing_is_applied_if_everything_is_left_out(bib):
    async with running(bib(DASHES)) as app:
        await app.press("l", "F", "*", "enter")
        assert "everything is left out" in app.screen
        await app.press("escape")
        assert not app.ui.library.modified


async def test_a_change_in_a_long_value_is_in_sight(bib):
    words = "moss and peat " * 200
    async with running(bib(f"@misc{{a, title = {{{words}R&D {words}}}}}\n"), size=(80, 24)) as app:
        await app.press("l", "F")
        row = next(line for line in app.screen.splitlines() if "[x]" in line)
    assert row.index("R&D") < row.index("R\\&D")


async def test_fixes_that_delete_or_rename_say_so(bib):
    same = "@misc{a, title = {Moss}, year = 2001}\n"
    async with running(path := bib(same * 2 + "@misc{b, title = {Peat}}\n@misc{b, title = {Silt}}\n")) as app:
        await app.press("l", "F")
        assert "1 entry deleted (a) · 1 key renamed (b)" in app.screen
        await app.press("space", "enter")
        assert "1 key renamed (b); 1 left out" in app.screen
        await app.press("ctrl+s")
    assert (path.read_text().count("{a,"), path.read_text().count("{b,")) == (2, 1)


async def test_an_entry_left_out_of_a_deletion_stays(bib):
    async with running(path := bib(DASHES)) as app:
        await app.press("*", "d", "down", "space", "enter", "ctrl+s")
    assert path.read_text().split() == DASHES.splitlines()[1].split()


async def test_a_key_left_out_keeps_its_references_and_citations(bib):
    text = "@misc{a, author={Oru, P}, year=2001}\n@misc{b, author={Lind, U}, year=2002, xref={a}}\n"
    path, paper = bib(text), bib("\\cite{a,b}\\bibliography{refs}\n", "p.tex")
    async with running(paper) as app:
        await app.press("*", "K")
        assert "\\cite{Oru2001,b}" in app.screen
        await app.press("space", "enter", "ctrl+s")
    assert path.read_text() == text.replace("{b,", "{Lind2002,")
    assert paper.read_text().startswith("\\cite{a,Lind2002}")


async def test_replace_in_two_files_and_a_macro(bib):
    async with running(a := bib(A, "a.bib"), b := bib(B, "b.bib")) as app:
        await app.command("find and replace")
        await app.type("Müller", "enter")
        await app.type("Lind", "enter")
        assert "3 changes" in app.screen
        await app.press("enter", "ctrl+s")
    assert a.read_text() == A.replace("Müller", "Lind").replace(r"M{\"u}ller", "Lind")
    assert b.read_text() == B.replace("Müller", "Lind")


@pytest.mark.parametrize(("switches", "changed"), [(0, "b"), (1, "a"), (2, "ab")])
async def test_replace_keeps_to_the_marked_or_shown_entries(bib, switches, changed):
    async with running(a := bib(A, "a.bib"), b := bib(B, "b.bib")) as app:
        await app.press("j", "space")
        await app.type("/pia", "enter")
        await app.command("find and replace")
        await app.type("ller, ", "tab")
        await app.type("nch, ", "tab")
        await app.type("author", *["ctrl+o"] * switches, "enter", "enter", "ctrl+s")
    assert "".join(path.stem for path in (a, b) if "nch, " in path.read_text()) == changed


async def test_the_form_stays_if_the_expression_is_wrong_or_finds_nothing(bib):
    async with running(bib(B)) as app:
        await app.command("find and replace")
        await app.type("(fen", "ctrl+t", "tab", "enter")
        assert "regular expression or its replacement is wrong" in app.screen
        await app.press("ctrl+t", "enter")
        assert "nothing to replace in all entries" in app.screen
        assert "(fen" in app.screen


async def test_rename_a_field_everywhere(bib):
    async with running(a := bib(A, "a.bib"), b := bib(B, "b.bib")) as app:
        await app.command("rename a field")
        await app.type("issue", "enter")
        await app.type("number", "enter")
        assert "left out: it has number already, with other text" in app.screen
        await app.press("enter", "ctrl+s")
    assert a.read_text() == A.replace("issue  ", "number ")
    assert b.read_text() == B.replace(" issue = {7},", "")


async def test_rename_the_field_under_the_cursor_in_its_entry(bib):
    async with running(a := bib(A, "a.bib"), b := bib(B, "b.bib")) as app:
        await app.press("enter")
        app.ui.detail.select("issue", 0)
        await app.command("rename a field")
        await app.press("enter")
        await app.type("part", "enter", "ctrl+s")
    assert (a.read_text(), b.read_text()) == (A.replace("issue", "part "), B)


async def test_one_replacement_is_one_difference_and_math_has_a_row_of_its_own(bib):
    titles = ["Journal of Moss", "The Journal of Moss", "On $Journal of Moss$"]
    async with running(
        bib("".join(f"@misc{{k{len(each)}, title = {{{each}}}}}\n" for each in titles))
    ) as app:
        await app.command("find and replace")
        await app.type("Journal of Moss", "enter")
        await app.type("J. Moss and Peat", "enter")
        rows = [line for line in app.screen.splitlines() if "[x]" in line]
    assert [("2 alike" in row, "math" in row, "J. Moss and Peat" in row) for row in rows] == [
        (True, False, True),
        (False, True, True),
    ]
