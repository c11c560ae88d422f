import json

import pytest

from bibtui.core.errors import BibError
from bibtui.exchange.importing.sources import fetch, identify, is_free_text
from tests.exchange.helpers import OFFLINE, works_of

RIS = "TY  - JOUR\nAU  - Kühnel, Ilse\nTI  - Moss\nPY  - 2019\nER  - \n"
CSL = '[{"type": "book", "title": "Moss", "author": [{"family": "Kühnel", "given": "Ilse"}]}]'
BIB = "@misc{a, author={Kühnel, Ilse}, title={Moss}}\n"


@pytest.mark.parametrize(
    ("text", "kind", "value"),
    [
        (" 10.5555/a<b>(c);d#e\n", "doi", "10.5555/a<b>(c);d#e"),
        ("https://doi.org/10.5555/a%3Cb", "doi", "10.5555/a<b"),
        ("doi:10.5555/x", "doi", "10.5555/x"),
        ("https://press.example/doi/full/10.5555/x?from=rss", "doi", "10.5555/x"),
        ("https://press.example/article/10.5555/s1-2/abstract", "doi", "10.5555/s1-2"),
        ("arXiv:2301.00001v2", "arxiv", "2301.00001"),
        ("https://arxiv.org/pdf/hep-th/9901001v1.pdf", "arxiv", "hep-th/9901001"),
        ("ISBN 978-0-00-000000-2", "isbn", "9780000000002"),
        ("PMID: 90000001", "pmid", "90000001"),
        ("https://pubmed.ncbi.nlm.nih.gov/90000001/?from=x", "pmid", "90000001"),
        ("www.ncbi.nlm.nih.gov/pubmed/90000001", "pmid", "90000001"),
        ("https://openlibrary.org/isbn/9780000000002", "isbn", "9780000000002"),
    ],
)
def test_identifiers(text, kind, value):
    source = identify(text)
    assert (source.kind, source.value, source.needs_network) == (kind, value, True)
    assert value in source.description


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        (BIB, "bibtex"),
        (f"Cite as:\n{BIB}", "bibtex"),
        (RIS, "ris"),
        (CSL, "csl-json"),
        (f"```json\n{CSL}\n```", "csl-json"),
        (RIS.replace("-", "–"), "ris"),
        (RIS.replace("AU", "\x1b[32mAU").replace("Ilse", "Ilse\x1b[0m"), "ris"),
        (RIS.replace("Moss", "On @misc{a}"), "ris"),
        (CSL.replace("Moss", "On @misc{a}"), "csl-json"),
    ],
)
def test_pasted_text(text, kind):
    assert (identify(text).kind, identify(text).needs_network) == (kind, False)
    assert works_of(text)[0].fields["author"] == "Kühnel, Ilse"


def test_one_identifier_to_a_line():
    assert [part.kind for part in identify("10.5555/x\n\n2301.00001\n").parts] == ["doi", "arxiv"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "give a DOI"),
        ("moss and peat", "cannot tell what “moss and peat” is: give a DOI"),
        ("10.5555/x\nnonsense", "cannot tell what “nonsense”"),
        ("9780000000003", "check digit"),
        ("/no/such.bib", "no such file"),
        ("/", "is a folder with no PDF"),
        ("90000001", "write PMID:90000001"),
        ("http://[", "cannot tell"),
        ("~a\0b", "no such file"),
        ("x" * 500, "cannot tell"),
    ],
)
def test_what_is_not_accepted(text, message):
    with pytest.raises(BibError, match=message):
        identify(text)


