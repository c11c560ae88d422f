import csv
import io
import json
import subprocess

import pytest
import rispy

from bibtui.core import load, parse
from bibtui.core.errors import BibError
from bibtui.exchange.export import FORMATS, cite_command, entries_source, export, formatted_reference
from bibtui.library.library import Library
from tests.exchange.exporting import exported, pandoc
from tests.exchange.helpers import OFFLINE, added, typeset
from tests.support import EXAMPLE, require, texlive_file

WORKS = r"""
@article{moss, author={K{\"u}hnel, Ilse-Marie and van Oolen, Jr., Jan and {Moss and Peat, Ltd.} and others},
  title={{DNA} of \emph{Bryum} \& 5\% more}, journal={Bogs}, volume={12}, number={3}, pages={101--117},
  year={2019}, month=sep, issn={1234-5679}, doi={10.5555/a_b<c>}, keywords={moss, peat}, abstract={Wet.}}
@incollection{peat, author={Lind, Ugo}, editor={Oru, Pia}, title={Peat?}, booktitle={Fens}, series={Wetlands},
  edition={2}, pages={7}, publisher={Fen Press}, address={Troms{\o}}, year={2001}, isbn={9780000000002}}
@mastersthesis{silt, author={ter Horn, Mila}, title={Silt}, school={Bog University}, year={1998}}
@techreport{tide, author={Oru, Pia}, title={Tides}, number={17}, institution={Sea Lab}, year={2003}}
@misc{fen, title={Fens}, year={2023}, eprint={2301.00001}, archiveprefix={arXiv}, url={https://example.org/a;b}}
@inproceedings{bog, author={Lind, Ugo}, title={Bogs}, booktitle={Wet}, year={in press}, note={Invited}}
"""


@pytest.mark.parametrize(
    ("name", "keys", "words"),
    [
        ("xampl.bib", "inproceedings-crossref,inbook-crossref", ["Symposium on the Theory", "Fundamental"]),
        (
            "biblatex-examples.bib",
            "westfahl:space,stdmodel,kastenholz",
            ["Space and Beyond", "J.~Chem. Phys."],
        ),
    ],
)
def test_a_subset_compiles_alone(tmp_path, name, keys, words):
    library = Library([load(texlive_file(name))], OFFLINE)
    data = export(library, [library.database.find(key) for key in keys.split(",")], "bib")
    assert len(parse(data).entries) < 8
    bbl = " ".join(typeset(tmp_path, data, library.documents[0].dialect, keys).split())
    assert [word for word in words if word not in bbl] == []


def test_biber_resolves_a_subset_without_latex(tmp_path):
    require("biber")
    source = texlive_file("biblatex-examples.bib").read_bytes()
    (tmp_path / "in.bib").write_bytes(exported(source, "bib", ["westfahl:space", "kastenholz"]))
    command = ["biber", "--tool", "--output-resolve", "--output-file=out.bib", "in.bib"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, "WARN" in done.stdout) == (0, False), done.stdout
    resolved = load(tmp_path / "out.bib")
    assert resolved["westfahl:space"].fields["booktitle"] == "Space and Beyond"
    assert resolved["kastenholz"].fields["journaltitle"] == "J.~Chem. Phys."


def test_bib_takes_only_what_it_needs_with_parents_last():
    source = (
        "@string{a={A}}\n@string{unused={U}}\n@string{b=a # {B}}\n@book{p, title=b}\n"
        "@inbook{c, crossref={p}, bibtui-ignore={x}}\n@misc{other, title=unused}\n"
    )
    expected = "@string{a={A}}\n\n@string{b=a # {B}}\n\n@inbook{c, crossref={p}}\n\n@book{p, title=b}\n"
    assert exported(source, "bib", ["p", "c"]).decode() == expected


def test_a_redefined_macro_keeps_both_meanings():
    source = "@string{j={One}}\n@misc{a, note=j}\n@string{j={Two}}\n@misc{b, note=j}\n"
    document = parse(exported(source, "bib", "ba"))
    assert [document[key].fields["note"] for key in "ab"] == ["One", "Two"]


def test_bib_mends_what_is_safe_and_refuses_the_rest():
    source = "@misc{a, title={One} year=1,\n % why\n note={x},,}\n@misc{b, title={Up {{}, year=2}\n@misc{c}\n"
    mended = parse(exported(source, "bib", "ac"))
    assert (mended.problems, mended["a"].fields) == ([], {"title": "One", "year": "1", "note": "x"})
    with pytest.raises(BibError, match=r":4: .*mend this entry"):
        exported(source, "bib")


@pytest.mark.parametrize("form", FORMATS)
def test_every_format_is_utf8_without_bookkeeping(form):
    source = "@misc{a, title={Été}, bibtui-ignore={secret}, BIBTUI-DISTINCT={secret}}".encode("latin-1")
    text = exported(source, form).decode()
    assert "Été" in text and "secret" not in text
    assert "Été" not in exported(source, form, []).decode()


@pytest.mark.parametrize("form", ["csl-json", "ris"])
def test_round_trip(form):
    original, back = parse(WORKS), added("", exported(WORKS, form).decode(), "bibtex")
    expected = [(entry.type, entry.key, entry.fields) for entry in original.entries]
    if form == "ris":  # which has no italics
        expected[0][2]["title"] = r"{DNA} of Bryum \& 5\% more"
    assert [(entry.type, entry.key, entry.fields) for entry in back.entries] == expected


