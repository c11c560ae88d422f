"""One conversion, as it serves adding, the copy for submission and the files themselves."""
# ruff: noqa: E501

import pytest

from bibtui.core import parse
from bibtui.core.model.toolchain import Toolchain
from bibtui.core.tex import to_unicode
from bibtui.exchange.importing.dialects import Adapter
from bibtui.exchange.work import Work
from tests.exchange.conversion.helpers import bibitems, convert
from tests.exchange.helpers import added, typeset, works_of

CLASSIC = "@article{oru, author={Oru, Pia}, title={Tides}, journal={Bogs}, year={2001}}\n"
MODERN = r"""@xdata{fen, publisher={Fen Press}, location={Oslo and Bergen and Lund}}
@mvbook{works, author={Lind, Ugo}, title={Works}, subtitle={Wet ones}, date={1990/1994}, xdata={fen}}
@book{one, title={Peat}, volume={1}, date={1990}, crossref={works}}
@collection{bogs, editor={Oru, Pia}, title={Bogs}, subtitle={A Reader}, date={2004}, xdata={fen}}
@incollection{moss, author={family=Oolen, given=Jan, prefix=van and Émile Zadra}, title={Why Moss?},
  subtitle={A \mkbibquote{Reply}}, crossref={bogs}, pages={5--9}}
"""


def converted(source, dialect):
    document = parse(source)
    convert(document, dialect)
    return document.text


# fmt: off
@pytest.mark.parametrize(("source", "expected"), [
    ("@book{k, author={A}, title={Bogs}, subtitle={Wet}, titleaddon={Notes}, date={2001}}",
     "@book{k, author={A}, title={Bogs: Wet. Notes}, year={2001}}"),
    ("@article{k, author={A}, title={Why?}, subtitle={On DNA}, journaltitle={J}, series={2}, eid={7}}",
     "@article{k, author={A}, title={Why? {On} {DNA}}, journal={J, 2nd series}, pages={7}}"),
    ("@article{k, author={A}, title={Vom Torf-Moor}, langid={ngerman}, date={2001-21}, issue={3}}",
     "@article{k, author={A}, title={Vom {Torf}-{Moor}}, langid={ngerman}, year={2001}, month={Spring}, number={3}}"),
    ("@book{k, author={A}, title={T}, maintitle={M}, volume={2}, part={1}, series={S}, number={9}, edition={3}}",
     "@book{k, author={A}, title={T}, series={M}, volume={2.1}, edition={3rd}, note={S 9}}"),
    ("@inbook{k, author={A}, title={T}, booktitle={B}, bookauthor={Oru, Pia}, date={1989/1994}}",
     "@incollection{k, author={A}, title={T}, booktitle={B}, year={1989--1994}, date={1989/1994}, note={In a book by Pia Oru}}"),
    ("@book{k, author={A}, editor={Oru, P.}, translator={Lind, U.}, origlanguage={german}, date={-0043}, note={N}}",
     "@book{k, author={A}, year={44~BC}, note={N. Edited by P. Oru. Translated from the German by U. Lind}}"),
    ("@thesis{k, author={A}, type={bathesis}, institution={U}, location={Oslo}}",
     "@mastersthesis{k, author={A}, type={Bachelor's thesis}, school={U}, address={Oslo}}"),
    ("@thesis{k, author={A}, type={PhD dissertation}}", "@phdthesis{k, author={A}, type={{PhD} dissertation}}"),
    (r'@article{k, author={A}, title={$E$ and {$F$} in \LaTeX{} or {\TeX}, A Vitamin C \"Uber \emph{Bryum}}, date={2001}}',
     r'@article{k, author={A}, title={{$E$} and {$F$} in {{\LaTeX{}}} or {\TeX}, A Vitamin {C} \"Uber \emph{Bryum}}, year={2001}}'),
    ("@thesis{k, author={A}}", "@phdthesis{k, author={A}, type={Thesis}}"),
    ("@report{k, author={A}, type={resreport}, pubstate={inpress}}",
     "@techreport{k, author={A}, type={Research report}, year={in press}}"),
    ("@patent{k, author={A}, type={patentus}, number={17}, date={2001-02-03}}",
     "@misc{k, author={A}, year={2001}, month=feb # {~3,}, date={2001-02-03}, howpublished={U.S. patent 17}}"),
    ("@online{k, author={A}, eprint={2301.00001}, eprinttype={arxiv}, date={2023}}",
     "@misc{k, author={A}, eprint={2301.00001}, archiveprefix={arXiv}, year={2023}, howpublished={arXiv:2301.00001}}"),
    ("@book{k, author={A}, eprint={a_1}, eprinttype={jstor}, date={2001}}",
     r"@book{k, author={A}, year={2001}, note={JSTOR: a\_1}}"),
    (r"@book{k, author={A}, title={\mkbibquote{a \enquote{b}}\hyphen \mkbibemph{c}}, date={2001}}",
     r"@book{k, author={A}, title={``{a `{b}'}''-\emph{c}}, year={2001}}"),
    (r'@book{k, author={\"Ozge Lind and family=Oru Horn, given=Ǝva and Zadra, Émile}, date={2001}}',
     r'''@book{k, author={Lind, {\"O}zge and Oru Horn, {\relax Ǝ}va and Zadra, {\'E}mile}, year={2001}}'''),
    ("@manual{k, title={The Bog Rules Now}, publisher={P}, date={2001}}",
     "@manual{k, title={The Bog Rules Now}, organization={P}, year={2001}, key={The Bog Rules}}"),
    ("@article{k, author={A}, crossref={p}, addendum=x}\n@periodical{p, editor={E}, title=IEEE_J, date={2001}}",
     "@article{k, author={A}, journal=IEEE_J, year={2001}, note={Edited by E. } # x}\n@misc{p, title=IEEE_J, year={2001}, note={Edited by E}, key=IEEE_J}"),
    ("@string{t={T}}\n@book{k, author={A}, title=t, subtitle={S}}", "@string{t={T}}\n@book{k, author={A}, title=t # {: S}}"),
])
def test_to_bibtex(source, expected):
    assert converted(source, "bibtex") == expected
    assert converted(expected, "bibtex") == expected


