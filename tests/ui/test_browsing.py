import pytest

from bibtui.core.errors import BibError
from bibtui.settings import user_settings_path
from bibtui.ui.actions import ACTIONS
from tests.support import texlive_file
from tests.ui.driver import SAMPLE, running


async def test_table_and_detail(bib):
    async with running(bib, size=(200, 40)) as app:
        for text in ("3 entries", "Oru, Kühnel", "Pia Oru and Ugo Kühnel", "journal  ← jm", "Venue"):
            assert text in app.screen
        title = app.ui.detail.row(0, selected=False)
        assert [
            title.plain[span.start : span.end] for span in title.spans if getattr(span.style, "italic", 0)
        ] == ["North"]
        await app.pilot.press("j")
        await app.see("↑ from bogs: booktitle, year")
        await app.press("v")
        assert r"author   = {Lind, {\AA}sa}," in app.screen
        await app.press("v", "p")
        assert app.ui.entry.key == "bogs"


async def test_search_typed_in_a_burst_reaches_the_box(bib):
    async with running(bib) as app:
        await app.type("/kuehnel dead", *["backspace"] * 5, "enter")
        assert (app.keys, app.ui.pane, app.ui.library.modified) == (["oru2019"], "table", False)
        assert "1 of 3" in app.screen
        styles = {span.style for span in app.ui.table.row(0, False).spans}
        assert app.ui.theme.match in styles
        await app.type("/zzz")
        assert "Nothing matches" in app.screen
        await app.press("escape")
        assert len(app.keys) == 3


async def test_action_typed_ahead_of_a_search_gets_its_result(bib):
    async with running(bib) as app:
        await app.type("/peat", "enter", "d", "ctrl+s")
    assert "lind2001" not in bib.read_text()
    assert "oru2019" in bib.read_text()


async def test_sort_and_layout_are_remembered(bib):
    async with running(bib) as app:
        await app.type("sauth", "enter")
        assert app.keys == ["lind2001", "oru2019", "bogs"]
        await app.press("S", "z", "z")
        assert app.keys == ["oru2019", "lind2001", "bogs"]
        await app.command("theme")
        await app.type("bibtui-light", "enter")
    async with running(bib) as app:
        assert "Author▼" in app.screen
        assert app.ui.has_class("stacked")
        assert app.app.theme == "bibtui-light"
    assert "[lookup]" in user_settings_path().read_text()


async def test_mouse(bib):
    async with running(bib) as app:
        await app.pilot.click("#table", offset=(10, 3))
        await app.see("Åsa Lind")
        await app.pilot.click("#table", offset=(6, 1))
        await app.press()
        assert app.keys == ["bogs", "lind2001", "oru2019"]
        await app.pilot.double_click("#fields", offset=(14, 7))
        await app.see("Ctrl+T")
        await app.type("s", "enter", "escape")
        await app.pilot.click("#footer", offset=(app.screen.splitlines()[-1].index("Ctrl+S"), 0))
        await app.see("Saved")
    assert bib.read_text() == SAMPLE.replace("{Peat}", "{Peats}")


async def test_sidebar_filters_with_counts(example):
    async with running(example, size=(140, 60)) as app:
        await app.press("b")
        assert any("Thesis" in line and " 5" in line for line in app.screen.splitlines())
        assert "1970s █" in app.screen
        await app.press("enter")
        assert app.keys == ["turing1937", "shannon1948", "lamport1978", "cook1971", "karp1972"]
        await app.press("j", "space")  # the commonest type
        assert app.keys == ["turing1937", "shannon1948", "lamport1978"]
        await app.press("escape", "escape")
        assert len(app.keys) == 40


async def test_every_action_is_in_the_help_and_the_palette(bib):
    async with running(bib, size=(130, 140)) as app:
        await app.press("?")
        shown = app.screen
        assert "year:1990..1999" in shown
        assert [action.id for action in ACTIONS if action.title not in shown] == []
        await app.press("escape", "ctrl+p")
        offered = {option.value for option in app.app.screen.rows.options}
        assert [action.id for action in ACTIONS if action not in offered] == ["palette"]
    assert all(callable(action.load()) for action in ACTIONS)


