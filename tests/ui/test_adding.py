import pytest

from bibtui.core import load
from tests.pdfs import FIRST_PAGE, pdf
from tests.services import DOI, Services
from tests.ui.driver import SAMPLE, running


async def test_one_broken_entry_does_not_refuse_the_rest(bib):
    async with running(bib) as app:
        await app.paste("@misc{cut, title={Open\n\n@misc{whole, title={Silt}}")
        await app.see("left out the pasted text, line 1")
        await app.press("enter", "ctrl+s")
    assert [entry.key for entry in load(bib).entries[3:]] == ["whole"]


async def test_a_folder_of_pdfs(bib):
    (folder := bib.parent / "papers").mkdir()
    (folder / "moss.pdf").write_bytes(pdf([*FIRST_PAGE, DOI]))
    (folder / "scan.pdf").write_bytes(pdf([]))
    with Services() as server:
        server.install()
        async with running(bib) as app:
            await app.paste(str(folder))
            assert server.requests == []
            await app.press("enter")
            await app.see("left out scan.pdf: it has no text")
            await app.press("enter", "ctrl+s")
    assert [entry.fields["file"] for entry in load(bib).entries[3:]] == ["papers/moss.pdf"]


THEIRS = """
@article{Oru19, author={Pia Oru and Ugo Kühnel}, title={Moss of the North}, year=2019, pages=7, volume=4}
@proceedings{bogs, title={Bogs}, year=2005, publisher={Reed}}
@misc{silt, title={Silt}}
@misc{clay, title={Clay}}
"""


async def test_enter_takes_all_that_do_not_conflict_as_one_step(bib):
    bib.write_text(before := SAMPLE.replace("journal = jm,", "journal = jm, pages = 7,"))
    async with running(bib) as app:
        await app.paste(THEIRS)
        await app.see("2 new · 1 adding fields · 1 conflicting")
        assert "+volume · their key is Oru19" in app.screen
        await app.press("end", "space", "enter")
        await app.see("Added silt and fields to oru2019; 1 conflict not settled; 1 left out")
        assert [each.fields.get("volume") for each in app.ui.library.entries] == ["4", None, None, None]
        assert "Reed" not in app.ui.document.text
        await app.press("u")
        assert app.ui.document.text == before


@pytest.mark.parametrize(
    ("keys", "years"),
    [(["right", "right", "enter", "escape", "escape"], ["2005"]), (["A"], ["2001", "2005"])],
)
async def test_a_conflict_is_settled_or_added_separately(bib, keys, years):
    async with running(bib) as app:
        await app.paste(THEIRS)
        await app.see("1 conflicting")
        await app.press(*keys, "enter")
        await app.see("✓ Added")
        bogs = [each.fields for each in app.ui.library.entries if each.type == "proceedings"]
        assert ([each["year"] for each in bogs], bogs[-1]["publisher"]) == (years, "Reed")


async def test_a_pdf_is_attached_to_its_entry_whatever_conflicts(bib):
    bib.write_text(f"@article{{ours, title={{DNA of Bryum and other mosses}}, year=2018, doi={{{DOI}}}}}\n")
    (path := bib.parent / "moss.pdf").write_bytes(pdf([*FIRST_PAGE, DOI]))
    with Services() as server:
        server.install()
        async with running(bib) as app:
            await app.paste(str(path))
            await app.press("enter")
            await app.see("attaches moss.pdf")
            await app.press("enter", "ctrl+s")
    assert [(each.fields["file"], each.fields["year"]) for each in load(bib).entries] == [
        ("moss.pdf", "2018")
    ]
