"""A long list of names, one to a row."""

import pytest

from bibtui.core import load, parse_names, to_unicode
from tests.ui.driver import running

TEXT = r"""@misc{a,
  author = {Oru, Pia and K{\"u}hnel, Ugo and
            Jan van Oolen and others},
}

@misc{b, author = {Zadra, {\'E}mile}}
"""


@pytest.fixture
def bib(tmp_path):
    (path := tmp_path / "refs.bib").write_text(TEXT)
    return path


async def test_the_parts_stand_in_columns(bib):
    async with running(bib) as app:
        await app.press("enter", "enter")
        assert "van  Oolen   Jan" in app.screen
        assert "     Kühnel  Ugo" in app.screen


async def test_one_name_is_found_and_edited_and_the_line_break_stays(bib):
    async with running(bib) as app:
        await app.press("enter", "enter")
        await app.type("kuh", "enter")
        await app.type(" M.", "ctrl+s")
    assert bib.read_text() == TEXT.replace("Ugo", "Ugo M.")


@pytest.mark.parametrize(
    ("keys", "last_names"),
    [
        (["ctrl+d"], ["Kühnel", "Oolen", "others"]),
        (["shift+down", "shift+down"], ["Kühnel", "Oolen", "Oru", "others"]),
        (["shift+up", "down", "shift+up"], ["Kühnel", "Oru", "Oolen", "others"]),
        (["ctrl+n", "z", "a", "tab", "enter"], ["Oru", "Zadra", "Kühnel", "Oolen", "others"]),
        (["pagedown", "ctrl+n", "X", "enter"], ["Oru", "Kühnel", "Oolen", "X", "others"]),
    ],
)
async def test_names_are_removed_moved_and_added(bib, keys, last_names):
    async with running(bib) as app:
        await app.press("enter", "enter", *keys, "escape", "ctrl+s")
    assert [to_unicode(name.last) for name in parse_names(load(bib)["a"].fields["author"])] == last_names


async def test_the_list_can_be_edited_as_text(bib):
    async with running(bib) as app:
        await app.press("enter", "enter", "ctrl+t")
        await app.replace("Lind, Ugo", "ctrl+s")
    assert load(bib)["a"].fields["author"] == "Lind, Ugo"


async def test_the_list_saves(bib):
    before = bib.read_text()
    async with running(bib) as app:
        await app.press("enter", "enter", "ctrl+d", "ctrl+s")
        assert not app.in_dialog
    assert before.count(" and") - bib.read_text().count(" and") == 1
