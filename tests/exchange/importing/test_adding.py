import json

import pytest

from bibtui.core import load, parse
from bibtui.core.errors import BibError, UnencodableError
from bibtui.exchange.formats.bibtex import read_bibtex
from bibtui.exchange.importing.adding import Planner
from bibtui.library.library import Library
from tests.exchange.helpers import OFFLINE, added, library_of, plan, plan_addition, typeset, works_of
from tests.oracle import read_with_bibtex
from tests.support import texlive_file

CLASSIC = (
    '@Article{Oru2001,\r\n\tAUTHOR  = "Oru, Pia",\r\n\tTITLE   = "Tides",\r\n'
    '\tJOURNAL = "Bogs",\r\n\tYEAR    = 2001\r\n}\r\n'
)
PLAIN = "@misc{a, year={1}, n={}}"
MODERN = "@article{oru, author={Oru, Pia}, title={Tides}, journaltitle={Bogs}, date={2001}}\n"


def test_the_files_style_and_dialect():
    pasted = "@article{k, author={Kühnel, I.}, journaltitle={Fens}, date={2019-09}, odd={a\n  b}, url={x/ü}}"
    assert added(CLASSIC, pasted).text == CLASSIC + (
        '\r\n@Article{k,\r\n\tAUTHOR  = "K{\\"u}hnel, I.",\r\n\tJOURNAL = "Fens",\r\n\tYEAR    = 2019,\r\n'
        '\tMONTH   = sep,\r\n\tODD     = "a b",\r\n\tURL     = "x/ü"\r\n}\r\n'
    )


@pytest.mark.parametrize(
    ("source", "pasted", "expected"),
    [
        (
            MODERN,
            "@article{k, journal={Fü}, year=2019, month=Sept}",
            "@article{k, journaltitle={Fü}, date={2019-09}}",
        ),
        (MODERN, "@misc{k, year={2019}, month={Spring}}", "@misc{k, year={2019}, month={Spring}}"),
        (MODERN, "@misc{k, journal={A}, journaltitle={B}}", "@misc{k, journal={A}, journaltitle={B}}"),
        (PLAIN, "@misc{k, date={2019-09-04}}", "@misc{k, year={2019}, month=sep, date={2019-09-04}}"),
        (PLAIN, "@misc{k, year={2019}, month=Sept}", "@misc{k, year={2019}, month=sep}"),
        (PLAIN, "@thesis{k, type={mathesis}, institution={U}}", "@mastersthesis{k, school={U}}"),
        (PLAIN, "@misc{k, location={Oslo}, year={2}}", "@misc{k, location={Oslo}, year={2}}"),
        (PLAIN, "@misc{k, keywords={a}, keywords={b}}", "@misc{k, keywords={a}, keywords={b}}"),
        (PLAIN, "@misc{k,\u00a0title={T},\n % ask\n}", "% ask\n@misc{k, title={T}}"),
    ],
)
def test_translation_between_dialects(source, pasted, expected):
    assert plan(library_of(source), pasted).items[0].source == expected


def test_what_the_encoding_lacks():
    data = "@book{a, title={Été}, date={2001}}\n".encode("latin-1")
    assert b"{\\L}\xf3d{\\'z}" in added(data, "@book{b, title={Łódź}}").to_bytes()
    library = library_of(data)
    addition = plan(library, "@book{b, title={苔}}")
    assert "converted to UTF-8: 苔" in addition.notes[0]
    with pytest.raises(UnencodableError):
        library.apply(addition.change)


def test_keys_stay_unless_taken_or_illegal():
    entries = [
        ("oru2001", "Lind"),
        ("Lind2020", "Horn"),
        ("van Aal", "Aal"),
        ("", "Aal"),
        ("Lind2020", "Berg"),
    ]
    pasted = "\n".join(
        f"@misc{{{key}, author={{{name}}}, title={{{['Moss', 'Peat', 'Silt', 'Fen', 'Bog'][n]}}}, year=2020}}"
        for n, (key, name) in enumerate(entries)
    )
    addition = plan(library_of(CLASSIC), pasted)
    assert [item.key for item in addition.items] == [
        "Lind2020a",
        "Lind2020",
        "Aal2020",
        "Aal2020a",
        "Berg2020",
    ]
    assert "oru2001 → Lind2020a" in addition.notes[0]


