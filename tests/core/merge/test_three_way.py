import os

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bibtui.core import BibError, load, parse
from bibtui.core.edit import editing
from bibtui.core.merge.three_way import Merge
from bibtui.core.model.changes import Change

A = "@misc{a,\n  title = {Moss},\n  note = {N},\n  year = 1,\n}\n"
B = "@misc{b,\n  title = {Peat},\n}\n"
BASE = f"% top\n{A}\n{B}"


def merge(base, ours, theirs):
    return Merge(*(parse(text).texts() for text in (base, ours, theirs)))


@pytest.mark.parametrize(
    ("ours", "theirs", "merged"),
    [
        (
            BASE.replace("= 1", "= 2"),
            BASE.replace("Moss", "Fen"),
            BASE.replace("= 1", "= 2").replace("Moss", "Fen"),
        ),
        (BASE.replace("= 1", "= 2"), BASE.replace("= 1", "= 2"), BASE.replace("= 1", "= 2")),
        (BASE + "\n@misc{c}\n", BASE + "\n@misc{d}\n", BASE + "\n@misc{d}\n\n@misc{c}\n"),
        (BASE + "\n@misc{c}\n", BASE + "\n@misc{c}\n", BASE + "\n@misc{c}\n"),
        (f"% top\n{A}", BASE.replace("Moss", "Fen"), f"% top\n{A}".replace("Moss", "Fen")),
        (
            BASE.replace("{a,", "{z,"),
            BASE.replace("= 1", "= 3"),
            BASE.replace("{a,", "{z,").replace("= 1", "= 3"),
        ),
        (BASE.replace("= 1", "= 2"), f"% top\n{B}\n{A}", f"% top\n{B}\n{A}".replace("= 1", "= 2")),
        (
            BASE.replace("  note = {N},\n", ""),
            BASE.replace("\n", "\r\n"),
            BASE.replace("  note = {N},\n", "").replace("\n", "\r\n"),
        ),
        (BASE.replace("= 1", "= 2"), BASE.replace(" = ", "="), BASE.replace(" = ", "=").replace("=1", "=2")),
        (
            BASE.replace("% top", "% mine"),
            BASE.replace("Peat", "Fen"),
            BASE.replace("% top", "% mine").replace("Peat", "Fen"),
        ),
        (
            '@string{x = "1"}\n' + BASE,
            BASE.replace("Peat", "Fen"),
            '@string{x = "1"}\n' + BASE.replace("Peat", "Fen"),
        ),
    ],
)
def test_different_things_merge_unasked(ours, theirs, merged):
    result = merge(BASE, ours, theirs)
    assert (result.conflicts, result.result()) == ([], merged)


@pytest.mark.parametrize(
    ("ours", "theirs", "conflict"),
    [
        (BASE.replace("= 1", "= 2"), BASE.replace("= 1", "= 3"), ("a", "year", "2", "3")),
        (BASE.replace("  note = {N},\n", ""), BASE.replace("{N}", "{M}"), ("a", "note", None, "{M}")),
        (BASE.replace("Peat", "Fen"), f"% top\n{A}", ("b", "", B.replace("Peat", "Fen").strip(), None)),
        (f"% top\n{A}", BASE.replace("Peat", "Fen"), ("b", "", None, B.replace("Peat", "Fen").strip())),
        (BASE + "@misc{c, x=1}\n", BASE + "@misc{c, x=2}\n", ("c", "", "@misc{c, x=1}", "@misc{c, x=2}")),
        (BASE.replace("top", "mine"), BASE.replace("top", "yours"), ("% mine", "", "% mine", "% yours")),
    ],
)
def test_the_same_thing_is_asked_about_and_either_side_can_win(ours, theirs, conflict):
    result = merge(BASE, ours, theirs)
    [found] = result.conflicts
    assert (found.subject, found.field, found.ours, found.theirs) == conflict
    for side, text in (("ours", ours), ("theirs", theirs)):
        assert [e.fields for e in parse(result.result({found: side})).entries] == [
            e.fields for e in parse(text).entries
        ]


def lines(*texts):
    return "".join(f"{text}\n" for text in texts)


MOSS, PEAT = "@misc{k, title={Moss}, pages={1}}", "@misc{k, title={Peat}, pages={2}}"
MINE = MOSS.replace("}}", "}, doi={x}}")
STRING, USE = "@string{j={J}}", "@misc{u, journal=j}"


