"""Adding, merging, renaming, exporting and organising, by keys."""

import json
import os

import pytest

from bibtui.core import load
from tests import services
from tests.ui.driver import SAMPLE, running


@pytest.fixture
def server():
    with services.Services() as running_server:
        running_server.install()
        yield running_server


async def test_add_by_doi_and_be_warned_the_second_time(bib, server):
    async with running(bib) as app:
        await app.paste(services.DOI)
        assert server.requests == []
        await app.press("enter")
        await app.see("Add 1 entry")
        await app.press("enter", "ctrl+s")
        assert app.ui.entry is app.ui.library.entries[-1]
        await app.type(f"a{services.DOI}", "enter")
        await app.see("Already there as")
        await app.press("enter", "ctrl+s")
    assert bib.read_text().startswith(SAMPLE)
    assert [entry.fields.get("doi") for entry in load(bib).entries[3:]] == [services.DOI]


async def test_a_look_up_leaves_the_keys_working_and_can_be_cancelled(bib, server):
    async with running(bib) as app:
        await app.type(f"a{services.SLOW_DOI}", "enter", "j")
        await app.until(lambda: server.requests)
        assert app.ui.entry.key == "lind2001"
        assert "looking up" in app.screen
        await app.press("escape")
        server.release()
        await app.press("a")
        assert app.app.screen.box.draft == services.SLOW_DOI
        await app.replace(services.UNKNOWN_DOI, "enter")
        await app.until(lambda: not app.ui.look_up.doing)
        await app.see(services.UNKNOWN_DOI)
        assert not app.in_dialog
        assert not app.ui.unsaved


@pytest.mark.parametrize(
    ("fields", "doi"),
    [
        (f"doi = {{{services.DOI}}}", services.DOI),
        (f"eprint = {{{services.PUBLISHED_PREPRINT}}}", services.PUBLISHED_DOI),
    ],
)
async def test_fill_in_or_upgrade(tmp_path, server, fields, doi):
    path = tmp_path / "refs.bib"
    path.write_text(f"@misc{{a, note = {{mine}}, {fields}}}\n")
    async with running(path) as app:
        await app.press("L")
        await app.until(lambda: app.in_dialog)
        await app.press("enter", "ctrl+s")
    filled = load(path)["a"].fields
    assert (filled["note"], filled["doi"]) == ("mine", doi)
    assert filled["author"]


async def test_paste_and_import(bib, tmp_path):
    ris = tmp_path / "more.ris"
    ris.write_text("TY  - BOOK\nAU  - Moor, Ilse\nTI  - Tides\nPY  - 1999\nER  - \n")
    async with running(bib) as app:
        await app.paste('@Book{oru2019, Title="Silt", year=1990, author="Fenn, Al"}')
        await app.press("enter")
        await app.type(f"a{tmp_path}/mo", "tab", "enter")
        await app.see("Add 1 entry")
        await app.press("enter")
        await app.paste("@misc{x, title={open")
        assert app.app.screen.box.draft == "@misc{x, title={open"
        await app.press("escape", "ctrl+s")
    added = load(bib).entries[3:]
    assert [(entry.key, entry.fields["title"]) for entry in added] == [
        ("fenn1990", "Silt"),
        ("moor1999", "Tides"),
    ]


async def test_merge_duplicates(example):
    async with running(example) as app:
        await app.press("D", "enter")
        assert "American Telephone" in app.screen
        await app.press("enter", "ctrl+s")
        merged = load(example)
        assert "shannon48" not in merged
        assert merged["shannon1948"].fields["publisher"] == "American Telephone and Telegraph Company"
        assert "journal   = bstj" in merged["shannon1948"].text
        await app.press("u", "D", "enter", "n", "ctrl+s")
    async with running(example) as app:
        await app.press("D")
        assert "No duplicates" in app.screen
        assert len(app.keys) == 40


@pytest.fixture
def paper(bib):
    path = bib.with_name("paper.tex")
    path.write_text("See \\cite{oru2019} and \\cite{lind201}.\n% \\cite{bogs}\n\\bibliography{refs}\n")
    return path


async def test_manuscript(bib, paper):
    written = paper.read_text()
    async with running(paper) as app:
        assert "paper.tex:1" in app.screen
        await app.type("/is:uncited", "enter")
        assert app.keys == ["lind2001", "bogs"]
        await app.press("escape", "g", "r")
        await app.replace("moss", "enter")
        assert "\\cite{moss}" in app.screen
        await app.press("enter", "m")
        assert "did you mean lind2001" in app.screen
        await app.type("missing", "enter", "enter", "enter")
        assert paper.read_text() == written
        await app.press("ctrl+s")
        assert paper.read_text() == written.replace("oru2019", "moss").replace("lind201", "lind2001")
        assert "moss" in load(bib)
        await app.press("u", "u", "ctrl+s")
    assert bib.read_text() == SAMPLE
    assert "\\cite{oru2019}" in paper.read_text()


