"""The start of a large file is on the screen while the rest is read."""

import asyncio
import threading
from contextlib import asynccontextmanager

import pytest
from textual import events

from bibtui.cli.open import _start_to_show
from bibtui.core.model.changes import Change, Edit
from bibtui.core.storage.loading import start_of_file
from bibtui.library.journal import Journal
from bibtui.library.library import Library, open_documents
from bibtui.settings import Settings
from bibtui.ui import app as app_module
from bibtui.ui.remembered import Remembered
from tests.support import large_bib
from tests.terminal import Terminal
from tests.ui.driver import Driver


@pytest.fixture
def path(tmp_path):
    (tmp_path / "large.bib").write_text(large_bib())
    return tmp_path / "large.bib"


@asynccontextmanager
async def still_reading(path, monkeypatch):
    """The app, and what lets it finish reading."""
    go_on = threading.Event()
    monkeypatch.setattr(app_module, "open_documents", lambda paths: go_on.wait(60) and open_documents(paths))
    library = Library([start_of_file(path)], Settings(rules_select=("duplicate-key",)))
    app = app_module.BibtuiApp(library, start_only=True)
    async with app.run_test(size=(120, 35)) as pilot:
        try:
            yield Driver(pilot), go_on.set
        finally:
            go_on.set()


def type_ahead(app, *keys):
    for key in keys:
        app.app.post_message(events.Key(key, " " if key == "space" else key if len(key) == 1 else None))


async def test_the_cursor_moves_at_once_and_other_keys_wait_in_order(path, monkeypatch):
    async with still_reading(path, monkeypatch) as (app, go_on):
        await app.send("down", "j")
        await app.see(" 3/…")
        assert "reading…" in app.screen and "entries" not in app.screen
        type_ahead(app, "space", "G", "up", "space", "d", "enter", "ctrl+s")
        await asyncio.sleep(0.1)
        assert not app.app.library.marked
        go_on()
        await app.until(lambda: "k3998" not in path.read_text())
        assert [entry.key for entry in open_documents([path])[0].entries] == [
            f"k{n}" for n in range(4000) if n not in (2, 3998)
        ]


async def test_a_search_is_typed_at_once_and_answered_from_the_whole_file(path, monkeypatch):
    async with still_reading(path, monkeypatch) as (app, go_on):
        await app.send(*"/k39", "enter")
        await app.see("0 so far")
        assert "k39" in app.screen.splitlines()[1]
        go_on()
        await app.see("111 of 4,000")


async def test_a_file_that_goes_meanwhile_ends_the_app_and_is_not_written(path, monkeypatch):
    async with still_reading(path, monkeypatch) as (app, go_on):
        path.unlink()
        type_ahead(app, "d", "ctrl+s")
        go_on()
        await app.until(lambda: app.app.return_code == 2)
    assert not path.exists() and not app.app.library.modified


async def test_nothing_is_offered_once_a_waiting_key_has_quit(path, monkeypatch):
    async with still_reading(path, monkeypatch) as (app, go_on):
        type_ahead(app, "ctrl+c", "j")
        await asyncio.sleep(0.1)
        go_on()
        await app.until(lambda: app.app.return_code == 0)
        app.app.start(lambda: asyncio.sleep(0))
        assert not app.app.busy


def test_the_command_opens_the_whole_file(path):
    with Terminal(path) as terminal:
        terminal.see("k0")
        terminal.press("G")
        terminal.see("4,000/4,000")
        terminal.press("q")
        terminal.see("exit status 0")


def test_the_start_is_not_shown_in_an_order_that_will_not_stay(path):
    assert _start_to_show(path) is not None
    Remembered().note_order(path, "key", reverse=True)
    assert _start_to_show(path) is None


def test_the_start_is_not_shown_before_an_offer_to_restore(path):
    library = Library(open_documents([path]))
    journal = Journal(library)
    library.apply(Change("Edit", [Edit(library.entries[0], 6, 8, "moss")]))
    assert _start_to_show(path) is not None  # the journal of a running bibtui is not offered
    journal.close()
    assert _start_to_show(path) is None