@pytest.mark.parametrize(
    ("base", "ours", "theirs", "merged"),
    [
        # An edit follows the work, not a key that is repeated or has moved on.
        (
            (MOSS, PEAT),
            (MINE, PEAT),
            (MOSS.replace("{k", "{m"), PEAT.replace("2", "3")),
            (MINE.replace("{k", "{m"), PEAT.replace("2", "3")),
        ),
        (
            (MOSS, PEAT),
            (MINE, PEAT),
            (PEAT.replace("2", "3"), MOSS.replace("1", "4")),
            (PEAT.replace("2", "3"), MINE.replace("1", "4")),
        ),
        (
            ("% A", MOSS, "% @misc{old}", USE),
            ("% A", "% @misc{old}", USE),
            ("% A", MOSS, "% @misc{old}", PEAT, USE),
            ("% A", "% @misc{old}", PEAT, USE),
        ),
        (
            ("% A", USE, "% B", MOSS, "% C"),
            ("% A", "% B", MOSS, "% C"),
            ("% A", USE, "% B", "% C"),
            ("% A", "% B", "% C"),
        ),
        ((USE, MOSS, STRING), (STRING, USE, MOSS), (USE, MINE, STRING), (STRING, USE, MINE)),
        ((STRING, MOSS), (STRING, MOSS, USE), (MOSS, STRING), (MOSS, STRING, USE)),
        ((USE, MOSS), (STRING, USE, MOSS), (USE, MOSS, STRING), (STRING, USE, MOSS)),
        ((MOSS,), (MOSS, USE), ("@comment{", MOSS, "}"), ("@comment{", MOSS, "}", USE)),
        ((MOSS,), (MINE, USE), (f"{MOSS} % retracted",), (f"{MINE} % retracted", USE)),
    ],
)
def test_comments_moves_and_namesakes(base, ours, theirs, merged):
    result = merge(lines(*base), lines(*ours), lines(*theirs))
    assert (result.conflicts, result.result()) == ([], lines(*merged))


@pytest.mark.parametrize(
    ("base", "ours", "theirs"),
    [
        ((MOSS, PEAT), (MINE, PEAT), (PEAT.replace("2", "3"),)),
        ((MOSS,), (MINE,), (MOSS.replace("{k", "{other").replace("1", "7"),)),
        ((MOSS,), (MOSS.replace("{k", "{u"),), (MOSS, USE)),
    ],
)
def test_an_edit_never_lands_on_another_work_unasked(base, ours, theirs):
    assert len(merge(lines(*base), lines(*ours), lines(*theirs)).conflicts) == 1


def steps(fields):
    edit = st.tuples(st.just("set"), st.integers(0, 5), st.sampled_from(fields), st.sampled_from("xyz"))
    return st.lists(
        edit | st.tuples(st.just("add"), st.integers(0, 5), st.just(fields[0]), st.just("")), max_size=6
    )


@given(steps(["title", "note"]), steps(["year", "url"]), st.permutations(range(6)))
def test_edits_to_different_fields_all_survive(ours, theirs, order):
    entries = [f"@misc{{k{n},\n  title = {{T{n}}},\n  year = {n},\n}}\n\n" for n in range(6)]

    def play(text, moves):
        document = parse(text)
        for move, number, name, value in moves:
            if move == "set":
                document.set_field(document[f"k{number}"], name, value)
            elif f"{name}{number}" not in document:
                new = editing.insert_before(document[f"k{number}"], [f"@misc{{{name}{number}}}"])
                document.database.apply(Change("add", new))
        return document

    base, shuffled = "".join(entries), "".join(entries[n] for n in order)
    result = merge(base, play(base, ours).text, play(shuffled, theirs).text)
    merged, expected = parse(result.result()), play(base, ours + theirs)
    assert (result.conflicts, merged.problems, len(merged.entries)) == ([], [], len(expected.entries))
    assert {e.key: e.fields for e in merged.entries} == {e.key: e.fields for e in expected.entries}


@pytest.fixture
def path(tmp_path):
    (tmp_path / "refs.bib").write_text(BASE)
    return tmp_path / "refs.bib"


def test_save_keeps_what_another_program_appended(path):
    document = load(path)
    document.set_field(document["a"], "year", "2")
    path.write_text(BASE + "\n@misc{c}\n")
    document.save()
    assert path.read_text() == BASE.replace("= 1", "= 2") + "\n@misc{c}\n"


def test_a_change_shows_by_content_not_by_time(path):
    document, status = load(path), path.stat()
    document.set_field(document["a"], "year", "2")
    os.utime(path, (1, 1))
    document.save()
    document.set_field(document["a"], "year", "4")
    path.write_text(BASE.replace("= 1", "= 3"))
    os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))
    with pytest.raises(BibError, match="other changes to a year"):
        document.save()
    assert path.read_text() == BASE.replace("= 1", "= 3")


def test_both_sides_characters_survive_a_change_of_encoding(path):
    document = load(path)
    document.set_field(document["a"], "note", "Ł")
    path.write_bytes(BASE.replace("Peat", "Café").encode("latin-1"))
    document.save()
    assert path.read_text() == BASE.replace("{N}", "{Ł}").replace("Peat", "Café")


def test_an_entry_is_still_itself_after_a_reorder_on_disk(path):
    document = load(path)
    first = document["a"]
    path.write_text(f"% top\n{B}\n{A}")
    document.save()
    assert (first.key, document.entries[1]) == ("a", first)


def test_a_file_cut_in_its_last_comment_is_not_saved_over(path):
    path.write_text(BASE + "@comment{jabref-meta: grouping:\n1 StaticGroup:Moss;\n}\n")
    document = load(path)
    document.set_field(document["a"], "year", "2")
    path.write_text(BASE + "@comment{jabref-meta: grouping:\n1 Stat")
    with pytest.raises(BibError, match="half written"):
        document.save()
