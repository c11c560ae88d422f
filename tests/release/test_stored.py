"""What a release left on disk opens whole. `record.py` says how the files were made."""

import hashlib
import json
import os
import shutil
from pathlib import Path

import pytest

from tests.support import run_bibtui
from tests.ui.driver import running

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/surface.json"))


@pytest.fixture(params=RELEASES, ids=lambda path: path.name)
def project(request, private_home):
    shutil.copytree(request.param, private_home, dirs_exist_ok=True)
    project = (private_home / "project").resolve()
    for journal in list(private_home.rglob("*.journal")):
        data = journal.read_bytes().replace(b"PROJECT", os.fsencode(project))
        # A journal's name starts with a digest of its file's path.
        digest = hashlib.sha256(os.fsencode(json.loads(data.splitlines()[0])["path"])).hexdigest()
        journal.unlink()
        journal.with_name(digest[:24] + journal.name[24:]).write_bytes(data)
    return project


async def test_a_journal_with_renames(project):
    async with running(project / "paper.tex") as app:
        await app.see("Restore unsaved edits?")
        await app.press("enter", "enter", "ctrl+s")
    assert (project / "a.bib").read_text() == (
        "@misc{smith1776, title = {Wealth}, year = 1776}\n\n@misc{smith, title = {Poverty}, year = 2020}\n"
    )
    assert (project / "paper.tex").read_text().startswith("\\cite{smith1776} and \\cite{smith,lind}.")


async def test_a_journal_with_an_edit(project):
    before = [(project / name).read_text() for name in ("a.bib", "paper.tex")]
    async with running(project / "paper.tex") as app:
        await app.see("smith1776")
        await app.press("X")
        await app.see("readstatus")
        await app.press("enter", "ctrl+s")
    assert "readstatus = {read}" in (project / "b.bib").read_text()
    assert [(project / name).read_text() for name in ("a.bib", "paper.tex")] == before


async def test_settings_and_the_view(project):
    async with running(project / "marks.bib", size=(160, 40)) as app:
        settings, order = app.ui.library.settings, app.ui.view.order
        assert app.app.theme == "bibtui-light"
        assert settings.columns[-1] == "doi" and settings.key_pattern == "[auth:lower][year]"
        assert (settings.pdf_folder.name, settings.lookup_mailto) == ("papers", "me@example.org")
        assert settings.lookup_timeout == 30
        assert (settings.rules_select, settings.rules_ignore) == (("name-order",), ("non-ascii",))
        assert app.ui.keymap.labels("delete-entry") == "X Delete"
        assert (order.column, order.reverse, app.ui.remembered.layout) == ("year", True, "side")
        assert "Filter" in app.screen


def test_ignores_and_distinct_marks(project):
    def verdicts():
        rules = "--select=macro-redefined,lone-hyphen"
        found = json.loads(run_bibtui("check", "marks.bib", rules, "--format=json", cwd=project).out)
        return [each["rule"] for each in found], run_bibtui("dups", "marks.bib", cwd=project).returncode

    assert verdicts() == ([], 0)
    marks = project / "marks.bib"
    marks.write_text(marks.read_text().replace("bibtui-", "other-"))
    assert verdicts() == (["macro-redefined", "lone-hyphen"], 1)