async def test_markup_and_controls_stay_text(tmp_path):
    path = tmp_path / "[red]\x1b[31m.bib"
    nasty = "Moss [sic] [/b] [red] [open \x1b]0;x\x07 \u202e"
    path.write_text(f"@misc{{[/k]\x1b, title = {{{nasty}}}, keywords = {{[/x]}}, [/f] = [b]}}\n")
    async with running(path, size=(160, 40)) as app:
        screens = [app.screen]
        for keys in (
            "b",
            "b l",
            "e",
            "escape escape v",
            "v enter enter",
            "escape r",
            "escape e",
            "escape p o y",
        ):
            await app.press(*keys.split())
            screens.append(app.screen)
        await app.press("escape", "enter", "enter", "!", "enter", "=")
        screens.append(app.screen)
        await app.press("ctrl+s")
    assert "Moss [sic] [/b] [red] [open ␛]0;x␇" in screens[0]
    assert "[red]␛[31m.bib" in screens[0]
    assert not [screen for screen in screens if set(screen) & set("\x1b\x07\u202e")]
    assert f"{nasty}!" in path.read_text()


async def test_wide_and_combining_characters_keep_the_columns(tmp_path):
    from rich.cells import cell_len

    path = tmp_path / "wide.bib"
    names = ["湯川秀樹湯川秀樹湯川秀樹湯川秀樹", "Zq\u0301\u0323q\u0301", "Plain"]
    path.write_text(
        "".join(f"@misc{{k{n}, author={{{a}}}, year=1949, title={{T}}}}\n" for n, a in enumerate(names))
    )
    async with running(path) as app:
        rows = [app.ui.table.row(index, False).plain for index in range(3)]
    assert len({cell_len(row.partition("1949")[0]) for row in rows}) == 1


async def test_keys_and_columns_from_the_settings(bib):
    (bib.parent / ".bibtui.toml").write_text(
        'columns = ["key", "crossref"]\n[keys]\ndelete-entry = "X ctrl+x"\n'
    )
    async with running(bib) as app:
        assert "Crossref" in app.screen
        await app.press("d", "X", "ctrl+x")
        assert app.keys == ["bogs"]


@pytest.mark.parametrize(
    ("setting", "named"),
    [
        ('theme = "nrod"', "did you mean nord"),
        ('[keys]\nserach = "f"', "did you mean search"),
        ('[keys]\nsearch = "control-f"', "control-f is not a key"),
        ('[keys]\nsearch = "d"', "d would be both delete-entry and search"),
        ('[rules]\nignore = ["page-dahs"]', "rules.ignore: no rule page-dahs"),
    ],
)
async def test_a_wrong_setting_is_named(bib, setting, named):
    (bib.parent / ".bibtui.toml").write_text(setting)
    with pytest.raises(BibError, match=rf"\.bibtui\.toml: .*{named}"):
        async with running(bib):
            pass


async def test_tugboat_find_change_save(tmp_path):
    original = texlive_file("tugboat.bib").read_bytes()
    path = tmp_path / "tugboat.bib"
    path.write_bytes(original)
    async with running(path) as app:
        await app.type("/key:Anonymous:2022:TAS")
        await app.send("enter", "enter", "j", "enter")
        await app.type(" and more", "enter", "ctrl+s")
    before = (
        b'Pvt Ltd}; {Overleaf}",\n  journal =      j-TUGboat,\n  volume =       "43",\n  number =       "2"'
    )
    assert path.read_bytes() == original.replace(before, before.replace(b'}",', b'} and more",'))
    assert path.read_bytes() != original


@pytest.mark.parametrize("keys", ["e", "enter enter", "?", "ctrl+p", "D enter", "l S", "a", "enter a", "@"])
async def test_dialogs_fit_a_small_terminal(example, keys):
    example.write_text(f"@misc{{long, abstract = {{{'very long 語 ' * 400}}}}}\n" + example.read_text())
    async with running(example, size=(80, 24)) as app:
        await app.press(*keys.split())
        await app.see("Esc ")
        await app.until(lambda: app.app.screen.region.contains_region(app.app.screen.frame.region))
        assert app.app.screen.key_hints.region.bottom == app.app.screen.frame.region.bottom - 1


async def test_each_pane_has_room_in_a_small_terminal(example):
    async with running(example, size=(80, 24)) as app:
        await app.type("syear", "enter")
        for keys in ("l", "escape", "enter", "l"):
            await app.press(keys)
            await app.see("Year▲")
            assert app.ui.table.size.height >= 3
            assert app.ui.detail.display != app.ui.panel.display
