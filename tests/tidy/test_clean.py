import pytest

from bibtui.core import load, parse
from bibtui.core.errors import BibError
from bibtui.core.jobs import finish
from bibtui.tidy.cleaning import CleanOptions, clean
from tests.oracle import read_with_bibtex, run_style
from tests.support import CORPUS, real_files, require_corpus, texlive_file


def cleaned(text, dialect="bibtex", **options):
    document = parse(text)
    document.database.choose_dialect(dialect)
    result = finish(clean(document, CleanOptions(**options)))
    assert document.text == text
    return result


def order(text, **options):
    return " ".join(entry.key for entry in parse(cleaned(text, **options).text).entries)


@pytest.mark.parametrize(
    ("name", "before", "after"),
    [
        ("title", '"Decay of  mRNA,\n in moss."', "{Decay of {mRNA}, in moss}"),
        ("title", "{{The 3D Bog-Book}}", "{The {3D} Bog-Book}"),
        ("title", r"{DNA of \emph{Bryum} at $T_{N}$}", r"{{DNA} of \emph{Bryum} at $T_{N}$}"),
        ("title", r"{On K\"uhnel and \c CA}", r"{On {K\"uhnel} and \c CA}"),
        ("title", r"{{Using \TeX}}", r"{{Using \TeX}}"),
        ("title", "{{Bogs at $T$}}", "{{Bogs at $T$}}"),
        ("note", r"{{\em all}}", r"{{\em all}}"),
        ("author", "{Jan van Oolen and Pia Oru et al.}", "{van Oolen, Jan and Oru, Pia and others}"),
        ("author", r"{{Moss and Peat} and R. Pe\~nol}", r"{{Moss and Peat} and R. Pe\~nol}"),
        ("editor", "{Pia Oru}", "{Pia Oru}"),
        ("editor", "{{Bog Society}}", "{{Bog Society}}"),
        ("journal", "{journal of {applied} bryology}", "{Journal of {applied} Bryology}"),
        ("pages", "{1234 - 56}", "{1234--1256}"),
        ("pages", "{7:1--7:19}", "{7:1--7:19}"),
        ("pages", "{198-02}", "{198-02}"),
        ("pages", "{24-1}", "{24-1}"),
        ("pages", "{398-12}", "{398-12}"),
        ("title", "{{Bogs of Peru in winter}}", "{{Bogs of Peru in winter}}"),
        ("title", "{{Physics Letters B}}", "{{Physics Letters B}}"),
        ("title", "{{A Markov Model of Peru? A Reply}}", "{A {Markov} Model of {Peru}? {A} Reply}"),
        ("title", "{{Growth of Ga₂O₃ Films}}", "{Growth of {Ga}₂{O}₃ Films}"),
        ("title", r"{Using \LaTeX}", r"{Using {\LaTeX}}"),
        ("type", "{{PhD Thesis}}", "{{PhD Thesis}}"),
        ("title", "{March}", "{March}"),
        ("publisher", "{August}", "{August}"),
        *(
            ("title", f"{{Moss, {ending}}}", f"{{Moss, {ending}}}")
            for ending in ("etc.", "Oru et al.", "Ltd.", "Bryum spp.", "sp. nov.", "5 a.m.", "Bot. Gaz.")
        ),
        ("title", "{Moss in the 1980s.}", "{Moss in the 1980s}"),
        ("title", "{Moss is local.}", "{Moss is local}"),
        ("volume", '"12"', "12"),
        ("month", "{Sept.}", "sep"),
        ("month", 'jan # "~1"', "jan # {~1}"),
        ("note", '"a" # "b"', "{ab}"),
        ("note", "undefined", "undefined"),
        ("url", "{{http://x/A--B}}", "{{http://x/A--B}}"),
    ],
)
def test_values(name, before, after):
    [entry] = parse(cleaned(f"@misc(a, {name} = {before})").text).entries
    assert entry.raw_fields() == [(name, after)]


