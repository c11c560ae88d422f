import shlex
import sys

import pytest

from bibtui.core import load
from tests.ui.driver import SAMPLE, running


async def test_change_add_and_delete_fields(bib):
    async with running(bib) as app:
        await app.press("enter", "G", "enter")
        await app.replace("2020", "enter")
        assert "● unsaved" in app.screen
        await app.type("avol", "enter", "7", "enter")
        await app.press("g", "j", "j", "d", "ctrl+s")
        assert "unsaved" not in app.screen
    expected = SAMPLE.replace("{2019},", "{2020},\n  volume  = {7},")
    assert bib.read_text() == expected.replace('  author  = {Oru, Pia and K{\\"u}hnel, Ugo},\n', "")


async def test_a_macro_is_shown_and_kept(bib):
    async with running(bib) as app:
        await app.press("enter", "j", "j", "enter")
        assert app.app.screen.box.draft == "jm"
        await app.type("x", "enter")
        assert "there is no macro jmx" in app.screen
        await app.replace("jm # { B}", "enter", "ctrl+s")
        assert "journal = jm # { B}," in bib.read_text()
        await app.press("enter", "ctrl+t", "enter", "enter", "ctrl+t")
        await app.type("!", "enter", "ctrl+s")
    assert "journal = {Journal of Moss B!}," in bib.read_text()


async def test_values_complete_from_the_library(bib):
    async with running(bib) as app:
        await app.press("j", "enter", "enter")
        await app.type(" and kuh", "tab", "enter")
        await app.type("ajournal", "enter")
        await app.type("Journ", "tab", "enter")
        await app.type("amonth", "enter")
        await app.type("sep", "enter", "ctrl+s")
    assert '{Lind, {\\AA}sa and K{\\"u}hnel, Ugo}' in bib.read_text()
    assert "  journal  = jm,\n  month    = sep,\n}" in bib.read_text()


async def test_a_breaking_edit_is_refused_and_the_draft_kept(bib):
    async with running(bib) as app:
        await app.press("enter", "j", "enter")
        await app.replace("Moss {bog", "enter")
        assert "unbalanced braces" in app.screen
        assert app.app.screen.box.draft == "Moss {bog"
        await app.type("}", "ctrl+j", "x", "enter", "ctrl+s")
    assert "title   = {Moss {bog}\nx}," in bib.read_text()


async def test_editing_an_inherited_field_overrides_it(bib):
    async with running(bib) as app:
        await app.press("j", "enter", "G", "d")
        await app.see("year is inherited")
        await app.press("enter", "backspace", "2", "enter", "ctrl+s")
    assert (load(bib)["lind2001"].fields["year"], load(bib)["bogs"].fields["year"]) == ("2002", "2001")


async def test_key_and_type(bib):
    async with running(bib) as app:
        await app.press("G", "enter", "g", "enter")
        await app.replace("ORU2019", "enter")
        assert app.in_dialog
        await app.replace("fens", "enter", "j", "enter")
        await app.type("book", "enter", "ctrl+s")
    assert bib.read_text() == SAMPLE.replace("{bogs}", "{fens}").replace("@proceedings{bogs", "@book{fens")


async def test_a_form_in_a_new_file(tmp_path):
    path = tmp_path / "new.bib"
    async with running(path) as app:
        assert "No entries yet" in app.screen
        await app.press("a", "enter")
        await app.type("article", "enter", "ctrl+s")
        assert "every field is empty" in app.screen
        await app.type("Oru, Pia", "tab")
        await app.type("Moss", "tab", "tab")
        await app.type("2019", "ctrl+s")
        assert not path.exists()
        await app.press("ctrl+s")
    assert (
        path.read_text()
        == "@article{Oru2019,\n  author = {Oru, Pia},\n  title = {Moss},\n  year = {2019},\n}\n"
    )


async def test_delete_undo_redo_and_diff(bib):
    async with running(bib) as app:
        await app.press("j", "d", "d", "=")
        assert "- @inproceedings{lind2001," in app.screen
        await app.press("escape", "u", "u")
        assert (app.ui.entry.key, app.ui.unsaved) == ("lind2001", False)
        await app.press("ctrl+r", "ctrl+s")
        assert [entry.key for entry in load(bib).entries] == ["oru2019", "bogs"]
        await app.press("u", "ctrl+s")
    assert bib.read_text() == SAMPLE


