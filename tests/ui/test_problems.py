from bibtui.core import load
from tests.oracle import run_style
from tests.support import run_bibtui
from tests.ui.driver import running

DASHES = "".join(f"@misc{{k{n}, title={{T{n}}}, pages={{1-{n}}}}}\n" for n in range(2, 6))


async def test_the_example_is_cleared_by_keys_alone(example):
    assert not run_style(example.read_bytes()).accepted
    async with running(example) as app:
        await app.press("l")
        for _ in range(sum(app.ui.library.linter.counts.values())):
            await app.press("f")
        assert "No problems in the whole library" in app.screen
        await app.press("ctrl+s")
    built = run_style(example.read_bytes())
    assert (built.errors, built.warnings) == ([], [])
    assert len(load(example).entries) == 40
    assert run_bibtui("check", example).returncode == 0


async def test_fix_one_then_the_rest_as_one_step(tmp_path):
    path = tmp_path / "refs.bib"
    path.write_text(DASHES)
    async with running(path) as app:
        await app.press("l", "j")
        assert "+ @misc{k3, title={T3}, pages={1--3}}" in app.screen
        await app.press("f")
        assert app.ui.panel.list.finding.block.key == "k4"
        await app.press("F")
        assert "Apply 3 page-dash fixes" in app.screen
        await app.press("enter", "ctrl+s")
        assert path.read_text() == DASHES.replace("1-", "1--")
        await app.press("u", "ctrl+s")
    assert path.read_text() == DASHES.replace("1-3", "1--3")


async def test_safe_fixes_leave_the_guesses(example):
    async with running(example) as app:
        await app.command("safe fixes")
        await app.press("enter", "ctrl+s")
    document = load(example)
    assert document["godel1931"].fields["pages"] == "173--198"
    assert "jounral" in document["dijkstra1959"].fields


async def test_scope_severity_and_jump(example):
    async with running(example) as app:
        await app.press("l", "s", "s")
        assert "page-dash" not in app.screen
        assert "missing-comma" in app.screen
        await app.press("s", "s", "escape", "g", "l", "w")
        await app.press("escape", "g", "l")
        assert (app.ui.panel.list.count, app.ui.entry.key) == (2, "godel1931")
        await app.press("enter")
        assert (app.ui.pane, app.ui.detail.item.name) == ("fields", "pages")


async def test_ignore_and_switch_off(tmp_path):
    path = tmp_path / "refs.bib"
    path.write_text(DASHES)
    async with running(path) as app:
        await app.press("l", "i", "ctrl+s")
        assert len(run_bibtui("check", path).out.splitlines()) == 3
        await app.press("I", "enter")
        await app.see("No problems")
    assert run_bibtui("check", path).returncode == 0


async def test_where_only_the_person_knows(tmp_path):
    path = tmp_path / "refs.bib"
    path.write_text("@book{a, author={Oru, Pia}, title={T}, year=2001, note={moss}, note={peat}}\n")
    async with running(path) as app:
        await app.press("l")
        for _ in range(2):
            choices = [choice.description.lower() for choice in app.ui.panel.list.finding.choices]
            merging = [
                str(digit) for digit, text in enumerate(choices, 1) if "merge" in text or "join" in text
            ]
            await app.press("f")
            await (app.press(*merging) if choices else app.type("Fen Press", "enter"))
        await app.press("ctrl+s")
    entry = load(path)["a"]
    assert (entry.fields["publisher"], entry.text.count("note")) == ("Fen Press", 1)
    assert "moss" in entry.fields["note"] and "peat" in entry.fields["note"]


async def test_a_problem_outside_any_entry(tmp_path):
    path = tmp_path / "refs.bib"
    path.write_text("% ask ilse@example.org\n@misc{a, title={Tides}}\n")
    async with running(path) as app:
        await app.press("l", "enter", "delete", " ", "ctrl+s", "ctrl+s")
    assert path.read_text() == "% ask ilse example.org\n@misc{a, title={Tides}}\n"


async def test_format_from_the_palette(tmp_path):
    path = tmp_path / "refs.bib"
    path.write_text("@misc{a,title={Tides},year=1}")
    formatted = run_bibtui("format", "-", stdin=path.read_bytes()).stdout
    async with running(path) as app:
        await app.command("format the")
        await app.press("enter", "ctrl+s")
    assert path.read_bytes() == formatted
    assert formatted.count(b"\n") > 2