def test_macros_stay_come_along_or_are_written_out():
    source = "@string{same={S}}\n@string{clash={Ours}}\n@string{ours={O}}\n@misc{a, note=clash, year={1}}\n"
    pasted = (
        "@string{same={S}}\n@string{clash={Theirs}}\n@string{inner={In}}\n@string{new=inner # { new }}\n"
        "@misc{b, title=same, note=clash # { II}, series=new # {x}, journal=ours, publisher=nowhere}\n"
        "@string{new={Changed}}\n@misc{c, series=new}\n"
    )
    document = added(source, pasted)
    assert document.text == source + (
        "\n@string{new = {In new }}\n\n"
        "@misc{b, title=same, note={Theirs II}, series=new # {x}, journal=ours, publisher=nowhere}\n\n"
        "@misc{c, series={Changed}}\n"
    )
    assert [note.rpartition(": ")[2] for note in plan(library_of(source), pasted).notes] == [
        "new",
        "clash",
        "nowhere",
    ]


def test_a_preamble_comes_once_and_redefines_nothing():
    ours = r'@preamble{"\newcommand{\a}{A}"}' + "\n"
    assert added(ours, ours + "@misc{b, title={T}}").text.count("@preamble") == 1
    merged = added(ours, r'@preamble{"\newcommand{\a}{A}\newcommand{\b}{B}"} @misc{b, title={\b}}')
    assert r"\providecommand{\a}{A}\providecommand{\b}{B}" in merged.text


def test_a_command_that_is_a_tex_program_is_not_defined_twice():
    ours = r'@preamble{"\newcommand{\old}[1]{\oldstylenums{#1}\spacefactor1000}"}' + "\n"
    theirs = r'@preamble{"\newcommand{\old}[1]{\spacefactor999 #1}"} @misc{b, title={\old{1}}}'
    assert added(ours, theirs).text.count(r"\newcommand{\old}") == 1


def test_children_land_before_their_parents(tmp_path):
    source = (
        "@proceedings{old, title={Bogs}, booktitle={Bogs}, editor={Oru}, year=2001}\n@string{late={Late}}\n"
    )
    pasted = (
        "@string{own={Own}}\n@proceedings{new, title={Fens}, booktitle={Fens}, editor={Oru}, year=2002}\n"
        "@inproceedings{a, author={Lind}, title=own # late, crossref={old}}\n"
        "@inproceedings{b, author={Horn}, title={Peat}, crossref={new}}\n"
    )
    document = added(source, pasted)
    assert [entry.key for entry in document.entries] == ["a", "old", "b", "new"]
    bbl = typeset(tmp_path, document.to_bytes(), "bibtex", "a,b")
    assert all(word in bbl for word in ("Ownlate", "Bogs", "Fens"))


def test_crossrefs_follow_renamed_and_skipped_parents():
    source = "@book{p, title={Unrelated}, year=1990}\n@book{ours, title={Fens}, doi={10.5555/f}}\n"
    pasted = (
        "@inbook{a, title={Moss}, crossref={P}}\n@inbook{b, title={Peat}, crossref={theirs}}\n"
        "@book{p, editor={Oru}, title={Bogs}, year=2001}\n@book{theirs, title={Fens}, doi={10.5555/f}}\n"
    )
    document = added(source, pasted)
    assert [entry.key for entry in document.entries] == ["p", "b", "ours", "a", "Oru2001"]
    assert [document[key].fields["crossref"] for key in "ab"] == ["Oru2001", "ours"]


def test_crossref_cycles_and_long_chains():
    chain = "".join(f"@misc{{k{n}, crossref={{k{(n + 1) % 1500}}}}}\n" for n in range(1500))
    assert len(added("", chain, "bibtex").entries) == 1500


def test_a_parent_in_an_earlier_file_is_mentioned():
    library = Library([parse("@book{p, title={Bogs}}"), parse("")], OFFLINE)
    assert "earlier file" in plan(library, "@inbook{c, title={Moss}, crossref={p}}").notes[0]


def test_duplicates_are_reported_and_can_be_left_out():
    library = library_of(CLASSIC)
    item = {"type": "article-journal", "title": "Moss", "DOI": "10.5555/m"}
    known = {
        "type": "article-journal",
        "title": "Tides",
        "container-title": "Bogs",
        "author": ["Pia Oru"],
        "issued": 2001,
    }
    planner = Planner(
        library, library.documents[0], works_of(json.dumps([known, item, item | {"volume": 3}]))
    )
    first, second, third = planner.works
    assert [entry.key for entry, _ in planner.duplicates[first]] == ["Oru2001"]
    assert (planner.repeats, planner.new_works) == ({third: second}, [second])


def test_one_work_from_two_databases_is_added_once():
    record = "TY  - JOUR\nAU  - {}\nTI  - {}\nJF  - Bogs\nPY  - 2020\nVL  - 3\nSP  - {}\nER  - \n"
    works = [
        ("Lind, Ugo K.", "The growth of moss in northern bogs", 7),
        ("Lind UK", "The Growth of Moss in Northern Bogs.", 7),
        ("Lind UK", "The decay of peat in northern bogs", 19),
    ]
    library = library_of()
    planner = Planner(
        library, library.documents[0], works_of("".join(record.format(*each) for each in works))
    )
    assert planner.repeats == {planner.works[1]: planner.works[0]}


