import os

import pytest

from bibtui.exchange.printing import bibtex
from bibtui.ui import printer
from tests.exchange.test_printing import LOOPS, TITLES, bibtex_runs
from tests.support import require
from tests.ui.driver import running

PLAIN = "Pia Oru and Ugo Kühnel. Moss of the North. Journal of Moss, 2019."


@pytest.fixture(autouse=True)
def background_printing(monkeypatch):
    monkeypatch.setattr(printer, "REST_SECONDS", 0)
    monkeypatch.setattr("bibtui.ui.flows.copying.copy_locally", lambda text: None)


@pytest.fixture
def runs(monkeypatch):
    """The keys that BibTeX was run for."""
    require("bibtex")
    asked, real = [], bibtex.print_with_bibtex

    def counting(style, source, keys):
        asked.extend(keys)
        return real(style, source, keys)

    monkeypatch.setattr(bibtex, "print_with_bibtex", counting)
    return asked


def line_of(app, text):
    return next(number for number, line in enumerate(app.screen.splitlines()) if text in line)


async def test_the_pane_prints_once_the_cursor_rests_and_each_content_once(bib, runs, monkeypatch):
    async with running(bib, size=(80, 24)) as app:
        assert PLAIN in app.screen
        assert "in plain style" in app.screen
        monkeypatch.setattr(printer, "REST_SECONDS", 1000)
        await app.send("down")
        await app.see("Åsa Lind · 2001")
        place = line_of(app, "crossref")
        await app.send("down")
        monkeypatch.setattr(printer, "REST_SECONDS", 0)
        await app.press("up")
        assert "Åsa Lind. Peat. In Bogs, 2001." in app.screen
        assert line_of(app, "crossref") == place
        await app.press("up", "C")
        assert app.app.clipboard == PLAIN
    assert runs == ["oru2019", "lind2001"]


async def test_the_papers_own_style_and_the_export(bib, runs):
    bib.with_name("own.bst").write_text(TITLES)
    paper = bib.with_name("paper.tex")
    paper.write_text(r"\cite{oru2019}\bibliographystyle{own}\bibliography{refs}")
    async with running(paper) as app:
        assert "Only Moss of the North" in app.screen
        assert "in own style" in app.screen
        await app.press("x")
        await app.type("cited", "enter")
        await app.type("styled", "enter", "enter", "enter")
        await app.see("Exported")
        await app.press("space", "space", "C")
        await app.see("Copied")
        assert app.app.clipboard == "[1] Only Moss of the North\n[2] Only Peat"
    assert bib.with_name("refs-export.txt").read_text() == "[1] Only Moss of the North\n"


async def test_a_fix_is_shown_before_and_after_and_the_pane_follows_it(bib, runs):
    bib.write_text("@article{a, author={A. Oru}, title={Moss DNA}, journal={J}, year=2001, pages={1-2}}\n")
    async with running(bib, size=(160, 45)) as app:
        await app.press("l")
        assert "- in plain: A. Oru. Moss dna. J, pages 1–2, 2001." in app.screen
        assert "+ in plain: A. Oru. Moss DNA. J, pages 1–2, 2001." in app.screen
        await app.press("f")
        assert "Moss dna" not in app.screen
        assert "A. Oru. Moss DNA. J" in app.screen
        assert "Prints the same in plain" in app.screen  # the style doubles the hyphen itself


async def test_without_bibtex(bib, fake_programs):
    async with running(bib, size=(80, 24)) as app:
        assert "built-in style: BibTeX is not installed" in app.screen
        await app.press("C")
        assert app.app.clipboard == "Oru, P., & Kühnel, U. (2019). Moss of the North. Journal of Moss."
        assert app.app.clipboard in app.screen


async def test_a_style_that_loops_holds_up_no_key_and_ends_with_the_app(bib, runs, monkeypatch):
    require("pgrep")
    monkeypatch.setattr(bibtex, "SECONDS", 100)
    async with running(bib, style="loops") as app:
        bib.with_name("loops.bst").write_text(LOOPS)
        await app.send("down")
        await app.until(lambda: bibtex_runs(os.getpid()))
        first = bibtex_runs(os.getpid())
        await app.send("down")
        await app.until(lambda: bibtex_runs(os.getpid()) not in ([], first))
        assert len(bibtex_runs(os.getpid())) == 1
    await app.until(lambda: not bibtex_runs(os.getpid()))