def test_a_whole_file():
    text, notes = cleaned(
        '% mine\r\n@MISC{old, year="1999" Title={Peat}, abstract={x}, note={ }, title={Moss}}\r\n'
        '@string{b="Bogs"}\r\n@preamble"\\relax"\r\n@misc{new, journal={Bogs}, year=2001}\r\n'
        "% @misc{off,}\r\n"
    )
    assert text.split("\r\n") == [
        *(r"@preamble{{\relax}}", "@string{b = {Bogs}}", ""),
        *("@misc{new,", "  journal   = b,", "  year      = 2001,", "}", ""),
        *("@misc{old,", "  title     = {Peat},", "  year      = 1999,", "}", ""),
    ]
    assert notes == [
        "dropped 2 comments",
        "dropped off (line 6), which is commented out",
        "dropped 1 unblessed field: abstract (1)",
        "dropped 1 empty field: note (1)",
        "dropped 1 repeated field: title (1)",
    ]


def test_order():
    text = "@misc{b, year=999, note={Z}}\n@misc{c,}\n@misc{p, year=2001}\n@misc{a, year=1990, crossref={p}}\n"
    assert order(text) == "a p b c"
    assert order(text, reverse=False) == "b a p c"
    assert order(text, sort="note") == "b a c p"
    assert order(text, sort=None) == "b c a p"


def test_macros_keep_their_meaning_and_come_before_their_use():
    text = (
        '@string{z="Z"}\n@string{a=z # "a"}\n@preamble{a}\n@string{j="one"}\n@misc{x, note=j # a}\n'
        '@string{j=j # "two"}\n@misc{y, note=j, year=2001}\n'
    )
    reading = read_with_bibtex(cleaned(text).text.encode(), ["note"])
    assert (reading.errors, reading.warnings, reading.preamble) == ([], [], "Za")
    assert {entry.key: entry.fields["note"] for entry in reading.entries} == {"x": "oneZa", "y": "onetwo"}


def test_blessed_fields():
    text = "@misc{a, location={Fen}, shelf={B4}, bibtui-ignore={x}, publisher={{Moss and Peat}}}"
    assert set(parse(cleaned(text, blessed=["Shelf"]).text)["a"].fields) == {
        "shelf",
        "bibtui-ignore",
        "publisher",
    }
    assert parse(cleaned(text, "biblatex").text)["a"].fields == {
        "location": "Fen",
        "bibtui-ignore": "x",
        "publisher": "{Moss and Peat}",
    }


def test_an_empty_field_that_blocks_inheritance_stays():
    text = cleaned("@misc{a, crossref={p}, note={}, month={}}\n@misc{p, note={N}}\n").text
    assert parse(text)["a"].fields == {"crossref": "p", "note": ""}


def test_references_to_a_dropped_repeat_still_work():
    text = "@book{a, title={T}}\n@book{b, title={T}, year=1}\n@inbook{c, crossref={A}, year=0}\n"
    result, notes = cleaned(text)
    assert [(entry.key, entry.fields.get("crossref")) for entry in parse(result)] == [("c", "b"), ("b", None)]
    assert notes == ["dropped a (line 1), which repeats b (line 2): cite b instead"]
    assert parse(cleaned(text, "biblatex").text)["b"].fields["ids"] == "a"


def test_different_entries_are_not_repeats():
    assert order("@misc{a,}\n@misc{b,}\n@misc{c, note=x}\n@misc{d, note=y}\n") == "a b c d"
    assert order("@misc{a, title={T}}\n@misc{b, title={T}, bibtui-distinct={a}}\n") == "a b"


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("eprint={2001.00001}", "eprint={2001.00002}"),
        ("articleno={7}", "articleno={8}"),
        ("", "subtitle={A Reply}"),
        ("editor={Oru, Pia}", "editor={Oru, Pia}, author={Lind, Ugo}"),
        ("", "edition={Second}"),
        ("", "volume={2}"),
        ("", "type={Habilitation}"),
    ],
)
def test_what_tells_two_works_apart_stays(one, other):
    text = f"@book{{a, title={{T}}, {one}}}\n@book{{b, title={{T}}, {other}}}\n"
    once = cleaned(text).text
    assert [entry.fields for entry in parse(once)] == [entry.fields for entry in parse(text)]
    assert cleaned(once).text == once