async def test_generate_keys(bib):
    (bib.parent / ".bibtui.toml").write_text('key-pattern = "[auth]:[year]"')
    async with running(bib) as app:
        await app.press("space", "space", "K", "enter", "ctrl+s")
    assert [entry.key for entry in load(bib).entries] == ["Oru:2019", "Lind:2001", "bogs"]


async def test_export(bib, paper):
    async with running(paper) as app:
        await app.type("/peat", "enter", "x", "enter", "enter", "enter")
        await app.press("x")
        await app.type("cited", "enter")
        await app.type("csl", "enter")
        await app.replace(str(bib), "enter")
        assert "choose another" in " ".join(app.screen.replace("┃", "").split())
        await app.replace(str(bib.with_suffix(".json")), "enter")
    assert [entry.key for entry in load(bib.with_name("refs-export.bib")).entries] == ["lind2001", "bogs"]
    assert [item["id"] for item in json.loads(bib.with_suffix(".json").read_text())] == ["oru2019"]


async def test_copy(bib, monkeypatch):
    copied = []
    monkeypatch.setattr("bibtui.ui.flows.copying.copy_locally", copied.append)
    async with running(bib, backend="biber") as app:
        seen = []
        for keys in ("y", "Y", "C", "space space c"):
            await app.press(*keys.split())
            seen.append(app.app.clipboard)
        await app.until(lambda: len(copied) == 4)
    assert (seen[0], seen[3]) == ("oru2019", "\\cite{oru2019,lind2001}")
    assert "@article{oru2019," in seen[1]
    assert "Moss of the North" in seen[2]
    assert sorted(copied) == sorted(seen)


async def test_attach_and_open(bib, tmp_path, monkeypatch):
    log, script = tmp_path / "opened", tmp_path / "run.sh"
    for name in ("xdg-open", "open"):
        (tmp_path / name).write_text(f'#!/bin/sh\necho "$1" >> {log}\n')
        (tmp_path / name).chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    (tmp_path / "moss.pdf").write_bytes(b"%PDF-1.4")
    script.write_text("echo")
    async with running(bib) as app:
        await app.type(f"A{script}", "enter", "o")
        assert "Open it anyway?" in app.screen
        await app.press("escape", "j")
        await app.type(f"A{tmp_path}/moss.pdf", "enter", "o", "ctrl+s")
        await app.until(lambda: log.exists() and log.read_text())
    assert log.read_text() == f"{tmp_path}/moss.pdf\n"
    assert "moss.pdf" in load(bib)["lind2001"].fields["file"]


async def test_change_marked_entries(bib):
    async with running(bib) as app:
        await app.press("space", "space", "+")
        await app.type("wet", "enter", "enter")
        await app.type("fnote", "enter")
        await app.type("Seen", "enter", "enter")
        await app.type("Ftitle", "enter", "enter", "R", "enter", "ctrl+s")
        changed = [entry.fields for entry in load(bib).entries]
        assert [(each.get("keywords"), each.get("note"), each.get("readstatus")) for each in changed] == [
            *[("wet", "Seen", "read")] * 2,
            (None, None, None),
        ]
        assert ["title" in each for each in changed] == [False, False, True]
        await app.press("d", "enter", "ctrl+s")
        assert [entry.key for entry in load(bib).entries] == ["bogs"]
        await app.press(*"uuuuu", "ctrl+s")
    assert bib.read_text() == SAMPLE


async def test_macros_and_preamble(bib):
    async with running(bib) as app:
        await app.press("@")
        assert "1 use" in app.screen
        await app.press("enter", "end", "left", "left", "!", "ctrl+s", "ctrl+d")
        assert "is used in 1 value" in app.screen
        await app.press("escape")
        await app.type("add a pre", "enter")
        await app.type("\\def\\x{y}", "ctrl+s")
        await app.type("add a mac", "enter")
        await app.type("bog", "tab", "B", "ctrl+s", "ctrl+s")
        await app.press("enter")
        assert "Journal of Moss!" in app.screen
    assert "Moss!}}\n\n@preamble{{\\def\\x{y}}}\n\n@string{bog = {B}}\n\n@article" in bib.read_text()


async def test_an_entry_for_a_missing_key_gets_that_key(bib, paper, server):
    async with running(paper) as app:
        await app.see("paper.tex (1 missing: m)")
        await app.type("mmissing", "enter")
        await app.type(f"a{services.DOI}", "enter")
        await app.see("Add 1 entry")
        await app.press("enter", "ctrl+s")
        assert "missing" not in app.screen
    assert load(bib)["lind201"].fields["doi"] == services.DOI