@pytest.mark.parametrize(("source", "expected"), [
    ("@phdthesis{k, title={T}, school={Art and Design}, address={Oslo}, year=2001, month=sep}",
     "@thesis{k, title={T}, type={phdthesis}, institution={Art {and} Design}, location={Oslo}, date={2001-09}}"),
    ('@inbook{k, author="A", chapter="2", type="Section", edition="Second", year="1968--90"}',
     '@book{k, author="A", edition="2", date="1968/1990", note="Section~2"}'),
    ('@book{k, editor="E", edition="Revised", month="10~" # jan, year="1973", key="x"}',
     '@collection{k, editor="E", edition="Revised edition", date="1973-01-10"}'),
    ('@misc{k, key="GAJ", month=apr # "-" # may, year="1986"}', '@misc{k, label="GAJ", date="1986-04/1986-05"}'),
    ("@article{k, journal=cacm, month={Fall}, year={2001}}",
     "@article{k, journaltitle={Communications of the ACM}, issue={Fall}, date={2001}}"),
    (r"@misc{k, author={Garc\'{\i}a}, year={in press}}", r"@misc{k, author={Garc\'ia}, pubstate={inpress}}"),
    ("@inproceedings{k, address={York}, location={Oslo}, year={2001}}",
     "@inproceedings{k, location={York}, venue={Oslo}, date={2001}}"),
    ("@inproceedings{k, title={T}, crossref={P}}\n@proceedings{p, title={Bogs 2001}, booktitle={Bogs}, year={2001}}",
     "@inproceedings{k, title={T}, crossref={p}, booktitle={Bogs}}\n@proceedings{p, title={Bogs 2001}, booktitle={Bogs}, date={2001}}"),
])
def test_to_biblatex(source, expected):
    assert converted(source, "biblatex") == expected
    assert converted(expected, "biblatex") == expected
# fmt: on


def test_only_the_bytes_that_must_change():
    lines = [
        'Author       = "Oru and\r\n    Lind"',
        "JournalTitle = j",
        'Date         = "2001-09"',
        "Odd          = 1",
    ]
    source = "@Article{k,\r\n  " + ",\r\n  ".join(lines) + "\r\n}\r\n"
    expected = source.replace("JournalTitle", "Journal     ").replace("Date ", "Year ")
    assert converted(source, "bibtex") == expected.replace('-09",', '",\r\n  Month        = sep,')


def test_a_family_goes_together_and_data_stays_while_it_is_used():
    document = parse(MODERN)
    assert convert(document, "bibtex", ["bogs", "fen"])[-1] == "entries that are not converted still use it"
    assert [entry.type for entry in document.entries] == ["xdata", "mvbook", "book", "book", "incollection"]
    assert document["moss"].fields["booktitle"] == "Bogs: A Reader"
    convert(document, "bibtex")
    assert "fen" not in document and document["one"].fields["address"] == "Oslo, Bergen, and Lund"


def test_a_crossref_that_was_written_for_bibtex_stays():
    family = "@inproceedings{a, author={A}, title={T}, crossref={p}}\n@proceedings{p, editor={E}, title={B}, booktitle={B}, year=2001}\n"
    assert converted(family + MODERN, "bibtex").startswith(family)


