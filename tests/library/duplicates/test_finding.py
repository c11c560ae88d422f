from collections import Counter

import pytest

from benchmarks.duplicates import measure, total
from bibtui.core import load, parse
from bibtui.core.jobs import finish
from bibtui.library.duplicates import (
    DuplicateIndex,
    distinct_change,
    find_duplicates,
    index,
)
from bibtui.library.library import Library
from tests.support import CORPUS, texlive_file

PAPER = {
    "@": "article",
    "author": r"K{\"u}hnel, Pia and Lind, Ugo",
    "title": r"Growth of {S}phagnum in linear bogs",
    "journal": "Journal of Bog Studies",
    "volume": "7",
    "pages": "10--20",
    "year": "2001",
}
VAGUE = {"volume": None, "pages": None}
CHAPTER = {"@": "incollection", "journal": None, "booktitle": "Bogs", "doi": "10.1000/book"}
LONG = {"title": "Growth and decay of Sphagnum moss in raised linear bogs"}
BOOK = {"@": "book", "journal": None, **VAGUE}
PREGNANCY = "Salt intake and {}tension in late pregnancy"


def source(key, changes):
    fields = {name: value for name, value in (PAPER | changes).items() if value is not None}
    return f"@{fields.pop('@')}{{{key}, {', '.join(f'{n} = {{{v}}}' for n, v in fields.items())}}}\n"


def library_of(*changes):
    return Library([parse("".join(source(f"k{number}", each) for number, each in enumerate(changes)))])


def keys(library):
    return [[entry.key for entry in group.entries] for group in finish(find_duplicates(library))]


@pytest.mark.parametrize(
    ("one", "other", "reason"),
    [
        (
            {},
            {"author": "P. Kühnel and U. Lind", "title": "GROWTH OF SPHAGNUM IN LINEAR BOGS."},
            "same title",
        ),
        ({}, {"author": "Kuehnel P et al.", "journal": "J. Bog Stud.", **VAGUE}, "same title"),
        ({}, {"title": "Growth of Sphagmun in linear bogs"}, "similar title"),
        ({}, {"title": "Growth of Sphagnum in linear bogs: a survey"}, "similar title"),
        ({}, {"year": "2002"}, "same title and authors"),
        ({}, {"journal": "arXiv preprint arXiv:0704.0001", "year": "1999", **VAGUE}, "same title"),
        ({"doi": "10.1000/A"}, {"url": "https://doi.org/10.1000/a", "title": None}, "same DOI"),
        ({"eprint": "0704.0001v1"}, {"journal": "arXiv:0704.0001", "title": "Mosses"}, "same arXiv id"),
        ({"pmid": "123"}, {"pmid": "123", "title": None}, "same PubMed id"),
        ({}, {"title": f"[{PAPER['title']}]. [Review] [12 refs] [German]"}, "same title"),
        ({}, {"title": "Das Wachstum von Torfmoos in Mooren"}, "same authors and pages"),
        ({}, {"title": "Sphagnum growing in linear bogs"}, "similar title"),
        ({}, {"author": "Ugo, L. and Pia, K.", **VAGUE}, "same title, authors"),
        ({}, {"pages": "19--20"}, "same title"),
        ({}, {"volume": "7 Suppl 2", "journal": "Moorkunde"}, "same title"),
        ({"pages": "1--11"}, {"pages": "e4017"}, "same title"),
        ({"pages": "1--11", "articleno": "4017"}, {"pages": None, "number": "4017"}, "same title"),
        ({"pages": "4017", "number": "3"}, {"pages": None, "number": "4017"}, "same title"),
        (LONG | {"number": "2"}, LONG | {"number": "3"}, "same title"),
        (LONG, LONG | {"year": "2000", **VAGUE}, "same title"),
        (LONG, LONG | {"author": "{Bog Study Group}"}, "same title, year and page"),
        (
            {
                "@": "inproceedings",
                "journal": None,
                "booktitle": "Proc. 3rd Int. Conf. on Peat Science",
                **VAGUE,
            },
            {"journal": "ICPS", **VAGUE},
            "same title",
        ),
        (BOOK | {"isbn": "0-306-40615-2"}, BOOK | {"isbn": "9780131103627, 978-0-306-40615-7"}, "same title"),
    ],
)
def test_the_same_work(one, other, reason):
    [group] = finish(find_duplicates(library_of(one, other)))
    assert group.reason.startswith(reason)


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ({"title": "Growth of bog mosses, part I"}, {"title": "Growth of bog mosses, part II"}),
        ({}, {"title": "Erratum: " + PAPER["title"], **VAGUE}),
        ({}, {"title": PAPER["title"] + " (corrigendum)"}),
        ({}, {"title": "Growth of Sphagnum in nonlinear bogs", **VAGUE}),
        ({}, {"author": "Mila ter Horn"}),
        ({}, {"author": "Otto Kühnel", **VAGUE}),
        ({}, {"pages": "90--99"}),
        ({}, {"year": "2005", **VAGUE}),
        ({}, {"journal": "Peat Letters", **VAGUE}),
        ({}, {"@": "phdthesis", **VAGUE}),
        ({"doi": "10.1000/a"}, {"doi": "10.1000/b"}),
        ({"@": "book", "edition": "Second"}, {"@": "book", "edition": "3rd"}),
        (CHAPTER, CHAPTER | {"title": "Drainage and its cost", "pages": "21--30"}),
        (CHAPTER | VAGUE, CHAPTER | VAGUE | {"title": "Decay of Sphagnum in linear bogs"}),
        (CHAPTER | {"title": "Introduction"}, CHAPTER | {"title": "Introduction", "pages": "90--91"}),
        (CHAPTER, CHAPTER | VAGUE | {"@": "book"}),
        ({"title": None}, {"title": None}),
        ({"title": PREGNANCY.format("hyper"), **VAGUE}, {"title": PREGNANCY.format("hypo"), **VAGUE}),
        ({"title": PREGNANCY.format("hyper")}, {"title": PREGNANCY.format("hypo")}),
        ({"title": "Uptake of nitrate by moss", **VAGUE}, {"title": "Uptake of nitrite by moss", **VAGUE}),
        ({"pages": "S12"}, {"title": "Growth of Sphagnum in tropical bogs", "pages": "S12"}),
        (BOOK | {"translator": "Mila ter Horn"}, BOOK | {"translator": "Otto Moos"}),
        (BOOK | {"editor": "Mila ter Horn"}, BOOK | {"editor": "Otto Moos"}),
        (BOOK | {"isbn": "0-306-40615-2"}, BOOK | {"isbn": "9780131103627"}),
        (BOOK | {"@": "misc", "eprint": "hal-01"}, BOOK | {"@": "misc", "eprint": "hal-02"}),
        ({"number": "1", "pages": "2--3"}, {"number": "2", "pages": "2--3"}),
        (LONG | {"number": "9", "pages": "1875"}, LONG | {"number": "12", "pages": "2539--2542"}),
        (LONG, LONG | {"pages": "30--40"}),
        (LONG | VAGUE, LONG | VAGUE | {"year": "2002"}),
    ],
)
def test_works_that_only_look_alike(one, other):
    assert keys(library_of(one, other)) == []


