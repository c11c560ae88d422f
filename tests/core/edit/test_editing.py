import subprocess

import pytest

from bibtui.core import parse
from bibtui.core.edit import editing
from bibtui.core.edit.style import document_style
from bibtui.core.errors import EditError
from bibtui.core.merge.diffing import unified_diff
from bibtui.core.model.changes import Change, Edit
from bibtui.library.bulk_edits import add_to_list
from tests.support import require


def edited(text, make):
    document = parse(text)
    document.database.apply(Change("test", make(document)))
    return document.text


@pytest.mark.parametrize(
    ("before", "name", "value", "after"),
    [
        ("% verify year\n@misc{a, year=2001}", "year", "2002", "% verify year\n@misc{a, year=2002}"),
        ("@misc{a, year=2001}", "YEAR", "in press", "@misc{a, year={in press}}"),
        ('@misc{a, note="x"}', "note", 'F# first, "G#" next', '@misc{a, note={F# first, "G#" next}}'),
        ('@misc{a, note="x"}', "note", 'M{\\"u}ller', '@misc{a, note="M{\\"u}ller"}'),
        ("@misc{a, month=sep}", "month", "September", "@misc{a, month=sep}"),
        ("@misc{a, note={1}, note={2}}", "note", "3", "@misc{a, note={3}, note={3}}"),
        (
            "@misc{a, note={one two\n   three\n\n   four}}",
            "note",
            "1 two three 4",
            "@misc{a, note={1 two\n   three\n\n   4}}",
        ),
        ("@misc{a,\r\n note={x}\r\n}", "note", "x\ny", "@misc{a,\r\n note={x\r\ny}\r\n}"),
    ],
)
def test_setting_a_field(before, name, value, after):
    document = parse(before)
    document.set_field(document["a"], name, value)
    assert document.text == after


@pytest.mark.parametrize(
    ("before", "after"),
    [
        (
            "@misc{a,\n  journal = jm # { B},\n  month   = sep\n}",
            "@misc{a,\n  journal = jm # { B},\n  month   = sep,\n  doi     = {x}\n}",
        ),
        (
            '@Misc{a,\n  author =   "A",\n  year =     "1",\n}',
            '@Misc{a,\n  author =   "A",\n  year =     "1",\n  doi =      "x",\n}',
        ),
        (
            "@misc{a,\r\n\tTitle = {T},\r\n\tYear = {1}}",
            "@misc{a,\r\n\tTitle = {T},\r\n\tYear = {1},\r\n\tDoi = {x}}",
        ),
        (
            "@misc{a\r  , title = {T}\r  , year = 1\r}",
            "@misc{a\r  , title = {T}\r  , year = 1\r  , doi = {x}\r}",
        ),
        ("@MISC(a,TITLE={T})", "@MISC(a,TITLE={T},DOI={x})"),
        ("@misc{a,\n  year = {1} % check\n}", "@misc{a,\n  year = {1}, % check\n  doi = {x}\n}"),
        ("@misc{b,\n\tnote={N},\n}\n@misc{a}", "@misc{b,\n\tnote={N},\n}\n@misc{a,\n\tdoi={x},\n}"),
    ],
)
def test_a_new_field_copies_its_neighbours(before, after):
    assert edited(before, lambda document: editing.set_field(document["a"], "doi", "x")) == after


@pytest.mark.parametrize(
    ("name", "value", "reason"),
    [
        ("note", "Moss {bog", "character 6 is never closed"),
        ("note", "a}", "closes nothing"),
        ("my note", "x", "legal"),
    ],
)
def test_refusals_change_nothing(name, value, reason):
    document = parse("@misc{a, note={x}}")
    with pytest.raises(ValueError, match=reason):
        document.set_field(document["a"], name, value)
    assert document.text == "@misc{a, note={x}}"


@pytest.mark.parametrize(
    ("before", "keys", "after"),
    [
        ("@misc{a}\n\n% about b\n@misc{b}\n\n@misc{c}\n", "a", "% about b\n@misc{b}\n\n@misc{c}\n"),
        ("@misc{a}\n\n@misc{b}\n\n@misc{c}\n", "bc", "@misc{a}\n"),
        ("@misc{a}\n\n@misc{b}\n", "ab", ""),
        ("% @misc{a}\n@misc{b}\n", "a", "% \n@misc{b}\n"),
    ],
)
def test_removing_entries(before, keys, after):
    assert edited(before, lambda document: editing.remove_blocks([document[key] for key in keys])) == after


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("", "@book{n,\n  year = {1},\n}\n"),
        ('@Misc{a,\r\n\tnote="N"\r\n}', '@Misc{a,\r\n\tnote="N"\r\n}\r\n\r\n@Book{n,\r\n\tyear="1"\r\n}\r\n'),
        (
            "@misc{a, year=2}\n\n@Comment{jabref-meta: databaseType:bibtex;}\n",
            "@misc{a, year=2}\n\n@book{n, year=1}\n\n@Comment{jabref-meta: databaseType:bibtex;}\n",
        ),
    ],
)
def test_a_new_entry_copies_the_file(before, after):
    def add(document):
        style = document_style(document)
        return editing.append_blocks(document, [style.entry("book", "n", [("year", style.delimit("1"))])])

    assert edited(before, add) == after


