from textwrap import dedent

from tests.core.merge.branching import works
from tests.ui.driver import running

# As git leaves it in the style zdiff3: the second conflict ends inside an entry.
MARKED = dedent("""\
    @article{oru,
    <<<<<<< HEAD
      title = {Moss},
      year = {2019},
    ||||||| base
      title = {Mos},
      year = {2019},
    =======
      title = {Mos},
      year = {2020},
    >>>>>>> draft
    }

    @book{lind2001,
    <<<<<<< HEAD
      author = {Lind, Asa},
      title = {Peat},
    ||||||| base
    =======
      author = {Lind, Bo},
      title = {Silt},
    >>>>>>> draft
      year = {2001},
    }
""")
ASA, BO = ({"author": f"Lind, {a}", "title": t, "year": "2001"} for a, t in (("Asa", "Peat"), ("Bo", "Silt")))


async def test_opening_offers_it_and_the_defaults_lose_nothing_and_one_undo_is_back(bib):
    bib.write_text(MARKED)
    async with running(bib, size=(80, 24)) as app:
        await app.see("Git left conflicts in")
        await app.press("enter")
        await app.see("Theirs: draft")
        await app.press("enter")
        await app.see("Their lind2001 is")
        await app.press("ctrl+s")
        merged = works(bib.read_text())
        assert (list(merged)[:2], [*merged.values()]) == (
            ["oru", "lind2001"],
            [{"title": "Moss", "year": "2020"}, ASA, BO],
        )
        await app.press("u", "ctrl+s")
        assert bib.read_text() == MARKED


async def test_it_can_wait_and_then_take_one_side_or_both(bib):
    bib.write_bytes(MARKED.replace("\n", "\r\n").encode())
    async with running(bib) as app:
        await app.see("Git left conflicts in")
        await app.press("escape")
        assert not app.ui.library.modified
        await app.command("Resolve git")
        await app.see("Theirs: draft")
        await app.press(">", "down", "b", "enter")
        await app.see("Their oru is")
        await app.press("ctrl+s")
        data = bib.read_bytes()
        versions = [{"title": "Moss", "year": "2019"}, {"title": "Mos", "year": "2020"}]
        assert ([*works(data.decode()).values()], data.count(b"\n")) == ([*versions, BO], data.count(b"\r\n"))
        await app.command("Resolve git")
        await app.see("No git conflict markers")


async def test_markers_out_of_order_are_named_and_left(bib):
    bib.write_text(MARKED.replace(">>>>>>> draft\n", "", 1))
    async with running(bib) as app:
        await app.see("Git left conflicts in")
        await app.press("enter")
        await app.see("line 14")
        assert not app.ui.library.modified


async def test_a_byte_order_mark_behind_the_first_marker_goes_back_to_the_front(bib):
    bib.write_bytes("<<<<<<< a\n\ufeff@misc{a, x=1}\n=======\n\ufeff@misc{a, x=2}\n>>>>>>> b\n".encode())
    async with running(bib) as app:
        await app.see("Git left conflicts in")
        await app.press("enter")
        await app.see("Theirs: b")
        await app.press("right", "enter", "ctrl+s")
        assert bib.read_bytes() == "@misc{a, x=2}\n".encode("utf-8-sig")