def test_children_do_not_match_by_what_they_inherit():
    text = "@inbook{a, crossref={p}, pages={1--5}}\n@inbook{b, crossref={p}, pages={6--9}}\n"
    assert keys(Library([parse(text + source("p", {"@": "book", "doi": "10.1000/p", **VAGUE}))])) == []


def test_a_vague_entry_does_not_join_two_instalments():
    assert keys(library_of(VAGUE, {}, {"pages": "90--99"})) == [["k0", "k1"]]


def test_a_long_column_costs_linear_work_and_its_one_copy_is_found(monkeypatch):
    calls = []
    decide = index.reason_to_match
    monkeypatch.setattr(index, "reason_to_match", lambda *pair: calls.append(1) or decide(*pair))
    column = [{"title": "Editorial", "pages": str(page)} for page in range(1, 1001)]
    assert keys(library_of(*column, {"title": "Editorial", "pages": "3--4"})) == [["k2", "k1000"]]
    assert len(calls) < 30 * 1000


def test_not_a_duplicate_is_remembered_in_the_file():
    library = library_of({}, {}, {})
    library.apply(distinct_change(library, library.entries))
    text = library.documents[0].text
    assert keys(Library([parse(text)])) == []
    assert keys(Library([parse(text + source("new", {}))])) == [["k0", "new"]]


def test_the_scan_reports_progress():
    fractions = list(find_duplicates(library_of(*({"pages": str(page)} for page in range(1000)))))
    assert len(fractions) > 1
    assert fractions == sorted(fractions)
    assert 0 <= fractions[0] < fractions[-1] < 1


def test_the_index_tells_whether_a_work_is_there():
    library = library_of({"doi": "10.1000/a"}, {"title": "Drainage and its cost"})
    known = DuplicateIndex(library)
    assert known.matches("misc", {"doi": "10.1000/A"}) == [(library.entries[0], "same DOI")]
    assert known.matches("article", PAPER | {"title": "Something else entirely"}) == []


