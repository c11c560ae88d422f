"""Renames, merges, undo and recovery where two files and a paper meet."""

import pytest

from bibtui.settings import state_folder
from tests.ui.driver import running

TEXTS = {
    "a.bib": "@misc{smith, title = {Wealth}, year = 1776}\n\n@misc{draft, title = {Poverty}, year = 2020}\n",
    "b.bib": "@misc{lind, title = {Peat}, xref = {smith}}\n",
    "p.tex": "\\cite{smith} \\cite{draft,lind}\n\\bibliography{a,b}\n",
}
THEIRS = "\n@misc{new, title = {Fens}, crossref = {draft}}\n"


class Folder:
    def __init__(self, path):
        self.path = path
        for name, text in TEXTS.items():
            self[name] = text

    def __truediv__(self, name):
        return self.path / name

    def __getitem__(self, name):
        return (self / name).read_text()

    def __setitem__(self, name, text):
        (self / name).write_text(text)

    @property
    def changed(self):
        return {name: self[name] for name, text in TEXTS.items() if self[name] != text}


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr("bibtui.ui.app.POLL_SECONDS", 0.03)
    return Folder(tmp_path)


async def rename(app, old, new):
    app.ui.go_to(app.ui.library.database.find(old))
    await app.press("r")
    await app.replace(new, "enter", "enter")


@pytest.mark.parametrize(
    ("answers", "cited", "reference"),
    [
        (("enter", "enter"), "\\cite{smith1776} \\cite{smith,lind}", "smith1776"),
        (("enter", "X"), "\\cite{smith1776} \\cite{smith,lind}", "smith1776"),
        (("X", "enter"), "\\cite{smith} \\cite{draft,lind}", "smith"),
    ],
)
async def test_a_restore_renames_once_and_only_with_the_entry(folder, answers, cited, reference):
    async with running(folder / "p.tex") as app:
        await rename(app, "smith", "smith1776")
        await rename(app, "draft", "smith")
        await app.press("G", "R")
    async with running(folder / "p.tex") as app:
        await app.press(*answers, "ctrl+s")
    assert folder["p.tex"].startswith(cited)
    assert f"xref = {{{reference}}}" in folder["b.bib"]
    assert ("smith1776" in folder["a.bib"], "read" in folder["b.bib"]) == tuple(
        key == "enter" for key in answers
    )
    assert list((state_folder() / "journals").iterdir()) == []


async def test_save_as_asks_and_leaves_the_paper(folder):
    async with running(folder / "p.tex") as app:
        await rename(app, "draft", "final")
        await app.command("save as")
        await app.replace(str(folder / "copy.bib"), "enter")
        assert "would not see copy.bib" in app.screen
        await app.press("c")
        await app.send("q")
    assert folder.changed == {}
    assert "@misc{final," in folder["copy.bib"]


async def test_save_as_writes_only_a_copy_while_another_file_depends_on_the_keys(folder):
    async with running(folder / "p.tex") as app:
        await rename(app, "smith", "adam")
        await app.command("save as")
        await app.replace(str(folder / "copy.bib"), "enter", "c", "enter")
        assert folder.changed == {}
        await app.send("q", "s")
    assert folder.changed == {name: text.replace("smith", "adam") for name, text in TEXTS.items()}
    assert folder["copy.bib"] == folder["a.bib"]


async def test_a_read_only_paper_stops_the_whole_save(folder):
    (folder / "p.tex").chmod(0o444)
    async with running(folder / "p.tex") as app:
        await rename(app, "smith", "adam")
        await app.press("ctrl+s")
        assert "read-only" in app.screen
        assert folder.changed == {}
        assert len(list((state_folder() / "journals").iterdir())) == 2
        (folder / "p.tex").chmod(0o644)
        await app.press("r")
    assert folder.changed.keys() == TEXTS.keys()


async def test_three_duplicates_in_two_files_merge_under_any_key(folder):
    doi = "title = {Moss}, doi = {10.1000/x}"
    folder["a.bib"] = f"@misc{{one, {doi}}}\n"
    folder["b.bib"] = f"@misc{{two, {doi}, pages = {{7}}}}\n@misc{{three, {doi}, year = 2001}}\n"
    folder["p.tex"] = "\\cite{one}\\cite{two}\\cite{three}\\bibliography{a,b}\n"
    async with running(folder / "p.tex") as app:
        await app.press("D", "enter", "right", "enter", "enter", "enter", "enter", "ctrl+s")
        [entry] = app.ui.library.entries
    assert (entry.key, entry.fields["pages"], entry.fields["year"]) == ("two", "7", "2001")
    assert folder["p.tex"].count("\\cite{two}") == 3