def test_one_undo_step_before_jabrefs_comments():
    source = MODERN + "\n@Comment{jabref-meta: databaseType:biblatex;}\n"
    library = library_of(source)
    library.apply(plan(library, "@string{s={S}}\n@misc{a, title=s}\n@misc{b, title={B}}").change)
    assert library.documents[0].text.endswith("title={B}}\n\n@Comment{jabref-meta: databaseType:biblatex;}\n")
    library.undo()
    assert library.documents[0].text == source


@pytest.mark.parametrize(
    ("pasted", "message"),
    [
        ("@misc{a, title={One}}\n@misc{b, title={Cut", "line 2"),
        ("@misc{a, title={One},", "closing } is missing"),
        ("@misc{a, title={One}}, year=2001}", "one } too many"),
        ("  year = {2001},\n}\n@misc{a, title={One}}", "the field year stands outside any entry"),
        ("article{b, title={Two}}\n@misc{a, title={One}}", "the field title stands outside"),
        ("@misc{a, title={One}}\n@arti", "ends in the middle"),
        ("@misc{a, title={One} year=2001}", "comma"),
        ("@string{a={b}}", "has no entries"),
        ("% @misc{a, title={One}}", "commented out"),
    ],
)
def test_broken_text_is_refused(pasted, message):
    with pytest.raises(BibError, match=message):
        works_of(pasted)


def test_what_is_left_out_is_said():
    notes = plan(
        library_of(), "% ask ilse@example.org\n% @misc{old, title={Gone}}\n@misc{a, title={T}}"
    ).notes
    assert [note.partition("left out ")[2] for note in notes] == [
        "1 commented-out entry",
        "the comments between the entries",
    ]


def test_an_entry_without_its_at_sign_is_named():
    [work] = works_of("@misc{a, title={One}}\nBook{old,\n title={Two}}")
    assert work.notes[0].endswith("left out entries that have no @: old")


def test_bibtex_reads_an_imported_file_as_it_reads_the_original():
    path = texlive_file("xampl.bib")
    names = {name for entry in load(path).entries for name in entry.fields}
    library = library_of()
    library.apply(plan(library, str(path)).change)  # it gives most works several times
    theirs, ours = (
        read_with_bibtex(data, names) for data in (path.read_bytes(), library.documents[0].to_bytes())
    )
    assert ours.accepted
    assert {each.key: each.fields for each in ours.entries} == {
        each.key: each.fields for each in theirs.entries
    }


@pytest.mark.parametrize("name", ["xampl.bib", "biblatex-examples.bib"])
def test_merging_a_copy_adds_only_what_is_new(name):
    document = load(texlive_file(name))
    works = works_of(document.text + "\n@misc{fresh, title={Moss}}")
    addition = plan_addition(Library([document], OFFLINE), document, works, duplicates=False)
    assert [item.key for item in addition.items] == ["fresh"]
    assert addition.preview == addition.items[0].source


def test_references_in_what_is_added_follow_the_keys_that_had_to_change():
    library = Library([parse("@book{b, title = {Ours}, date = 1}\n@xdata{x, note = {Ours}}\n")])
    theirs = r"""@book{a, title = {xdata=x-note}, note = {In \cite{b}}, crossref = {alias}}
        @book{b, ids = {alias}, author = {Lind, U.}, title = {Theirs}, date = 2001}
        @xdata{x, note = {Theirs}}"""
    library.apply(plan_addition(library, library.documents[0], read_bibtex(theirs, "theirs")).change)
    fields = library.database.resolved(library.database.find("a"))
    cited = library.database.find(fields["note"].removeprefix("In \\cite{").removesuffix("}"))
    assert (fields["title"], fields["date"], cited.fields["title"]) == ("Theirs", "2001", "Theirs")


def test_a_key_follows_the_pattern_of_the_type_that_is_written():
    patterns = "".join(
        f"@Comment{{jabref-meta: keypattern_{kind}:{kind[0]}[year];}}\n" for kind in ("book", "mastersthesis")
    )
    ris = "TY  - BOOK\nED  - Oru, Pia\nTI  - Fens\nPY  - 1999\nER  - \n"
    ris += "TY  - THES\nAU  - Lind, Ugo\nTI  - Silt\nM3  - MSc\nPY  - 2001\nER  - \n"
    assert [entry.key for entry in added(patterns, ris, "bibtex").entries] == ["b1999", "m2001"]
