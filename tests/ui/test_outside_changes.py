"""The app beside other programs, and after a crash."""

import pytest

from bibtui.core import load
from bibtui.settings import state_folder
from tests.ui.driver import SAMPLE, running

APPENDED = "\n@misc{new, title = {Peat again}}\n"


@pytest.fixture(autouse=True)
def quick_polls(monkeypatch):
    monkeypatch.setattr("bibtui.ui.app.POLL_SECONDS", 0.03)


@pytest.fixture
def no_polls(monkeypatch):
    monkeypatch.setattr("bibtui.ui.app.POLL_SECONDS", 1000)


async def set_year(app, year):
    await app.press("g", "enter", "G", "enter")
    await app.replace(year, "enter", "escape")


async def test_reload_keeps_the_cursor_and_filter(bib):
    async with running(bib) as app:
        await app.type("/2001", "enter", "j")
        bib.write_text("@misc{top, year = 2001}\n@misc{other}\n" + SAMPLE)
        await app.see("reloaded")
        await app.settle()
        assert (app.keys, app.ui.entry.key, app.ui.unsaved) == (["top", "lind2001", "bogs"], "bogs", False)


async def test_changes_are_merged_while_running(bib):
    async with running(bib) as app:
        await set_year(app, "2020")
        bib.write_text(SAMPLE.replace("North", "South") + APPENDED)
        await app.see("merged with your edits")
        await app.press("ctrl+s")
    assert bib.read_text() == SAMPLE.replace("North", "South").replace("{2019}", "{2020}") + APPENDED


@pytest.mark.parametrize(("side", "year"), [("left", "2020"), ("right", "1999")])
async def test_a_conflict_at_saving_shows_both(bib, no_polls, side, year):
    async with running(bib) as app:
        await set_year(app, "2020")
        theirs = SAMPLE.replace("{2019}", "{1999}") + APPENDED
        bib.write_text(theirs)
        await app.press("ctrl+s")
        assert any("{2020}" in line and "{1999}" in line for line in app.screen.splitlines())
        await app.press("escape")
        assert bib.read_text() == theirs
        await app.press("ctrl+s", side, "enter")
    assert bib.read_text() == SAMPLE.replace("{2019}", f"{{{year}}}") + APPENDED


async def test_a_vanished_file_loses_nothing(bib):
    async with running(bib) as app:
        bib.unlink()
        await app.see("gone from disk")
        await app.press("q")
        assert "Only bibtui still holds" in app.screen
        await app.send("s")
    assert bib.read_text() == SAMPLE


@pytest.mark.parametrize("length", [0, 120, SAMPLE.index("@inp"), SAMPLE.index("@inp") + 4])
async def test_a_half_written_file_loses_nothing(bib, length):
    async with running(bib) as app:
        await set_year(app, "2020")
        bib.write_text(SAMPLE[:length])
        await app.see("half written on disk")
        assert len(app.keys) == 3
        await app.press("ctrl+s", "o")
    assert bib.read_text() == SAMPLE.replace("{2019}", "{2020}")


async def test_conflict_markers_are_named(bib):
    async with running(bib) as app:
        bib.write_text(SAMPLE + "<<<<<<< HEAD\n@misc{a}\n=======\n@misc{b}\n>>>>>>> theirs\n")
        await app.see("Git conflict markers")


async def test_a_read_only_file_offers_save_as(bib):
    bib.chmod(0o444)
    copy = bib.with_name("copy.bib")
    async with running(bib) as app:
        await app.press("d", "ctrl+s")
        assert "read-only" in app.screen
        await app.press("a")
        await app.replace(str(copy), "enter")
        assert "copy.bib · 2 entries" in app.screen
    assert bib.read_text() == SAMPLE
    assert len(load(copy).entries) == 2


async def test_unsaved_edits_are_offered_until_restored_or_discarded(bib):
    async with running(bib) as app:
        await set_year(app, "2020")
    bib.write_text(SAMPLE + APPENDED)
    async with running(bib) as app:
        await app.see("Restore unsaved edits?")
        await app.press("escape")
    async with running(bib) as app:
        await app.see("{2020}")
        await app.press("enter", "ctrl+s")
        assert bib.read_text() == SAMPLE.replace("{2019}", "{2020}") + APPENDED
        await app.press("d")
    async with running(bib) as app:
        await app.press("X")
    assert list((state_folder() / "journals").iterdir()) == []


async def test_a_pending_rename_is_restored_with_its_manuscript(bib):
    paper = bib.with_name("paper.tex")
    paper.write_text("\\cite{oru2019}\\bibliography{refs}\n")
    async with running(paper) as app:
        await app.press("r", "x", "enter", "enter")
    async with running(bib) as app:
        await app.press("enter", "ctrl+s")
    assert paper.read_text() == "\\cite{oru2019x}\\bibliography{refs}\n"
    assert "oru2019x" in load(bib)


async def test_marks_and_cursor_follow_their_entries_when_the_file_is_sorted(bib):
    entries = [f"@misc{{{key}, title = {{{key}}}}}\n" for key in "abcde"]
    bib.write_text("".join(entries))
    async with running(bib) as app:
        await app.press("space")
        bib.write_text("".join(reversed(entries)))
        await app.see("reloaded")
        assert (app.ui.entry.key, [entry.key for entry in app.ui.library.marked]) == ("b", ["a"])


async def test_undoing_our_side_ends_the_conflict(bib):
    async with running(bib) as app:
        await set_year(app, "2020")
        bib.write_text(SAMPLE.replace("{2019}", "{1999}"))
        await app.see("conflict on disk")
        await app.press("u")
        await app.see("reloaded")
        assert (app.ui.entry.fields["year"], app.ui.alerts()) == ("1999", [])


async def test_citations_follow_the_key_that_wins_a_conflict(bib, no_polls):
    paper = bib.with_name("paper.tex")
    paper.write_text("\\cite{oru2019}\\bibliography{refs}\n")
    async with running(paper) as app:
        await app.press("r", "x", "enter", "enter")
        bib.write_text(SAMPLE.replace("oru2019", "theirs"))
        await app.press("ctrl+s", "right", "enter")
    assert ("theirs" in load(bib), paper.read_text()) == (True, "\\cite{theirs}\\bibliography{refs}\n")


@pytest.mark.parametrize("vanishes", [False, True])
async def test_a_restore_keeps_the_encoding_that_was_asked_for(tmp_path, vanishes):
    path = tmp_path / f"{'文' * 80}.bib"
    path.write_bytes("@misc{a, title = {Мох}, note = {Торф}}\n".encode("koi8-r"))
    async with running(path, encoding="koi8-r") as app:
        await app.press("enter", "enter", "и", "enter")
    if vanishes:
        path.unlink()
    async with running(path) as app:
        await app.press("enter", "ctrl+s")
    assert path.read_bytes().decode("koi8-r") == "@misc{a, title = {Мохи}, note = {Торф}}\n"