async def test_undo_keeps_what_came_from_disk(folder):
    async with running(folder / "p.tex") as app:
        await rename(app, "draft", "final")
        folder["a.bib"] += THEIRS
        await app.see("merged with your edits")
        assert app.ui.library.database.find("new").fields["crossref"] == "final"
        await app.press("u", "u")
        assert "Nothing of yours to undo" in app.screen
        await app.press("ctrl+s")
        assert folder.changed == {"a.bib": TEXTS["a.bib"] + THEIRS}
        await app.press("ctrl+r", "ctrl+s")
    assert folder["a.bib"] == (TEXTS["a.bib"] + THEIRS).replace("draft", "final")
    assert "\\cite{final,lind}" in folder["p.tex"]


@pytest.mark.parametrize(("side", "status"), [("left", None), ("right", "theirs"), ("up", "theirs")])
async def test_undo_asks_where_the_disk_changed_the_same_thing(folder, side, status):
    async with running(folder / "a.bib") as app:
        await app.press("R", "ctrl+s")
        folder["a.bib"] = folder["a.bib"].replace("{read}", "{theirs}")
        await app.see("reloaded")
        await app.press("u")
        assert "As it is now" in app.screen
        await app.press(side, "enter")
        assert app.ui.library.entries[0].fields.get("readstatus") == status


async def test_undo_offers_to_skip_a_step_whose_key_is_taken(folder):
    async with running(folder / "p.tex") as app:
        await app.press("R")
        await rename(app, "draft", "final")
        await app.press("ctrl+s")
        folder["b.bib"] += "@misc{draft, title = {Another}}\n"
        await app.see("reloaded")
        await app.press("u")
        assert "another work's key" in app.screen
        await app.press("s", "u", "ctrl+s")
    assert folder["a.bib"] == TEXTS["a.bib"].replace("draft", "final")


async def test_a_key_that_the_disk_takes_too_is_given_up_before_saving(folder):
    async with running(folder / "p.tex") as app:
        await rename(app, "draft", "final")
        folder["b.bib"] += "@misc{final, title = {Another}}\n"
        folder["p.tex"] += "\\cite{final}\n"
        await app.see("conflict on disk")
        await app.press("ctrl+s", "r")
        await app.replace("mine", "enter")
    assert folder["p.tex"] == TEXTS["p.tex"].replace("draft", "mine") + "\\cite{final}\n"


async def test_a_stale_buffer_can_be_taken_back(folder):
    async with running(folder / "a.bib") as app:
        await app.press("R", "ctrl+s")
        mine, folder["a.bib"] = folder["a.bib"], TEXTS["a.bib"]
        await app.see("reloaded")
        await app.command("take back")
        await app.press("ctrl+s")
    assert folder["a.bib"] == mine


@pytest.mark.parametrize("wrong", ["smiht", "SMITH"])
@pytest.mark.parametrize("more", ["More. \\cite{smith}\n", "Z \\cite{smith} "])
async def test_a_corrected_citation_is_undone_after_saving(folder, wrong, more):
    folder["p.tex"] = before = f"\\cite{{{wrong}}} \\cite{{smith}}\n\\bibliography{{a,b}}\n"
    async with running(folder / "p.tex") as app:
        await app.type("m" + wrong, "enter", "enter", "enter", "ctrl+s")
        assert folder["p.tex"] == before.replace(wrong, "smith")
        folder["p.tex"] = more + folder["p.tex"]
        await app.press("u", "ctrl+s")
    assert folder["p.tex"] == more + before


async def test_a_corrected_citation_survives_a_crash(folder):
    folder["p.tex"] += "\\cite{smiht}"
    async with running(folder / "p.tex") as app:
        await app.type("msmiht", "enter", "enter", "enter")
    async with running(folder / "a.bib") as app:
        await app.see("Cite smith in place of smiht")
        await app.press("enter", "ctrl+s")
    assert folder["p.tex"].endswith("\\cite{smith}")


async def test_removing_a_copy_moves_its_citations(folder):
    folder["b.bib"] = "@misc{copy, title = {Wealth}, year = 1776}\n"
    folder["p.tex"] = "\\cite{copy}\\bibliography{a,b}\n"
    async with running(folder / "p.tex") as app:
        await app.press("l", "w")
        while app.ui.panel.list.finding.rule.name != "duplicate-entry":
            await app.press("]")
        await app.press("f")
        assert "These citations follow" in app.screen
        await app.press("enter", "ctrl+s")
    assert (folder["p.tex"], folder["b.bib"].strip()) == ("\\cite{smith}\\bibliography{a,b}\n", "")