@pytest.mark.parametrize(
    ("written", "asked"),
    [
        (r"title = {Other}, doi = {10.1000/A\_b}", {"doi": "10.1000/a_B"}),
        ("url = {https://doi.org/10.1000/a%2Fb}", {"doi": "10.1000/a/b"}),
        ("journal = {arXiv preprint arXiv:2101.01234v2}", {"eprint": "2101.01234"}),
        ("pmid = 123456", {"pmid": "123456"}),
        (
            r"title = {{\'E}tude of {P}re-training in $\beta$ bogs}, author = oru",
            {"title": "Etude of pretraining in beta bogs"},
        ),
        (
            "title = {Part II of the peat of the old bogs IV}, author = oru",
            {"title": "Part 2 of the peat of the old bogs 4"},
        ),
        (
            "title = start # {raised linear bogs}, author = oru",
            {"title": "Sphagnum grows in raised linear bogs"},
        ),
        (
            "title = {Spagnum grows in raised linear bogs}, author = oru",
            {"title": "Sphagnum grows in raised linear bogs"},
        ),
        (
            "title = {泥炭 沼泽 苔藓 生长 研究}, author = oru, year = 2001",
            {"title": "泥炭 沼泽 苔藓 生长 研究"},
        ),
        (
            "title = {Das Wachstum der Moose}, author = oru, year = 2001, crossref = {parent}",
            {"title": "The growth of the mosses", "pages": "10--20"},
        ),
        (
            "title = {Das Wachstum der Moose}, author = {Lind and Oru}, volume = {VII}, pages = {10-20}",
            {
                "title": "The growth of the mosses",
                "author": "Oru and Lind",
                "volume": "7",
                "pages": "10--20",
            },
        ),
    ],
)
def test_an_index_for_a_few_works_reads_few_entries_and_finds_the_same(monkeypatch, written, asked):
    macros = "@string{oru = {Oru, Pia}} @string{start = {Sphagnum grows in }}\n"
    others = "".join(f"@misc{{k{n}, title = {{Tides {n}}}, author = {{Horn, Mila}}}}\n" for n in range(1000))
    library = Library(
        [parse(f"{macros}{others}@misc{{it, {written}}}\n@misc{{parent, pages = {{10--20}}}}\n")]
    )
    work = "misc", {"author": "Oru, Pia", "year": "2001"} | asked
    expected = DuplicateIndex(library).matches(*work)
    assert [entry.key for entry, _ in expected] == ["it"]
    read, shelve = [], index.Shelves.items_with
    monkeypatch.setattr(index.Shelves, "items_with", lambda *given: read.append(given) or shelve(*given))
    assert DuplicateIndex(library, [work]).matches(*work) == expected
    assert len(read) <= 2


def test_the_index_finds_a_bare_entry_by_its_key_unless_it_differs():
    book = "@book{k, title={Odes}, translator={Pia Oru}}"
    library = Library([parse(book + "@misc{bare, note={x}}")])
    known = DuplicateIndex(library)
    assert known.matches("book", {"title": "ODES"}, "k") == [(library.entries[0], "same key and title")]
    assert known.matches("misc", {"note": "x"}, "bare") == [(library.entries[1], "same key and title")]
    assert known.matches("book", {"title": "ODES"}) == []
    assert known.matches("book", {"title": "Odes", "translator": "Ugo Lind"}, "k") == []


def test_an_entry_joins_two_groups_that_it_matches():
    short, untitled = {"title": "Bogs"}, {"doi": "10.1000/a", "title": None}
    assert keys(library_of(short, untitled, short | {"doi": "10.1000/a"})) == [["k0", "k1", "k2"]]


def test_tugboat_has_only_what_it_lists_twice_in_one_issue():
    groups = finish(find_duplicates(Library([load(texlive_file("tugboat.bib"))])))
    pages = Counter(tuple(entry.fields["pages"] for entry in group.entries) for group in groups)
    assert pages == {
        ("c3--c3", "Cover 3"): 12,
        ("1--9", "M-1--M-9"): 1,
        ("10--10", "M-10--M-10"): 1,
        ("276--276", "276K-276"): 1,
    }
    for group in groups:
        assert len({(entry.fields["volume"], entry.fields["number"][0]) for entry in group.entries}) == 1


def test_the_benchmark_counts_misses_and_false_merges(tmp_path):
    other = {"title": "Drainage and its cost", "pages": "50--60"}
    (tmp_path / "set.bib").write_text(library_of({}, {}, {}, other, other).documents[0].text)
    (tmp_path / "set.groups.json").write_text('[["k0", "k1", "k3"]]')
    (tmp_path / "set.pairs.json").write_text('[["k0", "k1", 1], ["k0", "k3", 1], ["k3", "k4", 0]]')
    assert measure(tmp_path / "set.groups.json") == (5, 2, [("k1", "k3")], [("k1", "k2"), ("k3", "k4")])
    assert measure(tmp_path / "set.pairs.json") == (5, 2, [("k0", "k3")], [("k3", "k4")])


def test_recall_and_false_merges_on_labelled_reviews():
    labels = sorted((CORPUS.parent / "data" / "duplicates").glob("*.groups.json"))
    if not labels:
        pytest.skip("the labelled duplicates are not here")
    score = total([measure(path) for path in labels])
    assert score.found >= 0.97 * score.duplicates
    assert len(score.false) <= score.found / 1000


@pytest.mark.parametrize(("title", "groups"), [("Peat", 1), ("Editorial", 0), ("Book reviews", 0)])
def test_a_short_title_without_its_place_matches_unless_it_is_a_columns(title, groups):
    bare = {"title": title, "volume": "", "number": "", "pages": ""}
    assert len(keys(library_of(bare, bare | {"volume": "3", "pages": "1--2"}))) == groups
