"""Keys that come while a progress bar is up."""

import itertools
import re
import threading
import time

import pytest
from textual import events

from bibtui.cli.open import open_for_app
from bibtui.core.model.database import Database
from bibtui.core.storage import sync
from bibtui.library.journal import Journal, abandoned_journals, read_journal
from bibtui.library.view import View
from bibtui.ui import library_jobs
from bibtui.ui.app import BibtuiApp
from bibtui.ui.flows import recovery
from tests.ui.driver import Driver, running

TEXT = "".join(f"@misc{{k{number}, title = {{Work {number}}}}}\n" for number in range(600))


@pytest.fixture
def go_on(monkeypatch):
    """Working a change out takes until this is set."""
    event, preparing = threading.Event(), Database.preparing

    def slow(database, change):
        event.wait(20)
        return (yield from preparing(database, change))

    monkeypatch.setattr(Database, "preparing", slow)
    monkeypatch.setattr("bibtui.library.library.Library.rules", [])
    yield event
    event.set()


async def start_adding_a_keyword(app):
    await app.send("*", "+", "x", "enter")
    await app.see("600 alike")
    await app.send("enter")
    await app.see("Esc cancel")


async def test_keys_wait_for_the_change_and_are_then_taken_in_order(tmp_path, go_on):
    (path := tmp_path / "a.bib").write_text(TEXT)
    async with running(path) as app:
        await start_adding_a_keyword(app)
        await app.send("j", "j", "ctrl+s")
        await app.see("3 keys wait")
        assert not app.ui.library.modified
        go_on.set()
        await app.see("Saved a.bib")
        assert app.ui.entry.key == "k2"
    assert path.read_text() == TEXT.replace("}}", "}, keywords = {x}}")


async def test_escape_leaves_the_file_as_it_was_and_drops_the_waiting_keys(tmp_path, go_on):
    (path := tmp_path / "a.bib").write_text(TEXT)
    async with running(path) as app:
        await start_adding_a_keyword(app)
        await app.send("d", "escape")
        await app.see("Stopping")
        go_on.set()
        await app.until(lambda: not app.app.busy)
        await app.press()
        assert not app.in_dialog and not app.ui.library.modified and not app.ui.library.history.done
        assert len(app.ui.library.marked) == 600


async def test_keys_typed_while_a_journal_is_read_do_not_answer_its_offer(tmp_path, monkeypatch):
    (path := tmp_path / "a.bib").write_text(TEXT + TEXT.replace("{k", "{m"))
    async with running(path) as app:
        await app.press("d")
    go_on = threading.Event()
    monkeypatch.setattr(recovery, "read_journal", lambda journal: go_on.wait(20) and read_journal(journal))
    async with BibtuiApp(open_for_app([path])).run_test() as pilot:
        app = Driver(pilot)
        await app.see("Reading the unsaved edits")
        await app.send(*"XL")
        go_on.set()
        await app.see("Restore unsaved edits?")
        assert abandoned_journals(path)
        await app.send("enter")
        await app.see("Restored")
        assert app.keys[0] == "k1"


async def test_a_key_that_waited_goes_to_its_entry_though_the_search_starts_over(
    tmp_path, go_on, monkeypatch
):
    (path := tmp_path / "a.bib").write_text(TEXT)
    async with running(path) as app:
        await app.type("/work", "enter", "G")
        await start_adding_a_keyword(app)
        await app.send("e")
        matching = View._matching
        monkeypatch.setattr(View, "_matching", lambda *given: time.sleep(0.03) or matching(*given))
        go_on.set()
        await app.see("Source of")
        assert "Source of k599" in app.screen


async def test_the_screen_behind_a_dialog_keeps_up(bib):
    async with running(bib) as app:
        await app.press("s")
        app.ui.say("News from behind")
        await app.see("News from behind")
        await app.pilot.resize_terminal(90, 50)
        await app.until(lambda: "News from behind" in app.screen.splitlines()[49])


@pytest.mark.parametrize(("keys", "cursor", "changed"), [("jj", "k2", True), (["d", "escape"], "k0", False)])
async def test_in_a_large_library_a_short_job_is_told_in_the_footer(
    tmp_path, go_on, monkeypatch, keys, cursor, changed
):
    (path := tmp_path / "a.bib").write_text(TEXT + TEXT.replace("{k", "{m"))
    async with running(path) as app:
        await app.press("*", "+", "x", "enter")
        await app.send("enter")
        await app.see("Add keyword x to 1,200 entries…")
        await app.send(*keys)
        await app.see("2 keys wait" if changed else "Stopping")
        assert not app.in_dialog
        go_on.set()
        await app.until(lambda: not app.app.busy)
        await app.press()
        assert (app.ui.entry.key, app.ui.library.modified) == (cursor, changed)
        assert "entries…" not in app.screen