async def test_source_inline(bib):
    bib.write_bytes(SAMPLE.replace("\n", "\r\n").encode())
    async with running(bib) as app:
        await app.press("e", "end", "enter")
        await app.type("note = {open", "ctrl+s")
        assert "line 2: this brace is never closed" in app.screen
        await app.press("end", "}", ",", "escape")
        assert app.in_dialog
        await app.press("ctrl+s", "ctrl+s")
    assert (
        bib.read_bytes()
        == SAMPLE.replace("oru2019,", "oru2019,\nnote = {open},").replace("\n", "\r\n").encode()
    )


def use_editor(monkeypatch, old, new):
    edit = f"p.write_text(p.read_text().replace({old!r}, {new!r}))"
    script = f"import sys, pathlib; p = pathlib.Path(sys.argv[1]); {edit}"
    monkeypatch.setenv("VISUAL", shlex.join([sys.executable, "-c", script]))


async def test_source_in_the_users_editor(bib, monkeypatch):
    async with running(bib) as app:
        use_editor(monkeypatch, "{2019}", "{2020}")
        await app.press("E", "ctrl+s")
        assert bib.read_text() == SAMPLE.replace("{2019}", "{2020}")
        use_editor(monkeypatch, "{2020}", "{{2021}")
        await app.press("E")
        assert "{{2021}" in app.app.screen.box.draft
        await app.press("escape", "escape")
        monkeypatch.setenv("VISUAL", "no-such-editor")
        await app.press("E")
        await app.see("Cannot run no-such-editor")
        assert not app.ui.unsaved


@pytest.mark.parametrize(
    ("answer", "expected"),
    [("t", b"@misc{a, title={Caf\xe9{\\L}}}\n"), ("u", "@misc{a, title={CaféŁ}}\n".encode())],
)
async def test_a_character_the_encoding_lacks(tmp_path, answer, expected):
    path = tmp_path / "old.bib"
    path.write_bytes(b"@misc{a, title={Caf\xe9}}\n")
    async with running(path) as app:
        assert "Latin-1 (guessed)" in app.screen
        await app.press("enter", "enter", "Ł", "enter", "escape")
        assert app.app.screen.box.draft == "CaféŁ"
        await app.press("enter", answer, "ctrl+s")
        assert path.read_bytes() == expected
        await app.press("u", "ctrl+s")
    assert path.read_bytes() == b"@misc{a, title={Caf\xe9}}\n"


async def test_a_broken_entry_stays_editable(tmp_path):
    path = tmp_path / "broken.bib"
    path.write_text("@misc{a, title={Up 4{{\\%}, year=2001}\n@misc{b, title={Peat}}\n")
    async with running(path) as app:
        assert app.keys == ["a", "b"]
        await app.press("enter", "enter")
        await app.replace("Up 4\\%", "enter", "ctrl+s")
    assert path.read_text() == "@misc{a, title={Up 4\\%}, year=2001}\n@misc{b, title={Peat}}\n"


async def test_several_files_are_one_library(tmp_path):
    abbrev, refs = tmp_path / "abbrev.bib", tmp_path / "refs.bib"
    abbrev.write_text("@string{jm = {Journal of Moss}}\n@misc{first, note={1}}\n")
    refs.write_text("@misc{second, journal=jm}\n")
    async with running(abbrev, refs) as app:
        await app.press("j")
        assert "Journal of Moss  ← jm" in app.screen
        await app.press("R", "k", "d", "ctrl+s")
    assert abbrev.read_text() == "@string{jm = {Journal of Moss}}\n"
    assert refs.read_text() == "@misc{second, journal=jm, readstatus={read}}\n"


@pytest.mark.parametrize(
    ("answer", "saved", "quits"), [("s", True, True), ("d", False, True), ("escape", False, False)]
)
async def test_quitting_with_unsaved_work(bib, answer, saved, quits):
    async with running(bib) as app:
        await app.press("d", "q")
        assert "unsaved changes" in app.screen
        await app.send(answer)
        assert (app.app.return_code is not None) == quits
    assert ("oru2019" not in bib.read_text()) == saved


async def test_a_cancelled_draft_is_offered_again_and_ctrl_s_saves(bib):
    async with running(bib) as app:
        await app.press("j", "enter", "j", "enter")
        await app.type(" bogs", "escape")
        assert not app.ui.unsaved
        await app.press("enter", "tab", "ctrl+s")
        assert bib.read_text() == SAMPLE.replace("{Peat}", "{Peat bogs}")
        await app.press("e", "x", "ctrl+c")
        assert app.in_dialog


async def test_keys_typed_ahead_into_a_pane_that_was_hidden(bib):
    async with running(bib) as app:
        await app.press("z", "z", "z")
        assert not app.ui.detail.display
        await app.press("j", "enter", "j", "enter", "!", "ctrl+s")
    assert bib.read_text() == SAMPLE.replace("{Peat}", "{Peat!}")
