"""Opening another file, filtering by file, and moving entries."""

import re

import pytest

from bibtui.core.public import load
from bibtui.core.storage import files
from bibtui.library import saving
from tests.ui.driver import SAMPLE, running

OTHER = "@misc{ek, author = {Ek, Bo}, title = {Fen}, file = {refs.pdf}}\n"


@pytest.fixture
def other(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (path := tmp_path / "other.bib").write_text(OTHER)
    return path


def keys(path):
    return [entry.key for entry in load(path).entries]


async def open_file(app, name):
    await app.command("open another")
    await app.replace(name, "enter")


async def test_an_opened_file_keeps_its_encoding_and_dialect_and_is_watched(bib, other):
    text = "@online{ek, author = {Ek, Åsa}, date = {2001}, title = {Fen}}\n"
    other.write_text(text, "latin-1")
    async with running(bib) as app:
        await app.press("R")
        await open_file(app, "other.bib")
        assert (app.ui.entry.key, app.ui.library.database.dialects) == ("ek", ["bibtex", "biblatex"])
        other.write_text(text := text.replace("Fen", "Mire"), "latin-1")
        await app.see("Mire")
        await app.press("u", "G", "R", "ctrl+s")
    assert bib.read_text() == SAMPLE
    assert other.read_text("latin-1") == text.replace("}}", "}, readstatus = {read}}")


async def test_what_cannot_be_opened_is_named_and_the_box_stays(bib, other):
    (other.parent / "p.tex").write_text("")
    (other.parent / "scan.bib").write_bytes(b"%PDF-1.4")
    async with running(bib) as app:
        await app.command("open another")
        for name, cause in [
            ("p.tex", "is a manuscript"),
            ("scan.bib", "is a PDF"),
            ("othr", "there is no file"),
            ("no/new.bib", "does not exist"),
            (".", "is a folder"),
        ]:
            await app.replace(name, "enter")
            assert cause in app.screen
        await app.replace("refs.bib", "enter")
        assert "open already" in app.screen
        assert len(app.ui.library.documents) == 1


async def test_a_file_of_macros_serves_those_that_were_open(bib, other):
    definition = "@string{jm = {Journal of Moss}}\n"
    bib.write_text(SAMPLE.replace(definition, ""))
    other.write_text(definition)
    async with running(bib) as app:
        await open_file(app, "other.bib")
        assert app.ui.entry.fields["journal"] == "Journal of Moss"


async def test_entries_show_their_file_and_are_filtered_by_it(bib, other):
    async with running(bib, other, size=(160, 40)) as app:
        assert re.search(r"Fen +other\.bib", app.screen)
        for query, found in [
            ("in:other", ["ek"]),
            ("-in:refs.bib", ["ek"]),
            ("file:refs", ["ek"]),
            ("in:r* peat", ["lind2001"]),
        ]:
            app.ui.search_for(query)
            assert app.keys == found
        app.ui.search_for("in:othr")
        await app.see("searches for in:other.bib")
        await app.press("escape", "b", "down", "enter")
        assert app.keys == ["ek"]


async def test_marked_entries_move_to_a_file_that_is_not_open_as_one_step(bib, other):
    async with running(bib) as app:
        await app.press("space", "space")
        await app.command("move the entry")
        await app.replace("other.bib", "enter")
        assert re.search(r"bogs +moved along", app.screen)
        await app.press("enter", "ctrl+s")
        assert keys(bib) == []
        assert (
            other.read_text() == "@string{jm = {Journal of Moss}}\n\n" + OTHER + SAMPLE.partition("}}\n")[2]
        )
        await app.press("u", "ctrl+s")
    assert (bib.read_text(), other.read_text()) == (SAMPLE, OTHER)


async def test_a_copy_gets_the_line_ends_and_encoding_of_its_new_file(bib, other):
    other.write_bytes(b"@misc{ek,\r\n  title = {Ma\xdf},\r\n}\r\n")
    bib.write_text("@misc{a,\n  title = {Čas ß},\n}\n")
    async with running(bib, other) as app:
        await app.command("copy the entry, or the marked ones, to")
        await app.press("enter", "enter", "t", "ctrl+s")
    assert keys(bib) == ["a"]
    assert other.read_bytes().endswith(b"}\r\n\r\n@misc{a,\r\n  title = {{\\v{C}}as \xdf},\r\n}\r\n")


async def test_a_cancelled_move_leaves_no_file(bib, other):
    async with running(bib) as app:
        await app.command("move the entry")
        await app.replace("new.bib", "enter", "escape", "ctrl+s")
        assert len(app.ui.library.documents) == 1
    assert not (other.parent / "new.bib").exists()


async def moved_and_killed(bib, name):
    """Renames lind2001, and moves it with its parent."""
    async with running(bib) as app:
        await app.press("j", "r")
        await app.replace("lind", "enter")
        await app.command("move the entry")
        await app.replace(name, "enter", "enter")


@pytest.mark.parametrize(
    ("answers", "left", "arrived"),
    [
        (["enter", "enter"], ["oru2019"], ["ek", "lind", "bogs"]),
        (["enter", "X", "enter"], ["oru2019"], ["ek", "lind", "bogs"]),
        (["enter", "X", "escape"], ["oru2019", "lind", "bogs"], ["ek"]),
        (["X", "enter", "escape"], ["oru2019", "lind2001", "bogs"], ["ek", "lind", "bogs"]),
    ],
)
async def test_a_move_loses_nothing_whichever_file_is_restored(bib, other, answers, left, arrived):
    await moved_and_killed(bib, "other.bib")
    async with running(bib) as app:
        await app.press(*answers, "ctrl+s")
    assert (keys(bib), keys(other)) == (left, arrived)


async def test_a_move_to_a_file_whose_edits_were_discarded_in_another_run(bib, other):
    await moved_and_killed(bib, "new.bib")
    async with running(other) as app:
        await open_file(app, "new.bib")
        await app.press("X")
    async with running(bib) as app:
        await app.press("enter")
        assert "but for the move of lind2001" in app.screen
        await app.press("ctrl+s")
    assert bib.read_text() == SAMPLE.replace("lind2001", "lind")


@pytest.mark.parametrize("both_ways", [False, True])
async def test_a_save_that_is_killed_between_the_files_loses_nothing(bib, other, monkeypatch, both_ways):
    def first_only(staged):
        staged[0].aside.replace(staged[0].target)

    async with running(bib, other) as app:
        for key in ["G"] * both_ways + ["g"]:
            await app.press(key)
            await app.command("move the entry")
            await app.press("enter", "enter")
        with monkeypatch.context() as patch:
            patch.setattr(files, "_replace_all", first_only)
            saving.save(app.ui.library)
    async with running(bib, other) as app:
        await app.press("X", "ctrl+s")
    assert {*keys(bib), *keys(other)} == {"oru2019", "lind2001", "bogs", "ek"}


async def test_unsaved_edits_of_a_file_are_offered_when_it_is_opened(bib, other):
    async with running(other) as app:
        await app.press("R")
    async with running(bib) as app:
        await app.press("d")
        await open_file(app, "other.bib")
        await app.press("enter", "ctrl+s")
    assert (keys(bib), load(other)["ek"].fields["readstatus"]) == (["lind2001", "bogs"], "read")


@pytest.mark.parametrize("starts_with_paper", [True, False])
async def test_a_file_that_the_paper_does_not_load_serves_no_citation(other, tmp_path, starts_with_paper):
    other.write_text(OTHER + "@misc{own, title = {Another work}}\n")
    (bib := tmp_path / "a.bib").write_text("@misc{own, author = {Oru, Pia}, title = {Moss}, year = 2001}\n")
    (paper := tmp_path / "p.tex").write_text(r"\cite{own,ek}\bibliography{a}")
    async with running(*[paper] if starts_with_paper else [bib, other]) as app:
        if starts_with_paper:
            await open_file(app, "other.bib")
        else:
            await app.until(lambda: app.ui.nearby_paper)
            await app.press("m")
        usage = app.ui.library.usage
        assert [each.key for each in usage.missing] == ["ek"]
        assert [each.fields["title"] for each in usage.cited()] == ["Moss"]
        assert not app.ui.title_scope.groups().get("duplicate-key")
