from bibtui.core import load
from tests.pdfs import FIRST_PAGE, pdf
from tests.services import DOI, Services
from tests.ui.driver import running


async def test_one_broken_entry_does_not_refuse_the_rest(bib):
    async with running(bib) as app:
        await app.paste("@misc{cut, title={Open\n\n@misc{whole, title={Silt}}")
        await app.see("Left out: the pasted text, line 1")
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
            await app.see("Left out: scan.pdf: it has no text")
            await app.press("enter", "ctrl+s")
    assert [entry.fields["file"] for entry in load(bib).entries[3:]] == ["papers/moss.pdf"]