async def test_one_key_opens_the_paper_beside_the_file_and_earlier_renames_follow(folder):
    async with running(folder / "a.bib") as app:
        await app.see("m opens p.tex")
        await app.press("r")
        await app.replace("adam", "enter", "m")
        assert "Opened p.tex with b.bib" in app.screen
        assert app.keys == ["adam", "draft", "lind"]
        await app.press("ctrl+s")
        assert folder.changed == {name: text.replace("smith", "adam") for name, text in TEXTS.items()}
        await app.press("u", "ctrl+s")
    assert folder.changed == {}


COPY = "@misc{%s, title = {Moss}, doi = {10.1000/x}}\n"


@pytest.mark.parametrize(
    ("second", "side", "kept"),
    [("a.bib", "left", "one"), ("a.bib", "right", "two"), ("b.bib", "left", "one")],
)
async def test_opposite_merges_do_not_lose_the_work(folder, second, side, kept):
    folder["a.bib"] = folder["b.bib"] = "@misc{other, title = {Peat}}\n"
    folder["b.bib"] = folder["b.bib"].replace("other", "more").replace("Peat", "Silt")
    folder["a.bib"] = COPY % "one" + folder["a.bib"]
    folder[second] += COPY % "two"
    folder["p.tex"] = "\\cite{one}\\cite{two}\\bibliography{a,b}\n"
    async with running(folder / "p.tex") as app:
        await app.press("D", "enter", "enter", "enter")
        folder["a.bib"] = folder["a.bib"].replace(COPY % "one", "")
        folder["p.tex"] = folder["p.tex"].replace("one", "two")
        await app.see("conflict on disk")
        await app.press("ctrl+s", side, "enter")
    assert (folder["a.bib"] + folder["b.bib"]).count("Moss") == 1
    assert COPY % kept in folder["a.bib"]
    assert folder["p.tex"].count(f"\\cite{{{kept}}}") == 2


async def test_taking_their_deletion_of_a_renamed_entry_gives_up_the_rename(folder):
    async with running(folder / "p.tex") as app:
        await rename(app, "smith", "adam")
        folder["a.bib"] = folder["a.bib"].partition("\n\n")[2]
        await app.see("conflict on disk")
        await app.press("ctrl+s", "right", "enter")
    assert list(folder.changed) == ["a.bib"]


@pytest.fixture
async def merged_and_killed(folder):
    folder["a.bib"], folder["b.bib"] = COPY % "one", (COPY % "two").replace("doi", "pages = 7, doi")
    async with running(folder / "p.tex") as app:
        await app.press("D", "enter", "enter")
    return folder


async def test_the_two_halves_of_a_merge_are_restored_together(merged_and_killed):
    folder = merged_and_killed
    async with running(folder / "p.tex") as app:
        assert "File 1 of 2" in app.screen
        await app.press("X", "enter")
        assert "count on what the edits" in app.screen
        await app.press("enter", "ctrl+s")
    assert ("pages" in folder["a.bib"], folder["b.bib"].strip()) == (True, "")


async def test_a_merge_into_an_entry_that_is_gone_is_not_restored_unasked(folder):
    folder["a.bib"], folder["b.bib"] = COPY % "one", COPY % "two"
    async with running(folder / "p.tex") as app:
        await app.press("D", "enter", "enter")
    folder["a.bib"] = "% Nothing.\n"
    async with running(folder / "p.tex") as app:
        await app.press("enter")
        assert "merged two into an entry that is gone" in app.screen
        await app.press("escape", "ctrl+s")
    assert folder["b.bib"] == COPY % "two"


@pytest.mark.parametrize(
    ("opened", "keys", "changed"),
    [
        ("a.bib", ["enter", "enter"], {"a.bib", "b.bib", "p.tex", "supp.tex"}),
        ("a.bib", ["l", "l"], {"a.bib"}),
        ("a.bib", ["escape"], set()),
        ("p.tex", ["enter"], {"a.bib", "b.bib", "p.tex", "supp.tex"}),
    ],
)
async def test_saving_a_rename_asks_about_the_papers_that_are_not_open(folder, opened, keys, changed):
    folder["supp.tex"] = "\\cite{smith}\\bibliography{a}\n"
    async with running(folder / opened) as app:
        await app.press("r")
        await app.replace("adam", *["enter"] * (1 + (opened == "p.tex")), "ctrl+s")
        assert ".tex cites smith, which you have renamed" in app.screen
        await app.press(*keys)
    assert {name for name in (*TEXTS, "supp.tex") if "adam" in folder[name]} == changed
