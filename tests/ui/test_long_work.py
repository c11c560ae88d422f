"""Keys that come while a progress bar is up."""

import threading

import pytest

from bibtui.core.model.database import Database
from tests.ui.driver import running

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
