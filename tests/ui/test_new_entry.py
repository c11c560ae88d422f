"""The form for a new entry."""

from tests.ui.driver import SAMPLE, running


async def new(app, entry_type):
    await app.command("new entry")
    await app.type(entry_type, "enter")


async def test_names_and_macros_complete_and_the_key_follows_the_files_habit(bib):
    async with running(bib, size=(80, 24)) as app:
        await new(app, "article")
        await app.type("Ek, Bo and kuh", "tab", "enter")
        await app.type("Fen", "enter")
        await app.type("moss", "tab")
        assert "→ Journal of Moss" in app.screen
        await app.type("", "tab", "2", "0", "2", "4", "tab")
        assert "ek2024" in app.screen
        await app.press("ctrl+n")
        await app.type("month", "enter")
        await app.type("sep", "ctrl+s", "ctrl+s")
        assert app.ui.entry.key == "ek2024"
    assert bib.read_text() == SAMPLE + (
        '\n@article{ek2024,\n  author  = {Ek, Bo and K{\\"u}hnel, Ugo},\n  title   = {Fen},\n'
        "  journal = jm,\n  year    = {2024},\n  month   = sep,\n}\n"
    )


async def test_a_refusal_or_a_cancel_keeps_what_was_typed(bib):
    async with running(bib) as app:
        await new(app, "article")
        await app.type("Ek, {Bo", "up", "b", "o", "g", "s", "enter")
        assert "author: unbalanced braces" in app.screen
        await app.type("}", "ctrl+s")
        assert "the key bogs is taken" in app.screen
        await app.press("escape")
        await new(app, "misc")
        await app.press("up", "x", "enter", "ctrl+s")
    assert bib.read_text() == SAMPLE + "\n@misc{bogsx,\n  author  = {Ek, {Bo}},\n}\n"


async def test_another_type_carries_the_venue_and_a_child_goes_before_its_parent(bib, tmp_path):
    (other := tmp_path / "other.bib").write_text("@misc{z, title = {Z}}\n")
    async with running(bib, other) as app:
        await new(app, "article")
        await app.press("down", "down")
        await app.type("Fens", "ctrl+t")
        await app.type("inproc", "enter", "up", "up")
        await app.type("bog", "tab", "ctrl+s", "ctrl+s")
    child = "@inproceedings{bogs2001,\n  booktitle = {Fens},\n  crossref = {bogs},\n}\n\n"
    assert bib.read_text() == SAMPLE.replace("@proceedings", child + "@proceedings")
    assert other.read_text() == "@misc{z, title = {Z}}\n"