def test_a_managers_notes_do_not_tell_two_records_apart():
    assert order("@misc{a, title={T}, timestamp={1}}\n@misc{b, title={T}, timestamp={2}, file={x}}\n") == "b"


def test_a_parent_is_no_repeat_of_its_child():
    assert order("@book{one, title={T}, volume=1, crossref={all}}\n@book{all, title={T}}\n") == "one all"


def test_a_file_in_mid_merge_is_refused():
    with pytest.raises(BibError, match="line 1: resolve the git conflict"):
        cleaned("<<<<<<< HEAD\n@misc{a, year=1}\n=======\n@misc{a, year=2}\n>>>>>>> theirs\n")


def test_a_broken_entry_passes_through_and_swallows_nothing():
    broken = "@misc{a,  title={Up 4{{\\%}, year=2020}"
    text, notes = cleaned(f"{broken}\n@misc{{b, title={{Peat}}, year=2001}}\n")
    assert text.endswith(f"\n\n{broken}\n")
    assert notes[0].startswith("kept a (line 1) as written")
    assert read_with_bibtex(text.encode(), ["title"]).entries[0].fields == {"title": "Peat"}


def test_journals_merge_but_series_do_not():
    journals = ["J. Bog Studies", "Journal of Bog Studies", "journal of bog studies", "Fen A", "Fen", "Fen B"]
    source = "".join(f"@misc{{k{n}, journal={{{each}}}, note={n}}}\n" for n, each in enumerate(journals))
    text, notes = cleaned(source + "@misc{z, note=jbs}", merge_journals=2)
    assert [entry.fields.get("journal") for entry in parse(text)] == [*[journals[1]] * 3, *journals[3:], None]
    assert text.startswith("@string{jbs1 = {Journal of Bog Studies}}\n\n")
    assert notes == ['replaced the journal "J. Bog Studies" by "Journal of Bog Studies"']


def read_by_key(data, names):
    reading = read_with_bibtex(data, names)
    return reading.preamble, {entry.key: entry.fields for entry in reading.entries}


@pytest.mark.parametrize(
    "source", sorted(CORPUS.glob("biblint/*_in.bib")) or [None], ids=lambda p: p and p.stem
)
def test_bibtex_reads_what_biblint_expects(source):
    require_corpus()
    expected = load(source.with_name(source.name.replace("_in.", "_exp.")))
    ours = parse(finish(clean(load(source), CleanOptions(merge_journals=2))).text)
    names = {name for document in (expected, ours) for entry in document for name in entry.fields}
    assert read_by_key(ours.to_bytes(), names) == read_by_key(expected.to_bytes(), names)
    # Entries of one year may stand in any order.
    assert [entry.fields.get("year") for entry in ours] == [entry.fields.get("year") for entry in expected]


@pytest.mark.parametrize("path", real_files())
def test_cleaning_adds_no_error_and_names_each_entry_it_drops(path):
    document = load(path)
    text, notes = finish(clean(document))
    dropped = {note.split()[1] for note in notes if note.startswith("dropped")}
    assert {entry.key for entry in document} - {entry.key for entry in parse(text)} <= dropped
    before, after = (
        read_with_bibtex(data, []) for data in (document.to_bytes(), document.encoding.encode(text))
    )
    assert len(after.errors) <= len(before.errors)
    assert sum("undefined" in each for each in after.warnings) <= sum(
        "undefined" in w for w in before.warnings
    )


def test_a_style_accepts_the_cleaned_standard_example():
    source = texlive_file("xampl.bib")
    run = run_style(finish(clean(load(source))).text.encode())
    assert run.accepted
    assert set(run.warnings) <= set(run_style(source.read_bytes()).warnings)
