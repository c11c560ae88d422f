"""Converting entries between the dialects, and the copy for submission, by keys."""

import pytest

from bibtui.core import load
from tests.ui.driver import running

A = """@article{a, author = {Oru, Pia}, title = {Tides}, subtitle = {Wet}, journaltitle = {Bogs},
  date = {2001}}

@thesis{b, author = {Lind, Ugo}, title = {Silt}, type = {mathesis}, date = {1998}, abstract = {Fine.}}

@Comment{jabref-meta: databaseType:biblatex;}
"""
CHILD = "@inbook{c, title = {Moss}, crossref = {p}}\n"
PARENT = "@book{p, author = {Oru, Pia}, title = {Fens}, date = {2004}}\n"


@pytest.fixture
def path(tmp_path):
    (tmp_path / "a.bib").write_text(A)
    return tmp_path / "a.bib"


async def test_all_entries_in_one_step_that_the_dialect_follows(path):
    async with running(path) as app:
        await app.command("convert entries")
        await app.press("enter", "enter", "ctrl+s")
        saved, dialects = path.read_text(), [app.app.library.documents[0].dialect]
        await app.press("u", "ctrl+s")
        dialects.append(app.app.library.documents[0].dialect)
    assert saved == (
        A.replace("Tides}, subtitle = {Wet}, journaltitle", "Tides: Wet}, journal")
        .replace("date =", "year =")
        .replace("@thesis", "@mastersthesis")
        .replace(" type = {mathesis},", "")
        .replace("biblatex", "bibtex")
    )
    assert (dialects, path.read_text()) == (["bibtex", "biblatex"], A)


async def test_a_marked_child_takes_its_parent_in_another_file_along(path, tmp_path):
    path.write_text(CHILD + A)
    (other := tmp_path / "b.bib").write_text(PARENT)
    async with running(path, other) as app:
        await app.press("space")
        await app.command("convert entries")
        await app.press("enter", "enter", "enter", "ctrl+s")
    assert path.read_text().endswith(A) and other.read_text() == PARENT.replace("date", "year")
    assert (load(path)["c"].type, load(path)["c"].fields["booktitle"]) == ("incollection", "Fens")


async def test_a_copy_for_submission(path, tmp_path):
    (tmp_path / "list.csv").write_text('"Bogs","B."\n')
    async with running(path) as app:
        await app.press("x", "enter")
        await app.type("submission", "enter")
        await app.type("dialect", "enter", "enter")
        await app.type("drop", "enter")
        await app.type("abstract, author", "enter")
        await app.type("abbrev", "enter")
        await app.type(str(tmp_path / "list.csv"), "enter", "enter", "enter")
        assert "without it: author" in app.screen
        await app.press("enter")
    copy = load(tmp_path / "a-export.bib")
    assert (copy["a"].fields["journal"], copy["b"].type, "Fine" in copy.text) == (
        "B.",
        "mastersthesis",
        False,
    )
    assert path.read_text() == A


async def test_the_review_shows_the_net_change_and_names_an_alias_that_is_cited(path, tmp_path):
    path.write_text("@book{new, ids = {old}, author = {Oru, Pia}, title = {Moss}, date = {2001-03}}\n")
    (paper := tmp_path / "p.tex").write_text(r"\usepackage{biblatex}\addbibresource{a.bib}\cite{old}")
    async with running(paper, size=(160, 45)) as app:
        await app.command("convert entries")
        await app.press("enter")
        assert "cite new for old" in app.screen
        assert "+ year = {" in app.screen
        assert "year = {2001-03}" not in app.screen
