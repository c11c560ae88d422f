from tests.ui.driver import running

USES = "@misc{a, journal={J}, note=JBOG}\n\n@misc{b, note=JFEN}\n\n@misc{c, note=JBOG}\n"


async def test_f_asks_once_for_all_uses_and_undo_takes_it_back(tmp_path):
    path = tmp_path / "refs.bib"
    path.write_text(USES)
    async with running(path, size=(80, 24)) as app:
        await app.press("l", "f")
        assert "What does JBOG stand for?" in app.screen
        await app.type("Bogs}", "enter")
        assert "unbalanced braces" in app.screen
        await app.press("backspace", "enter", "ctrl+s")
        assert path.read_text() == "@string{JBOG = {Bogs}}\n\n" + USES
        assert app.ui.library.linter.rule_counts == {"undefined-macro": 1}
        await app.press("u", "ctrl+s")
    assert path.read_text() == USES


async def test_fixing_the_rule_asks_each_question_and_an_empty_answer_skips(tmp_path):
    path = tmp_path / "refs.bib"
    path.write_text(USES)
    async with running(path, size=(80, 24)) as app:
        await app.press("l", "F")
        assert "JBOG stand for? (1 of 2)" in app.screen
        await app.press("enter")
        assert "JFEN stand for? (2 of 2)" in app.screen
        await app.type("Fens", "enter", "ctrl+s")
    assert path.read_text() == USES.replace("@misc{b", "@string{JFEN = {Fens}}\n\n@misc{b")
