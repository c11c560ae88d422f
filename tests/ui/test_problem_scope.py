"""The panel, its counts and its bulk fixes follow the paper, the search and the filters."""

import pytest

from tests.ui.driver import running

TITLES = ["Moss & peat", "Moss & old tides", "Silt & clay", "Silt & the wide sea"]
BIB = "".join(f"@misc{{k{n}, title = {{{title}}}}}\n" for n, title in enumerate(TITLES))


@pytest.fixture
def bib(tmp_path):
    (tmp_path / "p.tex").write_text("\\cite{k0,k2}\\bibliographystyle{plain}\\bibliography{refs}\n")
    (path := tmp_path / "refs.bib").write_text(BIB)
    return path


def fixed(bib):
    return [n for n, line in enumerate(bib.read_text().splitlines()) if "\\&" in line]


@pytest.mark.parametrize("key", ["F", "S"])
@pytest.mark.parametrize(
    ("opened", "search", "presses", "scope", "expected"),
    [
        ("refs.bib", "", "", "the whole library", [0, 1, 2, 3]),
        ("refs.bib", "silt", "", "the 2 entries shown", [2, 3]),
        ("p.tex", "", "", "the cited entries", [0, 2]),
        ("p.tex", "silt", "", "the 1 cited entry shown", [2]),
        ("p.tex", "", "w", "the whole library", [0, 1, 2, 3]),
        ("p.tex", "", "ww", "this entry", [0]),
    ],
)
async def test_bulk_fixes_keep_to_the_scope_and_say_so(bib, key, opened, search, presses, scope, expected):
    async with running(bib.with_name(opened)) as app:
        if search:
            await app.type(f"/{search}", "enter")
        await app.press("l", *presses)
        assert f"Problems in {scope}  ✗ {len(expected)}" in app.screen
        await app.press(key)
        assert f" in {scope}" in app.screen
        assert app.in_dialog
        await app.press("enter", "ctrl+s")
        assert f"No problems in {scope}" in app.screen
    assert fixed(bib) == expected


async def test_the_title_bar_names_the_toolchain_and_counts_the_cited_entries(bib):
    async with running(bib.with_name("p.tex")) as app:
        await app.type("/silt", "enter")
        title = app.screen.splitlines()[0]
    assert all(part in title for part in ("BibTeX", "plain", "cited: ✗ 2 errors"))


async def test_a_narrow_title_bar_keeps_what_is_wrong_with_the_paper(bib):
    bib.with_name("p.tex").write_text("\\cite{k0,none}\\bibliographystyle{plainnat}\\bibliography{refs}\n")
    async with running(bib.with_name("p.tex"), size=(80, 24)) as app:
        assert "BibTeX, plainnat · p.tex (1 missing: m)" in app.screen


async def test_a_paper_with_a_missing_citation_never_has_no_problems(bib):
    bib.with_name("p.tex").write_text("\\cite{none}\\bibliography{refs}\n")
    async with running(bib.with_name("p.tex")) as app:
        await app.press("l")
        assert "The paper has 1 missing citation: m" in app.screen
        assert "✓" not in app.screen


async def test_the_scope_follows_the_paper_on_disk(bib, monkeypatch):
    monkeypatch.setattr("bibtui.ui.app.POLL_SECONDS", 0.03)
    async with running(bib.with_name("p.tex")) as app:
        await app.press("l")
        bib.with_name("p.tex").write_text("\\cite{k0,k1,k2}\\bibliography{refs}\n")
        await app.see("Problems in the cited entries  ✗ 3")


async def test_a_command_that_an_uncited_entry_uses_first_still_counts(bib):
    bib.write_text("".join(f"@misc{{{key}, title = {{\\ce{{{key}}}}}}}\n" for key in ("spare", "k0", "k2")))
    async with running(bib.with_name("p.tex")) as app:
        await app.press("l")
        assert "mhchem" in app.screen


async def test_a_command_that_a_hidden_entry_uses_first_is_reported_under_a_search(bib):
    bib.write_text("".join(f"@misc{{{key}, title = {{\\ce{{{key}}}}}}}\n" for key in ("spare", "wanted")))
    async with running(bib) as app:
        await app.type("/wanted", "enter")
        await app.press("l")
        assert app.keys == ["wanted"]
        assert "undefined-command" in app.ui.scope.groups()


async def test_missing_citations_are_rows_that_lead_to_their_remedy(bib):
    paper = bib.with_name("p.tex")
    bib.write_text(BIB + "@misc{oru2019, title = {Tides}}\n")
    paper.write_text("\\cite{k0,oru2091}\n\\cite{lind}\\bibliography{refs}\n")
    async with running(paper) as app:
        await app.press("l")
        assert "Problems in the cited entries  ✗ 1" in app.screen
        assert "missing-citation  2" in app.screen
        assert "cite oru2019, or add the work" in app.screen
        await app.press("f", "enter", "enter")
        assert "missing-citation  1" in app.screen
        await app.press("j", "f", "ctrl+s")
        assert "no entry has the key lind" in app.screen
    assert "{k0,oru2019}" in paper.read_text()
    assert fixed(bib) == [0]


@pytest.mark.parametrize(("cited", "is_reported"), [("b", False), ("a,b", True)])
async def test_a_copy_is_a_problem_of_the_paper_only_if_both_are_cited(bib, cited, is_reported):
    bib.write_text("@misc{a, title = {Tides}}\n@misc{b, title = {Tides}}\n")
    bib.with_name("p.tex").write_text(f"\\cite{{{cited}}}\\bibliography{{refs}}\n")
    async with running(bib.with_name("p.tex")) as app:
        await app.press("l")
        assert ("duplicate-entry" in app.screen) == is_reported
        await app.type("/tides", "enter")
        assert ("duplicate-entry" in app.screen) == is_reported