@pytest.mark.parametrize(
    ("style", "field"), [(None, "howpublished"), ("plain", "howpublished"), ("plainnat", "url")]
)
def test_a_web_page_prints_its_address_once(style, field):
    document = parse("@online{k, author={A}, url={https://example.org/a_b}, date={2001}}")
    convert(document, "bibtex", toolchain=Toolchain(backend="bibtex", style=style))
    assert [name for name, text in document["k"].fields.items() if "example.org" in text] == [field]
    assert ("providecommand" in document.text) == (field != "url")


def test_what_cannot_be_carried_is_said():
    source = r"@book{k, author={A}, title={\bibnamedash}, ids={x}, doi={10.1/a}, date={2001-02-03}}"
    notes = convert(parse(source + "\n@book{b, title={T} date={2001}}"), "bibtex")
    assert notes == [
        "kept, but not printed by every BibTeX style: date, doi (in k)",
        "left out: ids (in k)",
        r"kept, though LaTeX lacks these commands without biblatex: \bibnamedash (in k)",
        "it has a syntax problem: mend that first",
    ]


def test_biblatex_added_to_a_bibtex_file(tmp_path):
    document = added(CLASSIC, MODERN)
    assert parse(document.text).dialect == "bibtex"
    printed = bibitems(typeset(tmp_path, document.to_bytes(), "bibtex", "one,moss"))
    assert {key: to_unicode(text.replace(r"\newblock", "")) for key, text in printed.items()} == {
        "one": "Ugo Lind. Peat, volume 1 of Works: Wet ones. Fen Press, Oslo, Bergen, and Lund, 1990.",
        "moss": "Jan van Oolen and Émile Zadra. Why moss? A “Reply”. In Pia Oru, editor, Bogs: A Reader, "
        "pages 5–9. Fen Press, Oslo, Bergen, and Lund, 2004.",
    }


def test_a_record_with_biblatexs_fields_leaves_none_of_them():
    fields = {"title": "T", "maintitle": "M", "origdate": "1901", "eventtitle": "E", "date": "1989/1994"}
    entry_type, values = Adapter(parse(CLASSIC)).adapt(Work("inreference", fields))
    assert (entry_type, {each.name: each.text for each in values}) == (
        "incollection",
        {"title": "T", "booktitle": "M", "year": "1989--1994", "note": "E. Originally published: 1901"},
    )


def test_adding_says_what_it_did():
    adapter, works = Adapter(parse(CLASSIC)), works_of(MODERN)
    taken = list(filter(adapter.takes, works))
    assert [adapter.adapt(work)[0] for work in taken] == ["book", "book", "book", "incollection"]
    assert adapter.notes({work: work.key for work in taken}) == [
        "replaced by the fields that it brought: crossref (in one, moss)"
    ]


def test_a_biblatex_file_that_writes_year_stays_biblatex():
    source = "@thesis{a, title={A}, year=1}\n@book{b, title={B}, year=2}\n"
    pasted = "\n".join(f"@book{{k{n}, title={{{'Moss' * n}}}, year={2000 + n}}}" for n in range(1, 12))
    document = parse(added(source, pasted).text)
    assert (document.dialect, "year" in document["k1"].fields) == ("biblatex", True)


def test_an_address_with_a_percent_sign_prints_without_any_package(tmp_path):
    text = converted(
        "@online{k, author={A}, title={T}, date={2020}, url={https://x.org/a%20b_c#d}}", "bibtex"
    )
    bbl = typeset(tmp_path, text.encode(), "bibtex", "k")
    assert "https://x.org/a%20b_c#d" in to_unicode(bbl.replace("%\n", ""))


def test_a_web_page_keeps_its_howpublished_printed():
    text = converted(
        CLASSIC + "@electronic{k, title={T}, howpublished={Mailing list}, year={1990}}", "biblatex"
    )
    assert parse(text)["k"].type == "misc"


def test_a_crossref_to_xdata_is_written_out():
    document = parse("@xdata{fen, publisher={Fen}}\n@book{a, author={Oru}, date={1990}, crossref={fen}}\n")
    convert(document, "bibtex")
    assert [each.fields for each in document.entries] == [
        {"author": "Oru", "year": "1990", "publisher": "Fen"}
    ]


def test_xdata_with_a_crossref_goes_like_any_other():
    document = parse("@xdata{fen, crossref={a}}\n@book{a, author={Oru}, date={1990}}\n")
    convert(document, "bibtex")
    assert [each.fields for each in document.entries] == [{"author": "Oru", "year": "1990"}]