def test_another_reader_understands_our_ris():
    first, *others = rispy.loads(exported(WORKS, "ris").decode())
    assert len(others) == 5
    assert first["authors"][:2] == ["Kühnel, Ilse-Marie", "van Oolen, Jan, Jr."]
    assert (first["year"], first["start_page"], first["end_page"]) == ("2019", "101", "117")


@pytest.mark.parametrize("name", [None, "xampl.bib", "biblatex-examples.bib"])
def test_pandoc_accepts_our_csl_json(name):
    data = exported((texlive_file(name) if name else EXAMPLE).read_bytes(), "csl-json")
    read = json.loads(pandoc(data, "-f", "csljson", "-t", "csljson"))
    assert [item["id"] for item in read] == [item["id"] for item in json.loads(data)] != []


def test_pandoc_cites_from_our_csl_json(tmp_path):
    (tmp_path / "refs.json").write_bytes(exported(WORKS, "csl-json"))
    html = pandoc(b"[@moss; @peat]", "--citeproc", f"--bibliography={tmp_path / 'refs.json'}")
    assert "DNA of <em>Bryum</em> &amp; 5% More" in html and "12 (3): 101–17" in html


@pytest.mark.parametrize(
    ("value", "is_guarded"),
    [
        *(
            (value, True)
            for value in ("=1+1", "+1", "-2+3", "@SUM(A1)", "＝1", "3-4", "041702", "1e5", "mar12")
        ),
        *((value, True) for value in ("9780000000002", "2301.00010", "7:19", "12 March")),
        *((value, True) for value in ("Jan 5, 2020", "3 pm", ".5", "€5", "false", "#N/A", "'t Hooft")),
        *((value, False) for value in ("2019", "101–117", 'a;"b",=c', "10.5555/x", "March")),
    ],
)
def test_csv_cells_stay_text(value, is_guarded):
    text = exported(f"@misc{{=a, verba={{{value}}}, +b={{\x1b}}}}", "csv").decode("utf-8-sig")
    assert list(csv.reader(io.StringIO(text))) == [
        ["citekey", "entrytype", "'+b", "verba"],
        ["'=a", "misc", "␛", "'" * is_guarded + value],
    ]


def test_references():
    assert [formatted_reference(entry) for entry in parse(WORKS).entries] == [
        "Kühnel, I.-M., van Oolen, J., Jr., Moss and Peat, Ltd., et al. (2019). DNA of Bryum & 5% more. "
        "Bogs, 12(3), 101–117. https://doi.org/10.5555/a_b%3Cc%3E",
        "Lind, U. (2001). Peat? In Oru, P. (Ed.), Fens, p. 7. Edition 2. Fen Press, Tromsø.",
        "ter Horn, M. (1998). Silt. Master's thesis. Bog University.",
        "Oru, P. (2003). Tides. Technical report 17. Sea Lab.",
        "Fens (2023). https://example.org/a;b",
        "Lind, U. (in press). Bogs. In Wet.",
    ]


@pytest.mark.parametrize("reader", ["markdown-smart", "gfm"])
@pytest.mark.parametrize("start", ["1. ", "- ", "> ", r"\# ", "(a) ", "I. "])
def test_markdown_shows_the_same_text(reader, start):
    title = start + r"*a* \_b\_ [c](d) ![e](f) <b>g</b> \&amp; @h \$i\$ \textbackslash{}j :smile: a|b"
    source = f"@article{{a, title={{{title}}}, journal={{*Bogs*}}, url={{https://example.org/a_b}}}}"
    [block] = json.loads(pandoc(exported(source, "markdown"), "-f", reader, "-t", "json"))["blocks"]
    [[line]] = block["c"]

    def text(inlines):
        kinds = {"Str": str, "Space": lambda _: " ", "Emph": text, "Link": lambda link: text(link[1])}
        return "".join(kinds[each["t"]](each.get("c")) for each in inlines)

    assert text(line["c"]) == formatted_reference(parse(source).entries[0])


def test_text_to_copy():
    entries = parse("@misc{a,\r\n note=x, bibtui-ignore={y}}\r\n% c\r\n@misc{b}\r\n@misc{, note={z}}").entries
    assert entries_source(entries[:2]) == "@misc{a,\n note=x}\n\n@misc{b}"
    assert cite_command(entries) == r"\cite{a,b}"


def test_ris_keeps_an_access_date_that_is_only_words():
    assert b"Y2  - last spring\r\n" in exported("@online{a, title={T}, urldate={last spring}}", "ris")


def test_a_day_without_its_month_is_left_out():
    [item] = json.loads(exported("@book{a, title={T}, date={2020-XX-05}}", "csl-json"))
    assert item["issued"] == {"date-parts": [[2020]]}


@pytest.mark.parametrize("form", ["ris", "csl-json", "csv", "markdown", "text"])
def test_a_date_in_words_is_exported_as_it_is(form):
    for text in ("12.03.21", "n.d.", "today"):
        source = f"@online{{a, title={{T}}, url={{https://x.example}}, date={{{text}}}, urldate={{{text}}}}}"
        assert text in exported(source, form).decode()
