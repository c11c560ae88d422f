"""Keys that come before the screen has caught up reach what they would have reached on a quick machine."""

import asyncio
import threading

import pytest

from bibtui.core.jobs import UNKNOWN
from bibtui.library.duplicates import DuplicateIndex
from bibtui.library.view import View
from bibtui.ui.dialogs.question import Question
from tests.ui.driver import running

# The even ones are moss. By title, the order is the other way round.
TEXT = "".join(
    f"@misc{{k{number}, title = {{{999 - number} {'peat' if number % 2 else 'moss'}}}}}\n"
    for number in range(300)
)


@pytest.fixture
def path(tmp_path, monkeypatch):
    monkeypatch.setattr("bibtui.library.library.Library.rules", [])
    (tmp_path / "a.bib").write_text(TEXT)
    return tmp_path / "a.bib"


@pytest.fixture
def go_on(monkeypatch):
    """While this is clear, a search gets no further than 50 entries, and a sort nowhere."""
    event, completing = threading.Event(), View.completing

    def held(view):
        job = completing(view)
        while True:
            while not (event.is_set() or view.complete or (view.progress == 0 and not view.sorting)):
                yield 0
            if (progress := next(job, None)) is None:
                return
            yield progress

    monkeypatch.setattr(View, "completing", held)
    event.set()
    yield event
    event.set()


def keys_of(words):
    return [key for word in words.split() for key in (word[1:] if word[0] == "'" else [word])]


@pytest.mark.parametrize(
    ("before", "ahead", "deleted"),
    [
        ("", "'/moss enter G d", [298]),
        ("", "'/moss enter G k k d", [294]),
        ("", "'/moss enter pagedown pageup j d", [2]),
        ("", "'/700 enter j d", [299]),
        ("", "'/k201 enter escape d", [201]),
        ("'/peat enter", "/ backspace backspace backspace backspace enter d", [0]),
        ("", "s 'title enter j d", [298]),
        ("G k k", "s 'title enter j d", [296]),
        ("", "s 'title enter S G d", [299]),
        # Each of these changes makes the search start over.
        ("'/moss space '-is:cited enter G k", "R k d", [294]),
        ("'/moss space '-is:cited enter G k", "R ctrl+s d", [296]),
        ("'/moss space '-is:cited enter G k k k", "d d", [292, 294]),
    ],
)
async def test_a_key_waits_for_its_entry(path, go_on, before, ahead, deleted):
    async with running(path) as app:
        await app.press(*keys_of(before))
        go_on.clear()
        await app.send(*keys_of(ahead))
        go_on.set()
        await app.press()
        left = {entry.key for entry in app.ui.library.entries}
        assert [number for number in range(300) if f"k{number}" not in left] == deleted


async def test_the_cursor_moves_during_a_sort_among_rows_that_show_no_entry(path, go_on):
    async with running(path) as app:
        go_on.clear()
        await app.send("s", *"title", "enter", "j", "j")
        await app.see("sorting")
        assert "▸" in app.screen.splitlines()[6] and "k2" not in app.screen and not app.in_dialog
        go_on.set()
        await app.press()
        assert app.ui.entry.key == "k297"


async def test_all_rows_are_marked_once_they_are_found_unless_escape_gives_that_up(path, go_on):
    async with running(path) as app:
        go_on.clear()
        await app.send(*"/moss", "enter", "*")
        await app.see("Esc cancel")
        await app.send("escape")
        await app.until(lambda: not app.app.busy)
        assert not app.ui.library.marked
        await app.send("*")
        go_on.set()
        await app.press()
        assert len(app.ui.library.marked) == 150


async def test_enter_at_a_progress_bar_does_not_accept_what_comes_after_it(path, go_on, monkeypatch):
    def filling(index):
        while not go_on.is_set():
            yield UNKNOWN

    monkeypatch.setattr(DuplicateIndex, "filling", filling)
    async with running(path) as app:
        go_on.clear()
        await app.send("a", *"@misc{a,title={A}}@misc{b,title={B}}", "enter")
        await app.see("Comparing with the library")
        await app.send("enter")
        await app.see("1 key waits")
        go_on.set()
        await app.see("Import 2 works")
        await app.press()
        assert app.in_dialog and not app.ui.library.modified
        await app.press("enter")
        assert len(app.ui.library.entries) == 302


async def test_a_key_that_waits_does_not_answer_a_dialog_that_opens_by_itself(path):
    answers, found = [], asyncio.Event()

    async def ask():
        await found.wait()
        answers.append(await app.ui.ask(Question("Found", "Take it?", {"enter": "yes"})))

    async with running(path) as app:
        app.ui.start(ask, unasked=True)
        sending = asyncio.create_task(app.send("enter"))
        await asyncio.sleep(0)
        found.set()
        await sending
        await app.press("escape")
        assert answers == [None]
