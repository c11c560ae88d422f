import pytest

from tests.exchange.verify.works import DOI, MOSS, entry, moss, notice, peat
from tests.services import Reply
from tests.ui.driver import running

LOST = entry("article", "lost", title="Lost pages", author="Oru, Pia", journal="Fen", year="2001")
TEXT = moss(year="2021", volume="21") + peat() + LOST


@pytest.fixture
def bib(tmp_path, catalogues):
    catalogues.install()
    (tmp_path / "refs.bib").write_text(TEXT)
    return tmp_path / "refs.bib"


async def go_to(app, rule):
    await app.press("l")
    for _ in range(8):
        if app.ui.panel.list.finding.rule.name != rule:
            await app.press("]")
    assert app.ui.panel.list.finding.rule.name == rule


async def test_nothing_is_sent_before_the_notice_and_fields_are_fixed_or_ignored_one_by_one(bib, catalogues):
    async with running(bib, size=(160, 50)) as app:
        await app.press("V", "enter")
        await app.see("Crossref (127.0.0.1): 3 titles with first author and year")
        assert catalogues.requests == []
        await app.press("enter")
        await app.see("Verified 3 entries: 1 confirmed, 1 differs, 1 not found")
        for verdict, key in (("confirmed", "peat"), ("not-found", "lost"), ("differs", "moss")):
            await app.press("escape")
            await app.type(f"/is:{verdict}", "enter")
            assert app.keys == [key]
        await app.press("escape")
        await go_to(app, "differs-from-record")
        assert "Beside Crossref's record" in app.screen
        await app.press("f", "i", "ctrl+s", "escape", "g")
        assert "✓ Confirmed (Crossref; unchecked: volume)" in app.screen
        await app.press("u", "u")
        assert "Crossref has the year “2019”, not “2021”" in app.screen
    ignored = "117},\n  bibtui-ignore = {differs-from-record:volume},\n"
    assert bib.read_text() == TEXT.replace("2021", "2019").replace("117},\n", ignored)


async def test_all_differences_and_gaps_go_through_the_review_list(bib):
    async with running(bib) as app:
        await app.press("V", "enter", "enter")
        await app.see("Verified 3 entries")
        await go_to(app, "differs-from-record")
        await app.press("F")
        assert "Apply 2 differs-from-record fixes" in app.screen
        await app.press("enter", "S", "enter", "ctrl+s")
    assert moss(number="3", doi=DOI) + peat(pages="7--19") in bib.read_text()


async def test_keys_work_meanwhile_and_it_can_be_stopped(bib, catalogues):
    catalogues.crossref[0] = MOSS | {"updated-by": [notice("retraction")]}
    catalogues.failures["crossref"] += [None, Reply(slow=True)]
    async with running(bib, size=(160, 40)) as app:
        await app.press("V", "enter", "enter")
        await app.see("verifying: Crossref 1/3 (V stops)")
        await app.see("✗ retracted: retraction of 2021-05-02")
        await app.press("j", "escape")
        assert (app.ui.entry.key, "verifying" in app.screen) == ("peat", True)
        await app.press("V")
        assert "verifying:" not in app.screen
        await app.type("/is:unverified", "enter")
        assert app.keys == ["peat", "lost"]


async def test_the_cited_entries_offline_against_a_file_that_is_named_there(bib, catalogues):
    bib.with_name("p.tex").write_text("\\cite{moss}\\bibliography{refs}")
    bib.with_name("group.bib").write_text(moss())
    async with running(bib.with_name("p.tex")) as app:
        await app.press("V")
        assert "▸ the 1 cited entry" in app.screen
        await app.press("enter", "t")
        await app.replace(str(bib), "enter")
        await app.see("evidence")
        await app.replace(str(bib.with_name("group.bib")), "enter")
        await app.press("o")
        await app.see("Verified 1 entry: 1 differs")
        await app.command("open another")
        await app.replace(str(bib.with_name("group.bib")), "enter")
        await app.type("/is:differs", "enter")
        await app.command("beside its record")
        assert [line.partition("≠")[2].split()[:2] for line in app.screen.splitlines() if "≠" in line] == [
            ["year", "2021"],
            ["volume", "21"],
        ]
    assert catalogues.requests == []