def test_paths_as_people_type_and_drop_them(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    path = tmp_path / "my réfs.txt"
    path.write_text(RIS)
    typed = [
        str(path),
        f"'{path}' ",
        f'"{path}"',
        "~/my réfs.txt",
        path.as_uri(),
        str(path).replace(" ", "\\ "),
    ]
    assert {(identify(text).kind, identify(text).value) for text in typed} == {("file", str(path))}


@pytest.mark.parametrize("text", [RIS, CSL, BIB])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("newline", ["\r\n", "\r"])
def test_files_as_they_come(tmp_path, text, encoding, newline):
    (tmp_path / "in").write_bytes(text.replace("\n", newline).encode(encoding))
    [work] = works_of(str(tmp_path / "in"))
    assert work.fields == works_of(text)[0].fields
    assert any("(guessed)" in note for note in work.notes) == (encoding in ("cp1252", "utf-16-be"))


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "is empty"),
        (b"%PDF-1.4 @misc{a}", "it is damaged"),
        (b"PK\x03\x04\0 @a{", "zip archive"),
        (b"10.5555/x", "has no BibTeX, RIS, MEDLINE or CSL-JSON"),
        (b"[]", "has no entries"),
        (b'[{"title": "Moss"},\n', "line 2: not valid JSON"),
        (b'{"name": "settings"}', "item 1 has no title"),
        (b'{"a":' + b"[" * 100_000, "nests too deeply"),
        (RIS.encode() + b"TY  - JOUR\nTI  - Cut", "line 6: this record is cut short"),
        (b"TY  - JOUR\nTI  - Cut\n" + RIS.encode(), "line 1: this record is cut short"),
        (b"TI  - Headless\nER  - \n" + RIS.encode(), "line 1: TI stands outside a record"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_files_that_are_refused(tmp_path, data, message):
    (tmp_path / "in").write_bytes(data)
    with pytest.raises(BibError, match=message):
        works_of(str(tmp_path / "in"))


@pytest.mark.parametrize(
    ("text", "reasons"),
    [
        (f"{BIB}@misc{{b, title={{Cut\n@misc{{c, title={{Moss}}}}", ["line 2"]),
        (f"{BIB}@misc{{b, title={{Early}}}},\n year=2001}}\n@misc{{c, title={{Moss}}}}", ["too many"]),
        (f"{BIB}@misc{{b, title={{Early}}}}\n year=2001\n@misc{{c, title={{Moss}}}}", ["line 3"]),
        (
            f"TY  - JOUR\nTI  - Cut\n{RIS}AU  - A\nTI  - B\nER  - \n{RIS}",
            ["line 1: this", "line 8: AU stands"],
        ),
        (f"[{CSL[1:-1]}, 7, {CSL[1:-1]}]", ["item 2"]),
    ],
)
async def test_what_is_broken_can_be_left_out(text, reasons):
    said = []
    works = await fetch(identify(text), OFFLINE, leave_out=said.append)
    assert [work.fields["title"] for work in works] == ["Moss", "Moss"]
    assert [reason in each for reason, each in zip(reasons, said, strict=True)] == [True] * len(reasons)


def test_ris_as_publishers_write_it():
    [work] = works_of(
        "Provider: Fen Press\n\nTY  - CHAP\nA1  - Brakel, Otto, Jr.\nAU  - Moss and Peat,\nA2  - Lind, Ugo\n"
        "T1  - Half of\n  100% & more\nBT  - Bogs\nY1  - 2019/9/4/autumn\nSP  - 5\nEP - 9\nKW  - moss\npeat\n"
        "SN  - 978-0-00-000000-2\nSN  - 1234-5679 (Print)\nUR  - https://example.org/a;b_c\n"
        "DO  - https://doi.org/10.5555/x_y\nID  - 17\nER  -"
    )
    assert (work.type, work.key) == ("incollection", "")
    assert work.fields == {
        "author": "Brakel, Jr., Otto and {Moss and Peat}",
        "editor": "Lind, Ugo",
        "title": r"Half of 100\% \& more",
        "booktitle": "Bogs",
        "pages": "5--9",
        "date": "2019-09-04",
        "isbn": "978-0-00-000000-2",
        "issn": "1234-5679",
        "doi": "10.5555/x_y",
        "url": "https://example.org/a;b_c",
        "keywords": "moss, peat",
    }


@pytest.mark.parametrize(
    ("issued", "fields"),
    [
        ({"date-parts": [["2019", "9"]]}, {"date": "2019-09"}),
        ({"date-parts": [[2019, 21]]}, {"date": "2019"}),
        ({"date-parts": [[2019], [2020]]}, {"date": "2019/2020"}),
        ({"date-parts": [[2019.0, 9.0]]}, {"date": "2019-09"}),
        ({"date-parts": [[None]]}, {}),
        ({"raw": "March 5, 1998"}, {"date": "1998-03"}),
        ("01/02/2024", {"date": "2024"}),
        ("2024-02-01T10:00:00Z", {"date": "2024-02-01"}),
        ({"literal": "in press"}, {"year": "in press"}),
    ],
)
def test_dates(issued, fields):
    assert works_of(json.dumps({"title": "Moss", "issued": issued}))[0].fields == {"title": "Moss", **fields}


@pytest.mark.parametrize(
    ("name", "written"),
    [
        ("Brakel, Jr., Otto", "Brakel, Jr., Otto"),
        ("Otto Brakel, Jr.", "Brakel, Jr., Otto"),
        ("Jan van der Oolen", "van der Oolen, Jan"),
        ("The Moss Collaboration", "{The Moss Collaboration}"),
        ("Team, Pia", "Team, Pia"),
        ("Plato", "Plato"),
    ],
)
def test_names_given_as_one_text(name, written):
    assert works_of(json.dumps({"author": [name]}))[0].fields == {"author": written}


@pytest.mark.parametrize("odd", [None, True, 7, [], [[]], [{}], {"a": 1}, [None, 3], {"date-parts": 3}, "{"])
def test_values_of_any_shape(odd):
    names = "type author editor issued accessed DOI URL page publisher institution keyword id archive number"
    [work] = works_of(json.dumps(dict.fromkeys(names.split(), odd) | {"title": "Moss"}))
    assert work.fields["title"] == "Moss"
    assert all(value.count("{") == value.count("}") for value in work.fields.values())


@pytest.mark.parametrize(
    "text",
    [
        "moss",
        "Oru 2019 bogs",
        "2001: a space odyssey",
        "TCP/IP illustrated",
        "Learning Node.js",
        "苔藓",
        "A title\nin two lines",
        "DOI systems",
    ],
)
def test_words_are_a_search(text):
    assert is_free_text(text)


@pytest.mark.parametrize(
    "text",
    [
        *("refs.bi", "papers/mos", "my papers/moss.pd", "my draft.bib", "~/my papers", r"C:\My papers\x"),
        *("10.555/moss", "10.5555 /moss.and.peat", "0.5555/moss", "doi: moss", "arXiv:2301.1", "hep-th/99"),
        *("9780000000003", "ISBN 978-0-00", "https://example.org/a b", "10.5555/x\nnonsense", "@misc x"),
        *("word " * 100, "a\nb\nc\nd\ne", "?"),
    ],
)
def test_a_slip_is_no_search(text):
    assert not is_free_text(text)