@pytest.mark.parametrize("space", ["", "\n  ", " % no key\n"])
def test_giving_a_key_to_an_entry_without_one(space):
    text = f"@misc{{{space}title = {{T}}}}"
    assert edited(text, lambda document: editing.set_key(document.entries[0], "k")) == text.replace(
        "{", "{k,", 1
    )


def test_an_entry_stays_the_same_object_through_edits():
    document = parse("@misc{a, year=1}\n@misc{a, year=2}\n")
    first, second = document.entries
    document.set_field(second, "year", "3")
    document.database.apply(Change("rename", editing.set_key(first, "b")))
    document.database.apply(Change("break", [Edit(second, 8, 8, " ,")]))
    assert document.entries == [first, second]
    assert (document["b"], document["a"], second.fields) == (first, second, {"year": "3"})


def test_a_change_is_made_wholly_or_not_at_all():
    document = parse("@misc{a, year=1}\n@misc{b, year=2}\n")
    first, second = document.entries
    with pytest.raises(EditError, match="overlap"):
        document.database.apply(
            Change("bad", [Edit(first, 6, 7, "x"), Edit(second, 0, 5, ""), Edit(second, 3, 6, "")])
        )
    assert first.key == "a"


@pytest.mark.parametrize("ending", ["", "\n"])
def test_patch_applies_our_diff(tmp_path, ending):
    require("patch")
    old = "".join(f"line {n}\n" for n in range(500)) + "end"
    new = (
        "top\n"
        + old.replace("line 7\n", "").replace("line 12\n", "twelve\n").replace("line 300", "x")
        + ending
    )
    (tmp_path / "f").write_text(old)
    diff = "".join(unified_diff(old, new, "f"))
    subprocess.run(["patch", "--fuzz=0", "-s", "f"], input=diff, text=True, cwd=tmp_path, check=True)
    assert (tmp_path / "f").read_text() == new


def test_edits_to_damaged_and_commented_entries_stay_inside_them():
    junk = edited(
        "@book{b,\n title = {}U},\n}", lambda document: editing.remove_field(document["b"], "title")
    )
    assert parse(junk).entries[0].key == "b"
    commented = edited(
        "% @misc{a,\n%  year = 1\n% }\n", lambda document: editing.set_field(document["a"], "x", "2")
    )
    assert commented == "% @misc{a,\n%  year = 1,\n%  x = 2\n% }\n"


def test_adding_a_keyword_keeps_what_each_repeat_holds():
    document = parse("@misc{a, keywords = {moss}, keywords = {peat}}")
    document.database.apply(Change("", add_to_list(document["a"], "keywords", "fen")))
    assert document.text == "@misc{a, keywords = {moss, fen}, keywords = {peat, fen}}"


def test_entries_that_look_nearly_alike_each_get_a_field_in_their_own_style():
    ends = {
        '@misc{a,\n  title = {T},\n  year = "1"\n}': ",\n  volume = {7}",
        '@misc{b,\n  title = "T",\n  year = "1"\n}': ',\n  volume = "7"',
        '@misc{c,\n  title = "T",\n  year = 1\n}': ",\n  volume = 7",
        '@misc{d,\n  title = "T",\n  year = y\n}': ',\n  volume = "7"',
        '@misc{e,\n  title = "T" # y,\n  year = y\n}': ",\n  volume = {7}",
        '@misc{f,\n  TITLE = "T",\n  YEAR = "1"\n}': ',\n  VOLUME = "7"',
        '@misc{g\n, title = "T"\n, year = "1"\n}': '\n, volume = "7"',
        '@misc{h,\n  title = "T, x = {y}",\n  year = "1",}': ',\n  volume = "7"',
    }
    document = parse("\n\n".join(ends))
    added = [editing.set_field(entry, "volume", "7") for entry in document]
    assert [edit.text for (edit,) in added] == list(ends.values())
    assert [edit.block.text[edit.start :].strip() for (edit,) in added] == ["}"] * 7 + [",}"]
