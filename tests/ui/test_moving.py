"""Jumps, half pages, the footer of marked entries, and carrying fields to a new type."""

import pytest

from bibtui.settings import Settings
from bibtui.ui.keymap import Keymap
from tests.ui.driver import SAMPLE, running


@pytest.fixture
def bib(tmp_path):
    (path := tmp_path / "refs.bib").write_text(SAMPLE)
    return path


async def test_back_brings_the_search_back_and_forward_leaves_it_again(bib):
    async with running(bib) as app:
        await app.type("/peat", "enter", "p")
        assert (app.ui.entry.key, len(app.keys)) == ("bogs", 3)
        await app.press("[")
        assert (app.keys, app.ui.search_box.value) == (["lind2001"], "peat")
        await app.press("]")
        assert (app.ui.entry.key, len(app.keys)) == ("bogs", 3)
        await app.press("]")
        assert "No jump to go forward to" in app.screen


async def test_back_passes_over_a_deleted_entry(bib):
    async with running(bib) as app:
        await app.press("j", "G", "g", "j", "j", "d", "g", "[", "[", "[")
        assert (app.keys, app.ui.entry.key) == (["oru2019", "lind2001"], "lind2001")


async def test_half_pages_move_the_table_but_edit_the_search(example):
    async with running(example, size=(160, 25)) as app:
        half = (app.ui.table.page + 1) // 2
        await app.press("ctrl+d", "ctrl+d", "ctrl+u")
        assert app.ui.table.cursor == half > 1
        await app.type("/knuth", "ctrl+u")
        assert app.ui.search_box.value == ""


def test_a_users_binding_takes_the_key_of_a_newer_action():
    keymap = Keymap(Settings(keys={"page-down": "ctrl+d", "sort": "["}))
    assert [keymap.action("table", key).id for key in ("ctrl+d", "[", "]")] == [
        "page-down",
        "sort",
        "jump-forward",
    ]


async def test_the_footer_offers_what_works_on_marked_entries(bib):
    async with running(bib, size=(80, 24)) as app:
        await app.press("space")
        assert "f set field  + keyword  d delete  x export" in app.screen
        await app.press("escape")
        assert "set field" not in app.screen


@pytest.mark.parametrize(
    ("entry_type", "keys", "name"),
    [
        ("inproceedings", ["enter"], "booktitle"),
        ("inproceedings", ["n"], "journal"),
        ("misc", ["enter"], "howpublished"),
        ("book", [], "journal"),
    ],
)
async def test_a_new_type_offers_to_carry_the_fields(bib, entry_type, keys, name):
    async with running(bib) as app:
        await app.type(f"t{entry_type}", "enter", *keys, "ctrl+s")
    assert bib.read_text() == SAMPLE.replace("@article", f"@{entry_type}").replace("journal =", f"{name} =")
