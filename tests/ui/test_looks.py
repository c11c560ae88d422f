"""Width and space go where they tell most."""

import pytest
from rich.text import Text

from bibtui.ui.diffs import without_long_agreement
from bibtui.ui.text import wrap
from tests.ui.driver import running

ARTICLE = (
    "@article{Hornbostel%d, author = {Hornbostel, Pia}, title = {On the moss of bog %d}, year = %d,"
    " journal = {Journal of Northern Bogs and Fens}, keywords = {%s}}\n"
)
ARTICLES = "".join(ARTICLE % (2010 + n, n, 2010 + n % 2, "peat" if n else "silt") for n in range(5))


@pytest.fixture
def bib(tmp_path):
    def write(text=ARTICLES, name="refs.bib"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return write


@pytest.mark.parametrize("width", [180, 200])
async def test_the_venue_outlasts_a_type_that_is_always_the_same(bib, width):
    async with running(bib(), size=(width, 30)) as app:
        assert "Venue" in app.screen.splitlines()[3]


async def test_keys_stay_whole_beside_the_sidebar(bib):
    async with running(bib(), size=(120, 30)) as app:
        await app.press("b")
        assert "Hornbostel2012" in app.screen


@pytest.mark.parametrize("width", [80, 120, 200])
async def test_the_heading_of_the_sorted_column_is_whole(bib, width):
    async with running(bib(), size=(width, 30)) as app:
        await app.type("syear", "enter")
        assert "Year▲" in app.screen
    async with running(bib(), size=(width, 30)) as app:
        assert "Year▲" in app.screen


def counts(app):
    return {row.label: row.entries for row in app.ui.sidebar._rows if not isinstance(row, str)}


async def test_the_sidebars_counts_follow_the_search_and_the_other_filters(bib):
    async with running(bib()) as app:
        await app.press("b", "G", "enter")
        assert counts(app) == {"article": 1, "2010": 1, "peat": 4, "silt": 1}
        await app.type('/"bog 3"', "enter")
        assert counts(app) == {"peat": 1, "silt": 0}


async def test_a_fix_in_a_long_value_shows_the_changed_words(bib):
    words = "moss and peat " * 200
    async with running(bib(f"@misc{{a, title = {{{words}R&D {words}}}}}\n"), size=(160, 45)) as app:
        await app.press("l")
        assert "R\\&D" in app.screen
        assert app.screen.count("+ @misc{a, title = {moss and … ") == 1


def test_long_agreement_is_cut_but_every_difference_stays():
    words = " moss and peat" * 20
    one, other = without_long_agreement(f"a{words} b{words}", f"x{words} y{words}")
    gap = " moss and peat moss and peat … moss and peat moss and peat"
    assert one == f"a{gap} b{gap}"
    assert other == one.replace("a ", "x ", 1).replace(" b ", " y ")


async def test_the_duplicates_list_is_aligned_and_gives_the_reason(bib):
    entry = "@misc{%s, title = {%s}, doi = {10.1000/%s}}\n"
    keys = [("a", "Moss"), ("b", "Moss"), ("a-longer-key", "Peat"), ("c", "Peat")]
    async with running(bib("".join(entry % (key, title, title) for key, title in keys))) as app:
        await app.press("D")
        rows = [line for line in app.screen.splitlines() if " = " in line]
    assert (
        len({row.index(title, row.index(" = ")) for row, title in zip(rows, ["Moss", "Peat"], strict=True)})
        == 1
    )
    assert all("DOI" in row for row in rows)


async def test_each_file_keeps_its_own_sort(bib):
    async with running(bib()) as app:
        await app.type("syear", "enter", "S")
    async with running(bib(name="other.bib")) as app:
        assert app.ui.view.order is None
        await app.type("skey", "enter")
    async with running(bib()) as app:
        assert "Year▼" in app.screen


async def test_the_entry_says_nothing_twice_until_its_fields_have_the_keys(bib):
    text = ARTICLE.replace("author", "abstract = {Wet.}, doi = {10.1000/x}, author") % (1, 1, 2001, "peat")
    async with running(bib(text), size=(160, 40)) as app:
        assert [row.name for row in app.ui.detail._items.values()] == [
            "key",
            "type",
            "doi",
            "keywords",
            "abstract",
        ]
        await app.press("enter")
        assert [row.name for row in app.ui.detail._items.values()][2:] == list(app.ui.entry.fields)


async def test_the_card_names_a_macro_or_parent_without_repeating_the_value(bib):
    text = """@string{jm = {Moss Letters}}
@article{a, author = {Oru, Pia}, title = {Peat \\undefined}, journal = jm, year = 2001}
@inproceedings{b, author = {Ek, Bo}, title = {Fen}, crossref = {c}}
@proceedings{c, editor = {Lind, Ugo}, title = {C}, booktitle = {Mires}, publisher = {Sphagnum}, year = 2002}
"""
    async with running(bib(text), size=(160, 40)) as app:
        rows = {row.name: row.value.plain for row in app.ui.detail._items.values()}
        assert (rows["journal"], rows["title"][:12]) == ("← jm", "! \\undefined")
        await app.press("j")
        assert [(row.name, row.value.plain) for row in app.ui.detail._items.values()][2:] == [
            ("crossref", "c"),
            ("inherits", "↑ from c: editor, booktitle, publisher, year"),
        ]


def test_chinese_fills_its_lines_and_latin_words_in_it_stay_whole():
    lines = wrap(Text("a 泥炭地是重要的。碳库Peatlands store"), 16)
    assert [line.plain for line in lines] == ["a 泥炭地是重要", "的。碳库", "Peatlands store"]


async def test_subtitles_stand_in_the_reference_and_not_again_below(tmp_path):
    (path := tmp_path / "a.bib").write_text(
        "@incollection{a, author = {Oru, Pia}, title = {Moss}, subtitle = {Wet}, date = {2001},\n"
        "  booktitle = {Bogs}, booksubtitle = {Deep}, langid = {english}}\n"
    )
    async with running(path, size=(160, 45)) as app:
        assert ("langid" in app.screen, "subtitle" in app.screen) == (True, False)
