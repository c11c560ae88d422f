"""Merging every group of duplicates at once."""

from tests.ui.driver import running

BOOK = "@book{%s, author = {Pia Oru}, title = {%s}, year = 2001%s}\n"
MOSS, FENS, SILT = "Growth of peat moss", "Draining the northern fens", "Silt and its many uses"
TEXT = "".join(
    BOOK % each
    for each in (
        *(("moss", MOSS, ""), ("moss2", MOSS, ", publisher = {Fen}")),
        *(("fens", FENS, ""), ("fens2", FENS, "")),
        *(("silt", SILT, ", note = {x}"), ("silt2", SILT, ", note = {y}")),
    )
)


async def test_all_without_a_conflict_are_merged_and_undone_as_one(tmp_path):
    bib, paper = tmp_path / "a.bib", tmp_path / "p.tex"
    bib.write_text(TEXT)
    paper.write_text("\\cite{moss2,fens2,silt2}\\bibliography{a}\n")
    async with running(paper) as app:
        await app.press("D", "ctrl+a")
        assert "2 entries deleted (moss2, fens2)" in app.screen
        assert "conflicts with silt2 in note" in app.screen
        await app.press("enter")
        assert "1 group of duplicates" in app.screen
        await app.press("escape", "ctrl+s")
        assert paper.read_text().startswith("\\cite{moss,fens,silt2}")
        assert bib.read_text().startswith(BOOK % ("moss", MOSS, ", publisher = {Fen}") + "@book{fens,")
        await app.press("u", "ctrl+s")
    assert bib.read_text() == TEXT
    assert paper.read_text().startswith("\\cite{moss2,fens2,silt2}")


async def test_a_group_that_is_left_out_stays_in_the_list(tmp_path):
    bib = tmp_path / "a.bib"
    bib.write_text(TEXT)
    async with running(bib) as app:
        await app.press("D", "ctrl+a", "space", "enter")
        assert "moss = moss2" in app.screen
        await app.press("escape")
        assert sorted(app.keys) == ["fens", "moss", "moss2", "silt", "silt2"]
