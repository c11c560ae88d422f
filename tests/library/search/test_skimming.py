"""The index reads little of most entries. Its answers must be those of folding every value."""

import random

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from bibtui.core import load, parse, to_unicode
from bibtui.core.edit import editing
from bibtui.core.jobs import finish
from bibtui.core.model.changes import Change
from bibtui.core.model.fields import year_of
from bibtui.core.tex import read_macros
from bibtui.core.tex.accent_groups import with_accents_set
from bibtui.library.library import Library
from bibtui.library.search.columns import SortOrder
from bibtui.library.search.index import contains, fold_value, folded_key
from tests.support import EXAMPLE, texlive_file

PIECES = [
    *(
        "mo",
        "Ss",
        " ",
        "\n  ",
        "{s}",
        "{{S}s}",
        "--",
        "~",
        ", ",
        " and ",
        "ö",
        "Å",
        "漢",
        "$x^2$",
        "``",
        "=",
        "1999",
    ),
    *(r"{\"o}", r"\ss ", r"\emph{s}", r"\peat", ", note = {s}", "xdata=top-title"),
]
TEXTS = st.lists(st.sampled_from(PIECES), max_size=5).map("".join)
VALUES = st.one_of(
    TEXTS.map("{{{}}}".format),
    TEXTS.map('"{}"'.format),
    st.sampled_from(["aug", "fen", "Fen # {s}", '"mo" # "ss"', "2001", "undefined", "{top}"]),
)
NAMES = ["title", "Title", "author", "url", "year", "date", "note", "crossref", "XData"]
FIELDS = st.lists(st.tuples(st.sampled_from(NAMES), VALUES), max_size=4)
STRING = r'@string{fen = "Fen M{\"o}os"}'
AROUND = r"""@preamble{"\newcommand{\peat}{Sphagnum}"}
%s
@xdata{top, title = {Bog}, author = {Oru, Pia}, year = 1980}
"""


def assert_same_answers(library, entries, sought):
    index, macros = library.index, library.database.tex_macros
    resolved = {entry: library.database.resolved(entry) for entry in entries}
    folded = {
        entry: {name: fold_value(name, value, macros) for name, value in fields.items()}
        for entry, fields in resolved.items()
    }
    whole = {entry: "\n".join([folded_key(entry), *folded[entry].values()]) for entry in entries}
    for entry in entries:
        assert index.year(entry) == year_of(resolved[entry])
        for name in {*folded[entry], "title", "author"}:
            assert index.folded(entry, name) == folded[entry].get(name, "")
    for text in sought(list(whole.values())):
        for fields in ((), ("author",), ("note", "title")):
            if not fields and len(entries) < 5:
                index.clear()  # an entry that is not yet indexed takes another way
            found = index.holding(entries, [text], contains([text]), fields)
            assert list(found) == [
                entry
                for entry in entries
                if (
                    any(text in folded[entry].get(name, "") for name in fields)
                    if fields
                    else text in whole[entry]
                )
            ], (text, fields)


@given(
    st.sampled_from(["k", "Köy", "m{o}ss", ""]),
    FIELDS,
    st.sampled_from(["{%s}", "(%s)", "{%s"]),
    st.booleans(),
)
@example("k", [("title", "{mo}"), ("Title", r"{\peat}")], "{%s}", False)
@example("k", [("title", "{mo}"), ("XData", "{top}")], "{%s}", True)
@example("k", [("title", "{xdata=top-title}")], "{%s}", True)
@example("k", [("note", r"{M{\"o}ss fe{\~n} bog}")], "{%s}", False)
@example("k", [("note", "aug")], "{%s}", False)
@example("k", [("note", "fen")], "{%s}", False)
@example("k", [("crossref", "{top}"), ("author", "{}")], "{%s}", False)
def test_written_entries(key, fields, brackets, biblatex):
    body = ",\n".join([key, *(f"{name} = {value}" for name, value in fields)])
    text = STRING * ("fen" in body.lower()) + AROUND % f"@misc{brackets % body}"
    library = Library([parse(text)], dialect="biblatex" if biblatex else "bibtex")
    decoys = ["misc", "title", "note", "mo", "moss", "undefined", "fen", "sphagnum", "bog", "top"]

    def sought(texts):
        lines = [line for text in texts for line in text.split("\n")]
        return [*decoys, *(word for line in lines for word in line.split()), *filter(None, lines)]

    assert_same_answers(library, library.entries, sought)


@pytest.mark.parametrize("name", [None, "tugboat.bib", "biblatex-examples.bib", "xampl.bib"])
def test_real_files(name):
    library = Library([load(texlive_file(name) if name else EXAMPLE)])
    chance = random.Random(0)

    def sought(texts):
        for _ in range(100):
            text = chance.choice(texts)
            start = chance.randrange(len(text))
            yield text[start : start + chance.randint(2, 15)].partition("\n")[0] or "author"

    assert_same_answers(library, library.entries[:: len(library.entries) // 100 + 1], sought)


def test_a_word_that_an_entry_lacked_is_found_after_an_edit():
    library = Library([parse("@misc{a, title = {Fen}, year = 1990}")])
    [entry] = library.entries
    finish(library.index.filling())
    assert not library.search("mos") and not library.search("year:2001")
    for name, value in (("note", "Moss"), ("year", "2001")):
        library.apply(Change("Edit", editing.set_field(entry, name, value)))
    finish(library.index.filling())
    assert library.search("moss year:2001") == [entry]
    assert library.index.field_names() == ["note", "title", "year"]


@pytest.mark.parametrize("reverse", [False, True])
@pytest.mark.parametrize("column", ["year", "author", "note"])
def test_sorting_in_steps_gives_the_same_order(column, reverse):
    chance = random.Random(0)
    fields = (
        f"year = {{{chance.choice(['', 1999, 2001, 2005])}}}, author = {{A{chance.randrange(900)}}}"
        for _ in range(3500)
    )
    library = Library([parse("".join(f"@misc{{k, {each}}}\n" for each in fields))])
    order = SortOrder(column, library.index, reverse=reverse)
    assert finish(order.arranging(library.entries)) == order.arrange(library.entries)


GROUPS = [r"{\'e}", r"{\~n}", r"{\`{a}}", r"{\v{S}}", r"{\"{\i}}", r"{\^\i}", r"{\o}", r"{\ss}", r"{\&}"]


@given(
    st.lists(st.sampled_from([*GROUPS, *"{}/\\$'`~ a\u0301", "--", "://", r"\emph"])).map("".join),
    st.booleans(),
)
@example(r"/{\~n}", False)
@example(r"{\v{S}}", True)
def test_setting_accents_first_prints_the_same(tex, redefined):
    macros = read_macros(r"\renewcommand{\v}[1]{#1h}") if redefined else None
    assert to_unicode(with_accents_set(tex, macros), macros) == to_unicode(tex, macros)


def test_accents_in_groups_need_no_typesetter():
    assert with_accents_set(r"M{\"u}ller and {\v{S}}im{\o}n", None) == "M{ü}ller and {Š}im{ø}n"
