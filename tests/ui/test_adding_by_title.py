from unittest.mock import Mock

import pytest

from bibtui.core import load
from bibtui.core.errors import BibError
from bibtui.exchange.catalogues.searching import search, words_in_key
from bibtui.exchange.catalogues.trusted import TrustedFile
from tests.exchange.verify.works import BOOKTITLE, DOI, MOSS, moss, notice
from tests.services import Reply
from tests.ui.driver import running


@pytest.fixture
def paper(bib):
    (bib.parent / "paper.tex").write_text(
        r"\documentclass{article}\cite{oru2019nitrogenBogs}\bibliography{refs}"
    )
    return bib.parent / "paper.tex"


async def test_a_pasted_title_is_sent_only_on_enter(bib, catalogues):
    catalogues.install()
    async with running(bib) as app:
        await app.paste("Counting peat layers\nwith transformers\n")
        await app.see("Enter sends this text to Crossref, DataCite and dblp")
        assert catalogues.requests == []
        await app.press("enter")
        await app.see("2 works found")
        assert "Lind, Wang · 2022 · AISTATS" in app.screen
        assert "preprint" in app.screen
        await app.press("enter")
        await app.see("Add 1 entry")
        await app.press("enter", "ctrl+s")
    assert load(bib).entries[-1].fields["booktitle"].replace("{", "").replace("}", "") == BOOKTITLE


async def test_slips_are_not_sent_and_failures_are_named(bib, catalogues):
    catalogues.install()
    catalogues.failures["crossref"].append(Reply("Down", 500))
    async with running(bib) as app:
        await app.type("a10.55/moss", "enter")
        await app.see("cannot tell what")
        assert catalogues.requests == []
        await app.replace("silt", "enter")
        await app.see("nothing was found: Crossref")
        assert app.app.screen.box.draft == "silt"


async def search_for_the_missing_key(app):
    await app.see("1 missing")
    await app.type("mmissing", "enter", "s")
    assert app.app.screen.box.draft == "oru 2019 nitrogen Bogs"
    await app.press("enter")
    await app.see("1 work found")


async def test_the_chosen_work_gets_the_missing_key(bib, paper, catalogues):
    catalogues.install().crossref = [MOSS | {"updated-by": [notice("retraction")]}]
    async with running(paper) as app:
        await search_for_the_missing_key(app)
        assert "retracted" in app.screen
        await app.press("enter")
        await app.see("this work is retracted")
        await app.press("enter", "ctrl+s")
    assert load(bib)["oru2019nitrogenBogs"].fields["doi"] == DOI


async def test_a_work_that_is_there_is_cited_instead(bib, paper, catalogues):
    catalogues.install()
    bib.write_text(moss(doi=DOI))
    async with running(paper) as app:
        await search_for_the_missing_key(app)
        assert "in the library" in app.screen
        await app.press("enter")
        await app.see("already there as moss")
        await app.press("enter", "enter", "ctrl+s")
    assert (r"\cite{moss}" in paper.read_text(), bib.read_text()) == (True, moss(doi=DOI))


async def test_a_trusted_files_entry_with_the_key_comes_first(tmp_path, catalogues):
    (trusted := tmp_path / "group.bib").write_text("@book{silt04, title={Mud}, year=2004}")
    found = await search(words_in_key("silt04"), catalogues.settings(trusted_files=(trusted,)), "silt04")
    assert [each.source for each in found.records] == ["group.bib", "Crossref"]


async def test_a_trusted_file_is_read_again_only_when_it_has_changed(tmp_path, catalogues, monkeypatch):
    read = Mock(wraps=TrustedFile)
    monkeypatch.setattr("bibtui.exchange.catalogues.trusted.TrustedFile", read)
    (trusted := tmp_path / "group.bib").write_text("@book{silt04, title={Mud}, year=2004}")

    async def title():
        found = await search("silt", catalogues.settings(trusted_files=(trusted,)), "silt04")
        return found.records[0].work.fields["title"]

    assert (await title(), await title(), read.call_count) == ("Mud", "Mud", 1)
    trusted.write_text("@book{silt04, title={Loam}, year=2004}")
    assert (await title(), read.call_count) == ("Loam", 2)
    trusted.unlink()
    with pytest.raises(BibError, match=r"group\.bib"):
        await title()


async def test_openalex_is_asked_only_with_a_key(catalogues):
    assert (await search("ferns of the lower marshes", catalogues.settings())).records == []
    assert catalogues.asked("openalex") == []
    found = await search(
        "ferns of the lower marshes", catalogues.settings(lookup_openalex_key=catalogues.key)
    )
    assert [each.source for each in found.records] == ["OpenAlex"]
