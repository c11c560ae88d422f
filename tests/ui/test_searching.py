import pytest

from bibtui.library.search.facets import Facet
from bibtui.settings import state_folder, user_settings_path
from bibtui.ui.remembered import load_searches
from tests.ui.driver import running


async def test_an_empty_table_says_why_and_one_key_takes_the_offer(bib):
    async with running(bib, size=(80, 24)) as app:
        await app.type("/auther:lind")
        await app.see("there is no field “auther”")
        await app.see("Ctrl+T searches for author:lind (1 entry)")
        await app.press("ctrl+t")
        assert (app.ui.search_box.value, app.keys) == ("author:lind", ["lind2001"])
        await app.press("escape")
        await app.type("/kuhnle", "enter")
        await app.press("ctrl+t", "d", "ctrl+s")
        assert "oru2019" not in bib.read_text() and "lind2001" in bib.read_text()


async def test_a_filter_and_a_lower_case_or_are_pointed_out(bib):
    async with running(bib) as app:
        await app.type("/moss or north")
        await app.see("write OR for either")
        app.ui.view.toggle(Facet("year", "2001"))
        app.ui.show_rows()
        await app.see("finds 1 entry, but none passes")
        assert "filters (2001)" in app.screen


async def test_completions_are_shown_and_only_taken_by_their_key(bib):
    async with running(bib) as app:
        await app.type("/au")
        await app.see("/ author:")
        assert app.ui.search_box.value == "au"
        await app.press("left", "right")
        assert app.ui.search_box.value == "au"
        await app.press("right", *"ku", "right", "space", *"venue:j")
        await app.see("→ Journal of Moss")
        await app.press("right")
        assert (app.ui.search_box.value, app.keys) == ('author:Kühnel venue:"Journal of Moss"', ["oru2019"])
        await app.press("escape", "/", *"bo")
        await app.press("down", "tab")
        assert (app.ui.search_box.value, app.ui.entry.key, app.ui.pane) == ("bo", "bogs", "table")


async def test_kept_searches_are_recalled_in_a_later_run(bib):
    async with running(bib) as app:
        for text, key in (("peat", "enter"), ("moss", "enter"), ("bogs", "escape"), ("zzz", "enter")):
            await app.type(f"/{text}")
            await app.press(key, "escape")
    async with running(bib) as app:
        await app.press("/", "shift+up")
        assert app.keys == ["oru2019"]
        await app.press("shift+up", "shift+up")
        assert (app.ui.search_box.value, app.keys) == ("peat", ["lind2001"])
        await app.press("shift+down", "shift+down")
        assert app.ui.search_box.value == ""
        await app.type("ea", "shift+up")
        assert app.ui.search_box.value == "peat"


@pytest.mark.parametrize("damaged", ["{", "[]", '{"searches": "text"}', '{"searches": [1, null]}'])
def test_a_damaged_file_of_searches_is_ignored(damaged):
    state_folder().mkdir(parents=True, exist_ok=True)
    (state_folder() / "searches.json").write_text(damaged)
    assert load_searches() == []


async def test_keys_that_the_user_has_bound_keep_their_work(bib):
    user_settings_path().write_text('[keys]\nlast = "ctrl+t"\nfirst = "shift+up"\n')
    async with running(bib) as app:
        await app.press("/", "ctrl+t")
        assert app.ui.entry.key == "bogs"
        await app.press("shift+up")
        assert app.ui.entry.key == "oru2019"