async def test_a_bar_shows_how_far_a_job_is_and_only_its_hint_takes_a_click(bib):
    def half_done():
        while True:
            yield 0.5

    def click(x, y):
        for kind in (events.MouseDown, events.MouseUp):
            app.app.post_message(kind(None, x, y, 0, 0, 1, False, False, False))

    async with running(bib, size=(80, 24)) as app:
        app.ui.start(lambda: app.ui.run_job("Counting a great many things, and then some more", half_done()))
        await app.see("50%")
        click(10, app.ui.table.region.y + 3)
        await app.send("j")
        await app.see("50% 1 key waits  Esc cancel")
        footer = app.screen.splitlines()[-1]
        assert "Counting a great many" in footer and "━─" in footer
        click(footer.index("Esc"), 23)
        await app.until(lambda: not app.app.busy)
        await app.press()
        assert app.ui.table.cursor == 0


@pytest.mark.parametrize("keys", [["d"], ["tab", "down", "down", "d"], ["R"], ["d", "ctrl+s", "u"]])
async def test_keys_are_answered_while_the_journal_takes_in_a_large_file(tmp_path, monkeypatch, keys):
    (path := tmp_path / "a.bib").write_text(TEXT + TEXT.replace("{k", "{m"))
    go_on, start = threading.Event(), Journal._start
    async with running(path) as app:
        await app.press(*keys[:-1])
        monkeypatch.setattr(Journal, "_start", lambda *given: go_on.wait(20) and start(*given))
        await app.send(keys[-1], "escape")
        await app.see("1 key waits")
        assert not app.ui.library.modified
        go_on.set()
        await app.see("unsaved")
        await app.settle()
        text = app.ui.library.documents[0].text
    assert [read_journal(each).text for each in abandoned_journals(path)] == [text]


@pytest.mark.parametrize(("removed", "left"), [("k1", 1199), ("k2", 1198)])
async def test_a_key_that_waits_for_a_reload_never_reaches_another_entry(
    tmp_path, monkeypatch, removed, left
):
    (path := tmp_path / "a.bib").write_text(text := TEXT + TEXT.replace("{k", "{m"))
    go_on, reading = threading.Event(), sync.outside_change
    monkeypatch.setattr(sync, "outside_change", lambda *given: go_on.wait(20) and reading(*given))
    async with running(path) as app:
        await app.press("j")
        path.write_text(re.sub(f"@misc{{{removed},.*\n", "", text))
        await app.see("Reading what changed on disk")
        await app.send("d")
        await app.see("1 key waits")
        go_on.set()
        await app.see("k1 was removed on disk" if removed == "k1" else "Deleted k1")
        await app.press()
        assert len(app.keys) == left and "k1" not in app.keys


async def test_our_own_save_of_a_large_file_is_not_read_again(tmp_path, monkeypatch):
    (path := tmp_path / "a.bib").write_text(TEXT + TEXT.replace("{k", "{m"))
    compared, compare = [], BibtuiApp._compare_quietly

    async def noting(*given):
        compared.append(await compare(*given))

    monkeypatch.setattr(BibtuiApp, "_compare_quietly", noting)
    monkeypatch.setattr(BibtuiApp, "_take_outside_changes", lambda *_: compared.append("read"))
    async with running(path) as app:
        await app.press("d", "ctrl+s")
        await app.until(lambda: compared)
        assert compared == [None]


async def test_a_narrow_footer_still_says_how_to_cancel(bib):
    async with running(bib, size=(40, 12)) as app:
        app.ui.start(lambda: app.ui.run_job("Looking for duplicates", (0.5 for _ in itertools.count())))
        await app.see("50%")
        await app.send("j")
        await app.see("50% 1 key waits  Esc cancel")
        await app.press("escape")


async def test_rows_that_there_was_no_time_to_check_get_their_signs_later(tmp_path, monkeypatch):
    (path := tmp_path / "a.bib").write_text((TEXT + TEXT.replace("{k", "{m")).replace("Work", "A & B"))
    monkeypatch.setattr(library_jobs, "SLICE", 0)
    monkeypatch.setattr(library_jobs.LibraryJobs, "_lint", lambda _: iter(()))
    async with running(path) as app:
        await app.press("G")
        await app.until(lambda: app.screen.count("✗ m5") >= app.ui.table.page)
        assert app.ui.library.linter.pending > 1000


async def test_a_key_after_a_burst_of_moves_finds_the_fields_of_their_entry(bib):
    async with running(bib) as app:
        await app.press("j", "tab", "d")
        assert "author" not in app.ui.library.documents[0]["lind2001"].fields
